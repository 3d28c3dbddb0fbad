"""Scores a solution from the instance's files, believing nothing that its solver says."""

import csv
import math
import runpy
import tempfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import hotroll
from benchmarks.networks import changeovers, routing_network
from benchmarks.suites import Case

Units = Sequence[Sequence[Any]]
"""Each route's customer numbers, each open sequence's row numbers, or each unit's slab ids."""


class Verdict(NamedTuple):
    objective: float
    feasible: bool
    breaches: int
    verifier: str


def verify(case: Case, units: Units) -> Verdict:
    if case.open:
        return _verify_sequences(case, units)
    return _verify_pool(case, units) if case.rules else _verify_routes(case, units)


def _verify_sequences(case: Case, sequences: Units) -> Verdict:
    costs = changeovers(case.path)
    steps = [float(costs[step]) for sequence in sequences for step in pairwise(sequence)]
    breaches = sum(map(math.isinf, steps))
    breaches += sorted(coil for sequence in sequences for coil in sequence) != list(range(len(costs)))
    breaches += case.routes != sum(map(bool, sequences))
    return Verdict(sum(filter(math.isfinite, steps)), not breaches, breaches, "benchmarks")


def _verify_routes(case: Case, routes: Units) -> Verdict:
    network = routing_network(case.path)
    breaches = sum(int(network.demands[list(route)].sum() > network.capacity) for route in routes)
    breaches += sorted(node for route in routes for node in route) != list(range(1, len(network.demands)))
    breaches += case.routes not in (None, sum(map(bool, routes)))
    cost = sum(int(network.costs([0, *route], [*route, 0]).sum()) for route in routes if route)
    return Verdict(cost, not breaches, breaches, "benchmarks")


def _verify_pool(case: Case, units: Units) -> Verdict:
    """By the independent program beside the data folder if it is there, or else by hotroll's plain checker."""
    program = case.path.parent / "../../../verify_plan.py"
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.csv")
        with plan.open("w", newline="") as file:
            rows = ((number, *place) for number, unit in enumerate(units, 1) for place in enumerate(unit, 1))
            csv.writer(file).writerows([("unit", "position", "slab_id"), *rows])
        if program.exists():
            found, verifier = runpy.run_path(str(program))["verify"](case.path, case.rules, plan), program.name
        else:
            found, verifier = hotroll.check(hotroll.Problem(case.path, rules=case.rules), plan).summary, "hotroll check"
    return Verdict(found["objective"], found["feasible"], sum(found["breaches"].values()), verifier)
