"""The planner's work: the present step, the plan that it describes, and the way back and forth."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import hotroll
from hotroll import InputError, Progress, WorkingPlan
from hotroll.board.errors import RefusedError, warnings_heard
from hotroll.board.store import Source, Step, Store
from hotroll.model.options import LANGUAGES

RULES = "rules.toml"


class Reading(NamedTuple):
    """A source under some rules: its plan as it was opened, or else why it cannot be read."""

    plan: WorkingPlan | None = None
    trouble: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass
class Search:
    thread: threading.Thread | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    progress: Progress = Progress("starting")
    failure: str = ""
    running: bool = True


class Desk:
    """One request at a time uses it, under `lock`."""

    step: Step
    _plan: WorkingPlan | None

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).resolve()
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{folder}: is a file; give the folder that holds it, and open the file on the board")
        self.lock = threading.RLock()
        self.store = Store(self.folder)
        self.search = Search(running=False)
        self.typed_at: int | None = None  # the revision at which a spell of typing, undone as one, may go on
        self.read = lru_cache(maxsize=4)(self._read)
        self._show(self.store.step(self.store.index.at))

    def close(self) -> None:
        self.store.close()

    @property
    def reading(self) -> Reading:
        return self.read(self.step.source, self.step.rules)

    @property
    def plan(self) -> WorkingPlan:
        if self._plan is None:
            raise RefusedError("nothing_open")
        return self._plan

    def plan_to_hand_on(self) -> WorkingPlan:
        """For solving and saving, which must not go by rules other than those that the planner sees."""
        if self.store.index.typed is not None:
            raise RefusedError("rules_not_in_force")
        return self.plan

    @contextmanager
    def changing(self, revision: object) -> Iterator[None]:
        with self.lock:
            if self.search.running:
                raise RefusedError("busy", status=409)
            if str(revision) != str(self.store.index.revision):  # as from a second tab
                self.typed_at = None
                raise RefusedError("stale", status=409)
            yield

    def take(self, step: Step, plan: WorkingPlan | None = None, *, replacing: bool = False) -> None:
        """Go on to `step`. Rules that are still being corrected are kept, unless it has other rules."""
        typed = self.store.index.typed if step.rules == self.step.rules else None
        plan = plan or self._plan_of(step)  # first, so that no step is stored which cannot be shown
        self.store.add(step, replacing=replacing, typed=typed)
        self.step, self._plan = step, plan

    def edit(self, what: str, plan: WorkingPlan, advice: list[str] | None = None) -> None:
        state = plan.state
        if what == "solve" or state != self.plan.state:
            self.take(replace(self.step, what=what, plan=state, advice=advice or []), plan)

    def note(self, **changes: Any) -> None:
        """A change that is no step."""
        self.store.update(revision=self.store.index.revision + 1, **changes)

    def undo(self) -> None:
        self._go_to(self.store.index.at - 1)

    def redo(self) -> None:
        self._go_to(self.store.index.at + 1)

    def speak(self, language: str) -> None:
        if language not in LANGUAGES:
            raise RefusedError("bad_request", "language")
        self.store.update(language=language)

    def state(self) -> dict[str, Any]:
        index, step, reading = self.store.index, self.step, self.reading
        return {
            "revision": index.revision,
            "language": index.language,
            "folder": self.folder.name,
            "name": step.source and step.source.name,
            "is_run": bool(step.source and step.source.is_run),
            "rules_name": step.rules_name,
            "fitted": step.rules_origin == "fitted",
            "rules_faulty": index.typed is not None or reading.trouble.startswith(f"{RULES}:"),
            "trouble": reading.trouble,
            "notes": reading.notes,
            "warnings": [*filter(None, [step.rules_warning]), *reading.warnings],
            "advice": step.advice,
            "undo": step.what if index.at > 0 else "",
            "redo": self.store.step(index.at + 1).what,
            "saved": index.saved.get(str(index.steps[index.at]), "") if index.steps else "",
            "is_as_opened": step.what == "open",
            "print_columns": index.print_columns,
            "solving": self.search.running,
            "pool": self._pool_key(),
            "plan": self._plan and self._plan.view("plan"),
        }

    def slabs(self) -> dict[str, Any]:
        return {"pool": self._pool_key(), **self.plan.view("slabs")}

    def charts(self, language: str) -> dict[str, Any]:
        return self.plan.view("charts", language=language)

    def rules_file(self, text: str) -> Path | None:
        """The readers take a file, and word their messages for one."""
        if not text.strip():
            return None
        self.store.write(self.store.home / RULES, text.encode())
        return self.store.home / RULES

    def plainly(self, message: str) -> str:
        """With the planner's names for files, in place of the paths of their copies."""
        slash = re.escape(os.sep)
        return re.sub(rf"{re.escape(str(self.store.home))}{slash}(?:inputs{slash}\w+{slash})?", "", message)

    def _pool_key(self) -> str:
        return str(hash((self.step.source, self.step.rules)))

    def _go_to(self, at: int) -> None:
        if 0 <= at < len(self.store.index.steps):
            step = self.store.step(at)
            self.note(at=at, typed=self.store.index.typed if step.rules == self.step.rules else None)
            self._show(step)

    def _show(self, step: Step) -> None:
        self.step, self._plan = step, self._plan_of(step)

    def _plan_of(self, step: Step) -> WorkingPlan | None:
        opened = self.read(step.source, step.rules).plan
        try:
            return opened.restore(step.plan) if opened and step.plan else opened
        except InputError:  # the ids are now read otherwise; the edited plan is a step back
            return opened

    def _read(self, source: Source | None, rules: str) -> Reading:
        if source is None:
            return Reading()
        try:
            with warnings_heard() as warnings:
                plan, notes = _opened(self.store.inputs, source, self.rules_file(rules))
        except InputError as error:
            return Reading(trouble=self.plainly(str(error)))
        return Reading(plan, "", tuple(map(self.plainly, notes)), tuple(map(self.plainly, warnings)))


def _opened(inputs: Path, source: Source, rules: Path | None) -> tuple[WorkingPlan, tuple[str, ...]]:
    if source.is_run:
        return WorkingPlan(hotroll.load(inputs / source.path), rules=rules or {}), ()
    problem = hotroll.Problem(inputs / source.path, rules=rules, **source.format)
    start = inputs / source.earlier if source.earlier else None
    return WorkingPlan(problem, start=start, keep_slabs=source.keep_slabs), problem.notes
