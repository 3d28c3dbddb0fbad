"""Plan tables: `unit`, `slab_id` and, where row order is not the rolling order, `position`."""

import logging
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from hotroll.io.tables.differences import warn_of_differences
from hotroll.io.tables.grid import quoted, rows_named
from hotroll.io.tables.ids import read_ids
from hotroll.io.tables.load import load_table
from hotroll.io.tables.matching import ColumnsError, match_columns
from hotroll.io.tables.numbers import decimal_mark, is_blank, parse_number, read_numbers
from hotroll.io.tables.order import Places, Units, is_hotrolls, rolling_order
from hotroll.io.tables.printed import is_unchanged, printed_order
from hotroll.io.tables.sources import sources_in_force
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.unit_labels import complete_units, unit_key
from hotroll.io.text import unguard
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool

log = logging.getLogger(__name__)

_REQUIRED = ("unit", "slab_id")


class NamedPlan(NamedTuple):
    units: dict[int, list[str]]  # of slab ids, whether or not the pool has them
    warnings: list[str]
    by_hotroll: bool
    other_slabs: bool  # it shows values that the pool's slabs do not have


def read_plan(source: object, pool: Pool, **layout: Any) -> Plan:
    """Read a path or a frame. Repeated, missing and unknown slabs are the checker's to report."""
    units, warnings, *_ = read_named_plan(source, pool, **layout)
    for warning in warnings:
        log.warning("%s", warning)
    index_of = {slab.slab_id: index for index, slab in enumerate(pool.slabs)}
    members = {number: tuple(index_of[each] for each in unit if each in index_of) for number, unit in units.items()}
    unknown = tuple(each for unit in units.values() for each in unit if each not in index_of)
    return Plan({number: unit for number, unit in members.items() if unit}, unknown)


def read_named_plan(
    source: object,
    pool: Pool,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    written: Sequence[str] | None = None,
) -> NamedPlan:
    """`written` are the ids in the order in which hotroll wrote the file, where that is known."""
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
    ids = _as_in_pool(table, read_ids(table, matched["slab_id"]), {slab.slab_id for slab in pool.slabs})
    complete_units(table, matched["unit"])
    rows = _rows_by_unit(table, matched["unit"], mark)
    places = _positions(table, matched.get("position"), mark, rows)
    table.raise_faults()

    for printed in filter(is_unchanged, table.grid.printed if written is None else ()):
        written = [slab_id for _, slab_id in printed_order(printed)]
    order = rolling_order(table, rows, places, mark, None if written is None else _rows_moved(ids, written))
    units = {number: [ids[row] for row in unit] for number, unit in order.items()}
    other_slabs = warn_of_differences(table, ids, pool) | _compare_with_mill_sheets(table, units)
    return NamedPlan(units, table.grid.warnings, is_hotrolls(table), other_slabs)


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


def _positions(table: InputTable, column: Column | None, mark: str, rows: Units) -> Places | None:
    if column is None or all(map(is_blank, column.cells)):
        return None
    for row in (row for unit in rows.values() for row in unit if is_blank(column.cells[row])):
        table.fault(row, f"{column.label} is blank (number every row, or clear the column to go by row order)")
    return read_numbers(table, column, mark, blank=None)


def _rows_moved(ids: Sequence[str], written: Sequence[str]) -> bool:
    shared = set(ids).intersection(written)
    return [each for each in ids if each in shared] != [each for each in written if each in shared]


def _compare_with_mill_sheets(table: InputTable, units: Mapping[int, list[str]]) -> bool:
    """The mill must not be handed another plan than the one that is scored. Returns whether one has been edited."""
    order, edited = [(str(number), slab_id) for number, unit in units.items() for slab_id in unit], False
    for sheet in table.grid.printed:
        same, unchanged = printed_order(sheet) == order, is_unchanged(sheet)
        edited |= not unchanged
        if not same and not unchanged:
            raise InputError(
                f'{sheet.name} has been edited, and holds another plan than the sheet "Plan". It is only a copy for '
                'printing: make the changes on "Plan" and delete the copy, which `hotroll check` with `out` draws anew.'
            )
        if not same:
            table.grid.warnings.append(
                f"{sheet.name} still shows the plan from before the edits, so do not hand it to the mill. "
                "`hotroll check` with `out` draws a new one."
            )
        elif not unchanged:
            table.grid.warnings.append(
                f"{sheet.name} has been edited, but is only a copy for printing. The slab table's values are scored."
            )
    return edited
