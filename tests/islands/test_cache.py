import importlib
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

import hotroll
from hotroll.islands import cache


@pytest.fixture(autouse=True)
def _forget():
    yield
    cache.cache_root.cache_clear()
    cache.kernel_folder.cache_clear()


def test_a_change_to_any_kernel_source_moves_the_cache(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(hotroll.__file__).parent, tmp_path / "hotroll")
    monkeypatch.setattr(cache, "__file__", str(copy / "islands" / "cache.py"))
    before = cache.kernel_folder.__wrapped__()
    assert cache.kernel_folder.__wrapped__() == before
    with (copy / "islands" / "rolling" / "steps.py").open("a") as callee:
        callee.write("\n")
    assert cache.kernel_folder.__wrapped__() != before


def test_an_unusable_cache_folder_gives_way_to_a_temporary_one(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOTROLL_CACHE_DIR", str(tmp_path / "file" / "a"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "b"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    root = cache.cache_root.__wrapped__()
    assert root.parent == tmp_path
    assert root.is_dir()


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("HOTROLL_CACHE_DIR", str(tmp_path / "cache"))
    cache.cache_root.cache_clear()
    cache.kernel_folder.cache_clear()
    return cache.cache_root()


@pytest.fixture
def fresh_kernel(root, tmp_path, monkeypatch):
    """Gives a tiny kernel as a new process would find it."""
    source = "from hotroll.islands.jit.decorators import entry\n@entry\ndef triple(x):\n    return 3 * x\n"
    (tmp_path / "stand_in.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)

    def fresh():
        sys.modules.pop("stand_in", None)
        return importlib.import_module("stand_in").triple

    return fresh


def is_loaded_from_disk(kernel):
    assert kernel(14) == 42
    return bool(kernel.stats.cache_hits)


def flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:50], lambda data: bytes(len(data)), flipped])
def test_a_damaged_kernel_is_compiled_again(root, fresh_kernel, suffix, damage):
    with cache.compiling("rolling"):
        assert not is_loaded_from_disk(fresh_kernel())
    assert cache.is_compiled("rolling", "islands")
    (file,) = root.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not cache.is_compiled("rolling", "islands")
    with cache.compiling("rolling"):
        assert not is_loaded_from_disk(fresh_kernel())
    assert cache.is_compiled("rolling", "islands")
    assert is_loaded_from_disk(fresh_kernel())


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_kernel_that_is_first_called_later_is_compiled_again_too(root, fresh_kernel, suffix):
    fresh_kernel()(1)
    (file,) = root.rglob(f"*.{suffix}")
    file.write_bytes(flipped(file.read_bytes()))
    assert not is_loaded_from_disk(fresh_kernel())
    assert is_loaded_from_disk(fresh_kernel())


def test_only_our_own_long_unused_kernels_are_pruned(root, tmp_path):
    def make(folder, *names, days=cache.STALE_DAYS + 1):
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).touch()
            os.utime(folder / name, (time.time() - days * 86_400,) * 2)
        return folder

    kernels = ["rolling.done", "rolling.lock", f"rolling_{'a' * 40}/chain.anneal-1.py311.1.nbc"]
    marked = [*kernels, "hotroll-last-used"]
    stale = make(root / ("0" * 16), *marked)
    used_lately = make(make(root / ("1" * 16), *kernels), "hotroll-last-used", days=cache.STALE_DAYS - 1)
    read_lately = make(root / ("2" * 16), *kernels)
    os.utime(read_lately / kernels[-1], (time.time(), 0))
    kept = [
        used_lately,
        read_lately,
        make(cache.kernel_folder(), *marked),
        make(root / ("3" * 16), *marked, "notes.txt"),
        make(root / ("4" * 16), kernels[-1]),
        make(root / "my copy", *marked),
        make(root, "5" * 16) / ("5" * 16),
        root / ("6" * 16),
    ]
    kept[-1].symlink_to(make(tmp_path / "elsewhere", *marked))
    assert stale.exists()
    with cache.compiling("routing"):
        pass
    assert sorted(root.iterdir()) == sorted(kept)
    assert (kept[-1] / "rolling.done").exists()


def test_the_last_releases_kernels_go_by_when_they_were_read(root):
    if os.statvfs(root).f_flag & getattr(os, "ST_NOATIME", 0):
        pytest.skip("this disk does not record reads")
    (marker := root / ("0" * 16) / "routing.done").parent.mkdir()
    marker.touch()
    os.utime(marker, (0, 0))
    cache.prune(root)
    assert not marker.parent.exists()
