"""What shapes a search. Together with the stop, these decide the plan; where it runs does not."""

from dataclasses import dataclass
from typing import Literal

Algorithm = Literal["islands", "hdaic", "daic"]
Topology = Literal["ring", "all-to-best", "random"]


@dataclass(frozen=True)
class Migration:
    """How islands pass on their best antibodies."""

    topology: Topology = "ring"
    interval: int = 10  # generations in an epoch
    migrants: int = 1  # 0 keeps the islands wholly apart


@dataclass(frozen=True)
class PaperOptions:
    """The parameters of `hdaic` and `daic`; `None` derives a temperature from the problem."""

    p_i: float = 0.9
    p_e: float = 0.9
    k: int = 15
    r: int = 3
    t0: float | None = None
    tf: float | None = None
    repeats: int = 20  # the paper's R
    cooling: float = 0.9


@dataclass(frozen=True)
class SearchOptions:
    seed: int = 0
    islands: int = 1
    algorithm: Algorithm = "islands"
    population: int | None = None  # antibodies on each island; None suits it to the size and the budget
    anneal_elite: bool = True
    migration: Migration = Migration()
    paper: PaperOptions = PaperOptions()
