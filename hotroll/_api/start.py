"""Replanning: the plan that a search starts from, and the promises made about it."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from hotroll._api.holding import Request, holds_for
from hotroll._api.plans import GivenPlan, member_name
from hotroll._api.rolled import earlier_pool, rolled_since
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.holds import Holds
from hotroll.model.marks import marks
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rolled import exported, with_count, with_rolled

if TYPE_CHECKING:
    from hotroll.io.run.checkpoint import Setup

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Start:
    instance: Instance  # with what has been rolled
    plan: Plan  # with no unknown or repeated member
    holds: Holds
    previous: Mapping[str, int]  # each slab's unit as given, by id, also where it is rolled or gone
    dropped: tuple[str, ...] | None  # None where a checkpoint does not tell
    repeated: tuple[str, ...] | None

    def no_worse(self, found: Plan) -> Plan:
        """The search's plan, numbered like the start; or the start, where that keeps the rules and is the better.

        Where holds and rules are at odds the search may end by breaking either, and then the holds come first.
        """
        for what in self.holds.broken(self.plan, found):
            log.warning(
                "the search's best plan changed %s, so the result is the start, without the new slabs; "
                "hold less, or search for longer",
                what,
            )
            return self.plan
        if isinstance(self.instance, Pool):
            from hotroll.model.numbering import numbered_like

            ordered = Plan.of(self.plan.units.values(), self.instance.first_unit)
            found = numbered_like(ordered, self.instance, found, self.holds)
        before, after = check(self.instance, self.plan), check(self.instance, found)
        dearer = after.objective + self.holds.move_cost(self.plan, found) > before.objective
        return self.plan if before.feasible and (not after.feasible or dearer) else found

    def facts(self, final: Plan) -> dict[str, Any]:
        """What changed between the start and the final plan, for the summary."""
        from hotroll.io.run.summary import number

        instance, holds = self.instance, self.holds
        inserted = final.homes().keys() - self.plan.homes().keys()
        facts = {
            "kept_units": holds.keep_units,
            "inserted": [member_name(instance, member) for member in sorted(inserted)],
            "dropped": self.dropped,
            "repeated": self.repeated,
        }
        if not isinstance(instance, Pool):
            return facts
        changes = list(marks(instance, final, self.previous))
        return facts | {
            **{kind: [mark.slab_id for mark in changes if mark.plan_change == kind] for kind in ("moved", "rolled")},
            "rolled_units": len(instance.rolled.units),
            "kept_slabs": sum(map(len, holds.kept(self.plan).values())) - len(instance.rolled.begun),
            "locked_slabs": [member_name(instance, member) for member in sorted(holds.locked)],
            "locked_units": sorted(holds.locked_units),
            "move_penalty": number(holds.move_penalty),
            "move_cost": number(holds.move_cost(self.plan, final)),
        }

    def origin(self) -> bytes:
        """What a checkpoint must hold for `resumed_start`, beside the plan and the holds."""
        from hotroll.io.run.origin import origin_bytes

        if not isinstance(self.instance, Pool):
            return b""
        facts = {"previous": self.previous, "dropped": self.dropped, "repeated": self.repeated}
        return origin_bytes(self.instance, facts)


def start_from(given: GivenPlan, instance: Instance, request: Request) -> Start:
    """Set aside what is rolled, drop vanished slabs and repeats, and refuse holds that cannot be kept."""
    previous: dict[str, int] = {}
    for number, names in sorted(given.names.items()):
        previous |= {name: number for name in names if name not in previous}
    newly_rolled = 0
    _refuse_foreign(given, request)
    if isinstance(instance, Pool):
        earlier = earlier_pool(given, instance)
        if request.keeps or (earlier and earlier.rolled):
            instance = rolled_since(given, instance)
            newly_rolled = sum(number < instance.first_unit for number in given.names if number)
            given = given.read_for(instance)
        elif given.names and (first := min(given.names)) not in given.plan.units:
            log.warning("unit %d of the start has left the input; if it has been rolled, give `keep_slabs`", first)
    counts = Counter(member for unit in given.plan.units.values() for member in unit)
    repeated = tuple(member_name(instance, member) for member, count in counts.items() if count > 1)
    plan = _without_repeats(given.plan)
    holds = holds_for(request, given, plan, instance, newly_rolled)
    if not holds.only_keeps_units:  # they go by unit numbers, and the search's have no gap
        plan = Plan.of(plan.units.values(), instance.first_unit)
    return Start(instance, plan, holds, previous, tuple(dict.fromkeys(given.plan.unknown)), repeated)


def resumed_start(given: Start | None, instance: Instance, setup: Setup) -> Start | None:
    """A resumed run is bound by the start that it began with, whatever is given now."""
    from hotroll.io.run.origin import read_origin

    if setup.start is None:
        return None
    if setup.origin and isinstance(instance, Pool):
        stored, facts = read_origin(setup.origin)
        pool = with_rolled(exported(instance), stored.rolled.units, stored.slabs)
        count, gone = pool.rules.units.count, len(pool.rolled.units)
        if count is not None and count + gone == stored.rules.units.count:  # it was taken to leave them out
            pool = with_count(pool, count + gone)
        return Start(pool, setup.start, setup.holds, facts["previous"], facts["dropped"], facts["repeated"])
    if given and (given.plan.units, given.holds) == (setup.start.units, setup.holds):
        return replace(given, instance=instance)
    homes = setup.start.homes() if isinstance(instance, Pool) else {}
    # Another input is refused later, by its hash.
    previous = {member_name(instance, member): number for member, number in homes.items() if member < instance.size}
    return Start(instance, setup.start, setup.holds, previous, dropped=None, repeated=None)


def _refuse_foreign(given: GivenPlan, request: Request) -> None:
    if given.plan.units:
        return
    if request.keep_slabs is None or given.earlier is None:
        raise InputError("`start`: the plan holds none of this problem's slabs or customers; is it the right file?")
    log.warning("the input has no slab of the start, so all of that counts as rolled; is it the right run folder?")


def _without_repeats(plan: Plan) -> Plan:
    seen: set[int] = set()
    units = {}
    for number, unit in sorted(plan.units.items()):
        if fresh := tuple(member for member in dict.fromkeys(unit) if member not in seen):
            units[number] = fresh
            seen.update(fresh)
    return Plan(units)
