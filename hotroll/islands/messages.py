"""What passes between the coordinator and the islands: plain data, never kernels."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.patches import Patch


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


def moments(budget: Budget, slices: float, started: float, share: float = 1) -> Iterator[float]:
    """How far an epoch has got, from 0 to 1, before each of a generation's `slices`; there is at least one."""
    done = 0
    while True:
        by_count = 0 if budget.generations is None else done / max(1, budget.generations * slices)
        by_time = 0 if budget.seconds is None else (time.perf_counter() - started) / max(budget.seconds * share, 1e-9)
        if done and max(by_count, by_time) >= 1:
            return
        yield min(1, max(by_count, by_time))
        done += 1


class Migrant(NamedTuple):
    source: int
    antibody: Antibody


@dataclass(frozen=True, eq=False)
class EpochTask:
    """All that an island needs for one epoch."""

    island: int
    epoch: int
    budget: Budget
    population: tuple[Antibody, ...]  # best first; or the part of a plan that fills `slots`; or a host and its donors
    fines: np.ndarray
    survivors: int  # the size of the population in this epoch
    pressure: float  # how steeply affinity falls with rank
    last: bool  # of the cooling epochs: each antibody ends as the best that it has just been
    recombining: bool  # the antibodies have cooled, and now take grafts from one another
    temperatures: tuple[float, float]  # at the epoch's start and end
    slots: Ints | None = None
    within: tuple[Antibody, int] | None = None  # where parts are coupled: their plan, and how many it is cut into
    immigrants: tuple[Migrant, ...] = ()  # for the paper's reselection, which is part of each generation


@dataclass(frozen=True, eq=False)
class EpochResult:
    island: int
    epoch: int
    population: tuple[Antibody, ...]  # best first
    best: Antibody  # of the whole epoch
    accepted: tuple[bool, ...]  # for each immigrant
    fines: np.ndarray
    generations: float
    steps: int
    patches: tuple[Patch, ...] = ()  # of the host
