"""TSPLIB tour files: a TOUR_SECTION that lists the instance's own node numbers, and ends each tour with -1."""

import re

from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Routing

SECTION = re.compile(r"^[^\S\n]*TOUR_SECTION\b[^\S\n]*:?", re.IGNORECASE | re.MULTILINE)
_DIMENSION = re.compile(r"^\s*DIMENSION\s*[:=：]?\s*(\d{1,18})", re.IGNORECASE | re.MULTILINE)


def tour_plan(text: str, path: str, routing: Routing) -> Plan:
    """A tour is a cycle, so it may start anywhere; each visit to the depot starts a route."""
    if routing.items is not None:
        raise InputError(f"{path}: is a closed tour, but the problem is an open sequence; give a list or a .sol file")
    head, body = SECTION.split(text, maxsplit=1)
    count = routing.size + 1
    if (stated := _DIMENSION.search(head)) and int(stated[1]) != count:
        cause = f"DIMENSION is {int(stated[1]):,}, but {routing.name} has {count:,} nodes"
        raise InputError(f"{path}: {cause}; give the tour of this instance")
    tours = _tours(body, path, head.count("\n") + 1)
    first = 0 if any(0 in tour for tour in tours) else 1
    depot = first + routing.depot
    numbers = [number for number in range(first, first + count) if number != depot]
    customers = {number: node for node, number in enumerate(numbers, start=1)}
    routes: list[list[int]] = []
    for tour in tours:
        if len(tour) > 1 and tour[0] == tour[-1]:  # some solvers close the cycle
            tour.pop()
        if depot not in tour:
            raise InputError(f"{path}: a tour never visits node {depot}, where routes start and end; add it")
        start = tour.index(depot)
        for number in tour[start:] + tour[:start]:
            if number == depot:
                routes.append([])
            elif number in customers:
                routes[-1].append(customers[number])
    unknown = (str(number) for tour in tours for number in tour if number != depot and number not in customers)
    return Plan(Plan.of(routes).units, tuple(unknown))


def _tours(body: str, path: str, first_line: int) -> list[list[int]]:
    tours: list[list[int]] = [[]]
    for line, text in enumerate(body.split("\n"), start=first_line):
        for word in text.partition("#")[0].split():
            if word == "-1" or word.upper() == "EOF":
                tours.append([])
            elif re.fullmatch(r"\d{1,18}", word):
                tours[-1].append(int(word))
            else:
                remedy = "separate whole numbers by spaces or lines, and end with -1"
                raise InputError(f"{path}, line {line}: {word[:40]!r} is not a node's number; {remedy}")
    if not any(tours):
        raise InputError(f"{path}: its TOUR_SECTION is empty; list the nodes in the order of their visits")
    return [tour for tour in tours if tour]
