"""Choosing a few units to anneal afresh: those that have most to trade around a costly place."""

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.engine import Engine


class Groups:
    """Of one plan."""

    def __init__(self, engine: Engine, plan: Antibody) -> None:
        self.plan, self._engine = plan, engine
        homes, labels = plan.homes(), engine.labels[plan.genes]
        ends = np.flatnonzero((np.diff(labels, append=-1) != 0) | (np.diff(homes, append=-1) != 0))
        self._homes, self._labels = homes[ends], labels[ends]  # of each block of like slabs
        self._troubles = np.cumsum(engine.troubles(plan)[ends] + engine.scale * tuning.LEAST_TROUBLE)

    def blocks(self, slots: Ints) -> int:
        return int(np.bincount(self._homes, minlength=len(self.plan.sizes))[slots].sum())

    def draw(self, size: int, random: np.random.Generator) -> Ints:
        """The slots of so many units, and an empty one if there is any."""
        engine, plan = self._engine, self.plan
        used, empty = np.flatnonzero(plan.sizes), np.flatnonzero(plan.sizes == 0)
        if len(used) <= size or not engine.divisible:
            return plan.slots
        block = int(np.searchsorted(self._troubles, random.random() * self._troubles[-1]))
        home, closeness = self._homes[block], np.zeros(len(engine.near))
        for label in self._labels[block : block + 2]:
            closeness[engine.near[label]] += 1 / np.arange(2, engine.near.shape[1] + 2)
        weights = np.bincount(self._homes, closeness[self._labels], len(plan.sizes) + 1) + 1e-6
        if engine.timed and home < len(plan.sizes):  # a trade shifts all the units between
            weights = (weights + tuning.TIMED_CLOSENESS) / (1 + np.abs(np.arange(len(weights)) - home) ** 2 / 4)
        weights[home] = np.inf
        chosen = used[np.argsort(-weights[used] / random.exponential(size=len(used)), kind="stable")[:size]]
        return np.union1d(chosen, empty[np.argsort(np.abs(empty - home), kind="stable")[:1]]).astype(np.int32)
