"""Costs and loads of any size or fineness give the plan that exact arithmetic does."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import hotroll
from hotroll.cli import main
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.routing.encode import encode_routing
from hotroll.islands.routing.loads import whole_loads
from hotroll.islands.routing.points import LONGEST
from hotroll.model.check import check
from hotroll.model.plan import Plan
from hotroll.model.problem import Routing
from tests.routing.support import CASES, best_tours, exact_cost, solved, write_vrp
from tests.sweeps.support import run_jobs_here


@pytest.mark.parametrize("name", ["huge_cost.atsp", "inf_cost.atsp"])
def test_unused_steps_of_huge_or_infinite_cost_leave_the_optimum(name, caplog):
    result = solved(hotroll.Problem(CASES / name))
    assert (result.feasible, result.objective, result.history["objective"][-1].as_py()) == (True, 216, 216)
    assert not caplog.records


@pytest.mark.parametrize("words", [("9223372036854775807", "1e30", "99999999"), ("INF", "Infinity", "1e300")])
def test_other_ways_to_bar_a_step_are_read_even_at_the_start_of_a_line(words, tmp_path):
    text = (CASES / "inf_cost.atsp").read_text()
    for word in words:
        text = text.replace(" inf ", f"\n{word} ", 1)
    (tmp_path / "barred.atsp").write_text(text)
    assert solved(hotroll.Problem(tmp_path / "barred.atsp")).objective == 216


@pytest.mark.parametrize("seed", range(8))
def test_a_power_of_ten_or_a_huge_unused_step_does_not_change_the_optimum(seed):
    random = np.random.default_rng(seed)
    costs = random.integers(1, 1000, (7, 7)).astype(float)
    best = best_tours(costs)[0]
    used = set(pairwise([0, *best, 0]))
    raised = costs.copy()
    for step in random.integers(0, 7, (1 + 3 * seed, 2)).tolist():
        if tuple(step) not in used:
            raised[tuple(step)] = 1e15
    power = 10.0 ** int(random.integers(1, 16))
    for variant in (costs * power, costs / power, raised, raised / power):
        [tour] = solved(hotroll.Problem.from_matrix(variant), generations=2, seed=seed).sequences
        assert exact_cost(costs, tour) == exact_cost(costs, best)


def awkward_costs(kind, seed, count=7):
    random = np.random.default_rng(seed)
    costs = random.integers(1, 100, (count, count)).astype(float)
    some, apart = random.random(costs.shape) < 0.5, (np.arange(count)[:, None] < 3) != (np.arange(count) < 3)
    return {
        "a huge step is unavoidable": np.where(apart, 1e15, costs),
        "huge steps carry small costs": costs + 1e15 * apart,
        "one node is far away": costs + 2147483647 * (np.arange(count) == 2),
        "all costs are huge": costs + 1e14,
        "tiers": np.where(apart, random.choice([1e9, 1e15, 1e30], costs.shape), costs),
        "multiples": costs + 1e12 * apart * random.integers(2, 6, costs.shape),
        "unused ones of any size": np.where(
            some & (np.eye(count, k=1) + np.eye(count, k=1 - count) == 0),
            10 ** random.uniform(9, 200, costs.shape),
            costs,
        ),
        "fractions": np.where(apart, 1e15, random.random(costs.shape)),
        "tiny": np.where(apart, 1.0, costs * 1e-14),
        "noise": np.where(some, costs * 1e-15, costs),
        "negative": np.where(apart, 1e15, costs - 50),
        "hugely negative": np.where(some, -1e15, costs),
    }[kind]


KINDS = ["a huge step is unavoidable", "huge steps carry small costs", "one node is far away", "all costs are huge"]
KINDS += ["tiers", "multiples", "unused ones of any size", "fractions", "tiny", "noise"]


@pytest.mark.parametrize("kind", [*KINDS, "negative", "hugely negative"])
def test_the_points_have_the_same_best_tour_as_the_costs(kind):
    for seed in range(4):
        costs = awkward_costs(kind, seed, count=6)
        points = encode_routing(Routing(np.zeros(6), matrix=costs, routes=1), np.arange(6))[0].matrix
        assert np.abs(points).max() <= LONGEST
        assert set(map(tuple, best_tours(points))) <= set(map(tuple, best_tours(costs)))


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_finds_it_without_a_warning_and_reports_true_costs_on_its_way(kind, caplog):
    costs = awkward_costs(kind, 9)
    result = solved(hotroll.Problem.from_matrix(costs))
    assert result.sequences[0] in best_tours(costs)
    assert result.history["objective"][-1].as_py() == pytest.approx(result.objective, rel=1e-5)
    assert not caplog.records


@pytest.mark.parametrize("huge", [1e7, 1e15])
def test_a_node_with_only_huge_steps_does_not_heat_the_search(huge):
    costs = np.random.default_rng(0).integers(1, 1000, (50, 50)).astype(float)
    raised = costs.copy()
    raised[5] = raised[:, 5] = huge
    plain, heated = (ready_engine(encode(Routing(np.zeros(50), matrix=each, routes=1))) for each in (costs, raised))
    assert heated.hot == pytest.approx(plain.hot, rel=0.1)


def test_a_far_point_leaves_the_near_ones_their_precision(tmp_path):
    points = np.vstack([np.random.default_rng(0).integers(0, 50, (6, 2)), [[3 * 10**10, 0]]])
    costs = np.floor(np.linalg.norm((points[:, None] - points).astype(float), axis=2) + 0.5)
    problem = hotroll.Problem(write_vrp(tmp_path / "far.vrp", points, [0] * 7, 1), units=1)
    assert solved(problem).sequences[0] in best_tours(costs)


def test_precision_that_is_really_lost_is_warned_of(caplog):
    costs = awkward_costs("a huge step is unavoidable", 0)
    costs[costs == 1e15] *= np.random.default_rng(0).uniform(1, 2, (costs == 1e15).sum())
    result = solved(hotroll.Problem.from_matrix(costs))
    assert result.objective == float(exact_cost(costs, result.sequences[0]))
    assert "a cheaper plan may exist" in caplog.text


def test_a_sweep_warns_once_of_each_input_that_lost_precision(tmp_path, monkeypatch, caplog):
    costs = awkward_costs("a huge step is unavoidable", 0)
    costs[costs == 1e15] *= np.random.default_rng(0).uniform(1, 2, (costs == 1e15).sum())
    head = f"TYPE: ATSP\nDIMENSION: {len(costs)}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    (tmp_path / "wide.atsp").write_text(f"{head}\nEDGE_WEIGHT_SECTION\n{' '.join(map(str, costs.ravel()))}\n")
    monkeypatch.setattr("hotroll.sweeps.tasks.run_jobs", run_jobs_here)
    campaign = {"inputs": [tmp_path / "wide.atsp", CASES / "huge_cost.atsp"], "seeds": 2, "generations": 4}
    hotroll.sweep(campaign, out=tmp_path / "out")
    (warning,) = caplog.messages
    assert "wide.atsp: the costs span too wide a range" in warning


def test_thirds_fill_one_route():
    result = solved(hotroll.Problem(CASES / "thirds.vrp"))
    assert (result.feasible, result.objective, len(result.sequences)) == (True, 219, 1)


@pytest.mark.parametrize(
    ("demands", "capacity", "routes"),
    [([1 / 7] * 7, 1, 1), ([1e-9, 2e-9, 3e-9], 3e-9, 2), ([1 / 3] * 6, 1, 2), ([0.1 + 0.2, 0.7], 1, 2)],
)
def test_fractional_loads_fill_the_fewest_routes_that_the_checker_allows(demands, capacity, routes):
    costs = np.pad(np.ones((len(demands),) * 2), (1, 0), constant_values=100)
    result = solved(hotroll.Problem.from_matrix(costs, demands=[0, *demands], capacity=capacity))
    assert (result.feasible, len(result.sequences)) == (True, routes)


@pytest.mark.parametrize("seed", range(12))
def test_every_set_of_loads_fits_just_where_the_checker_says(seed):
    random, parts = np.random.default_rng(seed), [3, 7, 11, 10, 12, 1][seed % 6]
    unit = [1, 1e-9, 0.1, 1e11][seed % 4]
    shares = random.integers(1, parts + 1, 7) if parts > 1 else random.random(7)
    demands = np.append(0, shares / parts * unit)
    routing = Routing(demands, 2 * unit, matrix=np.zeros((8, 8)))
    loads, limit = whole_loads(demands, routing.capacity)
    assert loads.sum() < 2**40
    for route in (route for size in range(1, 8) for route in combinations(range(1, 8), size)):
        assert (loads[list(route)].sum() > limit) == ("capacity" in check(routing, Plan.of([route])).counts)


def test_rounding_that_wipes_out_the_distances_is_warned_of_by_its_flag(tmp_path, capsys):
    main(["solve", str(CASES / "degrees.vrp"), "--out", str(tmp_path), "--backend", "threads", "--generations", "1"])
    assert "--rounding exact" in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(("kind", "side"), [("EUC_2D", 3), ("MAN_2D", 1), ("CEIL_2D", 0.01)])
def test_that_warning_comes_only_where_rounding_matters(kind, side, tmp_path):
    def warnings(side, **options):
        path = write_vrp(tmp_path / "a.vrp", np.random.default_rng(0).uniform(0, side, (30, 2)), [0] * 30, 1)
        path.write_text(path.read_text().replace("EUC_2D", kind))
        return hotroll.Problem(path, **options).warnings

    assert "`rounding` exact" in warnings(side)[0]
    assert warnings(side, rounding="exact") == warnings(100) == ()
