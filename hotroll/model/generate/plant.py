"""A plant's named rules and a clock, drawn around units that are made already."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import accumulate, chain, combinations, groupby, pairwise
from math import ceil, floor
from random import Random

from hotroll.model.check.fault import length
from hotroll.model.clock import AVAILABLE, DURATION, Clock, Stoppage
from hotroll.model.entries import Deadline, PlanTotal, Run, StepLimit, UnitTotal, Zone
from hotroll.model.figures import WEIGHT
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO, Rules
from hotroll.model.selection import Between, OneOf, Where, selects
from hotroll.model.timetable import Timing, timetable
from hotroll.model.wording import moment

Units = Sequence[Sequence[Slab]]

_THIN: Where = (Between("thickness_mm", max=Decimal(3)),)
_START = datetime(2030, 1, 7, 6)
_UNITS_PER_STOP = 8
_DEADLINES = (
    Deadline("due_at", name="due date", rate=Decimal(20)),
    Deadline("hot_until", name="hot charge", penalty=Decimal(5)),
)


def up(value: Decimal, step: int) -> Decimal:
    return Decimal(ceil(value / step) * step)


def down(value: Decimal, step: int) -> Decimal:
    return Decimal(floor(value / step) * step)


def with_named_rules(rules: Rules, units: Units) -> Rules:
    """Hard entries of every shape, but none that would select no slab."""
    grades = sorted({slab.extra["grade"] for unit in units for slab in unit})
    rules = replace(
        rules,
        zone=tuple(_zones(units, grades[0])),
        unit_total=(*rules.unit_total, _grades_apart(units, grades)),
        plan_total=(_early_tonnes(units),),
    )
    runs = [length(list(run)) for unit in units for thin, run in groupby(unit, lambda s: selects(_THIN, s)) if thin]
    if not runs:
        return rules
    drops = (a.thickness_mm - b.thickness_mm for unit in units for a, b in pairwise(unit) if selects(_THIN, b))
    step = StepLimit("thickness_mm", max_drop=max([Decimal("0.5"), *drops]), where=_THIN, name="into thin strip")
    run = Run(_THIN, max_length_m=up(max(runs), 1000), name="thin strip in a row")
    return replace(rules, step_limit=(step,), run=(run,))


def _of_grade(grade: str) -> Where:
    return (OneOf("grade", frozenset([grade])),)


def _zones(units: Units, critical: str) -> Iterator[Zone]:
    wide = (Between("width_mm", max(unit[0].width_mm for unit in units) + 1),)
    if any(selects(wide, slab) for unit in units for slab in unit):
        yield Zone(wide, from_position=2, name="cold rolls take narrow strip")
    starts = [
        start
        for unit in units
        for slab, start in zip(unit, accumulate((slab.length_m for slab in unit), initial=ZERO), strict=False)
        if slab.extra["grade"] == critical
    ]
    within = down(min(starts), 1000) or None, up(max(starts), 1000)
    yield Zone(_of_grade(critical), *within, name=f"surface-critical {critical}")


def _grades_apart(units: Units, grades: Sequence[str]) -> UnitTotal:
    """Of the two grades that meet least, so many of one as the units have beside the other."""
    columns = [[slab.extra["grade"] for slab in unit] for unit in units]
    pairs = list(combinations(grades, 2)) or [(grades[0], grades[0])]
    most, one, other = min((max(unit.count(b) for unit in columns if a in unit), a, b) for a, b in pairs)
    name = f"{'little' if most else 'no'} {other} beside {one}"
    return UnitTotal(max=Decimal(most), where=_of_grade(other), if_any=_of_grade(one), name=name)


def _early_tonnes(units: Units) -> PlanTotal:
    last, grade = (len(units) + 1) // 2, units[0][-1].extra["grade"]
    tonnes = sum(Decimal(s.extra[WEIGHT]) for unit in units[:last] for s in unit if s.extra["grade"] == grade)
    limits = down(tonnes * Decimal("0.85"), 10), up(tonnes * Decimal("1.15"), 10)
    return PlanTotal(WEIGHT, *limits, _of_grade(grade), to_unit=last, name=f"early tonnes of {grade}")


def with_clock(rng: Random, pool: Pool, plan: Plan) -> Pool:
    """The plan keeps every time. Slabs that it leaves in the yard have only a duration."""
    seconds = [Decimal(55 + round(slab.length_m / 14) + rng.randint(0, 15)) for slab in pool.slabs]
    slabs = [replace(s, amounts=s.amounts | {DURATION: each}) for s, each in zip(pool.slabs, seconds, strict=True)]
    hours, count = float(sum(seconds)) / 3600, ceil(len(plan.units) / _UNITS_PER_STOP)
    begins = (_START + timedelta(minutes=round(60 * hours * (n + rng.random()) / count)) for n in range(count))
    stops = tuple(
        Stoppage(begin, begin + timedelta(minutes=rng.choice((30, 60, 90))), "maintenance") for begin in begins
    )
    rules = replace(pool.rules, clock=Clock(_START, Decimal(15), stops=stops), deadline=_DEADLINES)
    timings = timetable(Pool(tuple(slabs), rules), plan)
    by_member = dict(zip(chain(*plan.units.values()), chain(*timings.values()), strict=True))
    for member, slab in enumerate(slabs):
        times = _times(rng, slab, by_member[member]) if member in by_member else {}
        cells = {name: moment(times[name]) if name in times else "" for name in (AVAILABLE, "due_at", "hot_until")}
        slabs[member] = replace(slab, extra=slab.extra | {DURATION: str(seconds[member]), **cells}, times=times)
    return replace(pool, slabs=tuple(slabs), rules=rules)


def _times(rng: Random, slab: Slab, timing: Timing) -> dict[str, datetime]:
    """A hot slab comes from the caster a few hours before it is rolled, and cools soon after."""

    def hours(least: float, most: float) -> timedelta:
        return timedelta(minutes=round(60 * rng.uniform(least, most)))

    due = {"due_at": timing.end + hours(1, 24)}
    if slab.extra["charge"] == "hot":
        return {AVAILABLE: timing.start - hours(2, 8), **due, "hot_until": timing.end + hours(0.5, 4)}
    return {AVAILABLE: timing.start - hours(6, 48), **due}
