"""`Result`: a plan with the checker's verdict and its tables."""

from __future__ import annotations

import copy
import logging
import os
from typing import TYPE_CHECKING, Any

from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError
from hotroll.model.plan import Breach
from hotroll.model.problem import Pool

if TYPE_CHECKING:
    import pyarrow as pa

    from hotroll.io.run.results import Run
    from hotroll.io.run.store import Folder

log = logging.getLogger(__name__)


class Result:
    """What `solve`, `check` and `load` return. Every figure in it is the checker's."""

    def __init__(self, run: Run, folder: Folder | None = None) -> None:
        self._run, self._folder = run, folder

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every hard rule."""
        return self._run.score.feasible

    @property
    def penalty(self) -> float:
        """The sum of the steps' penalties; for a routing problem, the distance."""
        return float(self._run.score.penalty)

    @property
    def objective(self) -> float:
        """The penalty plus priced breaches, slabs left in the yard and, where their number is free, roll changes."""
        return float(self._run.score.objective)

    @property
    def breaches(self) -> tuple[Breach, ...]:
        return self._run.score.breaches

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return copy.deepcopy(self._run.summary)

    @property
    def sequences(self) -> list[list[Any]]:
        """Each unit's slab ids in rolling order, each route's customer numbers, or each open sequence's items."""
        instance, units = self._run.instance, (unit for _, unit in sorted(self._run.plan.units.items()))
        if isinstance(instance, Pool):
            return [[instance.slabs[member].slab_id for member in unit] for unit in units]
        return [[instance.label(node) for node in unit] for unit in units]

    @property
    def plan(self) -> pa.Table:
        """A row for each rolled slab or visited customer."""
        return self._run.tables["plan"]

    @property
    def units(self) -> pa.Table:
        """A row for each unit or route."""
        return self._run.tables["units"]

    @property
    def history(self) -> pa.Table:
        """The best objective so far, by island and epoch."""
        return self._run.tables["history"]

    @property
    def migrations(self) -> pa.Table:
        """A row for each migrant."""
        return self._run.tables["migrations"]

    @property
    def yard(self) -> pa.Table | None:
        """The slabs left unrolled; `None` where no slab is optional."""
        return self._run.tables.get("yard")

    @property
    def folder(self) -> str | None:
        """Where it was last saved or loaded from, without a URI's secrets."""
        return None if self._folder is None else str(self._folder)

    @property
    def displaced(self) -> bool:
        """Whether a file was in the way, so that `folder` is not `out`, and the files in `out` are NOT this result."""
        return self._folder is not None and self._folder.is_spare

    @property
    def files(self) -> dict[str, str]:
        """The path or URI of each of the result's files in `folder`, by name."""
        return {} if self._folder is None else self._folder.located(self._folder.saved_files())

    def save(self, out: Location, *, overwrite: bool = False) -> None:
        """Write the run folder: plan, summary, tables, workbook and report."""
        from hotroll.io.run.store import claim_folder, save_run

        folder = folder_at("out", out)
        replacing = arguments.flag("overwrite", overwrite)
        with folder.held():
            claim_folder(folder, overwrite=replacing)
            self._folder = save_run(folder, self._run)

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "NOT feasible"
        return f"<Result: {verdict}, objective {self.objective:.10g}, {self._run.score.units} units>"


def load(folder: Location) -> Result:
    """Open a run folder that `solve` or `check` wrote. Its plan is the saved one; `check` reads one edited there."""
    from hotroll.io.run.store import edits_in, load_run

    place = folder_at("folder", folder)
    run = load_run(place)
    for file in edits_in(place, run).edited_files():
        log.warning("%s: %s has been edited, and the saved result is of the plan before that", place, file)
    return Result(run, place)


def folder_at(name: str, value: object) -> Folder:
    from hotroll.io.run.store import Folder

    place = arguments.location(name, value, uri=True)
    full = place if "://" in place else os.path.realpath(place)
    if full.encode(errors="replace").decode() != full:
        raise InputError(f"{full}: pyarrow cannot use a path that is not valid UTF-8; choose or rename the folder")
    return Folder(place)
