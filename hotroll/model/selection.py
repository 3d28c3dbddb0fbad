"""`where`: the one way in which a rule selects slabs."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from hotroll.model.slab import Slab


@dataclass(frozen=True)
class OneOf:
    """Text is compared as text and numbers as numbers, so a blank cell agrees only with ""."""

    column: str
    texts: frozenset[str] = frozenset()
    numbers: frozenset[Decimal] = frozenset()

    def holds(self, slab: Slab) -> bool:
        if self.texts and slab.text(self.column) in self.texts:
            return True
        return bool(self.numbers) and slab.number(self.column) in self.numbers


@dataclass(frozen=True)
class Between:
    """A range of numbers or of times, with its ends. No blank cell is in it."""

    column: str
    min: Decimal | datetime | None = None
    max: Decimal | datetime | None = None

    @property
    def of_times(self) -> bool:
        return isinstance(self.min, datetime) or isinstance(self.max, datetime)

    def holds(self, slab: Slab) -> bool:
        value: Any = slab.time(self.column) if self.of_times else slab.number(self.column)
        if value is None:
            return False
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)


Where = tuple[OneOf | Between, ...]
"""Conditions that must all hold, one for each column. With none, every slab is selected."""


def selects(where: Where, slab: Slab) -> bool:
    return all(condition.holds(slab) for condition in where)
