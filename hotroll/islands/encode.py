"""A problem as plain arrays for the kernels, and the way back from an antibody to a plan."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hotroll.islands.antibody import Antibody
from hotroll.islands.rolling.encode import PoolArrays, encode_pool
from hotroll.islands.rolling.layout import SCALE
from hotroll.islands.routing.encode import RoutingArrays, encode_routing
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool


@dataclass(frozen=True, eq=False)
class Encoded:
    """What is left to plan once the kept units are set aside."""

    arrays: PoolArrays | RoutingArrays
    members: np.ndarray  # the slab or node that each gene stands for
    count: int | None  # units to fill, or with an upper limit on routes, that may be filled
    start: Antibody | None  # its yard holds whatever the starting plan lacks
    scale: float  # integer points for one point of the objective
    kept: tuple[tuple[int, ...], ...] = ()
    kept_objective: float = 0.0
    kept_feasible: bool = True
    costs: np.ndarray | None = None  # of steps between genes, where points are not in proportion to them

    @property
    def family(self) -> str:
        return "rolling" if isinstance(self.arrays, PoolArrays) else "routing"

    def plan(self, antibody: Antibody) -> Plan:
        return Plan.of([*self.kept, *(self.members[unit].tolist() for unit in antibody.units())])

    def objective(self, antibody: Antibody) -> float:
        if self.costs is None:
            return antibody.cost / self.scale + self.kept_objective
        tour = np.insert(antibody.genes, np.append(0, np.cumsum(antibody.sizes)), 0)
        return math.fsum(self.costs[tour[:-1], tour[1:]].tolist()) + self.kept_objective

    def feasible(self, antibody: Antibody) -> bool:
        return self.kept_feasible and antibody.excess == 0


def _judge_kept(instance: Instance, kept: tuple[tuple[int, ...], ...]) -> tuple[float, bool]:
    if not kept:
        return 0.0, True
    if isinstance(instance, Pool):  # slabs that are still to be planned are not skipped
        instance = replace(instance, slabs=tuple(replace(slab, skip_penalty=None) for slab in instance.slabs))
    score = check(instance, Plan.of(kept))
    return float(score.objective), not any(breach.hard and breach.unit is not None for breach in score.breaches)


def _starting_antibody(start: Plan, kept: int, genes: dict[int, int]) -> Antibody:
    """The start's other units, without repeats."""
    left = dict(genes)
    units = [start.units[number] for number in sorted(start.units)[kept:]]
    return Antibody.of([[left.pop(member) for member in unit if member in left] for unit in units], list(left.values()))


def encode(instance: Instance, start: Plan | None = None, keep_units: int = 0) -> Encoded:
    kept = tuple(start.units[number] for number in sorted(start.units)[:keep_units]) if start else ()
    first = 0 if isinstance(instance, Pool) else 1  # a routing instance's gene 0 is its depot
    members = np.setdiff1d(np.arange(first + instance.size), [member for unit in kept for member in unit])
    arrays: PoolArrays | RoutingArrays
    costs = None
    if isinstance(instance, Pool):
        slabs = [instance.slabs[i] for i in members]
        arrays, scale, count = encode_pool(slabs, instance.rules), float(SCALE), instance.rules.units.count
        waiting = sum(slab.skip_penalty is None for slab in slabs)
    else:
        arrays, costs = encode_routing(instance, members)
        scale, count, waiting = float(arrays.limits["scale"][0]), instance.most_routes, len(members) - 1
    if count is not None and count - len(kept) < (waiting > 0):
        raise InputError(
            f"keeping {len(kept)} of {count} units leaves no unit for {waiting} more that must be planned. "
            "Keep fewer units, or raise the number of units."
        )
    genes = {member: gene for gene, member in enumerate(members.tolist()) if gene >= first}
    antibody = _starting_antibody(start, len(kept), genes) if start else None
    left = None if count is None else count - len(kept)
    return Encoded(arrays, members, left, antibody, scale, kept, *_judge_kept(instance, kept), costs)
