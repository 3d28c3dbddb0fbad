"""Mutation (definition 2 of the paper): take related blocks out of a few units, and insert them again."""

from hotroll.islands import tuning
from hotroll.islands.jit.chance import below, chance
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling.drafts import cut, draft, find, member, neighbour, settle
from hotroll.islands.rolling.insertion import insert_last
from hotroll.islands.rolling.layout import YARD, Work
from hotroll.islands.rolling.plant.whole import insists, is_pinned
from hotroll.islands.rolling.score import score

MOST_LOOSE = 32  # strings of blocks, draws from the yard, and one to sort with


@inlined
def _take_from_yard(w: Work, kind: int) -> None:
    state, block = w.state[0], w.yard[kind]
    if block.count:
        w.taken[state.taken] = block
        count = block.count if chance(state, 0.5) else 1 + below(state, block.count)
        cut(w.slabs, block, count, w.loose[state.loose])
        state.yard_change -= count * w.kinds[kind].skip
        state.taken += 1
        state.loose += 1


@inlined
def _take_string(w: Work, s: int, position: int) -> None:
    """Take out a string of blocks around `position`, sometimes leaving part of a block behind."""
    state, slot = w.state[0], w.slots[s]
    size, source = w.units[slot.shown].size, w.rows[slot.shown]
    length = 1 + below(state, min(size, tuning.LONGEST_BLOCKS))
    first = min(max(1, position - below(state, length)), size - length + 1)
    target = draft(w, s)
    row, kept = w.rows[target], 0
    for i in range(1, size + 1):
        kept += 1
        row[kept] = source[i]
        if first <= i < first + length and not is_pinned(w, row[kept]):
            count = row[kept].count
            if count > 1 and chance(state, tuning.PARTIAL):
                count = 1 if chance(state, 0.5) else 1 + below(state, count - 1)
                cut(w.slabs, row[kept], count, w.loose[state.loose])
            else:
                w.loose[state.loose] = row[kept]
                kept -= 1
            state.loose += 1
    score(w, target, kept, slot.number)


@inlined
def _sort_loose(w: Work) -> None:
    """Order the loose blocks at random, by width or by length; the last goes in first."""
    state, loose = w.state[0], w.loose
    order, spare = below(state, 8), state.loose
    for i in range(1, state.loose):
        j = below(state, i + 1)
        loose[spare] = loose[i]
        loose[i] = loose[j]
        loose[j] = loose[spare]
    if order < tuning.SHUFFLED:
        return
    for i in range(1, state.loose):
        loose[spare] = loose[i]
        j, block = i, loose[spare]
        while j and (loose[j - 1].kind > block.kind if order & 1 else loose[j - 1].length > block.length):
            loose[j] = loose[j - 1]
            j -= 1
        loose[j] = block


@kernel
def mutate(w: Work, s: int, position: int, allowed: int, temperature: float) -> None:
    """Mutate around a block of slot `s`, or around a random slab if `position` is 0."""
    state = w.state[0]
    if position:
        seed = w.rows[w.slots[s].shown][position].kind
        _take_string(w, s, position)
    else:
        seed = w.slabs[w.members[below(state, state.slabs)]].kind
    strings = below(state, tuning.MOST_STRINGS) + (position == 0)
    for _ in range(4 * strings):
        kind = neighbour(w, seed)
        home = w.homes[member(w, kind)]
        if home == YARD:
            _take_from_yard(w, kind)
            continue
        shown = w.slots[home].shown
        if shown == w.slots[home].live or below(state, tuning.SAME_UNIT_ONE_IN) == 0:
            found = find(w.rows[shown], w.units[shown].size, kind, 1)
            if found:
                _take_string(w, home, found)
                strings -= 1
                if strings == 0:
                    break
    _sort_loose(w)
    state.sloping, state.insisting = chance(state, tuning.SLOPING), insists(w)
    split = int(temperature * below(state, 64) / 32)
    while state.loose and insert_last(w, split, tuning.ROLLING_BREADTH):
        pass
    state.insisting = False
    settle(w, allowed)
