"""What a planner has changed in a run's folder since hotroll wrote it."""

import logging
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from hotroll.io.folder import Folder, InTheWayError
from hotroll.io.run import layout
from hotroll.io.run.results import Run
from hotroll.io.run.seal import is_sealed, predates_seals
from hotroll.io.text import Loaded
from hotroll.model.errors import InputError
from hotroll.model.problem import Instance, Pool
from hotroll.model.wording import shell_word

log = logging.getLogger(__name__)


class EditedError(InputError, InTheWayError):
    """A file that holds a planner's own plan is in the way."""


class EditedPlan(NamedTuple):
    file: str
    units: dict[int, list[str]]  # by name
    warnings: list[str]
    is_edited: bool  # else the file was only saved again, or has notes or colours
    stated_cost: Decimal | None = None


@dataclass(frozen=True)
class Edits:
    folder: Folder
    run: Run | None  # None where it is too damaged to be read
    files: dict[str, bytes]  # those that are not as they were written

    @classmethod
    def of(cls, folder: Folder, run: Run | None, written: Mapping[str, bytes]) -> "Edits":
        """`written` are the run's text files as they would be written now."""
        editable = {*layout.EDITABLE_FILES}.intersection(folder.names(), folder.saved_files())
        files = {name: folder.read(name) for name in sorted(editable)}
        if run and is_sealed(files.get(layout.WORKBOOK, b""), run):
            del files[layout.WORKBOOK]
        return cls(folder, run, {name: data for name, data in files.items() if data != written.get(name)})

    def plan(self, instance: Instance) -> EditedPlan | None:
        """The plan as the planner last saved it, if that is not the run's. Its slabs are compared with `instance`'s."""
        plans = [self._read(name) for name in self.files if name in self._plan_files]
        edited = [plan for plan in plans if plan.is_edited]
        if any(plan.units != edited[0].units for plan in edited):
            raise InputError(
                f"{self.folder}: {' and '.join(plan.file for plan in edited)} have both been edited, and hold "
                "different plans; name the one that counts in place of the folder"
            )
        if edited:
            log.warning("%s: %s has been edited, so the plan is taken from there", self.folder, edited[0].file)
            plans = [self._read(edited[0].file, instance)]
        for warning in (warning for plan in plans for warning in plan.warnings):
            log.warning("%s", warning)
        workbook = self.files.get(layout.WORKBOOK)
        if workbook and layout.WORKBOOK not in self._plan_files and not predates_seals(workbook):
            log.warning(
                "%s: changes in %s do not count; edit routes in %s", self.folder, layout.WORKBOOK, layout.PLAN_SOL
            )
        return edited[0] if edited else None

    def edited_files(self) -> list[str]:
        """Those that hold another plan or other slabs than the run's, or can no longer be read as a plan."""

        def is_edited(name: str) -> bool:
            try:
                return self._read(name).is_edited
            except InputError:
                return True

        return [name for name in self.files if name in self._plan_files and is_edited(name)]

    def refuse(self) -> None:
        """Before the run is replaced or drawn again."""
        if edited := self.edited_files():
            raise EditedError(
                f"{self.folder}: the plan in {' and '.join(edited)} has been edited since hotroll wrote it, so nothing "
                f"there is replaced.\n  To score and draw the edited plan: hotroll check {shell_word(str(self.folder))}"
                " --out NEW_DIR\n  To use this folder all the same, first move, rename or delete what was edited"
            )

    def copies(self, replaced: Collection[str]) -> dict[str, bytes]:
        """Under new names, the changed ones of these files: hotroll cannot read notes or colours, but keeps them."""
        copies = {}
        for name, data in self.files.items():
            if name in replaced and not predates_seals(data):
                stem, suffix = name.split(".")
                stem += time.strftime(".edited-%Y%m%d-%H%M%S")
                while self.folder.exists(f"{stem}.{suffix}"):
                    stem += "+"
                copies[f"{stem}.{suffix}"] = data
                log.warning(
                    "%s: %s is not as hotroll wrote it, so it is kept as %s", self.folder, name, f"{stem}.{suffix}"
                )
        return copies

    @property
    def _plan_files(self) -> tuple[str, ...]:
        if self.run is None:
            return ()
        return (layout.WORKBOOK, layout.PLAN_CSV) if isinstance(self.run.instance, Pool) else (layout.PLAN_SOL,)

    def _read(self, name: str, compared: Instance | None = None) -> EditedPlan:
        from hotroll.io.tables.plan import read_named_plan
        from hotroll.io.vrplib import read_solution

        assert self.run is not None
        instance, stored = self.run.instance, self.run.plan
        source = Loaded(str(self.folder.sub(name)), self.files[name])
        if isinstance(instance, Pool):
            written = {n: [instance.slabs[member].slab_id for member in unit] for n, unit in stored.units.items()}
            pool = compared if isinstance(compared, Pool) else instance
            found = read_named_plan(source, pool, written=[each for unit in written.values() for each in unit])
            return EditedPlan(name, found.units, found.warnings, found.units != written or found.other_slabs)
        plan, cost = read_solution(source, instance)
        routes = {n: [str(instance.label(node)) for node in route] for n, route in plan.units.items()}
        if plan.unknown:
            routes.setdefault(1, []).extend(plan.unknown)
        is_edited = list(plan.units.values()) != list(stored.units.values()) or bool(plan.unknown)
        return EditedPlan(name, routes, [], is_edited, cost)
