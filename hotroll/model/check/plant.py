"""A plant's own rules. Each gives at most one fault for an entry and a step, a run, a slab, a unit or the plan."""

from collections.abc import Mapping
from itertools import groupby, pairwise

from hotroll.model.check.fault import Fault, Faults, Slabs, beyond, length
from hotroll.model.entries import PlanTotal, Run, StepLimit, Total, UnitTotal, Zone
from hotroll.model.problem import Slab
from hotroll.model.rules import ZERO, Rules
from hotroll.model.selection import selects


def unit_totals(slabs: Slabs, rules: Rules) -> Faults:
    for place, total in enumerate(rules.unit_total, start=1):
        if any(selects(total.if_any, slab) for slab in slabs):
            path = f"unit_total[{place}]"
            for fault in _total("unit_total", path, total, slabs):
                yield fault._replace(path=path, entry=total) if total.is_plain else fault.of(path, total)


def order_faults(slabs: Slabs, warm_up: int, rules: Rules) -> Faults:
    """Those that depend on the order of a unit's slabs, of which the first `warm_up` are its warm-up."""
    for place, limit in enumerate(rules.step_limit, start=1):
        yield from _step_limit(f"step_limit[{place}]", limit, slabs)
    for place, run in enumerate(rules.run, start=1):
        yield from _runs(f"run[{place}]", run, slabs)
    for place, zone in enumerate(rules.zone, start=1):
        yield from _zone(f"zone[{place}]", zone, slabs, warm_up)


def plan_totals(units: Mapping[int, Slabs], rules: Rules, first: int = 1) -> Faults:
    """The units before `first` are rolled, and a total of those alone drops out with them."""
    for place, total in enumerate(rules.plan_total, start=1):
        if (total.to_unit or first) < first:
            continue
        path = f"plan_total[{place}]"
        slabs = [slab for number, unit in units.items() if total.covers(number) for slab in unit]
        for fault in _total("plan_total", path, total, slabs):
            yield fault._replace(slabs=(), text=f"in {units_of(total)}, {fault.text}").of(path, total)


def units_of(total: PlanTotal) -> str:
    first, last = total.from_unit or 1, total.to_unit
    if last is None:
        return "the whole plan" if first == 1 else f"the units from {first} on"
    return f"unit {last}" if first == last else f"units {first} to {last}"


def _total(rule: str, path: str, total: Total, slabs: Slabs) -> list[Fault]:
    amount = sum(map(total.amount, slabs), ZERO)
    if total.column is None:
        what = f"the count of {'selected ' * bool(total.where)}slabs is {{}}"
    else:
        what = f"{total.column}{' of the selected slabs' * bool(total.where)} adds up to {{}}"
    faults = beyond(rule, slabs, what, amount, total.min, f"{path}.min")
    faults += beyond(rule, slabs, what, amount, total.max, f"{path}.max")
    if faults and isinstance(total, UnitTotal) and total.if_any:
        cause = next(slab for slab in slabs if selects(total.if_any, slab))
        return [faults[0]._replace(text=f"with slab {cause.slab_id} in the unit, {faults[0].text}")]
    return faults[:1]


def _step_limit(path: str, entry: StepLimit, slabs: Slabs) -> Faults:
    rises, drops = f"{entry.column} rises by {{}}", f"{entry.column} drops by {{}}"
    for step in pairwise(slabs):
        before, after = (slab.number(entry.column) for slab in step)
        if before is not None and after is not None and selects(entry.where, step[1]):
            rise, drop = entry.limits(step[1])
            faults = beyond("step_limit", step, rises, after - before, rise, f"{path}.max_rise")
            faults += beyond("step_limit", step, drops, before - after, drop, f"{path}.max_drop")
            if faults:
                yield faults[0].of(path, entry)


def _runs(path: str, entry: Run, slabs: Slabs) -> Faults:
    def mark(slab: Slab) -> str | None:
        if not selects(entry.where, slab):
            return None
        return "" if entry.same is None else slab.text(entry.same)

    for value, members in groupby(slabs, mark):
        if value is not None:
            run, what = list(members), "a run" if entry.same is None else f'a run of {entry.same} "{value}"'
            count, long = f"the slab count of {what} is {{}}", f"{what} is {{}} m long"
            faults = beyond("run", run, count, len(run), entry.min_slabs, f"{path}.min_slabs")
            faults += beyond("run", run, count, len(run), entry.max_slabs, f"{path}.max_slabs")
            faults += beyond("run", run, long, length(run), entry.max_length_m, f"{path}.max_length_m")
            if faults:
                yield faults[0].of(path, entry)


def _zone(path: str, entry: Zone, slabs: Slabs, warm_up: int) -> Faults:
    start = ZERO
    for position, slab in enumerate(slabs, start=1):
        if selects(entry.where, slab):
            faults = []
            for key in ("from_m", "to_m"):
                faults += beyond("zone", [slab], "it starts at {} m", start, getattr(entry, key), f"{path}.{key}")
            for key in ("from_position", "to_position"):
                faults += beyond("zone", [slab], "its position is {}", position, getattr(entry, key), f"{path}.{key}")
            if entry.section not in (None, "warm_up" if position <= warm_up else "body"):
                found, wanted = ("warm-up", "body") if position <= warm_up else ("body", "warm-up")
                text = f"it is in the {found}, and belongs in the {wanted}"
                faults.append(Fault("zone", [slab], None, None, f"{path}.section", text))
            if faults:
                yield faults[0].of(path, entry)
        start += slab.length_m
