"""A plan with its locks, and the changes that can be made to it. Slabs are members of the pool."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from hotroll.model.errors import InputError
from hotroll.model.holds import Holds
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.wording import counted

Unit = tuple[int, ...]


@dataclass(frozen=True)
class Arrangement:
    pool: Pool
    units: tuple[Unit, ...]  # in order, and none is empty
    locked: frozenset[int] = frozenset()  # slabs that stay in their unit, or in the yard
    sealed: frozenset[int] = frozenset()  # the first slab of each locked unit, which holds when units are renumbered
    keep_slabs: int = 0  # so many stay in place, after the rolled ones that open the plan

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.units, self.pool.first_unit)

    @cached_property
    def homes(self) -> dict[int, int]:
        return self.plan.homes()

    @cached_property
    def kept(self) -> dict[int, int]:
        """By unit, how many of its leading slabs stay in place."""
        kept, left = {}, len(self.pool.rolled.begun) + self.keep_slabs
        for number, unit in self.plan.units.items():
            kept[number] = min(left, len(unit))
            left -= kept[number]
        return kept

    @cached_property
    def locked_units(self) -> frozenset[int]:
        return frozenset(number for number, unit in self.plan.units.items() if unit[0] in self.sealed)

    @property
    def new_unit(self) -> int:
        return self.pool.first_unit + len(self.units)

    @property
    def still_to_roll(self) -> int:
        return len(self.homes) - len(self.pool.rolled.begun)

    @property
    def holds(self) -> Holds:
        """The last unit that has kept slabs may still grow."""
        *whole, last = [count for count in self.kept.values() if count] or [0]
        return Holds(len(whole), last, self.locked, self.locked_units)

    def first_gap(self, unit: int) -> int | None:
        """How many slabs of a unit must stay ahead of a newcomer; None if it takes none."""
        return None if unit in self.locked_units or self.kept.get(unit + 1) else self.kept.get(unit, 0)

    def moved(self, slabs: Sequence[int], unit: int | None, before: int | None) -> Arrangement:
        self.refuse_leaving(slabs, [unit])
        moving = set(slabs)
        rest = {number: tuple(m for m in members if m not in moving) for number, members in self.plan.units.items()}
        if unit is not None:
            if unit != self.new_unit:
                self._refuse_unknown(unit)
            members = rest.get(unit, ())
            if before is not None and before not in members:
                raise InputError(f"`before` must be a slab that stays in unit {unit}, and {self._id(before)} is not")
            gap = len(members) if before is None else members.index(before)
            if (first := self.first_gap(unit)) is None or gap < first:
                raise InputError(f"unit {unit} is locked or kept at that place; release it first")
            rest[unit] = (*members[:gap], *slabs, *members[gap:])
        return replace(self, units=tuple(filter(None, rest.values())))

    def refuse_leaving(self, slabs: Iterable[int], targets: Collection[int | None] = ()) -> None:
        """Raise unless these slabs may leave their places, and go to `targets`."""
        for slab in slabs:
            home = self.homes.get(slab)
            if home is not None and slab in self.plan.units[home][: self.kept[home]]:
                raise InputError(f"slab {self._id(slab)} is kept in place or has been rolled, so it cannot move")
            if home in self.locked_units:
                raise InputError(f"slab {self._id(slab)} is in unit {home}, which is locked; unlock that first")
            if slab in self.locked and any(target != home for target in targets):
                raise InputError(f"slab {self._id(slab)} is locked where it is; unlock it first")

    def with_unit_moved(self, unit: int, to: int) -> Arrangement:
        self._refuse_unknown(unit)
        self._refuse_unknown(to)
        for number in range(min(unit, to), max(unit, to) + 1):
            if self.kept[number] or number in self.locked_units:
                raise InputError(f"unit {number} is locked or has kept slabs, so it stays in place; release it first")
        units, first = list(self.units), self.pool.first_unit
        units.insert(to - first, units.pop(unit - first))
        return replace(self, units=tuple(units))

    def with_locks(self, slabs: Collection[int], units: Collection[int], locked: bool) -> Arrangement:
        for unit in units:
            self._refuse_unknown(unit)
        openers = {self.plan.units[unit][0] for unit in units}
        if not locked:
            return replace(self, locked=self.locked.difference(slabs), sealed=self.sealed - openers)
        for slab in slabs:
            if not self.can_lock(slab):
                raise InputError(
                    f"slab {self._id(slab)} must be rolled, so it cannot be locked in the yard; give it a skip_penalty"
                )
        return replace(self, locked=self.locked.union(slabs), sealed=self.sealed | openers)

    def can_lock(self, slab: int) -> bool:
        return slab in self.homes or self.pool.slabs[slab].skip_penalty is not None

    def keeping(self, count: int) -> Arrangement:
        if count > (most := self.still_to_roll):
            raise InputError(f"`keep_slabs` is {count}, but the plan has only {counted(most, 'slab')} to roll")
        return replace(self, keep_slabs=count)

    def _refuse_unknown(self, unit: int) -> None:
        if unit not in self.plan.units:
            raise InputError(f"the plan has no unit {unit}; a new one would be unit {self.new_unit}")

    def _id(self, slab: int) -> str:
        return self.pool.slabs[slab].slab_id
