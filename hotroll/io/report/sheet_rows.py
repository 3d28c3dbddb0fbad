"""Puts the rows of long sheets into a workbook that xlsxwriter has made.

xlsxwriter takes some ten calls of Python for each cell, and a plan may have two million. So it writes all else, styles
and headers included, and the rows are written here, from pieces that are made once for each value.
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
from operator import getitem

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
        # The texts and the seal go last, once all is known.
        for name in sorted(source.namelist(), key=lambda name: (name == seal.PART, name == _TEXTS)):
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
    lines = _rows(rows, {mark: _columns(sample, texts) for mark, sample in zip(rows.samples, samples, strict=True)})
    while piece := "".join(islice(lines, _ROWS_AT_ONCE)):
        yield piece
    yield end


def _rows(rows: SheetRows, styles: Mapping[str, list["_Cells"]]) -> Iterator[str]:
    for row, cells in enumerate(zip(*rows.columns, strict=True)):
        number, height = str(row + 2), f' ht="{rows.heights[row]}" customHeight="1"' if rows.heights else ""
        pieces = map(getitem, styles[rows.marks.get(row, "")], cells)
        yield f'<row r="{number}"{height}><c r="A{number}{number.join(pieces)}'


def _columns(sample: str, texts: _SharedTexts) -> list["_Cells"]:
    letters, styles = zip(*re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', sample), strict=True)
    following = [*(f'<c r="{letter}' for letter in letters[1:]), "</row>"]
    return [_Cells(style, onward, texts) for style, onward in zip(styles, following, strict=True)]


class _Cells(dict[Cell, str]):
    """By value, the XML of one column in one style: from its row's number to that in the next cell's name."""

    def __init__(self, style: str, following: str, texts: _SharedTexts) -> None:
        self._style, self._following, self._texts = style, following, texts

    def __missing__(self, cell: Cell) -> str:
        piece = self[cell] = f'" s="{self._style}"{self._ending(cell)}{self._following}'
        return piece

    def _ending(self, cell: Cell) -> str:
        if cell is None or cell == "":
            return "/>"
        if isinstance(cell, datetime):
            cell = (cell - _DAY_ZERO) / timedelta(days=1) if cell >= _FIRST_DAY else cell.isoformat(" ")
        if isinstance(cell, str):
            return f' t="s"><v>{self._texts.number(cell)}</v></c>'
        return f"><v>{cell:.16G}</v></c>" if math.isfinite(cell) else ' t="e"><v>#NUM!</v></c>'
