"""Clears a private Ray away: its processes, some of which outlive `ray.shutdown` or a killed driver, and its folder.

This file also runs as a script, which waits for the driver to die. So it imports nothing of hotroll.
"""

import contextlib
import importlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator

MARK = "HOTROLL_RAY_FOLDER"
"""In the environment of every process of a private Ray, with its folder as the value."""


@contextlib.contextmanager
def cleared_afterwards(folder: str, libraries: str) -> Iterator[None]:
    """`libraries` holds psutil. The script keeps the driver's standard error open until it is done."""
    command = [sys.executable, "-I", __file__, folder, libraries]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True):
        yield  # leaving the block closes the script's input, and waits for it


def _clear(folder: str) -> None:
    try:
        _kill_marked(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _kill_marked(folder: str) -> None:
    psutil = importlib.import_module("psutil")
    for _ in range(3):  # one may be starting another just as it is killed
        found = False
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                is_rays = "ray" in " ".join(process.cmdline()) and process.pid != os.getpid()
                if is_rays and process.environ().get(MARK) == folder:
                    process.kill()
                    found = True
        if not found:
            break
        time.sleep(0.02)


if __name__ == "__main__":
    sys.path.append(sys.argv[2])
    sys.stdin.read()  # returns when the driver is done or gone
    with contextlib.suppress(ImportError):  # of a broken Ray, which has started nothing
        _clear(sys.argv[1])
