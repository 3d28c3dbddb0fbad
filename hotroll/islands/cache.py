"""Where compiled kernels are kept.

numba watches only a cached function's own file, so the folder is named after all kernel sources instead.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path


def _usable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


@cache
def cache_root() -> Path:
    """The first writable one of HOTROLL_CACHE_DIR, the user's cache folder and a temporary folder."""
    if (chosen := os.environ.get("HOTROLL_CACHE_DIR")) and _usable(Path(chosen)):
        return Path(chosen).absolute()
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "hotroll")
    if usual.is_absolute() and _usable(usual):
        return usual
    # numba's cache holds pickles, so a shared temporary folder will do only if it is our own.
    if hasattr(os, "getuid"):
        ours = Path(tempfile.gettempdir(), f"hotroll-{os.getuid()}")
        if _usable(ours) and ours.lstat().st_uid == os.getuid():
            return ours
    return Path(tempfile.mkdtemp(prefix="hotroll-"))


@cache
def kernel_folder() -> Path:
    here = Path(__file__).parent
    digest = hashlib.sha256(f"{here} {sys.version} {version('numba')} {os.environ.get('NUMBA_BOUNDSCHECK')}".encode())
    for source in sorted([*here.rglob("*.py"), here.parent / "model" / "rules.py"]):  # the kernels' layout follows it
        digest.update(source.read_bytes())
    return cache_root() / digest.hexdigest()[:16]


def is_compiled(family: str, algorithm: str) -> bool:
    return (kernel_folder() / f"{'' if algorithm == 'islands' else 'paper-'}{family}.done").exists()


@contextmanager
def compiling(kernels: str) -> Iterator[None]:
    """Hold a lock while these kernels compile, so that a machine's other islands load them instead."""
    marker = kernel_folder() / f"{kernels}.done"
    if not marker.exists():
        from filelock import FileLock

        marker.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(marker.with_suffix(".lock")):
            if not marker.exists():
                yield
                marker.touch()
                return
    yield
