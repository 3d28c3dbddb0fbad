"""CVRPLIB solution files: a `Route #1: 4 2 7` line for each route, and `Cost 784`."""

import json
import os
import re
from decimal import Decimal

from hotroll.io.text import read_text
from hotroll.io.vrplib import tour
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Routing

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*[:：](.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total\s+)?cost\b\s*[:=：]?\s*(.*)", re.IGNORECASE)
_LABEL = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')
_REMARK = re.compile(r"#|(?!route\b)[a-z]", re.IGNORECASE)  # solvers add lines such as "Time 12.3"


def read_solution(path: str | os.PathLike[str], routing: Routing) -> tuple[Plan, Decimal | None]:
    """The routes, and the cost that the file states. Customers count from 1, leaving out the depot.

    The items of open sequences go by their labels. A TSPLIB tour is read too.
    """
    content = read_text(path)
    if tour.SECTION.search(content):
        return tour.tour_plan(content, str(path), routing), None
    routes: list[list[str]] = []
    stated = None
    for line, raw in enumerate(content.split("\n"), start=1):
        text, place = raw.strip(), f"{path}, line {line}"
        if route := _ROUTE.match(text):
            routes.append(_customers(route[1], place) if routing.items is None else _items(route[1], place))
        elif cost := _COST.match(text):
            if stated is not None:
                raise InputError(f"{place}: a second Cost line; keep one solution a file")
            if not re.fullmatch(r"\d+\.?\d*([eE][-+]?\d\d?)?", cost[1]):
                raise InputError(f"{place}: the cost must be a number such as 784 or 524.61, not {cost[1][:40]!r}")
            stated = Decimal(cost[1])
        elif text and not _REMARK.match(text):
            raise InputError(f"{place}: expected a line such as 'Route #1: 4 2 7' or 'Cost 784', not {text[:40]!r}")
    if not routes:
        raise InputError(f"{path}: it has no routes; a solution has lines such as 'Route #1: 4 2 7', or a TOUR_SECTION")
    known = routing.nodes_by_name()
    plan = Plan.of([known[name] for name in route if name in known] for route in routes)
    return Plan(plan.units, tuple(name for route in routes for name in route if name not in known)), stated


def solution_text(plan: Plan, cost: Decimal | float, routing: Routing | None = None) -> str:
    routes = (route_text(plan.units[number], routing) for number in sorted(plan.units))
    lines = [f"Route #{number}: {route}\n" for number, route in enumerate(routes, start=1)]
    return "".join(lines) + f"Cost {cost:.6f}".rstrip("0").rstrip(".") + "\n"


def route_text(route: tuple[int, ...], routing: Routing | None) -> str:
    """A label that is more than one plain word is quoted, as in JSON."""
    names = (str(node if routing is None else routing.label(node)) for node in route)
    return " ".join(name if re.fullmatch(r"[\w./-]+", name) else json.dumps(name, ensure_ascii=False) for name in names)


def _items(text: str, place: str) -> list[str]:
    try:
        return [json.loads(word) if word.startswith('"') else word for word in _LABEL.findall(text)]
    except ValueError:
        raise InputError(f'{place}: a quoted label is malformed; write it as in JSON, such as "coil 7"') from None


def _customers(text: str, place: str) -> list[str]:
    words = text.split()
    for word in words:
        if not re.fullmatch(r"-?\d{1,18}", word):
            raise InputError(f"{place}: {word[:40]!r} is not a customer's number; separate whole numbers by spaces")
    nodes = [str(int(word)) for word in words]
    # Some solvers write the depot at both ends.
    return nodes[1:-1] if len(nodes) > 1 and nodes[0] == nodes[-1] == "0" else nodes
