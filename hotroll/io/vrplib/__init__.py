"""CVRPLIB and TSPLIB instances, their solution files, and cost matrices from Python."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hotroll.io.vrplib.costs import Floats, read_costs
from hotroll.io.vrplib.matrix import routing_from_matrix
from hotroll.io.vrplib.solution import read_solution, route_text, solution_text
from hotroll.io.vrplib.syntax import VrplibFile, parse
from hotroll.model.check.routing import as_decimal, exact_sum
from hotroll.model.problem import Rounding, Routing

__all__ = ["read_routing", "read_solution", "route_text", "routing_from_matrix", "solution_text"]

_TOURS = ("TSP", "ATSP")
_FLEETS = ("CVRP", "ACVRP", "VRP")


def read_routing(
    path: str | Path,
    rounding: Rounding = "nearest",
    routes: int | None = None,
    warn: Callable[[str], object] = lambda warning: None,
) -> Routing:
    """The depot becomes node 0, and the other nodes keep their order. `routes` fixes the number of routes."""
    document = parse(path)
    capacity = _capacity(document)
    coords, matrix, rounding = read_costs(document, rounding, warn)
    depot = _depot(document)
    demands = np.zeros(document.dimension) if capacity is None else _demands(document, depot)
    if depot:
        order: NDArray[np.int64] = np.r_[depot, :depot, depot + 1 : document.dimension]
        demands = demands[order]
        coords = None if coords is None else coords[order]
        matrix = None if matrix is None else matrix[np.ix_(order, order)]
    routes, vehicles = _fleet(document, routes, demands, capacity)
    name = document.values.get("NAME") or Path(path).stem
    return Routing(demands, capacity, coords, matrix, rounding, routes, name, vehicles, depot=depot)


def _capacity(document: VrplibFile) -> float | None:
    loads = [key for key in ("CAPACITY", "DEMAND_SECTION") if key in document]
    kind = document.word("TYPE") or ("CVRP" if loads else "TSP")
    if kind in _TOURS and loads:
        raise document.error("TYPE", f"a {kind} has no {loads[0]}; write TYPE : CVRP, or remove {' and '.join(loads)}")
    if kind not in (*_TOURS, *_FLEETS):
        raise document.error("TYPE", f"{kind} is not supported; hotroll solves CVRP, ACVRP, TSP and ATSP")
    return None if kind in _TOURS else document.positive("CAPACITY")


def _depot(document: VrplibFile) -> int:
    if "DEPOT_SECTION" not in document:
        return 0
    nodes = document.stream("DEPOT_SECTION").tolist()
    if nodes[-1:] == [-1]:
        nodes.pop()
    if len(nodes) != 1:
        raise document.error("DEPOT_SECTION", f"it lists {len(nodes)} depots; give one node's number, and then -1")
    if nodes[0] not in document.nodes:
        raise document.error("DEPOT_SECTION", f"there is no node {nodes[0]:g}")
    return document.nodes.index(nodes[0])


def _demands(document: VrplibFile, depot: int) -> Floats:
    demands = document.per_node("DEMAND_SECTION", 1)[:, 0]
    if demands.min() < 0:
        raise document.error("DEMAND_SECTION", f"node {document.nodes[demands.argmin()]} has a negative demand")
    if demands[depot]:
        cause = f"the depot, node {document.nodes[depot]}, has a demand of {demands[depot]:g}"
        raise document.error("DEMAND_SECTION", f"{cause}; make it 0, or name the right depot in DEPOT_SECTION")
    return demands


def _fleet(
    document: VrplibFile, asked: int | None, demands: Floats, capacity: float | None
) -> tuple[int | None, int | None]:
    """The exact number of routes, or else the upper limit. A limit that comes to an exact or a free number is that."""
    if "VEHICLES" not in document:
        return asked or (1 if capacity is None else None), None
    vehicles = document.whole("VEHICLES")
    if asked is not None and asked > vehicles:
        raise document.error("VEHICLES", f"there are {vehicles}, too few for the {asked} routes asked for")
    if asked is not None or vehicles >= len(demands) - 1:
        return asked, None
    all_needed = capacity is not None and exact_sum(map(as_decimal, demands)) > (vehicles - 1) * as_decimal(capacity)
    return (vehicles, None) if vehicles == 1 or all_needed else (None, vehicles)
