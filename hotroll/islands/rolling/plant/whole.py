"""The rules that span units, as a chain meets them: on loading, in settling a move, and in choosing one."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import chance
from hotroll.islands.jit.decorators import for_plant, kernel
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.layout import Work
from hotroll.islands.rolling.plant.timing import accept_times, fined, line_of, retime, time_change
from hotroll.islands.rolling.plant.totals import accept_totals, add_unit, totals_change, totals_owed


@for_plant
@kernel
def load_whole(w: Work) -> None:
    """Add them to the state's cost and excess."""
    plant, now = w.plant, 0
    facts = plant.facts[0]
    facts.time_cost = facts.early = facts.late = facts.total_cost = facts.total_excess = 0
    for place in range(facts.lines * facts.timed):
        line = plant.lines[place]
        line.begin, line.cost, line.early, line.late = now, 0, 0, 0
        retime(w, line)
        now += line.duration
    for t in range(facts.first_plan_total, facts.totals):
        plant.totals[t].next = plant.totals[t].outside
    for s in range(w.state[0].slots * (facts.totals > facts.first_plan_total)):
        add_unit(w, w.slots[s].live, w.slots[s].number, 1)
    accept_totals(w)


@for_plant
def whole_change(w: Work, room: int) -> int:
    """What the drafts add to their price, or anything above `room` if that is more."""
    facts, change = w.plant.facts[0], 0
    if -totals_owed(w) - fined(w, facts.time_cost, facts.early, facts.late) > room:
        return room + 1
    if facts.totals > facts.first_plan_total:
        change = totals_change(w)
    return change + (time_change(w, room - change) if facts.timed else 0)


@for_plant
def accept_whole(w: Work) -> None:
    accept_totals(w)
    if w.plant.facts[0].timed:
        accept_times(w)


@for_plant
def whole_broken(w: Work) -> int:
    """The hard ones that the plan breaks, as a set of rules."""
    facts = w.plant.facts[0]
    times = (facts.early > 0) << layout.NOT_AVAILABLE | (facts.late > 0) << layout.DEADLINE
    return times | (facts.total_excess > 0) << layout.PLAN_TOTAL


@for_plant
def time_owed(w: Work, block: Any) -> int:
    """The price of a live block's times."""
    return w.plant.times[block.head].owed if w.plant.facts[0].timed else 0


@for_plant
def whole_relief(w: Work, block: Any, other: Any) -> int:
    """What a move of these live blocks between units might save."""
    return totals_owed(w) + time_owed(w, block) + time_owed(w, other)


@for_plant
def is_untimely(w: Work, s: int) -> bool:
    """Whether slot `s` breaks a hard rule of the clock."""
    return w.plant.facts[0].timed != 0 and line_of(w, s).early + line_of(w, s).late > 0


@for_plant
def insists(w: Work) -> bool:
    """Whether this mutation rolls all that it took from the yard: a rule may ask for two slabs or none."""
    facts = w.plant.facts[0]
    grouping = facts.runs > 0 or facts.totals > facts.unit_totals
    return grouping and w.state[0].taken > 0 and chance(w.state[0], tuning.INSISTING)


@for_plant
def is_pinned(w: Work, block: Any) -> bool:
    return w.plant.traits[block.kind].pinned != 0
