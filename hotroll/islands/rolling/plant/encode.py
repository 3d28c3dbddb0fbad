"""A plant's rules as arrays: first by slab, to tell kinds apart, and then by kind."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.antibody import Antibody
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout as rolling
from hotroll.islands.rolling.layout import SCALE, milli, whole
from hotroll.islands.rolling.plant import layout
from hotroll.islands.rolling.plant.clock import clock_arrays
from hotroll.islands.rolling.plant.layout import Plant
from hotroll.islands.rolling.plant.selecting import Selector
from hotroll.model.entries import PlanTotal, Total
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules

DEAREST = 1 << 46  # that a rate makes one breach, so that sums of them cannot overflow
HOLD = ("home", "locked", "pinned", "most_slabs")


class Held(NamedTuple):
    """What a replan leaves in place, by slab."""

    homes: np.ndarray  # its unit's number in the start, NO_HOME, or YARD_HOME if it is locked there
    locked: np.ndarray  # whether it must end in its home
    pins: np.ndarray  # the position that it keeps, or 0
    most_slabs: np.ndarray  # of its unit, if that is locked
    move_penalty: int
    by_number: bool  # whether any of it holds beyond the first unit, whose number is never in doubt

    def move_cost(self, antibody: Antibody, first_number: int) -> int:
        numbers, homes = antibody.homes() + first_number, self.homes[antibody.genes]
        numbers[antibody.sizes.sum() :] = layout.YARD_HOME
        return self.move_penalty * int(np.count_nonzero((homes > 0) & (homes != numbers)))


def _priced(rules: Rules, rule: str, entries: Sequence[Any], record: np.dtype) -> np.ndarray:
    records, prices = np.zeros(len(entries), record), [rules.price(rule, entry) for entry in entries]
    records["hard"] = [price is None for price in prices]
    records["soft"] = [milli(price.penalty) if price else 0 for price in prices]
    records["rate"] = [milli(price.rate) if price else 0 for price in prices]
    records["cap"] = DEAREST // np.maximum(records["rate"], 1)
    # A priced entry must not drive up the fine of a hard one.
    records["mark"] = (records["hard"] | (not records["hard"].any())) << rolling.RULES.index(rule)
    return records


def _zones(rules: Rules) -> np.ndarray:
    zones = _priced(rules, "zone", rules.zone, layout.ZONE)
    sections = {"warm_up": layout.IN_WARM_UP, "body": layout.IN_BODY, None: layout.IN_WARM_UP | layout.IN_BODY}
    for zone, entry in zip(zones, rules.zone, strict=True):
        zone["from_m"], zone["to_m"], zone["sections"] = (
            milli(entry.from_m, 0),
            milli(entry.to_m),
            sections[entry.section],
        )
        zone["first"], zone["last"] = min(whole(entry.from_position, 0), 1 << 30), whole(entry.to_position)
    return zones


def _runs(rules: Rules) -> np.ndarray:
    runs = _priced(rules, "run", rules.run, layout.RUN)
    for run, entry in zip(runs, rules.run, strict=True):
        run["least"], run["most"] = min(whole(entry.min_slabs, 0), 1 << 30), whole(entry.max_slabs)
        run["longest"] = milli(entry.max_length_m)
    return runs


class PlantEncoder:
    def __init__(self, slabs: Sequence[Slab], rules: Rules, held: Held | None) -> None:
        self._slabs, self._rules, self._held, self._selector = slabs, rules, held, Selector(slabs)
        self._witnesses = [Total(where=total.if_any) for total in rules.unit_total if total.if_any]
        self._totals: list[Total] = [*rules.unit_total, *self._witnesses, *rules.plan_total]
        select = self._selector.selected
        classes = [select(zone.where) for zone in rules.zone]
        for run in rules.run:
            classes.append(
                select(run.where) * (1 if run.same is None else 1 + self._selector.column(run.same, "text")[1])
            )
        self._classes = self._table(classes)
        self._counted = self._table([select(total.where) for total in self._totals])
        self._gauges = self._step_gauges()
        self._holds = self._table([] if held is None else [held.homes, held.locked, held.pins > 0, held.most_slabs])

    def _table(self, columns: list[np.ndarray]) -> np.ndarray:
        return np.array(columns, np.int64).reshape(len(columns), len(self._slabs)).T

    def _numbers(self, source: Decimal | str | None, absent: int) -> np.ndarray:
        """Each slab's number: the one given, or that in the column named."""
        if not isinstance(source, str):
            return np.full(len(self._slabs), milli(source, absent))
        values, codes = self._selector.column(source, "number")
        return np.array([milli(value, absent) for value in values], np.int64)[codes]

    def _step_gauges(self) -> np.ndarray:
        gauges = np.zeros((len(self._slabs), len(self._rules.step_limit)), rolling.GAUGE)
        for gauge, entry in zip(gauges.T, self._rules.step_limit, strict=True):
            gauge["value"], price = self._numbers(entry.column, rolling.BLANK), self._rules.price("step_limit", entry)
            applies = self._selector.selected(entry.where)
            gauge["rise"] = np.where(applies, self._numbers(entry.max_rise, NO_LIMIT), NO_LIMIT)
            gauge["drop"] = np.where(applies, self._numbers(entry.max_drop, NO_LIMIT), NO_LIMIT)
            gauge["breach"] = 1 << rolling.STEP_LIMIT if price is None else milli(price.penalty) << rolling.STEP_BITS
        return gauges

    def keys(self) -> list[tuple[int, ...]]:
        """Equal for slabs that none of these rules tells apart. Times are left out, so like slabs still move as one."""
        table = np.hstack([self._classes, self._counted, self._holds, self._gauges.view(np.int64)])
        return list(map(tuple, table.tolist()))

    def gauges(self, examples: np.ndarray) -> np.ndarray:
        """By kind, given a slab of each."""
        return np.concatenate([np.zeros((1, self._gauges.shape[1]), rolling.GAUGE), self._gauges[examples]])

    def plant(self, examples: np.ndarray) -> Plant | None:
        """None where there is no call for one."""
        rules, held = self._rules, self._held
        if not (rules.zone or rules.run or self._totals or rules.clock or held):
            return None
        facts, zones, (totals, amounts) = np.zeros(1, layout.FACTS), _zones(rules), self._total_records()
        facts["zones"], facts["runs"], facts["unit_totals"] = len(zones), len(rules.run), len(rules.unit_total)
        facts["first_plan_total"], facts["totals"] = len(totals) - len(rules.plan_total), len(totals)
        facts["holds"], facts["move_penalty"] = held is not None, held.move_penalty if held else 0
        classes = np.vstack([np.zeros((1, self._classes.shape[1]), np.int32), self._classes[examples].astype(np.int32)])

        traits, zoned = np.zeros(len(classes), layout.TRAIT), classes[:, : len(zones)] > 0
        for name in ("from_m", "first"):
            traits[name] = np.where(zoned, zones[name], 0).max(axis=1, initial=0)
        for name in ("to_m", "last"):
            traits[name] = np.where(zoned, zones[name], NO_LIMIT).min(axis=1, initial=NO_LIMIT)
        traits["sections"] = np.bitwise_and.reduce(np.where(zoned, zones["sections"], -1), axis=1)
        traits["zoned"], traits["most_slabs"] = zoned.any(axis=1), NO_LIMIT
        for name, column in zip(HOLD, self._holds[examples].T, strict=False):
            traits[name][1:] = column
        counted = self._counted[examples]
        traits["end"][1:] = np.cumsum(counted.sum(axis=1))
        traits["shares"][1:] = traits["end"][:-1]
        traits["plan_shares"][1:] = traits["end"][1:] - counted[:, facts["first_plan_total"][0] :].sum(axis=1)

        pins = held.pins.astype(np.int64) if held else np.zeros(0, np.int64)
        deadlines = _priced(rules, "deadline", rules.deadline, layout.DEADLINE)
        deadlines["flat"] = (deadlines["hard"] | deadlines["rate"]) == 0
        shares, lines = np.nonzero(counted)[1].astype(np.int32), np.zeros(0, layout.LINE)
        timing = clock_arrays(self._selector, self._slabs, rules, facts)
        return Plant(
            facts, traits, classes, zones, _runs(rules), totals, shares, amounts, pins, deadlines, *timing, lines
        )

    def _total_records(self) -> tuple[np.ndarray, np.ndarray]:
        rules = self._rules
        totals = np.concatenate([
            _priced(rules, "unit_total", rules.unit_total, layout.TOTAL),
            np.zeros(len(self._witnesses), layout.TOTAL),
            _priced(rules, "plan_total", rules.plan_total, layout.TOTAL),
        ])  # fmt: skip
        amounts, witness = np.zeros(self._counted.shape, np.int64), len(rules.unit_total)
        for total, entry, amount, counted in zip(totals, self._totals, amounts.T, self._counted.T, strict=True):
            amount[:] = counted * (SCALE if entry.column is None else self._numbers(entry.column, 0))
            total["least"], total["most"] = milli(entry.min, -NO_LIMIT), milli(entry.max)
            total["typical"] = max(1, np.abs(amount).sum() // max(1, counted.sum()))
            total["source"] = {None: layout.BY_COUNT, "length_m": layout.BY_LENGTH}.get(entry.column, layout.BY_SLAB)
            if isinstance(entry, PlanTotal):
                total["first"], total["last"] = whole(entry.from_unit, 0), whole(entry.to_unit)
            elif getattr(entry, "if_any", ()):
                total["witness"], witness = witness, witness + 1
        return totals, amounts
