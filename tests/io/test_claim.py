"""One writer at a time: by the system's lock, and by a lease where there is none."""

import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import pytest
from pyarrow import fs

from hotroll.io import claim
from hotroll.io import folder as folder_module
from hotroll.io.folder import Folder
from hotroll.model.errors import InputError

fcntl = pytest.importorskip("fcntl")

HOLDER = """
import sys
from hotroll.io.folder import Folder
with Folder(sys.argv[1]).held():
    print("held", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(params=["local", "windows", "share without locks", "object store"])
def place(request, tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    def locking(descriptor, *_):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    def remove_unless_open(file):
        with suppress(OSError), file.open() as opened:
            locking(opened)
            file.unlink()

    monkeypatch.setattr(claim, "RENEW_SECONDS", 0.02)
    if request.param == "windows":
        monkeypatch.setattr(claim, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr(claim, "_remove", remove_unless_open)
        monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    elif request.param == "share without locks":
        monkeypatch.setattr(fcntl, "flock", no_locks)
    elif request.param == "object store":
        as_object_store(tmp_path, monkeypatch)
    return tmp_path


def as_object_store(path, monkeypatch):
    store = fs.SubTreeFileSystem(str(path.parent), fs.LocalFileSystem())
    monkeypatch.setattr(folder_module, "_resolve", lambda _: (store, path.name))


def test_a_second_holder_is_refused_until_the_first_is_done(place):
    with Folder(place).held():
        for _ in range(2):  # a refusal must not loosen the first one's hold
            with pytest.raises(InputError, match="in use by another hotroll run"), Folder(place).held():
                pass
    with Folder(place).held():
        pass
    assert os.listdir(place) == []


def test_of_threads_that_start_together_exactly_one_goes_on(place):
    start, end = threading.Barrier(4, timeout=60), threading.Barrier(4, timeout=60)

    def goes_on(_):
        start.wait()
        try:
            with Folder(place).held():
                end.wait()
        except InputError:
            end.wait()
            return False
        return True

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(goes_on, range(4))) == 1


def test_another_process_keeps_the_folder_until_it_is_killed(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as holder:
        assert holder.stdout.readline() == b"held\n"
        with pytest.raises(InputError, match="in use"), Folder(tmp_path.as_uri()).held():
            pass
        holder.kill()
    assert os.listdir(tmp_path) == [claim.LOCK]
    with Folder(tmp_path).held():
        pass
    assert os.listdir(tmp_path) == []


def test_a_lock_on_a_file_that_was_just_removed_does_not_count(tmp_path, monkeypatch):
    lock, removals = claim._lock, [(tmp_path / claim.LOCK).unlink]

    def late(descriptor):
        if removals:
            removals.pop()()
        lock(descriptor)

    monkeypatch.setattr(claim, "_lock", late)
    with Folder(tmp_path).held(), pytest.raises(InputError, match="in use"), Folder(tmp_path).held():
        pass


def test_a_dead_runs_lease_is_cleared_away(tmp_path, monkeypatch):
    as_object_store(tmp_path, monkeypatch)
    monkeypatch.setattr(claim, "RENEW_SECONDS", 0.02)
    monkeypatch.setattr(claim, "DEAD_SECONDS", 0.05)
    (tmp_path / f".hotroll-1-{'0' * 32}.lease").write_text("7")
    with Folder(tmp_path).held():
        pass
    assert os.listdir(tmp_path) == []
