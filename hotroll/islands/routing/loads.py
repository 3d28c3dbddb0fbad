"""Demands and a capacity as whole numbers, such that a route fits just where the checker says that it does."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT

MOST_LOAD = 1 << 39  # about the most that all demands add up to, so that their fines fit 64 bits
_MOST_SHARES = 10**6


def whole_loads(demands: np.ndarray, capacity: float | None) -> tuple[np.ndarray, int]:
    if capacity is not None:
        written = [Decimal(repr(value)).as_integer_ratio() for value in [*demands.tolist(), float(capacity)]]
        denominator = math.lcm(*{below for _, below in written})
        *loads, limit = (above * (denominator // below) for above, below in written)
        if sum(loads) > limit:
            if sum(loads) > MOST_LOAD:
                loads, limit = _as_shares(loads, limit) or _rounded(loads, limit)
            return np.array(loads, np.int64), limit
    return np.ones(len(demands), np.int64), NO_LIMIT


def _as_shares(loads: list[int], limit: int) -> tuple[list[int], int] | None:
    """For loads such as 0.3333333333333333: whole shares of the capacity, whose last digits decide only ties."""
    count = 1
    for load in set(loads):
        count = math.lcm(count, Fraction(load, limit).limit_denominator(_MOST_SHARES).denominator)
        if count > _MOST_SHARES:
            return None
    shares = [round(Fraction(load * count, limit)) for load in loads]
    rests = [load * count - share * limit for load, share in zip(loads, shares, strict=True)]
    total, room = sum(map(abs, rests)), MOST_LOAD // (sum(shares) + 1) - len(loads) - 1
    if total >= limit or room < 1:
        return None
    if max(rests) <= 0:
        return shares, count
    divisor = math.gcd(*rests)
    if total // divisor > room:
        divisor = _divided_up(total, room)
    rests = [_divided_up(rest, divisor) for rest in rests]
    weight = sum(map(abs, rests)) + 1
    return [share * weight + rest for share, rest in zip(shares, rests, strict=True)], count * weight


def _rounded(loads: list[int], limit: int) -> tuple[list[int], int]:
    """Against the route, so that one that fits here fits the instance too; but a load that fits alone still does."""
    divisor = math.gcd(*loads)
    if sum(loads) // divisor > MOST_LOAD:
        divisor = _divided_up(sum(loads), MOST_LOAD)
    rounded = [_divided_up(load, divisor) for load in loads]
    most = limit // divisor
    return [min(up, most) if load <= limit else up for load, up in zip(loads, rounded, strict=True)], most


def _divided_up(number: int, divisor: int) -> int:
    return -(-number // divisor)
