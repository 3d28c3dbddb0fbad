"""The arithmetic of a plant's own rules: runs, zones, and the totals that `sum_limits` leaves out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hotroll.model.check.fault import length
from hotroll.model.check.plant import units_of
from hotroll.model.diagnose.shape import ids
from hotroll.model.entries import PlanTotal, Run, UnitTotal, Zone
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO
from hotroll.model.selection import selects
from hotroll.model.wording import counted, figure, listed

Slabs = Sequence[Slab]


def plant_obstacles(pool: Pool, required: Slabs, units: int) -> Iterator[str]:
    """`units` is the fewest that a plan can have."""
    for rule, proof in (("run", _run), ("zone", _zone), ("unit_total", _unit_total)):
        for path, entry in pool.rules.hard_entries(rule):
            yield from (f"{entry.label(path)}: {reason}" for reason in proof(pool, required, entry))
    zones = {zone.label(path): zone for path, zone in pool.rules.hard_entries("zone")}
    yield from _clashing_zones(zones, required)
    yield from _no_opening(zones, pool, units)


def total_obstacles(pool: Pool) -> Iterator[str]:
    for path, total in pool.rules.hard_entries("plan_total"):
        yield from (f"{total.label(path)}: {reason}" for reason in _plan_total(pool, total))


def _run(pool: Pool, required: Slabs, run: Run) -> Iterator[str]:
    most = run.max_length_m
    if most is not None and (long := [s for s in required if s.length_m > most and selects(run.where, s)]):
        yield f"These slabs are each above its max_length_m = {figure(most)}: {ids(long)}."
    if run.min_slabs:
        groups = defaultdict(list)
        for slab in pool.slabs:
            if selects(run.where, slab):
                groups[run.same and slab.text(run.same)].append(slab)
        few = (slab for group in groups.values() if len(group) < run.min_slabs for slab in group)
        if lonely := [slab for slab in few if slab.skip_penalty is None]:
            yield f"The pool has too few like these slabs for a run of min_slabs = {run.min_slabs}: {ids(lonely)}."


def _zone(pool: Pool, required: Slabs, zone: Zone) -> Iterator[str]:
    rules, slabs = pool.rules, [slab for slab in required if selects(zone.where, slab)]
    if not slabs:
        return
    count, longest, most = rules.units.count, rules.units.max_length_m, rules.units.max_slabs
    first, start = zone.from_position or 1, zone.from_m or ZERO
    late = [slab for slab in slabs if longest and start + slab.length_m > longest]
    if start and longest and late and "unit_length" not in rules.soft:
        limit = f"units.max_length_m = {figure(longest)}"
        yield f"From its from_m = {figure(start)}, these slabs would end beyond {limit}: {ids(late)}."
    if most is not None and "unit_slabs" not in rules.soft and first > most:
        yield f"Its from_position = {first} is beyond units.max_slabs = {most}, but it selects {ids(slabs)}."
    if zone.section == "warm_up":
        shoulder = max(slab.width_mm for slab in pool.slabs) - rules.same_width.tolerance_mm
        if wide := [slab for slab in slabs if slab.width_mm >= shoulder]:
            yield f"It puts these slabs in a warm-up, but the pool has none that is wider: {ids(wide)}."
    if count is None:
        return
    found = f"It selects {counted(len(slabs), 'slab')} that must be rolled"
    if zone.to_position is not None and len(slabs) > (room := count * (zone.to_position - first + 1)):
        places = f"positions {first} to {zone.to_position} of {counted(count, 'unit')}"
        yield f"{found}, but {places} hold only {room:,}: {ids(slabs)}."
    if zone.to_m is not None:  # the last in each unit may end beyond it
        space = count * (zone.to_m - start) + sum(sorted(slab.length_m for slab in slabs)[-count:])
        if length(slabs) > space:
            stretch = f"from {figure(start)} to {figure(zone.to_m)} m in {counted(count, 'unit')}"
            found += f", of {figure(length(slabs))} m"
            yield f"{found}, but only {figure(space)} m can start {stretch}: {ids(slabs)}."


def _clashing_zones(zones: dict[str, Zone], required: Slabs) -> Iterator[str]:
    """Ranges that meet two by two all meet, so pairs are enough."""
    for one, first in zones.items():
        for other, second in zones.items():
            apart = (
                (first.to_m is not None and first.to_m < (second.from_m or 0))
                or (first.to_position is not None and first.to_position < (second.from_position or 1))
                or (first.section, second.section) == ("warm_up", "body")
            )
            if apart and (both := [s for s in required if selects(first.where, s) and selects(second.where, s)]):
                yield f"{one} and {other}: No place lies in both, but both select {ids(both)}."


def _no_opening(zones: dict[str, Zone], pool: Pool, units: int) -> Iterator[str]:
    later = {label: zone for label, zone in zones.items() if zone.from_m or (zone.from_position or 1) > 1}
    openers = [slab for slab in pool.slabs if not any(selects(zone.where, slab) for zone in later.values())]
    if later and len(openers) < units:
        found = f"only {ids(openers)}" if openers else "no slab"
        yield f"{listed(list(later))}: A plan has at least {counted(units, 'unit')}, but {found} may open one."


def _unit_total(pool: Pool, required: Slabs, total: UnitTotal) -> Iterator[str]:
    causes = [slab for slab in required if selects(total.if_any, slab)] if total.if_any else []
    if not causes:
        return
    amounts = list(map(total.amount, pool.slabs))
    relief, supply = sum(min(each, ZERO) for each in amounts), sum(max(each, ZERO) for each in amounts)
    if total.max is not None and (over := [s for s in causes if max(total.amount(s), ZERO) + relief > total.max]):
        yield f"Its if_any selects these slabs, and each alone is above its max = {figure(total.max)}: {ids(over)}."
    if total.min is not None and supply < total.min:
        yield (
            f"A unit with {causes[0].slab_id} needs its min = {figure(total.min)}, "
            f"but all the slabs come to {figure(supply)} {total.column or 'slabs'}."
        )


def _plan_total(pool: Pool, total: PlanTotal) -> Iterator[str]:
    last = pool.rules.units.count or pool.size
    first, end = total.from_unit or 1, min(last, total.to_unit or last)
    least = most = ZERO
    for slab in pool.slabs:
        window = (1, last)
        if "unit_window" not in pool.rules.soft:
            window = slab.earliest_unit or 1, min(last, last if slab.latest_unit is None else slab.latest_unit)
        amount = total.amount(slab) if max(first, window[0]) <= min(end, window[1]) else ZERO
        certain = slab.skip_penalty is None and first <= window[0] and window[1] <= end
        least += amount if certain else min(amount, ZERO)
        most += amount if certain else max(amount, ZERO)
    span, name = units_of(total), total.column or "slabs"
    if total.min is not None and most < total.min:
        cause = f"the slabs that may be there come to {figure(most)} {name}"
        if first > last:
            cause = f"no plan has more than {counted(last, 'unit')}"
        yield f"It has min = {figure(total.min)} for {span}, but {cause}."
    if total.max is not None and least > total.max:
        cause = f"the slabs that must be there come to {figure(least)} {name}"
        yield f"It has max = {figure(total.max)} for {span}, but {cause}."
