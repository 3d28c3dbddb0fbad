"""The affinity of one unit (equation 10), with each hard breach fined by its size."""

from typing import Any

from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.fines import excess
from hotroll.islands.rolling.layout import BODY_RULES, BREACH, EDGE, STEP_BITS, WARM_RULES, Work
from hotroll.islands.rolling.plant.entries import judge_entries
from hotroll.islands.rolling.steps import step


@inlined
def _charge(prices: Any, unit: Any, rule: int, size: int, breaches: int) -> None:
    if size:
        unit.cost += prices[rule].soft * breaches
        unit.fine += prices[rule].weight * size * breaches
        unit.excess += prices[rule].hard * size * breaches
        unit.broken |= 1 << rule


@kernel
def _judge_slabs(w: Work, unit: Any, row: Any) -> None:
    """The rules that look at single slabs rather than blocks."""
    limits = w.limits[0]
    rolled = 0
    for i in range(1, unit.size + 1):
        block = row[i]
        latest = w.kinds[block.kind].latest_start
        if rolled + block.length > latest:
            slab, start = block.head, rolled
            for _ in range(block.count):
                _charge(w.prices, unit, layout.POSITION_WINDOW, excess(start, 0, latest, 8 * limits.typical_length), 1)
                start += w.slabs[slab].length
                slab = w.slabs[slab].next
        rolled += block.length


@inlined
def _judge_warm_up(w: Work, unit: Any, row: Any) -> None:
    limits = w.limits[0]
    body, slabs, length = 1, 0, 0
    if limits.has_warm_up:
        while body < unit.size and w.kinds[row[body].kind].width < unit.widest - limits.tolerance:
            block = row[body]
            if w.kinds[block.kind].hardness > limits.max_warm_hardness:
                _charge(w.prices, unit, layout.WARM_UP_HARDNESS, BREACH, block.count)
            body, slabs, length = body + 1, slabs + block.count, length + block.length
        _charge(w.prices, unit, layout.WARM_UP_SLABS, excess(slabs, limits.min_warm_slabs, limits.max_warm_slabs, 1), 1)
        too_long = excess(length, 0, limits.max_warm_length, limits.typical_length)
        _charge(w.prices, unit, layout.WARM_UP_LENGTH, too_long, 1)
    unit.body, unit.warm_slabs, unit.warm_length = body, slabs, length


@inlined
def _judge_steps(w: Work, unit: Any, row: Any) -> None:
    points, changes = 0, 0
    for i in range(1, unit.size):
        changes += row[i].kind != row[i + 1].kind
        packed = step(w, row[i].kind, row[i + 1].kind)
        points += packed >> STEP_BITS
        broken = packed & (WARM_RULES if i < unit.body else BODY_RULES)
        if broken:
            for rule in range(STEP_BITS):
                _charge(w.prices, unit, rule, BREACH * (broken >> rule & 1), 1)
    unit.cost += points
    unit.fine += changes * w.state[0].cohesion


@inlined
def _judge_twins(w: Work, unit: Any, row: Any) -> None:
    """Steps within a block are free, unless a rule bears on a step from a value to itself."""
    for i in range(1, unit.size + 1):
        packed = step(w, row[i].kind, row[i].kind)
        if packed and row[i].count > 1:
            unit.cost += (packed >> STEP_BITS) * (row[i].count - 1)
            for rule in (layout.BANNED_STEP, layout.STEP_LIMIT):
                _charge(w.prices, unit, rule, BREACH * (packed >> rule & 1), row[i].count - 1)


@inlined
def _judge_reversals(w: Work, unit: Any, row: Any) -> None:
    direction, reversals = 0, 0
    for i in range(unit.body, unit.size):
        change = w.kinds[row[i + 1].kind].thickness - w.kinds[row[i].kind].thickness
        if change:
            reversals += direction * change < 0
            direction = 1 if change > 0 else -1
    _charge(w.prices, unit, layout.THICKNESS_REVERSALS, excess(reversals, 0, w.limits[0].max_reversals, 1), 1)


@kernel
def score(w: Work, index: int, size: int, number: int) -> int:
    """Judge the first `size` blocks of row `index` as unit `number`; return its cost plus its fine."""
    limits, unit, row, prices = w.limits[0], w.units[index], w.rows[index], w.prices
    row[0].kind = row[size + 1].kind = EDGE
    unit.size = size
    unit.cost = unit.fine = unit.excess = unit.broken = 0

    slabs, length, widest, latest_start = 0, 0, -NO_LIMIT, NO_LIMIT
    width, run, longest, longest_width = -NO_LIMIT, 0, 0, 0
    for i in range(1, size + 1):
        block = row[i]
        kind = w.kinds[block.kind]
        same = abs(kind.width - width) <= limits.tolerance
        if run > limits.max_run and not same:
            _charge(prices, unit, layout.SAME_WIDTH, excess(run, 0, limits.max_run, limits.typical_length), 1)
        run, width = run * same + block.length, kind.width
        longest_width = width if run > longest else longest_width
        slabs, length, longest = slabs + block.count, length + block.length, max(longest, run)
        widest, latest_start = max(widest, width), min(latest_start, kind.latest_start)
        if limits.ordered:
            _charge(prices, unit, layout.UNIT_WINDOW, excess(number, kind.earliest, kind.latest, 1), block.count)
    unit.slabs, unit.length, unit.widest = slabs, length, widest
    unit.run_length, unit.run_width = longest, longest_width
    if size == 0 and not limits.fixed:
        unit.body, unit.warm_slabs, unit.warm_length, unit.charges, unit.too_soon = 1, 0, 0, 0, 0
        return 0

    # An empty unit that must be used is charged as a short one is too, so that its first slab is always a gain.
    _charge(prices, unit, layout.UNIT_COUNT, BREACH * (size == 0), 1)
    unit.excess += (size == 0) * (limits.gap - BREACH)
    _charge(prices, unit, layout.SAME_WIDTH, excess(run, 0, limits.max_run, limits.typical_length), 1)
    misfit = excess(length, limits.min_length, limits.max_length, limits.typical_length)
    _charge(prices, unit, layout.UNIT_LENGTH, misfit, 1)
    _charge(prices, unit, layout.UNIT_SLABS, excess(slabs, limits.min_slabs, limits.max_slabs, 1), 1)
    _judge_warm_up(w, unit, row)
    if limits.max_reversals < size:
        _judge_reversals(w, unit, row)
    if latest_start < length:
        _judge_slabs(w, unit, row)
    if limits.columns or limits.gauges:
        _judge_twins(w, unit, row)
    judge_entries(w, unit, row, number)
    unit.charges = unit.cost + unit.fine
    _judge_steps(w, unit, row)
    unit.cost += limits.change_penalty
    return unit.cost + unit.fine
