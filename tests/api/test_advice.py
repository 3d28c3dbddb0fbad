"""Where no plan keeps the rules, `solve` says which change gives one."""

import copy
import json
import signal
from dataclasses import replace

import openpyxl
import pyarrow as pa
import pytest

import hotroll
from hotroll._api import advice as searches
from hotroll.cli import main
from hotroll.model.plan import Plan
from hotroll.runtime.run import search

GAP = [1600, 1590, 1580, 1100, 1090, 1080]
ONE = {"count": 1}


def table(width_mm, **columns):
    size = len(width_mm)
    usual = {"thickness_mm": [3] * size, "hardness": [2] * size, "length_m": [600] * size}
    return {"slab_id": [f"S{i}" for i in range(size)], "width_mm": width_mm, **usual, **columns}


def solve(slabs, rules, **settings):
    problem = hotroll.Problem(pa.table(slabs), rules=rules)
    return hotroll.solve(problem, **{"backend": "threads", "islands": 1, "generations": 10, **settings})


def values(remedy):
    return {change["key"]: change["to"] for change in remedy["changes"]}


def followed(slabs, rules, remedy):
    """The table and the rules as a planner would edit them."""
    slabs, rules = copy.deepcopy((slabs, rules))
    for change in remedy["changes"]:
        section, _, name = change["key"].partition(".")
        entries, _, place = section.rstrip("]").partition("[")
        if "slab" in change:
            slabs[section][slabs["slab_id"].index(change["slab"])] = change["to"]
        elif place:
            rules[entries][int(place) - 1] |= {name: change["to"]} | ({"penalty": 50} if name == "ban" else {})
        else:
            rules.setdefault(section, {})[name] = change["to"]
    return slabs, rules


def body(**limits):
    return {"units": ONE, "body": limits}


def warm_up(**limits):
    return {"units": ONE, "warm_up": {"min_slabs": 2, **limits}}


WIDTH_GAP = table(GAP), body(max_width_drop_mm=200)
FALLING = [1500, 1490, 1480, 1470]
GRADES = table(FALLING, grade=list("AABB"))
BAN = {"column": "grade", "from": "A", "to": "B", "ban": True}
UNEVEN = [500, 500, 500, 1100]

