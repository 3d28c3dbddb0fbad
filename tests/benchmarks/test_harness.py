import json
from dataclasses import replace
from itertools import permutations

import pytest

from benchmarks import __main__ as harness
from benchmarks.networks import FORBIDDEN_STEP, pool_network
from benchmarks.solvers import Attempt, options_of
from benchmarks.suites import SUITES, Case
from benchmarks.verify import verify
from hotroll.io.examples import write_generated
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import Rules, SameWidth, Units

VRP = """NAME : X-n4-k2
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 1
3 1
4 1
DEPOT_SECTION
1
-1
"""


@pytest.fixture
def case(tmp_path):
    pytest.importorskip("vrplib")
    folder = tmp_path / "cvrp/X"
    folder.mkdir(parents=True)
    (folder / "X-n4-k2.vrp").write_text(VRP)
    (folder / "X-n4-k2.sol").write_text("Route #1: 1\nRoute #2: 2 3\nCost 18\n")
    return SUITES["x"](tmp_path)[0]


def test_the_verifier_finds_overloads_omissions_and_a_wrong_route_count(case):
    assert verify(case, [[1], [2, 3]])[:2] == (18, True)
    assert not verify(case, [[1, 2, 3]]).feasible
    assert not verify(case, [[1], [2]]).feasible
    assert not verify(replace(case, routes=3), [[1], [2, 3]]).feasible


def test_an_open_sequence_is_verified_from_its_file_and_solved_by_row_numbers(tmp_path, capsys):
    case = SUITES["galvanizing"](tmp_path)[0]
    case.path.parent.mkdir()
    case.path.write_text("-1;5;9\n7;-1;-1\n2;4;-1\n")
    assert verify(case, [[2, 0, 1]])[:2] == (7, True)
    assert not any(verify(case, plan).feasible for plan in ([[0, 1, 2]], [[2, 0]], [[2], [0, 1]]))
    solver = "hotroll:--generations 2 --backend threads"
    argv = ["galvanizing", "--only", case.name, "--solvers", solver, "--seeds", "1"]
    assert harness.main([*argv, "--data", str(tmp_path), "--out", str(tmp_path)]) == 0
    assert "| 1/1 | 7.0 | 7 |" in capsys.readouterr().out


def test_runs_are_stored_once_and_a_false_claim_is_a_failure_that_is_tried_again(case, tmp_path, monkeypatch, capsys):
    answers = [Attempt([[1], [2, 3]], 1, 2, (18, True)), Attempt([[1, 2], [3]], 1, 2, (18, True))]
    monkeypatch.setattr(harness.Hotroll, "run", lambda *_: answers.pop(0))
    argv = ["x", "--solvers", "hotroll", "--seeds", "2", "--data", str(tmp_path), "--out", str(tmp_path)]
    assert harness.main(argv) == 1
    assert "seed 1: it claims" in capsys.readouterr().out

    answers.append(Attempt([[1, 2], [3]], 3, 4, (20, True)))
    assert harness.main(argv) == 0
    assert "| 2/2 | 19.0 ± 1.4 | 18 | 11.11 | 5.556 ± 7.857 | 1/2 | 2.0 ± 1.4 | 3.0 ± 1.4 |" in capsys.readouterr().out
    assert [json.loads(line)["seed"] for line in (tmp_path / "runs.jsonl").read_text().splitlines()] == [0, 1, 1]


@pytest.mark.parametrize(("peer", "package"), [("pyvrp", "pyvrp"), ("hgs", "hygese")])
def test_a_peer_uses_exactly_the_routes_asked_for(case, peer, package):
    pytest.importorskip(package)
    case = replace(case, routes=3, seconds=0.05)
    [attempt] = harness.run_peer(peer, case, 0, 1)
    assert verify(case, attempt.units)[:2] == (24, True)


def test_the_peers_matrix_for_a_pool_matches_the_checker(tmp_path):
    made, plan = generate(40)
    slabs = tuple(replace(s, discharge_temp_c=None, finishing_temp_c=None, coiling_temp_c=None) for s in made.slabs)
    pool = Pool(slabs, Rules(Units(1, max_length_m=made.rules.units.max_length_m), SameWidth(10)))
    write_generated(pool, plan, tmp_path)
    case = Case("pool", tmp_path / "slabs.csv", 1, rules=tmp_path / "rules.toml")
    network, _ = pool_network(case.path, case.rules)
    for a, b in permutations(range(pool.size), 2):
        score = check(Pool((slabs[a], slabs[b]), pool.rules), Plan.of([[0, 1]]))
        assert network.matrix[a + 1, b + 1] == score.penalty + FORBIDDEN_STEP * (not score.feasible)
    assert verify(case, [[slabs[index].slab_id for index in plan.units[1]]]).objective == check(pool, plan).objective


def test_a_variants_flags_become_arguments_of_solve():
    assert options_of("hotroll:--islands 1 --no-anneal-elite") == {"islands": 1, "anneal_elite": False}


@pytest.mark.needs("cvrp")
def test_the_published_optima_verify(data):
    pytest.importorskip("vrplib")
    for case in [*SUITES["table1"](data), *(case for case in SUITES["classic"](data) if case.name == "E-n31-k7")]:
        lines = case.path.with_suffix(".sol").read_text().splitlines()
        routes = [[int(node) for node in line.split()[2:]] for line in lines if line.startswith("Route")]
        assert verify(case, routes)[:2] == (case.best, True)
