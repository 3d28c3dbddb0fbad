"""A pool as plain integer arrays. Slabs that differ only in length and amounts are of one kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.jumps import jump_tables
from hotroll.islands.rolling.layout import STEP_BITS, Tables, milli
from hotroll.model.problem import Slab
from hotroll.model.rules import KEYS, Rules, Transition

DENSE_KINDS = 2048  # above this, steps are priced as they are needed


@dataclass(frozen=True, eq=False)
class PoolArrays:
    tables: Tables
    slabs: np.ndarray
    amounts: np.ndarray
    totals: np.ndarray
    prices: np.ndarray


def _count(value: int | None, absent: int = NO_LIMIT) -> int:
    return absent if value is None else min(value, NO_LIMIT)


def _kind(slab: Slab) -> tuple[int, ...]:
    """In the order of `layout.KIND`."""
    return (
        milli(slab.width_mm),
        milli(slab.thickness_mm),
        milli(slab.hardness),
        milli(slab.latest_start_m),
        min(_count(slab.earliest_unit, 0), 1 << 20),
        _count(slab.latest_unit),
        milli(slab.skip_penalty, -1),
        milli(slab.discharge_temp_c, 0),
        milli(slab.finishing_temp_c, 0),
        milli(slab.coiling_temp_c, 0),
    )


def _limits(rules: Rules, **facts: int) -> np.ndarray:
    limits = np.zeros(1, layout.LIMITS)
    for key in KEYS.values():
        if key.kernel:
            value, absent = rules.value(key), 0 if key.name.startswith("min") else NO_LIMIT
            limits[key.kernel] = _count(value, absent) if key.whole else milli(value, absent)
    for name, fact in facts.items():
        limits[name] = fact
    return limits


def _text_steps(transitions: Sequence[Transition], values: Sequence[str], offset: int) -> tuple[list[Any], np.ndarray]:
    """One column's marks, and its steps: between different values by class, then from a value to itself."""
    named = sorted({value for t in transitions for side in (t.from_values, t.to_values) for value in side or ()})
    classes = {value: i for i, value in enumerate(named)}
    size = len(named) + 1  # the last class holds every value that no rule names
    steps = np.zeros((size + 1, size), np.int64)
    for t in transitions:
        sides = [range(size) if side is None else [classes[v] for v in side] for side in (t.from_values, t.to_values)]
        to_itself = [(size, classes[value]) for value in (t.from_values or set()) & (t.to_values or set())]
        for cell in [*product(*sides), *to_itself]:
            steps[cell] = steps[cell] + (milli(t.penalty) << STEP_BITS) | t.ban << layout.BANNED_STEP
    ids = {value: i for i, value in enumerate(dict.fromkeys(values))}
    places = [(ids[value], classes.get(value, size - 1)) for value in values]
    return [(i, offset + c * size, c, offset + size * size + c) for i, c in places], steps.ravel()


def _totals(slabs: Sequence[Slab], rules: Rules) -> tuple[np.ndarray, np.ndarray]:
    amounts = np.zeros((len(slabs), len(rules.unit_total)), np.int64)
    totals = np.zeros(len(rules.unit_total), layout.TOTAL)
    for i, total in enumerate(rules.unit_total):
        amounts[:, i] = [milli(total.amount(slab)) for slab in slabs]
        typical = np.abs(amounts[:, i]).sum() // max(1, len(slabs))
        least, most = (None, None) if total.if_any or total.price else (total.min, total.max)
        totals[i] = milli(least, -NO_LIMIT), milli(most), max(1, typical)
    return amounts, totals


def encode_pool(slabs: Sequence[Slab], rules: Rules) -> PoolArrays:
    columns = sorted({transition.column for transition in rules.transition})
    keys = [(_kind(slab), tuple(slab.extra.get(column, "") for column in columns)) for slab in slabs]
    distinct = sorted(set(keys))  # by width first, so that kinds that follow one another lie close in memory
    numbers = {key: number for number, key in enumerate(distinct, start=layout.EDGE + 1)}
    kinds = np.zeros(len(distinct) + 1, layout.KIND)
    kinds[1:] = [(*measures, 0, 0) for measures, _ in distinct]
    widths, tolerance = kinds["width"][1:], milli(rules.same_width.tolerance_mm)
    kinds["lowest"][1:] = 1 + np.searchsorted(widths, widths - tolerance)
    kinds["highest"][1:] = np.searchsorted(widths, widths + tolerance, "right")

    marks, transitions = np.zeros((len(kinds), len(columns)), layout.MARK), np.zeros(0, np.int64)
    for i, column in enumerate(columns):
        own = [transition for transition in rules.transition if transition.column == column]
        marks[1:, i], steps = _text_steps(own, [texts[i] for _, texts in distinct], len(transitions))
        transitions = np.concatenate([transitions, steps])

    records = np.zeros(len(slabs), layout.SLAB)
    records["kind"] = [numbers[key] for key in keys]
    records["length"] = [milli(slab.length_m) for slab in slabs]
    windows = any(slab.earliest_unit is not None or slab.latest_unit is not None for slab in slabs)
    limits = _limits(
        rules,
        kinds=len(kinds),
        dense=len(kinds) <= DENSE_KINDS,
        columns=len(columns),
        totals=len(rules.unit_total),
        fixed=rules.units.count is not None,
        ordered=windows,
        has_warm_up=rules.warm_up is not None,
        change_penalty=milli(rules.units.change_penalty) if rules.units.count is None else 0,
        typical_length=max(1, records["length"].sum() // max(1, len(slabs))),
    )
    prices = [(rule not in rules.soft, milli(rules.soft.get(rule), 0), 0) for rule in layout.RULES]
    tables = Tables(limits, kinds, *jump_tables(kinds, rules), marks, transitions)
    return PoolArrays(tables, records, *_totals(slabs, rules), np.array(prices, layout.PRICE))
