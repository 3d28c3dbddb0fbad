"""The arithmetic that shows a pool's hard rules cannot be met."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import ceil, floor

from hotroll.model.diagnose.plant import plant_obstacles, total_obstacles
from hotroll.model.diagnose.shape import ids, shape_obstacles
from hotroll.model.diagnose.times import time_obstacles
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO
from hotroll.model.sums import SumLimit, sum_limits, unit_range
from hotroll.model.wording import counted, figure, listed


def pool_obstacles(pool: Pool) -> Iterator[str]:
    count = pool.rules.units.count
    required = [slab for slab in pool.slabs if slab.skip_penalty is None]
    if count is not None and count > pool.size:
        yield f"units.count: {counted(count, 'unit')} need as many slabs, but there are {pool.size:,}."
        return
    yield from total_obstacles(pool)
    if count is None and not required:
        return  # rolling nothing keeps every other rule
    limits = [m for m in sum_limits(pool.slabs, pool.rules) if m.stretch == "unit" and m.is_hard(pool.rules)]
    fewest = count or 1
    for limit in limits:
        yield from _misfits(limit, pool, required)
        if count is None and limit.high:
            fewest = max(fewest, ceil(limit.total(required) / limit.high))
    for limit in limits:
        yield from _shortfall(limit, pool, fewest)
    if "unit_window" not in pool.rules.soft:
        yield from _closed_windows(required, count or pool.size)
        for limit in limits:
            yield from _crowded_windows(limit, required, count)
        if count is not None:
            yield from _starved_units(limits, pool.slabs, count)
    yield from shape_obstacles(pool, required, fewest)
    yield from plant_obstacles(pool, required, fewest)
    if pool.rules.clock:
        yield from time_obstacles(pool, required, unit_range(pool)[1])


def _misfits(limit: SumLimit, pool: Pool, required: Sequence[Slab]) -> Iterator[str]:
    most, count, name = limit.high, pool.rules.units.count, limit.name
    if most is None:
        return
    if large := [f"{s.slab_id} ({figure(limit.of(s))} {name})" for s in required if limit.of(s) > most]:
        yield f"{limit.rule}: These slabs are each above {limit.setting('max')}: {listed(large)}."
    elif count is not None and (total := limit.total(required)) > count * most:
        yield (
            f"{limit.rule}: The slabs that must be rolled come to {figure(total)} {name}, but units.count = {count} "
            f"with {limit.setting('max')} can hold only {figure(count * most)} {name}. "
            f"They take at least {counted(ceil(total / most), 'unit')}."
        )
    elif count is not None and len(halves := [slab for slab in required if 2 * limit.of(slab) > most]) > count:
        yield (
            f"{limit.rule}: {len(halves):,} slabs are each above half of {limit.setting('max')}, so no two can share "
            f"a unit, but units.count = {count}: {ids(halves)}."
        )


def _shortfall(limit: SumLimit, pool: Pool, units: int) -> Iterator[str]:
    if limit.low and (total := limit.total(pool.slabs)) < units * limit.low:
        free, filled = pool.rules.units.count is None, floor(total / limit.low)
        need = f"{counted(units, 'unit')}{', the fewest that can hold them,' * (free and units > 1)}"
        fewer = f" They fill at most {counted(filled, 'unit')}, fewer than units.count." if filled and not free else ""
        yield (
            f"{limit.rule}: All the slabs come to {figure(total)} {limit.name}, but filling {need} to "
            f"{limit.setting('min')} takes {figure(units * limit.low)} {limit.name}.{fewer}"
        )


def _window(slab: Slab, last: int) -> tuple[int, int]:
    return max(1, slab.earliest_unit or 1), last if slab.latest_unit is None else min(last, slab.latest_unit)


def _closed_windows(required: Sequence[Slab], last: int) -> Iterator[str]:
    windows = ((slab, *_window(slab, last)) for slab in required)
    if closed := [f"{slab.slab_id} (from unit {first} to {end})" for slab, first, end in windows if first > end]:
        yield (
            f"unit_window: With at most {counted(last, 'unit')}, no unit lies in these slabs' windows: "
            f"{listed(closed)}. A window runs from earliest_unit to latest_unit."
        )


def _crowded_windows(limit: SumLimit, required: Sequence[Slab], count: int | None) -> Iterator[str]:
    """Find a span of units that cannot hold the slabs whose windows lie within it."""
    if limit.high is None:
        return
    last = count or 10**18
    loads: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for slab in required:
        loads[_window(slab, last)] += limit.of(slab)
    windows = sorted((window for window in loads if window[0] <= window[1]), key=lambda window: window[1])
    starts = sorted({first for first, _ in windows})
    # Trying fewer starts on a very large pool only proves less.
    for start in starts[:: 1 + len(starts) * len(windows) // 500_000]:
        load = ZERO
        for first, end in windows:
            load += loads[first, end] if first >= start else ZERO
            if end >= start and load > (room := (end - start + 1) * limit.high) and (start, end) != (1, last):
                bound = [s for s in required if start <= _window(s, last)[0] <= _window(s, last)[1] <= end]
                span = f"unit {end}" if start == end else f"units {start} to {end}"
                yield (
                    f"unit_window: The slabs whose windows lie within {span} come to {figure(limit.total(bound))} "
                    f"{limit.name}, but with {limit.setting('max')} there is room for {figure(room)}: {ids(bound)}."
                )
                return


def _starved_units(limits: Sequence[SumLimit], slabs: Sequence[Slab], count: int) -> Iterator[str]:
    """Find a unit for which the windows leave too little."""
    opening, closing = defaultdict(list), defaultdict(list)
    for slab in slabs:
        first, end = _window(slab, count)
        if first <= end:
            opening[first].append(slab)
            closing[end + 1].append(slab)
    present, totals = 0, [ZERO] * len(limits)
    for unit in range(1, count + 1):
        present += len(opening[unit]) - len(closing[unit])
        if not present:
            yield f"unit_window: No slab's window includes unit {unit}, but units.count = {count}."
            return
        for place, limit in enumerate(limits):
            totals[place] += limit.total(opening[unit]) - limit.total(closing[unit])
            if present < len(slabs) and limit.low and totals[place] < limit.low:
                yield (
                    f"unit_window: The slabs whose windows include unit {unit} come to {figure(totals[place])} "
                    f"{limit.name}, below {limit.setting('min')}."
                )
                return
