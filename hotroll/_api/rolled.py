"""What the mill has rolled since a plan was made, told from the slabs that have left the export."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile

from hotroll._api.plans import GivenPlan
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE, TEMPS, Pool, Slab
from hotroll.model.rolled import exported, rules_after, with_count, with_rolled
from hotroll.model.rules import Rules
from hotroll.model.wording import counted, listed, moment

log = logging.getLogger(__name__)


def earlier_pool(given: GivenPlan, pool: Pool) -> Pool | None:
    """The pool that the plan was made for, if it is known and the plan's units go on from its rolled ones."""
    earlier = given.earlier or (pool if pool.rolled else None)
    first = min(given.names, default=None)
    return earlier if earlier and first in (None, earlier.first_unit) else None


def rolled_since(given: GivenPlan, pool: Pool) -> Pool:
    """The pool in which the plan's slabs before the first that is still in the export are rolled."""
    export, earlier = exported(pool), earlier_pool(given, pool)
    present = {slab.slab_id for slab in export.slabs}
    if earlier:
        _refuse_unrolling(given, earlier, present)
    known = {slab.slab_id: slab for slab in earlier.slabs} if earlier else {}
    units: list[Sequence[Slab | str]] = list(earlier.rolled.units) if earlier else []
    begun: list[str] = []
    for number, names in sorted(given.names.items()):
        if number == 0 or (number > len(units) + 1 and units and (earlier or units[-1])):
            break  # a fault in the numbers, which is for the caller to name
        if number > MAX_SIZE:
            raise InputError(f"`start`: its units begin at number {number:,}; number them from 1")
        units += [()] * (number - 1 - len(units))
        gone = list(dict.fromkeys(takewhile(lambda name: name not in present, names)))
        if not present.isdisjoint(names):
            begun = gone
            break
        units.append([known.get(name, name) for name in gone])
    if begun and earlier is None:
        raise InputError(
            f"unit {len(units) + 1} of the start opens with {listed(begun)}, which the input no longer has. If that is "
            "rolled, give the start's run folder as `start`, so that it counts towards the unit's limits (`hotroll "
            "check EARLIER_INPUT PLAN --out DIR` makes one); if not, take it out of the start"
        )
    return _going_on(export, earlier, units, [known[name] for name in begun if name in known], given)


def rolled_before(given: GivenPlan, pool: Pool) -> Pool:
    """The pool with what was rolled when the plan was made, as its run folder tells; no more is taken for rolled."""
    earlier = earlier_pool(given, pool)
    if earlier is None or earlier is pool or not earlier.rolled:
        return pool
    export = exported(pool)
    present = {slab.slab_id for slab in export.slabs}
    begun = takewhile(lambda slab: slab.slab_id not in present, (earlier.slabs[m] for m in earlier.rolled.begun))
    return _going_on(export, earlier, earlier.rolled.units, list(begun), given)


def _refuse_unrolling(given: GivenPlan, earlier: Pool, present: Collection[str]) -> None:
    ids = (earlier.slabs[member].slab_id for member in earlier.rolled.begun)
    begun = list(takewhile(lambda name: name not in present, ids))
    if given.names.get(earlier.first_unit, [])[: len(begun)] != begun:
        raise InputError(
            f"`start`: unit {earlier.first_unit} must open with {listed(begun)}, as it was rolled; correct the start"
        )


def _going_on(
    export: Pool, earlier: Pool | None, units: Sequence[Sequence[Slab | str]], begun: Sequence[Slab], given: GivenPlan
) -> Pool:
    if earlier is not None:
        units, begun = as_read_now(units, begun, earlier, export)
    pool = _counted(
        with_rolled(export, units, begun), (earlier and earlier.rules.units.count) or max([0, *given.names])
    )
    if back := [slab.slab_id for slab in export.slabs if slab.slab_id in pool.rolled.homes]:
        log.warning("the input has %s again, which counted as rolled; it is to be planned anew", listed(back))
    _warn_of_the_clock(pool, earlier)
    return pool


def as_read_now(
    units: Sequence[Sequence[Slab | str]], begun: Sequence[Slab], earlier: Pool, export: Pool
) -> tuple[list[list[Slab | str]], list[Slab]]:
    from hotroll.io.tables.reread import reread

    def lasting(rules: Rules) -> Rules:  # those to which a whole rolled unit still counts
        return Rules(columns=rules.columns, clock=rules.clock, plan_total=rules.plan_total)

    whole = [slab for unit in units for slab in unit if isinstance(slab, Slab)]
    remedy = "Go on under the earlier rules and columns, or plan afresh without `start`."
    try:
        again = iter(reread(whole, lasting(earlier.rules), lasting(export.rules)))
        begun = reread(begun, earlier.rules, export.rules)
    except InputError as error:
        cause = str(error).splitlines()[0].removeprefix("table").lstrip(": ")
        raise InputError(
            f"The rolled slabs in the run folder lack what the rules now read: {cause}\n{remedy}"
        ) from None
    for column in (f"{temp}_c" for temp in TEMPS):
        if export.slabs[0].number(column) is None:
            begun = [replace(slab, **{column: None}) for slab in begun]  # type: ignore[arg-type]
        elif any(slab.number(column) is None for slab in begun):
            raise InputError(f"The rolled slabs in the run folder lack {column}, which the input now has. {remedy}")
    return [[next(again) if isinstance(slab, Slab) else slab for slab in unit] for unit in units], list(begun)


def _counted(pool: Pool, last: int) -> Pool:
    """`units.count` includes the rolled units, unless the plan was made to go beyond it, to unit `last`."""
    count, gone = pool.rules.units.count, len(pool.rolled.units)
    if count is None or not gone or count >= max(last, gone + 1):
        return pool
    log.warning(
        "the units go beyond units.count = %d, so that is taken to leave out the %s rolled: the last is unit %d",
        *(count, counted(gone, "unit"), count + gone),
    )
    return with_count(pool, count + gone)


def _warn_of_the_clock(pool: Pool, earlier: Pool | None) -> None:
    rules, rolled = pool.rules, pool.rolled
    if len(rolled.known) < len(rolled.units):
        first = min(rolled.known, default=pool.first_unit)
        cause = f"no run folder tells of the slabs rolled before unit {first}"
        if rules.clock:
            log.warning("%s, so clock.start is taken as the time at which that unit begins", cause)
        if any((total.from_unit or 1) < first <= (total.to_unit or first) for total in rules.plan_total):
            log.warning("%s, so they count towards no plan_total", cause)
    before = earlier.rules.clock if earlier else None
    if before and (clock := rules_after(pool).clock) and rules.clock and rules.clock.start != before.start and rolled:
        log.warning(
            "clock.start has changed, but the rolled slabs still count from it, so unit %d begins at %s. "
            "To record a delay, leave it at %s and add a [[clock.stop]]",
            *(pool.first_unit, moment(clock.start), moment(before.start)),
        )
