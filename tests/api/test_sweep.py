import json
import os
import re
import shutil
import signal
import statistics
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow.parquet as pq
import pytest

import hotroll
from hotroll.cli import main
from hotroll.runtime.ray.session import ray_session

ROOT = Path(__file__).parents[2]
SQUARE = (
    "TYPE: CVRP\nDIMENSION: 4\nCAPACITY: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 0 30\n3 40 30\n4 40 0\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
)

pytestmark = pytest.mark.usefixtures("one_ray")


@pytest.fixture(scope="module")
def one_ray():
    with ray_session("local"):
        yield


@pytest.fixture
def campaign(slabs, tmp_path):
    pandas.DataFrame(slabs).to_csv(tmp_path / "slabs.csv", index=False)
    return {"inputs": [tmp_path / "slabs.csv"], "seeds": [1, 2], "generations": 5, "grid": {"units.count": [2, 3]}}


def stored(out):
    return {path.parent.name: path.stat().st_mtime_ns for path in out.glob("runs/*/summary.json")}


def test_each_run_is_a_row_and_a_run_folder(campaign, tmp_path):
    out = tmp_path / "out"
    results = hotroll.sweep(campaign, out=out).results
    rows = results.to_pylist()
    assert [(row["units.count"], row["seed"], row["objective"]) for row in rows] == [
        (2, 1, 12),
        (2, 2, 12),
        (3, 1, 10),
        (3, 2, 10),
    ]
    for row in rows:
        run = hotroll.load(out / row["folder"])
        assert (run.objective, run.summary["seed"], len(run.units)) == (row["objective"], row["seed"], row["units"])
    path = out / "results.parquet"
    assert json.loads(pq.read_schema(path).metadata[b"hotroll"])["format_version"] == 1
    assert pandas.read_parquet(path)["objective"].sum() == polars.read_parquet(path)["objective"].sum() == 44
    assert duckdb.read_parquet(str(path)).sum("objective").fetchall() == [(44,)]
    assert "units.count=3" in (out / "report.html").read_text(encoding="utf-8")


def test_a_run_is_the_same_as_solve_and_the_summary_is_of_those_runs(tmp_path):
    problem = hotroll.generate(120, out=tmp_path)
    campaign = {"inputs": tmp_path / "slabs.csv", "rules": tmp_path / "rules.toml", "seeds": 3, "generations": 5}
    swept = hotroll.sweep(campaign, out=tmp_path / "out")
    alone = [hotroll.solve(problem, seed=seed, generations=5, islands=1, backend="threads") for seed in range(3)]
    assert swept.results["objective"].to_pylist() == [result.objective for result in alone]
    good = [result.objective for result in alone if result.feasible]
    (row,) = swept.summary.to_pylist()
    assert (row["runs"], row["feasible"], row["best"]) == (3, len(good), min(good))
    assert (row["mean"], row["spread"]) == pytest.approx((statistics.mean(good), statistics.stdev(good)))


def test_after_an_interruption_only_the_missing_and_damaged_runs_are_made(campaign, tmp_path):
    def interrupt(progress):
        if progress.done == 3:
            os.kill(os.getpid(), signal.SIGTERM)

    out = tmp_path / "out"
    first = hotroll.sweep(campaign | {"seeds": 4}, out=out, on_progress=interrupt)
    assert (len(first.results), first.missing) == (3, 5)
    before = stored(out)
    (out / "runs" / before.popitem()[0] / "plan.csv").unlink()
    seen = []
    second = hotroll.sweep(campaign | {"seeds": 4}, out=out, on_progress=seen.append)
    assert [progress.done for progress in seen] == [2, 3, 4, 5, 6, 7, 8]
    assert (len(second.results), second.missing, len(list(out.glob("runs/*/plan.csv")))) == (8, 0, 8)
    assert before.items() <= stored(out).items()


