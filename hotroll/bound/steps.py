"""What a step between two kinds costs, priced breaches included; infinite where a hard rule forbids it.

`a` and `b` are arrays of kinds that broadcast against each other.
"""

import numpy as np

from hotroll.bound.kinds import Array, Kinds, milli, price
from hotroll.bound.plant import plant_step_costs
from hotroll.model.problem import TEMPS
from hotroll.model.rules import Bands, Transition


def points(table: Bands, jump: Array) -> Array:
    """A table's points for jumps above zero; none for the others."""
    bounds = np.array([0.0, *(milli(bound) for bound, _ in table)])
    return np.array([0.0, *(float(cost) for _, cost in table)])[np.searchsorted(bounds, jump)]


def step_costs(kinds: Kinds, a: Array, b: Array) -> tuple[Array, Array]:
    """The costs as a warm-up step and as a body step."""
    rules = kinds.rules
    jumps = {name: values[b] - values[a] for name, values in kinds.measures.items()}
    rise = kinds.width[b] - kinds.width[a]
    thicker, harder = jumps.get("thickness", np.zeros(1)), jumps.get("hardness", np.zeros(1))
    temps = {temp: abs(jumps[temp]) for temp in TEMPS if temp in jumps}
    tolerance = milli(rules.same_width.tolerance_mm)

    def charge(rule: str, broken: Array | np.bool_) -> Array:
        return np.where(broken, price(rules, rule), 0.0)

    tables = rules.penalty
    cost = points(tables.wider, rise) + points(tables.narrower, -rise) + points(tables.hardness, abs(harder))
    cost += points(tables.thicker, thicker) + points(tables.thinner, -thicker)
    for temp, jump in temps.items():
        cost += points(getattr(tables, temp), jump)
    banned = np.zeros(cost.shape, dtype=bool)
    for transition in rules.transition if kinds.texts else ():
        matches = _matches(transition, kinds.texts[transition.column], a, b)
        cost += float(transition.penalty) * matches
        banned |= matches & transition.ban
    cost += charge("banned_step", banned)
    if kinds.marks:
        cost += plant_step_costs(kinds, a, b)
    if "unit_window" not in rules.soft:
        cost += charge("unit_window", (kinds.earliest[a] > kinds.latest[b]) | (kinds.earliest[b] > kinds.latest[a]))

    limits = rules.body
    body = cost + charge("width_rise", rise > milli(rules.max_body_rise_mm))
    body += charge("triple_change", (abs(rise) > tolerance) & (thicker != 0) & (harder != 0))
    body += charge("width_drop", -rise > milli(limits.max_width_drop_mm))
    body += charge("thickness_jump", abs(thicker) > milli(limits.max_thickness_jump_mm))
    body += charge("hardness_jump", abs(harder) > milli(limits.max_hardness_jump))
    body += charge("temp_jump", np.any([jump > milli(limits.max_temp_jump_c) for jump in temps.values()], axis=0))

    if rules.warm_up is None:
        return np.full(cost.shape, np.inf), body
    warm = cost + charge("warm_up_width", (rise < -tolerance) | (rise > milli(rules.warm_up.max_width_step_mm)))
    warm += charge("warm_up_thickness", abs(thicker) > milli(rules.warm_up.max_thickness_jump_mm))
    if "hardness" in kinds.measures:
        # Each warm-up slab starts exactly one warm-up step.
        warm += charge("warm_up_hardness", kinds.measures["hardness"][a] > milli(rules.warm_up.max_hardness))
    return warm, body


def _matches(transition: Transition, values: Array, a: Array, b: Array) -> Array:
    def among(side: frozenset[str] | None, kinds: Array) -> Array:
        if side is None:
            return values[a] != values[b]
        return np.array([value in side for value in values[kinds].flat], dtype=bool).reshape(kinds.shape)

    return among(transition.from_values, a) & among(transition.to_values, b)
