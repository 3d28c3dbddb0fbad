"""Rules fitted to a pool, and to the units that the mill rolled from it if they are known.

The rules always have a feasible plan, on any day's pool. The count of units is free, and a rule is hard only if a unit
of one slab keeps it, so at worst each slab gets a unit of its own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from hotroll.model.check import check
from hotroll.model.check.unit import unit_breaches, warm_up_count
from hotroll.model.clock import AVAILABLE, Clock
from hotroll.model.entries import Zone
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import KEYS, ZERO, Rules, SameWidth, Units, WarmUp
from hotroll.model.selection import Between
from hotroll.model.wording import counted

Unit = Sequence[Slab]

_ASSUMED_LENGTH_M = 85_000
ROUND_M = 100
ENOUGH_UNITS = 3  # with fewer, none can be told to be the odd one
_ODD_ONE_IN = 10  # units, at most
_ODD_FACTOR = Decimal("1.25")  # beyond the others
_SAME_WIDTH_MM = 5  # a larger rise is taken for a real one
_PRICE = Decimal(1000)  # that of the worst jump, and of two roll changes
# One breach of unit_length excuses a unit of any length, so it must cost more than the roll changes that it would save.
_DEAR = {"unit_length": Decimal(100_000), "unit_window": Decimal(10_000)}
_NOT_FITTED = ("", "unit_count", "unit_slabs")  # the first stands for keys that limit no rule


class Fit(NamedTuple):
    rules: Rules
    reasons: dict[str, str]  # for each priced rule, why


def fit_rules(slabs: tuple[Slab, ...], rolled: Plan | None) -> Fit:
    units = [[slabs[index] for index in unit] for unit in rolled.units.values()] if rolled else []
    rules = _shape(units)
    seen = _values_seen(units, rules)
    longest_slab = max(slab.length_m for slab in slabs)
    reasons: dict[str, str] = {}
    for path, values in seen.items():
        is_minimum = KEYS[path].name.startswith("min")
        limit = _usual_least(values) if is_minimum else _usual_most(values)
        if path in ("units.max_length_m", "same_width.max_length_m"):
            limit = max(limit, longest_slab)
        if path.endswith("length_m"):
            limit = Decimal(ceil(limit / ROUND_M) * ROUND_M)
        if limit or not is_minimum:
            rules = rules.with_value(KEYS[path], limit)
            if doubt := _doubt(limit, is_minimum, len(values)):
                reasons[KEYS[path].rule] = doubt
    if not units:
        rules = replace(rules, units=Units(max_length_m=max(Decimal(_ASSUMED_LENGTH_M), longest_slab)))
    reasons |= _rules_not_kept(Pool(slabs, rules), rolled)
    soft = {rule: _DEAR.get(rule, _PRICE) for rule in reasons}
    return Fit(replace(rules, zone=tuple(_opening_width(units, rules)), soft=soft), reasons)


def with_clock(fit: Fit, clock: Clock, slabs: Sequence[Slab]) -> Fit:
    """`slabs` are as read under the clock."""
    rules = replace(fit.rules, clock=clock)
    if not any(AVAILABLE in slab.times for slab in slabs):
        return Fit(rules, fit.reasons)
    reason = {"not_available": "the mill never waits, so another day's arrivals may leave it no slab to roll"}
    return Fit(replace(rules, soft=rules.soft | {"not_available": _PRICE}), fit.reasons | reason)


def _opening_width(units: Sequence[Unit], rules: Rules) -> Iterator[Zone]:
    """Where the mill warms its rolls on narrow strip. It is priced, as a wide slab alone in a unit breaks it."""
    if rules.warm_up is not None:
        too_wide = Decimal(floor(_usual_most([unit[0].width_mm for unit in units]) + rules.same_width.tolerance_mm) + 1)
        if any(slab.width_mm >= too_wide for unit in units for slab in unit):
            where = (Between("width_mm", min=too_wide),)
            yield Zone(where, from_position=2, name="cold rolls take narrow strip", penalty=_PRICE)


def _doubt(limit: Decimal, is_minimum: bool, units: int) -> str:
    """Why a limit should not be hard, even though the mill kept it."""
    if is_minimum:
        return "another day's pool may lack the slabs for its minimum"
    if units < ENOUGH_UNITS:
        return f"its limit rests on only {counted(units, 'unit')}"
    return "" if limit else "its limit of 0 may be an accident of this pool"


def _rules_not_kept(pool: Pool, rolled: Plan | None) -> Iterator[tuple[str, str]]:
    score = check(pool, rolled or Plan({}))
    has_windows = any(slab.earliest_unit is not None or slab.latest_unit is not None for slab in pool.slabs)
    if has_windows and "each_slab_once" in score.counts:  # the one rule that a unit for each slab may break
        yield "unit_window", "no rolled plan shows that all the slabs' windows can be kept"
    for rule, count in score.counts.items():
        if units := {breach.unit for breach in score.breaches if breach.rule == rule} - {None}:
            where = f"{len(units):,} of {counted(score.units, 'unit')}"
            yield rule, f"the mill broke it {counted(count, 'time')}, in {where}"


def _set_aside(count: int) -> int:
    """How many of so many units may be odd."""
    return 0 if count < ENOUGH_UNITS else max(1, count // _ODD_ONE_IN)


def _usual_most(values: Sequence[Decimal]) -> Decimal:
    """The largest value, but for the few that lie far above the rest."""
    rest = sorted(values, reverse=True)[_set_aside(len(values))]
    return max(value for value in values if value <= rest * _ODD_FACTOR)


def _usual_least(values: Sequence[Decimal]) -> Decimal:
    rest = sorted(values)[_set_aside(len(values))]
    return min(value for value in values if value * _ODD_FACTOR >= rest)


def _shape(units: Sequence[Unit]) -> Rules:
    """Rules with no limits, but with the mill's tolerance and, if it uses one, a warm-up."""
    if not units:
        return Rules()
    rules = Rules(same_width=SameWidth(_usual_most([_small_rise(unit) for unit in units])), warm_up=WarmUp())
    warmed = sum(warm_up_count(unit, rules) > 0 for unit in units)
    return rules if warmed > _set_aside(len(units)) else replace(rules, warm_up=None)


