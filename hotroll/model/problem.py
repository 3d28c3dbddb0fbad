"""The two kinds of problem: a pool of slabs under a mill's rules, and a routing instance."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from hotroll.model.rules import Rules
from hotroll.model.slab import SLAB_NUMBERS as SLAB_NUMBERS
from hotroll.model.slab import Slab as Slab

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_SIZE = 100_000
"""The most slabs or customers that a problem may have."""

MAX_MATRIX_NODES = 5_000
"""The most nodes of a routing instance that needs a table of all its costs."""

TEMPS = ("discharge_temp", "finishing_temp", "coiling_temp")

Rounding = Literal["nearest", "exact", "up", "down"]
Label = int | str


@dataclass(frozen=True)
class Rolled:
    """What the mill has rolled so far, which a plan goes on from."""

    # Whole units, from unit 1. They are in neither pool nor plan. A slab of which no more is known is its id.
    units: tuple[tuple[Slab | str, ...], ...] = ()
    begun: tuple[int, ...] = ()  # the pool's last members, which have left the export and open the next unit

    def __bool__(self) -> bool:
        return bool(self.units or self.begun)

    @cached_property
    def known(self) -> dict[int, list[Slab]]:
        """By whole unit, the slabs that count towards the clock and the plan totals."""
        units = ([slab for slab in unit if isinstance(slab, Slab)] for unit in self.units)
        return {number: slabs for number, slabs in enumerate(units, start=1) if slabs}

    @cached_property
    def homes(self) -> dict[str, int]:
        """The whole unit of each slab, by id."""
        units = enumerate(self.units, start=1)
        return {slab if isinstance(slab, str) else slab.slab_id: number for number, unit in units for slab in unit}


class Heading(NamedTuple):
    """What the export calls a column."""

    header: str
    measure: str = ""  # the symbol of the unit that it was converted from, if it was


@dataclass(frozen=True, eq=False)
class Pool:
    slabs: tuple[Slab, ...]
    rules: Rules
    name: str = "pool"
    headings: dict[str, Heading] = field(default_factory=dict, kw_only=True)  # by our names; only for printing
    rolled: Rolled = Rolled()

    @property
    def first_unit(self) -> int:
        """The number at which its plans begin."""
        return len(self.rolled.units) + 1

    @property
    def size(self) -> int:
        return len(self.slabs)


@dataclass(frozen=True, eq=False)
class Routing:
    """Node 0 is the depot. Costs come from `matrix` where there is one, else from `coords`.

    An infinite entry of `matrix` is a forbidden step; its diagonal is not used. A travelling
    salesman instance has no capacity and one route. Open sequences have `items`, and a depot that
    costs nothing to leave or reach and that the user never sees.
    """

    demands: NDArray[np.float64]
    capacity: float | None = None
    coords: NDArray[np.float64] | None = None
    matrix: NDArray[np.float64] | None = None
    rounding: Rounding = "nearest"  # of distances between coords
    routes: int | None = None  # exactly this many non-empty routes; None leaves it free
    name: str = "routing"
    vehicles: int | None = None  # at most this many routes
    items: tuple[Label, ...] | None = None  # the user's row numbers or labels for nodes 1, 2, ... of open sequences
    depot: int = 0  # how many nodes come before it in its file, by whose numbers a TSPLIB tour goes

    @property
    def size(self) -> int:
        return len(self.demands) - 1

    @property
    def first_unit(self) -> int:
        return 1

    @property
    def most_routes(self) -> int | None:
        return self.routes or self.vehicles

    @property
    def noun(self) -> str:
        return "customer" if self.items is None else "item"

    def label(self, node: int) -> Label:
        """What the user calls a customer or an item."""
        return node if self.items is None else self.items[node - 1]

    def nodes_by_name(self) -> dict[str, int]:
        return {str(self.label(node)): node for node in range(1, self.size + 1)}


Instance = Pool | Routing
