"""The graph in which a unit is a path: a node for each kind in each layer, warm-up layers first and the body last."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from hotroll.bound.kinds import Array, Kinds, milli, price
from hotroll.bound.plant import zone_costs
from hotroll.bound.steps import step_costs

MAX_COST = 1e8
"""Dearer things are charged this much, which only lowers the bound and keeps the programs well scaled."""

WARM_LAYERS = 4


@dataclass(frozen=True)
class Network:
    """Node `layer * len(kinds) + kind`. Layer p holds a warm-up's slab p, and the last one all later slabs too."""

    kinds: Kinds
    warm_layers: int
    start_cost: Array  # by node; infinite where no unit starts
    tail: Array  # by arc, in rising order
    head: Array
    cost: Array
    same_width: Array

    @property
    def size(self) -> int:
        return len(self.start_cost)

    @cached_property
    def kind(self) -> Array:
        return np.arange(self.size) % len(self.kinds)

    @cached_property
    def layer(self) -> Array:
        return np.arange(self.size) // len(self.kinds)

    @cached_property
    def body(self) -> Array:
        return self.layer == self.warm_layers

    @cached_property
    def count(self) -> Array:
        return self.kinds.count[self.kind]

    @cached_property
    def _first_arc(self) -> Array:
        return np.searchsorted(self.tail, np.arange(self.size + 1))

    def arcs_from(self, nodes: Array) -> Array:
        first = self._first_arc[nodes]
        counts = self._first_arc[nodes + 1] - first
        return np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())

    def capacity(self, arcs: Array) -> Array:
        """How often a plan can take each of these arcs."""
        tail, head = self.tail[arcs], self.head[arcs]
        return np.minimum(self.count[tail], self.count[head]) - (self.kind[tail] == self.kind[head])


def build_network(kinds: Kinds) -> Network:
    rules, n = kinds.rules, len(kinds)
    fewest = (rules.warm_up.min_slabs or 0) if rules.warm_up else 0
    layers = min(max(fewest, 1), WARM_LAYERS) if rules.warm_up else 0
    tolerance = milli(rules.same_width.tolerance_mm)

    every = np.arange(n)
    warm, body = step_costs(kinds, every[:, None], every)
    lone = every[kinds.count == 1]
    warm[lone, lone] = body[lone, lone] = inf
    shoulder = np.where(_can_end_warm_up(kinds.width, tolerance), warm, inf)
    too_short = price(rules, "warm_up_slabs")

    blocks = [(layers, layers, body + zone_costs(kinds, "body", 2, inf))]
    for layer in range(layers):
        positions = layer + 2, layer + 2 if layer < layers - 1 else inf  # of the slab that the step leads to
        into_body = zone_costs(kinds, "body", *positions) + (too_short if layer + 1 < min(fewest, layers) else 0)
        blocks.append((layer, min(layer + 1, layers - 1), warm + zone_costs(kinds, "warm_up", *positions)))
        blocks.append((layer, layers, shoulder + into_body))
    parts = []
    for source, target, costs in blocks:
        a, b = np.nonzero(np.isfinite(costs))
        same = abs(kinds.width[a] - kinds.width[b]) <= tolerance
        parts.append(((source * n + a).astype(np.int32), (target * n + b).astype(np.int32), costs[a, b], same))
    tail, head, cost, same = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(tail, kind="stable")

    start_cost = np.full((layers + 1, n), inf)
    start_cost[0] = zone_costs(kinds, "warm_up", 1, 1)
    start_cost[layers] = zone_costs(kinds, "body", 1, 1) + (too_short if fewest else 0)
    cost = np.minimum(cost[order], MAX_COST)
    return Network(kinds, layers, start_cost.ravel(), tail[order], head[order], cost, same[order])


def _can_end_warm_up(width: Array, tolerance: float) -> Array:
    """From kind to kind: is some slab, as the unit's widest, the same width as the second but not as the first?"""
    widest = width[np.searchsorted(width, width + tolerance, side="right") - 1]
    return width[:, None] < widest - tolerance
