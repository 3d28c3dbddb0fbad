"""Planning on after units that are settled, because they have been rolled or are kept."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from hotroll.model.check import check
from hotroll.model.entries import PlanTotal
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool, Rolled, Slab
from hotroll.model.rules import ZERO, Rules
from hotroll.model.timetable import next_start

Units = Sequence[tuple[int, ...]]


def exported(pool: Pool) -> Pool:
    """The pool as its export has it, with nothing rolled."""
    if not pool.rolled:
        return pool
    return replace(pool, slabs=pool.slabs[: pool.size - len(pool.rolled.begun)], rolled=Rolled())


def with_rolled(export: Pool, units: Sequence[Sequence[Slab | str]], begun: Sequence[Slab]) -> Pool:
    """The pool that goes on from these whole units, and from the slabs that open the next."""
    if not units and not begun:
        return export
    rolled = Rolled(tuple(map(tuple, units)), tuple(range(export.size, export.size + len(begun))))
    return replace(export, slabs=(*export.slabs, *begun), rolled=rolled)


def with_count(pool: Pool, count: int | None) -> Pool:
    if count == pool.rules.units.count:
        return pool
    return replace(pool, rules=replace(pool.rules, units=replace(pool.rules.units, count=count)))


def rules_after(pool: Pool, kept: Units = ()) -> Rules:
    """The rules for the units that follow the rolled ones and `kept`. Units keep their numbers.

    The clock starts with the first of them. A plan total is less what is settled, and has no limits once all of it is.
    """
    rules, last = pool.rules, len(pool.rolled.units) + len(kept)
    if not last:
        return rules
    plan = Plan.of(kept, pool.first_unit)
    settled = pool.rolled.known | {number: [pool.slabs[m] for m in unit] for number, unit in plan.units.items()}

    def rest(total: PlanTotal) -> PlanTotal:
        if total.to_unit is not None and total.to_unit <= last:
            return replace(total, min=None, max=None)
        done = sum((total.amount(s) for number, unit in settled.items() if total.covers(number) for s in unit), ZERO)
        least, most = (None if limit is None else limit - done for limit in (total.min, total.max))
        return replace(total, min=least, max=most)

    clock = rules.clock and replace(rules.clock, start=next_start(rules.clock, settled.values()))
    return replace(rules, clock=clock, plan_total=tuple(map(rest, rules.plan_total)))


def judge_kept(instance: Instance, kept: Units) -> tuple[Decimal, bool]:
    """What a plan's leading units add to its objective whatever follows, and whether they keep their hard rules."""
    if not kept:
        return Decimal(0), True
    if isinstance(instance, Pool):  # slabs that are still to be planned are not skipped, and totals may yet be met
        after = instance.first_unit + len(kept)
        totals = tuple(total for total in instance.rules.plan_total if (total.to_unit or after) < after)
        slabs = tuple(replace(slab, skip_penalty=None) for slab in instance.slabs)
        instance = replace(instance, slabs=slabs, rules=replace(instance.rules, plan_total=totals))
    score = check(instance, Plan.of(kept, instance.first_unit))
    return score.objective, not any(b.hard and (b.unit is not None or b.rule == "plan_total") for b in score.breaches)


def from_unit_1(pool: Pool) -> Pool:
    """The pool with nothing rolled and its units numbered from 1, for proofs and trials that know of no other kind.

    A plan scores the same in both, but here nothing holds the begun slabs in place.
    """
    gone = len(pool.rolled.units)
    if not gone:
        return replace(pool, rolled=Rolled()) if pool.rolled else pool

    def less(unit: int | None, least: int) -> int | None:
        return None if unit is None else max(least, unit - gone)

    rules = rules_after(pool)
    totals = (replace(t, from_unit=less(t.from_unit, 1), to_unit=less(t.to_unit, 1)) for t in rules.plan_total)
    slabs = (replace(s, earliest_unit=less(s.earliest_unit, 1), latest_unit=less(s.latest_unit, 0)) for s in pool.slabs)
    renumbered = Pool(tuple(slabs), replace(rules, plan_total=tuple(totals)), pool.name)
    return with_count(renumbered, less(rules.units.count, 0))
