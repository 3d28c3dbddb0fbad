"""Seeded, made-up pools. The plan comes first and the rules are drawn around it, so they can always be met."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import chain, groupby, islice
from random import Random

from hotroll.model.check.unit import length
from hotroll.model.errors import InputError
from hotroll.model.generate.plant import down, up, with_clock, with_named_rules
from hotroll.model.generate.unit import BANNED_GRADES, BODY, WARM_UP, make_unit
from hotroll.model.plan import Plan
from hotroll.model.problem import TEMPS, Pool, Slab
from hotroll.model.rules import Rules, SameWidth, Transition, Units, UnitTotal

SLABS_PER_UNIT = 70

Orders = list[list[Slab]]


def generate(
    slabs: int,
    seed: int = 0,
    *,
    units: int | None = None,
    distinct_temps: bool = False,
    windows: bool = False,
    optional: float = 0.0,
    plant_rules: bool = False,
    named_rules: bool = False,
    clock: bool = False,
) -> tuple[Pool, Plan]:
    """A pool of `slabs` slabs, and a plan (not the best one) that keeps its rules; see `hotroll.generate`."""
    skippable = round(slabs * optional)
    spare = skippable // 2  # left in the yard by the plan
    if units is not None and not 1 <= units <= slabs - spare:
        raise InputError(f"the number of units must be from 1 to {slabs - spare:,}, the slabs to roll, not {units:,}")

    rng = Random(seed)
    sizes = _unit_sizes(rng, slabs - spare, units)
    warm_ups = [min(rng.randint(3, 6), size // 4) for size in sizes]
    planned = [make_unit(rng, size, warm_up) for size, warm_up in zip(sizes, warm_ups, strict=True)]
    yard = [order for size in _unit_sizes(rng, spare, None) for order in make_unit(rng, size, 0)]
    orders = list(chain.from_iterable(planned))
    _make_optional(rng, rng.sample(orders, len(orders)), skippable - spare)
    _make_optional(rng, yard, spare)
    if windows:
        for number, unit in enumerate(planned, start=1):
            _add_windows(rng, unit, number, len(planned))
    if distinct_temps:
        _scatter_temps(rng, orders + yard)

    rolled = [list(chain.from_iterable(unit)) for unit in planned]
    rules = _rules_around(rolled, warm_ups)
    if plant_rules:
        rules = _with_plant_rules(rules, rolled)
    if named_rules:
        rules = with_named_rules(rules, rolled)
    pool, plan = _shuffled(rng, rolled, chain.from_iterable(yard), rules, f"generated-{slabs}-{seed}")
    return with_clock(rng, pool, plan) if clock else pool, plan


def _unit_sizes(rng: Random, slabs: int, units: int | None) -> list[int]:
    count = units or max(min(slabs, 1), round(slabs / SLABS_PER_UNIT))
    sizes = [slabs // count + (unit < slabs % count) for unit in range(count)]
    for unit in range(1, count, 2):
        moved = rng.randint(0, sizes[unit] // 7)
        sizes[unit] -= moved
        sizes[unit - 1] += moved
    return sizes


def _make_optional(rng: Random, orders: Orders, count: int) -> None:
    for order in orders:
        if count <= 0:
            return
        price = Decimal(rng.choice((2, 5, 10, 20, 40)))
        order[:count] = [replace(slab, skip_penalty=price) for slab in order[:count]]
        count -= len(order)


def _add_windows(rng: Random, unit: Orders, number: int, last: int) -> None:
    """Some orders are not yet cast, some fall due, and a few need fresh rolls."""
    rolled = Decimal(0)
    for order in unit:
        rolled += length(order)
        earliest = max(1, number - rng.randint(0, 3)) if rng.random() < 0.6 else None
        latest = min(last, number + rng.randint(0, 3)) if rng.random() < 0.6 else None
        start = up(rolled, 5000) if rolled < 30_000 and rng.random() < 0.15 else None
        order[:] = [replace(slab, earliest_unit=earliest, latest_unit=latest, latest_start_m=start) for slab in order]


def _scatter_temps(rng: Random, orders: Orders) -> None:
    names, seen = [f"{name}_c" for name in TEMPS], set()
    for order in orders:
        for place, slab in enumerate(order):
            while (temps := tuple(getattr(slab, n) + Decimal(rng.randint(-400, 400)) / 100 for n in names)) in seen:
                pass
            seen.add(temps)
            order[place] = replace(slab, **dict(zip(names, temps, strict=True)))


def _rules_around(units: list[list[Slab]], warm_ups: list[int]) -> Rules:
    lengths = [length(unit) for unit in units]
    step = 1000 if min(lengths) > 10_000 else 100
    # Generated widths differ by 10 mm or more, so the tolerance joins no two of them.
    runs = (length(list(run)) for unit in units for _, run in groupby(unit, lambda slab: slab.width_mm))
    warm_up_m = max(length(unit[:count]) for unit, count in zip(units, warm_ups, strict=True))
    return Rules(
        units=Units(
            count=len(units),
            min_length_m=down(min(lengths) * Decimal("0.8"), step),
            max_length_m=up(max(lengths) * Decimal("1.1"), step),
        ),
        same_width=SameWidth(Decimal(2), up(max(Decimal(30_000), *runs), 1000)),
        body=BODY,
        warm_up=replace(WARM_UP, min_slabs=min(3, *warm_ups), max_length_m=up(max(Decimal(8000), warm_up_m), 1000)),
    )


def _with_plant_rules(rules: Rules, units: list[list[Slab]]) -> Rules:
    tonnes = max(sum(Decimal(slab.extra["weight_t"]) for slab in unit) for unit in units)
    before, after = (frozenset([grade]) for grade in BANNED_GRADES)
    return replace(
        rules,
        units=replace(rules.units, max_slabs=max(len(unit) for unit in units) * 6 // 5),
        transition=(Transition("grade", before, after, ban=True), Transition("charge", penalty=Decimal(4))),
        unit_total=(UnitTotal("weight_t", max=up(tonnes * Decimal("1.1"), 10)),),
    )


def _shuffled(rng: Random, units: list[list[Slab]], yard: Iterable[Slab], rules: Rules, name: str) -> tuple[Pool, Plan]:
    """Ids follow the shuffled rows, so that neither gives the plan away."""
    slabs = [*chain.from_iterable(units), *yard]
    rows = rng.sample(range(len(slabs)), len(slabs))
    table = slabs.copy()
    for row, slab in zip(rows, slabs, strict=True):
        amounts = {t.column: Decimal(slab.extra[t.column]) for t in (*rules.unit_total, *rules.plan_total) if t.column}
        table[row] = replace(slab, slab_id=f"G{row + 1:06}", amounts=amounts)
    in_order = iter(rows)
    return Pool(tuple(table), rules, name), Plan.of(islice(in_order, len(unit)) for unit in units)
