"""A plan, and what the checker says of it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal


@dataclass(frozen=True)
class Plan:
    """Non-empty units by number, each in rolling order.

    Members are indices into `Pool.slabs`, or node numbers of a `Routing` (from 1; no depot).
    A slab that is in no unit stays in the yard.
    """

    units: dict[int, tuple[int, ...]]
    unknown: tuple[str, ...] = ()  # ids that a plan file named and the problem lacks
    by_hotroll: bool = field(default=False, compare=False)  # of a baseline that is not a mill's own plan

    @classmethod
    def of(cls, units: Iterable[Iterable[int]], first: int = 1) -> "Plan":
        """Number the non-empty ones of `units` from `first`."""
        return cls(dict(enumerate(filter(None, map(tuple, units)), start=first)))

    def homes(self) -> dict[int, int]:
        """Each member's unit, in rolling order."""
        return {member: number for number, unit in sorted(self.units.items()) for member in unit}

    def within(self, known: range) -> "Plan":
        """The same plan with its units in order, and with the members that are not `known` listed as unknown."""
        units = {n: tuple(int(m) for m in unit if int(m) in known) for n, unit in sorted(self.units.items())}
        strays = [str(member) for unit in self.units.values() for member in unit if int(member) not in known]
        return replace(self, units={n: unit for n, unit in units.items() if unit}, unknown=(*self.unknown, *strays))


@dataclass(frozen=True)
class Breach:
    """One breach of a rule: where it is, the value found and the limit that it passes."""

    rule: str
    unit: int | None
    slabs: tuple[str, ...]
    value: Decimal | None
    limit: Decimal | None
    key: str  # the key of the rules, or the column, that sets the limit; empty where none does
    hard: bool
    message: str
    entry: str = ""  # of a plant's own rules, such as zone[2]
    cost: Decimal = Decimal(0)  # what it adds to the objective


@dataclass(frozen=True)
class Score:
    penalty: Decimal
    objective: Decimal
    units: int
    breaches: tuple[Breach, ...]
    parts: dict[str, Decimal] = field(default_factory=dict, compare=False)  # of a pool's objective

    @property
    def feasible(self) -> bool:
        return not any(breach.hard for breach in self.breaches)

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(breach.rule for breach in self.breaches))
