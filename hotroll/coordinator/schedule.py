"""How a run's effort is spent: on one shared plan, or on populations that cool apart and then recombine."""

import math
from dataclasses import dataclass

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.engine import Engine
from hotroll.model.options import SearchOptions

NEVER = math.inf


@dataclass(frozen=True)
class Schedule:
    hot: float
    cold: float
    population: int = 1  # on each island
    shared: bool = False
    migrate_from: float = NEVER
    recombine_from: float = NEVER

    def _cooled(self, progress: float) -> float:
        return min(progress / min(self.recombine_from, 1), 1)

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** self._cooled(progress)

    def recombining(self, progress: float) -> bool:
        return progress >= self.recombine_from

    def survivors(self, progress: float) -> int:
        """Recombination wants room for immigrants, as donors."""
        return self.population * 2 if self.recombining(progress) else self.population

    def pressure(self, progress: float) -> float:
        """While they are hot, antibodies cannot be told apart by their cost, and all get the same effort."""
        return float(self._cooled(progress) >= 0.5)


def schedule_for(engine: Engine, options: SearchOptions, generations: int, parts: int, has_start: bool) -> Schedule:
    """The schedule of a run of so many generations, on a plan that can be cut into so many parts."""
    if options.algorithm != "islands":
        return Schedule(engine.hot, engine.cold, migrate_from=0)
    effort, huge = generations / max(1, engine.bulk), engine.size > tuning.HUGE_PARTS * engine.largest_part
    together = options.islands > 1 and options.migration.migrants > 0
    hot = engine.hot
    if has_start and effort < tuning.SHARE_BELOW:  # too little time to find as good a plan again
        hot = math.sqrt(engine.hot * engine.cold)
    if together and parts > 1 and (options.population or 1) == 1 and (effort < tuning.SHARE_BELOW or huge):
        return Schedule(hot, engine.cold, shared=True)
    suited = 1 if huge else min(max(int(math.sqrt(effort / tuning.EFFORT_OF_ONE) + 0.25), 1), tuning.MOST_ANTIBODIES)
    population = options.population or suited
    cooling = float(np.interp(engine.size, *tuning.COOLING_SHARES))
    recombine_from = cooling if (together or population > 1) and not huge else NEVER
    return Schedule(hot, engine.cold, population, migrate_from=cooling, recombine_from=recombine_from)
