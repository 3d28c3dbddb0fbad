"""An island: evolves one sub-population for an epoch at a time, and keeps no state between epochs."""

import time
from collections.abc import Iterator

import numpy as np

from hotroll.islands.antibody import Antibody, best_of
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import ROUND, ready_engine
from hotroll.islands.messages import Budget, Order, Report
from hotroll.islands.parts import Focus
from hotroll.islands.selection import clones, reselect
from hotroll.model.options import SearchOptions

K = {"pressure": 0.0, "keep": 1}
SLICES = 4  # a timed generation is cut this fine, so that islands finish their epochs together


def _moments(budget: Budget, slices: int, started: float) -> Iterator[float]:
    """How far the epoch has got, from 0 to 1, before each slice of a generation."""
    done = 0
    while True:
        by_count = 0 if budget.generations is None else done / max(1, budget.generations * slices)
        by_time = 0 if budget.seconds is None else (time.perf_counter() - started) / max(budget.seconds, 1e-9)
        if done and max(by_count, by_time) >= 1:
            return
        yield min(1, max(by_count, by_time))
        done += 1


class Island:
    def __init__(self, encoded: Encoded, options: SearchOptions) -> None:
        self._encoded, self._seed = encoded, options.seed
        self._engine = ready_engine(encoded, options)

    def epoch(self, order: Order) -> Report:
        started, engine = time.perf_counter(), self._engine
        random = np.random.default_rng([self._seed, order.island, order.epoch])
        population, accepted = reselect(order.population, [each.antibody for each in order.immigrants], engine.labels)
        population = clones(population, order.survivors, K["pressure"])
        foci = [Focus(engine, antibody, order.slots, order.fines, random) for antibody in population]

        hot, cold = order.temperatures
        rounds, slices = max(1, engine.rounds // SLICES), 0
        for moment in _moments(order.budget, SLICES, started):
            foci[slices % len(foci)].chain.anneal(rounds, hot + (cold - hot) * moment)
            slices += 1

        results = sorted((focus.results() for focus in foci), key=lambda result: result[1].rank)
        return Report(
            island=order.island,
            epoch=order.epoch,
            population=tuple(self._survivor(*result) for result in results),
            best=best_of(best for _, best in results),
            accepted=tuple(accepted),
            fines=np.median([focus.chain.fines for focus in foci], axis=0),
            generations=-(-slices // SLICES),
            steps=slices * rounds * ROUND,
        )

    @staticmethod
    def _survivor(current: Antibody, best: Antibody) -> Antibody:
        if K["keep"] == 0:
            return current
        return best if current.excess > best.excess or K["keep"] == 2 else current
