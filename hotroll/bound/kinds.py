"""A pool as arrays over its kinds of slab, with lengths and other measures in exact thousandths."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hotroll.model.entries import Entry, StepLimit, UnitTotal, Zone
from hotroll.model.problem import TEMPS, Pool, Slab
from hotroll.model.rules import Rules
from hotroll.model.selection import selects

Array = NDArray[Any]

TRAITS = ("window", "plant", "text", *TEMPS, "hardness", "thickness")
"""What tells kinds apart besides width, in the order in which a large pool gives them up."""

_FIELDS = {"thickness": "thickness_mm", "hardness": "hardness"} | {temp: f"{temp}_c" for temp in TEMPS}


def milli(value: Decimal | int | None, default: float = inf) -> float:
    """Thousandths are whole numbers, so their sums and differences are exact as floats."""
    return default if value is None else float(value * 1000)


def price(rules: Rules, rule: str, entry: Entry | None = None) -> float:
    """The least that one breach costs; infinite for a hard rule."""
    found = rules.price(rule, entry)
    return inf if found is None else float(found.penalty)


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
    marks: dict[str, Array]  # by the path of an entry, where kept: see `_marks`
    shortest: float  # of all the slabs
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
    marks = dict(_marks(pool)) if "plant" in traits else {}
    present = {"window": windows, "plant": marks, "text": columns} | fields

    def key(slab: Slab) -> Iterator[Hashable]:
        yield slab.width_mm
        yield from (getattr(slab, field) for field in fields.values())
        yield from (slab.extra.get(column, "") for column in columns)
        yield from (mark(slab) for mark in marks.values())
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
        marks={path: np.array([mark(slabs[0]) for slabs in members], dtype=float) for path, mark in marks.items()},
        shortest=milli(min(slab.length_m for slab in pool.slabs)),
        earliest=np.array([min(slab.earliest_unit or 1 for slab in slabs) for slabs in members]),
        latest=np.array([max(slab.latest_unit or inf for slab in slabs) for slabs in members]),
        count=np.array([len(slabs) for slabs in members]),
        required=np.array([len(slabs) for slabs in required]),
        cheapest_skip=np.array([min(_skip_cost(slab) for slab in slabs) for slabs in members]),
    )


def _marks(pool: Pool) -> Iterator[tuple[str, Callable[[Slab], tuple[float | None, ...]]]]:
    """For each entry that the bound knows by kind, all that it needs to know of a slab."""

    def stepping(limit: StepLimit, slab: Slab) -> tuple[float | None, ...]:
        value = slab.number(limit.column)
        limits = limit.limits(slab) if selects(limit.where, slab) else (None, None)
        return None if value is None else milli(value), *map(milli, limits)

    def zoned(zone: Zone, slab: Slab) -> tuple[bool]:
        return (selects(zone.where, slab),)

    def apart(total: UnitTotal, slab: Slab) -> tuple[bool, bool]:
        return selects(total.if_any, slab), total.max is not None and total.amount(slab) > total.max

    rules = pool.rules
    yield from ((path, partial(stepping, limit)) for path, limit in rules.entries("step_limit"))
    yield from ((path, partial(zoned, zone)) for path, zone in rules.entries("zone"))
    for path, total in rules.hard_entries("unit_total"):
        if total.if_any and min(map(total.amount, pool.slabs)) >= 0:
            yield path, partial(apart, total)


def _skip_cost(slab: Slab) -> float:
    return inf if slab.skip_penalty is None else float(slab.skip_penalty)
