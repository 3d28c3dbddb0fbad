"""What the bound makes of a plant's own rules: costs on steps and places, and costs that no plan can avoid."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from heapq import heappop, heappush
from itertools import accumulate
from math import ceil, inf

import numpy as np

from hotroll.bound.kinds import Array, Kinds, milli, price
from hotroll.model.clock import AVAILABLE, Clock
from hotroll.model.entries import Deadline, PlanTotal, Section
from hotroll.model.problem import Pool
from hotroll.model.rules import ZERO, Rules

Job = tuple[Decimal, Decimal, Decimal]  # in working seconds: its deadline, its duration and its earliest end


def plant_step_costs(kinds: Kinds, a: Array, b: Array) -> Array:
    """Of the step limits, and of the totals that keep two slabs out of one unit."""
    rules, marks = kinds.rules, kinds.marks
    cost = np.zeros(np.broadcast(a, b).shape)
    for path, limit in rules.entries("step_limit"):
        value, rise, drop = marks[path].T  # a blank is NaN, which breaks nothing
        jump = value[b] - value[a]
        cost += np.where((jump > rise[b]) | (-jump > drop[b]), price(rules, "step_limit", limit), 0)
    for path, _ in rules.hard_entries("unit_total"):
        if path in marks:
            cause, over = marks[path].T > 0
            cost += np.where(cause[a] & over[b] | cause[b] & over[a], inf, 0)
    return cost


def zone_costs(kinds: Kinds, section: Section, first: int, last: float) -> Array:
    """By kind, what a slab pays for being in this section, at some position from `first` to `last`."""
    cost = np.zeros(len(kinds))
    for path, zone in kinds.rules.entries("zone") if kinds.marks else ():
        by_position = last < (zone.from_position or 1) or first > (zone.to_position or inf)
        by_length = bool(zone.from_m) if last == 1 else milli(zone.to_m) < (first - 1) * kinds.shortest
        if by_position or by_length or zone.section not in (None, section):
            cost += np.where(kinds.marks[path][:, 0], price(kinds.rules, "zone", zone), 0)
    return cost


def whole_plan_totals(rules: Rules) -> Iterator[PlanTotal]:
    """Their sums depend only on which slabs stay in the yard."""
    for total in rules.plan_total:
        if total.covers(1) and (total.to_unit or inf) >= (rules.units.count or inf):
            yield total


def unavoidable_cost(pool: Pool) -> Decimal:
    """Of the priced deadlines and totals of the whole plan, for which no other part of the bound charges."""
    rules, cost = pool.rules, ZERO
    for total in whole_plan_totals(rules):
        amounts = [(total.amount(slab), slab.skip_penalty is None) for slab in pool.slabs]
        least, most = (sum(each if sure else pick(each, ZERO) for each, sure in amounts) for pick in (min, max))
        miss = max(ZERO if total.min is None else total.min - most, ZERO if total.max is None else least - total.max)
        if miss > 0 and (charge := rules.price("plan_total", total)):
            cost += charge.penalty + max(ZERO, charge.rate * miss - Decimal("0.0005"))
    for deadline in rules.deadline:
        if rules.clock and (charge := rules.price("deadline", deadline)):
            jobs = sorted(_jobs(pool, rules.clock, deadline))
            rounding = len(jobs) * Decimal("0.0005")
            cost += charge.penalty * _fewest_late(jobs) + max(
                ZERO, charge.rate * _least_lateness(jobs) / 3600 - rounding
            )
    return Decimal(ceil(1000 * cost)) / 1000


def _jobs(pool: Pool, clock: Clock, deadline: Deadline) -> Iterator[Job]:
    """Stops and roll changes only make a slab later, and so do slabs that need not be rolled."""
    for slab in pool.slabs:
        if slab.skip_penalty is None and (due := slab.time(deadline.column)) is not None:
            arrival = None if "not_available" in pool.rules.soft else slab.time(AVAILABLE)
            start = ZERO if arrival is None else max(ZERO, clock.worked(arrival))
            yield clock.worked(due), clock.duration(slab), start + clock.duration(slab)


def _fewest_late(jobs: Sequence[Job]) -> int:
    """By Moore and Hodgson's rule: whenever the jobs due so far do not fit, the longest is late."""
    work, on_time = ZERO, list[Decimal]()
    for due, duration, earliest_end in jobs:
        if earliest_end <= due:
            heappush(on_time, -duration)
            work += duration
            if work > due:
                work += heappop(on_time)
    return len(jobs) - len(on_time)


def _least_lateness(jobs: Sequence[Job]) -> Decimal:
    """The k-th job to end takes at least the k shortest, and at best has the k-th deadline."""
    ends = accumulate(sorted(duration for _, duration, _ in jobs))
    in_turn = sum((max(ZERO, end - due) for end, (due, _, _) in zip(ends, jobs, strict=True)), ZERO)
    return max(in_turn, sum((max(ZERO, end - due) for due, _, end in jobs), ZERO))
