"""One run of a campaign: what decides it, and how a worker carries it out."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from hotroll.io.folder import Folder
from hotroll.model.errors import HotrollError
from hotroll.model.options import SearchOptions
from hotroll.model.problem import Instance
from hotroll.model.stop import Stop


@dataclass(frozen=True)
class Job:
    """A search to be made. Jobs share their `base`, which goes to the object store once."""

    base: Instance
    changes: Mapping[str, Any]  # fields of `base` that this run sets otherwise: its rules, or its routes
    options: SearchOptions
    stop: Stop


@dataclass(frozen=True)
class Entry:
    """A row of the results, before it has a result."""

    input: str
    seed: int
    grid: dict[str, Any] = field(default_factory=dict)
    reference: float | None = None  # the cost of the .sol beside the input
    run: str | None = None  # the job's key
    error: str | None = None  # why there is no job


def job_key(fingerprint: Mapping[str, str], options: SearchOptions, stop: Stop) -> str:
    """Names a run by its content, so that a changed input, rule or setting is never taken for done."""
    content = json.dumps([fingerprint, asdict(options), asdict(stop)], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()[:20]


def carry_out(base: Instance, changes: Mapping[str, Any], options: SearchOptions, stop: Stop) -> dict[str, bytes] | str:
    """On a worker: the files of the run's folder, in the order to write them, or why there are none."""
    from hotroll.io.run.results import build_run
    from hotroll.io.run.store import save_run
    from hotroll.runtime.run import search

    try:
        instance = replace(base, **changes)
        outcome = search(instance, options, stop, backend="inline")
        if outcome.stopped_by == "interrupt":
            return "the worker was told to stop before the run was over"
        parcel = _Parcel()
        save_run(parcel, build_run(instance, outcome.plan, outcome=outcome), documents=False)
    except Exception as error:
        return explained(error)
    return parcel.files


def explained(error: BaseException) -> str:
    return str(error) if isinstance(error, HotrollError) else f"{type(error).__name__}: {error}"


class _Parcel(Folder):
    """Takes a run's files in memory, since a worker may share no disk with the caller."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def saved_files(self) -> set[str]:
        return set()

    def write_all(self, files: Mapping[str, bytes], remove: Sequence[str] = ()) -> None:
        self.files.update(files)