# slabs, rules, and a remedy that must be among those given
CASES = {
    "width_gap": (*WIDTH_GAP, {"body.max_width_drop_mm": 480}),
    "two width gaps, of which a second unit takes the larger": (
        table([1900, 1890, 1300, 1290, 979.5, 970]),
        {"units": {"count": 2}, "body": {"max_width_drop_mm": 100}},
        {"body.max_width_drop_mm": 310.5},
    ),
    "thickness gap": (
        table([1200] * 5, thickness_mm=[2, 6, 2.2, 5.7, 3.5]),
        body(max_thickness_jump_mm=1),
        {"body.max_thickness_jump_mm": 2.2},
    ),
    "hardness": (table([1200] * 4, hardness=[1, 7, 2, 6]), body(max_hardness_jump=1), {"body.max_hardness_jump": 4}),
    "temperature": (
        table(FALLING, coiling_temp_c=[600, 610, 680, 685]),
        body(max_temp_jump_c=30),
        {"body.max_temp_jump_c": 70},
    ),
    "reversals": (
        table(FALLING, thickness_mm=[3, 4, 3, 4]),
        body(max_thickness_reversals=0),
        {"body.max_thickness_reversals": 2},
    ),
    "run of one width": (
        table([1202, 1201, 1200]),
        {"units": ONE, "same_width": {"tolerance_mm": 2, "max_length_m": 1500}},
        {"same_width.max_length_m": 1800},
    ),
    "warm-up width": (table([1000, 1100, 1500]), warm_up(max_width_step_mm=150), {"warm_up.max_width_step_mm": 400}),
    "warm-up thickness": (
        table([1000, 1100, 1200], thickness_mm=[3, 5, 5]),
        warm_up(max_thickness_jump_mm=1),
        {"warm_up.max_thickness_jump_mm": 2},
    ),
    "longest unit": (
        table([1200] * 4, length_m=UNEVEN),
        {"units": {"count": 2, "max_length_m": 1300}},
        {"units.max_length_m": 1500},
    ),
    "shortest unit": (
        table([1200] * 4, length_m=UNEVEN),
        {"units": {"count": 2, "min_length_m": 1300}},
        {"units.min_length_m": 1100},
    ),
    "total": (
        table([1200] * 4, weight_t=[10, 10, 10, 22]),
        {"units": {"count": 2}, "unit_total": [{"column": "weight_t", "max": 26}]},
        {"unit_total[1].max": 30},
    ),
    "count": (*WIDTH_GAP, {"units.count": 2}),
    "triple change": (
        table([1500, 1400], thickness_mm=[4, 3], hardness=[2, 3]),
        {"units": ONE},
        {"soft.triple_change": 1000},
    ),
    "ban": (GRADES, {"units": ONE, "transition": [BAN]}, {"transition[1].ban": False}),
    "position": (table(FALLING, latest_start_m=[None, None, 600, None]), {"units": ONE}, {"latest_start_m": 1200}),
    "unit window": (
        table(GAP, latest_unit=[1, 1, 1, 1, None, None]),
        {"units": {"count": 2}, "body": {"max_width_drop_mm": 200}},
        {"latest_unit": 2},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_least_change_is_named_and_every_remedy_gives_a_plan(case, tmp_path):
    slabs, rules, expected = CASES[case]
    result = solve(slabs, rules, out=tmp_path)
    advice = result.summary["advice"]
    assert (result.feasible, advice["finding"]) == (False, "change_rules")
    assert expected in map(values, advice["remedies"])
    for remedy in advice["remedies"]:
        assert solve(*followed(slabs, rules, remedy)).feasible, remedy
    edited, relaxed = followed(slabs, rules, advice["remedies"][0])
    assert hotroll.check(hotroll.Problem(pa.table(edited), rules=relaxed), tmp_path / "advised_plan.parquet").feasible


def test_two_rules_are_named_where_no_single_one_is_enough():
    slabs = table([1200] * 4, thickness_mm=[2, 2, 5, 5], hardness=[1, 1, 6, 6], latest_unit=[1] * 4)
    rules = body(max_thickness_jump_mm=1, max_hardness_jump=1, max_width_drop_mm=10)
    advice = solve(slabs, rules).summary["advice"]
    assert "no single change" in advice["message"]
    assert values(advice["remedies"][0]) == {"body.max_hardness_jump": 5, "body.max_thickness_jump_mm": 3}


def test_it_says_so_when_nothing_is_found():
    differing = {"thickness_mm": [2, 5], "hardness": [1, 6], "coiling_temp_c": [500, 600], "latest_unit": [1, 1]}
    slabs = table([1200, 1200], **differing, grade=["A", "B"])
    rules = body(max_thickness_jump_mm=1, max_hardness_jump=1, max_temp_jump_c=10)
    rules |= {"units": ONE | {"min_slabs": 2, "min_length_m": 1200}, "transition": [{"column": "grade", "ban": True}]}
    advice = solve(slabs, rules).summary["advice"]
    assert (advice["finding"], advice["remedies"]) == ("nothing_found", [])


def end_the_search_with_breaches(monkeypatch, **details):
    def failing(*args, **options):
        outcome = search(*args, **options)
        return replace(outcome, plan=Plan.of([[3, 2, 1, 0]]), details=outcome.details | details)

    monkeypatch.setattr("hotroll.runtime.run.search", failing)


@pytest.mark.parametrize("settings", [{}, {"bound": True}, {"start": [["S3", "S2"]]}])
def test_a_plan_that_keeps_the_unchanged_rules_becomes_the_result(monkeypatch, tmp_path, settings):
    assert "advice" not in solve(table(FALLING), {"units": ONE}).summary
    end_the_search_with_breaches(monkeypatch)
    result = solve(table(FALLING), {"units": ONE}, out=tmp_path, **settings)
    advice = result.summary["advice"]
    assert (advice["finding"], advice["remedies"], advice["searches"]) == ("search_longer", [], 1)
    assert (result.feasible, result.sequences) == (True, [["S0", "S1", "S2", "S3"]])
    assert (hotroll.load(tmp_path).sequences, hotroll.load(tmp_path).summary) == (result.sequences, result.summary)
    assert hotroll.check(hotroll.Problem(tmp_path / "plan.csv")).sequences == result.sequences
    assert "advised_plan.parquet" not in result.files
    assert "stands in the way" not in (tmp_path / "report.html").read_text("utf-8")
    assert solve(table(FALLING), {"units": ONE}, out=tmp_path, resume=True).sequences == result.sequences


def test_the_result_of_a_papers_algorithm_stays_its_own(monkeypatch, tmp_path):
    end_the_search_with_breaches(monkeypatch, options={"algorithm": "hdaic"})
    result = solve(table(FALLING), {"units": ONE}, out=tmp_path)
    assert (result.feasible, result.summary["advice"]["finding"]) == (False, "search_longer")
    assert hotroll.check(hotroll.Problem(pa.table(table(FALLING))), result.files["advised_plan.parquet"]).feasible


def test_a_refusal_gives_only_advice_that_was_checked():
    """By length two units would do, but the widths need three."""
    slabs = table([1900, 1890, 1400, 1390, 900, 890])
    with pytest.raises(hotroll.InputError, match=r"Raise units\.count from 1 to 3") as refusal:
        solve(slabs, {"units": {"count": 1, "max_length_m": 2000}, "body": {"max_width_drop_mm": 100}})
    assert str(refusal.value).count("Raise") == 1


def test_the_advice_is_repeatable_and_is_shown_everywhere(tmp_path, capsys):
    rows = [f"S{i},{width},3,2,600\n" for i, width in enumerate(GAP)]
    (slabs := tmp_path / "slabs.csv").write_text("slab_id,width_mm,thickness_mm,hardness,length_m\n" + "".join(rows))
    (rules := tmp_path / "rules.toml").write_text("[units]\ncount=1\n[body]\nmax_width_drop_mm=200\n")
    out, words = tmp_path / "run", "Raise body.max_width_drop_mm from 200 to 480."
    flags = ["--backend", "threads", "--islands", "1", "--generations", "10"]
    assert main(["solve", str(slabs), "--rules", str(rules), "--out", str(out), *flags]) == 1
    shown = capsys.readouterr().out
    assert words in shown
    assert "tolerance" not in shown
    assert f"--start {out / 'advised_plan.parquet'}" in shown
    stored = json.loads((out / "summary.json").read_text("utf-8"))["advice"]
    assert stored == solve(*WIDTH_GAP).summary["advice"]
    assert stored["remedies"][0]["changes"] == [{"key": "body.max_width_drop_mm", "from": 200, "to": 480}]
    hotroll.report(out)
    assert words in (out / "report.html").read_text("utf-8")
    assert any(words in row for row in openpyxl.load_workbook(out / "plan.xlsx")["Summary"].values)


@pytest.mark.parametrize("mishap", [lambda: signal.raise_signal(signal.SIGINT), lambda: 1 / 0])
def test_the_plan_is_saved_first_and_outlives_an_interrupt_or_a_fault(tmp_path, monkeypatch, caplog, mishap):
    saved = []

    def failing(*args, **options):
        saved.append(hotroll.load(tmp_path).sequences)
        mishap()

    monkeypatch.setattr(searches, "search", failing)
    result = solve(*WIDTH_GAP, out=tmp_path)
    assert saved == [result.sequences]
    assert "advice" not in hotroll.load(tmp_path).summary
    assert "report.html" in result.files
    assert "so none is given" in caplog.text


def test_the_advised_plan_starts_the_next_run_and_goes_with_its_folder(tmp_path):
    assert "advice" in solve(*WIDTH_GAP, out=tmp_path, bound=True).summary
    start = tmp_path / "advised_plan.parquet"
    assert solve(table(GAP), body(max_width_drop_mm=480), start=start, out=tmp_path, overwrite=True).feasible
    assert not start.exists()


def test_a_large_plan_is_mended_around_its_broken_unit(monkeypatch):
    sizes = []

    def watched(pool, *args, **options):
        sizes.append(pool.size)
        return search(pool, *args, **options)

    monkeypatch.setattr(searches, "search", watched)
    pins = [1 + index // 100 for index in range(3000)]
    slabs = table([1200] * 1550 + [700] * 1450, earliest_unit=pins, latest_unit=pins)
    advice = solve(slabs, {"units": {"count": 30}, "body": {"max_width_drop_mm": 200}}).summary["advice"]
    assert values(advice["remedies"][0]) == {"body.max_width_drop_mm": 500}
    assert max(sizes) < 1500


def test_no_advice_is_sought_after_an_interrupt():
    def stop(progress):
        if progress.phase == "searching":
            raise KeyboardInterrupt

    summary = solve(*WIDTH_GAP, generations=10**6, on_progress=stop).summary
    assert (summary["stopped_by"], summary["feasible"], "advice" in summary) == ("interrupt", False, False)


def test_the_searches_stop_at_their_budget(monkeypatch):
    monkeypatch.setattr(searches, "_LEAST_GENERATIONS", 4)
    advice = solve(*WIDTH_GAP).summary["advice"]
    assert (advice["searches"], advice["cut_short"]) == (1, True)
    assert "too few to try everything" in advice["message"]


def test_no_search_is_made_where_the_broken_units_are_too_large_for_the_budget(monkeypatch):
    monkeypatch.setattr(searches, "_SLABS_PER_GENERATION", 0.01)
    advice = solve(*WIDTH_GAP).summary["advice"]
    assert (advice["finding"], advice["searches"]) == ("nothing_found", 0)
    assert "Search for longer" in advice["message"]


CLOCK = {"start": "2030-01-07 06:00", "slab_seconds": 60}
STEPS = [1300, 1290, 1280]


@pytest.mark.parametrize(
    ("slabs", "rules", "message"),
    [
        (
            table(STEPS),
            {"zone": [{"name": "narrow first", "where": {"width_mm": 1280}, "to_m": 700}]},
            'Raise zone[1].to_m ("narrow first") from 700 to 1200.',
        ),
        (
            table(STEPS, due_at=["", "", "2030-01-07 06:01"]),
            {"clock": CLOCK, "deadline": [{"name": "due date", "column": "due_at"}]},
            'Allow deadline[1] "due date" at a price, such as deadline[1].penalty = 1000.',
        ),
    ],
)
def test_the_entry_in_the_way_is_named_and_its_remedy_works(slabs, rules, message):
    rules = {"units": ONE, **rules}
    remedy = solve(slabs, rules).summary["advice"]["remedies"][0]
    assert remedy["message"] == message
    assert solve(*followed(slabs, rules, remedy)).feasible


def test_a_slab_that_arrives_after_the_plan_ends_is_refused_with_advice():
    slabs = table(STEPS, available_at=["", "2030-01-08 06:00", ""])
    with pytest.raises(hotroll.InputError, match=r"(?s)not_available.*S1 \(2030-01-08 06:00:00\).*soft.not_available"):
        solve(slabs, {"units": ONE, "clock": CLOCK})
