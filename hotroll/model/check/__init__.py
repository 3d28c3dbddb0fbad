"""The plain checker: scores any plan in exact arithmetic, and shares no code with the kernels."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from hotroll.model.check.fault import as_breach
from hotroll.model.check.plant import plan_totals
from hotroll.model.check.routing import (
    distance,
    exact_sum,
    route_breaches,
    route_cost,
    vehicle_breaches,
    with_stated_cost,
)
from hotroll.model.check.step import step_penalties
from hotroll.model.check.times import time_faults
from hotroll.model.check.unit import unit_breaches, warm_up_count
from hotroll.model.plan import Breach, Plan, Score
from hotroll.model.problem import Instance, Pool, Routing, Slab
from hotroll.model.rules import ZERO
from hotroll.model.timetable import timetable
from hotroll.model.wording import counted, listed

__all__ = ["check", "distance", "known_members", "left_in_yard", "step_penalties", "warm_up_count", "with_stated_cost"]

UnitJudge = Callable[[Pool, int, tuple[int, ...]], tuple[Decimal, list[Breach]]]


def judge_unit(pool: Pool, number: int, members: tuple[int, ...]) -> tuple[Decimal, list[Breach]]:
    """A unit's penalty, and the breaches that the other units have no part in."""
    unit = [pool.slabs[index] for index in members]
    penalty = sum((sum(step_penalties(a, b, pool.rules).values(), ZERO) for a, b in pairwise(unit)), ZERO)
    return penalty, unit_breaches(number, unit, pool.rules)


def check(instance: Instance, plan: Plan, judge: UnitJudge = judge_unit) -> Score:
    """One who checks many plans that share most units may pass `judge_unit` with a cache."""
    plan = plan.within(known_members(instance))
    return _check_pool(instance, plan, judge) if isinstance(instance, Pool) else _check_routing(instance, plan)


def known_members(instance: Instance) -> range:
    return range(instance.size) if isinstance(instance, Pool) else range(1, instance.size + 1)


def left_in_yard(pool: Pool, plan: Plan) -> list[Slab]:
    rolled = {index for unit in plan.units.values() for index in unit}
    return [slab for index, slab in enumerate(pool.slabs) if index not in rolled]


def _check_pool(pool: Pool, plan: Plan, judge: UnitJudge) -> Score:
    rules, slabs, units = pool.rules, pool.slabs, plan.units
    required = [index for index, slab in enumerate(slabs) if slab.skip_penalty is None]
    breaches = [
        *(list(_each_once("slab", plan, required, lambda index: slabs[index].slab_id)) or _as_begun(pool, plan)),
        *_unit_count("unit", list(units), rules.units.count, "units.count", pool.first_unit),
    ]
    penalty, timings = ZERO, timetable(pool, plan)
    rolled = {number: [slabs[index] for index in members] for number, members in units.items()}
    for number, unit in rolled.items():
        points, found = judge(pool, number, units[number])
        penalty += points
        breaches += found
        if timings:
            breaches += (as_breach(number, fault, rules) for fault in time_faults(unit, timings[number], rules))
    breaches += (
        as_breach(None, fault, rules) for fault in plan_totals(pool.rolled.known | rolled, rules, pool.first_unit)
    )

    parts = {
        "penalty": penalty,
        "priced_breaches": sum((breach.cost for breach in breaches), ZERO),
        "skipped_slabs": sum((slab.skip_penalty or ZERO for slab in left_in_yard(pool, plan)), ZERO),
        "roll_changes": len(units) * rules.units.change_penalty if rules.units.count is None else ZERO,
    }
    return Score(penalty, sum(parts.values(), ZERO), len(units), tuple(breaches), parts)


def _check_routing(routing: Routing, plan: Plan) -> Score:
    routes = plan.units
    breaches = [
        *_each_once(routing.noun, plan, known_members(routing), lambda node: str(routing.label(node))),
        # Routes have no order in time, so only their number counts.
        *_unit_count("route", range(1, len(routes) + 1), routing.routes, "--units"),
        *vehicle_breaches(routing, len(routes)),
    ]
    for number, route in routes.items():
        breaches += route_breaches(routing, number, route)
    cost = exact_sum(route_cost(routing, route) for route in routes.values())
    return Score(cost, cost, len(routes), tuple(breaches))


def _each_once(noun: str, plan: Plan, required: Iterable[int], name: Callable[[int], str]) -> Iterator[Breach]:
    uses = Counter(member for unit in plan.units.values() for member in unit)
    repeated = [name(member) for member, times in uses.items() if times > 1]
    unknown, missing = plan.unknown, [name(member) for member in required if member not in uses]
    faults = {"repeats": repeated, "names unknown": unknown, "omits": missing}
    parts = [f"{verb} {noun}{'s' * (len(names) > 1)} {listed(names)}" for verb, names in faults.items() if names]
    if parts:
        names = (*repeated, *unknown, *missing)
        yield Breach("each_slab_once", None, names, Decimal(len(names)), ZERO, "", True, f"the plan {'; '.join(parts)}")


def _as_begun(pool: Pool, plan: Plan) -> Iterator[Breach]:
    """To put a rolled slab anywhere else would be to roll it twice."""
    begun = pool.rolled.begun
    if plan.units.get(pool.first_unit, ())[: len(begun)] != begun:
        ids = tuple(pool.slabs[member].slab_id for member in begun)
        message = f"unit {pool.first_unit} must open with the slabs that are rolled already, in order: {listed(ids)}"
        yield Breach("each_slab_once", None, ids, Decimal(len(ids)), ZERO, "", True, message)


def _unit_count(noun: str, numbers: Sequence[int], count: int | None, key: str, first: int = 1) -> Iterable[Breach]:
    """The units before `first` are rolled."""
    used = first - 1 + len(numbers)
    if count is not None and used != count:
        message = f"the plan has {counted(used, noun)}{', with those rolled,' * (first > 1)} instead of {count}"
    elif list(numbers) != list(range(first, used + 1)):
        message, key = f"the {noun}s are numbered {listed([str(n) for n in numbers])} instead of {first} to {used}", ""
    else:
        return []
    return [Breach("unit_count", None, (), Decimal(used), Decimal(count or used), key, True, message)]
