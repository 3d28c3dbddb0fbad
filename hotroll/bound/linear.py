"""Solve the linear relaxation, bringing in arcs and cuts as they turn out to matter."""

from math import fsum
from typing import NamedTuple

import numpy as np

from hotroll.bound.cuts import Cut, find_cuts
from hotroll.bound.kinds import Array
from hotroll.bound.network import Network
from hotroll.bound.program import Countdown, OnBound
from hotroll.bound.relaxation import FlowModel, Relaxation

_STALL_ROUNDS = 6
_STALL_GAIN = 1e-3


class RootBound(NamedTuple):
    """What the linear relaxation hands to branch and bound."""

    bound: float
    reduced_costs: Array
    cuts: list[Cut]


def linear_root(model: FlowModel, clock: Countdown, report: OnBound) -> RootBound | None:
    """Reports each bound on the way. None where the program has no solution, and so the pool has no plan."""
    network = model.network
    relaxation = Relaxation(model, clock)
    relaxation.add_stand_ins(10 * network.cost.max(initial=0) + 1000)
    relaxation.add_arcs(_cheapest(network, network.cost, np.arange(len(network.cost))))
    history: list[float] = []
    left = clock.left()
    while True:
        if (solution := relaxation.solve()) is None:
            return None
        reduced = relaxation.reduced_costs(solution)
        missing = np.setdiff1d(np.flatnonzero(reduced < 0), relaxation.arcs, assume_unique=True)
        best_entry = np.zeros(network.size)
        np.minimum.at(best_entry, network.head[missing], reduced[missing])
        bound = solution.bound + fsum(best_entry * network.count)
        report(bound)

        wanted = missing[reduced[missing] < -1e-7]
        # Missing arcs weaken the proof, so they come before new cuts when they matter much or time is nearly up.
        closing, left = clock.left() < 3 * (left - clock.left()), clock.left()
        if len(wanted) and (closing or bound < 0.9 * solution.bound):
            relaxation.add_arcs(_cheapest(network, reduced, wanted))
            continue
        history.append(solution.bound)
        stalled = len(history) > _STALL_ROUNDS and history[-1] <= history[-1 - _STALL_ROUNDS] * (1 + _STALL_GAIN)
        cuts = [] if stalled else find_cuts(network, model.loads, solution.flow, clock)
        if not cuts and not len(wanted):
            return RootBound(bound, reduced, relaxation.binding_cuts(solution))
        if len(relaxation.cuts) > 2 * len(network.kinds) + 100:
            relaxation.drop_slack_cuts(solution)
        relaxation.add_arcs(_cheapest(network, reduced, wanted))
        relaxation.add_cuts(cuts)


def _cheapest(network: Network, costs: Array, arcs: Array) -> Array:
    """Of `arcs`, the few cheapest into and out of each node."""
    arcs = arcs[np.argsort(costs[arcs], kind="stable")]
    chosen = [np.zeros(0, dtype=int)]
    for ends in network.tail, network.head:
        by_node = arcs[np.argsort(ends[arcs].astype(np.int16), kind="stable")]
        nodes = ends[by_node]
        chosen.append(by_node[np.arange(len(nodes)) - np.searchsorted(nodes, nodes) < 3])
    return np.unique(np.concatenate(chosen))
