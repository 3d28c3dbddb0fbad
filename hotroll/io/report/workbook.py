"""plan.xlsx: a summary and the plan, formatted to print."""

import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import pyarrow as pa
import xlsxwriter

from hotroll.io.report import readout
from hotroll.io.report.readout import Cell, Listing
from hotroll.io.report.sheet_rows import SheetRows, with_rows
from hotroll.io.run.plan_tables import KINDS, carried_columns
from hotroll.io.run.results import Run
from hotroll.model.problem import Pool
from hotroll.model.wording import shown

Columns = Sequence[Sequence[Cell]]

_A4 = 9
_SUMMARY_WIDTH = 12
_LINE_HEIGHT, _MAX_HEIGHT = 15, 400
_MAX_WIDTH = 70
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 120, 165  # characters across a page at three quarters of full size
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,5})(\.[0-9]{1,15})?")  # longer ones are codes, such as order numbers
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
    **{f"decimals_{count}": {"num_format": f"#,##{0:.{count}f}"} for count in range(4)},
    "warm_up": {"bg_color": "#FFF2CC"},
    "priced": {"bg_color": "#EADCF4", "italic": True},
    "hard": {"bg_color": "#FBDAD7", "font_color": "#9C0006", "bold": True},  # bold shows on a monochrome printer too
    "good": {"bg_color": "#DDF0E0", "font_color": "#14612B", "bold": True},
}


def workbook(run: Run) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        _summary_sheet(_Sheet(book, "Summary", run), run)
        sheets = [_plan_sheet(_Sheet(book, "Plan", run), run)]
        if run.score.breaches:
            breaches = readout.breach_listing(run)
            sheet = _Sheet(book, "Breaches", run)
            sheets.append(_table_sheet(sheet, breaches.headers, _columns(breaches), breaches.marks))
        if yard := readout.yard_listing(run):
            sheet, table = _Sheet(book, "Yard", run), run.tables["yard"]  # under its own names, to be the next pool
            sheets.append(_table_sheet(sheet, table.column_names, _with_numbers(run, table), yard.marks))
    return with_rows(data.getvalue(), sheets)


class _Sheet:
    """A worksheet set up for printing, on which text is only ever written as text."""

    def __init__(self, book: xlsxwriter.Workbook, name: str, run: Run) -> None:
        self._book = book
        self._formats: dict[tuple[str, ...], Any] = {}
        self.page = page = book.add_worksheet(name)
        page.set_paper(_A4)
        page.fit_to_pages(1, 0)
        page.set_margins(left=0.5, right=0.5)
        page.hide_gridlines(2)
        title = re.sub(r"[\x00-\x1f]", " ", readout.title(run)[:70]).replace("&", "&&")  # & starts a header code
        page.set_header(f"&L{title}&R{'' if run.score.feasible else '&B'}{readout.headline(run)}")
        page.set_footer("&L&A&RPage &P of &N")

    def style(self, *names: str) -> Any:
        if names not in self._formats:
            merged = {key: value for name in names if name for key, value in _STYLES[name].items()}
            self._formats[names] = self._book.add_format({"valign": "vcenter", **merged})
        return self._formats[names]

    def put(self, row: int, column: int, value: Cell, *styles: str) -> None:
        if value is None or value == "":
            self.page.write_blank(row, column, None, self.style(*styles))
        elif not isinstance(value, str):
            self.page.write_number(row, column, value, self.style(*styles))
        elif value.startswith("<r>") and value.endswith("</r>"):  # xlsxwriter would paste this in as raw XML
            self.page.write_rich_string(row, column, "<", "r", value[2:], self.style(*styles))
        else:
            self.page.write_string(row, column, value, self.style(*styles))

    def put_across(self, row: int, columns: range, text: str, *styles: str) -> None:
        """Wrapped text over several of the summary's columns."""
        self.page.merge_range(row, columns[0], row, columns[-1], "", self.style("wrap", *styles))
        self.put(row, columns[0], text, "wrap", *styles)
        self.fit_row(row, _width(text) / (_SUMMARY_WIDTH * len(columns)))

    def fit_row(self, row: int, lines: float) -> None:
        self.page.set_row(row, _height(lines))

    def put_headers(self, row: int, headers: Sequence[str], kinds: Sequence[tuple[str, ...]], style: str = "") -> None:
        for column, header in enumerate(headers):
            self.put(row, column, header, "header", kinds[column][0], style)

    def put_listing(self, top: int, listing: Listing) -> int:
        """Returns the first row below it."""
        columns = _columns(listing)
        kinds = [_column_styles(set(column)) for column in columns]
        self.put_headers(top, listing.headers, kinds)
        for row, height in enumerate(_heights(columns, kinds), start=top + 1):
            self.page.set_row(row, height)
        for row, cells in enumerate(listing.rows):
            mark = listing.marks.get(row, "")
            for column, cell in enumerate(cells):
                self.put(top + 1 + row, column, cell, "row", *kinds[column], mark)
        return top + 1 + len(listing.rows)


