"""What a search must leave as its start has it, and what it pays for changing the rest."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from hotroll.model.plan import Plan
from hotroll.model.rules import ZERO


@dataclass(frozen=True)
class Holds:
    """All of it speaks of one start. Slabs are members of that plan, and units go by their numbers in it."""

    keep_units: int = 0  # its first units stay exactly as they are
    keep_slabs: int = 0  # so many leading slabs of the next unit stay in place, rolled ones included; more may follow
    locked: frozenset[int] = frozenset()  # slabs that stay in their unit, at any place there, or in the yard
    locked_units: frozenset[int] = frozenset()  # stay exactly as they are, under their numbers
    move_penalty: Decimal = ZERO  # for each slab that is in a unit, and ends in another or in the yard

    @property
    def only_keeps_units(self) -> bool:
        """Whether a search has nothing to mind once the kept units are set aside."""
        return self == Holds(self.keep_units)

    def kept(self, start: Plan) -> dict[int, tuple[int, ...]]:
        """By unit, the slabs that stay in place at the head of the plan."""
        units = sorted(start.units.items())
        begun = units[self.keep_units : self.keep_units + 1] if self.keep_slabs else []
        return dict(units[: self.keep_units]) | {number: unit[: self.keep_slabs] for number, unit in begun}

    def broken(self, start: Plan, plan: Plan) -> Iterator[str]:
        """What `plan` has changed and should not have."""
        for place, (number, slabs) in enumerate(self.kept(start).items()):
            unit = plan.units.get(number, ())
            if place < self.keep_units and unit != slabs:
                yield "a kept unit"
            elif unit[: len(slabs)] != slabs:
                yield "the place of a kept slab"
        if any(plan.units.get(number) != start.units.get(number) for number in self.locked_units):
            yield "a locked unit"
        before, after = start.homes(), plan.homes()
        if any(before.get(slab) != after.get(slab) for slab in self.locked):
            yield "the unit of a locked slab"

    def carried_over(self, held: Plan, places: Mapping[int, int], start: Plan, keep_units: int) -> "Holds":
        """These holds on `held`, as far as `start` still keeps them: a plan for some of its slabs, at `places`."""
        units = {number: tuple(places.get(member) for member in unit) for number, unit in held.units.items()}
        leading = [units[number][: self.keep_slabs] for number in sorted(units)[self.keep_units :][:1]]
        opening = [start.units[number][: self.keep_slabs] for number in sorted(start.units)[keep_units:][:1]]
        locked = {units[number] for number in self.locked_units}
        return Holds(
            keep_units,
            self.keep_slabs if opening and opening == leading else 0,
            frozenset(places[member] for member in self.locked if member in places),
            frozenset(number for number, unit in start.units.items() if unit in locked),
        )

    def move_cost(self, start: Plan, plan: Plan) -> Decimal:
        return self.move_penalty * len(moved(start, plan))


NO_HOLDS = Holds()


def moved(start: Plan, plan: Plan) -> dict[int, int]:
    """The slabs that have left their unit of `start`, each with the number of that unit."""
    after = plan.homes()
    return {slab: number for slab, number in start.homes().items() if after.get(slab) != number}
