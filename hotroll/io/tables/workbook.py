"""Sheets of xlsx and xls workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hotroll.io.tables.grid import MAX_ROWS, Grid, RawCell, check_size, quoted, to_cell
from hotroll.io.text import MAX_BYTES
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE
from hotroll.model.wording import listed

_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^<>]*(?<!/)>')
_REFERENCE = re.compile(rb' r="([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(rb' t="e"[^<>]*>')
_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


class WorkbookReader:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            if self._archive and max(part.file_size for part in self._archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"{name} unpacks to more than the limit of {MAX_BYTES >> 20} MB. "
                    f"Save the table alone, with at most {MAX_SIZE:,} rows."
                )
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or self.sheets

    def find(self, sheet: str | int) -> str:
        """The sheet of this name, or else of this number, counted from 1."""
        wanted = str(sheet).strip().casefold()
        by_number = {str(number): name for number, name in enumerate(self.sheets, start=1)}
        found = (by_number | {name.strip().casefold(): name for name in self.sheets}).get(wanted)
        if found is None:
            sheets = listed([quoted(name) for name in self.sheets], 30)
            raise InputError(f"{self.name} has no sheet {quoted(sheet)}. Give `sheet` one of: {sheets}.")
        return found

    def grid(self, sheet: str) -> Grid:
        name = f"{self.name}, sheet {quoted(sheet)}"
        with self._reading():
            xml = self._xml(sheet)
            _check_extent(xml, name)
            cells = self._book.get_sheet_by_name(sheet)
            check_size(name, cells.height, cells.width)
            rows = [list(map(to_cell, row)) for row in cells.to_python(skip_empty_area=False)]
            _mark_failed_formulas(xml, rows)
            for (top, column), (bottom, _) in cells.merged_cell_ranges or ():
                _fill_down(rows[top : bottom + 1], column)
        grid = Grid.of(name, enumerate(rows, start=1))
        grid.notes.append(name)
        if b' hidden="' in xml and re.search(rb'row [^<>]*hidden="(?:1|true)"', xml):
            grid.warnings.append(f"{name} has hidden or filtered rows, which are read too. Delete any not to be used.")
        return grid

    def _xml(self, sheet: str) -> bytes:
        """An xlsx sheet's source, for what calamine does not tell; empty for other formats."""
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        entries = ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        entry = next(each for each in entries if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise InputError(
                f"{self.name} cannot be read as a workbook ({error}). If it is damaged, zipped or has a password, "
                "open it and save a plain xlsx or CSV copy."
            ) from None


def _place(xml: bytes, before: int) -> tuple[int, int] | None:
    """The row and column, from 0, of the cell that is open at this offset."""
    found = _REFERENCE.match(xml, max(xml.rfind(b' r="', 0, before), 0))
    return (int(found[2]) - 1, _column_index(found[1])) if found else None


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _check_extent(xml: bytes, name: str) -> None:
    """calamine allocates the whole rectangle, so one far cell could exhaust memory."""
    last = _place(xml, max(xml.rfind(b"</c>"), xml.rfind(b":c>"), 0))
    rows = last[0] + 1 if last else 0
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} reaches row {rows:,}, past the limit of {MAX_SIZE:,} slabs. "
            "Split it into smaller pools, delete stray cells below the table, or choose another `sheet`."
        )
    check_size(name, rows, max(map(_column_index, set(_WIDE_CELL.findall(xml))), default=0) + 1)


def _mark_failed_formulas(xml: bytes, rows: list[list[RawCell]]) -> None:
    """calamine gives these as blanks, and a blank would lift a slab's window."""
    for pattern, mark in ((_UNCOMPUTED, "#UNCALCULATED"), (_ERROR_CELL, "#ERROR")):
        for found in pattern.finditer(xml):
            place = _place(xml, found.end())
            empty_text = b't="str"' in xml[xml.rfind(b"<c ", 0, found.end()) : found.end()]
            if place and not empty_text and place[0] < len(rows) and place[1] < len(rows[place[0]]):
                rows[place[0]][place[1]] = rows[place[0]][place[1]] or mark


def _fill_down(rows: list[list[RawCell]], column: int) -> None:
    """A cell merged down a column, such as a unit's number, holds for each of its rows."""
    for row in rows[1:]:
        if column < len(row) and row.count("") < len(row):
            row[column] = rows[0][column]
