"""Where a plan mutates, and how freely: equation 9 of the paper, applied to the places within one plan."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import allowance, below, chance
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling.layout import BODY_RULES, STEP_BITS, WARM_RULES, Work
from hotroll.islands.rolling.mutation import mutate
from hotroll.islands.rolling.plant.whole import is_untimely, time_owed
from hotroll.islands.rolling.steps import link, step


@inlined
def _rules(unit: Any, i: int) -> int:
    """Those on the step after block `i`."""
    return WARM_RULES if i < unit.body else BODY_RULES


@inlined
def _trouble(w: Work, s: int, i: int) -> int:
    """What the dearer of a block's two steps costs, its times, and its unit's breaches."""
    unit, row = w.units[w.slots[s].live], w.rows[w.slots[s].live]
    before, after = step(w, row[i - 1].kind, row[i].kind), step(w, row[i].kind, row[i + 1].kind)
    broken = before & _rules(unit, i - 1) | after & _rules(unit, i)
    breaches = unit.fine if unit.excess else (w.step_prices[broken] + unit.charges) // tuning.PRICED_TROUBLE
    return (max(before, after) >> STEP_BITS) + time_owed(w, row[i]) + breaches


@kernel
def blame(w: Work) -> None:
    """Write, at each block's last slab, the price of its next step, of its times, and of its share of its unit's."""
    at = -1
    for s in range(w.state[0].slots):
        unit, row = w.units[w.slots[s].live], w.rows[w.slots[s].live]
        for i in range(1, unit.size + 1):
            at += row[i].count
            onward = link(w, row[i].kind, row[i + 1].kind, _rules(unit, i))
            w.troubles[at] = onward + time_owed(w, row[i]) + unit.charges // unit.size


@inlined
def anchor(w: Work) -> tuple[int, int]:
    """A random slot and a block in it; block 0 if it is empty."""
    s = below(w.state[0], w.state[0].slots)
    size = w.units[w.slots[s].live].size
    return s, min(size, 1 + below(w.state[0], size))


@kernel
def _offender(w: Work, s: int, i: int, hard: bool) -> tuple[int, int]:
    """The next unit from slot `s` on with a hard breach, or with any, at a step that breaks a rule if it has one."""
    state = w.state[0]
    for shift in range(min(state.slots, 256)):
        t = (s + shift) % state.slots
        unit, row = w.units[w.slots[t].live], w.rows[w.slots[t].live]
        if (unit.excess > 0 or is_untimely(w, t) if hard else unit.broken != 0) and unit.size:
            start = below(state, unit.size)
            for k in range(unit.size):
                j = 1 + (start + k) % unit.size
                if step(w, row[j].kind, row[j + 1].kind) & _rules(unit, j):
                    return t, j + below(state, 2)
                if hard and time_owed(w, row[j]) and not unit.excess:
                    return t, j
            return t, 1 + start
    return s, i


@inlined
def hypermutate(w: Work, temperature: float) -> None:
    """The worse a place is, the more often and the more freely it mutates."""
    s, i = anchor(w)
    state = w.state[0]
    hard = state.best_excess > 0
    if (hard or state.priced) and chance(state, tuning.MENDING * (1 if hard else state.heat)):
        s, i = _offender(w, s, i, hard)
    if i == 0 or chance(state, tuning.ANYWHERE):
        mutate(w, s, 0, allowance(state, temperature), temperature)
        return
    trouble = _trouble(w, s, i)
    for _ in range(tuning.LONG_TOURNAMENT if chance(state, tuning.WORST_PLACE) else tuning.TOURNAMENT):
        t, j = anchor(w)
        if j and _trouble(w, t, j) > trouble:
            s, i, trouble = t, j, _trouble(w, t, j)
    limits = w.limits[0]
    freedom = tuning.FREEDOM * (temperature - limits.cold) / limits.hot
    if w.units[w.slots[s].live].excess:
        freedom = max(freedom, tuning.BREACH_FREEDOM)
    local = max(temperature, freedom * trouble)
    mutate(w, s, i, allowance(state, local), temperature)
