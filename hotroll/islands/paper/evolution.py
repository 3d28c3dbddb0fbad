"""An island's epoch under the paper's algorithm."""

import time
from typing import Any

import numpy as np

from hotroll.islands.antibody import Antibody, best_of
from hotroll.islands.cache import compiling
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import Engine
from hotroll.islands.messages import EpochResult, EpochTask, moments
from hotroll.islands.paper.generation import GRADE, SETUP, Generation, evolve
from hotroll.islands.rolling.encode import PoolArrays
from hotroll.model.options import SearchOptions

POPULATION = 100
BUILT_GENES = 100_000  # first antibodies are built up to this many genes in all, and copied beyond it


def to_permutation(antibody: Antibody, separator: int, units: int, has_yard: bool) -> np.ndarray:
    """Section 3.1.2: the units in turn, with the numbers from `separator` up between them."""
    ends = np.cumsum(np.pad(antibody.sizes, (0, units - len(antibody.sizes))))[: units - 1 + has_yard]
    return np.insert(antibody.genes, ends, separator + np.arange(len(ends)))


def from_permutation(genes: np.ndarray, separator: int, units: int) -> Antibody:
    sizes = np.diff(np.flatnonzero(genes >= separator), prepend=-1, append=len(genes)) - 1
    return Antibody(genes[genes < separator], sizes[:units].astype(np.int32))


class PaperEvolution:
    def __init__(self, encoded: Encoded, options: SearchOptions, engine: Engine) -> None:
        self._encoded, self._options, self._engine = encoded, options, engine
        self._problem: Any = encoded.arrays
        self._setup = setup = np.zeros(1, SETUP)
        if isinstance(encoded.arrays, PoolArrays):
            everything = Antibody.of([np.arange(engine.size, dtype=np.int32)])
            self._problem = engine.open(everything, np.zeros(1, np.int32), engine.first_fines, 0).work
            setup["has_yard"] = (encoded.arrays.tables.kinds["skip"][1:] >= 0).any()
            setup["gapless"] = not engine.divisible
        paper = options.paper
        t0 = paper.t0 * encoded.scale if paper.t0 else max(engine.scale, 100 * (paper.tf or 0) * encoded.scale)
        setup["t0"], setup["tf"] = t0, paper.tf * encoded.scale if paper.tf else t0 / 100
        for name in ("p_i", "p_e", "k", "r", "repeats", "cooling"):
            setup[name] = getattr(paper, name)
        setup["population"], setup["annealing"] = options.population or POPULATION, options.algorithm == "hdaic"
        setup["separator"], setup["first_number"] = len(encoded.members), len(encoded.kept) + 1
        with compiling(f"paper-{encoded.family}"):
            pools = self._pools([], 0, 0)
            evolve.compile(tuple(map(evolve.typeof_pyval, (self._problem, pools, 0, 0))))  # type: ignore[attr-defined]

    def _pools(self, antibodies: list[Antibody], units: int, seed: int) -> Generation:
        setup = self._setup.copy()
        setup["units"], setup["seed"] = units, seed
        setup["p"] = max((abs(antibody.cost) for antibody in antibodies), default=0) + self._engine.scale
        setup["h"] = 1000 * setup["p"]
        rows = [to_permutation(each, setup["separator"][0], units, setup["has_yard"][0]) for each in antibodies]
        count = len(rows) + setup["k"][0] + 2
        genes = np.resize(np.array(rows, np.int32), (count, len(rows[0]) if rows else 0))
        return Generation(setup, genes, np.zeros(count, GRADE), np.zeros(count, bool))

    def _first_population(self, given: Antibody, random: np.random.Generator) -> list[Antibody]:
        """Built by the features of the problem, as step 2 of section 3.3 asks."""
        size, engine = int(self._setup["population"][0]), self._engine
        seeds = random.integers(1 << 62, size=min(size - 1, BUILT_GENES // max(1, engine.size)))
        built = [given, *(engine.build(None, int(seed), varied=True) for seed in seeds)]
        return [built[i % len(built)] for i in range(size)]

    def epoch(self, task: EpochTask, random: np.random.Generator) -> EpochResult:
        started, size = time.perf_counter(), int(self._setup["population"][0])
        population = list(task.population)
        if len(population) != size:
            population = self._first_population(population[0], random)
        antibodies = population + [migrant.antibody for migrant in task.immigrants]
        units = max(len(antibody.sizes) for antibody in antibodies)
        pools, generations = self._pools(antibodies, units, int(random.integers(1 << 62))), 0
        for generations, _ in enumerate(moments(task.budget, 1, started), start=1):
            if units and self._engine.size:
                first = generations == 1
                evolve(self._problem, pools, first * len(task.immigrants), first * len(antibodies))
        if units and self._engine.size:
            separator, grades = self._setup["separator"][0], pools.grades[:size]
            population = [
                from_permutation(pools.genes[row], separator, units).scored(grades["cost"][row], grades["excess"][row])
                for row in np.argsort(-grades["affinity"], kind="stable")
            ]
        accepted = tuple(pools.accepted[: len(task.immigrants)].tolist())
        steps = int(pools.setup["evaluations"][0])
        return EpochResult(
            task.island, task.epoch, tuple(population), best_of(population), accepted, task.fines, generations, steps
        )
