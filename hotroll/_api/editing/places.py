"""The best places for some slabs. Gaps are sifted in three rounds, each dearer; the last is the whole checker."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from hotroll._api.editing.arrangement import Arrangement
from hotroll.model.check import step_penalties, warm_up_count
from hotroll.model.check.fault import as_breach
from hotroll.model.check.times import time_faults
from hotroll.model.check.unit import unit_breaches
from hotroll.model.clock import lasting
from hotroll.model.plan import Breach, Score
from hotroll.model.problem import Slab
from hotroll.model.rules import ZERO
from hotroll.model.timetable import Timing, timetable

MOST_PLACES = 8
_PER_UNIT = 2  # of the places listed, unless the other units' break more hard rules
_SLABS_JUDGED = 16_000  # in the second round, over all the units tried: about half a second
_CHECKED = 12  # in the third


class Place(NamedTuple):
    unit: int | None  # None is the yard
    position: int | None
    before: int | None
    score: Score


class _Gap(NamedTuple):
    """Sorts by what the slabs would add there, as far as that is known."""

    hard: int
    cost: Decimal
    unit: int
    row: int
    steps: Decimal  # the part of `cost` that is penalty
    times: tuple[int, Decimal]  # the parts that come from the slabs' own times


def best_places(
    now: Arrangement, slabs: Sequence[int], only: int | None, score: Callable[[Arrangement], Score]
) -> list[Place]:
    """Other than where they are: first by hard breaches, then by objective. `only` is the one unit to look in."""
    now.refuse_leaving(slabs, [] if only is None else [only])
    moving, pool = set(slabs), now.pool
    bound = {now.homes.get(slab) for slab in moving & now.locked}
    rests = {
        number: [member for member in members if member not in moving]
        for number, members in now.plan.units.items()
        if only in (None, number) and bound <= {number} and now.first_gap(number) is not None
    }
    block, timings = [pool.slabs[slab] for slab in slabs], timetable(pool, now.plan)
    effort = _SLABS_JUDGED // max(1, len(rests))
    gaps: list[_Gap] = []
    for number, rest in rests.items():
        starts = dict(zip(now.plan.units[number], timings.get(number, ()), strict=False))
        likely = sorted(_gaps(now, number, rest, slabs, starts))[: max(2, effort // (len(rest) + len(block)))]
        gaps += _judged(now, number, [pool.slabs[member] for member in rest], block, likely)
    places = []
    for gap in _spread(sorted(gaps), _CHECKED):
        before = next(iter(rests[gap.unit][gap.row :]), None)
        places.append(Place(gap.unit, gap.row + 1, before, score(now.moved(slabs, gap.unit, before))))
    may_wait = all(slab.skip_penalty is not None for slab in block)
    if only is None and may_wait and bound <= {None} and moving & now.homes.keys():
        places.append(Place(None, None, None, score(now.moved(slabs, None, None))))
    return sorted(places, key=lambda place: (_added(place.score.breaches)[0], place.score.objective))[:MOST_PLACES]


def _gaps(
    now: Arrangement, number: int, rest: list[int], slabs: Sequence[int], timings: dict[int, Timing]
) -> Iterator[_Gap]:
    """The first round looks at the two new steps, and at the slabs' own times."""
    pool, rules = now.pool, now.pool.rules
    unit, block = [pool.slabs[member] for member in rest], [pool.slabs[slab] for slab in slabs]
    warm = warm_up_count(unit, rules)
    row_now = next((row for row, member in enumerate(now.plan.units[number]) if member == slabs[0]), -1)
    is_there = row_now >= 0 and now.plan.units[number][row_now : row_now + len(slabs)] == tuple(slabs)

    def points(a: Slab | None, b: Slab | None) -> Decimal:
        return sum(step_penalties(a, b, rules).values(), ZERO) if a and b else ZERO

    for row in range(now.first_gap(number) or 0, len(unit) + 1):
        if is_there and row == row_now:
            continue
        a, b = unit[row - 1] if row else None, unit[row] if row < len(unit) else None
        steps = points(a, block[0]) + points(block[-1], b) - points(a, b)
        rises = [y.width_mm - x.width_mm for x, y in ((a, block[0]), (block[-1], b)) if x and y]
        against = sum(rise > rules.max_body_rise_mm for rise in rises)
        if row <= warm and rules.warm_up:  # here the width should rise, but for the step down from a new widest slab
            against = sum(-rise > rules.same_width.tolerance_mm for rise in rises[: 1 if row == warm else 2])
        times = 0, ZERO
        if rules.clock and timings:
            start = timings[rest[row - 1]].end if row else next(iter(timings.values())).start
            own = [Timing(start, start + lasting(rules.clock.duration(slab))) for slab in block]
            times = _added([as_breach(number, fault, rules) for fault in time_faults(block, own, rules)])
        yield _Gap(against + times[0], steps + times[1], number, row, steps, times)


def _judged(now: Arrangement, number: int, unit: list[Slab], block: list[Slab], gaps: list[_Gap]) -> Iterator[_Gap]:
    """The second round judges the whole unit."""
    rules = now.pool.rules
    hard_now, cost_now = _added(unit_breaches(number, unit, rules) if unit else [])
    for gap in gaps:
        hard, cost = _added(unit_breaches(number, [*unit[: gap.row], *block, *unit[gap.row :]], rules))
        yield gap._replace(hard=hard - hard_now + gap.times[0], cost=gap.steps + cost - cost_now + gap.times[1])


def _added(breaches: Sequence[Breach]) -> tuple[int, Decimal]:
    return sum(breach.hard for breach in breaches), sum((breach.cost for breach in breaches), ZERO)


def _spread(gaps: list[_Gap], count: int) -> list[_Gap]:
    """Eight gaps within one run of like slabs would be no choice."""
    distinct = {(gap.unit, gap.hard, gap.cost): gap for gap in reversed(gaps)}
    taken: Counter[int] = Counter()
    ranked = []
    for gap in sorted(distinct.values()):
        taken[gap.unit] += 1
        ranked.append((gap.hard, taken[gap.unit] > _PER_UNIT, gap))
    return [gap for *_, gap in sorted(ranked)[:count]]
