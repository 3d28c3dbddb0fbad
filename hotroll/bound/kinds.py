"""A pool as arrays over its kinds of slab, with lengths and other measures in exact thousandths."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hotroll.model.problem import TEMPS, Pool, Slab
from hotroll.model.rules import Rules

Array = NDArray[Any]

TRAITS = ("window", "text", *TEMPS, "hardness", "thickness")
"""What tells kinds apart besides width, in the order in which a large pool gives them up."""

_FIELDS = {"thickness": "thickness_mm", "hardness": "hardness"} | {temp: f"{temp}_c" for temp in TEMPS}


def milli(value: Decimal | int | None, default: float = inf) -> float:
    """Thousandths are whole numbers, so their sums and differences are exact as floats."""
    return default if value is None else float(value * 1000)


def price(rules: Rules, rule: str) -> float:
    """What one breach costs; infinite for a hard rule."""
    return float(rules.soft.get(rule, inf))


@dataclass(frozen=True)
class Kinds:
    """Slabs grouped by width and some other traits, narrowest first. A trait that is left out costs nothing."""

    rules: Rules
    traits: tuple[str, ...]  # those that are kept and that the pool has
    slabs: list[Slab]  # kind by kind
    of_slab: Array
    width: Array
    measures: dict[str, Array]  # thickness, hardness and temperatures, where kept
    texts: dict[str, Array]  # the columns that transitions name, where kept
    earliest: Array  # the units that some slab of the kind may be in
    latest: Array
    count: Array
    required: Array  # how many must be rolled
    cheapest_skip: Array  # infinite where all must be rolled

    def __len__(self) -> int:
        return len(self.width)


def group(pool: Pool, traits: Collection[str] = TRAITS) -> Kinds:
    """Group the slabs of a pool, which must have some, by width and `traits`."""
    fields = {name: field for name, field in _FIELDS.items() if name in traits}
    fields = {name: field for name, field in fields.items() if getattr(pool.slabs[0], field) is not None}
    columns = sorted({rule.column for rule in pool.rules.transition}) if "text" in traits else []

    windows = "window" in traits and any(slab.earliest_unit or slab.latest_unit for slab in pool.slabs)
    present = {"window": windows, "text": columns} | fields

    def key(slab: Slab) -> Iterator[Hashable]:
        yield slab.width_mm
        yield from (getattr(slab, field) for field in fields.values())
        yield from (slab.extra.get(column, "") for column in columns)
        if windows:
            yield slab.earliest_unit, slab.latest_unit

    groups = defaultdict(list)
    for slab in pool.slabs:
        groups[tuple(key(slab))].append(slab)
    members = sorted(groups.values(), key=lambda slabs: slabs[0].width_mm)
    required = [[slab for slab in slabs if slab.skip_penalty is None] for slabs in members]
    return Kinds(
        rules=pool.rules,
        traits=tuple(trait for trait in TRAITS if present.get(trait)),
        slabs=[slab for slabs in members for slab in slabs],
        of_slab=np.repeat(np.arange(len(members)), [len(slabs) for slabs in members]),
        width=np.array([milli(slabs[0].width_mm) for slabs in members]),
        measures={name: np.array([milli(getattr(s[0], field)) for s in members]) for name, field in fields.items()},
        texts={column: np.array([s[0].extra.get(column, "") for s in members], dtype=object) for column in columns},
        earliest=np.array([min(slab.earliest_unit or 1 for slab in slabs) for slabs in members]),
        latest=np.array([max(slab.latest_unit or inf for slab in slabs) for slabs in members]),
        count=np.array([len(slabs) for slabs in members]),
        required=np.array([len(slabs) for slabs in required]),
        cheapest_skip=np.array([min(_skip_cost(slab) for slab in slabs) for slabs in members]),
    )


def _skip_cost(slab: Slab) -> float:
    return inf if slab.skip_penalty is None else float(slab.skip_penalty)
