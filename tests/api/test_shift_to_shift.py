"""Replanning after the mill has rolled part of the start."""

import json
import shutil
from datetime import datetime

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import hotroll
from hotroll._api.start import Start
from hotroll.model.plan import Plan
from tests.api.shifts import CLOCK, QUICK, RULES, A, B, C, export, morning, units_of


def replan(names, start, rules=RULES, **keywords):
    return hotroll.solve(export(names, rules), start=start, **QUICK | keywords)


@pytest.mark.parametrize("keep", [{"keep_units": 2}, {"keep_slabs": 2}, {"keep_slabs": 0}], ids=str)
def test_rolled_slabs_are_marked_and_whole_rolled_units_drop_out(keep):
    result = replan(B[2:] + C, morning(), **keep)
    assert (units_of(result), result.feasible, result.objective) == ({2: B, 3: C}, True, 12)
    assert result.plan["plan_change"].to_pylist() == ["rolled"] * 2 + [""] * 6
    facts = result.summary["start"]
    assert (facts["rolled"], facts["rolled_units"], facts["dropped"]) == (A + B[:2], 1, [])


@pytest.mark.parametrize(
    ("left", "keep", "kept"),
    [
        (B + C, {"keep_units": 1}, (0, 0)),
        (B + C, {"keep_units": 2}, (1, 4)),
        (B[1:] + C, {"keep_slabs": 5}, (1, 5)),
        (B + C, {"keep_slabs": 4}, (0, 4)),
        (B + C, {"keep_slabs": 99}, (1, 8)),
        (A + B + C, {"keep_slabs": 2, "keep_units": 1}, (1, 4)),
        (A + B + C, {"keep_slabs": 5, "keep_units": 1}, (1, 5)),
    ],
)
def test_kept_units_count_from_the_starts_first_and_kept_slabs_from_the_exports(left, keep, kept):
    facts = replan(left, morning(), **keep).summary["start"]
    assert (facts["kept_units"], facts["kept_slabs"]) == kept


def test_without_a_keep_slabs_that_have_left_are_only_gone(caplog):
    result = replan(B + C, morning(), {"units": {"count": 2}})
    assert (sorted(units_of(result)), result.summary["start"]["dropped"]) == ([1, 2], A)
    assert "if it has been rolled, give `keep_slabs`" in caplog.text


def test_a_slab_that_has_left_from_among_the_kept_is_gone_with_a_warning(caplog):
    result = replan(["a2", "a4", *B, *C], morning(), keep_slabs=3)
    assert (result.sequences[0], result.summary["start"]["dropped"]) == (["a1", "a2", "a4"], ["a3"])
    assert "no longer has a3, but still has a2 before it" in caplog.text


@pytest.mark.parametrize("keep", [0, 1, 2])
def test_a_slab_that_the_mill_passed_over_is_named(caplog, keep):
    replan(["a1", "a4", *B, *C], morning(), keep_slabs=keep)
    assert "no longer has a2, a3, but still has a1 before it" in caplog.text


def test_a_unit_that_has_left_from_among_the_kept_slabs_is_explained():
    with pytest.raises(hotroll.InputError, match=r"unit 2 .* left the input, and a3, a4 before .* keep at most 2"):
        replan(A[2:] + C, morning(), keep_slabs=3)
    assert units_of(replan(A[2:] + C, morning({}), {}, keep_slabs=2))[1][:4] == A


@pytest.mark.parametrize(("keep", "warned"), [(1, False), (2, True)])
def test_kept_slabs_that_break_a_rule_are_named(caplog, keep, warned):
    replan(A + B + C, [["a2", "a1", *A[2:]], B, C], keep_slabs=keep, generations=1)
    assert (
        "the kept slabs break a hard rule; keep fewer, or allow it: unit 1, slabs a2 to a1" in caplog.text
    ) == warned


def test_units_that_nothing_orders_keep_the_starts_numbers():
    for seed in range(3):
        result = replan(A + B + C, [C[::-1], A[::-1], B[::-1]], seed=seed)
        assert (result.sequences, result.summary["start"]["moved"]) == ([C, A, B], [])


def test_a_run_that_is_checked_against_its_export_keeps_its_marks_and_its_sheet(tmp_path):
    left = [*A, *B, *C[1:], "n1"]
    result = replan(left, morning(), language="zh", out=tmp_path)
    for plan in (tmp_path, tmp_path / "plan.xlsx"):
        checked = hotroll.check(export(left), plan)
        assert checked.plan["plan_change"] == result.plan["plan_change"]
        assert checked.summary["printing"] == {"language": "zh"}


def test_a_replan_is_edited_with_what_was_rolled_or_says_that_it_lacks_that(tmp_path, caplog):
    result = replan(B[2:] + C, morning(), keep_units=2, out=tmp_path / "run")
    assert units_of(hotroll.WorkingPlan(hotroll.Problem(tmp_path / "run")).result()) == units_of(result)
    hotroll.WorkingPlan(hotroll.Problem(shutil.copy(tmp_path / "run/plan.csv", tmp_path)))
    assert "its unit 2 counts as unit 1" in caplog.text


