"""The arithmetic of the clock, in working seconds. The mill never waits, so only work and roll changes pass time."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache
from math import ceil

from hotroll.model.check.fault import length
from hotroll.model.clock import AVAILABLE, Clock
from hotroll.model.diagnose.shape import ids
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO
from hotroll.model.timetable import time_after
from hotroll.model.wording import counted, listed, moment

Slabs = Sequence[Slab]
_REMEDY = "Give such slabs a skip_penalty, so that they may stay in the yard."


def time_obstacles(pool: Pool, required: Slabs, most_units: int) -> Iterator[str]:
    rules, clock = pool.rules, pool.rules.clock
    if clock is None:
        return
    waits = "not_available" not in rules.soft
    if waits:
        yield from (f"not_available: {reason}" for reason in _arrivals(pool, clock, most_units))
    for path, deadline in rules.hard_entries("deadline"):
        reasons = _deadline(pool, clock, required, deadline.column, waits)
        yield from (f"{deadline.label(path)}: {reason}" for reason in reasons)


def late_arrivals(pool: Pool) -> str | None:
    """A warning, where a plan of usual units ends before some slabs arrive. More roll changes might wait for them."""
    clock, units = pool.rules.clock, pool.rules.units
    if clock is None:
        return None
    full = units.min_length_m or (units.max_length_m or 0) / 2
    count = units.count or (ceil(length(pool.slabs) / Decimal(full)) if full else 1)
    end = time_after(clock, sum(map(clock.duration, pool.slabs), (count - 1) * clock.roll_change_seconds))
    if late := [slab for slab in pool.slabs if slab.skip_penalty is None and (slab.time(AVAILABLE) or end) > end]:
        plan = f"A plan of {counted(count, 'unit')} ends at {moment(end)}"
        return f"{plan}, before the {AVAILABLE} of {_at(late, AVAILABLE)}. {_REMEDY}"
    return None


def _at(slabs: Slabs, column: str) -> str:
    return listed([f"{slab.slab_id} ({moment(slab.times[column])})" for slab in slabs])


def _arrivals(pool: Pool, clock: Clock, most_units: int) -> Iterator[str]:
    """The first slab that is rolled of those that arrive from some time on can follow only the earlier ones."""
    queue = sorted(pool.slabs, key=lambda slab: slab.time(AVAILABLE) or datetime.min)
    end = sum(map(clock.duration, queue), (most_units - 1) * clock.roll_change_seconds)
    needed = [slab for slab in queue if slab.skip_penalty is None and AVAILABLE in slab.times]
    if late := [slab for slab in needed if clock.worked(slab.times[AVAILABLE]) + clock.duration(slab) > end]:
        yield (
            f"The plan ends by {moment(time_after(clock, end))}, but by their {AVAILABLE} these slabs arrive too late "
            f"to be rolled in it: {_at(late, AVAILABLE)}. {_REMEDY}"
        )
        return
    work = ZERO
    for place, slab in enumerate(queue):
        arrival, lasts = slab.time(AVAILABLE), work + min(place, most_units - 1) * clock.roll_change_seconds
        if arrival is not None and clock.worked(arrival) > lasts:
            waiting = [slab for slab in queue[place:] if slab.skip_penalty is None]
            if not place and (waiting or pool.rules.units.count):
                first = _at([slab], AVAILABLE)
                yield f"No slab has arrived at clock.start = {moment(clock.start)}. The first is {first}."
            elif waiting:
                yield (
                    f"The mill never waits, but what has an {AVAILABLE} before {moment(arrival)} keeps it busy only "
                    f"until {moment(time_after(clock, lasts))}. These come later: {ids(waiting)}. {_REMEDY}"
                )
            return
        work += clock.duration(slab)


def _deadline(pool: Pool, clock: Clock, required: Slabs, column: str, waits: bool) -> Iterator[str]:
    worked = cache(clock.worked)
    queue = sorted((slab for slab in required if column in slab.times), key=lambda slab: slab.times[column])

    def earliest_end(slab: Slab) -> Decimal:
        arrival = slab.time(AVAILABLE) if waits else None
        return clock.duration(slab) + (ZERO if arrival is None else max(ZERO, worked(arrival)))

    if hopeless := [slab for slab in queue if earliest_end(slab) > worked(slab.times[column])]:
        yield f"Even if rolled as early as they may be, these slabs end after their {column}: {_at(hopeless, column)}."
        return
    longest = None if "unit_length" in pool.rules.soft else pool.rules.units.max_length_m
    work = metres = ZERO
    for count, slab in enumerate(queue, start=1):
        work, metres = work + clock.duration(slab), metres + slab.length_m
        end = work + (ceil(metres / longest) - 1 if longest else 0) * clock.roll_change_seconds
        if end > worked(slab.times[column]):
            yield (
                f"{counted(count, 'slab')} have a {column} of {moment(slab.times[column])} or earlier, but rolling "
                f"only these takes until {moment(time_after(clock, end))}: {ids(queue[:count])}."
            )
            return
