"""From what a replan is asked to keep, lock and price, to `Holds`; and the requests that no plan can meet."""

import logging
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from hotroll._api.plans import GivenPlan, member_name, members_of
from hotroll.io.rules.values import LARGEST
from hotroll.model import arguments
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.holds import Holds
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rules import RULES, STEP_SCOPES
from hotroll.model.wording import listed

log = logging.getLogger(__name__)


class Request(NamedTuple):
    """The arguments of `solve` that speak of its start."""

    keep_units: int = 0
    keep_slabs: int | None = None
    locked_slabs: tuple[str, ...] = ()
    locked_units: tuple[int, ...] = ()
    move_penalty: Decimal = Decimal(0)

    @property
    def given(self) -> list[str]:
        return [name for name, value in self._asdict().items() if value != self._field_defaults[name]]

    @property
    def keeps(self) -> bool:
        return bool(self.keep_units) or self.keep_slabs is not None


def request_of(keep_units: Any, keep_slabs: Any, locked_slabs: Any, locked_units: Any, move_penalty: Any) -> Request:
    points = Decimal(str(arguments.number("move_penalty", 0 if move_penalty is None else move_penalty)))
    if not 0 <= points <= LARGEST or points != round(points, 3):
        arguments.refuse("move_penalty", f"from 0 to {LARGEST:,}, with at most three decimals", move_penalty)
    return Request(
        arguments.whole("keep_units", keep_units, 0),
        None if keep_slabs is None else arguments.whole("keep_slabs", keep_slabs, 0),
        tuple(map(str, _items("locked_slabs", "slab ids", locked_slabs))),
        tuple(arguments.whole("locked_units", n, 1) for n in _items("locked_units", "unit numbers", locked_units)),
        points,
    )


def holds_for(request: Request, given: GivenPlan, plan: Plan, instance: Instance, newly_rolled: int) -> Holds:
    """`plan` is `given` without repeats. `newly_rolled` of the start's units are not in it, but count as kept."""
    keep, leading = 0, 0
    if request.keep_units:
        keep = _kept_units(request.keep_units, newly_rolled, given, instance)
    if isinstance(instance, Pool):
        keep, leading = max((keep, 0), _kept_slabs(request.keep_slabs or 0, given, plan, instance))
        if request.keeps or instance.rolled:
            _warn_of_lost_slabs(request.keep_slabs or 0, given, instance)
    if keep or leading:
        _refuse_no_room(_asked(request), plan, instance, keep, leading)
    holds = Holds(keep, leading, *_locks(request, plan, instance), request.move_penalty)
    _warn_of_held_breaches(plan, instance, holds)
    return holds


def _items(name: str, what: str, value: Any) -> Iterable[Any]:
    if value is None:
        return ()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        arguments.refuse(name, f"a list of {what}", value)
    return value


def _asked(request: Request) -> str:
    names = [name for name in ("keep_units", "keep_slabs") if name in request.given]
    return " and ".join(f"`{name}` is {getattr(request, name)}" for name in names) or "part of the start is rolled"


def _kept_units(asked: int, newly_rolled: int, given: GivenPlan, instance: Instance) -> int:
    """Refuses units that cannot stay exactly as given."""
    numbers = {*given.plan.units, *given.strangers}
    if asked > newly_rolled + len(numbers):
        raise InputError(f"`keep_units` is {asked}, but the start has only {newly_rolled + len(numbers)} units")
    if given.plan.unknown and not given.strangers:
        raise InputError(
            f"`keep_units`: the start names unknown customers ({listed(given.plan.unknown)}); take them out"
        )
    keep = max(0, asked - newly_rolled)
    counts = Counter(member for unit in given.plan.units.values() for member in unit)
    for number in range(instance.first_unit, instance.first_unit + keep):
        refusal = f"`keep_units` is {asked}, but unit {number} of the start"
        if number not in numbers:
            raise InputError(f"{refusal} is missing; number its units from 1 with no gap")
        if vanished := given.strangers.get(number):
            raise InputError(
                f"{refusal} holds {listed(vanished)}, which the input no longer has; "
                "put that back in the input, take it out of the start, or keep fewer units"
            )
        if twice := [member_name(instance, m) for m in dict.fromkeys(given.plan.units[number]) if counts[m] > 1]:
            raise InputError(f"{refusal} holds {listed(twice)}, which the start has more than once; correct the start")
    return keep


