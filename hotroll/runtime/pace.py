"""How long a run lasts, and how it is cut into epochs."""

import math
from dataclasses import dataclass, replace

from hotroll.islands.messages import Budget
from hotroll.islands.tuning import GENERATION_SECONDS
from hotroll.model.options import Stop

_DEFAULT_SECONDS = ((50, 3.0), (200, 5.0), (640, 20.0), (3_300, 100.0), (10_000, 300.0))
_PATIENCES = 2  # times `no_improvement`, the least that a round lasts


def default_time_limit(size: int) -> float:
    """Whole seconds for `size` slabs or customers, interpolated between the points above."""
    low, low_seconds = 0, _DEFAULT_SECONDS[0][1]
    for high, high_seconds in _DEFAULT_SECONDS:
        if size <= high:
            return float(round(low_seconds + (high_seconds - low_seconds) * (size - low) / (high - low)))
        low, low_seconds = high, high_seconds
    return low_seconds


def settled(stop: Stop, size: int) -> Stop:
    return replace(stop, time_limit=default_time_limit(size)) if stop == Stop() else stop


@dataclass
class Pace:
    """Without a time limit nothing here reads `seconds`, which is what makes such a run repeatable."""

    stop: Stop
    size: int
    turns: int = 1  # how many islands run one after another, and so share an epoch's time
    _generations: float = 0.0  # that an island has made...
    _seconds: float = 0.0  # ...in this time

    def observe(self, generations: float, seconds: float) -> None:
        """Take note of an epoch."""
        self._generations, self._seconds = self._generations + generations, self._seconds + seconds

    @property
    def generation_seconds(self) -> float:
        return self._seconds / self._generations if self._generations else GENERATION_SECONDS * self.turns

    def progress(self, generation: int, seconds: float) -> float:
        """In rounds of cooling. A time limit that never bites must change nothing, so the first epoch ignores it."""
        stop = self.stop
        if stop.time_limit is None and stop.generations is None:
            return generation / self._round()
        by_clock = seconds / stop.time_limit if stop.time_limit and (generation or not stop.generations) else 0.0
        return self._rounds() * max(by_clock, generation / (stop.generations or math.inf))

    def horizon(self) -> int:
        """The generations that a round will have."""
        generations, time_limit = self.stop.generations, self.stop.time_limit
        if time_limit is None:
            return generations // self._rounds() if generations else self._round()
        by_clock = time_limit / self.generation_seconds
        # Only a clock that clearly bites may count, or its noise would change the plan.
        total = generations if generations and generations < 2 * by_clock else by_clock
        return max(1, round(total / self._rounds()))

    def budget(self, generation: int, seconds: float, interval: int) -> Budget:
        """For the epoch of so many generations that starts after this much search."""
        time_limit, generations, start = self.stop.time_limit, self.stop.generations, self.progress(generation, seconds)
        if time_limit is not None and generations is None:
            length = min(time_limit - seconds, interval * self.generation_seconds)
            return Budget(None, length / self.turns, start, self.progress(generation, seconds + length), self.horizon())
        count = interval if generations is None else min(interval, generations - generation)
        left = None if time_limit is None else (time_limit - seconds) / self.turns
        return Budget(count, left, start, max(start, self.progress(generation + count, 0)), self.horizon())

    def _round(self) -> int:
        """The generations in a round of a run that may end at any time; the clock must have no part in it."""
        usual = round(default_time_limit(self.size) / GENERATION_SECONDS)
        return max(usual, _PATIENCES * (self.stop.no_improvement or 0))

    def _rounds(self) -> int:
        """A run that is to end for lack of improvement cools several times, since it may end only when cold."""
        stop = self.stop
        longest = min(stop.generations or math.inf, (stop.time_limit or math.inf) / GENERATION_SECONDS)
        return max(1, int(longest / self._round())) if stop.no_improvement else 1

    def fraction(self, generation: int, seconds: float) -> float | None:
        limits = ((seconds, self.stop.time_limit), (generation, self.stop.generations))
        return max((min(1.0, used / limit) for used, limit in limits if limit), default=None)

    def stopped_by(self, generation: int, seconds: float, unimproved: int, feasible_objective: float) -> str | None:
        """The criterion that is met, if any. `feasible_objective` is infinite while hard rules are broken."""
        stop = self.stop
        if stop.target is not None and feasible_objective <= stop.target + 1e-9 * abs(stop.target):
            return "target"
        for name, used in (("generations", generation), ("no_improvement", unimproved), ("time_limit", seconds)):
            if (limit := getattr(stop, name)) is not None and used >= limit:
                return name
        return None
