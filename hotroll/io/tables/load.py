"""From a path or a frame to a table. A file's format is told by its content, not by its name."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from hotroll.io.tables.delimited import read_delimited
from hotroll.io.tables.grid import Grid, quoted
from hotroll.io.tables.table import InputTable, fields_in, find_header, is_own, to_table
from hotroll.io.text import read_bytes
from hotroll.model.errors import InputError
from hotroll.model.wording import listed

if TYPE_CHECKING:
    from hotroll.io.tables.workbook import WorkbookReader

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ARROW = (b"PAR1", b"ARROW1", b"\xff\xff\xff\xff")
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")


def load_table(
    source: object, mapping: Mapping[str, str], wanted: tuple[str, ...], sheet: str | int | None, encoding: str | None
) -> InputTable:
    """`wanted` are the fields by which the right sheet of a workbook is known."""
    table = to_table(_grid(source, mapping, wanted, sheet, encoding), mapping)
    if table.grid.code_page:
        _report_code_page(table, mapping)
    return table


def _grid(
    source: object, mapping: Mapping[str, str], wanted: tuple[str, ...], sheet: str | int | None, encoding: str | None
) -> Grid:
    if not isinstance(source, str | os.PathLike):
        from hotroll.io.tables.arrow import read_frame

        return read_frame(source)
    name, data = os.fspath(source), read_bytes(source)
    if data.startswith(_WORKBOOK):
        from hotroll.io.tables.workbook import WorkbookReader

        book = WorkbookReader(data, name)
        return _only_sheet(book, mapping, wanted) if sheet is None else book.grid(book.find(sheet))
    if data.startswith(_ARROW):
        from hotroll.io.tables.arrow import read_arrow_file

        return read_arrow_file(data, name)
    if data.startswith(_PACKED):
        raise InputError(f"{name} is compressed. Unpack it first.")
    return read_delimited(data, name, encoding, lambda row: len(fields_in(row, mapping)))


def _only_sheet(book: "WorkbookReader", mapping: Mapping[str, str], wanted: tuple[str, ...]) -> Grid:
    grids = {sheet: grid for sheet in book.visible if (grid := book.grid(sheet)).rows}
    if not grids:
        raise InputError(f"{book.name} is empty. It needs a header row, then a row for each slab.")
    headers = {sheet: grid.rows[find_header(grid, mapping)] for sheet, grid in grids.items()}
    found = {sheet: len(fields_in(header, mapping).intersection(wanted)) for sheet, header in headers.items()}
    own = [sheet for sheet, header in headers.items() if is_own(header)]
    fitting = own or [sheet for sheet in grids if found[sheet] == max(found.values())]
    if len(fitting) > 1:
        sheets = listed([quoted(sheet) for sheet in fitting], 30)
        raise InputError(f"{book.name}: the table could be on any of the sheets {sheets}. Choose one with `sheet`.")
    grid = grids[fitting[0]]
    if not own and (near := [quoted(sheet) for sheet in grids if sheet not in fitting and found[sheet] >= 3]):
        grid.warnings.append(f"{grid.name} is read, and not {listed(near)}. Choose another with `sheet`.")
    return grid


def _report_code_page(table: InputTable, mapping: Mapping[str, str]) -> None:
    """A known header in other than ASCII proves the code page; otherwise the user must judge a sample."""
    headers = [column.header for column in table.columns if not column.header.isascii()]
    if any(fields_in([header], mapping) and "°" not in header for header in headers):
        return
    cells = (text for column in table.columns for text in column.texts() if not text.isascii())
    if sample := next(cells, headers[0] if headers else None):
        table.warn(
            f"it is not UTF-8 and is read as {table.grid.code_page}, which gives {quoted(sample)}. "
            "If that is wrong, name the encoding, as in `encoding` cp1250."
        )
