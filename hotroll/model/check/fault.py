"""A fault is a breach before it is given its unit and its price."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from hotroll.model.entries import Entry
from hotroll.model.plan import Breach
from hotroll.model.problem import Slab
from hotroll.model.rules import ZERO, Rules
from hotroll.model.wording import figure

Number = Decimal | int
Slabs = Sequence[Slab]


class Fault(NamedTuple):
    rule: str
    slabs: Slabs
    value: Number | None
    limit: Number | None
    key: str
    text: str
    path: str = ""  # of its entry
    entry: Entry | None = None
    miss: Decimal = ZERO  # a rate is paid for miss / per, which need not be a finite decimal
    per: int = 1

    def of(self, path: str, entry: Entry) -> "Fault":
        return self._replace(text=f"{entry.label(path)}: {self.text}", path=path, entry=entry)


Faults = Iterator[Fault]


def length(slabs: Slabs) -> Decimal:
    return sum((slab.length_m for slab in slabs), ZERO)


def beyond(rule: str, slabs: Slabs, what: str, value: Number, limit: Number | None, key: str) -> list[Fault]:
    """A fault if `value` is above `limit`, or below it for a `min` or `from` key. In `what`, `{}` is the value."""
    if limit is None or (value >= limit if ".min" in key or ".from" in key else value <= limit):
        return []
    before, _, after = what.rpartition("{}")  # not str.format: a user's column name may hold braces
    side = "below the minimum" if value < limit else "above the limit"
    text = f"{before}{figure(value)}{after}, {side} of {figure(limit)}"
    return [Fault(rule, slabs, value, limit, key, text, miss=abs(Decimal(value) - limit))]


def as_breach(number: int | None, fault: Fault, rules: Rules) -> Breach:
    """`number` is the fault's unit, if it has one."""
    ids = tuple(slab.slab_id for slab in fault.slabs)
    place = f"unit {number}"
    if ids:
        place += f", slab {ids[0]}" if len(ids) == 1 else f", slabs {ids[0]} to {ids[-1]}"
    message = fault.text if number is None else f"{place}: {fault.text}"
    value, limit = (None if amount is None else Decimal(amount) for amount in (fault.value, fault.limit))
    price = rules.price(fault.rule, fault.entry)
    cost = ZERO if price is None else price.penalty
    if price is not None and price.rate:
        cost += (price.rate * fault.miss * 1000 / fault.per).to_integral_value(ROUND_HALF_UP) / 1000
    return Breach(fault.rule, number, ids, value, limit, fault.key, price is None, message, fault.path, cost)
