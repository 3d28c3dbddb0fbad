"""The time that a search gets when it is given no criterion to stop by."""

from dataclasses import replace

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