def _kept_slabs(asked: int, given: GivenPlan, plan: Plan, pool: Pool) -> tuple[int, int]:
    """So many whole units, and leading slabs of the next. The unit of the last kept slab may still grow."""
    begun, units = pool.rolled.begun, sorted(plan.units.items())
    left = min(len(begun) + asked, sum(len(unit) for _, unit in units))
    if not left:
        return 0, 0
    keep = 0
    while left > len(units[keep][1]):
        left -= len(units[keep][1])
        keep += 1
    last, kept = units[keep][0], {member for _, unit in units[:keep] for member in unit} | set(units[keep][1][:left])
    if last != pool.first_unit + keep:
        number = next((n for n in range(pool.first_unit, last) if n not in plan.units), None)
        if number is not None and number in given.strangers:
            ahead = _still_to_roll(given, pool, before=number)
            raise InputError(
                f"`keep_slabs` is {asked}, but unit {number} of the start has left the input, and {listed(ahead)} "
                "before it has not. If that unit is rolled, take what the mill passed over out of the start; "
                f"if it is cancelled, keep at most {len(ahead)}, or number the start's later units anew"
            )
        fault = "has a unit 0" if number is None or 0 in plan.units else f"has no slab of the input in unit {number}"
        raise InputError(f"`keep_slabs` is {asked}, but the start {fault}; number its units from 1 with no gap")
    counts = Counter(member for unit in given.plan.units.values() for member in unit)
    if twice := [member_name(pool, member) for member in sorted(kept) if counts[member] > 1]:
        raise InputError(f"`keep_slabs` is {asked}, but the start has {listed(twice)} more than once; correct it")
    return keep, left


def _still_to_roll(given: GivenPlan, pool: Pool, before: float = math.inf) -> list[str]:
    """The start's slabs that the export has, in the units before a number."""
    members = (member for member, number in given.plan.homes().items() if number < before)
    return [member_name(pool, member) for member in members if member not in pool.rolled.begun]


def _warn_of_lost_slabs(asked: int, given: GivenPlan, pool: Pool) -> None:
    """One slab that the mill has passed over hides all that it has rolled after it, however few are kept."""
    names = [name for _, unit in sorted(given.names.items()) for name in unit]
    left, unknown = _still_to_roll(given, pool), set(given.plan.unknown)
    end = names.index(left[free]) if (free := max(asked, 1)) < len(left) else len(names)
    if left and (lost := [name for name in names[names.index(left[0]) : end] if name in unknown]):
        ahead = left[: len(set(left).intersection(names[: names.index(lost[0])]))]
        log.warning(
            "the input no longer has %s, but still has %s before it, so that counts as gone, not rolled. "
            "If it is rolled, take what the mill passed over out of the start",
            *(listed(lost), listed(ahead)),
        )


