from decimal import Decimal
from itertools import product

import numpy as np
import pytest

from hotroll.io.vrplib import read_routing, read_solution, routing_from_matrix, solution_text
from hotroll.model.check import check, distance, with_stated_cost
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan

VRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 2.5
4 1 1
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
SYMMETRIC = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.fixture
def write(tmp_path):
    def write(content, name="tiny.vrp"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def costs(routing):
    nodes = range(routing.size + 1)
    return [[distance(routing, i, j) for j in nodes] for i in nodes]


def explicit(layout, numbers):
    return f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n"


@pytest.mark.parametrize(
    ("kind", "rounding", "row"),
    [
        ("EUC_2D", "nearest", [0, 5, 3, 1]),
        ("EUC_2D", "exact", [0, 5, 2.5, 2**0.5]),
        ("EUC_2D", "down", [0, 5, 2, 1]),
        ("CEIL_2D", "nearest", [0, 5, 3, 2]),
        ("MAN_2D", "nearest", [0, 7, 3, 2]),
        ("MAX_2D", "nearest", [0, 4, 3, 1]),
        ("ATT", "nearest", [0, 2, 1, 1]),
    ],
)
def test_distances_follow_the_type_and_plane_instances_keep_no_table(write, kind, rounding, row):
    routing = read_routing(write(VRP.replace("EUC_2D", kind)), rounding)
    assert costs(routing)[0] == row
    assert (routing.matrix is None) == (kind in ("EUC_2D", "CEIL_2D"))


def test_geographic_coordinates_are_degrees_and_minutes(write):
    # On the equator a degree is 111.3 km, and 0.30 is half of one.
    text = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 -0.30\n4 2 0\n"
    assert costs(read_routing(write(text)))[0] == [0, 112, 56, 223]


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        ("FULL_MATRIX", "99 1 2\n3 1 99 4 5 2 4\n99 6 3 5 6\n99"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_matrix_layout_is_one_stream_of_numbers(write, layouts, numbers):
    for layout in layouts.split():
        routing = read_routing(write(explicit(layout, numbers)))
        assert (costs(routing), routing.routes, routing.capacity) == (SYMMETRIC, 1, None)


def test_a_depot_elsewhere_becomes_node_zero_in_an_asymmetric_matrix(write):
    text = explicit("FULL_MATRIX", " ".join(f"{i}{j}" for i, j in product("1234", repeat=2)))
    routing = read_routing(write(text + "CAPACITY: 9\nDEMAND_SECTION\n1 7\n2 8\n3 0\n4 9\nDEPOT_SECTION\n3 -1"))
    assert costs(routing)[:2] == [[0, 31, 32, 34], [13, 0, 12, 14]]
    assert routing.demands.tolist() == [0, 7, 8, 9]


@pytest.mark.parametrize(
    "content",
    [
        VRP.replace("\n", "\r\n").encode("utf-16"),
        VRP.replace("\n", "\r").encode("utf-8-sig"),
        ("COMMENT : Sörensen\nCOMMENT : DISTANCE\n" + VRP).encode("cp1252"),
        VRP.lower(),
        VRP.replace(" ", "\t").replace("\n", " \n\n "),
        VRP.replace(" ", "\u00a0"),
        VRP.replace(" : ", " ").replace("SECTION", "SECTION:"),
        VRP.replace("1 0 0\n2 3 4", "2 3e0 4.0\n1 0 0"),
        VRP.partition("DEPOT_SECTION")[0],
        VRP.replace("\n1", "\n0").replace("\n2", "\n1").replace("\n3", "\n2").replace("\n4", "\n3"),
    ],
    ids=["utf16", "bom", "cp1252", "case", "tabs", "nbsp", "colons", "order", "no-depot", "from-zero"],
)
def test_ordinary_variants_read_the_same(write, content):
    routing = read_routing(write(content))
    assert routing.coords.tolist() == [[0, 0], [3, 4], [0, 2.5], [1, 1]]
    assert (routing.demands.tolist(), routing.capacity, routing.routes) == ([0, 4, 5, 6], 10, None)


@pytest.mark.parametrize(("vehicles", "asked", "routes"), [(2, None, 2), (3, None, None), (3, 2, 2)])
def test_vehicles_is_an_upper_limit(write, vehicles, asked, routes):
    assert read_routing(write(f"VEHICLES : {vehicles}\n{VRP}"), routes=asked).routes == routes


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("NAME : tiny", "DISTANCE : 9", "line 1: DISTANCE: .*not support"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "TIME_WINDOW_SECTION: .*time windows"),
        (VRP, explicit("LOWER_ROW", "1 2 3\nnan 5 6"), "line 6.*nan is no cost"),
        ("CAPACITY", "CAPACTIY", "did you mean CAPACITY"),
        ("CAPACITY : 10", "", "CAPACITY: it is missing"),
        ("CAPACITY : 10", "CAPACITY : 1,000", "'1,000' is not a number"),
        ("NAME : tiny", "CAPACITY : 9", "given twice"),
        ("CVRP", "SOP", "SOP is not supported"),
        ("CVRP", "TSP", "a TSP has no CAPACITY"),
        ("EUC_2D", "XRAY1", "not supported"),
        (": 4", ": 100002", "1 to 100,000 customers"),
        (": 4\nEDGE_WEIGHT_TYPE : EUC_2D", ": 5001\nEDGE_WEIGHT_TYPE : ATT", "limit is 5,000 nodes"),
        (": 4", ": 5", "first one missing is node 5"),
        (": 4", ": 3", "line 10.*no node 4"),
        ("2.5", "2,5", "line 9.*decimal point"),
        ("2.5", "nan", "finite"),
        ("2.5", "2 5", "expected a node's number and 2 more"),
        ("4 6", "3 6", "node 3 is listed twice"),
        ("4 6", "4 -6", "node 4 has a negative demand"),
        ("1\n-1", "2\n-1", "depot, node 2, has a demand"),
        ("1\n-1", "1\n2\n-1", "2 depots"),
        ("EOF", "EOF\n" + VRP, "one instance a file"),
        (VRP, "", "DIMENSION: it is missing"),
        (VRP, "<html>", "line 1: expected KEY"),
        (VRP, explicit("LOWER_ROW", "1 2 3"), "3 numbers.*has 6"),
        (VRP, explicit("LOWER_ROW", "1 2 3 4 5 -6"), "node 3 to node 4 is negative"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_or_unsupported_instance_is_refused_by_name(write, old, new, words):
    with pytest.raises(InputError, match=rf"tiny\.vrp.*{words}"):
        read_routing(write(VRP.replace(old, new)))


def test_a_solution_comes_back_as_written(write):
    plan, routing = Plan.of([[2, 1], [3]]), read_routing(write(VRP))
    assert solution_text(plan, Decimal(100)) == "Route #1: 2 1\nRoute #2: 3\nCost 100\n"
    assert read_solution(write(solution_text(plan, Decimal("13.25")), "a.sol"), routing) == (plan, Decimal("13.25"))


def test_other_solvers_solutions_are_read(write):
    path = write("route 1 : 0 2 1 0\nRoute #2:\nRoute #3: 3 9\ncost: 13\nTime 0.5\n", "a.sol")
    assert read_solution(path, read_routing(write(VRP))) == (Plan({1: (2, 1), 2: (3,)}, ("9",)), 13)


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "no routes"), ("Route #1: 1,2", "not a customer"), ("Route #1: 1\n2 3", "line 2"), ("Cost 1,5", "a number")],
)
def test_a_faulty_solution_is_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        read_solution(write(text, "a.sol"), read_routing(write(VRP)))


