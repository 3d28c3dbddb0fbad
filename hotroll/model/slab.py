"""One slab, and its cells as rules read them."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Slab:
    """One slab. Numbers are exact and have at most three decimals; a temperature is on all slabs or on none.

    `text`, `number` and `time` read any column, built in or carried, in a way that `column_uses` lists for the rules.
    """

    slab_id: str
    width_mm: Decimal
    thickness_mm: Decimal
    hardness: Decimal
    length_m: Decimal
    discharge_temp_c: Decimal | None = None
    finishing_temp_c: Decimal | None = None
    coiling_temp_c: Decimal | None = None
    earliest_unit: int | None = None
    latest_unit: int | None = None
    latest_start_m: Decimal | None = None
    skip_penalty: Decimal | None = None
    extra: dict[str, str] = field(default_factory=dict)  # every other column, as text
    amounts: dict[str, Decimal] = field(default_factory=dict)  # the columns that rules read as numbers, less blanks
    times: dict[str, datetime] = field(default_factory=dict)  # and those that they read as times

    def text(self, column: str) -> str:
        """Empty for a blank. A built-in number has one spelling: 4, never 4.0."""
        if column in _NUMBERS:
            value = self.number(column)
            return "" if value is None else f"{value.normalize():f}"
        return self.slab_id if column == "slab_id" else self.extra.get(column, "")

    def number(self, column: str) -> Decimal | None:
        if column not in _NUMBERS:
            return self.amounts.get(column)
        value = getattr(self, column)
        return Decimal(value) if isinstance(value, int) else value

    def time(self, column: str) -> datetime | None:
        return self.times.get(column)


SLAB_NUMBERS = tuple(each.name for each in fields(Slab) if each.name not in ("slab_id", "extra", "amounts", "times"))
_NUMBERS = frozenset(SLAB_NUMBERS)
