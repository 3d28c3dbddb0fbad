"""Small routing problems, solved by hotroll and by brute force."""

from fractions import Fraction
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np

import hotroll

CASES = Path(__file__).with_name("cases")


def solved(problem, **options):
    return hotroll.solve(problem, **{"generations": 4, "islands": 1, "backend": "threads", **options})


def exact_cost(costs, route):
    return sum(Fraction(repr(float(costs[step]))) for step in pairwise([0, *route, 0]))


def best_tours(costs):
    """Every tour of the least cost, in exact arithmetic."""
    exact = {step: Fraction(repr(float(cost))) for step, cost in np.ndenumerate(costs)}
    orders = permutations(range(1, len(costs)))
    totals = {order: sum(exact[step] for step in pairwise([0, *order, 0])) for order in orders}
    least = min(totals.values())
    return [list(order) for order, total in totals.items() if total == least]


def write_vrp(path, points, demands, capacity, head="", depot=1):
    lines = [head, f"DIMENSION: {len(points)}", "EDGE_WEIGHT_TYPE: EUC_2D", f"CAPACITY: {capacity}"]
    lines += ["NODE_COORD_SECTION", *(f"{node} {x} {y}" for node, (x, y) in enumerate(points, start=1))]
    lines += ["DEMAND_SECTION", *(f"{node} {demand}" for node, demand in enumerate(demands, start=1))]
    path.write_text("\n".join([*lines, f"DEPOT_SECTION\n{depot}\n-1\n"]))
    return path
