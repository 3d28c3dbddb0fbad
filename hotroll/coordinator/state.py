"""The whole state of a search, and its form as flat arrays for checkpoints."""

from dataclasses import dataclass

import numpy as np

from hotroll.islands.antibody import Antibody

LAYOUT = 2  # raise it when the arrays change their meaning; a run then resumes from its best plan


@dataclass
class Team:
    """The sub-population of one island, or of several that share its plan."""

    fines: np.ndarray
    population: tuple[Antibody, ...] = ()  # best first; empty until its first epoch of a round


@dataclass
class Tally:
    """What an island has done."""

    objective: float  # of its best plan
    excess: int
    steps: int = 0


@dataclass
class SearchState:
    elite: Antibody
    teams: list[Team]
    tallies: list[Tally]
    parts: int  # the most that the first plan could be cut into
    unsent: int = False  # the start plan, which the paper's islands get as a migrant
    horizon: int = 0  # the generations that the schedule counts on
    cooled: int = False  # in this round
    epoch: int = 0
    generations: int = 0
    improved_at: int = 0
    round: int = 0
    steps: int = 0  # the coordinator's own

    def to_arrays(self) -> dict[str, np.ndarray]:
        """An antibody that several teams hold is stored once."""
        held = [self.elite, *(antibody for team in self.teams for antibody in team.population)]
        distinct = list({antibody.key: antibody for antibody in held}.values())
        numbers = {antibody.key: number for number, antibody in enumerate(distinct)}
        counters = (self.unsent, self.horizon, self.cooled, self.epoch, self.generations, self.improved_at, self.round)
        return {
            "counters": np.array([LAYOUT, self.parts, *counters, self.steps], np.int64),
            "tallies": np.array([(each.excess, each.steps) for each in self.tallies], np.int64).ravel(),
            "objectives": np.array([each.objective for each in self.tallies], np.float64),
            "teams": np.array([len(team.population) for team in self.teams], np.int64),
            "held": np.array([numbers[antibody.key] for antibody in held], np.int64),
            "fines": np.concatenate([team.fines for team in self.teams]),
            "antibodies": np.array([(len(a.sizes), a.cost, a.excess) for a in distinct], np.int64).ravel(),
            "genes": np.concatenate([antibody.genes for antibody in distinct]),
            "sizes": np.concatenate([antibody.sizes for antibody in distinct]),
        }

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray], genes: np.ndarray, first_fines: np.ndarray) -> "SearchState":
        """Raises ValueError unless `arrays` is a state of these `genes`: the kernels check no index."""
        try:
            layout, *counters = arrays["counters"].tolist()
            facts, counts, held = arrays["antibodies"].reshape(-1, 3), arrays["teams"].tolist(), arrays["held"].tolist()
            rows = np.array(arrays["genes"], np.int32).reshape(len(facts), len(genes))
            sizes = np.split(np.array(arrays["sizes"], np.int32), np.cumsum(facts[:-1, 0]))
            stored = np.array(arrays["fines"], np.float64).reshape(len(counts), -1)
            bests = zip(arrays["objectives"].tolist(), arrays["tallies"].reshape(-1, 2).tolist(), strict=True)
            tallies = [Tally(objective, *others) for objective, others in bests]
        except KeyError as error:
            raise ValueError(f"the search state has no {error}") from None
        whole = (np.sort(rows) == genes).all() and all(s.min(initial=0) >= 0 and s.sum() <= len(genes) for s in sizes)
        if layout != LAYOUT or not whole or len(held) != 1 + sum(counts) or set(held) != set(range(len(facts))):
            raise ValueError("the search state is of another layout or problem")
        fines = np.tile(first_fines.astype(np.float64), (len(counts), 1))  # for rules added since it was stored
        fines[:, : stored.shape[1]] = stored
        distinct = [Antibody(g, s, *f) for g, s, f in zip(rows, sizes, facts[:, 1:].tolist(), strict=True)]
        antibodies = (distinct[number] for number in held)
        elite = next(antibodies)
        teams = [
            Team(own, tuple(next(antibodies) for _ in range(count))) for own, count in zip(fines, counts, strict=True)
        ]
        return cls(elite, teams, tallies, *counters)
