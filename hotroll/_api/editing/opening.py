"""A plan as it was opened for editing, and the earlier plan against which changes are marked."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from hotroll._api.editing.arrangement import Arrangement
from hotroll._api.holding import Request
from hotroll._api.plans import edited_plan, given_plan, own_plan
from hotroll._api.problem import Problem
from hotroll._api.result import Result
from hotroll._api.rolled import as_read_now, rolled_before
from hotroll._api.start import start_from
from hotroll.io.source import rules_of
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rules import Rules

if TYPE_CHECKING:
    from hotroll.io.run.results import Run

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Opened:
    arrangement: Arrangement
    previous: Mapping[str, int] | None = None  # each slab's unit in the earlier plan, by id; an export has none
    run: Run | None = None
    arrived: frozenset[int] = frozenset()  # the slabs that the earlier plan's pool did not have

    @cached_property
    def members(self) -> dict[str, int]:
        return {slab.slab_id: member for member, slab in enumerate(self.arrangement.pool.slabs)}


def opened(source: object, rules: object, start: object, keep_slabs: int) -> Opened:
    if not isinstance(source, Problem | Result):
        arguments.refuse("source", "a Problem or a Result", source)
    if isinstance(source, Result):
        if start is not None or keep_slabs:
            raise InputError("`start` and `keep_slabs` are for a Problem; a Result has its plan already")
        if edited := edited_plan(source):
            log.warning("%s: the plan is opened as it was edited there", source.folder)
        return _from_run(source._run, edited, None if rules is None else rules_of(rules))
    if rules is not None:
        raise InputError("`rules` are for a Result; give a problem's rules to Problem")
    pool = _pool(source._instance)
    if start is None:
        own = own_plan(source)
        if own and (since := rolled_before(own, pool)) is not pool:
            pool, own = since, own.read_for(since)
        return Opened(_arranged(pool, own.plan if own else Plan({})).keeping(keep_slabs))
    given = given_plan("start", start, source)
    begun = start_from(given, pool, Request(keep_slabs=keep_slabs))
    now = _arranged(_pool(begun.instance), begun.plan)
    known = {slab.slab_id for slab in (given.earlier or pool).slabs}
    arrived = frozenset(member for member, slab in enumerate(now.pool.slabs) if slab.slab_id not in known)
    return Opened(now.keeping(min(keep_slabs, now.still_to_roll)), begun.previous, arrived=arrived)


def _from_run(run: Run, edited: Plan | None, rules: Rules | None) -> Opened:
    """What its search had to keep stays kept, and a replan's marks still speak of the plan before it."""
    from hotroll.io.run.results import previous_units

    pool = _pool(run.instance) if rules is None else _under_rules(_pool(run.instance), rules)
    now, held = _arranged(pool, edited or run.plan), run.summary.get("start", {})
    ids = set(held.get("locked_slabs", ()))
    locked = [member for member, slab in enumerate(pool.slabs) if slab.slab_id in ids and now.can_lock(member)]
    kept = held.get("kept_slabs", sum(map(len, now.units[: held.get("kept_units", 0)])))
    now = now.with_locks(locked, now.plan.units.keys() & held.get("locked_units", ()), True)
    return Opened(now.keeping(min(kept, now.still_to_roll)), previous_units(run), run)


def _under_rules(pool: Pool, rules: Rules) -> Pool:
    from hotroll.io.tables.reread import reread

    if rules == pool.rules:
        return pool
    if rules.columns != pool.rules.columns:
        raise InputError(f"{pool.name}: a run holds its slabs as they were read; to change [columns], open the export")
    changed = replace(pool, slabs=tuple(reread(pool.slabs, pool.rules, rules)), rules=rules)
    units, _ = as_read_now(pool.rolled.units, (), pool, changed)
    return replace(changed, rolled=replace(pool.rolled, units=tuple(map(tuple, units))))


def _pool(instance: Instance) -> Pool:
    if not isinstance(instance, Pool):
        raise InputError(f"{instance.name}: is a routing problem, and only a plan of slabs can be edited")
    return instance


def _arranged(pool: Pool, plan: Plan) -> Arrangement:
    """A plan made by hand may repeat a slab, skip a unit's number, or misplace the slabs that are rolled."""
    homes = plan.homes() | dict.fromkeys(pool.rolled.begun, 0)
    units = [tuple(m for m in dict.fromkeys(unit) if homes[m] == n) for n, unit in sorted(plan.units.items())] or [()]
    now = Arrangement(pool, tuple(filter(None, [pool.rolled.begun + units[0], *units[1:]])))
    if list(now.units) != [unit for _, unit in sorted(plan.units.items())]:
        log.warning("the plan repeats a slab or misplaces a rolled one; each is taken once, and the rolled ones first")
    return now
