"""Every cost but a `rate` is a multiple of one amount, its resolution, so a bound can be rounded up to one."""

import math
from dataclasses import astuple
from decimal import Decimal
from fractions import Fraction

from hotroll.model.problem import Pool

# Both are well above HiGHS's own tolerances and the rounding error of a float sum.
_ABSOLUTE_MARGIN = 1e-5
_RELATIVE_MARGIN = 1e-6


def resolution_of(pool: Pool) -> Decimal:
    rules = pool.rules
    amounts = {points for table in astuple(rules.penalty) for _, points in table}
    amounts |= {*rules.soft.values(), *(transition.penalty for transition in rules.transition)}
    amounts |= {slab.skip_penalty for slab in pool.slabs if slab.skip_penalty is not None}
    for _, entry in rules.entries():
        if entry.price:
            amounts.add(entry.price.penalty)
    if rules.units.count is None:
        amounts.add(rules.units.change_penalty)
    exact = [Fraction(amount) for amount in amounts if Decimal(amount).is_finite()]
    denominator = math.lcm(*(amount.denominator for amount in exact))
    return Decimal(math.gcd(*(int(amount * denominator) for amount in exact)) or 1) / denominator


def round_up(bound: float, resolution: Decimal) -> Decimal:
    """The least multiple of `resolution` that a computed `bound` proves, allowing for its rounding errors."""
    safe = max(bound - _ABSOLUTE_MARGIN - _RELATIVE_MARGIN * abs(bound), 0.0)
    return math.ceil(Fraction(safe) / Fraction(resolution)) * resolution
