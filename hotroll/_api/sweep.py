"""`sweep`: run a campaign of inputs, seeds and settings."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hotroll._api.result import folder_at
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.runtime.interrupt import Interrupt

if TYPE_CHECKING:
    import pyarrow as pa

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


def sweep(
    campaign: Location | Mapping[str, Any],
    *,
    out: Location,
    address: str | None = None,
    on_progress: Callable[[SweepProgress], object] | None = None,
) -> SweepResult:
    """Run a campaign, given as a TOML file or a dict of the same shape, as Ray tasks.

    Each run is stored in `out` as it finishes, and runs that are already there are not made again. A failed run is a
    row with its error, and is tried again the next time. After Ctrl-C the runs finished so far are returned.
    """
    from hotroll.sweeps.campaign import read_campaign
    from hotroll.sweeps.expand import expand
    from hotroll.sweeps.store import SweepStore

    folder = folder_at("out", out)
    if address is not None:
        arguments.text("address", address)
    arguments.callback("on_progress", on_progress)
    entries, jobs = expand(read_campaign(campaign))
    store = SweepStore.begin(folder, entries)
    with suppress(KeyboardInterrupt):
        _run(store, {key: job for key, job in jobs.items() if not store.is_done(key)}, address, on_progress)
    return gathered(store)


def gathered(store: SweepStore) -> SweepResult:
    interrupt = Interrupt()
    interrupt.defer()
    with interrupt.listening():
        results, summary = store.gather()
    return SweepResult(results, summary, len(store.entries) - len(results))


def _run(
    store: SweepStore, jobs: dict[str, Job], address: str | None, on_progress: Callable[[SweepProgress], object] | None
) -> None:
    from hotroll.sweeps.tasks import answers

    notify = on_progress or (lambda _: None)
    rows, total = Counter(entry.run for entry in store.entries), len(store.entries)
    done, failed = total - sum(rows[key] for key in jobs), rows[None]
    notify(SweepProgress(done, failed, total))
    if not jobs:
        return
    due, interrupt = _refresh(store), Interrupt()
    with interrupt.listening(), closing(answers(jobs, address, interrupt)) as stream:
        for key, answer in stream:
            store.store(key, answer)
            done += rows[key]
            failed += rows[key] * isinstance(answer, str)
            notify(SweepProgress(done, failed, total))
            if time.monotonic() > due:
                due = _refresh(store)


def _refresh(store: SweepStore) -> float:
    """Keep results.parquet current for whoever watches, at no more than 1% of the time; returns when it is next due."""
    began = time.monotonic()
    store.gather(page=False)
    now = time.monotonic()
    return now + max(_GATHER_SECONDS, 100 * (now - began))
