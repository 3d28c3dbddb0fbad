"""A routing instance as plain integer arrays."""

from typing import NamedTuple

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.routing import layout
from hotroll.model.problem import Routing

LONGEST = 1 << 24  # no step costs more, so that sums of a few fit 32 bits
BARRIER = 1 << 29
_OFFSETS = {"nearest": 0.5, "exact": 0.5, "up": 1 - 1e-9, "down": 0.0}


class RoutingArrays(NamedTuple):
    """One of `coords` and `matrix` is empty."""

    limits: np.ndarray
    demands: np.ndarray
    coords: np.ndarray
    matrix: np.ndarray


def _scale(longest: float, whole: bool) -> float:
    """1 for whole numbers that fit, else the power of ten that keeps the most digits."""
    if longest == 0 or (whole and longest <= LONGEST):
        return 1.0
    return float(10.0 ** np.floor(np.log10(LONGEST / longest)))


def _loads(demands: np.ndarray, capacity: float | None) -> tuple[np.ndarray, int]:
    """Whole numbers, rounded so that a route that fits here fits the instance too."""
    if capacity is None or capacity >= demands.sum() + 1:
        return np.ones(len(demands), np.int64), NO_LIMIT
    values = np.append(demands, capacity)
    scale = next((10**d for d in range(6) if np.allclose(values * 10**d, np.round(values * 10**d), 0, 1e-7)), 10**6)
    return np.ceil(demands * scale - 1e-7).astype(np.int64), int(capacity * scale + 1e-7)


def encode_routing(routing: Routing, nodes: np.ndarray) -> RoutingArrays:
    """Encode the instance cut down to `nodes`, of which the first is the depot."""
    limits = np.zeros(1, layout.LIMITS)
    coords, matrix = np.zeros((0, 2)), np.zeros((0, 0), np.int32)
    if routing.matrix is not None:
        costs = routing.matrix[np.ix_(nodes, nodes)]
        np.fill_diagonal(costs, 0)
        forbidden = np.isinf(costs)
        costs[forbidden] = 0
        longest = float(np.abs(costs).max())
        scale = _scale(longest, bool((costs == np.round(costs)).all()))
        limits["barrier"] = min(BARRIER, (longest * scale + 1) * (len(nodes) + 4) * 2)
        matrix = np.round(costs * scale).astype(np.int32)
        matrix[forbidden] = limits["barrier"][0]
        limits["symmetric"] = np.array_equal(matrix, matrix.T)
    else:
        assert routing.coords is not None
        coords = np.ascontiguousarray(routing.coords[nodes], np.float64)
        scale = _scale(float(np.hypot(*np.ptp(coords, axis=0))), routing.rounding != "exact")
        limits["symmetric"], limits["barrier"], limits["offset"] = True, BARRIER, _OFFSETS[routing.rounding]
    demands, limits["capacity"] = _loads(routing.demands[nodes], routing.capacity)
    demands[0] = 0
    limits["scale"], limits["fixed"] = scale, routing.routes is not None
    limits["typical_demand"] = max(1, demands.sum() // max(1, len(nodes) - 1))
    return RoutingArrays(limits, demands, coords, matrix)
