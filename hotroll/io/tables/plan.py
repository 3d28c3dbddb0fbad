"""Plan tables: `unit`, `slab_id` and, where row order is not the rolling order, `position`."""

import logging
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import pairwise

from hotroll.io.tables.grid import quoted, rows_named
from hotroll.io.tables.ids import read_ids
from hotroll.io.tables.load import load_table
from hotroll.io.tables.matching import ColumnsError, match_columns
from hotroll.io.tables.numbers import decimal_mark, is_blank, parse_number, read_numbers
from hotroll.io.tables.sources import sources_in_force
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.unit_labels import complete_units, unit_key
from hotroll.io.text import unguard
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool

log = logging.getLogger(__name__)

_REQUIRED = ("unit", "slab_id")


def read_plan(
    source: object,
    pool: Pool,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """Read a path or a frame. Repeated, missing and unknown slabs are the checker's to report."""
    mapping = {name: header for name, header in pool.rules.headers.items() if name in (*_REQUIRED, "position")}
    table = load_table(source, mapping, _REQUIRED, sheet, encoding)
    # `[columns]` describes the slab table, whose headers a plan need not share.
    mapping = {name: header for name, header in mapping.items() if table.called(header)}
    sources = {name: source for name, source in sources_in_force(table, pool.rules.columns).items() if name in mapping}
    try:
        matched = match_columns(table, mapping, sources, _REQUIRED, ["position"])
    except ColumnsError as error:
        raise InputError(
            f"{error.finding}\nHead the plan's columns unit, slab_id and, if it has one, position."
        ) from None
    if not table.numbers and not table.own:  # hotroll's own may have left every slab in the yard
        raise InputError(f"{table.name} has a header but no slabs. Add a row for each slab of the plan.")
    mark = decimal_mark(table, [matched[name] for name in ("unit", "position") if name in matched], decimal)
    index_of = {slab.slab_id: index for index, slab in enumerate(pool.slabs)}
    ids = _as_in_pool(table, read_ids(table, matched["slab_id"]), index_of)
    complete_units(table, matched["unit"])
    rows = _rows_by_unit(table, matched["unit"], mark)
    if "position" in matched:
        _sort_by_position(table, matched["position"], mark, rows)
    table.raise_faults()

    members = {unit: tuple(index_of[ids[row]] for row in rows[unit] if ids[row] in index_of) for unit in sorted(rows)}
    unknown = tuple(ids[row] for unit in rows.values() for row in unit if ids[row] not in index_of)
    for warning in table.grid.warnings:
        log.warning("%s", warning)
    return Plan({unit: slabs for unit, slabs in members.items() if slabs}, unknown)


def _as_in_pool(table: InputTable, ids: list[str], known: Collection[str]) -> list[str]:
    if not table.own or not table.grid.separator:
        # Cut down, or saved as a workbook, plan.csv still has its guards.
        ids = max(ids, list(map(unguard, ids)), key=lambda spelt: sum(each in known for each in spelt))
    unknown = [each for each in ids if each not in known]
    padded = (
        {each.lstrip("0") or "0": each for each in known if each.isdigit() and each.startswith("0")} if unknown else {}
    )
    if lost := [each for each in unknown if each in padded]:
        raise InputError(
            f"{table.name}: ids have lost their leading zeros, as happens when a spreadsheet opens a CSV file: "
            f"row {table.numbers[ids.index(lost[0])]} has {quoted(lost[0])} for {quoted(padded[lost[0]])} "
            f"({len(lost):,} in all). Edit plan.xlsx instead, or import the id column as text."
        )
    return ids


def _rows_by_unit(table: InputTable, column: Column, mark: str) -> dict[int, list[int]]:
    rows = [row for row, cell in enumerate(column.cells) if not is_blank(cell)]
    if blank := [number for number, cell in zip(table.numbers, column.cells, strict=True) if is_blank(cell)]:
        table.warn(f"{column.label} is blank in {rows_named(blank)}, so those slabs are not in the plan.")
    parsed = {cell: parse_number(cell, mark) for cell in dict.fromkeys(column.cells[row] for row in rows)}
    numbers = [number for number in parsed.values() if number is not None]
    # Names, or the mill's serial numbers under its own header, say nothing of a unit's place in this plan.
    serials = (
        len(numbers) == len(parsed)
        and (column.origin or column.header.casefold() != "unit")
        and min(numbers, default=0) > 1000
    )
    by_unit: dict[int, list[int]] = {}
    order: dict[str, int] = {}
    for row in rows:
        cell = column.cells[row]
        if serials or not numbers:
            by_unit.setdefault(order.setdefault(unit_key(cell), len(order) + 1), []).append(row)
        elif (number := parsed[cell]) is not None and 0 <= number < 10**15 and number == int(number):
            by_unit.setdefault(int(number), []).append(row)
        else:
            table.fault(row, f"{column.label} is {quoted(cell)}, but must be a whole number")
    return by_unit


def _sort_by_position(table: InputTable, column: Column, mark: str, rows: dict[int, list[int]]) -> None:
    if all(map(is_blank, column.cells)):
        return
    places: Sequence[Decimal | None] = read_numbers(table, column, mark, blank=None)
    tied = []
    for unit in rows.values():
        for row in unit:
            if is_blank(column.cells[row]):
                table.fault(row, f"{column.label} is blank (number every row, or delete the column to go by row order)")
        unit.sort(key=lambda row: places[row] or 0)
        tied += [table.numbers[b] for a, b in pairwise(unit) if places[a] == places[b]]
    if tied:
        table.warn(f"{column.label} repeats within a unit in {rows_named(tied)}; row order decides between them.")
    # Rows cut and pasted within a unit keep their old positions, and the move would be lost unnoticed.
    if table.own and any(unit != sorted(unit) for unit in rows.values()):
        table.warn(
            f"{column.label} gives the order, and the rows are in another. To go by the rows, clear that column."
        )
