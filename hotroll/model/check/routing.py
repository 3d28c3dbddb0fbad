"""Distances and rules of a routing instance, for the plain checker."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from hotroll.model.plan import Breach, Score
from hotroll.model.problem import Rounding, Routing
from hotroll.model.wording import figure

_ROUND: dict[Rounding, Callable[[float], float]] = {
    "nearest": lambda exact: math.floor(exact + 0.5),
    "exact": lambda exact: exact,
    "up": math.ceil,
    "down": math.floor,
}


def distance(routing: Routing, i: int, j: int) -> float:
    """The cost of the step from node `i` to node `j`; infinite where it is forbidden."""
    if i == j:
        return 0.0
    if routing.matrix is not None:
        return float(routing.matrix[i, j])
    assert routing.coords is not None
    dx, dy = (routing.coords[i] - routing.coords[j]).tolist()
    return float(_ROUND[routing.rounding](math.sqrt(dx * dx + dy * dy)))


def route_cost(routing: Routing, route: Sequence[int]) -> Decimal:
    """From the depot and back. A forbidden step is a breach, and adds nothing."""
    steps = (distance(routing, i, j) for i, j in pairwise([0, *route, 0]))
    return sum((as_decimal(step) for step in steps if math.isfinite(step)), Decimal(0))


def route_breaches(routing: Routing, number: int, route: Sequence[int]) -> Iterator[Breach]:
    if routing.capacity is not None:
        load = sum((as_decimal(routing.demands[node]) for node in route), Decimal(0))
        if load > (capacity := as_decimal(routing.capacity)):
            message = f"route {number}: the load is {figure(load)}, above the capacity of {figure(capacity)}"
            yield Breach("capacity", number, tuple(map(str, route)), load, capacity, "CAPACITY", True, message)
    for i, j in pairwise([0, *route, 0]):
        if math.isinf(distance(routing, i, j)):
            message = f"route {number}: the step from {i or 'the depot'} to {j or 'the depot'} is forbidden"
            yield Breach("forbidden_step", number, (str(i), str(j)), None, None, "", True, message)


def with_stated_cost(score: Score, stated: Decimal | None) -> Score:
    """`score`, with a hard breach if a solution file states another cost than its routes have."""
    if stated is None:
        return score
    # The writer may have rounded or cut its last digit, and summed in floating point.
    last_digit = Decimal(1).scaleb(min(0, int(stated.as_tuple().exponent)))
    if abs(stated - score.penalty) < max(last_digit, abs(stated) / 10**12):
        return score
    message = f"the file states a cost of {stated:,f}, but its routes cost {figure(score.penalty)}"
    if stated % 1 and not score.penalty % 1:
        message += "; if it uses unrounded distances, pass `rounding` exact"
    breach = Breach("stated_cost", None, (), stated, score.penalty, "", True, message)
    return replace(score, breaches=(*score.breaches, breach))


def as_decimal(value: float) -> Decimal:
    """The number that was written, not its binary neighbour: 0.1 + 0.2 fits a capacity of 0.3."""
    value = float(value)
    return Decimal(int(value)) if value.is_integer() else Decimal(repr(value))
