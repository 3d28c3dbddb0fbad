"""A routing instance from a cost matrix in memory."""

from typing import Any

import numpy as np

from hotroll.io.vrplib.costs import MAX_MATRIX_NODES, Floats
from hotroll.io.vrplib.syntax import LARGEST
from hotroll.model.errors import InputError
from hotroll.model.problem import Routing


def routing_from_matrix(
    costs: Any,
    *,
    demands: Any = None,
    capacity: float | None = None,
    routes: int | None = None,
    forbidden: Any = None,
) -> Routing:
    """Row and column 0 are the depot. Without a capacity there is one route, unless `routes` says otherwise.

    A step is forbidden by an infinite cost, or by `forbidden`: pairs (from, to), or a matrix of booleans.
    """
    if hasattr(costs, "__len__") and len(costs) > MAX_MATRIX_NODES:
        raise InputError(f"costs: {len(costs):,} rows are above the limit of {MAX_MATRIX_NODES:,} for a matrix")
    matrix = _array(costs, "costs")
    if matrix.ndim != 2 or not 2 <= matrix.shape[0] == matrix.shape[1]:
        raise InputError(f"costs: must be a square matrix of at least 2 rows, not of shape {matrix.shape}")
    if forbidden is not None:
        matrix[_forbidden_steps(forbidden, len(matrix))] = np.inf
    np.fill_diagonal(matrix, 0)
    if len(bad := np.argwhere(~(_in_range(matrix) | (matrix == np.inf)))):
        i, j = bad[0]
        raise InputError(f"costs[{i}, {j}] is {matrix[i, j]}; a cost is from 0 to {LARGEST:,.0f}, or inf to forbid it")
    if demands is None and capacity is None:
        return Routing(np.zeros(len(matrix)), matrix=matrix, routes=routes or 1, name="matrix")
    return Routing(*_loads(demands, capacity, len(matrix)), matrix=matrix, routes=routes, name="matrix")


def _array(values: Any, name: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: must hold only numbers, in rows of equal length ({error})") from None


def _in_range(values: Floats) -> Any:
    return (values >= 0) & (values <= LARGEST)


def _forbidden_steps(forbidden: Any, count: int) -> Any:
    """An index into the matrix."""
    remedy = f"give pairs (from, to) of nodes from 0 to {count - 1}, or a {count} by {count} matrix of booleans"
    try:
        steps = np.asarray(forbidden if hasattr(forbidden, "__array__") else list(forbidden))
    except (TypeError, ValueError):
        raise InputError(f"forbidden: {remedy}") from None
    if not steps.size:
        return ([], [])
    if steps.dtype == bool and steps.shape == (count, count):
        return steps
    if steps.dtype.kind not in "iu" or steps.shape[1:] != (2,) or steps.min() < 0 or steps.max() >= count:
        raise InputError(f"forbidden: {remedy}")
    return steps[:, 0], steps[:, 1]


def _loads(demands: Any, capacity: Any, count: int) -> tuple[Floats, float]:
    if demands is None or capacity is None:
        raise InputError("give demands and capacity together, or neither")
    loads, limit = _array(demands, "demands"), _array(capacity, "capacity")
    if loads.shape != (count,) or loads[0]:
        raise InputError(f"demands: give {count} numbers, one for each row of costs, starting with 0 for the depot")
    if len(bad := np.flatnonzero(~_in_range(loads))):
        raise InputError(f"demands[{bad[0]}] is {loads[bad[0]]}; a demand is from 0 to {LARGEST:,.0f}")
    if limit.ndim or not 0 < limit <= LARGEST:
        raise InputError(f"capacity: must be one number above 0 and at most {LARGEST:,.0f}, not {capacity!r}")
    return loads, float(limit)
