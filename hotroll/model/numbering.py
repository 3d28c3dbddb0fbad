"""Numbering a replan's units as its start did, where nothing turns on their order."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from hotroll.model.check import check
from hotroll.model.holds import Holds, moved
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool


def numbered_like(start: Plan, pool: Pool, plan: Plan, holds: Holds) -> Plan:
    """The units of `plan` in the order that moves the fewest slabs, unless the checker can tell that from theirs."""
    held = {*holds.kept(start), *holds.locked_units}
    free = [number for number, unit in plan.units.items() if number not in held and holds.locked.isdisjoint(unit)]
    homes, verdict = start.homes(), None
    for numbers in (free, [number for number in free if not _has_a_window(pool, plan.units[number])]):
        counts = [Counter(map(homes.get, plan.units[number])) for number in numbers]
        units = _best_matching([[count[number] for count in counts] for number in numbers])
        other = Plan(plan.units | {number: plan.units[numbers[i]] for number, i in zip(numbers, units, strict=True)})
        if len(moved(start, other)) >= len(moved(start, plan)):
            break
        verdict = verdict or _verdict(pool, plan)
        if _verdict(pool, other) == verdict:
            return other
    return plan


def _has_a_window(pool: Pool, unit: Sequence[int]) -> bool:
    return any(pool.slabs[m].earliest_unit is not None or pool.slabs[m].latest_unit is not None for m in unit)


def _verdict(pool: Pool, plan: Plan) -> tuple[Decimal, Counter[object]]:
    score = check(pool, plan)
    return score.objective, Counter((each.rule, each.entry, each.slabs, each.value) for each in score.breaches)


def _best_matching(gains: Sequence[Sequence[int]]) -> list[int]:
    """A column of its own for each row, for the most gain in all: the Hungarian method, by shortest paths."""
    size = len(gains)
    slack = -np.array(gains, float).reshape(size, size)
    owner, column_of = np.full(size, -1), np.full(size, -1)
    row_price, column_price = np.zeros(size), np.zeros(size)
    for first in range(size):
        distance, via, reached = np.full(size, np.inf), np.zeros(size, int), np.zeros(size, bool)
        row, least = first, 0.0
        while row >= 0:
            through = least + slack[row] - row_price[row] - column_price
            nearer = ~reached & (through < distance)
            distance[nearer], via[nearer] = through[nearer], row
            # Gains are whole, so the half only settles a tie, for a column that ends the path.
            column = int(np.where(reached, np.inf, distance + 0.5 * (owner >= 0)).argmin())
            reached[column], least, row = True, distance[column], owner[column]
        taken = reached & (owner >= 0)
        row_price[first] += least
        row_price[owner[taken]] += least - distance[taken]
        column_price[reached] -= least - distance[reached]
        while column >= 0:
            row = owner[column] = via[column]
            column_of[row], column = column, column_of[row]
    return column_of.tolist()