def _summary_sheet(sheet: _Sheet, run: Run) -> None:
    units = readout.unit_listing(run)
    columns = range(max(8, len(units.headers)))
    sheet.page.set_column(0, 0, 25)
    sheet.page.set_column(1, columns[-1], _SUMMARY_WIDTH)
    sheet.put(0, 0, readout.title(run), "title")
    sheet.put_across(1, columns, readout.headline(run), "good" if run.score.feasible else "hard")
    row = 3
    for figure in readout.figures(run):
        sheet.put(row, 0, figure.label)
        sheet.put(row, 1, figure.value, "bold", *_number_styles([figure.value]))
        sheet.put_across(row, columns[2:], figure.note, "note", "text")
        row += 1
    if advice := readout.advice_listing(run):
        row = _put_texts(sheet, row, columns, advice)
    baseline = readout.baseline_run(run)
    for listing in [*([readout.comparison(run, baseline)] if baseline else []), units]:
        sheet.put(row + 1, 0, listing.title, "heading")
        sheet.fit_row(row + 2, 1)
        row = sheet.put_listing(row + 2, listing)
        if listing.note:
            sheet.put_across(row, columns, listing.note, "note")
            row += 1
    _put_texts(sheet, row, columns, readout.provenance_listing(run))


def _put_texts(sheet: _Sheet, row: int, columns: range, listing: Listing) -> int:
    """Rows of a name and a long text. Returns the first row below them."""
    sheet.put(row + 1, 0, listing.title, "heading")
    for line, (name, text) in enumerate(listing.rows, start=row + 2):
        sheet.put(line, 0, name)
        sheet.put_across(line, columns[1:], str(text))
    return row + 2 + len(listing.rows)


def _table_sheet(sheet: _Sheet, headers: Sequence[str], columns: Columns, marks: Mapping[int, str]) -> SheetRows:
    """One table from the first row, under the names of plan.csv, so that it can be read back."""
    distinct = [set(column) for column in columns]
    kinds = [_column_styles(cells) for cells in distinct]
    narrow = [min(_MAX_WIDTH, 3 + _column_width(cells)) for cells in distinct]
    widths = [max(width, 3 + _width(header)) for width, header in zip(narrow, headers, strict=True)]
    upright = sum(widths) > _LANDSCAPE_WIDTH and sum(narrow) < 0.8 * sum(widths)
    if upright:  # else long names above short numbers would shrink the print until it cannot be read
        sheet.page.set_row(0, min(170, 12 + 7.5 * max(map(_width, headers))))
        widths = narrow
    sheet.put_headers(0, headers, kinds, "upright" if upright else "")
    for column, width in enumerate(widths):
        sheet.page.set_column(column, column, width)
    if sum(widths) > _PORTRAIT_WIDTH:
        sheet.page.set_landscape()
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)
    samples = sorted({"", *marks.values()})
    for row, mark in enumerate(samples, start=1):
        for column, kind in enumerate(kinds):
            sheet.put(row, column, None, "row", *kind, mark)
    return SheetRows(sheet.page.index, columns, marks, samples, _heights(columns, kinds))


