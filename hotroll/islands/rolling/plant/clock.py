"""The clock as arrays. In working time a slab starts at the sum of what precedes it, whatever the stops."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling.layout import milli
from hotroll.islands.rolling.plant import layout
from hotroll.islands.rolling.plant.selecting import Selector
from hotroll.model.clock import AVAILABLE
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules


def clock_arrays(
    selector: Selector, slabs: Sequence[Slab], rules: Rules, facts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The dues, pauses and times of a `Plant`. The clock's own facts are written into `facts`."""
    if (clock := rules.clock) is None:
        return np.zeros((0, 0), layout.DUE), np.zeros(0, layout.PAUSE), np.zeros(0, layout.TIMES)

    def wall(times: Sequence[datetime | None], absent: int) -> np.ndarray:
        tick = timedelta(milliseconds=1)
        return np.array([absent if time is None else (time - clock.start) // tick for time in times], np.int64)

    begins, ends = (wall([pause[side] for pause in clock.pauses], 0) for side in range(2))
    pauses = np.zeros(len(begins) + 1, layout.PAUSE)
    pauses["paused"][1:] = np.cumsum(ends - begins)
    pauses["worked"] = np.append(begins - pauses["paused"][:-1], 2 * NO_LIMIT)

    def column(name: str, absent: int) -> tuple[np.ndarray, np.ndarray]:
        """In working time, and by the wall clock."""
        values, codes = selector.column(name, "time")
        given = wall(values, absent)[codes]
        passed = np.searchsorted(ends, given, "right")
        return np.minimum(given - pauses["paused"][passed], pauses["worked"][passed]), given

    dues, times = np.zeros((len(slabs), len(rules.deadline)), layout.DUE), np.zeros(len(slabs), layout.TIMES)
    for due, deadline in zip(dues.T, rules.deadline, strict=True):
        due["worked"], due["wall"] = column(deadline.column, NO_LIMIT)
        due["pause"] = np.searchsorted(pauses["worked"], due["worked"])
    times["duration"] = [milli(clock.duration(slab)) for slab in slabs]
    times["ready"], times["due"] = column(AVAILABLE, -NO_LIMIT)[0], dues["worked"].min(axis=1, initial=NO_LIMIT)
    total = int(times["duration"].sum())
    times["urgency"] = np.clip(times["ready"], 0, 2 * total) + np.clip(times["due"], 0, 2 * total)
    facts["timed"], facts["deadlines"], facts["roll_change"] = (
        True,
        len(rules.deadline),
        milli(clock.roll_change_seconds),
    )
    facts["typical_time"] = max(1, tuning.TIME_GRADE * total // max(1, len(slabs)))
    return dues, pauses, times
