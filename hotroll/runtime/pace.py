"""How long a run lasts, and how it is cut into epochs."""

from dataclasses import dataclass, replace

from hotroll.islands.messages import Budget
from hotroll.islands.tuning import GENERATION_SECONDS
from hotroll.model.options import Stop

_DEFAULT_SECONDS = ((50, 3.0), (200, 5.0), (640, 20.0), (3_300, 100.0), (10_000, 300.0))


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


@dataclass(frozen=True)
class Pace:
    """Without a time limit nothing here reads `seconds`, which is what makes such a run repeatable."""

    stop: Stop
    interval: int  # generations in an epoch
    size: int
    turns: int = 1  # how many islands run one after another, and so share an epoch's time

    def budget(self, generation: int, seconds: float) -> Budget:
        """For the epoch that starts after this much search."""
        time_limit, generations = self.stop.time_limit, self.stop.generations
        count = self.interval if generations is None else min(self.interval, generations - generation)
        if time_limit is None:
            total = generations or self._generations_in(default_time_limit(self.size))
            return Budget(count, None, generation / total, (generation + count) / total, total)
        left, total = time_limit - seconds, self._generations_in(time_limit / self.turns)
        if generations is None:
            length = min(left, count * GENERATION_SECONDS * self.turns)
            return Budget(None, length / self.turns, seconds / time_limit, (seconds + length) / time_limit, total)
        by_clock = seconds / time_limit if generation else 0.0  # a limit that never bites must change nothing
        start, end = (max(by_clock, done / generations) for done in (generation, generation + count))
        return Budget(count, left / self.turns, start, end, min(total, generations))

    def fraction(self, generation: int, seconds: float) -> float | None:
        limits = ((seconds, self.stop.time_limit), (generation, self.stop.generations))
        return max((min(1.0, used / limit) for used, limit in limits if limit), default=None)

    def stopped_by(self, generation: int, seconds: float, unimproved: int, feasible_objective: float) -> str | None:
        """The criterion that is met, if any. `feasible_objective` is infinite while hard rules are broken."""
        stop = self.stop
        if stop.target is not None and feasible_objective <= stop.target + 1e-6:
            return "target"
        for name, used in (("generations", generation), ("no_improvement", unimproved), ("time_limit", seconds)):
            if (limit := getattr(stop, name)) is not None and used >= limit:
                return name
        return None

    @staticmethod
    def _generations_in(seconds: float) -> int:
        return max(1, round(seconds / GENERATION_SECONDS))