def test_rolled_slabs_count_towards_their_units_limits():
    rules = {"units": {"count": 3, "max_length_m": 2000}, "soft": {"unit_length": 7}}
    result = replan([*B[2:], *C, "n2"], morning(rules), rules, keep_slabs=2)
    assert (units_of(result)[2], result.summary["breaches"]) == ([*B, "n2"], {"unit_length": 1})


def test_what_is_rolled_stays_on_the_clock_and_in_the_totals_round_after_round(tmp_path):
    rules = RULES | CLOCK | {"plan_total": [{"column": "weight_t", "max": 200, "rate": 1}, {"to_unit": 1, "max": 3}]}
    first = morning(rules, out=tmp_path / "0")
    assert (first.feasible, first.objective) == (False, 18 + 40)
    for number, gone in enumerate((5, 6, 9), start=1):
        left, folder = (A + B + C)[gone:], tmp_path / str(number)
        result = replan(left, tmp_path / str(number - 1), rules, keep_slabs=12, out=folder)
        times = result.plan["start_at"].to_pylist()
        assert times == first.plan["start_at"].to_pylist()[-len(times) :]
        assert (result.feasible, result.objective) == (True, 6 * len(result.units) + 40)
        for plan in (folder, folder / "plan.csv", folder / "plan.xlsx", result):
            assert hotroll.check(export(left, rules), plan).objective == result.objective
        assert hotroll.report(folder).summary == result.summary
    assert (units_of(result), result.summary["format_version"]) == ({3: C}, 2)


def test_one_folder_serves_round_after_round(tmp_path):
    morning(out=tmp_path)
    for left in (B[1:] + C, C[1:]):
        result = replan(left, tmp_path, keep_slabs=9, out=tmp_path, overwrite=True)
    assert units_of(replan(C[1:], tmp_path, keep_slabs=9, out=tmp_path, resume=True)) == units_of(result) == {3: C}


def test_a_run_folder_that_is_solved_again_keeps_what_was_rolled(tmp_path):
    replan(B[2:] + C, morning(), keep_units=2, out=tmp_path)
    assert units_of(hotroll.solve(hotroll.Problem(tmp_path), **QUICK)) == {2: B, 3: C}


def test_a_plan_file_in_its_run_folder_has_that_folders_slabs(tmp_path):
    morning(out=tmp_path / "run")
    assert units_of(replan(B[1:] + C, tmp_path / "run/plan.csv", keep_slabs=4)) == {2: B, 3: C}
    with pytest.raises(hotroll.InputError, match=r"unit 2 of the start opens with b1, .* run folder"):
        replan(B[1:] + C, shutil.copy(tmp_path / "run/plan.csv", tmp_path), keep_slabs=4)


def test_without_a_run_folder_a_unit_that_is_wholly_gone_is_rolled_but_takes_no_time(caplog):
    rules = RULES | CLOCK | {"plan_total": [{"max": 99}]}
    noon = replan(B + C, [A, B, C], rules, keep_units=2)
    assert (units_of(noon), noon.plan["start_at"][0].as_py()) == ({2: B, 3: C}, CLOCK["clock"]["start"])
    assert "before unit 2, so clock.start is taken as" in caplog.text
    assert "count towards no plan_total" in caplog.text
    assert replan(C, noon, rules, keep_slabs=4).plan["start_at"][0].as_py() == datetime(2024, 1, 1, 6, 14)
    assert units_of(replan(C, noon.plan, keep_slabs=4)) == {3: C}


def test_a_start_that_is_all_rolled_is_followed_by_the_next_unit(caplog):
    assert units_of(replan(["n1", "n2"], morning({}), {}, keep_slabs=9)) == {4: ["n1", "n2"]}
    assert "all of that counts as rolled" in caplog.text


def test_a_rolled_slab_that_is_back_is_planned_anew_with_a_warning(caplog):
    result = replan(["a1", *C], replan(B + C, morning({}), {}, keep_units=3), {}, keep_units=2)
    assert (units_of(result), result.summary["start"]["inserted"]) == ({3: C, 4: ["a1"]}, ["a1"])
    assert "has a1 again" in caplog.text


def test_a_plan_that_moves_a_rolled_slab_or_adds_a_unit_is_not_feasible(tmp_path):
    replan(B[2:] + C, morning(), keep_units=2, out=tmp_path)
    for units, rule in (([2, 3, 2, 2, 3, 3, 3, 3], "each_slab_once"), ([2, 2, 2, 2, 3, 3, 4, 4], "unit_count")):
        pyarrow.csv.write_csv(pa.table({"unit": units, "slab_id": B + C}), tmp_path / "edited.csv")
        assert hotroll.check(export(B[2:] + C), tmp_path / "edited.csv").summary["breaches"] == {rule: 1}


