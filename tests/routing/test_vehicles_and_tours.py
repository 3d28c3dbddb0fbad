import numpy as np
import pytest

import hotroll
from tests.routing.support import CASES, solved, write_vrp
from tests.sweeps.support import run_jobs_here


def test_vehicles_need_not_all_be_used(tmp_path):
    (tmp_path / "free.vrp").write_text((CASES / "vehicles.vrp").read_text().replace("VEHICLES: 5\n", ""))
    limited, free = (solved(hotroll.Problem(path)) for path in (CASES / "vehicles.vrp", tmp_path / "free.vrp"))
    assert (limited.feasible, len(limited.sequences), limited.objective) == (True, 3, free.objective)
    assert limited.summary["rules_hash"] != free.summary["rules_hash"]


def star(path, vehicles):
    """Five customers, each best served alone."""
    costs = np.pad(np.full((5, 5), 10), (1, 0), constant_values=1)
    head = (
        f"TYPE: ATSP\nDIMENSION: 6\nVEHICLES: {vehicles}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    )
    path.write_text(f"{head}\nEDGE_WEIGHT_SECTION\n{' '.join(map(str, costs.ravel()))}\n")
    return hotroll.Problem(path)


@pytest.mark.parametrize("algorithm", ["islands", "hdaic"])
def test_the_limit_holds_where_more_routes_would_be_cheaper(algorithm, tmp_path):
    result = solved(star(tmp_path / "a.atsp", 3), algorithm=algorithm, start=[[1], [2], [3], [4], [5]])
    assert (result.feasible, len(result.sequences), result.objective) == (True, 3, 26)


def test_the_limit_is_checked_stored_and_held_to_on_resuming(tmp_path):
    problem = star(tmp_path / "a.atsp", 3)
    hotroll.check(problem, [[1], [2], [3], [4, 5]], out=tmp_path / "checked")
    assert [(b.rule, b.key, b.limit) for b in hotroll.load(tmp_path / "checked").breaches] == [
        ("unit_count", "VEHICLES", 3)
    ]
    assert solved(problem, start=[[1, 2, 3, 4], [5]], keep_units=1, out=tmp_path / "run").objective == 34
    with pytest.raises(hotroll.InputError, match="vehicles was 3 and is 4"):
        solved(star(tmp_path / "a.atsp", 4), out=tmp_path / "run", resume=True)
    with pytest.raises(hotroll.InputError, match="leaves no room for 4, 5"):
        solved(problem, start=[[1], [2], [3]], keep_units=3)


def test_the_fewest_vehicles_are_worked_out_as_the_checker_adds_loads(tmp_path):
    points = [(0, 0), (9, 0), (9, 1), (9, 2)]
    problem = hotroll.Problem(write_vrp(tmp_path / "a.vrp", points, [0, 0.1, 0.1, 0.1], 0.3, "VEHICLES: 2"))
    assert len(solved(problem).sequences) == 1


def test_too_few_vehicles_for_the_large_loads_are_diagnosed(tmp_path):
    points = [(node, 0) for node in range(7)]
    problem = hotroll.Problem(write_vrp(tmp_path / "a.vrp", points, [0, *[51] * 5, 1], 100, "VEHICLES: 4"))
    with pytest.raises(hotroll.InputError, match="no two can share one of the 4 routes"):
        solved(problem)


def test_a_tour_is_checked_and_serves_as_a_start():
    problem = hotroll.Problem(CASES / "square.tsp")
    result = hotroll.check(problem, CASES / "square.tour")
    assert (result.feasible, result.objective, result.sequences) == (True, 40, [[1, 2, 3]])
    assert solved(problem, start=CASES / "square.tour", keep_units=1).sequences == [[1, 2, 3]]


@pytest.mark.parametrize("nodes", ["3 2 1 4 -1 -1", "1 4 3 2 1\nEOF", "2\n1\n0\n3\n-1"])
def test_a_tour_may_start_anywhere_and_keeps_its_direction(nodes, tmp_path):
    (tmp_path / "a.opt.tour").write_text(f"tour_section:\n{nodes}")
    assert hotroll.check(hotroll.Problem(CASES / "square.tsp"), tmp_path / "a.opt.tour").sequences == [[3, 2, 1]]


def test_tours_go_by_the_files_numbers_wherever_its_depot_is(tmp_path):
    points = [(0, 3), (4, 0), (0, 0), (4, 3)]
    problem = hotroll.Problem(write_vrp(tmp_path / "a.vrp", points, [1, 1, 0, 1], 2, depot=3))
    (tmp_path / "a.tour").write_text("TOUR_SECTION\n1 3 -1\n3 2 4 -1\n-1\n")
    result = hotroll.check(problem, tmp_path / "a.tour", out=tmp_path / "run")
    assert (result.feasible, result.objective, result.sequences) == (True, 18, [[1], [2, 3]])
    assert hotroll.report(tmp_path / "run", baseline=tmp_path / "a.tour").summary["baseline"]["objective"] == 18


@pytest.mark.parametrize(("nodes", "words"), [("1 2 2 3 4", "repeats"), ("1 2 3", "omits"), ("1 2 3 4 9", "unknown")])
def test_a_tour_that_is_not_each_node_once_is_a_breach(nodes, words, tmp_path):
    (tmp_path / "a.tour").write_text(f"TOUR_SECTION\n{nodes}")
    [breach] = hotroll.check(hotroll.Problem(CASES / "square.tsp"), tmp_path / "a.tour").breaches
    assert words in breach.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("DIMENSION: 5\nTOUR_SECTION\n1 2 3 4", "DIMENSION is 5"),
        ("TOUR_SECTION\n1\n2,3", "line 3: '2,3'"),
        ("TOUR_SECTION\n2 3 4", "never visits node 1"),
        ("TOUR_SECTION\n-1", "empty"),
    ],
)
def test_a_faulty_tour_is_refused(text, words, tmp_path):
    (tmp_path / "a.tour").write_text(text)
    with pytest.raises(hotroll.InputError, match=words):
        hotroll.check(hotroll.Problem(CASES / "square.tsp"), tmp_path / "a.tour")


@pytest.mark.parametrize("vehicles", [1, 3])
def test_a_sweeps_grid_cannot_ask_for_more_routes_than_there_are_vehicles(tmp_path, monkeypatch, vehicles):
    star(path := tmp_path / "a.atsp", vehicles)
    monkeypatch.setattr("hotroll.sweeps.tasks.run_jobs", run_jobs_here)
    campaign = {"inputs": [path], "generations": 2, "grid": {"units": [vehicles, vehicles + 1]}}
    within, beyond = hotroll.sweep(campaign, out=tmp_path / "out").results.to_pylist()
    assert (within["feasible"], within["units"], beyond["feasible"]) == (True, vehicles, False)
    assert f"there are {vehicles}, too few" in beyond["error"]
