"""What a step from one slab to the next costs."""

from decimal import Decimal

from hotroll.model.problem import TEMPS, Slab
from hotroll.model.rules import ZERO, Bands, Rules, Transition


def step_penalties(a: Slab, b: Slab, rules: Rules) -> dict[str, Decimal]:
    """The points for rolling `b` after `a`, by kind; every kind is present."""
    tables = rules.penalty
    width, thickness = b.width_mm - a.width_mm, b.thickness_mm - a.thickness_mm
    temps = temp_jumps(a, b)
    return {
        "width": _points(tables.wider if width > 0 else tables.narrower, abs(width)),
        "thickness": _points(tables.thicker if thickness > 0 else tables.thinner, abs(thickness)),
        "hardness": _points(tables.hardness, abs(b.hardness - a.hardness)),
        **{name: _points(getattr(tables, name), temps.get(name, ZERO)) for name in TEMPS},
        "transition": sum((rule.penalty for rule in rules.transition if matches(rule, a, b)), ZERO),
    }


def temp_jumps(a: Slab, b: Slab) -> dict[str, Decimal]:
    """The size of the jump in each temperature that the slabs have."""
    pairs = ((name, getattr(a, name + "_c"), getattr(b, name + "_c")) for name in TEMPS)
    return {name: abs(after - before) for name, before, after in pairs if before is not None and after is not None}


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
