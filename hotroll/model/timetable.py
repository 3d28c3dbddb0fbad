"""When each slab of a plan is rolled."""

from collections import deque
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from hotroll.model.clock import Clock, lasting
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab


class Timing(NamedTuple):
    """Exact, so with fractions of a second where durations have them. A stop may lie between the two."""

    start: datetime
    end: datetime


def timetable(pool: Pool, plan: Plan) -> dict[int, list[Timing]]:
    """By unit, a timing for each of its slabs; empty where the rules have no clock."""
    if (clock := pool.rules.clock) is None:
        return {}
    mill = _Mill(clock)
    for slabs in pool.rolled.known.values():
        mill.roll(slabs)
    return {number: mill.roll([pool.slabs[m] for m in members]) for number, members in sorted(plan.units.items())}


def next_start(clock: Clock, units: Iterable[Sequence[Slab]]) -> datetime:
    """When the unit after these begins."""
    mill = _Mill(clock)
    for slabs in units:
        mill.roll(slabs)
    return mill.work(timedelta()).start


def time_after(clock: Clock, work: Decimal) -> datetime:
    """When so many working seconds from the start are done."""
    return _Mill(clock).work(lasting(work)).end


class _Mill:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._now, self._pauses = clock, clock.start, deque(clock.pauses)

    def roll(self, slabs: Sequence[Slab]) -> list[Timing]:
        """A unit, and the roll change after it."""
        timings = [self.work(lasting(self._clock.duration(slab))) for slab in slabs]
        self.work(lasting(self._clock.roll_change_seconds))
        return timings

    def work(self, needed: timedelta) -> Timing:
        """Nothing starts during a stop, and work that meets one goes on after it."""
        pauses = self._pauses
        if pauses and pauses[0][0] <= self._now:
            self._now = pauses.popleft()[1]
        start, self._now = self._now, self._now + needed
        while pauses and pauses[0][0] < self._now:
            begin, end = pauses.popleft()
            self._now += end - begin
        return Timing(start, self._now)
