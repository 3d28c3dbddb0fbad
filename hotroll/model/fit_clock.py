"""A clock fitted to the times at which a mill rolled its units."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from statistics import mean, median

from hotroll.model.clock import LONGEST_ROLL_CHANGE_MIN, YEARS, Clock, Stoppage, in_seconds, lasting, to_the_second

_USUAL_SECONDS = 20, 1800  # from one slab to the next
_DELAY = 3  # times the usual gap; a longer one does not count towards the pace
_SHORTEST_STOP_S = 20 * 60


def fit_clock(units: Sequence[Sequence[datetime]]) -> Clock | None:
    """`units` has each slab's start, in rolling order. None where these do not look like a mill's times."""
    times = [time for unit in units for time in unit]
    gaps = [in_seconds(after - before) for unit in units for before, after in pairwise(unit)]
    if not gaps or times != sorted(times) or times[0].year not in YEARS or times[-1].year not in YEARS:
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
