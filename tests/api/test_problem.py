import pandas
import polars
import pyarrow as pa
import pytest

import hotroll

BEST = [["a1", "a2", "a3", "a4"], ["b1", "b2", "b3", "b4"]]


@pytest.mark.parametrize("frame", [pa.table, pandas.DataFrame, polars.DataFrame])
def test_slabs_and_plans_come_from_any_kind_of_frame(frame, slabs):
    plan = frame({"unit": [1] * 4 + [2] * 4, "slab_id": slabs["slab_id"]})
    result = hotroll.check(hotroll.Problem(frame(slabs), units=2), plan)
    assert (result.feasible, result.objective, result.sequences) == (True, 12, BEST)


def test_units_takes_the_place_of_the_count_in_the_rules(slabs):
    problem = hotroll.Problem(pa.table(slabs), rules={"units": {"count": 2}}, units=3)
    assert hotroll.check(problem, BEST).summary["breaches"] == {"unit_count": 1}


def test_a_forbidden_step_of_a_matrix_is_a_breach():
    problem = hotroll.Problem.from_matrix([[0, 1, 2], [3, 0, 4], [5, 6, 0]], forbidden=[(1, 2)])
    assert hotroll.check(problem, [[2, 1]]).objective == 11
    assert [breach.rule for breach in hotroll.check(problem, [[1, 2]]).breaches] == ["forbidden_step"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (5, {}, "`source` must be a path"),
        ("", {}, "`source` must be a path"),
        ("a\0.csv", {}, "`source` must be a path"),
        ("a.csv", {"rules": 5}, "`rules` must be a path or a dict"),
        ("a.csv", {"units": 0}, "`units` must be a whole number"),
        ("a.csv", {"decimal": ";"}, "`decimal` must be one of"),
        ("a.csv", {"rounding": "exact"}, "only routing files take `rounding`"),
        ("a.vrp", {"rules": {}}, "only slab tables take `rules`"),
        ("a.vrp", {"rounding": "floor"}, "`rounding` must be one of"),
    ],
)
def test_a_bad_argument_is_named(source, options, message):
    with pytest.raises(hotroll.InputError, match=message):
        hotroll.Problem(source, **options)


@pytest.mark.parametrize("plan", [5, {"1": ["a1"]}, ["a1", "a2"], [[1.5]], [[None]], b"plan.csv"])
def test_what_is_no_plan_is_refused(pool, plan):
    with pytest.raises(hotroll.InputError, match="`plan` must be a path"):
        hotroll.check(pool, plan)


def test_a_table_with_no_units_has_no_plan_of_its_own(pool):
    with pytest.raises(hotroll.InputError, match="no unit column"):
        hotroll.check(pool)


def test_a_saved_result_loads_again_and_serves_as_a_plan(pool, tmp_path):
    result = hotroll.check(pool, BEST, out=tmp_path)
    loaded = hotroll.load(tmp_path)
    assert loaded.summary == result.summary
    assert loaded.plan.equals(result.plan)
    assert hotroll.check(pool, tmp_path).sequences == hotroll.check(pool, loaded).sequences == BEST
    with pytest.raises(hotroll.InputError, match="already holds a result"):
        result.save(tmp_path)


def test_a_matrix_problem_takes_only_a_whole_number_of_routes():
    with pytest.raises(hotroll.InputError, match="`units` must be a whole number"):
        hotroll.Problem.from_matrix([[0, 1], [1, 0]], units=1.5)


def test_init_writes_rules_and_report_draws_a_saved_run_again(tmp_path):
    hotroll.generate(20, out=tmp_path)
    slabs, rules, run = tmp_path / "slabs.csv", tmp_path / "fitted.toml", tmp_path / "run"
    assert hotroll.init(slabs, out=rules) == rules.read_text(encoding="utf-8") == hotroll.init(slabs)
    with pytest.raises(hotroll.InputError, match="`overwrite`"):
        hotroll.init(slabs, out=rules)
    with pytest.raises(hotroll.InputError, match="`columns` must be"):
        hotroll.init(slabs, columns=["width_mm=Width"])
    problem = hotroll.Problem(slabs, rules=rules)
    result = hotroll.check(problem, tmp_path / "known_plan.csv")
    assert (problem.kind, result.folder, result.files) == ("rolling", None, {})
    result.save(run)
    assert result.files == {path.name: str(path) for path in run.iterdir()}
    (run / "report.html").unlink()
    assert "report.html" not in result.files
    drawn = hotroll.report(run, baseline=result)
    assert (drawn.folder, drawn.files["report.html"]) == (str(run), str(run / "report.html"))
    assert drawn.summary["baseline"]["penalty"] == result.penalty