def _plan_sheet(sheet: _Sheet, run: Run) -> SheetRows:
    plan = run.tables["plan"]
    plan = plan.drop_columns([name for kind in KINDS if (name := f"penalty_{kind}") in plan.column_names])
    marks = {}
    if isinstance(pool := run.instance, Pool):
        sections = [section.replace("_", "-") for section in plan["section"].to_pylist()]
        plan = plan.set_column(plan.column_names.index("section"), "section", [pa.array(sections, pa.string())])
        for row, (section, rules) in enumerate(zip(sections, plan["breaches"].to_pylist(), strict=True)):
            if rules:
                marks[row] = "priced" if pool.rules.soft.keys() >= set(rules.split()) else "hard"
            elif section == "warm-up":
                marks[row] = "warm_up"
        steps = enumerate(pairwise(plan["unit"].to_pylist()), start=2)
        sheet.page.set_h_pagebreaks([row for row, (a, b) in steps if a != b])  # so that a unit can be handed out
    return _table_sheet(sheet, plan.column_names, _with_numbers(run, plan), marks)


def _with_numbers(run: Run, table: pa.Table) -> Columns:
    """Carried columns are text; those that hold only plain numbers become numbers, so that they can be summed."""
    carried = set()
    if isinstance(pool := run.instance, Pool):
        labels = {transition.column for transition in pool.rules.transition}  # to a rule, "1.0" is not "1"
        carried = {name for column, name in carried_columns(pool).items() if column not in labels}
    columns = []
    for name in table.column_names:
        cells = table[name].to_pylist()
        if name in carried and all(_PLAIN_NUMBER.fullmatch(text) for text in set(cells) if text):
            cells = [float(text) if text else text for text in cells]
        columns.append(cells)
    return columns


def _columns(listing: Listing) -> Columns:
    return [[row[column] for row in listing.rows] for column in range(len(listing.headers))]


def _column_styles(distinct: set[Cell]) -> tuple[str, ...]:
    cells = distinct - {None, ""}
    if cells and not any(isinstance(cell, str) for cell in cells):
        return _number_styles(cells)
    return ("text", "wrap") if any(len(str(cell)) > _MAX_WIDTH - 3 for cell in cells) else ("text",)


def _heights(columns: Columns, kinds: Sequence[tuple[str, ...]]) -> list[float]:
    """Of each row; none where no column wraps."""
    wrapped = [column for column, styles in zip(columns, kinds, strict=True) if "wrap" in styles]
    return [_height(max(_width(str(cell)) for cell in row) / _MAX_WIDTH) for row in zip(*wrapped, strict=True)]


def _height(lines: float) -> float:
    """Not every spreadsheet makes room for wrapped text by itself. Words wrap early, hence the allowance."""
    return min(_MAX_HEIGHT, _LINE_HEIGHT * (1 + int(1.2 * lines)) + 2)


def _number_styles(numbers: Collection[Any]) -> tuple[str, ...]:
    return "number", f"decimals_{_decimals(numbers)}"


def _decimals(numbers: Iterable[Any]) -> int:
    """One count for a column, so that its decimal points line up."""
    fractions = {number for number in numbers if number is not None and number % 1}
    return max((len(shown(number).partition(".")[2]) for number in fractions), default=0)


def _column_width(distinct: set[Cell]) -> int:
    """Of its widest cell, as that will be shown."""
    numbers = [cell for cell in distinct if isinstance(cell, int | float)]
    decimals = _decimals(numbers)
    extremes = [f"{end(numbers, default=0):,.{decimals}f}" for end in (min, max)]
    return max(map(_width, [*extremes, *(cell for cell in distinct if isinstance(cell, str))]))


def _width(text: str) -> int:
    """In characters, a Chinese one counting for two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
