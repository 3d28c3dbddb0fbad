"""With a free number of units, the search opens as many as pay, and leaves no breach that a cut would mend."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import hotroll

CASES = Path(__file__).with_name("cases")


def solve(problem, generations=1, **settings):
    return hotroll.solve(problem, generations=generations, islands=2, backend="threads", **settings)


def pool(count, rules=None, **columns):
    usual = {"width_mm": 1200, "thickness_mm": 3, "hardness": 2, "length_m": 700}
    table = {name: np.broadcast_to(values, count).tolist() for name, values in (usual | columns).items()}
    return hotroll.Problem(pa.table({"slab_id": [f"s{i}" for i in range(count)], **table}), rules=rules or {})


@pytest.mark.parametrize("generations", [1, 30])
def test_ten_units(generations):
    result = solve(hotroll.Problem(CASES / "ten_units.csv"), generations)
    assert (result.objective, len(result.sequences)) == (5300, 10)


@pytest.mark.parametrize("generations", [1, 60])
def test_no_limits(generations):
    assert solve(hotroll.Problem(CASES / "no_limits.csv"), generations).feasible


@pytest.mark.parametrize("families", [25, 60])
def test_each_family_that_is_dear_to_enter_gets_a_unit(families):
    result = solve(pool(3 * families, discharge_temp_c=np.repeat(900 + 35 * np.arange(families), 3)))
    assert (result.objective, len(result.sequences)) == (500 * families, families)


def test_cheap_roll_changes_give_each_width_a_unit():
    result = solve(pool(80, {"units": {"change_penalty": 3}}, width_mm=np.repeat(900 + 25 * np.arange(40), 2)))
    assert (result.objective, len(result.sequences)) == (3 * 40, 40)


def test_slabs_that_cannot_be_neighbours_each_get_a_unit():
    result = solve(pool(70, {"body": {"max_hardness_jump": 0.5}}, hardness=np.arange(1, 71)))
    assert (result.feasible, len(result.sequences)) == (True, 70)


def test_a_run_of_like_slabs_is_cut_inside():
    assert solve(pool(300, {"same_width": {"max_length_m": 2000}})).feasible


def test_an_overloaded_start_is_cut_into_routes():
    costs = np.random.default_rng(0).integers(1, 100, (61, 61))
    problem = hotroll.Problem.from_matrix(costs, demands=[0] + [1] * 60, capacity=2)
    assert solve(problem, start=[list(range(1, 61))]).feasible
