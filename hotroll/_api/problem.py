"""`Problem`: what is to be planned, read from wherever the user has it."""

from __future__ import annotations

import copy
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from hotroll.io.source import (
    is_routing_file,
    pool_of,
    rounding_of,
    routing_of,
    rules_of,
    table_format,
    unit_count,
    with_units,
)
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Label, Pool, Rounding

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from hotroll.io.run.results import Run

log = logging.getLogger(__name__)

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Problem:
    """A pool of slabs under a mill's rules, or a routing instance.

    `source` is the path of a slab table or of a .vrp, .atsp or .tsp file, or an Arrow table, or a pandas or polars
    frame, or a run folder. `rules` is the path of a rules file or a dict of the same shape. `units` fixes the number of
    units or routes. `rounding` is for a routing file's distances; `sheet`, `encoding` and `decimal` are for slab
    files.
    """

    _instance: Instance
    _own_plan: Plan | None = None
    _plan_source: str | None = None  # a run folder or a plan of hotroll's, whose plan may have been edited
    _run: Run | None = None
    _path: str | None = None
    _format: Mapping[str, Any] = MappingProxyType({})
    _notes: tuple[str, ...] = ()
    _warnings: tuple[str, ...] = ()

    def __init__(
        self,
        source: Location | Any,
        *,
        rules: Location | Mapping[str, Any] | None = None,
        units: int | None = None,
        rounding: Rounding | None = None,
        sheet: str | int | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> None:
        if arguments.is_location(source):
            source = arguments.location("source", source)
        elif not arguments.is_table(source):
            arguments.refuse("source", "a path, an Arrow table or a data frame (or use Problem.from_matrix)", source)
        if isinstance(source, str) and source.lower().endswith((".sol", ".tour")):
            raise InputError(f"{source}: is a solution, not a problem; give its .vrp, .atsp or .tsp file first")
        units = unit_count(units)
        if isinstance(source, str) and Path(source, "summary.json").is_file():
            given = {"rounding": rounding, "sheet": sheet, "decimal": decimal, "encoding": encoding}
            _refuse_given(f"{source} (a run folder, with its own rules)", "files", rules=rules, units=units, **given)
            self._open_run(source)
        elif is_routing_file(source):
            _refuse_given(source, "slab tables", rules=rules, sheet=sheet, decimal=decimal, encoding=encoding)
            self._instance = routing_of(str(source), rounding_of(rounding), units, self._warn)
        else:
            _refuse_given(source, "routing files", rounding=rounding)
            rules_read, self._format = with_units(rules_of(rules), units), table_format(sheet, encoding, decimal)
            self._instance, table = pool_of(source, rules_read, self._format)
            self._own_plan, self._notes, self._warnings = table.own_plan, tuple(table.notes), tuple(table.warnings)
            self._path = source if isinstance(source, str) else None
            self._plan_source = self._path if table.by_hotroll and table.own_plan else None

    @classmethod
    def from_matrix(
        cls,
        costs: ArrayLike,
        *,
        demands: ArrayLike | Mapping[Any, float] | None = None,
        capacity: float | None = None,
        units: int | None = None,
        forbidden: Iterable[tuple[Label, Label]] | ArrayLike | None = None,
        open: bool = False,
    ) -> Problem:
        """A routing problem in which node 0 is the depot and `costs[i][j]` is the cost of going from i to j.

        `forbidden` lists steps (i, j) that no plan may take; an infinite cost forbids a step too. Frames and series
        are lined up by their labels. With `open` there is no depot: every row is an item, a sequence may start and end
        anywhere, and plans name items by their labels, or else by their row numbers from 0.
        """
        from hotroll.io.vrplib import routing_from_matrix

        problem = cls.__new__(cls)
        problem._instance = routing_from_matrix(
            costs,
            demands=demands,
            capacity=capacity,
            routes=unit_count(units),
            forbidden=forbidden,
            open=arguments.flag("open", open),
            warn=problem._warn,
        )
        return problem

    @property
    def name(self) -> str:
        return self._instance.name

    @property
    def kind(self) -> str:
        """As in a summary: "rolling" or "routing"."""
        return "rolling" if isinstance(self._instance, Pool) else "routing"

    @property
    def size(self) -> int:
        """The number of slabs or customers."""
        return self._instance.size

    @property
    def notes(self) -> tuple[str, ...]:
        """How each column was read."""
        return self._notes

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looked implausible in the input."""
        return self._warnings

    def __repr__(self) -> str:
        noun = "slab" if isinstance(self._instance, Pool) else self._instance.noun
        return f"<Problem {self.name!r}: {self.size} {noun}s>"

    def _open_run(self, path: str) -> None:
        from hotroll.io.run.store import Folder, load_run
        from hotroll.model.rolled import exported

        self._run, self._plan_source = load_run(Folder(path)), path
        instance = self._run.instance
        self._instance = exported(instance) if isinstance(instance, Pool) else instance

    def _warn(self, warning: str) -> None:
        log.warning("%s", warning)
        self._warnings += (warning,)

    @classmethod
    def _of(cls, instance: Instance, own_plan: Plan | None = None) -> Problem:
        problem = cls.__new__(cls)
        problem._instance, problem._own_plan = instance, own_plan
        return problem

    def _with(self, instance: Instance) -> Problem:
        """Plans for `instance` are then read as this problem's are."""
        problem = copy.copy(self)
        problem._instance = instance
        return problem

    def _format_of(self, plan: Path) -> dict[str, Any]:
        """How to read a plan file: as the slabs were, except that `sheet` is of their workbook if they are in one."""
        in_workbook = self._path is not None and Path(self._path).suffix.lower() in _WORKBOOK_SUFFIXES
        elsewhere = in_workbook and Path(str(self._path)).resolve() != plan.resolve()
        return {**self._format, "sheet": None} if elsewhere else dict(self._format)


def instance_of(problem: object) -> Instance:
    if not isinstance(problem, Problem):
        arguments.refuse("problem", "a Problem, such as hotroll.Problem('slabs.csv', rules='rules.toml')", problem)
    return problem._instance


def _refuse_given(source: object, kind: str, **values: object) -> None:
    if given := [name for name, value in values.items() if value is not None]:
        where = source if isinstance(source, str) else "the table"
        raise InputError(f"{where}: only {kind} take {arguments.named(given)}; leave that out")
