"""The mill's clock. Times are the plant's own wall clock, with no zone."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property

from hotroll.model.slab import Slab

DURATION, AVAILABLE = "duration_s", "available_at"
"""The columns that a clock reads. Without one they are carried like any other."""

# With these, no plan of the largest pool runs past the calendar's end.
LONGEST_SLAB_S, LONGEST_ROLL_CHANGE_MIN, YEARS = 86_400, 10_080, range(1900, 3000)


@dataclass(frozen=True)
class Stoppage:
    """A `[[clock.stop]]`, with its `from` and `to`. Work may go on again at `end`."""

    start: datetime
    end: datetime
    name: str = ""


@dataclass(frozen=True)
class Clock:
    start: datetime
    roll_change_min: Decimal = Decimal(0)
    slab_seconds: Decimal | None = None  # for slabs with no duration_s
    stops: tuple[Stoppage, ...] = ()  # as given: in any order, and perhaps overlapping
    utc_offset: timedelta | None = None  # that the rules' times state; a table's must then state no other

    def duration(self, slab: Slab) -> Decimal:
        """In seconds, and above 0."""
        seconds = slab.amounts.get(DURATION, self.slab_seconds)
        assert seconds is not None  # the readers refuse a slab that has neither
        return seconds

    @property
    def roll_change_seconds(self) -> Decimal:
        return 60 * self.roll_change_min

    @cached_property
    def pauses(self) -> tuple[tuple[datetime, datetime], ...]:
        """When the mill stands still from `start` on: in order, with stops that meet or overlap joined."""
        pauses: list[tuple[datetime, datetime]] = []
        for begin, end in sorted((max(stop.start, self.start), stop.end) for stop in self.stops):
            if pauses and begin <= pauses[-1][1]:
                pauses[-1] = pauses[-1][0], max(pauses[-1][1], end)
            elif begin < end:
                pauses.append((begin, end))
        return tuple(pauses)

    def worked(self, time: datetime) -> Decimal:
        """The working seconds from `start` to `time`, with stops taken out; below 0 before `start`.

        A slab starts before `time` just when less work than this precedes it, and ends after `time` just when more
        than this is done by its end.
        """
        paused = sum((min(end, time) - begin for begin, end in self.pauses if begin < time), timedelta())
        return in_seconds(time - self.start - paused)


def in_seconds(span: timedelta) -> Decimal:
    return Decimal(span // timedelta(milliseconds=1)) / 1000


def lasting(seconds: Decimal) -> timedelta:
    return timedelta(milliseconds=int(seconds * 1000))


def to_the_second(time: datetime) -> datetime:
    if not time.microsecond:
        return time
    whole = time.replace(microsecond=0)
    is_last = whole.replace(tzinfo=None) == datetime.max.replace(microsecond=0)
    return whole + timedelta(seconds=time.microsecond >= 500_000 and not is_last)
