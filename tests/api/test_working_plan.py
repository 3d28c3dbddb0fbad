import json
import random

import pytest

import hotroll
from hotroll import InputError, WorkingPlan
from tests.api.shifts import export

A, B = ["a1", "a2", "a3", "a4"], ["b1", "b2", "b3", "b4"]


@pytest.fixture
def plan(pool):
    return WorkingPlan(hotroll.check(pool, [A, B]))


def units(plan):
    return plan.state["units"]


def rank(verdict):
    return verdict["hard"], verdict["objective"]


def test_an_edit_gives_a_new_plan_and_leaves_the_old(plan, pool):
    assert units(plan.move(["a4", "a1"], 2, "b2")) == [["a2", "a3"], ["b1", "a4", "a1", "b2", "b3", "b4"]]
    assert units(plan.move(["a1"], 1)) == [["a2", "a3", "a4", "a1"], B]
    assert units(plan.move(["b4"], 3)) == [A, B[:3], ["b4"]]
    assert units(plan.move(A, None)) == [B]
    assert units(plan.move_unit(2, 1)) == [B, A]
    assert plan.result().sequences == [A, B]
    assert plan.view() == {"feasible": True, "objective": 12, "penalty": 12, "hard": 0, "priced": 0}
    assert units(WorkingPlan(pool)) == []


def test_locks_follow_their_unit_and_come_back_from_a_state(plan):
    locked = plan.lock(units=[2], slabs=["b1"]).move(A, None)
    assert locked.state == {"units": [B], "locked": ["b1"], "locked_units": [1], "keep_slabs": 0}
    assert plan.restore(json.loads(json.dumps(locked.state))).state == locked.state
    assert units(plan.lock(slabs=["a1"]).move(["a1"], 1)) == [["a2", "a3", "a4", "a1"], B]
    assert units(plan.lock(keep_slabs=4).move(["b1"], 1)) == [[*A, "b1"], B[1:]]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda plan: plan.move(["zz"], 1), "has no slab zz"),
        (lambda plan: plan.move("a1", 1), "a list of slab ids"),
        (lambda plan: plan.move([], 1), "one or more"),
        (lambda plan: plan.move(["a1"], 4), "no unit 4; a new one would be unit 3"),
        (lambda plan: plan.move(["a1"], 2, "a2"), "a slab that stays in unit 2"),
        (lambda plan: plan.lock(slabs=["a1"]).move(["a1"], None), "a1 is locked"),
        (lambda plan: plan.lock(units=[1]).move(["a1"], 1), "unit 1, which is locked"),
        (lambda plan: plan.lock(units=[1]).move(["b1"], 1), "unit 1 is locked"),
        (lambda plan: plan.lock(units=[1]).move_unit(2, 1), "unit 1 is locked"),
        (lambda plan: plan.lock(keep_slabs=2).move(["a2"], 2), "a2 is kept"),
        (lambda plan: plan.lock(keep_slabs=2).move(["b1"], 1, "a2"), "kept at that place"),
        (lambda plan: plan.lock(keep_slabs=5).move(["b4"], 1), "kept at that place"),
        (lambda plan: plan.lock(keep_slabs=9), "only 8 slabs"),
        (lambda plan: plan.move(["a1"], None).lock(slabs=["a1"]), "must be rolled"),
        (lambda plan: plan.restore(plan.state | {"units": [A, A]}), "repeats a slab"),
        (lambda plan: plan.restore({}), "`state`"),
        (lambda plan: WorkingPlan(hotroll.Problem.from_matrix([[0, 1], [1, 0]])), "is a routing problem"),
    ],
)
def test_an_edit_that_cannot_be_made_is_explained(plan, edit, message):
    with pytest.raises(InputError, match=message):
        edit(plan)


def test_after_any_moves_the_verdict_is_that_of_check():
    problem = hotroll.generate(60, seed=3, units=4, windows=True, optional=0.2, plant_rules=True)
    plan, draw = WorkingPlan(problem), random.Random(0)
    ids = plan.view("slabs")["columns"]["slab_id"]
    for _ in range(25):
        slabs, unit = draw.sample(ids, draw.randint(1, 9)), draw.randint(0, len(units(plan)) + 1)
        staying = [slab for slab in [[], *units(plan), []][unit] if slab not in slabs]
        plan = plan.move(slabs, unit or None, draw.choice([*staying, None]))
        plan = plan.move_unit(1, draw.randint(1, len(units(plan))))
        result, view = hotroll.check(problem, units(plan)), plan.view("plan")
        assert view["verdict"]["objective"] == result.objective
        assert [breach["message"] for breach in view["breaches"]] == [breach.message for breach in result.breaches]
        assert [step for unit in view["units"] for step in unit["steps"]] == result.plan["penalty"].to_pylist()