def _locks(request: Request, plan: Plan, instance: Instance) -> tuple[frozenset[int], frozenset[int]]:
    """A lock on what has been rolled is needless, and is passed over."""
    if not isinstance(instance, Pool) or not (request.locked_slabs or request.locked_units):
        return frozenset(), frozenset()
    index, homes = {slab.slab_id: member for member, slab in enumerate(instance.slabs)}, plan.homes()
    if unknown := [name for name in request.locked_slabs if name not in index and name not in instance.rolled.homes]:
        raise InputError(f"`locked_slabs`: the input has no slab {listed(unknown)}; take that out")
    slabs = frozenset(index[name] for name in request.locked_slabs if name in index)
    if loose := [m for m in sorted(slabs) if m not in homes and instance.slabs[m].skip_penalty is None]:
        ids = listed([member_name(instance, member) for member in loose])
        raise InputError(f"`locked_slabs`: {ids} must be rolled, but is in no unit of the start; place it or unlock it")
    units = frozenset(number for number in request.locked_units if number >= instance.first_unit)
    if absent := [str(number) for number in sorted(units) if number not in plan.units]:
        raise InputError(f"`locked_units`: the start has no slab of the input in unit {listed(absent)}; unlock that")
    last = max([*units, *(homes.get(member, 0) for member in slabs)], default=0)
    if gap := next((number for number in range(instance.first_unit, last) if number not in plan.units), None):
        raise InputError(
            f"unit {last} is locked or has a locked slab, but the start has no slab of the input in unit {gap}; "
            "number its units with no gap, or give `keep_slabs` if the leading ones are rolled"
        )
    if (count := instance.rules.units.count) is not None and last > count:
        raise InputError(f"unit {last} is locked or has a locked slab, but the plan is to have only {count} units")
    if count is not None and units:
        _refuse_no_open_unit(plan, instance, units)
    return slabs, units


def _refuse_no_open_unit(plan: Plan, pool: Pool, units: frozenset[int]) -> None:
    assert pool.rules.units.count is not None
    if all(number in units for number in range(pool.first_unit, pool.rules.units.count + 1)):
        held = {member for number in units for member in plan.units[number]}
        if due := [slab.slab_id for m, slab in enumerate(pool.slabs) if m not in held and slab.skip_penalty is None]:
            raise InputError(f"`locked_units` is every unit, and leaves no room for {listed(due)}; unlock one")


def _refuse_no_room(asked: str, plan: Plan, instance: Instance, keep: int, leading: int) -> None:
    count = instance.rules.units.count if isinstance(instance, Pool) else instance.most_routes
    if count is None:
        return
    free = count - (instance.first_unit - 1) - keep
    if free < (leading > 0):
        raise InputError(f"{asked}, but the plan is to have only {count} units")
    held = {member for unit in Holds(keep, leading).kept(plan).values() for member in unit}
    rest = [member for member in members_of(instance) if member not in held]
    if len(rest) < (others := free - (leading > 0)) and (isinstance(instance, Pool) or instance.routes):
        raise InputError(
            f"{asked}, which leaves {len(rest)} to plan for the other {others} units; keep fewer or ask for fewer units"
        )
    due = [m for m in rest if not isinstance(instance, Pool) or instance.slabs[m].skip_penalty is None]
    if not free and due:
        raise InputError(
            f"{asked}, which is every unit, and leaves no room for "
            f"{listed([member_name(instance, member) for member in due])}; keep fewer units or ask for more"
        )


def _warn_of_held_breaches(plan: Plan, instance: Instance, holds: Holds) -> None:
    if not (holds.keep_units or holds.keep_slabs or holds.locked_units):
        return
    hard = [breach for breach in check(instance, plan).breaches if breach.hard]
    kept = sorted(plan.units)[: holds.keep_units]
    if rules := sorted({breach.rule for breach in hard if breach.unit in kept}):
        log.warning("the kept units break %s, so no plan that keeps them can be feasible", ", ".join(rules))
    for number in sorted(plan.units)[holds.keep_units :][:1]:  # it may still grow, which can mend its totals
        ids = {member_name(instance, member) for member in plan.units[number][: holds.keep_slabs]}
        local = (b for b in hard if b.unit == number and RULES.get(b.rule) in (*STEP_SCOPES, "slab"))
        if within := [breach for breach in local if ids.issuperset(breach.slabs)]:
            log.warning("the kept slabs break a hard rule; keep fewer, or allow it: %s", within[0].message)
    timed = ("not_available", "deadline")  # a change to the units before a locked one may mend these
    if rules := sorted({b.rule for b in hard if b.unit in holds.locked_units and b.rule not in timed}):
        log.warning("the locked units break %s, so no plan that keeps them can be feasible", ", ".join(rules))
