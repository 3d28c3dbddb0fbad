"""A problem as plain arrays for the kernels, and the way back from an antibody to a plan."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hotroll.islands.antibody import Antibody
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling.encode import PoolArrays, encode_pool
from hotroll.islands.rolling.layout import SCALE, milli
from hotroll.islands.rolling.plant.encode import Held
from hotroll.islands.rolling.plant.layout import NO_HOME, YARD_HOME
from hotroll.islands.routing.encode import RoutingArrays, encode_routing
from hotroll.model.errors import InputError
from hotroll.model.holds import NO_HOLDS, Holds
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rolled import judge_kept, rules_after


@dataclass(frozen=True, eq=False)
class Encoded:
    """What is left to plan once the kept units are set aside."""

    arrays: PoolArrays | RoutingArrays
    members: np.ndarray  # the slab or node that each gene stands for
    count: int | None  # units to fill, or with an upper limit on routes, that may be filled
    start: Antibody | None  # its yard holds whatever the starting plan lacks
    scale: float  # integer points for one point of the objective
    kept: tuple[tuple[int, ...], ...] = ()  # every unit before slot 0, from unit 1; a rolled one is empty
    kept_objective: float = 0.0
    kept_feasible: bool = True
    costs: np.ndarray | None = None  # of steps between genes, where points are not in proportion to them
    held: Held | None = None  # where there is more to mind than the kept units

    @property
    def family(self) -> str:
        """The kernels that it needs."""
        if not isinstance(self.arrays, PoolArrays):
            return "routing"
        return "rolling" if self.arrays.plant is None else "rolling-plant"

    def plan(self, antibody: Antibody) -> Plan:
        units = [*self.kept, *(self.members[unit].tolist() for unit in antibody.units())]
        return Plan.of(units, first=self.kept.count(()) + 1)

    def objective(self, antibody: Antibody) -> float:
        if self.costs is None:
            moves = self.held.move_cost(antibody, len(self.kept) + 1) if self.held else 0
            return (antibody.cost - moves) / self.scale + self.kept_objective
        tour = np.insert(antibody.genes, np.append(0, np.cumsum(antibody.sizes)), 0)
        return math.fsum(self.costs[tour[:-1], tour[1:]].tolist()) + self.kept_objective

    def feasible(self, antibody: Antibody) -> bool:
        return self.kept_feasible and antibody.excess == 0


def _starting_antibody(start: Plan, numbers: Iterable[int], genes: dict[int, int]) -> Antibody:
    """These units of the start, without repeats."""
    left = dict(genes)
    units = [start.units.get(number, ()) for number in numbers]
    return Antibody.of([[left.pop(member) for member in unit if member in left] for unit in units], list(left.values()))


def _held(holds: Holds, start: Plan, first: int, members: list[int]) -> Held:
    """`first` is the number of the unit in slot 0."""
    closed = {number: start.units[number] for number in holds.locked_units if number in start.units}
    pinned = [start.units.get(first, ())[: holds.keep_slabs], *closed.values()]
    pins, homes = {member: place for unit in pinned for place, member in enumerate(unit, start=1)}, start.homes()
    locked = np.array([member in holds.locked or member in pins for member in members], bool)
    numbers = np.array([homes.get(member, NO_HOME) for member in members], np.int64)
    return Held(
        # A home that nothing turns on would only tell like slabs apart.
        np.where(locked, np.where(numbers, numbers, YARD_HOME), numbers if holds.move_penalty else NO_HOME),
        locked,
        np.array([pins.get(member, 0) for member in members], np.int64),
        np.array([len(closed[number]) if number in closed else NO_LIMIT for number in numbers.tolist()], np.int64),
        milli(holds.move_penalty),
        by_number=bool(holds.move_penalty or (numbers[locked] > first).any()),
    )


def encode(instance: Instance, start: Plan | None = None, holds: Holds = NO_HOLDS, best: Plan | None = None) -> Encoded:
    """`best` is a plan to begin from in place of `start`, which stays the one that `holds` speaks of."""
    kept = tuple(start.units[number] for number in sorted(start.units)[: holds.keep_units]) if start else ()
    before = ((),) * (instance.first_unit - 1) + kept
    first = 0 if isinstance(instance, Pool) else 1  # a routing instance's gene 0 is its depot
    members = np.setdiff1d(np.arange(first + instance.size), [member for unit in kept for member in unit])
    arrays: PoolArrays | RoutingArrays
    costs = held = None
    if isinstance(instance, Pool):
        slabs = [instance.slabs[i] for i in members]
        if start and not holds.only_keeps_units:
            held = _held(holds, start, len(before) + 1, members.tolist())
        # Their clock starts at slot 0, and their plan totals are less what the units before it hold.
        arrays = encode_pool(slabs, rules_after(instance, kept), held)
        scale, count = float(SCALE), instance.rules.units.count
        waiting = sum(slab.skip_penalty is None for slab in slabs)
    else:
        arrays, costs = encode_routing(instance, members)
        scale, count, waiting = float(arrays.limits["scale"][0]), instance.most_routes, len(members) - 1
    if count is not None and count - len(before) < (waiting > 0):
        raise InputError(
            f"keeping {len(before)} of {count} units leaves no unit for {waiting} more that must be planned. "
            "Keep fewer units, or raise the number of units."
        )
    genes = {member: gene for gene, member in enumerate(members.tolist()) if gene >= first}
    antibody = None
    if (begin := best or start) and begin.units:
        # Holds go by unit numbers, so a gap in those stays as an empty slot.
        numbers = range(len(before) + 1, max(begin.units) + 1) if held else sorted(begin.units)[len(kept) :]
        antibody = _starting_antibody(begin, numbers, genes)
    left = None if count is None else count - len(before)
    objective, feasible = judge_kept(instance, kept)
    return Encoded(arrays, members, left, antibody, scale, before, float(objective), feasible, costs, held)