def _small_rise(unit: Unit) -> Decimal:
    """The largest small rise in width from where a unit reaches its full width."""
    widths = [slab.width_mm for slab in unit]
    shoulder = max(widths) - _SAME_WIDTH_MM
    start = next(index for index, width in enumerate(widths) if width >= shoulder)
    rises = (after - before for before, after in pairwise(widths[start:]))
    return max([ZERO, *(rise for rise in rises if rise <= _SAME_WIDTH_MM)])


def _values_seen(units: Sequence[Unit], rules: Rules) -> dict[str, list[Decimal]]:
    """By key, each unit's most extreme value.

    Under limits that nothing meets, the checker names every value, so the two cannot disagree on one.
    """
    keys = {path: key for path, key in KEYS.items() if key.rule not in _NOT_FITTED and getattr(rules, key.table)}
    del keys["units.min_length_m"]  # a small pool could not keep it, and the price of a roll change does its work
    if units and units[0][0].discharge_temp_c is units[0][0].finishing_temp_c is units[0][0].coiling_temp_c is None:
        del keys["body.max_temp_jump_c"]
    for key in keys.values():
        rules = rules.with_value(key, Decimal(10**15 if key.name.startswith("min") else -1))
    seen = defaultdict(list)
    for unit in units:
        most: dict[str, Decimal] = defaultdict(Decimal)  # a unit has just one value for a minimum
        for breach in unit_breaches(1, unit, rules):
            if breach.key in keys and breach.value is not None:
                most[breach.key] = max(most[breach.key], breach.value)
        for path, value in most.items():
            seen[path].append(value)
    return seen