@pytest.mark.parametrize("opening", [[], ["b2", "b1"], ["b3", "b1", "b2"]])
def test_an_edited_start_cannot_undo_what_was_rolled(tmp_path, opening):
    replan(B[2:] + C, morning(), keep_units=2, out=tmp_path)
    unit = list(dict.fromkeys(opening + B[2:]))
    pyarrow.csv.write_csv(pa.table({"unit": [2] * len(unit) + [3] * 4, "slab_id": unit + C}), tmp_path / "edited.csv")
    with pytest.raises(hotroll.InputError, match="unit 2 must open with b1, b2, as it was rolled"):
        replan(B[2:] + C, tmp_path / "edited.csv", keep_slabs=1)


def test_rolled_slabs_are_read_again_for_a_rule_that_is_new():
    rules = RULES | {"unit_total": [{"column": "weight_t", "max": 70}], "soft": {"unit_total": 100}}
    assert replan(C[2:], morning(), rules, keep_units=3).objective == 106
    lacking = export(C[2:], RULES | {"unit_total": [{"column": "tonnes", "max": 70}]}, tonnes=20)
    with pytest.raises(hotroll.InputError, match=r"rolled slabs in the run folder lack .*tonnes"):
        hotroll.solve(lacking, start=morning(), keep_units=3, **QUICK)
    with pytest.raises(hotroll.InputError, match="lack coiling_temp_c"):
        hotroll.solve(export(C[2:], coiling_temp_c=600), start=morning(), keep_units=3, **QUICK)


def test_a_clock_that_is_set_anew_gets_a_warning(caplog):
    later = RULES | {"clock": CLOCK["clock"] | {"start": datetime(2024, 1, 1, 7)}}
    replan(B + C, morning(RULES | CLOCK), later, keep_units=3)
    assert "still count from it, so unit 2 begins at 2024-01-01 07:14:00" in caplog.text


def test_windows_the_bound_and_a_baseline_go_by_the_units_own_numbers():
    late = export(B + C, earliest_unit=2, latest_unit=3)
    result = hotroll.solve(late, start=morning(), keep_slabs=0, baseline=morning(), bound=True, **QUICK)
    assert (result.feasible, result.summary["bound"]["value"], result.objective) == (True, 12, 12)
    assert result.summary["baseline"]["feasible"]
    with pytest.raises(hotroll.InputError, match=r"(?s)unit 2 is called unit 1.*unit_window"):
        hotroll.solve(export(B + C, latest_unit=1), start=morning(), keep_slabs=0, **QUICK)


def test_advice_counts_the_rolled_units():
    rules = {"units": {"count": 2}, "body": {"max_width_drop_mm": 50}}
    result = replan(B + C, [A, B + C], rules, keep_units=1)
    assert "Raise units.count from 2 to 3." in [remedy["message"] for remedy in result.summary["advice"]["remedies"]]


@pytest.mark.parametrize("again", [True, False], ids=["the same command", "no start"])
def test_a_resumed_run_knows_what_was_rolled_and_what_has_changed(tmp_path, again):
    def interrupt(progress):
        if progress.phase == "searching":
            raise KeyboardInterrupt

    left, rules = [*B[1:], *C[:3], "n2"], {"units": {"count": 2}}
    start = {"start": morning(), "keep_slabs": 2}
    longer = QUICK | {"generations": 40, "out": tmp_path}
    first = hotroll.solve(export(left, rules), on_progress=interrupt, **start, **longer)
    resumed = hotroll.solve(export(left, rules), resume=True, **(start if again else {}), **longer)
    assert (first.summary["stopped_by"], resumed.summary["stopped_by"]) == ("interrupt", "generations")
    assert units_of(resumed) == {2: [*B, "n2"], 3: C[:3]}
    assert resumed.summary["start"] == first.summary["start"]
    with pytest.raises(hotroll.InputError, match="has changed since its checkpoint"):
        hotroll.solve(export(left[1:], rules), resume=True, **longer)


def test_every_file_marks_what_is_new_moved_and_gone(tmp_path, monkeypatch):
    monkeypatch.setattr(Start, "no_worse", lambda *_: Plan.of([range(4), [4, 5, 11, 6, 7], [8, 9, 10]]))
    result = replan([*A, *B, *C[1:], "n1"], [A, B[:3], ["b4", *C]], out=tmp_path)
    changes = [["b4", "moved", 3, 2], ["c1", "gone", 3, None], ["n1", "new", None, 2]]
    for read, suffix in ((pyarrow.csv.read_csv, "csv"), (pq.read_table, "parquet")):
        assert [list(row.values()) for row in read(tmp_path / f"plan_changes.{suffix}").to_pylist()] == changes
        rows = [row for row in read(tmp_path / f"plan.{suffix}").to_pylist() if row["plan_change"]]
        assert [(row["plan_change"], row["previous_unit"]) for row in rows] == [("new", None), ("moved", 3)]
    counts = result.units.select(["new_slabs", "moved_slabs", "gone_slabs"]).to_pydict()
    assert list(counts.values()) == [[0, 1, 0], [0, 1, 0], [0, 0, 1]]
    facts = json.loads((tmp_path / "summary.json").read_text())["start"]
    assert (facts["inserted"], facts["moved"], facts["dropped"]) == (["n1"], ["b4"], ["c1"])
    assert hotroll.check(hotroll.Problem(tmp_path / "plan.csv")).plan.column_names == morning().plan.column_names
