"""Totals over several units. The chain keeps their sums, and each move is priced by what it adds to them."""

from typing import Any

from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.fines import judge_total
from hotroll.islands.rolling.layout import Work
from hotroll.islands.rolling.plant.entries import share


@inlined
def covers(total: Any, number: int) -> bool:
    return total.first <= number <= total.last


@inlined
def total_price(w: Work, total: Any, amount: int) -> int:
    size, cost = judge_total(total, amount)
    return cost + total.hard * size * w.prices[layout.PLAN_TOTAL].weight


@inlined
def totals_owed(w: Work) -> int:
    facts = w.plant.facts[0]
    return facts.total_cost + facts.total_excess * w.prices[layout.PLAN_TOTAL].weight


@kernel
def add_unit(w: Work, index: int, number: int, sign: int) -> None:
    """Count row `index` as unit `number` into the next sums, or out of them."""
    plant, row = w.plant, w.rows[index]
    for i in range(1, w.units[index].size + 1):
        trait = plant.traits[row[i].kind]
        for j in range(trait.plan_shares, trait.end):
            total = plant.totals[plant.shares[j]]
            if covers(total, number):
                total.next += sign * share(w, row[i], plant.shares[j])


@inlined
def totals_change(w: Work) -> int:
    """What the drafts add to the price of the totals."""
    plant, facts, state, change = w.plant, w.plant.facts[0], w.state[0], -totals_owed(w)
    first, added = w.slots[w.touched[0]].number if state.touched else 0, 0
    for i in range(state.touched):
        added += w.units[w.slots[w.touched[i]].shown].slabs - w.units[w.slots[w.touched[i]].live].slabs
    traded = added != 0 or state.taken + state.returned > 0
    for t in range(facts.first_plan_total, facts.totals):
        total = plant.totals[t]
        total.next = total.sum
        for i in range(1, state.touched):
            traded |= covers(total, first) != covers(total, w.slots[w.touched[i]].number)
    if not traded:  # slabs have only moved among units that count alike
        return 0
    for i in range(state.touched):
        slot = w.slots[w.touched[i]]
        add_unit(w, slot.shown, slot.number, 1)
        add_unit(w, slot.live, slot.number, -1)
    for t in range(facts.first_plan_total, facts.totals):
        change += total_price(w, plant.totals[t], plant.totals[t].next)
    return change


@inlined
def accept_totals(w: Work) -> None:
    plant, facts, state = w.plant, w.plant.facts[0], w.state[0]
    cost, size = 0, 0
    for t in range(facts.first_plan_total, facts.totals):
        total = plant.totals[t]
        total.sum = total.next
        own_size, own_cost = judge_total(total, total.sum)
        cost, size = cost + own_cost, size + total.hard * own_size
    state.cost, state.excess = state.cost + cost - facts.total_cost, state.excess + size - facts.total_excess
    facts.total_cost, facts.total_excess = cost, size
