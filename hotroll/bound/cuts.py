"""Inequalities that every plan keeps, each saying how often a set of nodes must be entered."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hotroll.bound.kinds import Array
from hotroll.bound.loads import Load
from hotroll.bound.network import Network
from hotroll.bound.program import Countdown
from hotroll.bound.sets import VIOLATION, CandidateSets, Flow, MergedFlow, grown_sets, view_of, width_bands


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


def find_cuts(network: Network, loads: Sequence[Load], flow: Flow, clock: Countdown) -> list[Cut]:
    """Cuts that `flow` breaks: on whole units, on bodies, and on the last warm-up layer, where it can circle."""
    cuts: list[Cut] = []
    body = network.warm_layers
    whole = list(range(body + 1))
    for layers in [whole, [body], [body - 1]] if body else [whole]:
        view, runs = (view_of(network, flow, np.array(layers), runs) for runs in (False, True))
        cuts += _connection_cuts(network, view)
        for index, load in enumerate(loads):
            clock.check()
            if (load.stretch == "warm-up") != (body not in layers):
                continue
            if 0 < load.high < load.total.sum():
                find = _warm_up_cuts if load.stretch == "warm-up" else _capacity_cuts
                seen = runs if load.stretch == "run" else view
                for sets in grown_sets(seen, seen.visits * load.least / load.high), width_bands(seen):
                    cuts += find(network, seen, sets, load, index)
            if load.stretch == "unit":
                cuts += _shortage_cuts(network, view, load, index)
    return list({cut.key(): cut for cut in cuts}.values())


def _connection_cuts(network: Network, view: MergedFlow) -> Iterator[Cut]:
    """A set is entered if any of its slabs is rolled there."""
    kinds = network.kinds
    sets = grown_sets(view, view.visits / kinds.count / 2)
    certain = (kinds.required > 0) & (len(view.layers) > network.warm_layers)
    share = np.where(certain, 1, view.visits / kinds.count)
    for members, _ in sets.worst(np.maximum.accumulate(share[sets.order], axis=1) - sets.entries):
        if certain[members].any():
            yield _cut(network, view, members, np.zeros(len(members)), 1)
        else:
            witness = np.arange(len(members)) == np.argmax(share[members])
            yield _cut(network, view, members, witness / -kinds.count[members], 0)


def _capacity_cuts(network: Network, view: MergedFlow, sets: CandidateSets, load: Load, index: int) -> Iterator[Cut]:
    """A set whose slabs fill more than r - 1 stretches is entered r times, unless enough of them are elsewhere."""
    count = network.kinds.count
    if len(view.layers) > network.warm_layers:
        needed = _stretches(sets.sum(load.required), load)
        for members, at in sets.worst(needed - sets.entries):
            yield _cut(network, view, members, np.zeros(len(members)), needed[at], index)
    elsewhere = count - view.visits
    if elsewhere.max() < VIOLATION or load.high < 1:
        return
    # Mixed-integer rounding of: high * entries + what is elsewhere >= total.
    total = sets.sum(load.total)
    needed = _stretches(total, load)
    rest = np.maximum(total - (needed - 1) * load.high, 1e-9)
    relief = np.minimum(sets.sum(elsewhere * load.most) / rest, sets.sum(elsewhere))
    for members, at in sets.worst(needed - relief - sets.entries):
        weights = np.clip(load.most[members] / rest[at], 1e-6, 1)
        yield _cut(network, view, members, -weights, needed[at] - weights @ count[members], index)


def _shortage_cuts(network: Network, view: MergedFlow, load: Load, index: int) -> Iterator[Cut]:
    """Only so many units, or bodies, can reach their minimum within a set; the others must cross its edge."""
    low = load.low if len(view.layers) > network.warm_layers else load.low - load.warm_up
    if low <= 1e-9:
        return
    for sets in grown_sets(view, view.turns - load.total / low), width_bands(view):
        within = np.floor(sets.sum(load.total) / low * (1 + 1e-9))
        for members, at in sets.worst(sets.sum(view.turns) - sets.entries - within):
            yield replace(_cut(network, view, members, np.zeros(len(members)), -within[at], index), passing=True)


def _warm_up_cuts(network: Network, view: MergedFlow, sets: CandidateSets, load: Load, index: int) -> Iterator[Cut]:
    """Each entry into the last warm-up layer has room for what the earlier layers left."""
    room = load.high - view.layers[0] * load.least.min()
    if room > 0:
        share = np.minimum(load.least / room, 1).round(9)
        for members, _ in sets.worst(sets.sum(share * view.visits) - sets.entries):
            yield _cut(network, view, members, -share[members], 0, index)


def _stretches(total: Array, load: Load) -> Array:
    return np.ceil(total / load.high * (1 - 1e-9))


def _cut(
    network: Network, view: MergedFlow, members: Array, weights: Array, least: float, load: int | None = None
) -> Cut:
    nodes = (view.layers[:, None] * len(network.kinds) + members).ravel()
    return Cut(nodes, np.tile(weights, len(view.layers)), least, view.runs, load)
