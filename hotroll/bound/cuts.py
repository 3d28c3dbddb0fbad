"""Inequalities that every plan keeps, each saying how often a set of nodes must be entered."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np

from hotroll.bound.kinds import Array
from hotroll.bound.loads import Load
from hotroll.bound.network import Network
from hotroll.bound.program import Clock

_LARGEST_GROWN = 60  # kinds in a set that is grown greedily
_VIOLATION = 0.01
_SIZE_COST = 1e-4
_OVERLAP = 0.7


@dataclass(frozen=True)
class Cut:
    """Entries into `nodes`, plus `weights` times their visits, are at least `least`."""

    nodes: Array
    weights: Array
    least: float
    runs: bool  # a change of width within the set counts as an entry
    load: int | None = None  # the load that it comes from, whose priced breach waives it
    passing: bool = False  # each unit, or body, that starts or ends in the set counts as one entry less

    def key(self) -> Hashable:
        return self.nodes.tobytes(), self.weights.tobytes(), self.runs, self.load, self.passing


class Flow(NamedTuple):
    visits: Array  # by node
    arcs: Array  # those in use
    steps: Array  # along each of them


class _View(NamedTuple):
    """Some layers of a flow, merged by kind."""

    layers: Array
    runs: bool
    visits: Array
    turns: Array  # how often a path comes into these layers at each kind, plus how often it leaves them
    steps: Array  # from kind to kind


class _Sets(NamedTuple):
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
            if depth[row] > _VIOLATION and covered[members].mean() <= _OVERLAP:
                covered[members] = True
                yield np.sort(members), (row, ends[row])


def find_cuts(network: Network, loads: Sequence[Load], flow: Flow, clock: Clock) -> list[Cut]:
    """Cuts that `flow` breaks."""
    body, cuts = network.warm_layers, []
    whole = list(range(body + 1))
    for layers in [whole, [body], [body - 1]] if body else [whole]:
        views = {runs: _view(network, flow, np.array(layers), runs) for runs in (False, True)}
        view = views[False]
        cuts += _distinct(_connection_cuts(network, view, _grow(view, view.visits / network.kinds.count / 2)))
        for index, load in enumerate(loads):
            clock.check()
            warm = layers == [body - 1]
            low = load.low - (load.warm_up if len(layers) <= body else 0)
            if load.stretch == "unit" and not warm and low > 0:
                view = views[False]
                for sets in _grow(view, view.turns - load.total / low), _width_bands(view):
                    cuts += _distinct(_shortage_cuts(network, view, sets, load, low, index))
            if (load.stretch == "warm-up") != warm or not 0 < load.high < load.total.sum():
                continue
            view = views[load.stretch == "run"]
            for sets in _grow(view, view.visits * load.least / load.high), _width_bands(view):
                finder = _warm_up_cuts if warm else _capacity_cuts
                cuts += _distinct(finder(network, view, sets, load, index))
    return cuts


def _connection_cuts(network: Network, view: _View, sets: _Sets) -> Iterator[Cut]:
    """A set is entered if any of its slabs is rolled there."""
    kinds = network.kinds
    certain = (kinds.required > 0) & (len(view.layers) > network.warm_layers)
    share = np.where(certain, 1, view.visits / kinds.count)
    for members, _ in sets.worst(np.maximum.accumulate(share[sets.order], axis=1) - sets.entries):
        if certain[members].any():
            yield _cut(network, view, members, np.zeros(len(members)), 1)
        else:
            witness = np.arange(len(members)) == np.argmax(share[members])
            yield _cut(network, view, members, witness / -kinds.count[members], 0)


def _capacity_cuts(network: Network, view: _View, sets: _Sets, load: Load, index: int) -> Iterator[Cut]:
    """A set whose slabs fill more than r - 1 stretches is entered r times, unless enough of them are elsewhere."""
    count = network.kinds.count
    if len(view.layers) > network.warm_layers:
        needed = _stretches(sets.sum(load.required), load)
        for members, at in sets.worst(needed - sets.entries):
            yield _cut(network, view, members, np.zeros(len(members)), needed[at], index)
    elsewhere = count - view.visits
    if elsewhere.max() < _VIOLATION or load.high < 1:
        return
    # Mixed-integer rounding of: high * entries + what is elsewhere >= total.
    total = sets.sum(load.total)
    needed = _stretches(total, load)
    rest = np.maximum(total - (needed - 1) * load.high, 1e-9)
    relief = np.minimum(sets.sum(elsewhere * load.most) / rest, sets.sum(elsewhere))
    for members, at in sets.worst(needed - relief - sets.entries):
        weights = np.clip(load.most[members] / rest[at], 1e-6, 1)
        yield _cut(network, view, members, -weights, needed[at] - weights @ count[members], index)


def _shortage_cuts(network: Network, view: _View, sets: _Sets, load: Load, low: float, index: int) -> Iterator[Cut]:
    """Only so many units, or bodies, can reach their minimum within a set; others that end there came from outside."""
    within = np.floor(sets.sum(load.total) / low + 1e-9)
    for members, at in sets.worst(sets.sum(view.turns) - sets.entries - within):
        yield replace(_cut(network, view, members, np.zeros(len(members)), -within[at], index), passing=True)


def _warm_up_cuts(network: Network, view: _View, sets: _Sets, load: Load, index: int) -> Iterator[Cut]:
    """Each entry into the last warm-up layer has room for what the earlier layers left."""
    room = load.high - view.layers[0] * load.least.min()
    if room > 0:
        share = np.minimum(load.least / room, 1).round(9)
        for members, _ in sets.worst(sets.sum(share * view.visits) - sets.entries):
            yield _cut(network, view, members, -share[members], 0, index)


def _stretches(total: Array, load: Load) -> Array:
    return np.ceil(total / load.high - 1e-9)


def _cut(network: Network, view: _View, members: Array, weights: Array, least: float, load: int | None = None) -> Cut:
    nodes = (view.layers[:, None] * len(network.kinds) + members).ravel()
    return Cut(nodes, np.tile(weights, len(view.layers)), least, view.runs, load)


def _distinct(cuts: Iterator[Cut]) -> list[Cut]:
    found: dict[bytes, Cut] = {}
    for cut in cuts:
        found.setdefault(cut.nodes.tobytes(), cut)
    return list(found.values())


def _view(network: Network, flow: Flow, layers: Array, runs: bool) -> _View:
    n = len(network.kinds)
    inside = np.isin(network.layer, layers)
    tail, head = network.tail[flow.arcs], network.head[flow.arcs]
    counted = inside[tail] & inside[head] & (network.same_width[flow.arcs] | (not runs))
    steps = np.zeros((n, n))
    np.add.at(steps, (network.kind[tail], network.kind[head]), flow.steps * counted)
    visits = np.bincount(network.kind, flow.visits * inside)
    return _View(layers, runs, visits, 2 * visits - steps.sum(axis=0) - steps.sum(axis=1), steps)


def _grow(view: _View, worth: Array) -> _Sets:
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
    return _Sets(order, np.cumsum(extra, axis=1))


def _width_bands(view: _View) -> _Sets:
    """All kinds from one to another in order of width."""
    n = len(view.visits)
    first = np.arange(n)[:, None]
    last = first + np.arange(n)
    end = np.minimum(last + 1, n)
    below = np.pad(view.steps.cumsum(axis=0).cumsum(axis=1), (1, 0))
    inside = below[end, end] - below[first, end] - below[end, first] + below[first, first]
    return _Sets(end - 1, np.where(last < n, np.cumsum(view.visits[end - 1], axis=1) - inside, inf))
