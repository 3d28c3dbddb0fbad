from decimal import Decimal

import pytest

from hotroll.model.holds import Holds, moved
from hotroll.model.plan import Plan

START = Plan.of([[0, 1], [2, 3, 4], [5, 6]], first=4)  # slab 7 is in the yard
HOLDS = Holds(1, 2, locked=frozenset({4, 7}), locked_units=frozenset({6}))


@pytest.mark.parametrize(
    ("units", "broken"),
    [
        ([[0, 1], [2, 3, 8, 4], [5, 6], [9]], []),
        ([[0, 1, 8], [2, 3, 4], [5, 6]], ["a kept unit"]),
        ([[0, 1], [2, 4, 3], [5, 6]], ["the place of a kept slab"]),
        ([[0, 1], [2, 3, 4], [6, 5]], ["a locked unit"]),
        ([[0, 1], [2, 3, 4], [8], [5, 6]], ["a locked unit"]),
        ([[0, 1], [2, 3], [5, 6], [4]], ["the unit of a locked slab"]),
        ([[0, 1], [2, 3, 4, 7], [5, 6]], ["the unit of a locked slab"]),
    ],
)
def test_each_kind_of_hold_is_missed_when_broken(units, broken):
    assert list(HOLDS.broken(START, Plan.of(units, first=4))) == broken


def test_a_move_is_to_another_unit_or_to_the_yard():
    plan = Plan.of([[1, 0, 7], [2, 3, 5], [6]], first=4)
    assert moved(START, plan) == {4: 5, 5: 6}
    assert Holds(move_penalty=Decimal("1.5")).move_cost(START, plan) == 3
