"""Swap and inversion (definitions 3 and 4 of the paper), on segments of units.

A cut `c` lies before block `c // 2` if it is even, and inside that block if it is odd. A move is first
priced by the steps that it makes and breaks; few pass that test, and only those are scored in full.
"""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import below, bits, chance, one_in, roll
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling.drafts import cut, draft, find, member, neighbour, settle
from hotroll.islands.rolling.layout import BODY_RULES, STEP_BITS, WARM_RULES, Work
from hotroll.islands.rolling.plant.whole import is_pinned, time_owed, whole_relief
from hotroll.islands.rolling.score import score
from hotroll.islands.rolling.steps import link, step


@inlined
def _left(row: Any, c: int) -> int:
    return row[(c - 1) >> 1].kind


@inlined
def _right(row: Any, c: int) -> int:
    return row[c >> 1].kind


@inlined
def _broken(w: Work, unit: Any, row: Any, c: int) -> int:
    """What the step at a cut costs now."""
    return link(w, _left(row, c), _right(row, c), WARM_RULES if c <= 2 * unit.body else BODY_RULES)


@inlined
def _made(w: Work, first: int, second: int, early: bool) -> int:
    """The least that a new step can cost; `early` if it may end up in a warm-up."""
    packed = step(w, first, second)
    rules = w.step_prices[packed & BODY_RULES]
    return (packed >> STEP_BITS) + (min(rules, w.step_prices[packed & WARM_RULES]) if early else rules)


@inlined
def _early(w: Work, unit: Any, c: int) -> bool:
    return c <= (2 * unit.body + 2) * w.limits[0].has_warm_up


@inlined
def _valid(row: Any, c: int) -> int:
    """A block of one slab has no inside."""
    return c - (c & 1 & (row[c >> 1].count < 2))


@inlined
def _offset(state: Any, row: Any, c: int) -> int:
    """How many of its block's slabs lie before a cut: often just enough to bridge a jump or to warm up."""
    if not c & 1:
        return 0
    count, die = row[c >> 1].count, below(state, 8)
    few = 1 if die < 4 else 1 + below(state, min(count - 1, 3) if die < 6 else count - 1)  # one, up to three, or any
    return few if die % 2 else count - few


@kernel
def append(slabs: Any, row: Any, size: int, source: Any, start: int, skip: int, end: int, keep: int) -> int:
    """Add what lies between two cuts, with `skip` and `keep` their offsets, to a row of `size` blocks."""
    first = size + 1
    for i in range(start >> 1, (end + 1) >> 1):
        size += 1
        row[size] = source[i]
    if keep:
        row[0] = row[size]
        cut(slabs, row[0], keep, row[size])
    if skip:
        cut(slabs, row[first], skip, row[0])
    return size - (size >= first and row[first].count == 0)


@inlined
def _reverse(row: Any, first: int, last: int) -> None:
    while first < last:
        row[0] = row[first]
        row[first] = row[last]
        row[last] = row[0]
        first, last = first + 1, last - 1


@kernel
def _trade(w: Work, s: int, t: int, a1: int, a2: int, b1: int, b2: int, flip: bool, allowed: int) -> None:
    """Try slot `s` with its segment from cut `a1` to `a2` exchanged for slot `t`'s from `b1` to `b2`."""
    state = w.state[0]
    u, v, x, y = w.units[w.slots[s].live], w.units[w.slots[t].live], w.rows[w.slots[s].live], w.rows[w.slots[t].live]
    moved = (b2 - b1 - a2 + a1) >> 1
    if max(u.size + moved, v.size - moved) + 4 > state.room:
        return
    i1, j1 = _offset(state, x, a1), _offset(state, y, b1)
    i2, j2 = i1 if a1 == a2 else _offset(state, x, a2), j1 if b1 == b2 else _offset(state, y, b2)
    for _ in range(2):
        target = draft(w, s)
        row = w.rows[target]
        before = append(w.slabs, row, 0, x, 2, 0, a1, i1)
        size = append(w.slabs, row, before, y, b1, j1, b2, j2)
        if flip:
            _reverse(row, before + 1, size)
        size = append(w.slabs, row, size, x, a2, i2, 2 * u.size + 2, 0)
        score(w, target, size, w.slots[s].number)
        s, t, u, v, x, y, a1, a2, b1, b2, i1, i2, j1, j2 = t, s, v, u, y, x, b1, b2, a1, a2, j1, j2, i1, i2
    settle(w, allowed)


