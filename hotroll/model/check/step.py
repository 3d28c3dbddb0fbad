"""What a step from one slab to the next costs."""

from decimal import Decimal
from operator import attrgetter

from hotroll.model.problem import TEMPS, Slab
from hotroll.model.rules import ZERO, Bands, Rules, Transition

KINDS = ("width", "thickness", "hardness", *TEMPS, "transition")
"""Of penalty."""

_measures = attrgetter("width_mm", "thickness_mm", "hardness", *(f"{temp}_c" for temp in TEMPS))
_NO_JUMPS = dict.fromkeys(KINDS, ZERO)


def step_penalties(a: Slab, b: Slab, rules: Rules) -> dict[str, Decimal]:
    """The points for rolling `b` after `a`, by kind; every kind is present."""
    transition = ZERO
    for rule in rules.transition:
        if matches(rule, a, b):
            transition += rule.penalty
    if _measures(a) == _measures(b):  # as in most steps of a good plan
        return {**_NO_JUMPS, "transition": transition}
    tables = rules.penalty
    width, thickness = b.width_mm - a.width_mm, b.thickness_mm - a.thickness_mm
    discharge, finishing, coiling = temp_jumps(a, b)
    return {
        "width": _points(tables.wider if width > 0 else tables.narrower, abs(width)),
        "thickness": _points(tables.thicker if thickness > 0 else tables.thinner, abs(thickness)),
        "hardness": _points(tables.hardness, abs(b.hardness - a.hardness)),
        "discharge_temp": _points(tables.discharge_temp, discharge),
        "finishing_temp": _points(tables.finishing_temp, finishing),
        "coiling_temp": _points(tables.coiling_temp, coiling),
        "transition": transition,
    }


def temp_jumps(a: Slab, b: Slab) -> tuple[Decimal, Decimal, Decimal]:
    """The size of the jump in the discharge, finishing and coiling temperature; none where the slabs lack it."""
    return (
        _jump(a.discharge_temp_c, b.discharge_temp_c),
        _jump(a.finishing_temp_c, b.finishing_temp_c),
        _jump(a.coiling_temp_c, b.coiling_temp_c),
    )


def _jump(before: Decimal | None, after: Decimal | None) -> Decimal:
    return ZERO if before is None or after is None else abs(after - before)


def matches(rule: Transition, a: Slab, b: Slab) -> bool:
    before, after = a.extra.get(rule.column, ""), b.extra.get(rule.column, "")
    leaves = before != after if rule.from_values is None else before in rule.from_values
    enters = before != after if rule.to_values is None else after in rule.to_values
    return leaves and enters


def _points(table: Bands, jump: Decimal) -> Decimal:
    if jump:
        for largest, points in table:
            if jump <= largest:
                return points
    return ZERO
