"""A replan's units take the start's numbers wherever that costs nothing."""

import random
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import permutations

import pytest

from hotroll.model.clock import Clock
from hotroll.model.entries import Deadline
from hotroll.model.holds import NO_HOLDS, Holds, moved
from hotroll.model.numbering import numbered_like
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import Rules

SLABS = tuple(Slab(str(i), *map(Decimal, (1500, 3, 2, 500))) for i in range(24))
START, FOUND = Plan.of([[0, 1], [2], [3]]), Plan.of([[3], [0, 1], [2]])


def test_no_order_of_the_units_moves_fewer_slabs():
    draw, pool = random.Random(1), Pool(SLABS, Rules(), "pool")

    def some_plan():
        homes = [draw.randrange(draw.randint(1, 5)) for _ in SLABS]
        return Plan.of([member for member, home in enumerate(homes) if home == unit] for unit in range(5))

    for _ in range(100):
        start, found = some_plan(), some_plan()
        plan = numbered_like(start, pool, found, NO_HOLDS)
        assert (list(plan.units), set(plan.units.values())) == (list(found.units), set(found.units.values()))
        assert len(moved(start, plan)) == min(len(moved(start, Plan.of(p))) for p in permutations(found.units.values()))


@pytest.mark.parametrize("holds", [Holds(keep_slabs=1), Holds(locked=frozenset([0]))], ids=["kept", "locked"])
def test_a_held_unit_keeps_its_number(holds):
    start, found = Plan.of([[0, 1, 2], [3]]), Plan.of([[0, 3], [1, 2]])
    assert numbered_like(start, Pool(SLABS[:4], Rules(), "pool"), found, holds) == found


def test_a_window_holds_its_unit_only_where_it_binds():
    for latest, units in ((3, START), (1, Plan.of([[3], [2], [0, 1]]))):
        slabs = (*SLABS[:3], replace(SLABS[3], latest_unit=latest))
        assert numbered_like(START, Pool(slabs, Rules(), "pool"), FOUND, NO_HOLDS) == units


def test_an_order_that_the_clock_asks_for_stays():
    rules = Rules(clock=Clock(datetime(2024, 1, 1, 6), slab_seconds=Decimal(60)), deadline=(Deadline(column="due"),))
    for minute, units in ((59, START), (1, FOUND)):
        slabs = (*SLABS[:3], replace(SLABS[3], times={"due": datetime(2024, 1, 1, 6, minute)}))
        assert numbered_like(START, Pool(slabs, rules, "pool"), FOUND, NO_HOLDS) == units
