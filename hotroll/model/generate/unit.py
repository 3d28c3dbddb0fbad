"""Makes up one well-rolled unit: orders of like slabs in the shape of a coffin."""

from dataclasses import dataclass, replace
from decimal import Decimal
from random import Random

from hotroll.model.figures import STEEL_KG_PER_M3
from hotroll.model.problem import Slab
from hotroll.model.rules import Body, WarmUp

# Every unit made here keeps these limits.
BODY = Body(Decimal(250), Decimal("1.5"), Decimal(3), Decimal(80))
WARM_UP = WarmUp(
    max_slabs=12, max_hardness=Decimal(4), max_width_step_mm=Decimal(300), max_thickness_jump_mm=Decimal(2)
)
BANNED_GRADES = ("SPA-H", "SPHE")  # copper from weathering steel would mark deep-drawing strip

_GAUGES_MM = [Decimal(gauge) for gauge in ("2", "2.3", "2.5", "2.75", "3", "3.2", "3.5", "4", "4.5", "5", "5.5")]
_GRADES = {1: ("SPHC", "SPHE"), 2: ("SPHD", "Q235B"), 3: ("SS400", "SPA-H"), 4: ("Q355B",), 5: ("S420MC",), 6: ("X65",)}
_ORDER_SIZES = (1, 2, 2, 3, 3, 4, 5, 6, 8, 10, 14)
_NARROWEST_MM = 900


@dataclass(frozen=True)
class CustomerOrder:
    """What the slabs of one customer's order share."""

    width_mm: int
    gauge: int  # an index into _GAUGES_MM
    hardness: int
    grade: str


def make_unit(rng: Random, size: int, warm_up: int) -> list[list[Slab]]:
    """`size` slabs without ids, order by order; the first `warm_up` are the warm-up."""
    order = _graded(rng, CustomerOrder(rng.randrange(1400, 1900, 50), rng.randint(5, 9), rng.randint(1, 4), ""))
    orders = [_slabs(rng, warm, 1) for warm in _warm_up(rng, order, warm_up)]
    left = size - warm_up
    while left:
        count = min(left, rng.choice(_ORDER_SIZES))
        orders.append(_slabs(rng, order, count))
        left -= count
        order = _next_in_body(rng, order)
    return orders


def _warm_up(rng: Random, widest: CustomerOrder, count: int) -> list[CustomerOrder]:
    """Built backwards from the widest order."""
    orders = [widest]
    for step in range(count):
        after = orders[-1]
        width = max(_NARROWEST_MM, after.width_mm - rng.choice((0, 50, 50, 100, 100, 150) if step else (50, 100)))
        gauge = _wander(rng, after.gauge, 4, 9, (-1, 0, 0, 1))
        hardness = _wander(rng, after.hardness, 1, 4, (-1, -1, 0, 0))
        orders.append(CustomerOrder(width, gauge, hardness, _GRADES[hardness][0]))
    return orders[:0:-1]


def _next_in_body(rng: Random, order: CustomerOrder) -> CustomerOrder:
    """Narrower or as wide, with another thickness or another hardness, but never all three."""
    drops = (0, 10, 20, 30, 50, 50, 100) if order.width_mm > 1150 else (0, 10, 10, 20, 30)
    order = replace(order, width_mm=max(_NARROWEST_MM, order.width_mm - rng.choice(drops)))
    if rng.random() < 0.6:
        return replace(order, gauge=_wander(rng, order.gauge, 0, len(_GAUGES_MM) - 1, (-2, -1, -1, -1, 0, 1, 1)))
    return _graded(rng, replace(order, hardness=_wander(rng, order.hardness, 1, 6, (-2, -1, -1, 0, 1, 1, 2))))


def _wander(rng: Random, value: int, low: int, high: int, steps: tuple[int, ...]) -> int:
    return min(high, max(low, value + rng.choice(steps)))


def _graded(rng: Random, order: CustomerOrder) -> CustomerOrder:
    """`order` with a grade of its hardness that may follow its present one."""
    return replace(order, grade=rng.choice([g for g in _GRADES[order.hardness] if (order.grade, g) != BANNED_GRADES]))


def _slabs(rng: Random, order: CustomerOrder, count: int) -> list[Slab]:
    """Harder steel is heated more and coiled colder; a strip's length follows from its slab's weight."""
    width, thickness, hardness = Decimal(order.width_mm), _GAUGES_MM[order.gauge], Decimal(order.hardness)
    temps = (
        1190 + 5 * hardness + rng.choice((0, 0, 5)),
        900 - 10 * hardness + rng.choice((0, 0, 10)),
        660 - 15 * hardness + rng.choice((-10, 0, 0, 10)),
    )
    charge = rng.choice(("hot", "hot", "cold"))
    kg_per_m = width * thickness * STEEL_KG_PER_M3 / 10**6
    usual = order.width_mm * rng.randint(15, 18) // 100  # in 100 kg
    slabs = []
    for _ in range(count):
        tonnes = Decimal(usual + rng.randint(-6, 6)) / 10
        extra = {"grade": order.grade, "charge": charge, "weight_t": str(tonnes)}
        slabs.append(
            Slab("", width, thickness, hardness, Decimal(round(1000 * tonnes / kg_per_m)), *temps, extra=extra)
        )
    return slabs
