"""What the search needs from a family of kernels, rolling or routing."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.jit.records import NO_LIMIT

_entry_points: dict[tuple[Any, bool], Any] = {}


def _call(kernel: Any, work: Any, *arguments: Any) -> None:
    """A chain's arrays have the same types but for a plant, and numba would take longer to see that than to load."""
    key = kernel, getattr(work, "plant", None) is None
    if key not in _entry_points:
        _entry_points[key] = kernel.compile(tuple(map(kernel.typeof_pyval, (work, *arguments))))
    _entry_points[key](work, *arguments)


class Chain:
    """An antibody taken up by the kernels, to be mutated, swapped and inverted under annealing.

    It may break hard rules for a fine, and mostly comes back soon. But at a low fine it can slide far, and what it
    brings back is spoilt. So it keeps a foothold, its last antibody within the rules, and returns there instead.
    """

    patience: int  # rounds that it may stay away

    def __init__(self, antibody: Antibody, work: Callable[..., Any], load: Any, anneal: Any) -> None:
        """`work` makes the kernels' arrays, given the buffers in which they read and write antibodies."""
        genes, sizes = antibody.genes, antibody.sizes
        self.work = work(genes=genes.copy(), sizes=sizes.copy(), best_genes=genes.copy(), best_sizes=sizes.copy())
        self.work.state["best_excess"] = NO_LIMIT
        self._load, self._anneal, self._away = load, anneal, 0
        _call(load, self.work)
        self._foothold = self._reached()

    @property
    def fines(self) -> np.ndarray:
        """What hard breaches are fined at present; the chain adapts this."""
        raise NotImplementedError

    def anneal(self, rounds: int, temperature: float) -> None:
        work = self.work
        _call(self._anneal, work, rounds if len(work.genes) and len(work.sizes) else 0, float(temperature))
        reached, foothold = self._reached(), self._foothold
        away = reached.excess > 0 and foothold.excess == 0
        self._away += rounds * away
        spoilt = reached.cost > foothold.cost + tuning.SPOILT * temperature * math.sqrt(len(work.genes))
        if self._away > self.patience or (self._away and not away and spoilt):
            work.genes[:], work.sizes[:], self._away = foothold.genes, foothold.sizes, 0
            _call(self._load, work)
        elif not away:
            self._foothold, self._away = reached, 0

    def let_go(self) -> None:
        """Take where it is for its foothold, however bad."""
        self._foothold, self._away = self._reached(), 0

    def _reached(self) -> Antibody:
        work, state = self.work, self.work.state[0]
        return Antibody(work.genes.copy(), work.sizes.copy(), int(state["cost"]), int(state["excess"]))

    def current(self) -> Antibody:
        return self._foothold

    def best(self) -> Antibody:
        work, state = self.work, self.work.state[0]
        return Antibody(work.best_genes.copy(), work.best_sizes.copy()).scored(state["best_cost"], state["best_excess"])


class Engine(Protocol):
    size: int  # slabs or customers
    bulk: int  # how many things there are to arrange, where like slabs move as one
    scale: float  # the cost of a usual step in a good plan
    hot: float
    cold: float
    molten: float  # hot enough to cross forbidden steps, where so many are that they part good plans; else 0
    breach: int  # the excess of one breach
    tuned: tuning.Family
    divisible: bool  # whether parts of a plan can be searched apart
    coupled: bool  # whether their costs then depend on one another, so that they must be scored again together
    timed: bool  # whether the units follow one another on a clock
    first_fines: np.ndarray
    labels: np.ndarray  # by gene; genes with one label are interchangeable
    near: np.ndarray  # by label, those that suit it best, in order

    def load_kernels(self) -> None:
        """Call each of the family's kernels once."""

    def within(self, plan: Antibody, rivals: int = 1) -> "Engine":
        """The engine for parts of `plan`, of which so many are searched at once. It matters only where `coupled`."""

    def build(self, start: Antibody | None, seed: int, varied: bool = False) -> Antibody:
        """A complete, scored antibody: new, or `start` with what it lacks; `varied` makes seeds differ widely."""

    def split(self, antibody: Antibody) -> Antibody:
        """A scored plan with its units cut wherever that mends a breach or pays."""

    def score(self, antibody: Antibody, slots: Ints) -> Antibody:
        """Score a plan, or the part of one that fills `slots`."""

    def unit_scores(self, antibody: Antibody, slots: Ints) -> np.ndarray:
        """The cost and the excess of each unit."""

    def troubles(self, plan: Antibody) -> np.ndarray:
        """By place in the genes, at the last of each block of like ones: how much there may be to gain there."""

    def sketch(self, antibody: Antibody, count: int, random: np.random.Generator) -> np.ndarray:
        """A point for each unit, such that units that lie close have something to trade; for `count` parts."""

    def open(self, antibody: Antibody, slots: Ints, fines: np.ndarray, seed: int) -> Chain:
        """Take up a plan, or the part of one that fills `slots`."""
