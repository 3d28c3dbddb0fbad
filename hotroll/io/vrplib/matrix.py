"""A routing instance from a cost matrix in memory."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from hotroll.io.vrplib.costs import Floats
from hotroll.io.vrplib.labels import Labels, aligned, key_of, matrix_labels, order_of, refuse_repeats, row_labels
from hotroll.io.vrplib.syntax import LARGEST, LARGEST_COST
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_MATRIX_NODES, Routing


def routing_from_matrix(
    costs: Any,
    *,
    demands: Any = None,
    capacity: float | None = None,
    routes: int | None = None,
    forbidden: Any = None,
    open: bool = False,
    warn: Callable[[str], object] = lambda warning: None,
) -> Routing:
    """Row 0 is the depot, unless `open`. Without a capacity there is one route, unless `routes` says otherwise.

    A step is forbidden by an infinite cost, or by `forbidden`: pairs (from, to), or a matrix of booleans.
    """
    if hasattr(costs, "__len__") and len(costs) > MAX_MATRIX_NODES:
        raise InputError(f"costs: {len(costs):,} rows are above the limit of {MAX_MATRIX_NODES:,} for a matrix")
    matrix, least = _array(costs, "costs"), 1 if open else 2
    if matrix.ndim != 2 or not least <= matrix.shape[0] == matrix.shape[1]:
        raise InputError(f"costs: must be a square matrix of {least} or more rows, not of shape {matrix.shape}")
    labels = matrix_labels(costs)
    matrix, names = aligned(costs, matrix, labels, "costs"), labels or tuple(range(len(matrix)))
    if forbidden is not None:
        matrix[_forbidden_steps(forbidden, labels, len(matrix), open, warn)] = np.inf
    np.fill_diagonal(matrix, 0)
    if len(bad := np.argwhere(~((matrix >= 0) & (matrix <= LARGEST_COST) | (matrix == np.inf)))):
        i, j = bad[0]
        remedy = f"a cost is from 0 to {LARGEST_COST:g}, or inf to forbid it"
        raise InputError(f"costs[{names[i]!r}, {names[j]!r}] is {matrix[i, j]}; {remedy}")
    if demands is None and capacity is None:
        loads, routes = np.zeros(len(matrix)), routes or 1
    else:
        loads, capacity = _loads(demands, capacity, labels, len(matrix), open)
    if not open:
        return Routing(loads, capacity, matrix=matrix, routes=routes, name="matrix")
    if routes is None:
        raise InputError("open sequences with a capacity need `units`: a sequence for each item would cost nothing")
    refuse_repeats(names, "costs: the rows")
    return Routing(
        np.append(0, loads), capacity, matrix=np.pad(matrix, (1, 0)), routes=routes, name="matrix", items=names
    )


def _array(values: Any, name: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: must hold only numbers, in rows of equal length ({error})") from None


def _forbidden_steps(
    forbidden: Any, labels: Labels | None, count: int, open: bool, warn: Callable[[str], object]
) -> Any:
    """An index into the matrix."""
    nodes = f"{'labels, or of ' if labels else ''}nodes from 0 to {count - 1}"
    remedy = f"give pairs (from, to) of {nodes}, or a {count} by {count} matrix of booleans"
    try:
        given = forbidden if hasattr(forbidden, "__array__") else list(forbidden)
        steps = np.asarray(given)
    except (TypeError, ValueError):
        raise InputError(f"forbidden: {remedy}") from None
    if not steps.size:
        return ([], [])
    if steps.dtype == bool and steps.shape == (count, count):
        return aligned(forbidden, steps, labels, "forbidden")
    if steps.dtype == bool or steps.shape[1:] != (2,):
        raise InputError(f"forbidden: {remedy}")

    ends = np.asarray(given, dtype=object).ravel().tolist()
    rows = {key_of(label): row for row, label in enumerate(labels or ())}
    labelled = [rows[key] for key in map(key_of, ends) if key in rows]
    numbered = all(isinstance(end, numbers.Integral) and 0 <= int(end) < count for end in ends)
    # An open sequence speaks in labels, and a plan with a depot in row numbers.
    if len(labelled) == len(ends) and (open or not numbered):
        refuse_repeats(labels or (), "costs: the rows")
        return labelled[::2], labelled[1::2]
    if not numbered or (open and labelled):
        stray = next((f"no row is labelled {end!r}; " for end in ends if labels and key_of(end) not in rows), "")
        raise InputError(f"forbidden: {stray}{remedy}")
    if len(labelled) == len(ends) and labelled != ends:
        warn("forbidden: its pairs are read as row numbers from 0; if they are labels, give them as text, such as '7'")
    return ends[::2], ends[1::2]


def _loads(demands: Any, capacity: Any, labels: Labels | None, count: int, open: bool) -> tuple[Floats, float]:
    if demands is None or capacity is None:
        raise InputError("give demands and capacity together, or neither")
    given = row_labels(demands)
    if isinstance(demands, Mapping):  # its order means nothing, so it must name the rows
        demands, labels = list(demands.values()), labels or tuple(range(count))
    loads, limit = _array(demands, "demands"), _array(capacity, "capacity")
    order = order_of(given, labels, count, "demands: the values")
    if loads.shape != (count,) or (loads[order[0]] and not open):
        depot = "" if open else ", starting with 0 for the depot"
        raise InputError(f"demands: give {count} numbers, one for each row of costs{depot}")
    if len(bad := np.flatnonzero(~((loads >= 0) & (loads <= LARGEST)))):
        place = given[bad[0]] if given else int(bad[0])
        raise InputError(f"demands[{place!r}] is {loads[bad[0]]}; a demand is from 0 to {LARGEST:,.0f}")
    if limit.ndim or not 0 < limit <= LARGEST:
        raise InputError(f"capacity: must be one number above 0 and at most {LARGEST:,.0f}, not {capacity!r}")
    return loads[order], float(limit)
