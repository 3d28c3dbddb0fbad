"""One writer at a time for a folder, whether the other is a thread, a process or a machine.

filelock is not used here, because its releases differ on whether a lock's file is removed, and on falling back to a
kind of lock that outlives a killed process.
"""

import errno
import os
import posixpath
import re
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path

from pyarrow import fs

LOCK = ".hotroll.lock"
RENEW_SECONDS = 2.0
DEAD_SECONDS = 20.0  # a lease that is not renewed for this long is a dead run's

_LEASE = re.compile(r"\.hotroll-\d+-[0-9a-f]{32}\.lease")
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)


class InUseError(Exception):
    """A live run holds the folder."""


class _NoLocksError(Exception):
    """The file system has none, as some network shares."""


@contextmanager
def sole_writer(system: fs.FileSystem, path: str) -> Iterator[None]:
    """Create a folder and hold it. A local one that was made for this and is still empty at the end goes again."""
    with ExitStack() as stack:
        if isinstance(system, fs.LocalFileSystem):
            folder = Path(path)
            stack.callback(_remove_empty, list(takewhile(lambda each: not each.exists(), (folder, *folder.parents))))
            try:
                stack.enter_context(_locked(folder / LOCK))
            except _NoLocksError:
                stack.enter_context(_leased(system, path))
        else:
            system.create_dir(path)
            stack.enter_context(_leased(system, path))
        yield


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _locked(file: Path) -> Iterator[None]:
    """The operating system's lock, which ends with its process however that dies."""
    while True:
        file.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            descriptor = os.open(file, os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, descriptor)
            try:
                _lock(descriptor)
            except OSError as error:
                if error.errno in _NO_LOCKS:
                    stack.close()
                    _remove(file)
                    raise _NoLocksError from None
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    raise InUseError from None
                raise
            if not _is_at(descriptor, file):
                continue  # its last holder removed it between our opening and locking
            with suppress(OSError):
                os.chmod(descriptor if os.chmod in os.supports_fd else file, 0o666)  # for the next user, if we die
            try:
                yield
            finally:
                if sys.platform == "win32":  # an open file cannot be removed there, so neither can a rival's
                    stack.close()
                _remove(file)
            return


def _lock(descriptor: int) -> None:
    """Both kinds belong to the open file, not to the process, so they keep threads apart too."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _is_at(descriptor: int, file: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), file.stat())
    except FileNotFoundError:
        return False


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


@contextmanager
def _leased(system: fs.FileSystem, path: str) -> Iterator[None]:
    """Without locks, a run keeps rewriting a file of its own. Each writes before it looks, so one sees the other."""
    own = posixpath.join(path, f".hotroll-{time.time_ns()}-{uuid.uuid4().hex}.lease")
    renewals, over = count(), threading.Event()

    def renew() -> None:
        with system.open_output_stream(own) as stream:
            stream.write(b"%d" % next(renewals))

    def keep_renewing() -> None:
        while not over.wait(RENEW_SECONDS):
            with suppress(OSError):
                renew()

    renew()
    renewer = threading.Thread(target=keep_renewing, name="hotroll lease", daemon=True)
    renewer.start()
    try:
        _outlast_rivals(system, path, own)
        yield
    finally:
        over.set()
        renewer.join()
        with suppress(OSError):
            system.delete_file(own)


def _outlast_rivals(system: fs.FileSystem, path: str, own: str) -> None:
    """Watch the other leases for a sign of life, so that no two clocks need agree. The younger of two gives way."""
    listed = (info.path for info in system.get_file_info(fs.FileSelector(path)) if _LEASE.fullmatch(info.base_name))
    born = posixpath.basename  # a name begins with its time
    first = {lease: _content(system, lease) for lease in listed if born(lease) != born(own)}
    deadline = time.monotonic() + DEAD_SECONDS
    while rivals := {lease: now for lease in first if (now := _content(system, lease)) is not None}:
        alive = [lease for lease, now in rivals.items() if now != first[lease]]
        is_late = time.monotonic() > deadline
        if any(is_late or born(lease) < born(own) for lease in alive):
            raise InUseError
        if is_late:
            for lease in rivals:
                with suppress(FileNotFoundError):
                    system.delete_file(lease)
            return
        time.sleep(RENEW_SECONDS / 4)


def _content(system: fs.FileSystem, lease: str) -> bytes | None:
    try:
        with system.open_input_stream(lease) as stream:
            return stream.read()
    except FileNotFoundError:
        return None
