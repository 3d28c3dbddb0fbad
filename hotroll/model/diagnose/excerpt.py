"""A large plan's broken units and a few others, as a pool of their own that is quick to search."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection
from dataclasses import replace

from hotroll.model.diagnose.pool import pool_obstacles
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab

_SPARE_SLABS = 1000  # in sound units, for the broken ones to trade with
_YARD_SLABS = 300


class Excerpt:
    """Of a small plan it is the whole. Its units are numbered from 1, and its slabs' windows to match."""

    def __init__(self, pool: Pool, plan: Plan, broken: Collection[int], keep: int, spare: int) -> None:
        self._whole, self._numbers = plan, _chosen_units(plan, broken, keep, spare)
        rolled = {member for unit in plan.units.values() for member in unit}
        yard = [index for index in range(pool.size) if index not in rolled]
        yard.sort(key=lambda index: pool.slabs[index].skip_penalty is not None)
        required = sum(pool.slabs[index].skip_penalty is None for index in yard) if is_divisible(pool) else len(yard)
        self._members = sorted([*(m for n in self._numbers for m in plan.units[n]), *yard[: required + _YARD_SLABS]])

        rules, places = pool.rules, {member: place for place, member in enumerate(self._members)}
        if rules.units.count is not None:
            count = max(1, rules.units.count - len(plan.units) + len(self._numbers))
            rules = replace(rules, units=replace(rules.units, count=count))
        self.pool = Pool(tuple(self._renumbered(pool.slabs[member]) for member in self._members), rules, pool.name)
        self.plan = Plan.of([places[member] for member in plan.units[number]] for number in self._numbers)
        self.keep = bisect_right(self._numbers, keep)

    def put_back(self, plan: Plan) -> Plan:
        """The whole plan, with the units of `plan` in place of the excerpt's; any more go at the end."""
        units = [tuple(self._members[place] for place in unit) for unit in plan.units.values()]
        whole = self._whole.units | dict.fromkeys(self._numbers, ()) | dict(zip(self._numbers, units, strict=False))
        return Plan.of([*whole.values(), *units[len(self._numbers) :]])

    def _renumbered(self, slab: Slab) -> Slab:
        numbers, last = self._numbers, len(self._whole.units)
        first, end = slab.earliest_unit, slab.latest_unit
        return replace(
            slab,
            earliest_unit=None if first is None else bisect_left(numbers, first) + max(1, first - last),
            latest_unit=None if end is None else bisect_right(numbers, end) + max(0, end - last),
        )


def is_divisible(pool: Pool) -> bool:
    """Under a clock or a total of several units, no unit can be judged without the others."""
    return not (pool.rules.clock or pool.rules.plan_total)


def excerpt_of(pool: Pool, plan: Plan, broken: Collection[int], keep: int) -> Excerpt:
    """One that is large enough not to be impossible by arithmetic, which would blame a rule for its own size."""
    spare = _SPARE_SLABS if is_divisible(pool) else pool.size
    while True:
        excerpt = Excerpt(pool, plan, broken, keep, spare)
        if spare >= pool.size or not any(pool_obstacles(excerpt.pool)):
            return excerpt
        spare *= 4


def _chosen_units(plan: Plan, broken: Collection[int], keep: int, room: int) -> list[int]:
    """The broken units and the sound ones nearest to them. Kept units cannot trade, so they come last."""
    chosen, marks = set(broken), sorted(broken) or [len(plan.units)]

    def remoteness(number: int) -> tuple[bool, int]:
        place = bisect_left(marks, number)
        return number <= keep, min(abs(number - mark) for mark in marks[max(0, place - 1) : place + 1])

    for number in sorted((number for number in plan.units if number not in chosen), key=remoteness):
        if room <= 0:
            break
        chosen.add(number)
        room -= len(plan.units[number])
    return sorted(chosen)
