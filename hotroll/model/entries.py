"""A plant's own rules. Each class is one `[[list]]` of the rules file, with its keys; `None` means no limit."""

from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Literal, NamedTuple

from hotroll.model.selection import Where, selects
from hotroll.model.slab import Slab

Section = Literal["warm_up", "body"]


class Price(NamedTuple):
    """A breach costs `penalty`, plus `rate` times its miss rounded half up to three decimals."""

    penalty: Decimal
    rate: Decimal = Decimal(0)


@dataclass(frozen=True, kw_only=True)
class Entry:
    name: str = ""
    penalty: Decimal | None = None

    @property
    def price(self) -> Price | None:
        """The entry's own. `Rules.price` also looks under `[soft]`."""
        return None if self.penalty is None else Price(self.penalty)

    def limit_keys(self) -> list[str]:
        """The keys that can make a breach. An entry needs one of them, if its class has any."""
        names = (field.name for field in fields(self) if not field.name.endswith("_unit"))
        return [name for name in names if name.startswith(("min", "max", "from_", "to_", "section"))]

    def limits_given(self) -> list[str]:
        return [key for key in self.limit_keys() if getattr(self, key) is not None]

    def label(self, path: str) -> str:
        """What messages call the entry at `path`, such as `zone[2] "thin strip"`."""
        return f'{path} "{self.name}"' if self.name else path


@dataclass(frozen=True, kw_only=True)
class RatedEntry(Entry):
    rate: Decimal | None = None  # for each tonne, slab or hour missed

    @property
    def price(self) -> Price | None:
        if self.penalty is None and self.rate is None:
            return None
        return Price(self.penalty or Decimal(0), self.rate or Decimal(0))


@dataclass(frozen=True)
class StepLimit(Entry):
    """Limits on the change in a column, on any step onto a selected slab. One in text is a column of that slab."""

    column: str
    max_rise: Decimal | str | None = None
    max_drop: Decimal | str | None = None
    where: Where = ()

    def limits(self, slab: Slab) -> tuple[Decimal | None, Decimal | None]:
        """The largest rise and drop onto `slab`, whether or not it is selected."""
        rise, drop = (slab.number(each) if isinstance(each, str) else each for each in (self.max_rise, self.max_drop))
        return rise, drop


@dataclass(frozen=True)
class Run(Entry):
    """Limits on each longest stretch of selected slabs in a unit, which also have one text in the column `same`."""

    where: Where = ()
    same: str | None = None
    min_slabs: int | None = None
    max_slabs: int | None = None
    max_length_m: Decimal | None = None


@dataclass(frozen=True)
class Zone(Entry):
    """Where in its unit a selected slab may start. Positions count from 1, and ranges include their ends."""

    where: Where = ()
    from_m: Decimal | None = None
    to_m: Decimal | None = None
    from_position: int | None = None
    to_position: int | None = None
    section: Section | None = None


@dataclass(frozen=True)
class Total(RatedEntry):
    """Limits on the selected slabs' sum of `column`, or without one on their count."""

    column: str | None = None
    min: Decimal | None = None
    max: Decimal | None = None
    where: Where = ()

    def amount(self, slab: Slab) -> Decimal:
        """What `slab` adds: nothing if it is not selected, or its cell is blank."""
        if self.where and not selects(self.where, slab):
            return Decimal(0)
        return Decimal(1) if self.column is None else slab.number(self.column) or Decimal(0)


@dataclass(frozen=True)
class UnitTotal(Total):
    """A total of each unit that holds a slab selected by `if_any`."""

    if_any: Where = ()

    @property
    def is_plain(self) -> bool:
        """Whether it only limits the sum of a whole column, as the first format of rules could."""
        return self.column is not None and self == UnitTotal(self.column, self.min, self.max)


@dataclass(frozen=True)
class PlanTotal(Total):
    """One total of the units from `from_unit` to `to_unit` together."""

    from_unit: int | None = None
    to_unit: int | None = None

    def covers(self, unit: int) -> bool:
        return (self.from_unit or 1) <= unit and (self.to_unit is None or unit <= self.to_unit)


@dataclass(frozen=True)
class Deadline(RatedEntry):
    """Each rolled slab ends by its time in `column`, unless that is blank. The miss is in hours."""

    column: str
