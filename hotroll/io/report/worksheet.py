"""A worksheet that prints legibly on A4, and the styles and sizes of its cells."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import accumulate, takewhile
from typing import Any

import xlsxwriter

from hotroll.io.report.readout import Cell, Listing
from hotroll.io.report.sheet_rows import SheetRows
from hotroll.io.report.words import say
from hotroll.model.wording import shown

Columns = Sequence[Sequence[Cell]]
Kind = tuple[str, ...]  # a column's styles

# Unlike Calibri, Arial or a font of its sizes is on every system, so a page holds the same everywhere.
FONT = {"font_name": "Arial", "font_size": 10}
MAX_WIDTH = 54
PORTRAIT, LANDSCAPE = 112, 163  # digits across a page at 8.5 points

_A4, _MARGIN, _LEAST_SCALE = 9, 0.4, 85
_PADDING = 0.72  # that a spreadsheet adds to each column's width
_SPARE = 2.5  # digits by which a column is wider than its text
_LINE_HEIGHT, _MAX_HEIGHT = 13, 400
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "font_size": 12},
    "bold": {"bold": True},
    "note": {"italic": True, "font_color": "#555555"},
    "header": {"bold": True, "bg_color": "#DCE6F1", "bottom": 1, "text_wrap": True},
    "upright": {"rotation": 90, "align": "center", "valign": "bottom", "indent": 0},
    "row": {"bottom": 1, "bottom_color": "#D0D0D0"},
    "wrap": {"text_wrap": True},
    "text": {"num_format": "@", "align": "left", "indent": 1},
    "number": {"align": "right"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "unlocked": {"locked": False},
    **{f"decimals_{count}": {"num_format": f"#,##{0:.{count}f}"} for count in range(4)},
    "warm_up": {"bg_color": "#FFF2CC"},
    "priced": {"bg_color": "#EADCF4", "italic": True},
    "hard": {"bg_color": "#FBDAD7", "font_color": "#9C0006", "bold": True},  # bold shows on a monochrome printer too
    "good": {"bg_color": "#DDF0E0", "font_color": "#14612B", "bold": True},
    "rolled": {"bg_color": "#EDEDED", "font_color": "#666666"},
    # A line of text runs on over the empty cells beside it.
    "line": {"align": "left", "indent": 0, "text_wrap": False},
    "banner": {"align": "left", "indent": 0, "text_wrap": False, "bold": True, "bg_color": "#E4E4E4", "top": 1},
}


class Worksheet:
    """Text is only ever written as text. `title` and `verdict` stand at the top of every printed page."""

    def __init__(self, book: xlsxwriter.Workbook, name: str, title: str, verdict: str, language: str = "en") -> None:
        self._book, self._language = book, language
        self._formats: dict[Kind, Any] = {}
        self.page = page = book.add_worksheet(name)
        page.set_paper(_A4)
        page.set_margins(left=_MARGIN, right=_MARGIN, top=0.65, bottom=0.6)
        page.hide_gridlines(2)
        title = re.sub(r"[\x00-\x1f]", " ", title[:70]).replace("&", "&&")  # & starts a header code
        page.set_header(f"&L{title}&R&B{verdict}")
        self.set_footer("")

    def set_footer(self, text: str) -> None:
        self.page.set_footer(f"&L&A&C{text}&R{say(self._language, 'Page {} of {}', '&P', '&N')}")

    def set_widths(self, widths: Sequence[float], repeated: int) -> None:
        """Columns too wide for a page go on over further ones, after the first `repeated`, and do not shrink."""
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)
        self._turn(widths)
        if fitting(widths, LANDSCAPE) == len(widths):
            self.page.fit_to_pages(1, 0)
        else:
            self.page.set_print_scale(_LEAST_SCALE)
            self.page.repeat_columns(0, repeated - 1)

    def set_widths_and_crop(self, widths: Sequence[float], rows: int) -> None:
        """Only the columns that fit on one page are printed."""
        printed = fitting(widths, LANDSCAPE)
        self.set_widths(widths[:printed], 0)
        for column in range(printed, len(widths)):
            self.page.set_column(column, column, widths[column])
        if printed < len(widths):
            self.page.print_area(0, 0, rows, printed - 1)
            self.set_footer(f"The first {printed} of {len(widths)} columns")

    def _turn(self, widths: Sequence[float]) -> None:
        if fitting(widths, PORTRAIT) < len(widths):
            self.page.set_landscape()

    def style(self, *names: str) -> Any:
        if names not in self._formats:
            merged = {key: value for name in names if name for key, value in _STYLES[name].items()}
            self._formats[names] = self._book.add_format({"valign": "vcenter", **merged})
        return self._formats[names]

    def put(self, row: int, column: int, value: Cell, *styles: str) -> None:
        if value is None or value == "":
            self.page.write_blank(row, column, None, self.style(*styles))
        elif isinstance(value, datetime):
            self.page.write_datetime(row, column, value, self.style(*styles))
        elif not isinstance(value, str):
            self.page.write_number(row, column, value, self.style(*styles))
        elif value.startswith("<r>") and value.endswith("</r>"):  # xlsxwriter would paste this in as raw XML
            self.page.write_rich_string(row, column, "<", "r", value[2:], self.style(*styles))
        else:
            self.page.write_string(row, column, value, self.style(*styles))

    def put_headers(self, row: int, headers: Sequence[str], kinds: Sequence[Kind], style: str = "") -> None:
        for column, header in enumerate(headers):
            self.put(row, column, header, "header", kinds[column][0], style)

    def put_listing(self, top: int, listing: Listing, by_row: bool) -> int:
        """Returns the first row below it. With `by_row`, each row's numbers have their own count of decimals."""
        kinds = [column_kind(set(column)) for column in columns_of(listing)]
        self.put_headers(top, listing.headers, kinds)
        for row, cells in enumerate(listing.rows):
            for column, cell in enumerate(cells):
                kind = number_kind(cells[1:]) if by_row and column else kinds[column]
                self.put(top + 1 + row, column, cell, "row", *kind, listing.marks.get(row, ""))
        return top + 1 + len(listing.rows)

    def rows_below_header(
        self, columns: Columns, kinds: Sequence[Kind], marks: Mapping[int, str], heights: Sequence[float]
    ) -> SheetRows:
        """The rows of a table from the first row, for `with_rows` to write."""
        self.page.freeze_panes(1, 0)
        self.page.repeat_rows(0)
        samples = sorted({"", *marks.values()})
        for row, mark in enumerate(samples, start=1):
            for column, kind in enumerate(kinds):
                self.put(row, column, None, "row", *kind, mark)
        return SheetRows(self.page.index, columns, marks, samples, heights)


