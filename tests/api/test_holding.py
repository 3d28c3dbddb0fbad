"""Kept slabs, locks and the move penalty."""

from dataclasses import replace

import pyarrow as pa
import pytest

import hotroll
from hotroll.model.plan import Plan
from hotroll.runtime import run
from tests.api.shifts import QUICK, A, B, C, export

ASTRAY = [A, [*B, "c1"], C[1:]]  # 250 points dearer than with c1 at the head of unit 3
GAP = pa.table({"unit": [1] * 4 + [3] * 8, "slab_id": A + B + C})


def replan(start=ASTRAY, names=A + B + C, **keywords):
    return hotroll.solve(export(names), start=start, **QUICK | keywords)


@pytest.mark.parametrize("hold", [{"keep_slabs": 9}, {"locked_slabs": ["c1"]}, {"locked_units": [2]}], ids=str)
def test_a_held_slab_stays_where_it_costs_more(hold):
    assert replan().objective == 18
    assert "c1" in replan(**hold).sequences[1]


def test_new_slabs_follow_the_kept_ones():
    result = replan([A, B, C], [*A, *B, *C, "n1"], keep_slabs=7)
    assert (result.feasible, result.sequences[0], result.sequences[1][:3]) == (True, A, B[:3])


@pytest.mark.parametrize(("points", "moved"), [(10.5, ["c1"]), (1000, [])])
def test_the_move_penalty_decides_a_move_but_is_no_part_of_the_objective(points, moved):
    result = replan(move_penalty=points, keep_units=1)
    facts = result.summary["start"]
    assert (facts["moved"], facts["move_cost"]) == (moved, points * len(moved))
    assert result.objective == hotroll.check(export(A + B + C), result.sequences).objective


@pytest.mark.parametrize("hold", [{"keep_slabs": 9}, {"locked_slabs": ["c1"]}, {"locked_units": [2]}], ids=str)
def test_a_plan_that_breaks_a_hold_is_never_given(monkeypatch, caplog, hold):
    search, best = run.search, Plan.of([range(4), range(4, 8), range(8, 12)])
    monkeypatch.setattr(run, "search", lambda *args, **kw: replace(search(*args, **kw), plan=best))
    assert replan(**hold).sequences == ASTRAY
    assert "the search's best plan changed" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None, "keep_slabs": 0}, "`keep_slabs` needs `start`"),
        ({"start": None, "move_penalty": 1}, "`move_penalty` needs `start`"),
        ({"keep_slabs": -1}, "`keep_slabs` must be a whole number"),
        ({"move_penalty": -1}, "`move_penalty` must be from 0"),
        ({"move_penalty": 1e300}, "`move_penalty` must be from 0"),
        ({"move_penalty": 0.0001}, "at most three decimals"),
        ({"move_penalty": "5"}, "`move_penalty` must be a number"),
        ({"move_penalty": 1, "algorithm": "hdaic"}, "hdaic keeps only whole units"),
        ({"locked_slabs": "a1"}, "`locked_slabs` must be a list of slab ids"),
        ({"locked_slabs": ["x"]}, "has no slab x"),
        ({"locked_slabs": ["c1"], "start": [A, B]}, "c1 must be rolled, but is in no unit"),
        ({"locked_units": [4]}, "has no slab of the input in unit 4"),
        ({"locked_units": [4], "start": [A, B, C[:2], C[2:]]}, "is to have only 3 units"),
        ({"locked_units": [1, 2, 3], "start": [A, B, C[1:]]}, "leaves no room for c1"),
        ({"locked_units": [3], "start": GAP}, "no slab of the input in unit 2"),
        ({"keep_slabs": 5, "start": GAP}, "no slab of the input in unit 2"),
        ({"keep_slabs": 1, "start": [A, [*B, "a1"], C]}, "has a1 more than once"),
        ({"keep_slabs": 11, "start": [A, B, C[:2], C[2:]]}, "is to have only 3 units"),
    ],
)
def test_a_hold_that_cannot_be_kept_is_refused(options, message):
    with pytest.raises(hotroll.InputError, match=message):
        replan(**options)


def test_routes_take_only_kept_units():
    with pytest.raises(hotroll.InputError, match="`keep_slabs` is only for slab pools"):
        hotroll.solve(hotroll.Problem.from_matrix([[0, 1], [1, 0]]), start=[[1]], keep_slabs=1, **QUICK)
