"""The rules that one unit must keep. A new rule is one more `yield` in the part of the unit that it concerns."""

from decimal import Decimal
from itertools import chain, pairwise

from hotroll.model.check.fault import Fault, Faults, Number, Slabs, as_breach, beyond, length
from hotroll.model.check.plant import order_faults, unit_totals
from hotroll.model.check.step import matches, temp_jumps
from hotroll.model.plan import Breach
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules
from hotroll.model.wording import figure

_TOLERANCE = "same_width.tolerance_mm"


def warm_up_count(slabs: Slabs, rules: Rules) -> int:
    """How many slabs come before the first that is the same width as the widest."""
    if rules.warm_up is None or not slabs:
        return 0
    shoulder = max(slab.width_mm for slab in slabs) - rules.same_width.tolerance_mm
    return [slab.width_mm >= shoulder for slab in slabs].index(True)


def unit_breaches(number: int, slabs: Slabs, rules: Rules) -> list[Breach]:
    """Every breach within the non-empty unit `number`, but for those of the clock."""
    warm = warm_up_count(slabs, rules)
    faults = chain(
        _totals(slabs, rules),
        _warm_up(slabs, warm, rules) if rules.warm_up is not None else (),
        *(_body_step(step, rules) for step in pairwise(slabs[warm:])),
        _reversals(slabs[warm:], rules),
        _same_width_runs(slabs, rules),
        _banned_steps(slabs, rules),
        _windows(number, slabs),
        order_faults(slabs, warm, rules),
    )
    return [as_breach(number, fault, rules) for fault in faults]


def _outside(rule: str, slabs: Slabs, what: str, value: Number, rules: Rules) -> list[Fault]:
    """A fault for each of the rule's declared keys that `value` does not keep."""
    faults = []
    for path, limit in rules.limits[rule]:
        faults += beyond(rule, slabs, what, value, limit, path)
    return faults


def _totals(slabs: Slabs, rules: Rules) -> Faults:
    yield from _outside("unit_length", slabs, "the unit is {} m long", length(slabs), rules)
    yield from _outside("unit_slabs", slabs, "the unit's slab count is {}", len(slabs), rules)
    yield from unit_totals(slabs, rules)


def _warm_up(unit: Slabs, count: int, rules: Rules) -> Faults:
    slabs, tolerance = unit[:count], rules.same_width.tolerance_mm
    yield from _outside("warm_up_slabs", slabs or unit[:1], "the warm-up's slab count is {}", count, rules)
    yield from _outside("warm_up_length", slabs, "the warm-up is {} m long", length(slabs), rules)
    for step in pairwise(unit[: count + 1]):
        a, b = step
        rise, jump = b.width_mm - a.width_mm, abs(b.thickness_mm - a.thickness_mm)
        yield from _outside("warm_up_hardness", [a], "a warm-up slab has hardness {}", a.hardness, rules)
        yield from beyond("warm_up_width", step, "the warm-up narrows by {} mm", -rise, tolerance, _TOLERANCE)
        yield from _outside("warm_up_width", step, "the warm-up widens by {} mm", rise, rules)
        yield from _outside("warm_up_thickness", step, "thickness jumps by {} mm in the warm-up", jump, rules)


def _body_step(step: tuple[Slab, Slab], rules: Rules) -> Faults:
    (a, b), body, tolerance = step, rules.body, rules.same_width.tolerance_mm
    rise, thickness, hardness = b.width_mm - a.width_mm, b.thickness_mm - a.thickness_mm, b.hardness - a.hardness
    if rise > tolerance:
        most = rules.max_body_rise_mm
        key = "body.max_width_rise_mm" if most == body.max_width_rise_mm else _TOLERANCE
        yield from beyond("width_rise", step, "the body widens by {} mm", rise, most, key)
    if abs(rise) > tolerance and thickness and hardness:
        sizes = f"by {figure(rise)} mm, {figure(thickness)} mm and {figure(hardness)}"
        yield Fault("triple_change", step, 3, 2, "", f"width, thickness and hardness change at once, {sizes}")
    temp = max(temp_jumps(a, b)) if body.max_temp_jump_c is not None else 0
    yield from _outside("width_drop", step, "width drops by {} mm", -rise, rules)
    yield from _outside("thickness_jump", step, "thickness jumps by {} mm", abs(thickness), rules)
    yield from _outside("hardness_jump", step, "hardness jumps by {}", abs(hardness), rules)
    yield from _outside("temp_jump", step, "a temperature jumps by {} °C", temp, rules)


def _reversals(body: Slabs, rules: Rules) -> Faults:
    turns: list[Slab] = []
    direction = Decimal(0)
    for a, b in pairwise(body):
        if change := b.thickness_mm - a.thickness_mm:
            if change * direction < 0:
                turns.append(a)
            direction = change
    what = "the body's count of thickness reversals is {}"
    yield from _outside("thickness_reversals", turns, what, len(turns), rules)


def _same_width_runs(slabs: Slabs, rules: Rules) -> Faults:
    same = rules.same_width
    cuts = [i for i, (a, b) in enumerate(pairwise(slabs), start=1) if abs(b.width_mm - a.width_mm) > same.tolerance_mm]
    for first, end in pairwise([0, *cuts, len(slabs)]):
        run = slabs[first:end]
        yield from _outside("same_width", run, "a run of the same width is {} m long", length(run), rules)


def _banned_steps(slabs: Slabs, rules: Rules) -> Faults:
    bans = [(place, rule) for place, rule in enumerate(rules.transition, start=1) if rule.ban]
    for a, b in pairwise(slabs):
        for place, ban in bans:
            if matches(ban, a, b):
                before, after = (slab.extra.get(ban.column, "") for slab in (a, b))
                text = f'the step in {ban.column} from "{before}" to "{after}" is banned'
                path = f"transition[{place}]"
                text = f"{ban.label(path)}: {text}" if ban.name else text
                yield Fault("banned_step", (a, b), None, None, f"{path}.ban", text, path)
                break


def _windows(number: int, slabs: Slabs) -> Faults:
    start = Decimal(0)
    for slab in slabs:
        if slab.earliest_unit is not None and number < slab.earliest_unit:
            text = f"it may not be rolled before unit {slab.earliest_unit}"
            yield Fault("unit_window", [slab], number, slab.earliest_unit, "earliest_unit", text)
        elif slab.latest_unit is not None and number > slab.latest_unit:
            text = f"it is due by unit {slab.latest_unit}"
            yield Fault("unit_window", [slab], number, slab.latest_unit, "latest_unit", text)
        yield from beyond("position_window", [slab], "it starts at {} m", start, slab.latest_start_m, "latest_start_m")
        start += slab.length_m
