"""Sets of kinds that a fractional flow may enter too seldom."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from hotroll.bound.kinds import Array
from hotroll.bound.network import Network

VIOLATION = 0.01
"""A cut that is broken by less is not worth a row."""

_LARGEST_GROWN = 40  # kinds in a set that is grown greedily
_SIZE_COST = 1e-4  # of two sets that are equally violated, the smaller makes the shorter row
_OVERLAP = 0.7  # the share of a set that better ones of the same round may cover


class Flow(NamedTuple):
    visits: Array  # by node
    arcs: Array  # those in use
    steps: Array  # along each of them


class MergedFlow(NamedTuple):
    """Some layers of a flow, merged by kind."""

    layers: Array
    runs: bool
    visits: Array
    turns: Array  # how often a path comes into these layers at each kind, plus how often it leaves them
    steps: Array  # from kind to kind


class CandidateSets(NamedTuple):
    """Candidate (i, j) is the set of kinds `order[i, :j + 1]`; its entries are infinite where it is none."""

    order: Array
    entries: Array

    def sum(self, by_kind: Array) -> Array:
        return np.cumsum(by_kind[self.order], axis=1)

    def worst(self, violation: Array) -> Iterator[tuple[Array, tuple[int, int]]]:
        """Each row's most violated set, the worst first."""
        ends = np.argmax(violation - _SIZE_COST * np.arange(violation.shape[1]), axis=1)
        depth = violation[np.arange(len(ends)), ends]
        covered = np.zeros(self.order.max(initial=0) + 1, dtype=bool)
        for row in np.argsort(-depth / np.sqrt(ends + 1), kind="stable"):
            members = self.order[row, : ends[row] + 1]
            if depth[row] > VIOLATION and covered[members].mean() <= _OVERLAP:
                covered[members] = True
                yield np.sort(members), (row, ends[row])


def view_of(network: Network, flow: Flow, layers: Array, runs: bool) -> MergedFlow:
    n = len(network.kinds)
    inside = np.isin(network.layer, layers)
    tail, head = network.tail[flow.arcs], network.head[flow.arcs]
    counted = inside[tail] & inside[head] & (network.same_width[flow.arcs] | (not runs))
    steps = np.zeros((n, n))
    np.add.at(steps, (network.kind[tail], network.kind[head]), flow.steps * counted)
    visits = np.bincount(network.kind, flow.visits * inside)
    return MergedFlow(layers, runs, visits, 2 * visits - steps.sum(axis=0) - steps.sum(axis=1), steps)


def grown_sets(view: MergedFlow, worth: Array) -> CandidateSets:
    """From each kind, keep adding the neighbour whose `worth` most exceeds the entries that it adds."""
    used = np.flatnonzero(view.visits > 1e-6)
    steps = view.steps[np.ix_(used, used)]
    alone, links = view.visits[used] - steps.diagonal(), (steps + steps.T).astype(np.float32)
    appeal = (worth[used] - alone).astype(np.float32)
    seeds = added = np.arange(len(used))
    shape = len(used), max(min(len(used), _LARGEST_GROWN), 1)
    order, extra = np.zeros(shape, dtype=int), np.zeros(shape)
    linked = np.zeros_like(links)
    for size in range(shape[1] if len(used) else 0):
        link = linked[seeds, added]
        order[:, size] = used[added]
        extra[:, size] = np.where((link > 1e-6) | (size == 0), alone[added] - link, inf)
        linked += links[added]
        linked[seeds, added] = -inf
        added = np.where(linked > 1e-6, linked + appeal, -inf).argmax(axis=1)
    return CandidateSets(order, np.cumsum(extra, axis=1))


def width_bands(view: MergedFlow) -> CandidateSets:
    """All kinds from one to another in order of width."""
    n = len(view.visits)
    first = np.arange(n)[:, None]
    last = first + np.arange(n)
    end = np.minimum(last + 1, n)
    below = np.pad(view.steps.cumsum(axis=0).cumsum(axis=1), (1, 0))
    inside = below[end, end] - below[first, end] - below[end, first] + below[first, first]
    return CandidateSets(end - 1, np.where(last < n, np.cumsum(view.visits[end - 1], axis=1) - inside, inf))
