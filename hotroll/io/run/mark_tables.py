"""A replan's marks in its tables: what is new, moved, gone and rolled."""

from collections import Counter
from collections.abc import Mapping, Sequence

import pyarrow as pa

from hotroll.model.marks import Mark

MARK_COLUMNS = {"plan_change": pa.string(), "previous_unit": pa.int64()}


def marked(tables: Mapping[str, pa.Table], marks: Sequence[Mark]) -> dict[str, pa.Table]:
    """`tables` with the marks in their last columns, and `changes`, which also has the slabs that are in no other."""
    types = {"slab_id": pa.string(), **MARK_COLUMNS, "unit": pa.int64()}
    changes = pa.Table.from_pylist([mark._asdict() for mark in marks], pa.schema(types))
    by_id = {mark.slab_id: mark for mark in marks}
    found = {name: _marked_slabs(tables[name], by_id) for name in ("plan", "yard") if name in tables}
    return {**tables, **found, "units": _marked_units(tables["units"], marks), "changes": changes}


def _marked_slabs(table: pa.Table, by_id: Mapping[str, Mark]) -> pa.Table:
    marks = [by_id.get(slab_id) for slab_id in table["slab_id"].to_pylist()]
    changes = [mark.plan_change if mark else "" for mark in marks]
    units = [mark.previous_unit if mark and mark.plan_change == "moved" else None for mark in marks]
    for (name, kind), cells in zip(MARK_COLUMNS.items(), (changes, units), strict=True):
        table = table.append_column(name, pa.array(cells, kind))
    return table


def _marked_units(table: pa.Table, marks: Sequence[Mark]) -> pa.Table:
    counts = Counter((m.plan_change, m.previous_unit if m.plan_change == "gone" else m.unit) for m in marks)
    for change in ("new", "moved", "gone", "rolled"):
        cells = [counts[change, number] for number in table["unit"].to_pylist()]
        table = table.append_column(f"{change}_slabs", pa.array(cells, pa.int64()))
    return table
