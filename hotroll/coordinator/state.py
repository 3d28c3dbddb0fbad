"""The whole state of a search, and its form as flat arrays for checkpoints."""

from dataclasses import dataclass

import numpy as np

from hotroll.islands.antibody import Antibody

LAYOUT = 1  # raise it when the arrays change their meaning; a run then resumes from its best plan


@dataclass
class IslandState:
    best: Antibody
    fines: np.ndarray
    population: tuple[Antibody, ...] = ()  # empty until its first epoch of a round
    steps: int = 0


@dataclass
class SearchState:
    elite: Antibody
    islands: list[IslandState]
    parts: int  # the most that the first plan could be cut into
    shared: Antibody | None = None  # the one plan that all islands work on, each on a part
    unsent: bool = False  # the coordinator has improved the elite and no island knows yet
    epoch: int = 0
    generations: int = 0
    improved_at: int = 0
    round: int = 0
    steps: int = 0  # the coordinator's own

    def to_arrays(self) -> dict[str, np.ndarray]:
        antibodies = [self.elite, self.shared or self.elite]
        for island in self.islands:
            antibodies += [island.best, *island.population]
        counters = (self.unsent, self.epoch, self.generations, self.improved_at, self.round, self.steps)
        return {
            "counters": np.array([LAYOUT, self.parts, self.shared is not None, *counters], np.int64),
            "islands": np.array([(len(each.population), each.steps) for each in self.islands], np.int64).ravel(),
            "fines": np.concatenate([island.fines for island in self.islands]),
            "antibodies": np.array([(len(a.sizes), a.cost, a.excess) for a in antibodies], np.int64).ravel(),
            "genes": np.concatenate([antibody.genes for antibody in antibodies]),
            "sizes": np.concatenate([antibody.sizes for antibody in antibodies]),
        }

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray], genes: np.ndarray, first_fines: np.ndarray) -> "SearchState":
        """Raises ValueError unless `arrays` is a state of these `genes`: the kernels check no index."""
        try:
            layout, parts, sharing, unsent, *counters = arrays["counters"].tolist()
            facts, counts = arrays["antibodies"].reshape(-1, 3), arrays["islands"].reshape(-1, 2).tolist()
            rows = np.array(arrays["genes"], np.int32).reshape(len(facts), len(genes))
            sizes = np.split(np.array(arrays["sizes"], np.int32), np.cumsum(facts[:-1, 0]))
            stored = np.array(arrays["fines"], np.float64).reshape(len(counts), -1)
            all_fines = np.tile(first_fines.astype(np.float64), (len(counts), 1))  # for rules added since it was stored
            all_fines[:, : stored.shape[1]] = stored
        except KeyError as error:
            raise ValueError(f"the search state has no {error}") from None
        whole = (np.sort(rows) == genes).all() and all(s.min(initial=0) >= 0 and s.sum() <= len(genes) for s in sizes)
        if layout != LAYOUT or not whole or len(facts) != 2 + sum(1 + count for count, _ in counts):
            raise ValueError("the search state is of another layout or problem")
        antibodies = (Antibody(g, s, *f) for g, s, f in zip(rows, sizes, facts[:, 1:].tolist(), strict=True))
        elite, shared = next(antibodies), next(antibodies)
        islands = [
            IslandState(next(antibodies), own_fines, tuple(next(antibodies) for _ in range(count)), own_steps)
            for (count, own_steps), own_fines in zip(counts, all_fines, strict=True)
        ]
        return cls(elite, islands, parts, shared if sharing else None, bool(unsent), *counters)