def fitting(widths: Iterable[float], room: float) -> int:
    """How many of the first columns fit."""
    return len(list(takewhile(lambda used: used <= room, accumulate(width + _PADDING for width in widths))))


def room_beside(widths: Sequence[float], room: float) -> int:
    """The widest column that still fits."""
    return int(room - sum(widths) - _PADDING * (len(widths) + 1))


def columns_of(listing: Listing) -> Columns:
    return [[row[column] for row in listing.rows] for column in range(len(listing.headers))]


def column_kind(distinct: set[Cell], most: float = MAX_WIDTH) -> Kind:
    """Text that is wider than `most` wraps."""
    cells = distinct - {None, ""}
    if cells and all(isinstance(cell, datetime) for cell in cells):
        return "number", "time"
    if cells and not any(isinstance(cell, str) for cell in cells):
        return number_kind(cells)
    long = {cell for cell in cells if not isinstance(cell, str) or _SPARE + 2 * len(cell) > most}  # the rest fit
    return ("text", "wrap") if column_width(long) > most else ("text",)


def number_kind(numbers: Collection[Any]) -> Kind:
    return "number", f"decimals_{_decimals(numbers)}"


def column_width(distinct: set[Cell]) -> float:
    """For its widest cell, as that will be shown, in bold if need be."""
    numbers = [cell for cell in distinct if isinstance(cell, int | float)]
    decimals = _decimals(numbers)
    extremes = [f"{end(numbers, default=0):,.{decimals}f}" for end in (min, max)]
    texts = [shown(cell) for cell in distinct if isinstance(cell, str | datetime)]
    return _SPARE + max(map(text_width, [*extremes, *texts]))


def row_heights(columns: Columns, kinds: Sequence[Kind], widths: Sequence[float]) -> list[float]:
    """Of each row; none where no column wraps."""
    lines = [
        [text_width(shown(cell)) / (width - _SPARE) for cell in column]
        for column, kind, width in zip(columns, kinds, widths, strict=True)
        if "wrap" in kind
    ]
    return [height(max(row)) for row in zip(*lines, strict=True)]


def height(lines: float) -> float:
    """Not every spreadsheet makes room for wrapped text by itself. Words wrap early, hence the allowance."""
    return min(_MAX_HEIGHT, _LINE_HEIGHT * (1 + int(1.1 * lines)) + 2)


def text_width(text: str) -> float:
    """In digits. A capital is wider, and a Chinese character counts for two."""
    wide = 0 if text.isascii() else sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide + (0 if text.islower() else 0.35 * sum(map(str.isupper, text)))


def _decimals(numbers: Iterable[Any]) -> int:
    """One count for a column, so that its decimal points line up."""
    fractions = {number for number in numbers if number is not None and number % 1}
    return min(3, max((len(shown(number).partition(".")[2]) for number in fractions), default=0))
