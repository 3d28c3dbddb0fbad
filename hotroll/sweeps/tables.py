"""The results of a sweep, a row for each run, and their summary, a row for each input and setting."""

import json
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa

from hotroll.sweeps.job import Entry

_FROM_SUMMARY = {
    "feasible": pa.bool_(),
    "penalty": pa.float64(),
    "objective": pa.float64(),
    "units": pa.int64(),
    "search_seconds": pa.float64(),
}
_OUTCOME = _FROM_SUMMARY | {
    "gap_percent": pa.float64(),
    "error": pa.string(),
    "breaches": pa.int64(),
    "generations_run": pa.int64(),
    "stopped_by": pa.string(),
    "folder": pa.string(),
    "version": pa.string(),
}
_LABELS = {"input": pa.string(), "seed": pa.int64(), "setting": pa.string()}
_SUMMARY = {
    "input": pa.string(),
    "setting": pa.string(),
    **dict.fromkeys(("runs", "feasible", "failed"), pa.int64()),
    **dict.fromkeys(("best", "mean", "spread", "best_gap_percent", "mean_gap_percent"), pa.float64()),
    "best_folder": pa.string(),
}
_BATCH = 500


def label(grid: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={_text(value)}" for key, value in grid.items()) or "default"


def result_row(
    entry: Entry, *, summary: Mapping[str, Any] | None = None, folder: str | None = None, error: str | None = None
) -> dict[str, Any]:
    row = {**entry.grid, "input": entry.input, "seed": entry.seed, "setting": label(entry.grid), "error": error}
    if summary is None:
        return row | {"feasible": False}
    # A plan that breaks a rule may well be shorter than the reference, so it has no gap.
    gap = 100 * (summary["objective"] / entry.reference - 1) if entry.reference and summary["feasible"] else None
    return row | {
        **{name: summary[name] for name in _FROM_SUMMARY},
        "gap_percent": gap,
        "breaches": sum(summary["breaches"].values()),
        "generations_run": summary["generations"],
        "stopped_by": summary["stopped_by"],
        "folder": folder,
        "version": summary["versions"]["hotroll"],
    }


def results_table(entries: Sequence[Entry], rows: Iterable[dict[str, Any]]) -> pa.Table:
    grid = {key: _column_type([entry.grid[key] for entry in entries]) for key in entries[0].grid} if entries else {}
    schema = pa.schema(_LABELS | grid | _OUTCOME)
    texts = [key for key, kind in grid.items() if kind == pa.string()]
    typed = (row | {key: _text(row[key]) for key in texts} for row in rows)
    batches = iter(lambda: list(islice(typed, _BATCH)), [])
    return pa.Table.from_batches([pa.RecordBatch.from_pylist(batch, schema) for batch in batches], schema)


def summary_table(results: pa.Table) -> pa.Table:
    """Best, mean and spread (the sample standard deviation) of the objective, over the feasible runs."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in results.select(
        ["input", "setting", "feasible", "objective", "gap_percent", "error", "folder"]
    ).to_pylist():
        groups.setdefault((row["input"], row["setting"]), []).append(row)
    return pa.Table.from_pylist([_summary_row(rows) for rows in groups.values()], pa.schema(_SUMMARY))


def _summary_row(rows: list[dict[str, Any]]) -> dict[str, Any]:
    good = [row for row in rows if row["feasible"]]
    failed = sum(row["error"] is not None for row in rows)
    counts = {key: rows[0][key] for key in ("input", "setting")} | {
        "runs": len(rows),
        "feasible": len(good),
        "failed": failed,
    }
    if not good:
        return counts
    best = min(good, key=lambda row: row["objective"])
    objectives = [row["objective"] for row in good]
    gaps = [row["gap_percent"] for row in good if row["gap_percent"] is not None]
    return counts | {
        "best": best["objective"],
        "mean": statistics.fmean(objectives),
        "spread": statistics.stdev(objectives) if len(good) > 1 else None,
        "best_gap_percent": best["gap_percent"],
        "mean_gap_percent": statistics.fmean(gaps) if gaps else None,
        "best_folder": best["folder"],
    }


def _column_type(values: list[Any]) -> pa.DataType:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return pa.bool_()
    if kinds <= {int, float} and all(type(value) is float or abs(value) < 2**53 for value in values):
        return pa.int64() if kinds == {int} else pa.float64()
    return pa.string()


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
