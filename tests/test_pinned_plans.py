"""The exact plan for a fixed seed, so that no change alters the search unnoticed.

Only a deliberate change to the search, with benchmark evidence, may pin them again: python -m tests.test_pinned_plans
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import hotroll

PINS = Path(__file__).with_name("pinned_plans.json")


def routing(size, capacity, skew=0, units=None):
    """Integer arithmetic only, so that every processor builds the same matrix."""
    random = np.random.RandomState(size)  # its stream is frozen
    points = random.randint(0, 1000, (size + 1, 2))
    costs = np.abs(points[:, None] - points).sum(axis=2) + random.randint(0, skew + 1, (size + 1, size + 1))
    demands = np.append(0, random.randint(1, 20, size)) if capacity else None
    return hotroll.Problem.from_matrix(costs, demands=demands, capacity=capacity, units=units)


def live_yard():
    return hotroll.generate(300, seed=3, windows=True, optional=0.2, plant_rules=True)


CASES = {
    "rolling, one island": (lambda: hotroll.generate(200, seed=1), {"islands": 1, "generations": 30}),
    "rolling, shared": (lambda: hotroll.generate(1800, seed=2), {"generations": 30}),
    "rolling, populations": (lambda: hotroll.generate(200, seed=1), {"generations": 60, "population": 2}),
    "rolling, live yard": (live_yard, {"generations": 40}),
    "routing, shared": (lambda: routing(200, 100), {"generations": 30}),
    "routing, populations": (lambda: routing(200, 100), {"generations": 60, "population": 2}),
    "routing, one asymmetric tour": (lambda: routing(120, None, skew=200, units=1), {"generations": 20}),
    "hdaic, rolling": (lambda: hotroll.generate(200, seed=1), {"generations": 30, "algorithm": "hdaic"}),
    "hdaic, routing": (lambda: routing(40, 100), {"generations": 30, "algorithm": "hdaic"}),
}


def pin(name):
    problem, settings = CASES[name]
    result = hotroll.solve(problem(), **{"seed": 5, "islands": 2, "backend": "threads", **settings})
    return {"objective": result.objective, "sha256": hashlib.sha256(json.dumps(result.sequences).encode()).hexdigest()}


@pytest.mark.parametrize("name", CASES)
def test_a_fixed_seed_gives_the_pinned_plan(name):
    assert pin(name) == json.loads(PINS.read_text())[name]


if __name__ == "__main__":
    PINS.write_text(json.dumps({name: pin(name) for name in CASES}, indent=2) + "\n")
