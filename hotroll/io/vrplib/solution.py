"""CVRPLIB solution files: a `Route #1: 4 2 7` line for each route, and `Cost 784`."""

import re
from decimal import Decimal
from pathlib import Path

from hotroll.io.text import read_text
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Routing

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*[:：](.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total\s+)?cost\b\s*[:=：]?\s*(.*)", re.IGNORECASE)
_REMARK = re.compile(r"#|(?!route\b)[a-z]", re.IGNORECASE)  # solvers add lines such as "Time 12.3"


def read_solution(path: str | Path, routing: Routing) -> tuple[Plan, Decimal | None]:
    """The routes, and the cost that the file states. Customers count from 1, leaving out the depot."""
    routes: list[list[int]] = []
    stated = None
    for line, raw in enumerate(read_text(path).split("\n"), start=1):
        text, place = raw.strip(), f"{path}, line {line}"
        if route := _ROUTE.match(text):
            routes.append(_customers(route[1], place))
        elif cost := _COST.match(text):
            if stated is not None:
                raise InputError(f"{place}: a second Cost line; keep one solution a file")
            if not re.fullmatch(r"\d+\.?\d*([eE][-+]?\d\d?)?", cost[1]):
                raise InputError(f"{place}: the cost must be a number such as 784 or 524.61, not {cost[1][:40]!r}")
            stated = Decimal(cost[1])
        elif text and not _REMARK.match(text):
            raise InputError(f"{place}: expected a line such as 'Route #1: 4 2 7' or 'Cost 784', not {text[:40]!r}")
    if not routes:
        raise InputError(f"{path}: it has no routes; a solution has lines such as 'Route #1: 4 2 7'")
    known = range(1, routing.size + 1)
    plan = Plan.of([node for node in route if node in known] for route in routes)
    return Plan(plan.units, tuple(str(node) for route in routes for node in route if node not in known)), stated


def solution_text(plan: Plan, cost: Decimal | float) -> str:
    routes = (" ".join(map(str, plan.units[number])) for number in sorted(plan.units))
    lines = [f"Route #{number}: {route}\n" for number, route in enumerate(routes, start=1)]
    return "".join(lines) + f"Cost {cost:.6f}".rstrip("0").rstrip(".") + "\n"


def _customers(text: str, place: str) -> list[int]:
    words = text.split()
    for word in words:
        if not re.fullmatch(r"-?\d{1,18}", word):
            raise InputError(f"{place}: {word[:40]!r} is not a customer's number; separate whole numbers by spaces")
    nodes = [int(word) for word in words]
    # Some solvers write the depot at both ends.
    return nodes[1:-1] if len(nodes) > 1 and nodes[0] == nodes[-1] == 0 else nodes
