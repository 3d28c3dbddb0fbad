"""Plans as users pass them: a file, a run folder, a table, a `Result`, or lists of slab ids or customers."""

import logging
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from hotroll._api.problem import Problem
from hotroll._api.result import Result, folder_at
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool, Routing

if TYPE_CHECKING:
    from hotroll.io.run.results import Run

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GivenPlan:
    plan: Plan
    stated_cost: Decimal | None = None  # a .sol file's own Cost line
    strangers: Mapping[int, list[str]] = field(default_factory=dict)  # `plan.unknown`, by the unit that held them
    names: Mapping[int, list[str]] = field(default_factory=dict)  # each unit of a slab plan as given, known or not
    earlier: Pool | None = None  # that of the run which the plan comes from
    by_hotroll: bool = False
    run: "Run | None" = None  # whose own plan it is, perhaps edited

    def read_for(self, pool: Pool) -> "GivenPlan":
        return replace(_from_names(self.names, pool), earlier=self.earlier, by_hotroll=self.by_hotroll, run=self.run)


def given_plan(name: str, source: object, problem: Problem) -> GivenPlan:
    """Read the argument `name` as a plan for `problem`."""
    instance = problem._instance
    if arguments.is_location(source):
        path = arguments.location(name, source, uri=True)
        if "://" in path or Path(path).is_dir():
            return _from_folder(path, instance)
        return _with_run_beside(_from_file(name, Path(path), problem), Path(path))
    if isinstance(source, Result):
        return _from_result(source, instance)
    if arguments.is_table(source) and isinstance(instance, Pool):
        return _from_table(source, instance, {})
    return _from_names(_numbered(name, source, instance.first_unit), instance)


def own_plan(problem: Problem) -> GivenPlan | None:
    """The plan that a problem came with, as it has been edited."""
    if problem._plan_source is None:
        return None if problem._own_plan is None else GivenPlan(problem._own_plan)
    given = given_plan("plan", problem._plan_source, problem)
    if given.earlier or problem._run:
        return given
    if (first := min(given.plan.units, default=1)) > 1:
        log.warning(
            "%s: its unit %d counts as unit 1; if the units before it are rolled, give its run folder in its place",
            *(problem.name, first),
        )
    return replace(given, plan=Plan.of(given.plan.units.values()))  # as any table's own units are numbered


def optional_plan(name: str, source: object, problem: Problem) -> Plan | None:
    if source is None:
        return None
    given = given_plan(name, source, problem)
    return replace(given.plan, by_hotroll=given.by_hotroll)


def edited_plan(result: Result) -> Plan | None:
    """What a planner has made of a result's plan in its folder, if that still holds this result."""
    from hotroll.io.run.store import edits_in

    run, edits = result._run, result._folder and edits_in(result._folder)
    if not edits or not edits.run or (edits.run.plan, edits.run.score) != (run.plan, run.score):
        return None
    edited = edits.plan(run.instance)
    return _from_names(edited.units, run.instance).plan if edited else None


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


def _from_folder(path: str, instance: Instance) -> GivenPlan:
    """The plan that a planner sees there, which is the run's unless it has been edited."""
    from hotroll.io.run.store import edits_in, load_run

    folder = folder_at("folder", path)
    run = load_run(folder)
    if edited := edits_in(folder, run).plan(instance):
        return _of_run(replace(_from_names(edited.units, instance), stated_cost=edited.stated_cost), run)
    return _from_result(Result(run), instance)


def _from_result(result: Result, instance: Instance) -> GivenPlan:
    units = dict(zip(sorted(result._run.plan.units), result.sequences, strict=True))
    return _of_run(_from_names(units, instance), result._run)


def _of_run(given: GivenPlan, run: "Run") -> GivenPlan:
    by_hotroll = bool(run.summary.keys() & {"stopped_by", "start", "by_hotroll"})  # else it was only checked
    earlier = run.instance if isinstance(run.instance, Pool) else None
    return replace(given, earlier=earlier, by_hotroll=by_hotroll, run=run)


def _with_run_beside(given: GivenPlan, path: Path) -> GivenPlan:
    """With what is known of the run in whose folder the plan's file lies."""
    from hotroll.io.run import layout
    from hotroll.io.run.store import edits_in, load_run

    if not path.with_name(layout.PROBLEM).exists():
        return given
    try:
        run = load_run(folder := folder_at("folder", path.parent))
    except InputError:  # the file is a plan without it
        return given
    if path.name not in layout.RESULT_FILES:
        return replace(_of_run(given, run), by_hotroll=given.by_hotroll, run=run if given.by_hotroll else None)
    edited = edits_in(folder, run).edited_files()
    if edited and path.name not in edited:
        log.warning("%s is read, but %s beside it has been edited; name that, or the folder", path, edited[0])
    return _of_run(given, run)


def _from_solution(path: Path, routing: Routing) -> GivenPlan:
    from hotroll.io.vrplib import read_solution

    plan, stated_cost = read_solution(path, routing)
    return GivenPlan(plan, stated_cost)


def _from_table(source: Any, pool: Pool, layout: Mapping[str, Any]) -> GivenPlan:
    from hotroll.io.tables.plan import read_named_plan

    found = read_named_plan(source, pool, **layout)
    for warning in found.warnings:
        log.warning("%s", warning)
    return replace(_from_names(found.units, pool), by_hotroll=found.by_hotroll)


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
