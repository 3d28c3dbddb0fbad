"""The rules that limit a sum along a stretch of a unit, in one form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from hotroll.bound.kinds import Array, milli, price
from hotroll.bound.network import WARM_LAYERS, Network
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules

Stretch = Literal["unit", "run", "warm-up"]
Amount = Decimal | int | None


class SumLimit(NamedTuple):
    rule: str
    stretch: Stretch
    amounts: list[Decimal]  # by slab
    low: Amount
    high: Amount


@dataclass(frozen=True)
class Load:
    """A limit in units of its largest slab. Amounts are never negative, and `high` is finite."""

    stretch: Stretch
    price: float
    low: float
    high: float
    warm_up: float  # the most that a warm-up can hold in any plan
    amounts: Array  # by slab, in the order of the kinds
    least: Array  # by kind
    most: Array
    total: Array
    required: Array  # the total of the slabs that must be rolled


def limits(slabs: Sequence[Slab], rules: Rules) -> Iterator[SumLimit]:
    """The limits that are set. Sums of negative amounts can shrink along a unit, so they are left out."""
    lengths, ones = [slab.length_m for slab in slabs], [Decimal(1)] * len(slabs)
    units, warm = rules.units, rules.warm_up
    found = [
        SumLimit("unit_length", "unit", lengths, units.min_length_m, units.max_length_m),
        SumLimit("unit_slabs", "unit", ones, units.min_slabs, units.max_slabs),
        *(SumLimit("unit_total", "unit", [s.amounts[t.column] for s in slabs], t.min, t.max) for t in rules.unit_total),
        SumLimit("same_width", "run", lengths, None, rules.same_width.max_length_m),
    ]
    if warm is not None:
        # The network's layers see to a small minimum, and charge for a priced one, which must not be paid twice.
        fewest = warm.min_slabs if (warm.min_slabs or 0) > WARM_LAYERS and "warm_up_slabs" not in rules.soft else None
        found.append(SumLimit("warm_up_slabs", "warm-up", ones, fewest, warm.max_slabs))
        found.append(SumLimit("warm_up_length", "warm-up", lengths, None, warm.max_length_m))
    for limit in found:
        if (limit.low is not None or limit.high is not None) and min(limit.amounts) >= 0 and any(limit.amounts):
            yield limit


def build_loads(network: Network) -> list[Load]:
    kinds, rules = network.kinds, network.kinds.rules
    firsts = np.cumsum(kinds.count) - kinds.count
    required = np.array([slab.skip_penalty is None for slab in kinds.slabs])
    found = list(limits(kinds.slabs, rules))
    loads = []
    for limit in found:
        amounts = np.array([milli(amount) for amount in limit.amounts])
        scale, everything = amounts.max(), amounts.sum()
        loads.append(
            Load(
                stretch=limit.stretch,
                price=price(rules, limit.rule),
                low=max(milli(limit.low, 0), 0) / scale,
                high=max(min(milli(limit.high), everything), 0) / scale,
                warm_up=min(_warm_up_holds(limit, amounts, found, rules), everything) / scale,
                amounts=amounts / scale,
                least=np.minimum.reduceat(amounts, firsts) / scale,
                most=np.maximum.reduceat(amounts, firsts) / scale,
                total=np.add.reduceat(amounts, firsts) / scale,
                required=np.add.reduceat(amounts * required, firsts) / scale,
            )
        )
    return loads


def _warm_up_holds(limit: SumLimit, amounts: Array, others: list[SumLimit], rules: Rules) -> float:
    holds = inf
    for other in others:
        if other.stretch == "warm-up" and other.high is not None and other.rule not in rules.soft:
            if other.amounts is limit.amounts:
                holds = min(holds, milli(other.high))
            elif other.rule == "warm_up_slabs":
                holds = min(holds, np.sort(amounts)[::-1][: int(other.high)].sum())
    return holds