@inlined
def _reach(row: Any, size: int, c: int, forward: bool, blocks: int, inside: bool) -> int:
    """The cut `blocks` blocks on from `c`, within the unit."""
    if blocks == 0:
        return c
    if forward:
        return max(c, _valid(row, min((c | 1) - 1 + 2 * blocks - inside, 2 * size + 2)))
    return min(c, _valid(row, max(((c + 1) & ~1) - 2 * blocks + inside, 2)))


@inlined
def _between(w: Work, s: int, i: int, t: int, j: int, allowed: int) -> None:
    """Bring block `j` of slot `t`, and a segment beyond it, next to block `i` of slot `s`."""
    state = w.state[0]
    u, v, x, y = w.units[w.slots[s].live], w.units[w.slots[t].live], w.rows[w.slots[s].live], w.rows[w.slots[t].live]
    draw = bits(state)
    forward, shape = roll(draw, 31, 2) == 1, roll(draw, 28, 8)
    # Widths rise in a warm-up and fall in a body, so what passes from one to the other is inverted.
    flip = (i + forward <= u.body) != (j < v.body) and w.limits[0].has_warm_up != 0
    flip &= not one_in(~draw, 6, tuning.KEEP_DIRECTION_ONE_IN)
    onward = forward != flip
    a, b = 2 * (i + forward), 2 * (j + (not onward))
    if one_in(draw, 25, tuning.CUT_BLOCK_ONE_IN) and x[i].count > 1:
        a = 2 * i + 1
    if one_in(draw, 22, tuning.CUT_BLOCK_ONE_IN) and y[j].count > 1:
        b = 2 * j + 1
    if shape < tuning.TAILS:  # or heads
        mine, theirs = u.size + 1, v.size + 1
    elif shape < tuning.SWAPS:
        mine = 0 if shape < tuning.INSERTS else 1 + roll(draw, 18, 2) * roll(draw, 16, 4)  # mostly one block
        theirs = 1 + roll(draw, 15, 2) * roll(draw, 13, 4)
    else:
        mine, theirs = below(state, u.size + 1), 1 + below(state, v.size)
    far_a = _reach(x, u.size, a, forward, mine, shape >= tuning.TAILS and one_in(draw, 10, tuning.CUT_BLOCK_ONE_IN))
    far_b = _reach(y, v.size, b, onward, theirs, shape >= tuning.TAILS and one_in(draw, 8, tuning.CUT_GUEST_ONE_IN))
    a1, a2, b1, b2 = min(a, far_a), max(a, far_a), min(b, far_b), max(b, far_b)
    if b1 == b2:
        return

    x1, x2, y1, y2 = _right(x, a1), _left(x, a2), _right(y, b1), _left(y, b2)
    if flip:
        x1, x2, y1, y2 = x2, x1, y2, y1
    estimate = _made(w, _left(x, a1), y1, _early(w, u, a1)) + _made(w, y2, _right(x, a2), _early(w, u, a1))
    estimate -= _broken(w, u, x, a1) + _broken(w, v, y, b1) + _broken(w, v, y, b2)
    if a1 == a2:
        estimate += _made(w, _left(y, b1), _right(y, b2), _early(w, v, b1))
    else:
        estimate += _made(w, _left(y, b1), x1, _early(w, v, b1)) + _made(w, x2, _right(y, b2), _early(w, v, b1))
        estimate -= _broken(w, u, x, a2)
    relief = u.charges + v.charges + w.limits[0].change_penalty * (b2 - b1 == 2 * v.size)
    relief += whole_relief(w, x[i], y[j])
    if estimate - relief <= allowed and (estimate != 0 or relief > 0 or chance(state, tuning.SIDEWAYS)):
        _trade(w, s, t, a1, a2, b1, b2, flip, allowed)


