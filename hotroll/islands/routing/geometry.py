"""Distances and neighbours of a whole instance, without a table of all pairs."""

import math
from typing import Any

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.jit.decorators import entry, inlined
from hotroll.islands.routing.encode import RoutingArrays
from hotroll.islands.routing.layout import NEAR


def distances(arrays: RoutingArrays, starts: Any, ends: Any) -> np.ndarray:
    """The costs of steps, for arrays of nodes that broadcast together."""
    if len(arrays.matrix):
        return arrays.matrix[starts, ends].astype(np.int64)
    x, y, limits = arrays.coords[:, 0], arrays.coords[:, 1], arrays.limits[0]
    length = np.sqrt((x[starts] - x[ends]) ** 2 + (y[starts] - y[ends]) ** 2)
    return (length * limits["scale"] + limits["offset"]).astype(np.int64)


@entry
def _fill_costs(x: Any, y: Any, scale: float, offset: float, costs: Any) -> None:
    for i in range(len(x)):
        for j in range(len(x)):
            costs[i, j] = math.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) * scale + offset


def cost_table(arrays: RoutingArrays, nodes: np.ndarray) -> np.ndarray:
    if len(arrays.matrix):
        return np.ascontiguousarray(arrays.matrix[np.ix_(nodes, nodes)])
    costs, limits = np.empty((len(nodes), len(nodes)), np.int32), arrays.limits[0]
    _fill_costs(arrays.coords[nodes, 0], arrays.coords[nodes, 1], limits["scale"], limits["offset"], costs)
    return costs


@inlined
def _keep(near: Any, gaps: Any, node: int, gap: float) -> None:
    i = NEAR - 1
    while i > 0 and gap < gaps[i - 1]:
        near[i], gaps[i] = near[i - 1], gaps[i - 1]
        i -= 1
    near[i], gaps[i] = node, gap


@entry
def _sweep(nodes: Any, x: Any, y: Any, near: Any, gaps: Any) -> None:
    """With nodes in order of x, look outwards from each until x alone is too far."""
    count = len(nodes)
    for i in range(count):
        row = near[nodes[i]]
        for k in range(NEAR):
            gaps[k] = math.inf
        for reach in range(1, count):
            searching = False
            for j in (i - reach, i + reach):
                if 0 <= j < count and (x[i] - x[j]) ** 2 < gaps[NEAR - 1]:
                    searching, gap = True, (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2
                    if gap < gaps[NEAR - 1]:
                        _keep(row, gaps, nodes[j], gap)
            if not searching:
                break


def neighbours(arrays: RoutingArrays) -> np.ndarray:
    """Each customer's nearest other customers, in order; 0 fills the row where there are too few."""
    count = len(arrays.demands)
    near = np.zeros((count, NEAR), np.int32)
    if len(arrays.matrix):
        ties = np.random.default_rng(0)
        for node in range(1, count):
            gaps = np.minimum(arrays.matrix[node], arrays.matrix[:, node]) + ties.random(count)
            gaps[[0, node]] = np.inf
            near[node, : max(0, count - 2)] = np.argsort(gaps, kind="stable")[: min(NEAR, max(0, count - 2))]
    elif count > 1:
        axis = int(np.ptp(arrays.coords[1:], axis=0).argmax())
        nodes = 1 + np.argsort(arrays.coords[1:, axis], kind="stable")
        _sweep(nodes, arrays.coords[nodes, axis], arrays.coords[nodes, 1 - axis], near, np.empty(NEAR))
    return near


def warmths(arrays: RoutingArrays, near: np.ndarray) -> np.ndarray:
    """Each node's temperature, over the chain's: where customers lie far apart, moves cost more and freeze sooner."""
    near = near[1:, : min(tuning.WARMTH_REACH, len(near) - 2)]
    if not near.size:
        return np.ones(len(near) + 1)
    nodes = np.arange(1, len(near) + 1)[:, None]
    gaps = np.abs(np.minimum(distances(arrays, nodes, near), distances(arrays, near, nodes)))
    allowed = gaps != arrays.limits["barrier"][0]
    own = (gaps * allowed).sum(axis=1) / np.maximum(allowed.sum(axis=1), 1) + 1
    around = own[near - 1].mean(axis=1)
    ratios = around / np.minimum(around, tuning.WARMTH_RANGE * np.median(around)).mean()
    return np.append(1, np.sqrt(np.clip(ratios, 1 / tuning.WARMTH_RANGE, tuning.WARMTH_RANGE)))


@entry
def narrow(near: Any, nodes: Any, local: Any, narrowed: Any) -> None:
    """Keep the neighbours that are among `nodes`, by their `local` numbers."""
    for i in range(1, len(nodes)):
        count = 0
        for other in near[nodes[i]]:
            narrowed[i, count] = local[other]
            count += local[other] > 0
