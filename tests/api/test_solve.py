import json
import os
import signal
from dataclasses import replace

import pyarrow as pa
import pytest

import hotroll
from hotroll.model.plan import Plan
from hotroll.runtime import run

QUICK = {"generations": 10, "islands": 1, "backend": "threads"}
A, B = ["a1", "a2", "a3", "a4"], ["b1", "b2", "b3", "b4"]


def test_it_finds_the_best_plan_and_returns_arrow_tables(pool):
    seen = []
    result = hotroll.solve(pool, on_progress=seen.append, **QUICK)
    assert (result.feasible, result.penalty, sorted(result.sequences)) == (True, 12, [A, B])
    assert all(isinstance(table, pa.Table) for table in (result.plan, result.units, result.history, result.migrations))
    assert (len(result.plan), len(result.units), result.yard) == (8, 2, None)
    assert (seen[0].phase, seen[-1].phase, seen[-1].objective) == ("starting", "saving", 12)


def test_each_setting_reaches_the_search(pool):
    paper = {"p_i": 0.5, "p_e": 0.25, "k": 4, "r": 2, "t0": 9.0, "tf": 1.0, "repeats": 3, "cooling": 0.5}
    stop = {"time_limit": 50.0, "generations": 4, "no_improvement": 100, "target": -1.0}
    options = {"seed": 7, "islands": 2, "algorithm": "hdaic", "population": 6, "anneal_elite": False, "share": False}
    migration = {"topology": "random", "migrants": 2}
    result = hotroll.solve(pool, backend="threads", migration_interval=2, **paper, **stop, **options, **migration)
    used = options | {"paper": paper, "migration": migration | {"interval": 2}}
    assert result.summary["settings"] == {"options": used, "stop": stop}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": 0}, "`time_limit` must be above 0"),
        ({"time_limit": float("nan")}, "`time_limit` must be a finite number"),
        ({"time_limit": 10**400}, "`time_limit` must be a finite number"),
        ({"time_limit": "5"}, "`time_limit` must be a number"),
        ({"generations": 1.5}, "`generations` must be a whole number"),
        ({"islands": True}, "`islands` must be a whole number"),
        ({"seed": -1}, "`seed` must be a whole number, 0 or more"),
        ({"seed": 2**63}, "`seed` must be at most"),
        ({"backend": "inline"}, "`backend` must be one of 'ray', 'threads'"),
        ({"address": "local"}, "cannot go with `backend` threads"),
        ({"topology": ["ring"]}, "`topology` must be one of"),
        ({"on_progress": 3}, "`on_progress` must be a function"),
        ({"overwrite": "yes"}, "`overwrite` must be true or false"),
        ({"overwrite": True, "resume": True}, "choose one"),
        ({"resume": True, "out": None}, "`resume` needs `out`"),
        ({"keep_units": 1}, "`keep_units` needs `start`"),
        ({"bound_time_limit": 5}, "only together with `bound`"),
        ({"p_i": 0.5}, "islands does not use `p_i`"),
        ({"algorithm": "daic", "t0": 5}, "daic does not use `t0`"),
        ({"algorithm": "hdaic", "p_e": 2}, "`p_e` must be from 0 to 1"),
        ({"algorithm": "hdaic", "cooling": 1}, "`cooling` must be above 0 and below 1"),
        ({"algorithm": "hdaic", "k": 2}, "`r` is 3 but `k` is 2"),
        ({"algorithm": "hdaic", "t0": 1, "tf": 2}, "`tf` is 2 but `t0` is 1"),
        ({"population": 2, "migrants": 3}, "more than the `population`"),
        ({"start": [["x"]]}, "holds none of this problem's"),
        ({"start": [A, B], "keep_units": 3}, "has only 2 units"),
        ({"start": [[*A, "gone"], B], "keep_units": 1}, "unit 1 of the start holds gone, which the input no longer"),
        ({"start": [["gone", *A], B], "keep_units": 1}, "unit 1 of the start opens with gone, .* run folder"),
        ({"start": [A, [*B, "a2"]], "keep_units": 1}, "holds a2, which the start has more than once"),
        (
            {"start": pa.table({"unit": [1, 3], "slab_id": ["a1", "b1"]}), "keep_units": 2},
            "unit 2 of the start is miss",
        ),
        ({"start": pa.table({"unit": [1, 1], "slab_id": ["a1", "gone"]}), "keep_units": 1}, "unit 1 .* holds gone"),
        ({"start": [A, B[:2], B[2:]], "keep_units": 3}, "is to have only 2 units"),
        ({"start": [A, B[:3]], "keep_units": 2}, "leaves no room for b4"),
        ({"start": [A + B], "keep_units": 1}, "leaves 0 to plan"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(pool, tmp_path, options, message):
    with pytest.raises(hotroll.InputError, match=message):
        hotroll.solve(pool, **QUICK | {"out": tmp_path / "run"} | options)
    assert not (tmp_path / "run").exists()


def test_rules_that_cannot_be_met_are_explained_before_the_search(slabs):
    problem = hotroll.Problem(pa.table(slabs), rules={"units": {"count": 2, "max_length_m": 1500}})
    with pytest.raises(hotroll.InputError, match="4,000"):
        hotroll.solve(problem, on_progress=pytest.fail, **QUICK)


def test_a_start_gains_the_new_slabs_and_loses_the_vanished_and_repeated_ones(pool):
    start = pa.table({"unit": [1, 1, 2, 2, 2, 2], "slab_id": ["a2", "a4", "b1", "gone", "b2", "b1"]})
    result = hotroll.solve(pool, start=start, keep_units=1, **QUICK)
    assert result.sequences == [["a2", "a4"], ["a1", "a3", *B]]
    changes = {"kept_units": 1, "inserted": ["a1", "a3", "b3", "b4"], "dropped": ["gone"], "repeated": ["b1"]}
    assert changes.items() <= result.summary["start"].items()


def test_a_kept_unit_that_breaks_a_rule_stays_with_a_warning(pool, caplog):
    result = hotroll.solve(pool, start=[A[::-1], B], keep_units=1, **QUICK)
    assert (result.feasible, result.sequences[0]) == (False, A[::-1])
    assert "the kept units break width_rise" in caplog.text


@pytest.mark.parametrize("worse", [[[0], [1, 2, 3, 4, 5, 6, 7]], [[1, 0, 2, 3], [4]]], ids=["dearer", "infeasible"])
def test_the_result_is_never_worse_than_a_feasible_start(pool, monkeypatch, worse):
    search = run.search
    monkeypatch.setattr(run, "search", lambda *args, **kw: replace(search(*args, **kw), plan=Plan.of(worse)))
    assert hotroll.solve(pool, start=[A, B], **QUICK).sequences == [A, B]


@pytest.mark.parametrize("start", [None, [B, A]], ids=["no start", "another start"])
def test_a_resumed_run_keeps_the_units_that_it_began_with(pool, tmp_path, start):
    def interrupt(progress):
        if progress.phase == "searching":
            raise KeyboardInterrupt

    longer = QUICK | {"generations": 60, "out": tmp_path}
    first = hotroll.solve(pool, start=[A[:2], B], keep_units=1, on_progress=interrupt, **longer)
    resumed = hotroll.solve(pool, resume=True, start=start, keep_units=int(bool(start)), **longer)
    assert (first.summary["stopped_by"], resumed.summary["stopped_by"]) == ("interrupt", "generations")
    assert resumed.sequences == [A[:2], A[2:] + B]


def test_the_bound_joins_the_summary_and_says_that_it_ignores_kept_units(pool, caplog):
    result = hotroll.solve(pool, start=[A[:2], B], keep_units=1, bound=True, bound_time_limit=5, **QUICK)
    assert 0 < result.summary["bound"]["value"] <= 12 < result.objective
    assert "ignores the kept units" in caplog.text


@pytest.mark.parametrize(
    "mishap", [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGTERM)], ids=["a failure", "a signal"]
)
def test_a_mishap_in_the_bound_costs_only_the_bound(pool, tmp_path, monkeypatch, caplog, mishap):
    saved = []

    def lower_bound(*_):
        saved.append(hotroll.load(tmp_path).penalty)
        mishap()

    monkeypatch.setattr("hotroll.bound.lower_bound", lower_bound)
    result = hotroll.solve(pool, bound=True, out=tmp_path, **QUICK)
    assert saved == [result.penalty] == [12]
    assert "bound" not in json.loads((tmp_path / "summary.json").read_text())
    assert "the plan is kept without one" in caplog.text


def test_a_routing_problem_has_no_bound():
    with pytest.raises(hotroll.InputError, match="only for slab pools"):
        hotroll.solve(hotroll.Problem.from_matrix([[0, 1], [1, 0]]), bound=True, **QUICK)


def test_a_report_that_fails_does_not_lose_the_plan(pool, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("hotroll.io.report.run.run_page", lambda run: 1 / 0)
    result = hotroll.solve(pool, out=tmp_path, **QUICK)
    assert hotroll.load(tmp_path).summary == result.summary
    assert "its workbook and report are not" in caplog.text
