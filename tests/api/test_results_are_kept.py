"""Neither a second run, nor a command that cannot start, nor a locked file loses a result."""

import errno
import json
import os
import socket
from pathlib import Path

import pandas
import pytest
from pyarrow import fs

import hotroll
from hotroll.cli import main
from hotroll.io import folder as folder_module
from hotroll.sweeps import tasks
from tests.sweeps.support import run_jobs_here

QUICK = {"backend": "threads", "islands": 1, "generations": 2}
POOR = [["a1", "a2", "b1", "b2"], ["a3", "a4", "b3", "b4"]]


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir() if file.is_file()}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "runs" / "out"


@pytest.fixture
def campaign(slabs, tmp_path):
    pandas.DataFrame(slabs).to_csv(tmp_path / "slabs.csv", index=False)
    return {"inputs": [tmp_path / "slabs.csv"], "seeds": [1, 2], "generations": 2}


@pytest.fixture
def _sweeps_without_ray(monkeypatch):
    monkeypatch.setattr(tasks, "run_jobs", run_jobs_here)


@pytest.fixture
def closed_address():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


@pytest.fixture
def in_excel(monkeypatch, out):
    """The names in `out` that a spreadsheet has open. Windows lets such a file be read, and no more."""
    names, rename = set(), os.rename

    def refuse(*paths):
        if any(Path(path) == out / name for path in paths for name in names):
            raise PermissionError(errno.EACCES, "The file is being used by another process")

    class Windows(fs.LocalFileSystem):
        def move(self, source, target):
            refuse(source, target)
            super().move(source, target)

        def delete_file(self, path):
            refuse(path)
            super().delete_file(path)

    monkeypatch.setattr(os, "rename", lambda *paths: refuse(*paths) or rename(*paths))
    monkeypatch.setattr(folder_module, "_resolve", lambda path: (Windows(), path))
    return names


@pytest.mark.usefixtures("_sweeps_without_ray")
@pytest.mark.parametrize("first", ["solve", "sweep"])
def test_nothing_else_writes_to_a_folder_while_a_run_has_it(pool, campaign, out, first):
    checked = hotroll.check(pool, POOR)
    rivals = [
        lambda: hotroll.solve(pool, out=out, overwrite=True, **QUICK),
        lambda: hotroll.solve(pool, out=out, resume=True, **QUICK),
        lambda: hotroll.check(pool, POOR, out=out, overwrite=True),
        lambda: checked.save(out, overwrite=True),
        lambda: hotroll.report(out),
        lambda: hotroll.sweep(campaign, out=out),
    ]

    def intrude(_):
        while rivals:
            with pytest.raises(hotroll.InputError, match="in use by another hotroll run"):
                rivals.pop()()

    if first == "solve":
        assert hotroll.solve(pool, out=out, on_progress=intrude, **QUICK).sequences == hotroll.load(out).sequences
    else:
        assert len(hotroll.sweep(campaign, out=out, on_progress=intrude).results) == 2
    assert not rivals
    assert not list(out.glob(".*"))


def test_a_solve_that_cannot_start_changes_nothing(pool, out, closed_address):
    with pytest.raises(hotroll.InputError, match="no Ray cluster answers"):
        hotroll.solve(pool, out=out, address=closed_address)
    assert not out.parent.exists()
    hotroll.solve(pool, out=out, **QUICK)
    before = contents(out)
    assert "checkpoint.arrow" in before
    with pytest.raises(hotroll.InputError, match="no Ray cluster answers"):
        hotroll.solve(pool, out=out, overwrite=True, address=closed_address)
    assert contents(out) == before


def test_a_sweep_that_cannot_start_changes_nothing(campaign, out, closed_address, monkeypatch):
    with pytest.raises(hotroll.InputError, match="no Ray cluster answers"):
        hotroll.sweep(campaign, out=out, address=closed_address)
    assert not out.parent.exists()
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "run_jobs", run_jobs_here)
        hotroll.sweep(campaign, out=out)
    before = contents(out)
    with pytest.raises(hotroll.InputError, match="no Ray cluster answers"):
        hotroll.sweep(campaign | {"seeds": [3]}, out=out, address=closed_address)
    assert contents(out) == before


def test_a_replaced_run_leaves_no_checkpoint_to_resume(pool, out):
    hotroll.solve(pool, out=out, **QUICK)
    hotroll.check(pool, POOR, out=out, overwrite=True)
    assert not (out / "checkpoint.arrow").exists()


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_locked_file_is_found_before_the_search(pool, out, in_excel, name):
    hotroll.check(pool, POOR, out=out)
    before = contents(out)
    in_excel.add(name)
    with pytest.raises(hotroll.HotrollError, match=f"cannot replace {name}.*close any program"):
        hotroll.solve(pool, out=out, overwrite=True, on_progress=pytest.fail, **QUICK)
    assert contents(out) == before


