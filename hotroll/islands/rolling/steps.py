"""What a step from one kind of slab to another costs, and which rules it would break."""

from typing import Any

from hotroll.islands.jit.decorators import entry, inlined, kernel
from hotroll.islands.jit.spans import spans
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.layout import BLANK, BODY_RULES, CODES, EDGE, NEAR, STEP_BITS, WARM_RULES, Tables, Work

TRIPLE = 1 << layout.TRIPLE_CHANGE
AXES = len(layout.MEASURES)
_SCRAMBLE = 0x2545F4914F6CDD1D
REACH = 600  # neighbours are sought among this many kinds on either side, in order of width


@kernel
def _price_step(t: Tables, first: int, second: int) -> int:
    if first == EDGE or second == EDGE:
        return 0
    limits, a, b = t.limits[0], t.levels[first], t.levels[second]
    points, broken, triple = 0, 0, TRIPLE
    for i in range(AXES):
        axis = t.axes[i]
        jump = t.jumps[axis.centre + min(max(b[i] - a[i], -axis.reach), axis.reach)]
        points, broken, triple = points + (jump >> STEP_BITS), broken | jump, triple & jump if i < 3 else triple
    broken = broken & (BODY_RULES | WARM_RULES) & ~TRIPLE | triple
    for column in range(limits.columns):
        x, y = t.marks[first][column], t.marks[second][column]
        text = t.transitions[x.same if x.value == y.value else x.row + y.column]
        points += text >> STEP_BITS
        broken |= text & BODY_RULES
    for limit in range(limits.gauges):
        before, gauge = t.gauges[first][limit].value, t.gauges[second][limit]
        known = min(before, gauge.value) != BLANK
        if known and (gauge.value - before > gauge.rise or before - gauge.value > gauge.drop):
            points += gauge.breach >> STEP_BITS
            broken |= gauge.breach & BODY_RULES
    return points << STEP_BITS | broken


@inlined
def step(w: Work, first: int, second: int) -> int:
    if w.limits[0].dense:
        return w.steps[w.codes[first][second]]
    tables = Tables(w.limits, w.kinds, w.levels, w.axes, w.jumps, w.marks, w.transitions, w.gauges)
    return _price_step(tables, first, second)


@inlined
def link(w: Work, first: int, second: int, rules: int) -> int:
    """A step's points, with the present price of those of `rules` that it breaks."""
    packed = step(w, first, second)
    return (packed >> STEP_BITS) + w.step_prices[packed & rules]


@inlined
def body_link(w: Work, first: int, second: int) -> int:
    return link(w, first, second, BODY_RULES)


@inlined
def warm_link(w: Work, first: int, second: int) -> int:
    return link(w, first, second, WARM_RULES)


@inlined
def _code_steps(t: Tables, codes: Any, steps: Any, hashed: Any) -> bool:
    """Number the different steps between all pairs of kinds, unless they are too many. Code 0 is a free step."""
    used = 0
    for a in range(t.limits[0].kinds):
        for b in range(t.limits[0].kinds):
            packed = _price_step(t, a, b)
            place = packed * _SCRAMBLE >> 40 & CODES - 1
            while hashed[place] and steps[hashed[place]] != packed:
                place = place + 1 & CODES - 1
            if packed and not hashed[place]:
                used += 1
                hashed[place], steps[used] = used, packed
            codes[a, b] = hashed[place] if packed else 0
        if used > CODES // 2:
            return False
    return True


@entry
def tabulate(tables: Tables, codes: Any, steps: Any, hashed: Any, near: Any, distances: Any, detour: int) -> None:
    """Code the steps if the pool is dense, and list each kind's neighbours; `detour` is added for a broken rule."""
    t = spans(tables)
    count = t.limits[0].kinds
    dense = t.limits[0].dense = t.limits[0].dense and _code_steps(t, codes, steps, hashed)
    for a in range(1, count):
        own = t.kinds[a]
        for b in range(1 if dense else max(1, a - REACH), count if dense else min(count, a + REACH)):
            packed = _price_step(t, max(a, b), min(a, b))  # from wide to narrow
            if own.width - t.limits[0].tolerance <= t.kinds[b].width <= own.width + t.limits[0].tolerance:
                packed = min(packed, _price_step(t, min(a, b), max(a, b)))
            distance = (packed >> STEP_BITS) + (detour if packed & BODY_RULES else 0) + (a != b)
            if own.latest < t.kinds[b].earliest or own.earliest > t.kinds[b].latest:
                distance += 100 * detour
            i = NEAR - 1
            if distance < distances[a, i]:
                while i > 0 and distance < distances[a, i - 1]:
                    distances[a, i], near[a, i] = distances[a, i - 1], near[a, i - 1]
                    i -= 1
                distances[a, i], near[a, i] = distance, b