@kernel
def _rearrange(w: Work, s: int, c1: int, c2: int, c3: int, flip: int, allowed: int) -> None:
    """Try slot `s` with the segments before and after `c2` exchanged; `flip` has a bit for inverting each."""
    state, slot = w.state[0], w.slots[s]
    u, x = w.units[slot.live], w.rows[slot.live]
    if u.size + 4 > state.room:
        return
    i1, i3 = _offset(state, x, c1), _offset(state, x, c3)
    i2 = i3 if c2 == c3 else _offset(state, x, c2)
    target = draft(w, s)
    row = w.rows[target]
    before = append(w.slabs, row, 0, x, 2, 0, c1, i1)
    middle = append(w.slabs, row, before, x, c2, i2, c3, i3)
    after = append(w.slabs, row, middle, x, c1, i1, c2, i2)
    size = append(w.slabs, row, after, x, c3, i3, 2 * u.size + 2, 0)
    if flip & 1:
        _reverse(row, middle + 1, after)
    if flip & 2:
        _reverse(row, before + 1, middle)
    score(w, target, size, slot.number)
    settle(w, allowed)


@inlined
def _within(w: Work, s: int, i: int, j: int, allowed: int) -> None:
    """Move or invert a segment of a unit, between its blocks `i` and `j`."""
    state = w.state[0]
    u, x = w.units[w.slots[s].live], w.rows[w.slots[s].live]
    draw = bits(state)
    c1 = _valid(x, 2 * min(i, j) + (1 if one_in(draw, 28, tuning.CUT_BLOCK_ONE_IN) else 2 * roll(draw, 31, 2)))
    c3 = _valid(x, 2 * max(i, j) + (1 if one_in(draw, 24, tuning.CUT_BLOCK_ONE_IN) else 2 * roll(draw, 27, 2)))
    if c3 <= c1:
        return
    c2 = max(_valid(x, c1 + 1 + below(state, c3 - c1)), c1)
    if c2 & 1 and not one_in(draw, 22, tuning.CUT_GUEST_ONE_IN):
        c2 += 1
    if c2 == c1 or c2 > c3:
        return
    flip = 1 if c2 == c3 else roll(draw, 21, 2) * (1 + roll(draw, 20, 2))  # as often none as either
    head1, tail1, head2, tail2 = _right(x, c1), _left(x, c2), _right(x, c2), _left(x, c3)
    if flip & 1:
        head1, tail1 = tail1, head1
    if flip & 2:
        head2, tail2 = tail2, head2
    early = _early(w, u, c1)
    estimate = _made(w, tail1, _right(x, c3), early) - _broken(w, u, x, c1) - _broken(w, u, x, c3)
    if c2 == c3:
        estimate += _made(w, _left(x, c1), head1, early)
    else:
        estimate += _made(w, _left(x, c1), head2, early) + _made(w, tail2, head1, early) - _broken(w, u, x, c2)
    if flip:
        start, end = (c1, c2) if flip & 1 else (c2, c3)
        for c in range((start | 1) + 1, end, 2):
            estimate += _made(w, _right(x, c), _left(x, c), early) - _broken(w, u, x, c)
    relief = u.charges + time_owed(w, x[i]) + time_owed(w, x[j])
    if estimate - relief <= allowed or one_in(draw, 10, tuning.UNSCREENED_ONE_IN):
        _rearrange(w, s, c1, c2, c3, flip, allowed)


@inlined
def exchange(w: Work, s: int, i: int, allowed: int) -> None:
    """Try one move that brings a suitable neighbour to block `i` of slot `s`."""
    state = w.state[0]
    kind = neighbour(w, w.rows[w.slots[s].live][i].kind)
    t = w.homes[member(w, kind)]
    if t >= 0:
        live = w.slots[t].live
        j = find(w.rows[live], w.units[live].size, kind, 1 + below(state, w.units[live].size))
        if is_pinned(w, w.rows[live][j]):
            return
        if t == s:
            _within(w, s, i, j, allowed)
        else:
            _between(w, s, i, t, j, allowed)


@kernel
def regroup(w: Work, s: int, allowed: int) -> None:
    """Try a move of whole units: trade places in time with another, or trade tails at random, empty ones too."""
    state = w.state[0]
    t = below(state, state.slots)
    if chance(state, 0.5):
        t = (s + 1 + below(state, 3)) % state.slots if w.limits[0].ordered else state.spare
    if t != s:
        mine, theirs = w.units[w.slots[s].live].size, w.units[w.slots[t].live].size
        a = b = 2
        if not (w.limits[0].ordered and chance(state, 0.5)):
            a = _valid(w.rows[w.slots[s].live], 2 + below(state, 2 * mine + 1))
            b = _valid(w.rows[w.slots[t].live], 2 + below(state, 2 * theirs + 1))
        _trade(w, s, t, a, 2 * mine + 2, b, 2 * theirs + 2, False, allowed)
