"""A mill's rules. Classes and fields are named as in the rules file; `None` means no limit."""

from dataclasses import dataclass, field
from decimal import Decimal

INF = Decimal("inf")

Bands = tuple[tuple[Decimal, Decimal], ...]
"""Bands of (largest jump, points), rising and ending in `INF`."""

UNPRICEABLE_RULES = ("each_slab_once", "unit_count")
PRICEABLE_RULES = (
    "width_rise",
    "triple_change",
    "width_drop",
    "thickness_jump",
    "hardness_jump",
    "temp_jump",
    "banned_step",
    "warm_up_width",
    "warm_up_thickness",
    "warm_up_slabs",
    "warm_up_length",
    "warm_up_hardness",
    "thickness_reversals",
    "same_width",
    "unit_length",
    "unit_slabs",
    "unit_total",
    "unit_window",
    "position_window",
)


def _table(bounds: str, points: str) -> Bands:
    return tuple(zip(map(Decimal, f"{bounds} inf".split()), map(Decimal, points.split()), strict=True))


_WIDTH = _table("5 10 20 30 50 70 90 115 140 165 190 215 250 359", "1 2 5 10 15 20 30 50 70 90 120 150 200 500 1000")


@dataclass(frozen=True)
class Penalty:
    narrower: Bands = _WIDTH
    wider: Bands = _WIDTH
    thicker: Bands = _table("0.3 0.6 0.9 1.2", "3 6 15 50 200")
    thinner: Bands = _table("0.3 0.6 0.9 1.2", "6 12 30 100 400")
    hardness: Bands = _table("1 2 3 4", "5 15 35 60 100")
    discharge_temp: Bands = _table("5 10 15 20 30", "1 3 6 12 30 1000")
    finishing_temp: Bands = _table("10 20 30 40 50 60", "1 3 5 10 20 30 1000")
    coiling_temp: Bands = _table("10 20 30 40 50 60 70 80 90 100 110 120", "1 3 5 7 10 15 20 30 40 50 70 90 1000")


@dataclass(frozen=True)
class Units:
    count: int | None = None
    change_penalty: Decimal = Decimal(500)
    min_length_m: Decimal | None = None
    max_length_m: Decimal | None = None
    min_slabs: int | None = None  # with max_slabs, the rule unit_slabs
    max_slabs: int | None = None


@dataclass(frozen=True)
class SameWidth:
    tolerance_mm: Decimal = Decimal(0)
    max_length_m: Decimal | None = None


@dataclass(frozen=True)
class Body:
    max_width_drop_mm: Decimal | None = None
    max_thickness_jump_mm: Decimal | None = None
    max_hardness_jump: Decimal | None = None
    max_temp_jump_c: Decimal | None = None
    max_thickness_reversals: int | None = None


@dataclass(frozen=True)
class WarmUp:
    min_slabs: int | None = None
    max_slabs: int | None = None
    max_length_m: Decimal | None = None
    max_hardness: Decimal | None = None
    max_width_step_mm: Decimal | None = None
    max_thickness_jump_mm: Decimal | None = None


@dataclass(frozen=True)
class Transition:
    """A `[[transition]]`: points for, or a ban on, any step between values of a text column.

    A side that is `None` stands for any value other than the opposite slab's. A step pays every
    transition that it matches, and is one `banned_step` breach however many bans it matches.
    """

    column: str
    from_values: frozenset[str] | None = None
    to_values: frozenset[str] | None = None
    penalty: Decimal = Decimal(0)
    ban: bool = False


@dataclass(frozen=True)
class UnitTotal:
    """A `[[unit_total]]`: limits on a numeric column's sum, with a breach for each unit out of range."""

    column: str
    min: Decimal | None = None
    max: Decimal | None = None


@dataclass(frozen=True)
class Rules:
    units: Units = Units()
    same_width: SameWidth = SameWidth()
    body: Body = Body()
    warm_up: WarmUp | None = None
    penalty: Penalty = Penalty()
    transition: tuple[Transition, ...] = ()
    unit_total: tuple[UnitTotal, ...] = ()
    soft: dict[str, Decimal] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
