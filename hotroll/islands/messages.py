"""What passes between the coordinator and the islands: plain data, never kernels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hotroll.islands.antibody import Antibody, Ints

GENERATION_SECONDS = 0.01
"""About how long a generation of the default algorithm takes; it turns time limits into effort."""


@dataclass(frozen=True)
class Budget:
    """One epoch's share of a run.

    `start` and `end` are the run's progress, from 0 to 1, and set the temperature. A run with neither a
    time limit nor a number of generations counts on: each whole number starts another round of cooling.
    """

    generations: int | None  # run exactly this many...
    seconds: float | None  # ...or until this time is up; with both, whichever comes first
    start: float
    end: float
    total_generations: int  # expected from progress 0 to 1


class Migrant(NamedTuple):
    source: int
    antibody: Antibody


@dataclass(frozen=True, eq=False)
class Order:
    """All that an island needs for one epoch."""

    island: int
    epoch: int
    budget: Budget
    population: tuple[Antibody, ...]  # best first; whole plans, or the part of one that fills `slots`
    slots: Ints | None
    immigrants: tuple[Migrant, ...]
    survivors: int  # the size of the population in this epoch
    temperatures: tuple[float, float]  # at the epoch's start and end
    fines: np.ndarray


@dataclass(frozen=True, eq=False)
class Report:
    island: int
    epoch: int
    population: tuple[Antibody, ...]  # best first
    best: Antibody  # of the whole epoch
    accepted: tuple[bool, ...]  # for each immigrant
    fines: np.ndarray
    generations: int
    steps: int
