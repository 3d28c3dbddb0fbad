"""An island: evolves one sub-population for an epoch at a time, and keeps no state between epochs."""

import time
from collections.abc import Iterator

import numpy as np

from hotroll.islands.antibody import Antibody, best_of
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import ROUND, ready_engine
from hotroll.islands.messages import SLICES, Order, Report, moments
from hotroll.islands.parts import Focus
from hotroll.islands.recombination import recombine
from hotroll.islands.selection import clones, reselect
from hotroll.model.options import SearchOptions


class Island:
    def __init__(self, encoded: Encoded, options: SearchOptions) -> None:
        self._seed, self._engine = options.seed, ready_engine(encoded)
        self._rounds = self._engine.rounds // SLICES
        self._paper = None
        if options.algorithm != "islands":
            from hotroll.islands.paper.evolution import PaperEvolution

            self._paper = PaperEvolution(encoded, options, self._engine)

    def epoch(self, order: Order) -> Report:
        clock, engine = moments(order.budget, SLICES, time.perf_counter()), self._engine
        random = np.random.default_rng([self._seed, order.island, order.epoch])
        if self._paper:
            return self._paper.epoch(order, random)
        immigrants = [migrant.antibody for migrant in order.immigrants]
        population, accepted = reselect(order.population, immigrants, engine.labels, order.survivors)
        if order.recombining:
            population, slices = recombine(engine, population, clock, order.fines, random)
            best, fines = population[0], order.fines
        else:
            population, best, fines, slices = self._cool(clones(population, order.survivors, 0), order, clock, random)
        generations, steps = -(-slices // SLICES), slices * self._rounds * ROUND
        return Report(order.island, order.epoch, tuple(population), best, tuple(accepted), fines, generations, steps)

    def _cool(
        self, population: list[Antibody], order: Order, clock: Iterator[float], random: np.random.Generator
    ) -> tuple[list[Antibody], Antibody, np.ndarray, int]:
        """Anneal the antibodies in turn; return them best first, the best met, the fines and the slices run."""
        foci = [Focus(self._engine, antibody, order.slots, order.fines, random) for antibody in population]
        turns = random.permutation(clones(range(len(foci)), max(40, len(foci)), order.pressure))
        (hot, cold), slices = order.temperatures, 0
        for slices, moment in enumerate(clock, start=1):
            foci[turns[slices % len(turns)]].chain.anneal(self._rounds, hot + (cold - hot) * moment)
        results = sorted((focus.results() for focus in foci), key=lambda result: result[1].rank)
        fines = np.median([focus.chain.fines for focus in foci], axis=0)
        going_on = [best if order.last else current for current, best in results]
        return going_on, best_of(best for _, best in results), fines, slices
