"""What the board keeps in `.board` under its folder, so that work survives a restart: steps, and copies of inputs."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from hotroll import InputError

FORMAT_VERSION = 1
HOME = ".board"
MAX_STEPS = 200


@dataclass(frozen=True)
class Source:
    """Where the slabs come from. Paths are under `inputs`, so a later change to the planner's file does no harm."""

    path: str
    is_run: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    earlier: str | None = None  # the run that an export goes on from
    keep_slabs: int = 0

    @property
    def name(self) -> str:
        return self.path.partition("/")[2]

    @property
    def format(self) -> dict[str, Any]:
        return {"sheet": self.sheet, "encoding": self.encoding, "decimal": self.decimal}


@dataclass(frozen=True)
class Step:
    """All that undo brings back."""

    what: str = ""  # the change that led here; a key of assets/words.js
    source: Source | None = None
    rules: str = ""
    rules_name: str = ""  # of the file or run that they came from, if they did
    rules_origin: Literal["none", "fitted", "given"] = "none"  # with none yet, `rules` has only [columns]
    rules_warning: str = ""  # on reading their file, for as long as they are as it had them
    plan: dict[str, Any] | None = None  # a `WorkingPlan.state`; None for the source's own plan
    advice: list[str] = field(default_factory=list)  # of the search that made the plan


@dataclass
class Index:
    steps: list[int] = field(default_factory=list)
    at: int = -1
    revision: int = 0  # rises with each change, and numbers the steps
    language: str = ""  # empty leaves it to the browser
    print_columns: list[str] = field(default_factory=list)  # of the mill's sheet; none leaves the choice to hotroll
    typed: str | None = None  # rules that have faults, and so are not in force
    saved: dict[str, str] = field(default_factory=dict)  # run folders, by step
    own_run: str = ""  # the copy last taken of a run in the folder itself


class Store:
    def __init__(self, folder: Path) -> None:
        self.home = folder / HOME
        self.inputs, self._steps = self.home / "inputs", self.home / "steps"
        for each in (self.home, self.inputs, self._steps):
            if each.is_symlink():
                raise InputError(f"{each}: is a link, and the board writes only under its own folder; remove it")
            each.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(self.home / "lock", timeout=0, thread_local=False)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(f"{folder}: another board has it open; use that one's address, or stop it") from None
        try:
            self.index = self._read_index()
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._lock.release()

    def step(self, at: int) -> Step:
        if not 0 <= at < len(self.index.steps):
            return Step()
        with self._reading(self._steps / f"{self.index.steps[at]}.json") as data:
            return Step(**data | {"source": data["source"] and Source(**data["source"])})

    def add(self, step: Step, *, replacing: bool, typed: str | None) -> None:
        """Make it the latest step, after the present one or in its place."""
        index, number = self.index, self.index.revision + 1
        self.write(self._steps / f"{number}.json", json.dumps(step, default=vars).encode())
        steps = [*index.steps[: index.at + (not replacing)], number][-MAX_STEPS:]
        saved = {key: name for key, name in index.saved.items() if int(key) in steps}
        self.update(steps=steps, at=len(steps) - 1, revision=number, saved=saved, typed=typed)
        for dropped in set(index.steps).difference(steps):
            with suppress(OSError):
                (self._steps / f"{dropped}.json").unlink()

    def update(self, **changes: Any) -> None:
        """Memory changes only once the disk has."""
        values = vars(self.index) | changes
        self.write(self.home / "board.json", json.dumps({"format_version": FORMAT_VERSION, **values}).encode())
        self.index = Index(**values)

    def keep(self, name: str, content: bytes | Mapping[str, bytes]) -> str:
        """Copy a file, or a folder's files, and return the copy's path under `inputs`."""
        files = {name: content} if isinstance(content, bytes) else {f"{name}/{n}": d for n, d in content.items()}
        digest = hashlib.sha256(b"".join(hashlib.sha256(files[path]).digest() for path in sorted(files)))
        for path, data in files.items():
            self.write(self.inputs / digest.hexdigest()[:16] / path, data)
        return f"{digest.hexdigest()[:16]}/{name}"

    def drop_unused_inputs(self) -> None:
        sources = {step.source for step in map(self.step, range(len(self.index.steps))) if step.source}
        paths: Iterable[str] = (path for source in sources for path in (source.path, source.earlier) if path)
        used = {path.partition("/")[0] for path in paths}
        for copy in self.inputs.iterdir():
            if copy.name not in used:
                shutil.rmtree(copy, ignore_errors=True)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.home, ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    def write(self, file: Path, data: bytes) -> None:
        """Whole or not at all, even if the power fails."""
        file.parent.mkdir(parents=True, exist_ok=True)
        partial = self.home / "partial"
        partial.unlink(missing_ok=True)
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)

    def _read_index(self) -> Index:
        if not (file := self.home / "board.json").exists():
            return Index()
        with self._reading(file) as data:
            if data.pop("format_version") > FORMAT_VERSION:
                raise InputError(f"{file}: is from a newer hotroll; upgrade hotroll")
            self.index = Index(**data)
            self.step(self.index.at)
            return self.index

    @contextmanager
    def _reading(self, file: Path) -> Iterator[Any]:
        try:
            yield json.loads(file.read_bytes())
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            remedy = f"move {self.home} away to start afresh; the saved runs beside it are whole"
            raise InputError(f"{file}: is damaged ({error}); {remedy}") from None
