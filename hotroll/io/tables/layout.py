"""From a grid to a table: its header, its slabs' rows, and those as columns."""

from collections.abc import Mapping
from itertools import zip_longest

from hotroll.io.tables.grid import (
    MAX_CELLS,
    Grid,
    RawCell,
    check_size,
    column_letter,
    quoted,
    rows_named,
    too_many_cells,
    too_many_rows,
)
from hotroll.io.tables.header_rows import headed_columns, header_rows, is_own
from hotroll.io.tables.rows import RowSorter
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.unit_labels import use_headings
from hotroll.io.text import unguard
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE


def to_table(grid: Grid, mapping: Mapping[str, str]) -> InputTable:
    if not grid.rows:
        raise InputError(f"{grid.name} is empty. It needs a header row, then a row for each slab.")
    span = header_rows(grid, mapping)
    table = InputTable(grid, own=is_own(grid.rows[span.start]))
    if span.start:
        table.note(f"The header is in row {grid.numbers[span.start]}; the rows above it are left out")
    check_size(grid.name, 0, len(grid.rows[span.start]) - grid.rows[span.start].count(""))
    table.columns = headed_columns(table, span)
    rows, headings = RowSorter(table, span, mapping).slab_rows()
    if len(rows) > MAX_SIZE:
        raise too_many_rows(grid.name)
    if grid.separator:
        _check_lengths(table, rows)
    # The slabs left in the yard are tomorrow's input, and only their file's name marks them as hotroll's.
    if grid.separator and (table.own or grid.name.endswith("left_in_yard.csv")):
        rows = [[unguard(str(cell)) for cell in row] for row in rows]
        for column in table.columns:
            column.header = unguard(column.header)
    if len(rows) * len(table.columns) > MAX_CELLS:
        raise too_many_cells(grid.name)
    table.columns = _filled(table, rows)
    check_size(grid.name, len(rows), len(table.columns))
    if headings:
        use_headings(table, table.likeliest("unit", mapping), headings)
    return table


def _filled(table: InputTable, rows: list[list[RawCell]]) -> list[Column]:
    kept: list[Column] = []
    for index, (_, *cells) in enumerate(zip_longest([""] * len(table.columns), *rows, fillvalue="")):
        column = table.columns[index] if index < len(table.columns) else Column("", column_letter(index), ())
        column.cells = cells
        is_empty = not column.header and cells.count("") == len(cells)
        if not is_empty and not (kept and index in table.grid.merged_into and _repeats(column, kept[-1])):
            kept.append(column)
    return kept


def _repeats(column: Column, before: Column) -> bool:
    """A printed report merges each of its cells across several columns."""
    same = all(cell in ("", other) for cell, other in zip(column.cells, before.cells, strict=True))
    return same and column.header in ("", before.header)


def _check_lengths(table: InputTable, rows: list[list[RawCell]]) -> None:
    """A separator too many or too few moves every later value to the wrong column."""
    named = max((index + 1 for index, column in enumerate(table.columns) if column.header), default=0)
    width, lengths = len(table.columns), set(map(len, rows))
    for index, row in enumerate(rows):
        if len(row) > width and any(row[width:]):
            separator = quoted(table.grid.separator or "")
            table.fault(index, f"{len(row)} cells under {width} headers (put quotes round a value with {separator})")
            del row[width:]
    uneven = [n for n, row in zip(table.numbers, rows, strict=True) if not named <= len(row) <= width]
    if uneven and (len(lengths) > 1 or min(lengths) < named):
        table.warn(f"not one cell for each header in {rows_named(uneven)}. Check that no value has slipped a column.")