def test_the_first_place_is_the_best_of_all_in_a_small_pool():
    plan = WorkingPlan(hotroll.generate(36, seed=4, units=3, windows=True, optional=0.3, plant_rules=True))
    for slabs in ([units(plan)[0][1]], [units(plan)[1][-1]], units(plan)[2][5:7]):
        gaps = [(n, before) for n, unit in enumerate(units(plan), 1) for before in [*unit, None] if before not in slabs]
        others = [other for gap in [*gaps, (None, None)] if units(other := plan.move(slabs, *gap)) != units(plan)]
        places = plan.places(slabs)
        assert rank(places[0]) == min(rank(other.view()) for other in others)
        for place in places:
            moved = plan.move(slabs, place["unit"], place["before"])
            assert rank(place) == rank(moved.view())
            assert place["unit"] is None or units(moved)[place["unit"] - 1][place["position"] - 1] == slabs[0]


def test_places_respect_locks(plan):
    def found(plan, unit=None):
        return {(place["unit"], place["position"]) for place in plan.places(["b4"], unit)}

    assert found(plan.lock(units=[1])) == found(plan.lock(slabs=["b4"])) == found(plan, 2) == {(2, 1), (2, 2), (2, 3)}
    assert found(plan.lock(keep_slabs=6)) == {(2, 3)}


def test_solving_leaves_what_is_locked_or_kept(plan):
    def solved(plan, **settings):
        return units(plan.solve(generations=20, backend="threads", islands=1, **settings))

    spoilt = plan.move(["b1"], 1).move(["b4"], 2, "b2")
    assert sorted(solved(spoilt)) == [A, B]
    assert solved(spoilt.lock(units=[1])) == [[*A, "b1"], B[1:]]
    assert solved(spoilt, move_penalty=10_000) == [[*A, "b1"], B[1:]]
    assert solved(spoilt.lock(slabs=["a1", "b1"]))[0][0] == "a1"
    assert "b1" in solved(spoilt.lock(slabs=["a1", "b1"]))[0]
    assert solved(plan.move(["a1"], 1).lock(keep_slabs=1))[0][0] == "a2"


def test_a_solved_plan_records_its_move_penalty_until_it_is_edited(plan, tmp_path):
    def recorded(plan):
        return [plan.result().summary["start"][key] for key in ("move_penalty", "move_cost")]

    solved = plan.move(["b1"], 1).solve(move_penalty=0.5, generations=20, backend="threads", islands=1)
    solved.result().save(tmp_path)
    assert recorded(solved) == recorded(WorkingPlan(hotroll.load(tmp_path))) == [0.5, 0.5]
    assert recorded(solved.move(["a1"], 2)) == [0, 0]


def test_a_run_under_other_rules_scores_as_its_table_does(slabs, tmp_path):
    import pyarrow as pa

    table = pa.table(slabs | {"tons": ["20.5"] * 8, "due": ["2030/1/1 6:05"] * 8})
    hotroll.check(hotroll.Problem(table, rules={}), [A, B], out=tmp_path / "run")
    rules = {
        "unit_total": [{"column": "tons", "max": 80, "rate": 1}],
        "clock": {"start": "2030-01-01 06:00:00", "slab_seconds": 60},
        "deadline": [{"column": "due", "penalty": 100}],
    }
    objective = WorkingPlan(hotroll.load(tmp_path / "run"), rules=rules).view()["objective"]
    assert objective == hotroll.check(hotroll.Problem(table, rules=rules), [A, B]).objective == 1012 + 2 * 2 + 300
    with pytest.raises(InputError, match="open the export"):
        WorkingPlan(hotroll.load(tmp_path / "run"), rules={"columns": {"width_mm": "tons"}})


def test_columns_lists_guesses_sheets_and_samples(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Later")):
        for row in (["Slab", "Width", "Gauge", "Grade", "Weight (t)"], ["01", 1500, 0.12, "SPHC", 20]):
            sheet.append(row)
    book.save(file := tmp_path / "export.xlsx")
    assert hotroll.columns(file) == {"sheets": ["Sheet", "Later"], "headers": [], "fields": []}
    found = hotroll.columns(file, sheet="Later")
    assert found["headers"][3] == {"name": "Grade", "samples": ["SPHC"], "words": ["SPHC"]}
    assert [(field["source"], field["doubtful"]) for field in found["fields"][:6]] == [
        ("Slab", False),
        ("Width", False),
        ({"header": "Gauge", "unit": "in"}, True),
        ({"header": "Grade", "map": {"SPHC": 1}}, True),
        ({"from_weight": "Weight (t)"}, True),
        (None, False),
    ]


def test_a_plan_that_is_mended_on_opening_says_so(caplog):
    plan = hotroll.WorkingPlan(hotroll.check(export(A + B), [A, [*B, "a1"]]))
    assert (plan.state["units"], "repeats a slab" in caplog.text) == ([A[1:], [*B, "a1"]], True)


def test_a_plan_made_on_the_board_is_no_mills_plan():
    problem = export(A, {})
    made = hotroll.WorkingPlan(problem).move(A, 1).result()
    assert "note" not in hotroll.check(problem, [A], baseline=made).summary["baseline"]
