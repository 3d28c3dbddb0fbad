"""Puts the rows of long sheets into a workbook that xlsxwriter has made.

xlsxwriter takes some ten calls of Python for each cell, and a plan may have two million. So it writes all else, styles
and headers included, and the rows are written here, from a pattern for each style of row.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from html import escape
from itertools import islice

from xlsxwriter.utility import xl_rowcol_to_cell

from hotroll.io.report.readout import Cell
from hotroll.io.run import seal
from hotroll.io.run.results import Run

_TEXTS = "xl/sharedStrings.xml"
_MAX_TEXT = 32_767  # Excel's limit for a cell, in UTF-16 units
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")  # or what looks like such an escape
_ROWS_AT_ONCE = 2_000
_DAY_ZERO, _FIRST_DAY = datetime(1899, 12, 30), datetime(1900, 3, 1)  # spreadsheets disagree on earlier ones


@dataclass(frozen=True)
class SheetRows:
    """What goes below a sheet's header row."""

    sheet: int  # from 0
    columns: Sequence[Sequence[Cell]]
    marks: Mapping[int, str]  # by row, from 0; other rows have the mark ""
    samples: Sequence[str]  # the marks of the blank rows that stand there now, to show their styles
    heights: Sequence[float]  # of each row, or empty


def with_rows(book: bytes, sheets: Sequence[SheetRows], run: Run) -> bytes:
    """`book` with these rows in place of their samples, and sealed."""
    by_part = {f"xl/worksheets/sheet{rows.sheet + 1}.xml": rows for rows in sheets}
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        texts = _SharedTexts(source.read(_TEXTS).decode())
        for name in sorted(
            source.namelist(), key=lambda name: (name == seal.PART, name == _TEXTS)
        ):  # once all is known
            if name == seal.PART:
                target.writestr(name, source.read(name).decode().replace(seal.BLANK, seal.seal(target, run)))
                continue
            with target.open(name, "w") as part:
                if name in by_part:
                    for piece in _sheet(source.read(name).decode(), by_part[name], texts):
                        part.write(piece.encode())
                else:
                    part.write(texts.xml().encode(errors="replace") if name == _TEXTS else source.read(name))
    return data.getvalue()


class _SharedTexts:
    """A workbook keeps each text once, and its cells hold the text's number. Such a cell is never a formula."""

    def __init__(self, xml: str) -> None:
        self._start = re.sub(r' (count|uniqueCount)="\d+"', "", xml[: xml.rindex("</sst>")], count=2)
        self._first = xml.count("<si>")
        self._numbers: dict[str, int] = {}

    def number(self, text: str) -> int:
        return self._numbers.setdefault(text, self._first + len(self._numbers))

    def xml(self) -> str:
        added = "".join(f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in self._numbers)
        return f"{self._start}{added}</sst>"


def _escaped(text: str) -> str:
    if len(text) > _MAX_TEXT // 2:
        text = text.encode("utf-16-le", errors="replace")[: 2 * _MAX_TEXT].decode("utf-16-le", errors="ignore")
    return escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)


def _sheet(xml: str, rows: SheetRows, texts: _SharedTexts) -> Iterator[str]:
    top, *samples, end = xml.split("</row>")
    corner = xl_rowcol_to_cell(len(rows.columns[0]), len(rows.columns) - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', top, count=1) + "</row>"
    lines = _rows(rows, dict(zip(rows.samples, map(_pattern, samples), strict=True)), texts)
    while piece := "".join(islice(lines, _ROWS_AT_ONCE)):
        yield piece
    yield end


def _rows(rows: SheetRows, patterns: Mapping[str, str], texts: _SharedTexts) -> Iterator[str]:
    endings = [_cell_endings(column, texts) for column in rows.columns]
    for row, cells in enumerate(zip(*endings, strict=True)):
        height = f' ht="{rows.heights[row]}" customHeight="1"' if rows.heights else ""
        yield patterns[rows.marks.get(row, "")].format(str(row + 2), height, *cells)


def _pattern(sample: str) -> str:
    """With places for the row's number, its height and each cell's ending."""
    styles = re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', sample)
    cells = (f'<c r="{letter}{{0}}" s="{style}"{{{place}}}' for place, (letter, style) in enumerate(styles, start=2))
    return f'<row r="{{0}}"{{1}}>{"".join(cells)}</row>'


def _cell_endings(column: Sequence[Cell], texts: _SharedTexts) -> Iterator[str]:
    def ending(cell: Cell) -> str:
        if cell is None or cell == "":
            return "/>"
        if isinstance(cell, datetime):
            cell = (cell - _DAY_ZERO) / timedelta(days=1) if cell >= _FIRST_DAY else cell.isoformat(" ")
        if isinstance(cell, str):
            return f' t="s"><v>{texts.number(cell)}</v></c>'
        return f"><v>{cell:.16G}</v></c>" if math.isfinite(cell) else ' t="e"><v>#NUM!</v></c>'

    endings = {cell: ending(cell) for cell in dict.fromkeys(column)}
    return map(endings.__getitem__, column)
