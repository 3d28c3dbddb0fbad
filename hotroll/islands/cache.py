"""Where compiled kernels are kept.

numba watches only a cached function's own file, so the folder is named after all kernel sources instead.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from hotroll.islands.seals import damaged_files

STALE_DAYS = 30

_LAST_USED = "hotroll-last-used"
_FOLDER = re.compile(r"[0-9a-f]{16}")
_MARKERS = re.compile(rf"{_LAST_USED}|(paper-)?(rolling|routing)[\w-]*\.(done|lock)")
_KERNELS = re.compile(r"\w+_[0-9a-f]{40}(/[^/]+\.nb[ic](\.tmp\.\w+)?)?")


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
    return _is_ready(f"{'' if algorithm == 'islands' else 'paper-'}{family}")


@contextmanager
def compiling(kernels: str) -> Iterator[None]:
    """Hold a lock while these kernels compile, so that a machine's other islands load them instead."""
    folder = kernel_folder()
    with suppress(OSError):  # a full disk must not stop kernels that are there from loading
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _LAST_USED).touch()
    prune(folder.parent)
    if not _is_ready(kernels):
        from filelock import FileLock

        with FileLock(folder / f"{kernels}.lock"):
            if damaged := damaged_files(folder):
                for file in (*folder.glob("*.done"), *damaged):
                    file.unlink(missing_ok=True)
            if not _is_ready(kernels):
                yield
                (folder / f"{kernels}.done").touch()
                return
    yield


def _is_ready(kernels: str) -> bool:
    return (kernel_folder() / f"{kernels}.done").exists() and not damaged_files(kernel_folder())


@cache
def prune(root: Path) -> None:
    """Remove the kernels that nobody has loaded for a long time. Other installations may share `root`, as may users."""
    oldest = time.time() - STALE_DAYS * 86_400
    for folder in root.glob("*"):
        with suppress(OSError):
            if _FOLDER.fullmatch(folder.name) and _is_ours(folder) and _last_use(folder) < oldest:
                shutil.rmtree(folder)


def _is_ours(folder: Path) -> bool:
    """Whether it holds our markers, and nothing but those and kernels."""
    if folder.is_symlink() or not folder.is_dir():
        return False
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*")]
    others = [name for name in names if not _MARKERS.fullmatch(name)]
    return len(others) < len(names) and all(map(_KERNELS.fullmatch, others))


def _last_use(folder: Path) -> float:
    if (folder / _LAST_USED).exists():
        return (folder / _LAST_USED).stat().st_mtime
    # Release 0.1 leaves no such mark, so go by when its files were read, where the disk records that.
    if hasattr(os, "ST_NOATIME") and os.statvfs(folder).f_flag & os.ST_NOATIME:
        return time.time()
    files = [path.stat() for path in folder.rglob("*") if path.is_file()]
    return max((max(file.st_atime, file.st_mtime) for file in files), default=time.time())
