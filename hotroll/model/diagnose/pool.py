"""The arithmetic that shows a pool's hard rules cannot be met."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from hotroll.model.diagnose.shape import ids, shape_obstacles
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO
from hotroll.model.wording import counted, figure, listed, or_price


@dataclass(frozen=True)
class UnitSum:
    """Something that adds up over a unit, within hard limits: its length, its slabs, its tonnes."""

    rule: str
    name: str
    of: Callable[[Slab], Decimal]
    least: Decimal | int | None
    most: Decimal | int | None
    key: str  # with {} for min or max

    def total(self, slabs: Sequence[Slab]) -> Decimal:
        return sum(map(self.of, slabs), ZERO)

    def limit(self, end: str) -> str:
        return f"{self.key.format(end)} = {figure((self.least if end == 'min' else self.most) or 0)}"

    @property
    def remedy(self) -> str:
        return f"Relax that limit, {or_price(self.rule)}"


def pool_obstacles(pool: Pool) -> Iterator[str]:
    count = pool.rules.units.count
    required = [slab for slab in pool.slabs if slab.skip_penalty is None]
    if count is not None and count > pool.size:
        yield f"{counted(count, 'unit')} need as many slabs, but there are {pool.size:,}. Lower units.count."
        return
    if count is None and not required:
        return  # rolling nothing keeps every rule
    measures = _measures(pool)
    fewest = count or 1
    for measure in measures:
        yield from _misfits(measure, pool, required)
        if count is None and measure.most:
            fewest = max(fewest, ceil(measure.total(required) / measure.most))
    for measure in measures:
        yield from _shortfall(measure, pool, fewest)
    if "unit_window" not in pool.rules.soft:
        yield from _closed_windows(required, count or pool.size)
        for measure in measures:
            yield from _crowded_windows(measure, required, count)
        if count is not None:
            yield from _starved_units(measures, pool.slabs, count)
    yield from shape_obstacles(pool, required, fewest)


def _measures(pool: Pool) -> list[UnitSum]:
    units = pool.rules.units
    metres, slabs = (units.min_length_m, units.max_length_m), (units.min_slabs, units.max_slabs)
    measures = [
        UnitSum("unit_length", "m", lambda slab: slab.length_m, *metres, "units.{}_length_m"),
        UnitSum("unit_slabs", "slabs", lambda _: Decimal(1), *slabs, "units.{}_slabs"),
        *(
            UnitSum(
                "unit_total", total.column, _amount(total.column), total.min, total.max, f"unit_total[{place}].{{}}"
            )
            for place, total in enumerate(pool.rules.unit_total, start=1)
        ),
    ]
    # With negative amounts, a sum no longer grows with its unit, and none of the arguments hold.
    return [m for m in measures if m.rule not in pool.rules.soft and all(m.of(slab) >= 0 for slab in pool.slabs)]


def _amount(column: str) -> Callable[[Slab], Decimal]:
    return lambda slab: slab.amounts[column]


def _misfits(measure: UnitSum, pool: Pool, required: Sequence[Slab]) -> Iterator[str]:
    most, count, name = measure.most, pool.rules.units.count, measure.name
    if most is None:
        return
    if large := [f"{s.slab_id} ({figure(measure.of(s))} {name})" for s in required if measure.of(s) > most]:
        yield f"These slabs are each above {measure.limit('max')}: {listed(large)}. {measure.remedy}."
    elif count is not None and (total := measure.total(required)) > count * most:
        yield (
            f"The slabs that must be rolled come to {figure(total)} {name}, but {counted(count, 'unit')} with "
            f"{measure.limit('max')} can hold only {figure(count * most)} {name}. {measure.remedy}, "
            f"or raise units.count to at least {ceil(total / most):,}."
        )
    elif count is not None and len(halves := [slab for slab in required if 2 * measure.of(slab) > most]) > count:
        yield (
            f"{len(halves):,} slabs are each above half of {measure.limit('max')}, so no two can share one of the "
            f"{counted(count, 'unit')}: {ids(halves)}. {measure.remedy}, or raise units.count."
        )


def _shortfall(measure: UnitSum, pool: Pool, units: int) -> Iterator[str]:
    if measure.least and (total := measure.total(pool.slabs)) < units * measure.least:
        free, filled = pool.rules.units.count is None, floor(total / measure.least)
        need = f"{counted(units, 'unit')}{', the fewest that can hold them,' * (free and units > 1)}"
        fewer = f", or lower units.count to at most {filled:,}" if filled and not free else ""
        yield (
            f"All the slabs come to {figure(total)} {measure.name}, but filling {need} to {measure.limit('min')} "
            f"takes {figure(units * measure.least)} {measure.name}. {measure.remedy}{fewer}."
        )


def _window(slab: Slab, last: int) -> tuple[int, int]:
    return max(1, slab.earliest_unit or 1), last if slab.latest_unit is None else min(last, slab.latest_unit)


def _closed_windows(required: Sequence[Slab], last: int) -> Iterator[str]:
    windows = ((slab, *_window(slab, last)) for slab in required)
    if closed := [f"{slab.slab_id} (from unit {first} to {end})" for slab, first, end in windows if first > end]:
        yield (
            f"With at most {counted(last, 'unit')}, no unit lies in these slabs' windows: {listed(closed)}. "
            f"Change their earliest_unit or latest_unit, give them a skip_penalty, {or_price('unit_window')}."
        )


def _crowded_windows(measure: UnitSum, required: Sequence[Slab], count: int | None) -> Iterator[str]:
    """Find a span of units that cannot hold the slabs whose windows lie within it."""
    if measure.most is None:
        return
    last = count or 10**18
    loads: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for slab in required:
        loads[_window(slab, last)] += measure.of(slab)
    windows = sorted((window for window in loads if window[0] <= window[1]), key=lambda window: window[1])
    starts = sorted({first for first, _ in windows})
    # Trying fewer starts on a very large pool only proves less.
    for start in starts[:: 1 + len(starts) * len(windows) // 500_000]:
        load = ZERO
        for first, end in windows:
            load += loads[first, end] if first >= start else ZERO
            if end >= start and load > (room := (end - start + 1) * measure.most) and (start, end) != (1, last):
                bound = [s for s in required if start <= _window(s, last)[0] <= _window(s, last)[1] <= end]
                span = f"unit {end}" if start == end else f"units {start} to {end}"
                yield (
                    f"The slabs whose windows lie within {span} come to {figure(measure.total(bound))} "
                    f"{measure.name}, but with {measure.limit('max')} there is room for {figure(room)}: {ids(bound)}. "
                    f"{measure.remedy}, or widen their windows."
                )
                return


def _starved_units(measures: Sequence[UnitSum], slabs: Sequence[Slab], count: int) -> Iterator[str]:
    """Find a unit for which the windows leave too little."""
    opening, closing = defaultdict(list), defaultdict(list)
    for slab in slabs:
        first, end = _window(slab, count)
        if first <= end:
            opening[first].append(slab)
            closing[end + 1].append(slab)
    present, totals = 0, [ZERO] * len(measures)
    for unit in range(1, count + 1):
        present += len(opening[unit]) - len(closing[unit])
        if not present:
            yield f"No slab's window includes unit {unit}. Widen some windows, or lower units.count."
            return
        for place, measure in enumerate(measures):
            totals[place] += measure.total(opening[unit]) - measure.total(closing[unit])
            if present < len(slabs) and measure.least and totals[place] < measure.least:
                yield (
                    f"The slabs whose windows include unit {unit} come to {figure(totals[place])} {measure.name}, "
                    f"below {measure.limit('min')}. {measure.remedy}, or widen some windows."
                )
                return
