"""The names in a run folder, and the stamp by which its files are known as ours."""

import json
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

FORMAT_VERSION = 2
"""The newest. A run is stamped with the oldest format that holds it, which `problem_table.format_of` tells."""

SUMMARY = "summary.json"
PROBLEM = "problem.parquet"
CHECKPOINT = "checkpoint.arrow"
PLAN_CSV = "plan.csv"
PLAN_SOL = "plan.sol"
YARD_CSV = "left_in_yard.csv"
CHANGES_CSV = "plan_changes.csv"
WORKBOOK = "plan.xlsx"
REPORT = "report.html"
DOCUMENTS = (WORKBOOK, REPORT)
TABLE_FILES = {
    "plan": "plan.parquet",
    "units": "units.parquet",
    "history": "history.parquet",
    "migrations": "migrations.parquet",
    "yard": "left_in_yard.parquet",  # not yard.parquet, which is what a planner would call the input
    "changes": "plan_changes.parquet",
    "advised": "advised_plan.parquet",  # with no CSV, which might be taken for the plan to roll
}
BASELINE = "baseline.parquet"
CSV_FILES = {"plan": PLAN_CSV, "yard": YARD_CSV, "changes": CHANGES_CSV}
EDITABLE_FILES = (WORKBOOK, PLAN_SOL, *CSV_FILES.values())
RESULT_FILES = (SUMMARY, PROBLEM, PLAN_SOL, *CSV_FILES.values(), *DOCUMENTS, BASELINE, *TABLE_FILES.values())


def stamped(table: pa.Table, facts: Mapping[str, Any]) -> pa.Table:
    """Add `facts` to the JSON object that a table's metadata holds under the key `hotroll`."""
    stamp = {"format_version": 1, **stamp_of(table.schema), **facts}
    return table.replace_schema_metadata({"hotroll": json.dumps(stamp, default=str)})


def stamp_of(schema: pa.Schema) -> dict[str, Any]:
    return json.loads((schema.metadata or {}).get(b"hotroll", "{}"))


def listed_files(name: str, data: bytes) -> set[str]:
    """The files that a summary or a problem table lists as its run's; none if hotroll did not write it."""
    import pyarrow.parquet as pq

    try:
        stamp = json.loads(data) if name == SUMMARY else stamp_of(pq.read_schema(pa.BufferReader(data)))
        # The documents may be drawn later, by `hotroll report`.
        return {*stamp["files"], *DOCUMENTS}.intersection(RESULT_FILES) if "format_version" in stamp else set()
    except (ValueError, KeyError, TypeError, OSError):
        return set()
