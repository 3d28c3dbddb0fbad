"""The results of a sweep, a row for each run, and their summary, a row for each input and setting."""

import json
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa

from hotroll.sweeps.job import Entry

Row = dict[str, Any]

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
    rows = results.select(["input", "setting", "feasible", "objective", "gap_percent", "error", "folder"]).to_pylist()
    groups = grouped_by(rows, "input", "setting").items()
    summary = [{"input": name, "setting": setting, **statistics_of(group)} for (name, setting), group in groups]
    return pa.Table.from_pylist(summary, pa.schema(_SUMMARY))


def grouped_by(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def statistics_of(rows: Sequence[Row]) -> Row:
    """Counts, and the best, mean and spread (the sample standard deviation) of the feasible runs' objectives."""
    good = [row for row in rows if row["feasible"]]
    best: Row = min(good, key=lambda row: row["objective"], default={})
    return {
        "runs": len(rows),
        "feasible": len(good),
        "failed": sum(row["error"] is not None for row in rows),
        "best": best.get("objective"),
        "mean": mean_of(rows, "objective"),
        "spread": statistics.stdev(row["objective"] for row in good) if len(good) > 1 else None,
        "best_gap_percent": best.get("gap_percent"),
        "mean_gap_percent": mean_of(rows, "gap_percent"),
        "best_folder": best.get("folder"),
    }


def mean_of(rows: Iterable[Row], key: str) -> float | None:
    """Over the feasible runs that have a value."""
    values = [row[key] for row in rows if row["feasible"] and row[key] is not None]
    return statistics.fmean(values) if values else None


def _column_type(values: list[Any]) -> pa.DataType:
    kinds = set(map(type, values))
    if kinds == {bool}:
        return pa.bool_()
    if kinds <= {int, float} and all(type(value) is float or abs(value) < 2**53 for value in values):
        return pa.int64() if kinds == {int} else pa.float64()
    return pa.string()


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
