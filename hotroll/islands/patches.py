"""Patches: gains on a few units of a plan. Those that touch different units add up, whichever island found them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hotroll.islands.antibody import Antibody, Ints, best_of, joined
from hotroll.islands.engine import Engine


class Patch(NamedTuple):
    slots: Ints
    units: Antibody  # what goes in those slots, with the change that it makes as its cost and excess
    takes_yard: bool  # it changes the yard too, and `units` has the whole new one


def _groups(old: Antibody, new: Antibody) -> np.ndarray:
    """A label for each slot and for the yard, the same where they have traded slabs."""
    count = len(old.sizes) + 1
    moves = np.unique(old.homes()[np.argsort(old.genes)] * count + new.homes()[np.argsort(new.genes)])
    labels = np.arange(count)
    for source, target in zip(*np.divmod(moves[moves % (count + 1) > 0], count), strict=True):
        labels[labels == labels[source]] = labels[target]
    return labels


def gains(engine: Engine, old: Antibody, new: Antibody, slots: Ints) -> list[Patch]:
    """What is better in `new`, where both are scored and fill `slots`. It may be worse elsewhere, and as a whole."""
    labels = _groups(old, new) if engine.divisible else np.zeros(len(slots) + 1, int)
    changes = np.zeros((len(labels), 2), np.int64)
    if labels.min() < labels.max():
        changes[:-1] = engine.unit_scores(new, slots) - engine.unit_scores(old, slots)
    changes[-1] = np.subtract((new.cost, new.excess), (old.cost, old.excess)) - changes.sum(axis=0)
    if engine.coupled and changes[-1].any():  # what is not in any one unit may be the point of the whole change
        labels[:] = 0
    totals = np.zeros_like(changes)
    np.add.at(totals, labels, changes)
    patches = []
    for label, (cost, excess) in enumerate(totals.tolist()):
        if (excess, cost) < (0, 0):
            places, takes_yard = np.flatnonzero(labels[:-1] == label).astype(np.int32), labels[-1] == label
            units = new.part(places, new.yard if takes_yard else None).scored(cost, excess)
            patches.append(Patch(slots[places], units, bool(takes_yard)))
    return patches


def compatible(patches: Iterable[Patch]) -> list[Patch]:
    """The best patches that share no slot."""
    chosen, taken = [], set[int]()
    for patch in sorted(patches, key=lambda patch: patch.units.rank):
        touched = [*patch.slots.tolist(), *[-1] * patch.takes_yard]
        if taken.isdisjoint(touched):
            chosen.append(patch)
            taken.update(touched)
    return chosen


def patched(engine: Engine, host: Antibody, patches: list[Patch]) -> Antibody:
    """The host with compatible patches; of a coupled plan's, those that still gain after the ones before."""
    if not engine.coupled:
        return _with(host, patches) if patches else host
    for patch in patches:
        host = best_of([host, engine.score(_with(host, [patch]), host.slots)])
    return host


def _with(host: Antibody, patches: list[Patch]) -> Antibody:
    untouched = np.ones(len(host.sizes), bool)
    untouched[np.concatenate([patch.slots for patch in patches])] = False
    rest = np.flatnonzero(untouched).astype(np.int32)
    kept = host.part(rest, None if any(patch.takes_yard for patch in patches) else host.yard)
    return joined([(rest, kept.scored(host.cost, host.excess)), *((patch.slots, patch.units) for patch in patches)])
