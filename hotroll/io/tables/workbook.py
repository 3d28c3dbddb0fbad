"""Sheets of xlsx and xls workbooks."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hotroll.io.tables.grid import Grid, RawCell, TooLargeError, check_size, quoted, rows_named, to_cell
from hotroll.io.tables.marks import Marks, Place
from hotroll.io.tables.xlsx import XlsxSource
from hotroll.io.text import MAX_BYTES
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE
from hotroll.model.wording import listed


class WorkbookReader:
    def __init__(self, data: bytes, name: str) -> None:
        self.name, self._data = name, data
        with self._reading():
            archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            self._sizes = {part.filename: part.file_size for part in archive.infolist()} if archive else {}
            # The sheets of an xlsx are unpacked one by one, so each is checked when it is read.
            shared = [part for part in self._sizes if not (part.startswith("xl/worksheets/") and part.endswith(".xml"))]
            self._check_unpacked(name, shared)
            self._xlsx = XlsxSource(archive) if archive and "xl/workbook.xml" in self._sizes else None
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
            marks = self._marks(sheet, name)
            cells = self._book.get_sheet_by_name(sheet)
            check_size(name, cells.height, cells.width)
            rows = [list(map(to_cell, row)) for row in cells.to_python(skip_empty_area=False)]
            marks.put_into(rows)
            merged = cells.merged_cell_ranges or ()
            for first, last in merged:
                _fill_merged(rows, first, last)
        grid = Grid.of(name, enumerate(rows, start=1))
        spans = {(left, right) for (_, left), (_, right) in merged}
        grid.merged_into = {column for left, right in spans for column in range(left + 1, right + 1)}
        grid.notes.append(name)
        filled = set(grid.numbers)
        for kind, marked in (("hidden or filtered rows", marks.hidden), ("struck-out cells", marks.struck)):
            if numbers := [row + 1 for row in marked if row + 1 in filled]:
                grid.warnings.append(
                    f"{name} has {kind} ({rows_named(numbers)}), which are read too. Delete any not to be used."
                )
        if marks.incomplete:
            grid.warnings.append(f"{name}: any cell with an error such as #N/A is read as blank. Save it anew as xlsx.")
        return grid

    def _marks(self, sheet: str, name: str) -> Marks:
        if self._xlsx:
            self._check_unpacked(name, [self._xlsx.part_of(sheet)])
            return self._xlsx.marks(sheet, name)
        if self._sizes:  # xlsb or ods
            return Marks(incomplete=True)
        from hotroll.io.tables.xls import XlsSource

        return XlsSource(self._data).marks(self._book.sheet_names.index(sheet))

    def _check_unpacked(self, name: str, parts: Iterable[str]) -> None:
        if any(self._sizes[part] > MAX_BYTES for part in parts):
            raise TooLargeError(
                f"{name} unpacks to more than the limit of {MAX_BYTES >> 20} MB. "
                f"Save the table alone, with at most {MAX_SIZE:,} rows."
            )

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


def _fill_merged(rows: list[list[RawCell]], first: Place, last: Place) -> None:
    """A merged cell, such as a unit's number, holds for each of its rows and columns. Empty rows stay empty."""
    (top, left), (bottom, right) = first, last
    for row in rows[top : bottom + 1]:
        if left < len(row) and row.count("") < len(row):
            row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
