"""Slab tables: from a file or a frame to slabs, with an account of how each column was read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

from hotroll.io.tables.grid import quoted
from hotroll.io.tables.ids import read_ids
from hotroll.io.tables.load import load_table
from hotroll.io.tables.matching import match_columns, warn_of_near_misses
from hotroll.io.tables.numbers import decimal_mark, is_blank, is_error, parse_number
from hotroll.io.tables.order import is_hotrolls
from hotroll.io.tables.quantities import lift_unit_from_cells, read_quantities
from hotroll.io.tables.ruled import RuledColumns
from hotroll.io.tables.sources import sources_in_force
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.unit_labels import complete_units, unit_key
from hotroll.io.tables.vocabulary import FIELDS, QUANTITIES
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Heading, Slab
from hotroll.model.rules import ColumnSource, Rules
from hotroll.model.wording import listed

REQUIRED = ("slab_id", "width_mm", "thickness_mm", "hardness", "length_m")
_DERIVED = re.compile(
    r"position|section|start_m|breaches|penalty(?:_(?:width|thickness|hardness|transition|\w+_temp))?"
)


@dataclass(frozen=True)
class SlabTable:
    slabs: tuple[Slab, ...]
    own_plan: Plan | None  # from its `unit` column and row order
    notes: tuple[str, ...]  # how the file and each column were read
    warnings: tuple[str, ...]
    headers: dict[str, str | ColumnSource]  # where each of hotroll's names was found, as [columns] would say it
    headings: dict[str, Heading]  # the same, as a printed sheet would
    by_hotroll: bool  # it is a plan that hotroll wrote


def read_slabs(
    source: object,
    rules: Rules,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> SlabTable:
    """Read a path, an Arrow table, or a pandas or polars frame."""
    table = load_table(source, rules.headers, REQUIRED, sheet, encoding)
    if table.own:
        _drop_derived(table, timed=rules.clock is not None)
    sources = sources_in_force(table, rules.columns)
    matched = match_columns(table, rules.headers, sources, REQUIRED, FIELDS)
    if not table.numbers:
        raise InputError(f"{table.name} has a header but no slabs. Add a row for each slab.")
    if "unit" not in matched and "position" not in rules.columns:
        matched.pop("position", None)  # without units it is no rolling order; perhaps a place in the yard
    ruled = RuledColumns(table, matched, rules)
    numeric = {name: matched[name] for name in QUANTITIES if name in matched}
    for name, column in numeric.items():
        lift_unit_from_cells(FIELDS[name], column)
    mark = decimal_mark(table, (numeric | ruled.read_as("number")).values(), decimal)

    ids = _unique_ids(table, matched["slab_id"])
    weighed = "length_m" in sources and sources["length_m"].from_weight is not None
    values = read_quantities(table, numeric, mark, weighed)
    ruled.read(values, mark)
    _check_windows(table, values)
    if "unit" in matched:
        complete_units(table, matched["unit"])
    table.raise_faults()

    own_plan = _own_plan(table, matched, mark)
    if weighed:  # the weights themselves are carried through
        matched["length_m"] = Column("length_m", "", values["length_m"])
    extra = _carried(table, matched, {name: column for name, column in ruled.columns.items() if name not in FIELDS})
    ruled.respell(extra)
    fields = [values.get(name) or [None] * len(ids) for name in QUANTITIES]
    slabs = tuple(map(Slab, ids, *fields, *(_by_row(each, len(ids)) for each in (extra, ruled.amounts, ruled.times))))
    ruled.warn_of_idle_rules(slabs)
    headers = {name: sources.get(name) or table.name_of(column) for name, column in matched.items()}
    headings = {name: _heading(name, column) for name, column in matched.items() if column.header and not column.origin}
    notes, warnings = tuple(table.grid.notes), tuple(table.grid.warnings)
    return SlabTable(slabs, own_plan, notes, warnings, headers, headings, is_hotrolls(table))


def _heading(name: str, column: Column) -> Heading:
    ours, theirs = FIELDS[name].measure if name in FIELDS else None, column.measure
    return Heading(column.header, theirs.symbol if ours and theirs and theirs != ours else "")


def _drop_derived(table: InputTable, timed: bool) -> None:
    """Leave out what hotroll worked out for a plan, and give back the headers that made way for it."""
    derived = re.compile(_DERIVED.pattern + "|plan_change|previous_unit" + "|start_at|end_at" * timed)
    # Carried columns stand before start_m. In a plan of release 0.1, or one with no clock, they may have these names.
    end = next((place for place, each in enumerate(table.columns) if each.header == "start_m"), 0)
    table.columns = [
        each
        for place, each in enumerate(table.columns)
        if each.header == "position" or not (_DERIVED if place < end else derived).fullmatch(each.header)
    ]
    for column in table.columns:
        former = column.header.removeprefix("input_")
        if derived.fullmatch(former.lower()) and former.lower() != "position":
            column.header = former
    table.note("It is a plan of hotroll's, so its sections, starts, penalties and breaches are left out")


def _by_row(columns: Mapping[str, list[Any]], count: int) -> list[dict[str, Any]]:
    """Blanks, which are None, are left out."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            if cell is not None:
                row[name] = cell
    return rows