def test_a_changed_input_rule_or_setting_is_never_taken_for_done(campaign, tmp_path):
    def runs_made(**changes):
        before = len(stored(out))
        assert len(hotroll.sweep(campaign | {"seeds": 1, "grid": {}} | changes, out=out).results) == 1
        return len(stored(out)) - before

    out, table = tmp_path / "out", tmp_path / "slabs.csv"
    assert [runs_made(), runs_made(), runs_made(inputs=shutil.copy(table, tmp_path / "renamed.csv"))] == [1, 0, 0]
    assert [runs_made(generations=6), runs_made(population=2), runs_made(units=2)] == [1, 1, 1]
    table.write_text(table.read_text().replace("1170", "1160"))
    assert runs_made() == 1


def test_a_failed_run_is_a_row_with_its_error_and_stops_nothing(campaign, tmp_path):
    (tmp_path / "torn.csv").write_text("slab_id,width_mm\na,1200\n")
    swept = hotroll.sweep(campaign | {"inputs": tmp_path / "*.csv", "grid": {"units": [2, 9]}}, out=tmp_path / "out")
    errors = swept.results["error"].to_pylist()
    assert errors[:2] == [None, None]
    assert all("units.count" in error for error in errors[2:4])
    assert all("thickness_mm" in error for error in errors[4:])
    assert swept.summary["failed"].to_pylist() == [0, 2, 2, 2]


def test_a_run_that_fails_on_a_worker_is_tried_again_next_time(campaign, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("hotroll.sweeps.tasks.__version__", "0.0.1")
        first = hotroll.sweep(campaign, out=tmp_path / "out").results
    assert ["the caller has 0.0.1" in error for error in first["error"].to_pylist()] == [True] * 4
    assert hotroll.sweep(campaign, out=tmp_path / "out").results["error"].null_count == 4


def test_the_gap_is_against_what_the_solution_beside_the_input_really_costs(tmp_path, caplog):
    (tmp_path / "square.vrp").write_text(SQUARE)
    (tmp_path / "square.sol").write_text("Route #1: 1 2 3\nCost 100\n")
    campaign = {"inputs": tmp_path / "square.*", "generations": 5, "grid": {"units": [1, 2]}}
    summary = hotroll.sweep(campaign, out=tmp_path / "out").summary
    assert summary["best"].to_pylist() == [140, 180]
    assert summary["mean_gap_percent"].to_pylist() == pytest.approx([0, 100 * 40 / 140])
    assert "states 100 but its routes cost 140" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("results.parquet", "mine", "which no sweep wrote"),
        ("sweep.json", "[1", "damaged or not hotroll's"),
        ("sweep.json", '{"format_version": 2}', "newer hotroll"),
    ],
)
def test_a_folder_that_is_not_this_sweeps_is_left_alone(campaign, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(hotroll.InputError, match=message):
        hotroll.sweep(campaign, out=tmp_path)
    assert (tmp_path / name).read_text() == text


def test_the_commands_sweep_the_example_and_report_on_it(tmp_path, capsys):
    examples = Path(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    campaign, out = examples / "campaign.toml", tmp_path / "out"
    campaign.write_text(campaign.read_text().replace("time_limit = 2", "generations = 2"))
    status = main(["sweep", str(campaign), "--out", str(out)])
    results = pq.read_table(out / "results.parquet")
    assert (len(results), results["error"].null_count) == (12, 12)
    assert status == (0 if all(results["feasible"].to_pylist()) else 1)
    assert "12 of 12 runs" in capsys.readouterr().err
    (out / "results.parquet").unlink()
    assert main(["report", str(out)]) == 0
    assert pq.read_table(out / "results.parquet").equals(results)


def test_the_examples_in_the_python_manual_run(tmp_path, monkeypatch):
    """Here because they need the Ray that these tests share."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.sub(r"time_limit=\d\b", "time_limit=0.2", "\n".join(blocks)), names)  # the short limits run out
    assert names["better"].feasible