def test_a_file_that_another_machine_has_locked_on_a_share_is_found_too(pool, out, monkeypatch):
    def busy(path, *rest, real=os.open):
        if Path(path).name == "plan.xlsx":
            raise OSError(errno.EBUSY, "Device or resource busy")
        return real(path, *rest)

    hotroll.check(pool, POOR, out=out)
    monkeypatch.setattr(os, "open", busy)
    with pytest.raises(hotroll.HotrollError, match=r"cannot replace plan\.xlsx"):
        hotroll.report(out)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "summary.json", "problem.parquet"])
def test_a_file_locked_during_the_search_leaves_both_results(pool, out, in_excel, caplog, name):
    hotroll.check(pool, POOR, out=out)
    before = contents(out)
    result = hotroll.solve(pool, out=out, overwrite=True, on_progress=lambda _: in_excel.add(name), **QUICK)
    assert contents(out).items() >= before.items()
    assert (Path(result.folder).parent, result.displaced) == (out, True)
    assert result.folder in caplog.text
    assert hotroll.load(result.folder).sequences == result.sequences != POOR
    assert "plan.xlsx" in result.files
    in_excel.clear()
    again = hotroll.solve(pool, out=out, resume=True, **QUICK)
    assert (again.sequences, again.displaced) == (hotroll.load(out).sequences, False)
    assert again.sequences == result.sequences


@pytest.mark.usefixtures("_sweeps_without_ray")
@pytest.mark.parametrize(
    ("command", "locked"), [("solve", "plan.xlsx"), ("check", "plan.csv"), ("sweep", "summary.csv")]
)
def test_a_script_cannot_take_the_old_files_for_a_displaced_result(
    campaign, out, in_excel, monkeypatch, capsys, command, locked
):
    table = campaign["inputs"][0]
    (plan := table.with_name("order.csv")).write_text("unit,slab_id\n1,a1\n")
    (toml := table.with_name("campaign.toml")).write_text("inputs = ['slabs.csv']\ngenerations = 2\n")
    words = {
        "solve": [str(table), "--backend", "threads", "--generations", "2", "--overwrite", "--json"],
        "check": [str(table), str(plan), "--overwrite", "--json"],
        "sweep": [str(toml)],
    }[command]
    assert main([command, *words, "--out", str(out)]) in (0, 1)
    assert "saved_in" not in capsys.readouterr().out

    prepare = folder_module.Folder.prepare
    monkeypatch.setattr(
        folder_module.Folder, "prepare", lambda *args, **kw: prepare(*args, **kw) or in_excel.add(locked)
    )
    assert main([command, *words, "--out", str(out)]) == 2
    shown, (spare,) = capsys.readouterr(), out.glob("saved-*")
    assert f"{out} are NOT this result" in shown.err.splitlines()[-1]
    assert str(spare) in shown.err.splitlines()[-1]
    if "--json" in words:
        assert json.loads(shown.out)["saved_in"] == str(spare)


def test_a_file_that_cannot_be_put_back_costs_no_other_of_the_earlier_result(out, in_excel, monkeypatch):
    folder = folder_module.Folder(str(out))
    folder.write_all(dict.fromkeys("abc", b"old"))
    move = folder._fs.move

    def move_and_lock(source, target):
        move(source, target)
        if target == str(out / "a"):  # as a virus scanner does to a new file
            in_excel.update("ab")

    monkeypatch.setattr(folder._fs, "move", move_and_lock)
    with pytest.raises(folder_module.InTheWayError):
        folder.write_all(dict.fromkeys("abc", b"new"))
    assert contents(out)["c"] == b"old"
    assert list(contents(out).values()).count(b"old") == 3


def test_a_users_file_that_appears_during_the_search_is_kept(pool, out):
    result = hotroll.solve(pool, out=out, on_progress=lambda _: (out / "plan.csv").write_text("mine"), **QUICK)
    assert (out / "plan.csv").read_text() == "mine"
    assert hotroll.load(result.folder).sequences == result.sequences


@pytest.mark.usefixtures("_sweeps_without_ray")
def test_a_sweep_outlives_a_locked_table(campaign, out, in_excel):
    done = hotroll.sweep(campaign, out=out, on_progress=lambda _: in_excel.add("summary.csv"))
    assert (len(done.results), done.missing) == (2, 0)
    assert Path(done.files["summary.csv"]).parent.parent == out
    (out / "summary.csv").touch()
    with pytest.raises(hotroll.HotrollError, match=r"cannot replace summary\.csv"):
        hotroll.sweep(campaign, out=out, on_progress=pytest.fail)


def test_a_run_that_is_saved_before_its_bound_ends_whole(pool, out):
    result = hotroll.solve(pool, out=out, bound=True, **QUICK)
    assert hotroll.load(out).summary == result.summary
    assert "bound" in result.summary
    assert json.loads((out / "summary.json").read_text())["files"] == sorted(
        contents(out).keys() - {"checkpoint.arrow"}
    )


def test_a_table_that_comes_after_the_early_save_is_saved_too(slabs, out):
    rules = {"units": {"count": 1}, "body": {"max_width_drop_mm": 100}}
    result = hotroll.solve(hotroll.Problem(pandas.DataFrame(slabs), rules=rules), out=out, **QUICK)
    assert len(pandas.read_parquet(result.files["advised_plan.parquet"])) == 8
