"""Trying a move. Each slot has two rows: a move writes drafts, and `settle` makes them live or drops them."""

from typing import Any

from hotroll.islands.jit.chance import below, bits, roll
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling.layout import BREACH, LOOSE, NEAR, UNIT_COUNT, YARD, Work
from hotroll.islands.rolling.plant.whole import accept_whole, whole_change


@inlined
def draft(w: Work, s: int) -> int:
    """The row of slot `s` that may be written; what it holds is up to the caller."""
    slot, state = w.slots[s], w.state[0]
    if slot.shown == slot.live:
        slot.shown = slot.live ^ 1
        w.touched[state.touched] = s
        state.touched += 1
    return slot.shown


@inlined
def cut(slabs: Any, block: Any, count: int, front: Any) -> None:
    """Move the first `count` slabs of `block` into `front`. The chain of slabs itself stays as it is."""
    slab, length = block.head, 0
    front.kind, front.count, front.head, front.home = block.kind, count, block.head, block.home
    for _ in range(count):
        length += slabs[slab].length
        slab = slabs[slab].next
    front.length = length
    block.head, block.count, block.length = slab, block.count - count, block.length - length


@inlined
def merge(slabs: Any, block: Any, following: Any) -> None:
    if block.count:
        slab = block.head
        for _ in range(block.count - 1):
            slab = slabs[slab].next
        slabs[slab].next = following.head
    else:
        block.head = following.head
    block.count += following.count
    block.length += following.length


@inlined
def rehome(w: Work, block: Any, home: int) -> None:
    if block.home != home:
        slab, block.home = block.head, home
        for _ in range(block.count):
            w.homes[slab] = home
            slab = w.slabs[slab].next


@inlined
def member(w: Work, kind: int) -> int:
    """A random one of the chain's slabs of this kind."""
    return w.members[w.firsts[kind] + below(w.state[0], w.firsts[kind + 1] - w.firsts[kind])]


@inlined
def neighbour(w: Work, kind: int) -> int:
    """A kind that suits this one; the closer, the likelier."""
    draw = bits(w.state[0])
    return w.near[kind][roll(draw, 16, 65536) * roll(draw, 0, 65536) * NEAR >> 32]


@inlined
def find(row: Any, size: int, kind: int, start: int) -> int:
    """The position of a block of this kind, looking from `start` round the unit, or 0."""
    for i in range(start, size + 1):
        if row[i].kind == kind:
            return i
    for i in range(1, start):
        if row[i].kind == kind:
            return i
    return 0


@kernel
def count_gaps(w: Work) -> int:
    """Empty units before the last one used: a breach where rules go by the numbers of free units."""
    limits, empty, gaps = w.limits[0], 0, 0
    if limits.numbered and not limits.fixed:
        for s in range(w.state[0].slots):
            if w.units[w.slots[s].shown].size:
                gaps = empty
            else:
                empty += 1
    return gaps


@inlined
def _make_live(w: Work, s: int) -> None:
    """Accept a draft, with neighbouring blocks of one kind merged."""
    slot = w.slots[s]
    slot.live = slot.shown
    unit, row = w.units[slot.live], w.rows[slot.live]
    size, body, too_soon = 0, 1, 0
    for i in range(1, unit.size + 1):
        rehome(w, row[i], s)
        if row[i].kind == row[size].kind:
            merge(w.slabs, row[size], row[i])
        else:
            size += 1
            row[size] = row[i]
        if i == unit.body:
            body = size
        if i == unit.too_soon:
            too_soon = size
    row[size + 1] = row[0]
    unit.size, unit.body, unit.too_soon = size, body, too_soon
    if size == 0:
        w.state[0].spare = s


@inlined
def change(w: Work) -> int:
    """What the drafts add to the cost and the fines."""
    total = w.state[0].yard_change
    for t in range(w.state[0].touched):
        slot = w.slots[w.touched[t]]
        new, old = w.units[slot.shown], w.units[slot.live]
        total += new.cost + new.fine - old.cost - old.fine
    return total


@kernel
def settle(w: Work, allowed: int) -> None:
    """Accept the scored drafts if they add at most `allowed` and leave no block loose."""
    state = w.state[0]
    gaps = count_gaps(w) if w.limits[0].numbered and not w.limits[0].fixed else 0
    room = allowed - change(w) - (gaps - state.gaps) * BREACH * w.prices[UNIT_COUNT].weight
    if state.loose == 0 and whole_change(w, room) <= room:
        state.cost += state.yard_change
        state.excess += (gaps - state.gaps) * w.limits[0].gap
        state.gaps = gaps
        for t in range(state.touched):
            slot = w.slots[w.touched[t]]
            state.cost += w.units[slot.shown].cost - w.units[slot.live].cost
            state.excess += w.units[slot.shown].excess - w.units[slot.live].excess
            _make_live(w, w.touched[t])
        for r in range(state.returned):
            block = w.returned[r]
            block.home = LOOSE
            rehome(w, block, YARD)
            merge(w.slabs, w.yard[block.kind], block)
        accept_whole(w)
    else:
        for t in range(state.touched):
            w.slots[w.touched[t]].shown = w.slots[w.touched[t]].live
        for t in range(state.taken - 1, -1, -1):
            w.yard[w.taken[t].kind] = w.taken[t]
    state.touched = state.loose = state.taken = state.returned = state.yard_change = 0
