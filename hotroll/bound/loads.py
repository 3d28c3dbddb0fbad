"""The limits on sums, as arrays over the kinds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from hotroll.bound.kinds import Array, milli, price
from hotroll.bound.network import WARM_LAYERS, Network
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules
from hotroll.model.sums import Stretch, SumLimit, sum_limits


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
    for limit in sum_limits(slabs, rules):
        # The network's layers see to a small minimum, and charge for a priced one, which must not be paid twice.
        if limit.rule == "warm_up_slabs" and ((limit.low or 0) <= WARM_LAYERS or limit.rule in rules.soft):
            limit = limit._replace(low=None)
        if (limit.low is not None or limit.high is not None) and limit.total(slabs):
            yield limit


def build_loads(network: Network) -> list[Load]:
    kinds, rules = network.kinds, network.kinds.rules
    firsts = np.cumsum(kinds.count) - kinds.count
    required = np.array([slab.skip_penalty is None for slab in kinds.slabs])
    found = list(limits(kinds.slabs, rules))
    loads = []
    for limit in found:
        amounts = np.array([milli(limit.of(slab)) for slab in kinds.slabs])
        scale, everything = amounts.max(), amounts.sum()
        loads.append(
            Load(
                stretch=limit.stretch,
                price=price(rules, limit.rule, limit.entry),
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
            if other.of is limit.of:
                holds = min(holds, milli(other.high))
            elif other.rule == "warm_up_slabs":
                holds = min(holds, np.sort(amounts)[::-1][: int(other.high)].sum())
    return holds
