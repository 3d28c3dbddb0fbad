"""Where to cut a unit in two, when the number of units is free."""

from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling.exchange import append
from hotroll.islands.rolling.layout import STEP_BITS, Work
from hotroll.islands.rolling.score import score
from hotroll.islands.rolling.steps import step


@inlined
def _halves(w: Work, s: int, cut: int, offset: int) -> tuple[int, int]:
    """The excess and the cost of slot `s` as two units; see exchange.py for cuts."""
    slot, trial = w.slots[s], 2 * w.state[0].slots
    source, end, excess, cost = w.rows[slot.live], 2 * w.units[slot.live].size + 2, 0, 0
    for second in range(2):
        bounds = (cut, offset, end, 0) if second else (2, 0, cut, offset)
        score(w, trial, append(w.slabs, w.rows[trial], 0, source, *bounds), slot.number + second)
        excess, cost = excess + w.units[trial].excess, cost + w.units[trial].cost
    return excess, cost


@kernel
def best_cut(w: Work, s: int) -> int:
    """How many slabs come before the cut that improves slot `s` most; 0 if none does.

    Among cuts that leave a breach the middle one is best, so that a unit with many takes few rounds.
    """
    unit, row = w.units[w.slots[s].live], w.rows[w.slots[s].live]
    least_excess, least, best, before = unit.excess, -1 if unit.excess else unit.cost, 0, 0
    for i in range(1, unit.size + 1):
        dear = step(w, row[i - 1].kind, row[i].kind) >> STEP_BITS >= w.limits[0].change_penalty
        for offset in range(i == 1, row[i].count if unit.broken else dear):
            excess, cost = _halves(w, s, 2 * i + (offset > 0), offset)
            value = abs(2 * (before + offset) - unit.slabs) if excess else cost
            if excess < least_excess or (excess == least_excess and value < least):
                least_excess, least, best = excess, value, before + offset
        before += row[i].count
    return best
