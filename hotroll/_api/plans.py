"""Plans as users pass them: a file, a run folder, a table, a `Result`, or lists of slab ids or customers."""

import numbers
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeGuard

from hotroll._api.problem import Problem
from hotroll._api.result import Result, load
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool, Routing


@dataclass(frozen=True)
class GivenPlan:
    plan: Plan
    stated_cost: Decimal | None = None  # a .sol file's own Cost line
    strangers: Mapping[int, list[str]] = field(default_factory=dict)  # `plan.unknown`, by the unit that held them
    names: Mapping[int, list[str]] = field(default_factory=dict)  # each unit of a slab plan as given, known or not
    earlier: Pool | None = None  # that of the run which the plan comes from

    def read_for(self, pool: Pool) -> "GivenPlan":
        return replace(_from_names(self.names, pool), earlier=self.earlier)


def given_plan(name: str, source: object, problem: Problem) -> GivenPlan:
    """Read the argument `name` as a plan for `problem`."""
    instance = problem._instance
    if arguments.is_location(source):
        path = arguments.location(name, source, uri=True)
        if "://" not in path and not Path(path).is_dir():
            return replace(_from_file(name, Path(path), problem), earlier=_pool_beside(Path(path), instance))
        source = load(path)
    if isinstance(source, Result):
        given = _from_names(dict(zip(sorted(source._run.plan.units), source.sequences, strict=True)), instance)
        return replace(given, earlier=source._run.instance) if isinstance(source._run.instance, Pool) else given
    if arguments.is_table(source) and isinstance(instance, Pool):
        return _from_table(source, instance, {})
    return _from_names(_numbered(name, source, instance.first_unit), instance)


def optional_plan(name: str, source: object, problem: Problem) -> Plan | None:
    return None if source is None else given_plan(name, source, problem).plan


def member_name(instance: Instance, member: int) -> str:
    return instance.slabs[member].slab_id if isinstance(instance, Pool) else str(instance.label(member))


def members_of(instance: Instance) -> range:
    return range(instance.size) if isinstance(instance, Pool) else range(1, instance.size + 1)


def _from_file(name: str, path: Path, problem: Problem) -> GivenPlan:
    instance = problem._instance
    if isinstance(instance, Routing):
        return _from_solution(path, instance)
    if path.suffix.lower() in (".sol", ".tour"):
        raise InputError(f"{path}: is a routing solution, but the {name} for a slab table is a table too")
    return _from_table(path, instance, problem._format_of(path))


def _pool_beside(path: Path, instance: Instance) -> Pool | None:
    """That of the run in whose folder a plan file lies."""
    if isinstance(instance, Pool) and path.with_name("problem.parquet").exists():
        with suppress(InputError):  # the file is a plan without it
            earlier = load(path.parent)._run.instance
            return earlier if isinstance(earlier, Pool) else None
    return None


def _from_solution(path: Path, routing: Routing) -> GivenPlan:
    from hotroll.io.vrplib import read_solution

    plan, stated_cost = read_solution(path, routing)
    return GivenPlan(plan, stated_cost)


def _from_table(source: Any, pool: Pool, layout: Mapping[str, Any]) -> GivenPlan:
    from hotroll.io.tables.plan import read_plan

    plan = read_plan(source, pool, **layout)
    if not plan.unknown:
        return GivenPlan(plan, names={n: [member_name(pool, m) for m in unit] for n, unit in plan.units.items()})
    # A plan does not say where its unknown slabs stood, so read it again for a pool that has them.
    stand_ins = tuple(replace(pool.slabs[0], slab_id=slab_id) for slab_id in dict.fromkeys(plan.unknown))
    wider = replace(pool, slabs=pool.slabs + stand_ins)
    units = read_plan(source, wider, **layout).units
    return _from_names({number: [member_name(wider, m) for m in unit] for number, unit in units.items()}, pool)


def _numbered(name: str, source: object, first: int) -> dict[int, list[Any]]:
    wanted = "a path, a Result, a slab table, or a list of lists of slab ids or customer numbers"
    units = [list(unit) if _is_list(unit) else None for unit in source] if _is_list(source) else [None]
    if any(unit is None or not all(isinstance(member, str | numbers.Integral) for member in unit) for unit in units):
        arguments.refuse(name, wanted, source)
    return dict(enumerate(filter(None, units), start=first))


def _is_list(value: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(value, Iterable) and not (isinstance(value, str | bytes | Mapping) or arguments.is_table(value))


def _from_names(units: Mapping[int, list[Any]], instance: Instance) -> GivenPlan:
    index = {member_name(instance, member): member for member in members_of(instance)}
    known: dict[int, list[int]] = {}
    strangers: dict[int, list[str]] = {}
    names = {number: list(map(str, unit)) for number, unit in units.items()}
    rolled = instance.rolled.homes if isinstance(instance, Pool) else {}
    for number, unit in names.items():
        for name in unit:
            if name in index:
                known.setdefault(number, []).append(index[name])
            elif name not in rolled:  # it has dropped out with its unit
                strangers.setdefault(number, []).append(name)
    unknown = tuple(name for unit in strangers.values() for name in unit)
    plan = Plan({number: tuple(unit) for number, unit in known.items()}, unknown)
    return GivenPlan(plan, strangers=strangers, names=names)
