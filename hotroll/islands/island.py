"""An island: evolves one sub-population for an epoch at a time, and keeps no state between epochs."""

import time
from collections.abc import Iterator

import numpy as np

from hotroll.islands.antibody import Antibody, best_of
from hotroll.islands.encode import Encoded
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import EpochResult, EpochTask, moments
from hotroll.islands.parts import PartChain
from hotroll.islands.patches import gains
from hotroll.islands.recombination import recombine
from hotroll.islands.selection import clones
from hotroll.islands.tuning import ROUND, SLICES
from hotroll.model.options import SearchOptions


class Island:
    def __init__(self, encoded: Encoded, options: SearchOptions) -> None:
        self._seed, self._engine = options.seed, ready_engine(encoded)
        self._rounds = self._engine.tuned.rounds // SLICES
        self._paper = None
        if options.algorithm != "islands":
            from hotroll.islands.paper.evolution import PaperEvolution

            self._paper = PaperEvolution(encoded, options, self._engine)

    def epoch(self, task: EpochTask) -> EpochResult:
        clock, engine = moments(task.budget, SLICES, time.perf_counter()), self._engine
        random = np.random.default_rng([self._seed, task.island, task.epoch])
        if self._paper:
            return self._paper.epoch(task, random)
        population: list[Antibody]
        if task.recombining:
            host, *donors = task.population
            best, slices = recombine(engine, host, donors, clock, task.fines, random)
            population, fines, patches = [], task.fines, gains(engine, host, best, host.slots)
        else:
            population, best, fines, slices = self._cool(
                clones(task.population, task.survivors, 0), task, clock, random
            )
            patches = []
        generations, steps = slices / SLICES, slices * self._rounds * ROUND
        return EpochResult(
            task.island, task.epoch, tuple(population), best, (), fines, generations, steps, tuple(patches)
        )

    def _cool(
        self, population: list[Antibody], task: EpochTask, clock: Iterator[float], random: np.random.Generator
    ) -> tuple[list[Antibody], Antibody, np.ndarray, int]:
        """Anneal the antibodies in turn; return them best first, the best met, the fines and the slices run."""
        engine = self._engine.within(*task.within) if task.within else self._engine
        chains = [PartChain(engine, antibody, task.slots, task.fines, random) for antibody in population]
        turns = random.permutation(clones(range(len(chains)), max(40, len(chains)), task.pressure))
        (hot, cold), slices = task.temperatures, 0
        for slices, moment in enumerate(clock, start=1):
            chains[turns[slices % len(turns)]].chain.anneal(self._rounds, hot + (cold - hot) * moment)
        results = sorted((part.results() for part in chains), key=lambda result: result[1].rank)
        fines = np.median([part.chain.fines for part in chains], axis=0) if chains[1:] else chains[0].chain.fines
        going_on = [best if task.last else current for current, best in results]
        return going_on, best_of(best for _, best in results), fines, slices
