"""A pool as plain integer arrays. Slabs that differ only in length, amounts and times are of one kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.jumps import jump_tables
from hotroll.islands.rolling.layout import STEP_BITS, Tables, milli, whole
from hotroll.islands.rolling.plant.encode import Held, PlantEncoder
from hotroll.islands.rolling.plant.layout import HELD_EXCESS, YARD_HOME, Plant
from hotroll.model.problem import Slab
from hotroll.model.rules import ENTRY_RULES, KEYS, Rules, Transition

DENSE_KINDS = 2048  # above this, steps are priced as they are needed


@dataclass(frozen=True, eq=False)
class PoolArrays:
    tables: Tables
    slabs: np.ndarray
    prices: np.ndarray
    plant: Plant | None
    in_time: bool  # whether slabs are tied to parts of the plan, by windows or by the clock


def _kind(slab: Slab, skip: int) -> tuple[int, ...]:
    """In the order of `layout.KIND`."""
    return (
        milli(slab.width_mm),
        milli(slab.thickness_mm),
        milli(slab.hardness),
        milli(slab.latest_start_m),
        min(whole(slab.earliest_unit, 0), 1 << 20),
        whole(slab.latest_unit),
        skip,
        milli(slab.discharge_temp_c, 0),
        milli(slab.finishing_temp_c, 0),
        milli(slab.coiling_temp_c, 0),
    )


def _limits(rules: Rules, **facts: int) -> np.ndarray:
    limits = np.zeros(1, layout.LIMITS)
    for key in KEYS.values():
        if key.kernel:
            value, absent = rules.value(key), 0 if key.name.startswith("min") else NO_LIMIT
            limits[key.kernel] = whole(value, absent) if key.whole else milli(value, absent)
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


def _skips(slabs: Sequence[Slab], held: Held | None) -> list[int]:
    """What each slab costs in the yard; -1 if it must be rolled."""
    skips = np.array([milli(slab.skip_penalty, -1) for slab in slabs], np.int64)
    if held:
        skips = np.where(held.locked, -1, skips + held.move_penalty * ((skips >= 0) & (held.homes > 0)))
        for i in np.flatnonzero(held.homes == YARD_HOME).tolist():
            skips[i] = milli(slabs[i].skip_penalty, 0)
    return skips.tolist()


def _prices(rules: Rules) -> np.ndarray:
    """A rule with entries is hard if one of them is; they carry their own prices."""
    prices = np.array(
        [(rule not in rules.soft, milli(rules.soft.get(rule), 0), 0) for rule in layout.RULES], layout.PRICE
    )
    for rule in ENTRY_RULES:
        prices[layout.RULES.index(rule)] = any(rules.price(rule, entry) is None for entry in getattr(rules, rule)), 0, 0
    return prices


def encode_pool(slabs: Sequence[Slab], rules: Rules, held: Held | None = None) -> PoolArrays:
    columns = sorted({transition.column for transition in rules.transition})
    plant = PlantEncoder(slabs, rules, held)
    keys = [
        (_kind(slab, skip), tuple(slab.extra.get(column, "") for column in columns), traits)
        for slab, skip, traits in zip(slabs, _skips(slabs, held), plant.keys(), strict=True)
    ]
    distinct = sorted(set(keys))  # by width first, so that kinds that follow one another lie close in memory
    numbers = {key: number for number, key in enumerate(distinct, start=layout.EDGE + 1)}
    kinds = np.zeros(len(distinct) + 1, layout.KIND)
    kinds[1:] = [(*measures, 0, 0) for measures, _, _ in distinct]
    widths, rise = kinds["width"][1:], milli(rules.max_body_rise_mm)
    kinds["lowest"][1:] = 1 + np.searchsorted(widths, widths - rise)
    kinds["highest"][1:] = np.searchsorted(widths, widths + rise, "right")

    marks, transitions = np.zeros((len(kinds), len(columns)), layout.MARK), np.zeros(0, np.int64)
    for i, column in enumerate(columns):
        own = [transition for transition in rules.transition if transition.column == column]
        marks[1:, i], steps = _text_steps(own, [texts[i] for _, texts, _ in distinct], len(transitions))
        transitions = np.concatenate([transitions, steps])

    records = np.zeros(len(slabs), layout.SLAB)
    records["kind"] = [numbers[key] for key in keys]
    records["length"] = [milli(slab.length_m) for slab in slabs]
    windows = any(slab.earliest_unit is not None or slab.latest_unit is not None for slab in slabs)
    spans = any(total.from_unit or total.to_unit for total in rules.plan_total)
    numbered = windows or spans or (held is not None and held.by_number)
    limits = _limits(
        rules,
        kinds=len(kinds),
        dense=len(kinds) <= DENSE_KINDS,
        columns=len(columns),
        gauges=len(rules.step_limit),
        fixed=rules.units.count is not None,
        ordered=numbered or rules.clock is not None or held is not None,
        numbered=numbered,
        gap=HELD_EXCESS if held and (held.homes[held.locked] > 0).any() and held.by_number else layout.BREACH,
        has_warm_up=rules.warm_up is not None,
        change_penalty=milli(rules.units.change_penalty) if rules.units.count is None else 0,
        typical_length=max(1, records["length"].sum() // max(1, len(slabs))),
    )
    examples = np.unique(records["kind"], return_index=True)[1]
    tables = Tables(limits, kinds, *jump_tables(kinds, rules), marks, transitions, plant.gauges(examples))
    return PoolArrays(tables, records, _prices(rules), plant.plant(examples), windows or rules.clock is not None)
