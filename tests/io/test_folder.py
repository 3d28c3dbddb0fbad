import errno
import itertools
import os

import pytest
from pyarrow import fs

from hotroll.io import folder as folder_module
from hotroll.io.run.results import build_run
from hotroll.io.run.store import Folder, load_run, save_run
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.plan import Plan


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


@pytest.mark.parametrize("claim", [{}, {"resume": True}])
def test_a_result_is_not_overwritten_unasked(solved, save, tmp_path, claim):
    save(solved)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="`overwrite`"):
        save(solved, **claim)
    assert contents(tmp_path) == before


def test_a_checkpoint_is_kept_for_resume_and_given_up_only_on_overwrite(tmp_path):
    folder = Folder(tmp_path)
    folder.write("checkpoint.arrow", b"state")
    with pytest.raises(InputError, match="`resume`"):
        folder.claim()
    folder.claim(resume=True)
    assert folder.names() == ["checkpoint.arrow"]
    folder.claim(overwrite=True)
    assert folder.read("checkpoint.arrow") == b"state"
    folder.write("plan.csv", b"new")
    assert folder.names() == ["plan.csv"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "summary.json", "problem.parquet"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_a_users_own_file_is_never_given_up(tmp_path, name, overwrite):
    (tmp_path / name).write_text('{"files": ["summary.json"]}')
    with pytest.raises(InputError, match=f"holds {name}"):
        Folder(tmp_path).claim(overwrite=overwrite)


def test_overwriting_leaves_nothing_stale_and_touches_nothing_else(solved, routed, save, tmp_path):
    save(solved, documents=True)
    (tmp_path / "yard.csv").write_text("mine")
    save(build_run(routed.instance, routed.plan), overwrite=True)
    tables = {f"{name}.parquet" for name in ("plan", "units", "history", "migrations", "problem")}
    assert contents(tmp_path).keys() == {"plan.sol", "summary.json", "yard.csv", *tables}
    assert (tmp_path / "yard.csv").read_text() == "mine"


def test_a_full_disk_is_reported_and_leaves_the_earlier_result_whole(solved, small_pool, save, tmp_path, monkeypatch):
    folder = save(solved)
    before, room = contents(tmp_path), iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(HotrollError, match="the disk is full"):
        save_run(folder, build_run(small_pool, Plan.of([[0, 1, 2]])), documents=False)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("moves", [2, 5, 14])  # the first is the proof that renaming works
def test_a_save_cut_short_shows_no_summary_and_can_be_overwritten(solved, save, tmp_path, monkeypatch, moves):
    class Failing(fs.LocalFileSystem):
        left = moves

        def move(self, source, target):
            Failing.left -= 1
            if Failing.left < 0:
                raise OSError("gone")
            super().move(source, target)

    save(solved)
    with monkeypatch.context() as patch:
        patch.setattr(folder_module, "_resolve", lambda path: (Failing(), path))
        with pytest.raises(HotrollError, match="gone"):
            save(solved, overwrite=True)
    assert not (tmp_path / "summary.json").exists()
    assert load_run(save(solved, overwrite=True)).plan == solved.plan


@pytest.mark.parametrize("move", [3, 14])
def test_ctrl_c_in_the_middle_of_a_save_puts_the_earlier_result_back(solved, save, tmp_path, monkeypatch, move):
    class Interrupted(fs.LocalFileSystem):
        def move(self, source, target):
            if next(moves) == move:
                raise KeyboardInterrupt
            super().move(source, target)

    save(solved)
    before, moves = contents(tmp_path), itertools.count()
    monkeypatch.setattr(folder_module, "_resolve", lambda path: (Interrupted(), path))
    with pytest.raises(KeyboardInterrupt):
        save(build_run(solved.instance, solved.baseline), overwrite=True)
    assert contents(tmp_path) == before


def test_a_claim_clears_away_half_written_files(tmp_path):
    (tmp_path / f".hotroll-{'0' * 32}.part").write_text("half")
    Folder(tmp_path).claim()
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(("name", "cause"), [("file", "is a file"), ("file/below", "cannot create the folder")])
def test_a_place_that_cannot_be_a_folder_is_refused_up_front(tmp_path, name, cause):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(HotrollError, match=cause):
        Folder(tmp_path / name).claim()


def test_a_file_system_that_cannot_rename_is_refused_up_front(tmp_path, monkeypatch):
    class WriteOnce(fs.LocalFileSystem):
        def move(self, source, target):
            raise OSError(errno.ENOSYS, "not implemented")

    monkeypatch.setattr(folder_module, "_resolve", lambda path: (WriteOnce(), path))
    with pytest.raises(HotrollError, match=r"cannot rename a file .* another file system"):
        Folder(tmp_path).claim()
    assert contents(tmp_path) == {}


def test_a_read_only_result_is_not_taken_for_a_locked_one(solved, save, tmp_path):
    save(solved)
    (tmp_path / "plan.csv").chmod(0o444)
    assert save(solved, overwrite=True).location == str(tmp_path)


def test_a_uri_and_a_path_name_the_same_folder(solved, tmp_path):
    path = tmp_path / "计划 1"
    top = Folder(path.as_uri())
    save_run(top.sub("runs/a"), solved, documents=False)
    assert top.names("runs") == ["a"]
    assert load_run(Folder(path / "runs" / "a")).summary == solved.summary
