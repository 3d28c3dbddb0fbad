"""Replanning: the plan that a search starts from, and the promises made about it."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hotroll._api.plans import GivenPlan, member_name, members_of
from hotroll.model.check import check
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.holds import Holds
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.wording import listed

if TYPE_CHECKING:
    from hotroll.io.folder import Folder

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Start:
    instance: Instance
    plan: Plan  # with no unknown or repeated member
    holds: Holds
    dropped: tuple[str, ...] | None  # None where a run is resumed without its start file
    repeated: tuple[str, ...] | None

    def no_worse(self, found: Plan) -> Plan:
        """The search's plan, or the start where that keeps the rules and is the better of the two."""
        for what in self.holds.broken(self.plan, found):
            raise HotrollError(f"the search changed {what}, which is a fault in hotroll; please report it")
        before, after = check(self.instance, self.plan), check(self.instance, found)
        dearer = after.objective + self.holds.move_cost(self.plan, found) > before.objective
        return self.plan if before.feasible and (not after.feasible or dearer) else found

    def facts(self, final: Plan) -> dict[str, Any]:
        """What changed between the start and the final plan, for the summary."""
        before, after = _members(self.plan), _members(final)
        return {
            "kept_units": self.holds.keep_units,
            "inserted": [member_name(self.instance, member) for member in sorted(after - before)],
            "dropped": self.dropped,
            "repeated": self.repeated,
        }


def start_from(given: GivenPlan, instance: Instance, keep_units: int) -> Start:
    """Drop vanished slabs and repeats from a plan, and refuse kept units that cannot stay exactly as given."""
    counts = Counter(member for unit in given.plan.units.values() for member in unit)
    if not counts:
        raise InputError("`start`: the plan holds none of this problem's slabs or customers; is it the right file?")
    repeated = tuple(member_name(instance, member) for member, count in counts.items() if count > 1)
    plan = _without_repeats(given.plan)
    if keep_units:
        _refuse_unkeepable(given, instance, keep_units, counts)
        _refuse_no_room(plan, instance, keep_units)
        _warn_of_kept_breaches(plan, instance, keep_units)
    return Start(instance, plan, Holds(keep_units), tuple(dict.fromkeys(given.plan.unknown)), repeated)


def held_start(instance: Instance, plan: Plan, holds: Holds) -> Start:
    """A `start` for `solve` that states its holds in full, locks included. `plan` is a plan for `instance` as it is."""
    return Start(instance, _without_repeats(plan), holds, dropped=(), repeated=())


def resumed_start(given: Start | None, instance: Instance, folder: Folder) -> Start | None:
    """A resumed run is bound by the start that it began with, whatever is given now."""
    from hotroll.io.run.checkpoint import read_checkpoint
    from hotroll.io.run.layout import CHECKPOINT

    setup = read_checkpoint(folder.read(CHECKPOINT)).setup
    if setup.start is None:
        return None
    if given and (given.plan.units, given.holds) == (setup.start.units, setup.holds):
        return given
    return Start(instance, setup.start, setup.holds, dropped=None, repeated=None)


def _members(plan: Plan) -> set[int]:
    return {member for unit in plan.units.values() for member in unit}


def _without_repeats(plan: Plan) -> Plan:
    seen: set[int] = set()
    units = {}
    for number, unit in sorted(plan.units.items()):
        if fresh := tuple(member for member in dict.fromkeys(unit) if member not in seen):
            units[number] = fresh
            seen.update(fresh)
    return Plan(units)


def _refuse_unkeepable(given: GivenPlan, instance: Instance, keep: int, counts: Counter[int]) -> None:
    numbers = {*given.plan.units, *given.strangers}
    if keep > len(numbers):
        raise InputError(f"`keep_units` is {keep}, but the start has only {len(numbers)} units")
    if given.plan.unknown and not given.strangers:
        raise InputError(
            f"`keep_units`: the start names unknown customers ({listed(given.plan.unknown)}); take them out"
        )
    for number in range(1, keep + 1):
        refusal = f"`keep_units` is {keep}, but unit {number} of the start"
        if number not in numbers:
            raise InputError(f"{refusal} is missing; number its units from 1 with no gap")
        if vanished := given.strangers.get(number):
            raise InputError(
                f"{refusal} holds {listed(vanished)}, which the input no longer has; "
                "put that back in the input, take it out of the start, or keep fewer units"
            )
        if twice := [member_name(instance, m) for m in dict.fromkeys(given.plan.units[number]) if counts[m] > 1]:
            raise InputError(f"{refusal} holds {listed(twice)}, which the start has more than once; correct the start")


def _refuse_no_room(plan: Plan, instance: Instance, keep: int) -> None:
    count = instance.rules.units.count if isinstance(instance, Pool) else instance.most_routes
    if count is None:
        return
    if keep > count:
        raise InputError(f"`keep_units` is {keep}, but the plan is to have only {count} units")
    kept = {member for number in range(1, keep + 1) for member in plan.units[number]}
    rest = [member for member in members_of(instance) if member not in kept]
    if len(rest) < count - keep and (isinstance(instance, Pool) or instance.routes):
        raise InputError(
            f"`keep_units` is {keep}, which leaves {len(rest)} to plan for the other {count - keep} units; "
            "keep fewer units or ask for fewer"
        )
    due = [m for m in rest if not isinstance(instance, Pool) or instance.slabs[m].skip_penalty is None]
    if keep == count and due:
        raise InputError(
            f"`keep_units` is {keep}, which is every unit, and leaves no room for "
            f"{listed([member_name(instance, member) for member in due])}; keep fewer units or ask for more"
        )


def _warn_of_kept_breaches(plan: Plan, instance: Instance, keep: int) -> None:
    breaches = check(instance, plan).breaches
    if rules := sorted({b.rule for b in breaches if b.hard and b.unit is not None and 1 <= b.unit <= keep}):
        log.warning("the kept units break %s, so no plan that keeps them can be feasible", ", ".join(rules))
