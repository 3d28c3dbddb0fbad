from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from hotroll.io.vrplib import read_routing
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.parts import with_spare_units
from hotroll.islands.routing import engine as routing_engine
from hotroll.islands.routing.geometry import distances, neighbours
from hotroll.model.check import check
from hotroll.model.plan import Plan
from hotroll.model.problem import Routing
from tests.islands.support import searched


def random_routing(seed, size):
    """Coordinates under each rounding, or an asymmetric matrix with forbidden steps."""
    random = np.random.default_rng(seed)
    demands = np.append(0, random.integers(1, 10, size)) / (4 if seed % 5 == 0 else 1)
    routes = [None, 1, 2, 3][seed % 4] and min([None, 1, 2, 3][seed % 4], size)
    capacity = None if routes == 1 else float(max(demands.max(), np.ceil(demands.sum() / (routes or 3) * 1.15)))
    if seed % 3:
        rounding = ["nearest", "exact", "up", "down"][seed // 4 % 4]
        return Routing(demands, capacity, random.uniform(0, 100, (size + 1, 2)), rounding=rounding, routes=routes)
    matrix = random.integers(0, 100, (size + 1, size + 1)).astype(float)
    matrix[random.random(matrix.shape) < 0.15] = np.inf
    return Routing(demands, capacity, matrix=matrix, routes=routes)


def assert_checker_agrees(routing, encoded, antibody):
    assert sorted(antibody.genes) == list(range(1, routing.size + 1))
    score = check(routing, encoded.plan(antibody))
    assert (antibody.excess == 0) == score.feasible
    if "forbidden_step" not in score.counts:
        assert encoded.objective(antibody) == pytest.approx(float(score.objective), abs=0.01)


def test_kernels_and_checker_agree_after_random_moves():
    for seed in range(100):
        routing = random_routing(seed, size=1 + seed % 45)
        encoded = encode(routing)
        engine = ready_engine(encoded)
        antibody = engine.build(None, seed)
        assert_checker_agrees(routing, encoded, antibody)
        if encoded.count is None:
            antibody = with_spare_units(antibody, True)
        chain = engine.open(antibody, None, engine.first_fines, seed)
        for temperature in (100 * engine.hot, engine.hot, engine.cold):
            chain.anneal(2, temperature)
            assert_checker_agrees(routing, encoded, chain.current())
            assert_checker_agrees(routing, encoded, chain.best())


def test_tiny_instances_reach_the_optimum_found_by_brute_force():
    for seed in range(16):
        routing = random_routing(seed, size=5)
        plans = (
            Plan.of(order[i:j] for i, j in zip((0, *cuts), (*cuts, 5), strict=True))
            for order in permutations(range(1, 6))
            for count in ([routing.routes] if routing.routes else range(1, 6))
            for cuts in combinations(range(1, 5), count - 1)
            if all(order[i] < order[j] for i, j in pairwise((0, *cuts)))  # the routes' own order does not count
        )
        best = min((not score.feasible, float(score.objective)) for score in (check(routing, plan) for plan in plans))
        score = check(routing, searched(routing, count=4, seed=seed).plan())
        assert score.feasible != best[0]
        assert best[0] or float(score.objective) == pytest.approx(best[1], abs=1e-3)


def test_neighbours_are_the_nearest():
    arrays = encode(Routing(np.zeros(301), coords=np.random.default_rng(0).uniform(0, 1e4, (301, 2)))).arrays
    customers = np.arange(1, 301)
    found = distances(arrays, customers[:, None], neighbours(arrays)[1:])
    assert (found == np.sort(distances(arrays, customers[:, None], customers))[:, 1:65]).all()


def test_a_route_too_long_for_one_table_is_improved_stretch_by_stretch(monkeypatch):
    monkeypatch.setattr(routing_engine, "LARGEST_TABLE", 100)
    monkeypatch.setattr(routing_engine, "STRETCH", 60)
    routing = Routing(np.zeros(301), coords=np.random.default_rng(0).uniform(0, 1000, (301, 2)), routes=1)
    first, coordinator = searched(routing, count=0), searched(routing, count=12)
    score = check(routing, coordinator.plan())
    assert score.feasible
    assert coordinator.standings()[0].objective == score.objective < first.standings()[0].objective


@pytest.mark.parametrize(
    ("path", "optimum"), [("cvrp/A/A-n32-k5.vrp", 784), ("cvrp/E/E-n13-k4.vrp", 247), ("atsp/ftv33.atsp", 1286)]
)
@pytest.mark.needs("cvrp", "atsp")
def test_published_optima_are_reached(data, path, optimum):
    routing = read_routing(data / path)
    assert check(routing, searched(routing, count=10, interval=2).plan()).objective == optimum


def test_melting_reaches_a_better_tour_that_forbidden_steps_cut_off():
    """Only two rings through all nodes are allowed, and no small move leads from one towards the other."""
    size, matrix = 11, np.full((11, 11), np.inf)
    nodes = np.arange(size)
    matrix[nodes, (nodes + 1) % size], matrix[nodes, (nodes + 3) % size] = 10, 9
    routing = Routing(np.zeros(size), capacity=1, matrix=matrix, routes=1)
    found = searched(routing, count=8, interval=4, start=Plan.of([range(1, size)])).plan()
    assert check(routing, found).objective == 9 * size