@pytest.mark.needs("cvrp")
def test_all_published_solutions_check_but_the_three_faulty_ones(data):
    faults = {}
    for path in data.glob("cvrp/*/*.vrp"):
        if path.stem != "CMT6":  # it has DISTANCE
            routing = read_routing(path, "exact" if path.parent.name == "CMT" else "nearest")
            plan, stated = read_solution(path.with_suffix(".sol"), routing)
            if not (score := with_stated_cost(check(routing, plan), stated)).feasible:
                faults[path.stem] = (score.breaches[0].rule, score.penalty)
    assert faults == {
        "B-n50-k8": ("each_slab_once", 1319),
        "B-n57-k7": ("stated_cost", 1155),
        "E-n30-k3": ("stated_cost", 537),
    }


@pytest.mark.needs("atsp")
def test_the_published_asymmetric_files_are_read_whole(data):
    nodes = sorted(read_routing(path).size + 1 for path in data.glob("atsp/*.atsp"))
    assert nodes == [17, 34, 43, 48, 53, 71, 100, 171, 323]


def test_steps_are_forbidden_by_pairs_or_a_mask_and_the_callers_matrix_is_left_alone():
    matrix = np.array(SYMMETRIC, dtype=float)
    mask = np.zeros((4, 4), dtype=bool)
    mask[1, 2] = True
    for forbidden in ({(1, 2)}, mask, mask.tolist()):
        assert np.argwhere(np.isinf(routing_from_matrix(matrix, forbidden=forbidden).matrix)).tolist() == [[1, 2]]
    assert matrix.tolist() == SYMMETRIC


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"costs": [[0, 1]]}, "square"),
        ({"costs": [[0, 1], [1]]}, "equal length"),
        ({"costs": [[0, None], [1, 0]]}, r"costs\[0, 1\] is nan"),
        ({"forbidden": [(1, -1)]}, "nodes from 0 to 3"),
        ({"capacity": 5}, "together"),
        ({"demands": [1, 2, 3], "capacity": 5}, "0 for the depot"),
        ({"demands": [0, 1, -2, 3], "capacity": 5}, r"demands\[2\]"),
        ({"demands": [0, 1, 2, 3], "capacity": 0}, "above 0"),
    ],
)
def test_a_faulty_matrix_problem_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        routing_from_matrix(**{"costs": SYMMETRIC, **options})
