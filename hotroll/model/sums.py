"""The rules that limit a sum along a stretch of a unit, in one form for the diagnosis and the bound."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from math import ceil, floor
from typing import Literal, NamedTuple

from hotroll.model.entries import Entry
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import ZERO, Rules
from hotroll.model.wording import figure

Stretch = Literal["unit", "run", "warm-up"]


class SumLimit(NamedTuple):
    rule: str
    stretch: Stretch
    name: str  # of what adds up: "m", "slabs" or a column
    of: Callable[[Slab], Decimal]
    key: str  # with {} for min or max
    low: Decimal | int | None
    high: Decimal | int | None
    entry: Entry | None = None

    def total(self, slabs: Iterable[Slab]) -> Decimal:
        return sum(map(self.of, slabs), ZERO)

    def is_hard(self, rules: Rules) -> bool:
        return rules.price(self.rule, self.entry) is None

    def setting(self, end: str) -> str:
        name = f' ("{self.entry.name}")' if self.entry and self.entry.name else ""
        return f"{self.key.format(end)} = {figure((self.low if end == 'min' else self.high) or 0)}{name}"


def sum_limits(slabs: Sequence[Slab], rules: Rules) -> Iterator[SumLimit]:
    """The limits that are set. Sums of negative amounts can shrink along a unit, so they are left out."""
    units, warm = rules.units, rules.warm_up
    metres, count = ("m", lambda slab: slab.length_m), ("slabs", lambda _: Decimal(1))
    found = [
        SumLimit("unit_length", "unit", *metres, "units.{}_length_m", units.min_length_m, units.max_length_m),
        SumLimit("unit_slabs", "unit", *count, "units.{}_slabs", units.min_slabs, units.max_slabs),
        *(
            SumLimit("unit_total", "unit", t.column or "slabs", t.amount, f"{path}.{{}}", t.min, t.max, t)
            for path, t in rules.entries("unit_total")
            if not t.if_any
        ),
        SumLimit("same_width", "run", *metres, "same_width.{}_length_m", None, rules.same_width.max_length_m),
    ]
    if warm is not None:
        found.append(SumLimit("warm_up_slabs", "warm-up", *count, "warm_up.{}_slabs", warm.min_slabs, warm.max_slabs))
        found.append(SumLimit("warm_up_length", "warm-up", *metres, "warm_up.{}_length_m", None, warm.max_length_m))
    for limit in found:
        if (limit.low is not None or limit.high is not None) and all(limit.of(slab) >= 0 for slab in slabs):
            yield limit


def unit_range(pool: Pool) -> tuple[int, int]:
    """The fewest and the most units that a plan can have."""
    rules, units = pool.rules, pool.rules.units
    if units.count is not None:
        return units.count, units.count
    required = [slab for slab in pool.slabs if slab.skip_penalty is None]
    fewest, most = int(bool(required)), pool.size
    for limit in sum_limits(pool.slabs, rules):
        if limit.stretch == "unit" and limit.is_hard(rules):
            if limit.high is not None and limit.high > 0:
                fewest = max(fewest, ceil(limit.total(required) / limit.high))
            if limit.low is not None and limit.low > 0:
                most = min(most, floor(limit.total(pool.slabs) / limit.low))
    return fewest, max(fewest, most)
