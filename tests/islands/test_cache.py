import shutil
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
