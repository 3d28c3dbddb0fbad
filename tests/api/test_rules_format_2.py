"""Rules whose `[columns]` has entries in braces, through every command that stores or reads them."""

from pathlib import Path

import pytest

import hotroll
from tests.sweeps.support import run_jobs_here

RULES = Path(__file__).parents[1] / "io/rules/format-2/rules.toml"
QUICK = {"backend": "threads", "islands": 1, "generations": 60}
BEST = [["1", "3"], ["4", "2"]]


@pytest.fixture
def export(tmp_path):
    rows = ["1000,0.1,SPHC,19939", "990,0.1,St52.3,20000", "990,0.1,SPHC,20000", "1000,0.1,St52.3,20000"]
    (path := tmp_path / "export.csv").write_text("\n".join(["Order width,Gauge,Grade,Weight", *rows]))
    return path


def test_a_run_is_stored_resumed_and_read_back_without_a_second_conversion(export, tmp_path):
    def stop(progress):
        if progress.phase == "searching":
            raise KeyboardInterrupt

    problem, out = hotroll.Problem(export, rules=RULES), tmp_path / "run"
    assert hotroll.solve(problem, out=out, on_progress=stop, **QUICK).summary["stopped_by"] == "interrupt"
    result = hotroll.solve(problem, out=out, resume=True, **QUICK)
    assert (result.summary["resumed"], result.summary["generations"], sorted(result.sequences)) == (True, 60, BEST)
    first = next(row for row in hotroll.report(out).plan.to_pylist() if row["slab_id"] == "1")
    assert [first[name] for name in ("thickness_mm", "length_m", "coiling_temp_c", "family")] == [
        2.54,
        1000,
        600,
        "soft",
    ]
    for name in ("plan.csv", "plan.xlsx", "plan.parquet"):
        assert hotroll.check(problem, out / name).sequences == result.sequences
        assert hotroll.check(hotroll.Problem(out / name, rules=RULES)).units.equals(result.units)


def test_a_changed_map_is_not_resumed(export, tmp_path):
    hotroll.solve(hotroll.Problem(export, rules=RULES), out=tmp_path / "run", **QUICK)
    (changed := tmp_path / "rules.toml").write_text(RULES.read_text().replace("2.5", "3"))
    with pytest.raises(hotroll.InputError, match="changed since its checkpoint"):
        hotroll.solve(hotroll.Problem(export, rules=changed), out=tmp_path / "run", resume=True, **QUICK)


def test_a_sweep_varies_them(export, tmp_path, monkeypatch):
    monkeypatch.setattr("hotroll.sweeps.tasks.run_jobs", run_jobs_here)
    campaign = {"inputs": [export], "rules": str(RULES), "generations": 5, "grid": {"units.count": [2, 4]}}
    rows = hotroll.sweep(campaign, out=tmp_path / "out").results.to_pylist()
    assert [row["objective"] for row in rows] == [4, 0]
    assert sorted(hotroll.load(tmp_path / "out" / rows[0]["folder"]).sequences) == BEST
