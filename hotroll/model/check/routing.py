"""Distances and rules of a routing instance, for the plain checker."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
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
    return exact_sum(as_decimal(step) for step in steps if math.isfinite(step))


def vehicle_breaches(routing: Routing, used: int) -> Iterator[Breach]:
    if routing.vehicles is not None and used > routing.vehicles:
        message = f"the plan has {used:,} routes, but there are only {routing.vehicles:,} vehicles"
        yield Breach("unit_count", None, (), Decimal(used), Decimal(routing.vehicles), "VEHICLES", True, message)


def route_breaches(routing: Routing, number: int, route: Sequence[int]) -> Iterator[Breach]:
    if routing.capacity is not None:
        load = exact_sum(as_decimal(routing.demands[node]) for node in route)
        if load > (capacity := as_decimal(routing.capacity)):
            shown = f"{load:,f}" if figure(load) == figure(capacity) else figure(load)
            message = f"route {number}: the load is {shown}, above the capacity of {figure(capacity)}"
            names = tuple(str(routing.label(node)) for node in route)
            yield Breach("capacity", number, names, load, capacity, "CAPACITY", True, message)
    for i, j in pairwise([0, *route, 0]):
        if math.isinf(distance(routing, i, j)):
            start, end = str(routing.label(i)), str(routing.label(j))
            step = f"from {start if i else 'the depot'} to {end if j else 'the depot'}"
            message = f"route {number}: the step {step} is forbidden"
            yield Breach("forbidden_step", number, (start, end), None, None, "", True, message)


def with_stated_cost(score: Score, stated: Decimal | None) -> Score:
    """`score`, with a hard breach if a solution file states another cost than its routes have."""
    if stated is None:
        return score
    # The writer may have rounded or cut its last digit, and summed in floating point.
    last_digit = Decimal(1).scaleb(min(0, int(stated.as_tuple().exponent)))
    if abs(stated - score.penalty) < max(last_digit, abs(stated) / 10**12):
        return score
    message = f"the file states a cost of {stated:,f}, but its routes cost {figure(score.penalty)}"
    if stated != int(stated) and score.penalty == int(score.penalty):
        message += "; if it uses unrounded distances, pass `rounding` exact"
    breach = Breach("stated_cost", None, (), stated, score.penalty, "", True, message)
    return replace(score, breaches=(*score.breaches, breach))


def as_decimal(value: float) -> Decimal:
    """The number that was written, not its binary neighbour: 0.1 + 0.2 fits a capacity of 0.3."""
    value = float(value)
    return Decimal(int(value)) if value.is_integer() and abs(value) < 1e16 else Decimal(repr(value))


def exact_sum(values: Iterable[Decimal]) -> Decimal:
    with localcontext(prec=700):  # digits from the largest float down to the smallest
        return sum(values, Decimal(0))
