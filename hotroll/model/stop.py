"""When a search ends."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real

from hotroll.model.errors import InputError

_DEFAULT_SECONDS = ((50, 3.0), (200, 5.0), (640, 20.0), (3_300, 100.0), (10_000, 300.0))


@dataclass(frozen=True)
class Stop:
    """Any one of these ends the search. With none, it gets a time limit that suits the problem's size.

    Attributes:
        time_limit: Seconds of search, not counting Ray's start or compiling.
        generations: Generations on each island. Without a time limit, the run is repeatable.
        no_improvement: Generations without a better plan.
        target: An objective that is good enough, for a plan that keeps every hard rule.
    """

    time_limit: float | None = None
    generations: int | None = None
    no_improvement: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        for name in ("time_limit", "target"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _finite(name, value))
        if self.time_limit is not None and self.time_limit <= 0:
            raise InputError(f"time_limit is {self.time_limit:g}: give a number of seconds above 0")
        for name in ("generations", "no_improvement"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _count(name, value))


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


def _finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not math.isfinite(value):
        raise InputError(f"{name} is {value!r}: give a finite number")
    return float(value)


def _count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} is {value!r}: give a whole number of generations, 1 or more")
    return int(value)
