"""Clears a private Ray away: its processes, some of which outlive `ray.shutdown` or a killed driver, and its folder.

This file also runs as a script, which waits for the driver to die. So it imports nothing of hotroll.
"""

import contextlib
import importlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

MARK = "HOTROLL_RAY_FOLDER"
"""In the environment of every process of a private Ray, with its folder as the value."""


class Sheltered(subprocess.Popen):
    """A process, and so its children, that outlasts a SIGTERM sent to a whole job, to hand over the best plan."""

    def __init__(self, *args: Any, preexec_fn: Callable[[], object] = lambda: None, **options: Any) -> None:
        def prepare() -> None:
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
            preexec_fn()

        options["preexec_fn"] = prepare
        super().__init__(*args, **options)

    def terminate(self) -> None:
        self.kill()


@contextlib.contextmanager
def cleared_afterwards(folder: str) -> Iterator[None]:
    """Call it once Ray is imported, since Ray brings psutil."""
    libraries = os.path.dirname(importlib.import_module("psutil").__path__[0])
    command = [sys.executable, "-I", __file__, folder, libraries]
    silent = subprocess.DEVNULL
    start = Sheltered if os.name == "posix" else subprocess.Popen
    with start(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent, start_new_session=True) as watch:
        try:
            yield
        finally:
            _clear(folder)
            watch.kill()


def _clear(folder: str) -> None:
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
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.path.append(sys.argv[2])
    sys.stdin.read()  # returns when the driver is gone
    _clear(sys.argv[1])