def _unique_ids(table: InputTable, column: Column) -> list[str]:
    ids = read_ids(table, column)
    first: dict[str, int] = {}
    for index, slab_id in enumerate(ids):
        if slab_id and first.setdefault(slab_id, index) != index:
            table.fault(index, f"slab {quoted(slab_id)} is already in row {table.numbers[first[slab_id]]}")
    numbers = not column.origin and not all(isinstance(cell, str) for cell in column.cells)
    table.note(f"slab_id: {column.label}, as text" + (" (stored as numbers, so no leading zeros)" if numbers else ""))
    return ids


def _check_windows(table: InputTable, values: Mapping[str, list[Any]]) -> None:
    windows = zip(values.get("earliest_unit", ()), values.get("latest_unit", ()), strict=False)
    for index, (earliest, latest) in enumerate(windows):
        if earliest and latest and earliest > latest:
            table.fault(index, f"earliest_unit {earliest} is after latest_unit {latest}")


def _carried(table: InputTable, matched: Mapping[str, Column], ruled: Mapping[str, Column]) -> dict[str, list[str]]:
    """Every other column as text, in the table's order, under the name that the rules give it or its header."""
    named = {name: column for name, column in {**matched, **ruled}.items() if name not in FIELDS}
    used = {*matched.values(), *ruled.values()}
    plain = [each for each in table.columns if each not in used]
    carried: dict[str, Column] = {}
    for column in table.columns:
        carried |= {name: column for name in named if named[name] is column}
        if column in plain:
            name = column.header or column.label
            clashes = name in carried or name in named or name in FIELDS
            carried[f"{name} ({column.letter})" if clashes else name] = column
    carried |= {name: column for name, column in named.items() if column.origin}
    if carried:
        labels = [
            each.label + ("" if name in (each.header, each.label) else f" as {name}") for name, each in carried.items()
        ]
        table.note(f"Carried through as text: {listed(labels, 40)}")
    warn_of_near_misses(table, matched, plain)
    return {name: column.texts() for name, column in carried.items()}


def _own_plan(table: InputTable, matched: Mapping[str, Column], mark: str) -> Plan | None:
    if "unit" not in matched:
        return None
    units: dict[str, list[int]] = {}
    keys = {cell: unit_key(cell) for cell in set(matched["unit"].cells) if not is_blank(cell)}
    for index, cell in enumerate(matched["unit"].cells):
        if cell in keys:
            units.setdefault(keys[cell], []).append(index)
    table.note(f"unit: {matched['unit'].label}, {len(units):,} in all, numbered as they first appear, in row order")
    if units and (left := len(table.numbers) - sum(map(len, units.values()))):
        table.note(f"Slabs with a blank unit, which are not in the table's own plan: {left:,}")
    odd = sorted(quoted(cell) for cell, key in keys.items() if not key.isdigit())
    if 0 < len(odd) < len(keys) or any(map(is_error, keys)):
        table.warn(f"{matched['unit'].label} has {listed(odd)} among its numbers; each counts as a unit of its own.")
    if "position" in matched and not is_hotrolls(table):  # `check` reads that as it reads any plan
        places = [parse_number(cell, mark) or Decimal(0) for cell in matched["position"].cells]
        if any(places[a] > places[b] for unit in units.values() for a, b in pairwise(unit)):
            table.warn(
                f"its rows are not in the order of {matched['position'].label}. Its own plan goes by row order; "
                "to go by that column, give the file as the plan too."
            )
    return Plan.of(units.values()) if units else None
