"""Carries out a campaign. `import hotroll` loads this file, so all that is heavy is imported late."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hotroll.runtime.interrupt import Interrupt

if TYPE_CHECKING:
    import pyarrow as pa

    from hotroll.io.folder import Folder
    from hotroll.sweeps.job import Job
    from hotroll.sweeps.store import SweepStore

_GATHER_SECONDS = 30.0


@dataclass(frozen=True)
class SweepProgress:
    """How far a sweep is, in runs."""

    done: int  # with the failed ones, and those found in the folder
    failed: int
    total: int


@dataclass(frozen=True)
class SweepResult:
    results: pa.Table  # a row for each run
    summary: pa.Table  # a row for each input and setting
    missing: int  # runs that an interruption left undone
    folder: str = ""  # without a URI's secrets
    files: dict[str, str] = field(default_factory=dict)  # the path or URI of the tables and the report, by name
    displaced: bool = False  # a file was in the way, so `files` lie beside older ones in `folder`


def run_campaign(
    source: object, folder: Folder, address: str | None, on_progress: Callable[[SweepProgress], object] | None
) -> SweepResult:
    from hotroll.sweeps.campaign import read_campaign
    from hotroll.sweeps.expand import expand
    from hotroll.sweeps.store import SweepStore

    campaign = read_campaign(source)
    with folder.held():
        entries, jobs = expand(campaign, SweepStore(folder, []).settings_of)
        store = SweepStore.begin(folder, entries)
        with suppress(KeyboardInterrupt):
            _run(store, {key: job for key, job in jobs.items() if not store.is_done(key)}, address, on_progress)
        return gathered(store)


def gathered(store: SweepStore) -> SweepResult:
    interrupt = Interrupt()
    interrupt.defer()
    with interrupt.listening():
        results, summary = store.gather()
    missing = len(store.entries) - len(results)
    return SweepResult(results, summary, missing, str(store.folder), store.files(), store.gathered_in.is_spare)


def _run(
    store: SweepStore, jobs: dict[str, Job], address: str | None, on_progress: Callable[[SweepProgress], object] | None
) -> None:
    from hotroll.sweeps.tasks import Answer, run_jobs

    notify = on_progress or (lambda _: None)
    rows, total = Counter(entry.run for entry in store.entries), len(store.entries)
    done, failed = total - sum(rows[key] for key in jobs), rows[None]
    notify(SweepProgress(done, failed, total))
    if not jobs:
        return
    due, interrupt = -math.inf, Interrupt()

    def take(key: str, answer: Answer) -> None:
        nonlocal done, failed, due
        store.store(key, answer)
        done += rows[key]
        failed += rows[key] * isinstance(answer, str)
        notify(SweepProgress(done, failed, total))
        if time.monotonic() > due:
            due = _refresh(store)

    with interrupt.listening():
        run_jobs(jobs, address, interrupt, take)


def _refresh(store: SweepStore) -> float:
    """Keep results.parquet current for whoever watches, at no more than 1% of the time; returns when it is next due."""
    began = time.monotonic()
    store.refresh()
    now = time.monotonic()
    return now + max(_GATHER_SECONDS, 100 * (now - began))
