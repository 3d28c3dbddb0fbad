"""A clock fitted to the times at which a mill rolled its units."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import islice, pairwise
from statistics import mean, median, median_low

from hotroll.model.clock import LONGEST_ROLL_CHANGE_MIN, YEARS, Clock, Stoppage, in_seconds, lasting, to_the_second

_USUAL_SECONDS = 20, 1800  # from one slab to the next
_DELAY = 3  # times the usual gap; a longer one does not count towards the pace
_SHORTEST_STOP_S = 20 * 60
_FAULTY_ONE_IN = 10  # times, at most


def fit_clock(records: Sequence[Sequence[datetime | None]]) -> Clock | None:
    """`records` has each slab's start by unit, in rolling order. None where these do not look like a mill's times."""
    if not (times := _mended([time for unit in records for time in unit])):
        return None
    rest = iter(times)
    units = [list(islice(rest, len(unit))) for unit in records]
    if not (gaps := [in_seconds(after - before) for unit in units for before, after in pairwise(unit)]):
        return None
    if not _USUAL_SECONDS[0] <= (usual := median(gaps)) <= _USUAL_SECONDS[1]:
        return None
    pace = Decimal(round(mean(gap for gap in gaps if gap <= _DELAY * usual)))
    changes = [in_seconds(after[0] - before[-1]) - pace for before, after in pairwise(units)]
    # The lower of two middle values, as a stop often falls on a roll change.
    change = round(sorted(changes)[(len(changes) - 1) // 2] / 60) if changes else 0
    clock = Clock(times[0], Decimal(min(max(change, 0), LONGEST_ROLL_CHANGE_MIN)), pace)

    stops = []
    for number, unit in enumerate(units):
        steps = [(before, after, pace) for before, after in pairwise(unit)]
        steps += [(unit[-1], later[0], pace + clock.roll_change_seconds) for later in units[number + 1 : number + 2]]
        for before, after, work in steps:
            if in_seconds(after - before) - work >= _SHORTEST_STOP_S:
                stops.append(Stoppage(to_the_second(before + lasting(work)), after))
    return replace(clock, stops=tuple(stops))


def _mended(times: Sequence[datetime | None]) -> list[datetime]:
    """Records have a few blanks and slips. Such a slab follows the one before at the usual pace."""
    good = _longest_rise({row: time for row, time in enumerate(times) if time and time.year in YEARS})
    if len(good) < 2 or len(times) - len(good) > len(times) // _FAULTY_ONE_IN:
        return []
    steps = [(after - before) / (last - first) for (first, before), (last, after) in pairwise(good)]
    usual, (first, begin) = median_low(steps), good[0]
    if in_seconds(usual) > _USUAL_SECONDS[1]:
        return []
    mended = [begin - usual * (first - row) for row in range(first)]
    for (row, time), (until, limit) in pairwise([*good, (len(times), datetime.max)]):
        mended += (min(time + usual * later, limit) for later in range(until - row))
    return mended if mended[0].year in YEARS else []


def _longest_rise(times: dict[int, datetime]) -> list[tuple[int, datetime]]:
    """The most rows whose times are in order, by patience sorting."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for row, time in times.items():
        place = bisect_right(ends, time, key=times.__getitem__)
        before[row], ends[place : place + 1] = ends[place - 1] if place else None, [row]
    rise, last = [], ends[-1] if ends else None
    while last is not None:
        rise.append((last, times[last]))
        last = before[last]
    return rise[::-1]
