"""What the search needs from a family of kernels, rolling or routing."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from hotroll.islands.antibody import Antibody, Ints


class Chain:
    """An antibody taken up by the kernels, to be mutated, swapped and inverted under annealing."""

    def __init__(self, antibody: Antibody, work: Callable[..., Any], anneal: Callable[[Any, int, float], None]) -> None:
        """`work` makes the kernels' arrays, given the buffers in which they read and write antibodies."""
        genes, sizes = antibody.genes, antibody.sizes
        self.work = work(genes=genes.copy(), sizes=sizes.copy(), best_genes=genes.copy(), best_sizes=sizes.copy())
        self._anneal = anneal

    @property
    def fines(self) -> np.ndarray:
        """What hard breaches are fined at present; the chain adapts this."""
        raise NotImplementedError

    def anneal(self, rounds: int, temperature: float) -> None:
        movable = len(self.work.genes) and len(self.work.sizes)
        self._anneal(self.work, rounds if movable else 0, float(temperature))

    def current(self) -> Antibody:
        work, state = self.work, self.work.state[0]
        return Antibody(work.genes.copy(), work.sizes.copy(), int(state["cost"]), int(state["excess"]))

    def best(self) -> Antibody:
        work, state = self.work, self.work.state[0]
        return Antibody(work.best_genes.copy(), work.best_sizes.copy()).scored(state["best_cost"], state["best_excess"])


class Engine(Protocol):
    size: int  # slabs or customers
    bulk: int  # how many things there are to arrange, where like slabs move as one
    scale: float  # the cost of a usual step in a good plan
    hot: float
    cold: float
    breach: int  # the excess of one breach
    rounds: int  # in a generation
    divisible: bool  # whether a plan's cost is the sum of its parts'
    smallest_part: int  # units
    largest_part: int  # slabs or customers
    first_fines: np.ndarray
    labels: np.ndarray  # by gene; genes with one label are interchangeable

    def load_kernels(self) -> None:
        """Call each of the family's kernels once."""

    def build(self, start: Antibody | None, seed: int, varied: bool = False) -> Antibody:
        """A complete, scored antibody: new, or `start` with what it lacks; `varied` makes seeds differ widely."""

    def score(self, antibody: Antibody, slots: Ints) -> Antibody:
        """Score a plan, or the part of one that fills `slots`."""

    def sketch(self, antibody: Antibody, count: int, random: np.random.Generator) -> np.ndarray:
        """A point for each unit, such that units that lie close have something to trade; for `count` parts."""

    def open(self, antibody: Antibody, slots: Ints, fines: np.ndarray, seed: int) -> Chain:
        """Take up a plan, or the part of one that fills `slots`."""
