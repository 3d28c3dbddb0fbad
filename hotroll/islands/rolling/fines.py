"""What a breach costs: a priced one its price, and a hard one a fine that grows with its size."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.decorators import inlined
from hotroll.islands.rolling.layout import BREACH, SCALE, Work


@inlined
def excess(value: int, least: int, most: int, typical: int) -> int:
    """How badly `value` misses its range, where `typical` is what one slab adds to it."""
    miss = max(least - value, value - most)
    return BREACH + min(BREACH * miss // typical, 1 << 16) if miss > 0 else 0


@inlined
def price(rule: Any, size: int) -> int:
    """What one breach of this size costs at present."""
    return rule.soft + rule.weight * size if size else 0


@inlined
def guide(w: Work, soft: int) -> int:
    """The weight of a breach priced at `soft`. A flat price shows no way out of a large one, but only it may count
    in the end, so this fades as the chain cools."""
    return int(min(w.limits[0].hot * tuning.GUIDING, soft / tuning.GUIDED_SIZE) * w.state[0].heat)


@inlined
def entry_cost(entry: Any, miss: int, per: int) -> int:
    """The price of a breach of a plant's entry, whose rate is for each `per` missed and is rounded half up."""
    whole, rest = miss // per, miss % per
    return entry.soft + entry.rate * min(whole, entry.cap) + (entry.rate * rest + per // 2) // per


@inlined
def judge_total(total: Any, amount: int) -> tuple[int, int]:
    """The size of the breach that this sum is, and its price."""
    miss = max(total.least - amount, amount - total.most)
    if miss <= 0:
        return 0, 0
    return excess(amount, total.least, total.most, total.typical), entry_cost(total, miss, SCALE)
