"""Dealing like slabs to their kind's places by their times: two trade places, and no step changes."""

from hotroll.islands import tuning
from hotroll.islands.jit.chance import allowance, below, chance
from hotroll.islands.jit.decorators import for_plant, inlined, kernel
from hotroll.islands.rolling.drafts import cut, draft, member, merge, settle
from hotroll.islands.rolling.layout import LOOSE, YARD, Work
from hotroll.islands.rolling.plant.timing import line_of, time_price
from hotroll.islands.rolling.score import score


@kernel
def _draft_traded(w: Work, s: int, a: int, b: int) -> None:
    """Draft slot `s` with slabs `a` and `b` in each other's places."""
    slot, kind, size, rest = w.slots[s], w.slabs[a].kind, 0, w.loose[0]
    source, target = w.rows[slot.live], draft(w, s)
    row = w.rows[target]
    for i in range(1, w.units[slot.live].size + 1):
        w.loose[0] = source[i]
        slab, before = rest.head, 0
        for _ in range(source[i].count if rest.kind == kind else 0):
            if slab in (a, b):
                if before:
                    size += 1
                    cut(w.slabs, rest, before, row[size])
                size, before = size + 1, -1
                cut(w.slabs, rest, 1, row[size])
                row[size].head, row[size].length, row[size].home = a + b - slab, w.slabs[a + b - slab].length, LOOSE
            slab, before = w.slabs[slab].next, before + 1
        if rest.count:
            size += 1
            row[size] = rest
    score(w, target, size, slot.number)


@inlined
def _turn_yard(w: Work, kind: int) -> None:
    """Mutations take from the front of the yard, so each slab gets its turn there."""
    if w.yard[kind].count > 1:
        cut(w.slabs, w.yard[kind], 1, w.loose[0])
        merge(w.slabs, w.yard[kind], w.loose[0])


@for_plant
@kernel
def deal(w: Work, temperature: float) -> None:
    plant, state = w.plant, w.state[0]
    for _ in range(tuning.DEALS * plant.facts[0].timed):
        a = w.members[below(state, state.slabs)]
        kind = w.slabs[a].kind
        b = member(w, kind)
        s, t = w.homes[a], w.homes[b]
        if s == YARD:
            _turn_yard(w, kind)
        if a == b or YARD in (s, t) or plant.traits[kind].pinned:
            continue
        first, second = line_of(w, s).begin + plant.times[a].offset, line_of(w, t).begin + plant.times[b].offset
        estimate = time_price(w, a, 1, second)[0] + time_price(w, b, 1, first)[0]
        estimate -= time_price(w, a, 1, first)[0] + time_price(w, b, 1, second)[0]
        # At no cost they are put in order, so that a block's slabs have like times and can move together.
        sorts = (plant.times[a].urgency > plant.times[b].urgency) == (first < second)
        sorts &= plant.times[a].urgency != plant.times[b].urgency
        allowed = allowance(state, temperature)
        wanted = estimate < 0 or (estimate <= allowed and chance(state, tuning.SORTING if sorts else tuning.UNSORTING))
        if wanted and max(w.units[w.slots[s].live].size, w.units[w.slots[t].live].size) + 4 <= state.room:
            _draft_traded(w, s, a, b)
            if t != s:
                _draft_traded(w, t, a, b)
            settle(w, allowed)
