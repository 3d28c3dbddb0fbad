"""A sweep's folder: the list of its runs, a run folder for each, and the results gathered from those."""

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hotroll.io.folder import Folder, InTheWayError
from hotroll.io.run import layout
from hotroll.io.text import table_csv
from hotroll.model.errors import InputError
from hotroll.runtime.precision import has_lost_precision, warn_of_lost_precision
from hotroll.sweeps.job import Entry
from hotroll.sweeps.page import sweep_page
from hotroll.sweeps.tables import result_row, results_table, summary_table

log = logging.getLogger(__name__)

FORMAT_VERSION = 1

MANIFEST = "sweep.json"
RESULTS = "results.parquet"
SUMMARY = "summary.csv"
GATHERED = (RESULTS, SUMMARY, layout.REPORT)
RUNS = "runs"
ERROR = "error.txt"


class SweepStore:
    """The run folders are the record; the results can be gathered from them again at any time."""

    def __init__(self, folder: Folder, entries: Sequence[Entry]) -> None:
        self.folder = folder
        self.entries = entries
        self.gathered_in = folder
        self._listed = True  # whether the folder's manifest lists these entries
        self._imprecise: set[str] = set()  # inputs, as their runs' summaries are read

    @classmethod
    def begin(cls, folder: Folder, entries: Sequence[Entry]) -> "SweepStore":
        """Take a new folder, or that of an earlier sweep, whose runs all stay.

        Nothing is written until there is something to keep, so a sweep that cannot start changes nothing.
        """
        present = set(folder.names())
        if MANIFEST in present:
            cls.open(folder)
        elif taken := sorted(present & {*GATHERED, layout.SUMMARY, layout.CHECKPOINT}):
            raise InputError(f"{folder}: holds {', '.join(taken)}, which no sweep wrote; choose another folder")
        folder.prepare(replacing=(MANIFEST, *GATHERED))
        store = cls(folder, entries)
        store._listed = False
        return store

    @classmethod
    def open(cls, folder: Folder) -> "SweepStore":
        try:
            manifest = json.loads(folder.read(MANIFEST))
            if (version := manifest["format_version"]) <= FORMAT_VERSION:
                return cls(folder, [Entry(**entry) for entry in manifest["entries"]])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{folder}: {MANIFEST} is damaged or not hotroll's ({error}); choose another folder, or remove "
                f"{MANIFEST}, {RESULTS}, {SUMMARY} and {layout.REPORT} and sweep again: finished runs are kept"
            ) from None
        raise InputError(f"{folder}: is a sweep in format {version}, from a newer hotroll; upgrade hotroll")

    def is_done(self, key: str) -> bool:
        return self._summary(key) is not None

    def settings_of(self, key: str) -> dict[str, Any]:
        """What a run was made with; empty if it is not done."""
        return (self._summary(key) or {}).get("settings", {})

    def files(self) -> dict[str, str]:
        return self.gathered_in.located(set(GATHERED))

    def store(self, key: str, answer: Mapping[str, bytes] | str) -> None:
        """Keep a run's files, its summary last, or its error."""
        self._list_entries()
        if isinstance(answer, str):
            self._run(key).write(ERROR, answer.encode(errors="replace"))
        else:
            self._run(key).write_all(answer, remove=[ERROR])

    def refresh(self) -> None:
        """Bring the results up to date for whoever watches, unless their program has locked them."""
        with suppress(InTheWayError):
            for name, data in self._tables()[2].items():
                self.folder.write(name, data)

    def gather(self) -> tuple[pa.Table, pa.Table]:
        """Write the results, their summary and the page from the runs stored so far, and return the first two."""
        results, summary, files = self._tables()
        files[layout.REPORT] = sweep_page(results).encode(errors="replace")
        try:
            self.folder.write_all(files)
        except InTheWayError as error:
            self.gathered_in = self.folder.spare()
            self.gathered_in.write_all(files)
            log.warning("%s. The tables there are out of date; the new ones are in %s", error, self.gathered_in)
        for name in sorted(self._imprecise):
            warn_of_lost_precision(name)
        return results, summary

    def _list_entries(self) -> None:
        if not self._listed:
            manifest = {"format_version": FORMAT_VERSION, "entries": [asdict(entry) for entry in self.entries]}
            self.folder.write(MANIFEST, json.dumps(manifest).encode())
            self._listed = True

    def _tables(self) -> tuple[pa.Table, pa.Table, dict[str, bytes]]:
        """The results, their summary, and the files of both."""
        self._list_entries()
        results = results_table(self.entries, filter(None, map(self._row, self.entries)))
        results = layout.stamped(results, {"format_version": FORMAT_VERSION, "planned_runs": len(self.entries)})
        summary = summary_table(results)
        sink = pa.BufferOutputStream()
        pq.write_table(results, sink)
        return results, summary, {RESULTS: sink.getvalue().to_pybytes(), SUMMARY: table_csv(summary)}

    def _run(self, key: str) -> Folder:
        return self.folder.sub(RUNS).sub(key)

    def _summary(self, key: str) -> dict[str, Any] | None:
        run = self._run(key)
        if not run.exists(layout.SUMMARY):
            return None
        try:
            summary = json.loads(run.read(layout.SUMMARY))
            return summary if all(map(run.exists, summary["files"])) else None
        except (ValueError, KeyError, TypeError):
            return None  # damaged, so it is run again

    def _row(self, entry: Entry) -> dict[str, Any] | None:
        if entry.run is None:
            return result_row(entry, error=entry.error)
        if summary := self._summary(entry.run):
            if has_lost_precision(summary):
                self._imprecise.add(entry.input)
            return result_row(entry, summary=summary, folder=f"{RUNS}/{entry.run}")
        run = self._run(entry.run)
        return result_row(entry, error=run.read(ERROR).decode(errors="replace")) if run.exists(ERROR) else None
