"""Bounds by counting alone: how many units a plan has, and the cheapest step into each kind."""

import math

import numpy as np

from hotroll.bound.kinds import Array, Kinds, milli
from hotroll.bound.program import Countdown
from hotroll.bound.steps import step_costs
from hotroll.model.rules import Bands, Rules

_REACH = 256  # kinds on either side, by width, whose steps are costed one by one
_BLOCK = 128


def change_cost(rules: Rules) -> float:
    return float(rules.units.change_penalty) if rules.units.count is None else 0.0


def counting_bound(kinds: Kinds, units: tuple[int, int], clock: Countdown) -> float:
    """Each kind is entered from another kind, or left in the yard, or starts a unit."""
    entry = np.zeros(len(kinds))
    for start in range(0, len(kinds), _BLOCK):
        if not clock.left():
            break
        block = np.arange(start, min(start + _BLOCK, len(kinds)))
        entry[block] = _cheapest_entry(kinds, block)
    entry = np.where(kinds.required > 0, entry, np.minimum(entry, kinds.count * kinds.cheapest_skip))
    dearest_first = np.sort(entry)[::-1]
    change = change_cost(kinds.rules)
    starts = int(np.clip(np.count_nonzero(dearest_first > change), *units))
    rest = dearest_first[starts:]
    return starts * change + math.fsum(rest[np.isfinite(rest)])


def _cheapest_entry(kinds: Kinds, block: Array) -> Array:
    first, end = max(block[0] - _REACH, 0), min(block[-1] + 1 + _REACH, len(kinds))
    near = np.arange(first, end)[:, None]
    costs = np.minimum(*step_costs(kinds, near, block))
    entry = np.where(near == block, np.inf, costs).min(axis=0)
    if first > 0:
        entry = np.minimum(entry, _least_points(kinds.rules.penalty.wider, kinds.width[block] - kinds.width[first - 1]))
    if end < len(kinds):
        entry = np.minimum(entry, _least_points(kinds.rules.penalty.narrower, kinds.width[end] - kinds.width[block]))
    return entry


def _least_points(table: Bands, jump: Array) -> Array:
    """The least that this jump or a larger one costs; a table's points need not rise."""
    least = np.minimum.accumulate([float(cost) for _, cost in reversed(table)])[::-1]
    return np.where(jump > 0, least[np.searchsorted([milli(bound) for bound, _ in table], jump)], 0.0)
