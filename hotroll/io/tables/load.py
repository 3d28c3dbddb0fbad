"""From a path or a frame to a table. A file's format is told by its content, not by its name."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from hotroll.io.tables.delimited import read_delimited
from hotroll.io.tables.grid import Grid, TooLargeError, quoted
from hotroll.io.tables.header_rows import header_rows, is_own
from hotroll.io.tables.headers import fields_in
from hotroll.io.tables.layout import to_table
from hotroll.io.tables.printed import is_mill_sheet
from hotroll.io.tables.table import InputTable
from hotroll.io.text import read_bytes
from hotroll.model.errors import InputError
from hotroll.model.wording import listed

if TYPE_CHECKING:
    from hotroll.io.tables.workbook import WorkbookReader

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ARROW = (b"PAR1", b"ARROW1", b"\xff\xff\xff\xff")
_ENOUGH_FIELDS = 3  # for a sheet to be worth a mention
_BESIDE_OWN_PLAN = ("Summary", "Breaches", "Yard", "Changes")
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")


def load_table(
    source: object, mapping: Mapping[str, str], wanted: tuple[str, ...], sheet: str | int | None, encoding: str | None
) -> InputTable:
    """`wanted` are the fields by which the right sheet of a workbook is known."""
    table = to_table(_grid(source, mapping, wanted, sheet, encoding), mapping)
    if table.grid.code_page:
        _report_code_page(table, mapping)
    return table


def sheet_names(path: str) -> list[str]:
    """The visible sheets of a workbook; none for any other file."""
    if not (data := read_bytes(path)).startswith(_WORKBOOK):
        return []
    from hotroll.io.tables.workbook import WorkbookReader

    return WorkbookReader(data, path).visible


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
    grids, too_large = _grids(book)
    printed = [grids.pop(sheet) for sheet in list(grids) if "Plan" in grids and is_mill_sheet(sheet, grids[sheet])]
    headers = {sheet: grid.rows[slice(*header_rows(grid, mapping))] for sheet, grid in grids.items()}
    found = {sheet: {name for row in rows for name in fields_in(row, mapping)} for sheet, rows in headers.items()}
    counts = {sheet: len(names.intersection(wanted)) for sheet, names in found.items()}
    if too_large and max(counts.values(), default=0) < min(_ENOUGH_FIELDS, len(wanted)):
        raise next(iter(too_large.values()))
    if not grids:
        raise InputError(f"{book.name} is empty. It needs a header row, then a row for each slab.")
    if own := [sheet for sheet in grids if is_own(headers[sheet][0])]:
        # Slabs on a sheet that hotroll did not write may well be newer than its plan.
        others = [sheet for sheet in grids if counts[sheet] >= _ENOUGH_FIELDS and sheet not in _BESIDE_OWN_PLAN]
        fitting = [sheet for sheet in grids if sheet in own or sheet in others]
    else:
        fitting = [sheet for sheet in grids if counts[sheet] == max(counts.values())]
    if len(fitting) > 1:
        sheets = listed([quoted(sheet) for sheet in fitting], 30)
        raise InputError(f"{book.name}: the table could be on any of the sheets {sheets}. Choose one with `sheet`.")
    grid = grids[fitting[0]]
    grid.printed = printed
    if not own and (near := [sheet for sheet in grids if sheet not in fitting and counts[sheet] >= _ENOUGH_FIELDS]):
        grid.warnings.append(
            f"{grid.name} is read, and not {listed(list(map(quoted, near)))}. Choose another with `sheet`."
        )
    if too_large:
        grid.warnings.append(f"{grid.name} is read; too large to look at: {listed(list(map(quoted, too_large)))}.")
    return grid


def _grids(book: "WorkbookReader") -> tuple[dict[str, Grid], dict[str, TooLargeError]]:
    """The visible sheets that hold anything: those that can be read, and those that are too large."""
    grids, too_large = {}, {}
    for sheet in book.visible:
        try:
            if (grid := book.grid(sheet)).rows:
                grids[sheet] = grid
        except TooLargeError as error:
            too_large[sheet] = error
    return grids, too_large


def _report_code_page(table: InputTable, mapping: Mapping[str, str]) -> None:
    """A known header in other than ASCII proves the code page; otherwise the user must judge a sample."""
    headers = [part for column in table.columns for part in column.parts if not part.isascii()]
    # Of "Größe width" or "宽度 Width", the ASCII half is known whatever the code page.
    if any(fields_in([re.sub("[A-Za-z]", "", header)], {}) or header in mapping.values() for header in headers):
        return
    cells = (text for column in table.columns for text in column.texts() if not text.isascii())
    if sample := next(cells, headers[0] if headers else None):
        table.warn(
            f"it is not UTF-8 and is read as {table.grid.code_page}, which gives {quoted(sample)}. "
            "If that is wrong, name the encoding, as in `encoding` cp1250."
        )
