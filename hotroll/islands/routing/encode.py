"""A routing instance as plain integer arrays."""

from typing import NamedTuple

import numpy as np

from hotroll.islands.routing import layout
from hotroll.islands.routing.loads import whole_loads
from hotroll.islands.routing.points import FINE, Points, points_of, scale_for, usual_step
from hotroll.model.plan import Plan
from hotroll.model.problem import MAX_MATRIX_NODES, Routing
from hotroll.model.spacing import usual_spacing

BARRIER = 1 << 29
_OFFSETS = {"nearest": 0.5, "exact": 0.5, "up": 1 - 1e-9, "down": 0.0}


class RoutingArrays(NamedTuple):
    """One of `coords` and `matrix` is empty."""

    limits: np.ndarray
    demands: np.ndarray
    coords: np.ndarray
    matrix: np.ndarray


def encode_routing(routing: Routing, nodes: np.ndarray) -> tuple[RoutingArrays, np.ndarray | None]:
    """The instance cut down to `nodes`, the depot first; and its costs, unless the points are in proportion to them."""
    limits = np.zeros(1, layout.LIMITS)
    coords, matrix, true_costs = np.zeros((0, 2)), np.zeros((0, 0), np.int32), None
    if (costs := _cost_matrix(routing, nodes)) is not None:
        points, forbidden = _points(routing, costs)
        scale, true_costs = points.scale, None if points.proportional else costs
        limits["barrier"] = min(BARRIER, (np.abs(points.matrix).max() + 1) * (len(nodes) + 4) * 2)
        matrix = points.matrix.astype(np.int32)
        matrix[forbidden] = limits["barrier"][0]
        limits["symmetric"] = np.array_equal(matrix, matrix.T)
    else:
        assert routing.coords is not None
        coords = np.ascontiguousarray(routing.coords[nodes], np.float64)
        scale = _plane_scale(routing, coords)
        limits["symmetric"], limits["barrier"], limits["offset"] = True, BARRIER, _OFFSETS[routing.rounding]
    demands, limits["capacity"] = whole_loads(routing.demands[nodes], routing.capacity)
    demands[0] = 0
    limits["scale"], limits["fixed"] = scale, routing.routes is not None
    limits["typical_demand"] = max(1, demands.sum() // max(1, len(nodes) - 1))
    return RoutingArrays(limits, demands, coords, matrix), true_costs


def misjudged(routing: Routing, plan: Plan) -> bool:
    """Whether the points are too coarse for the steps that this plan takes, so that a cheaper one may be missed."""
    tour = np.array([0, *(node for route in plan.units.values() for node in (*route, 0))])
    steps = tour[:-1], tour[1:]
    if (costs := _cost_matrix(routing, np.arange(routing.size + 1))) is not None:
        points, _ = _points(routing, costs)
        taken, error = points.ordinary[steps], points.error[steps].max()
        return bool(error > usual_step(taken) / FINE)
    assert routing.coords is not None
    return _too_coarse(routing, routing.coords)


def _points(routing: Routing, costs: np.ndarray) -> tuple[Points, np.ndarray]:
    """The points, and which steps are forbidden. Those become 0 in `costs`, as they are to the checker."""
    forbidden = np.isinf(costs)
    costs[forbidden] = 0
    return points_of(costs, forbidden, routing.most_routes or routing.size), forbidden


def _cost_matrix(routing: Routing, nodes: np.ndarray) -> np.ndarray | None:
    """Coordinates need one too where a few far points would leave the near ones no precision."""
    if routing.matrix is not None:
        costs = routing.matrix[np.ix_(nodes, nodes)]
        np.fill_diagonal(costs, 0)
        return costs
    assert routing.coords is not None
    if len(nodes) > MAX_MATRIX_NODES or not _too_coarse(routing, routing.coords[nodes]):
        return None
    x, y = routing.coords[nodes].T
    costs = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return costs if routing.rounding == "exact" else np.floor(costs + _OFFSETS[routing.rounding])


def _plane_scale(routing: Routing, coords: np.ndarray) -> float:
    return scale_for(float(np.hypot(*np.ptp(coords, axis=0))), routing.rounding != "exact")


def _too_coarse(routing: Routing, coords: np.ndarray) -> bool:
    scale = _plane_scale(routing, coords)
    return (routing.rounding == "exact" or scale < 1) and usual_spacing(coords) * scale < FINE
