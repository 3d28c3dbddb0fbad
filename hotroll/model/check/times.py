"""The rules of the clock. A breach's value is the hours by which its slab is early or late, and its limit is 0."""

from collections.abc import Sequence
from datetime import datetime
from decimal import ROUND_UP, Decimal

from hotroll.model.check.fault import Fault, Faults, Slabs
from hotroll.model.clock import AVAILABLE, in_seconds
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules
from hotroll.model.timetable import Timing
from hotroll.model.wording import moment, time_span


def time_faults(slabs: Slabs, timings: Sequence[Timing], rules: Rules) -> Faults:
    for slab, (start, end) in zip(slabs, timings, strict=True):
        if (available := slab.time(AVAILABLE)) is not None and start < available:
            yield _missed("not_available", slab, "starts", start, AVAILABLE, available)
        for place, deadline in enumerate(rules.deadline, start=1):
            if (due := slab.time(deadline.column)) is not None and end > due:
                yield _missed("deadline", slab, "ends", end, deadline.column, due).of(f"deadline[{place}]", deadline)


def _missed(rule: str, slab: Slab, verb: str, time: datetime, column: str, limit: datetime) -> Fault:
    seconds, side = in_seconds(abs(time - limit)), "before" if time < limit else "after"
    text = f"it {verb} at {moment(time)}, {time_span(seconds)} {side} its {column} of {moment(limit)}"
    hours = (seconds / 3600).quantize(Decimal("0.001"), ROUND_UP)
    return Fault(rule, [slab], hours, 0, column, text, miss=seconds, per=3600)
