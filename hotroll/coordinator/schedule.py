"""How a run's effort is spent: its temperatures, its population, and when the islands stop working apart."""

from dataclasses import dataclass

from hotroll.islands.engine import ROUND, Engine
from hotroll.islands.messages import Budget
from hotroll.model.options import SearchOptions

K = {"pop": 0, "share": -1, "migrate": 0.5, "shrink": 0.8, "per": 10000, "refine": 0.25}


@dataclass(frozen=True)
class Schedule:
    hot: float
    cold: float
    population: int  # on each island, at the start
    migrate_from: float
    share_from: float

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** min(progress, 1)

    def survivors(self, progress: float) -> int:
        """The population shrinks as it cools, so that effort goes to the antibodies that have earned it."""
        return round(self.population ** max(0, min(1, (K["shrink"] - progress) / K["shrink"] * 2)))


def schedule_for(engine: Engine, options: SearchOptions, budget: Budget) -> Schedule:
    effort = budget.total_generations * engine.rounds * ROUND / max(1, engine.size)
    population = options.population or int(K["pop"]) or max(1, min(8, int(effort / K["per"])))
    share_from = K["share"] if K["share"] >= 0 else (0 if effort < K["per"] else 2)
    return Schedule(*engine.heat(effort), population, K["migrate"], share_from)
