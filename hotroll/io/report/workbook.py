"""plan.xlsx: a summary, the plan to edit, and a sheet to hand to the mill."""

import io
from collections.abc import Mapping, Sequence
from itertools import pairwise

import pyarrow as pa
import xlsxwriter

from hotroll.io.report import readout, slab_rows
from hotroll.io.report import worksheet as cells
from hotroll.io.report.changes import change_figures, change_listing
from hotroll.io.report.mill_sheet import mill_sheet
from hotroll.io.report.readout import Listing
from hotroll.io.report.rule_list import rule_listing
from hotroll.io.report.sheet_rows import SheetRows, with_rows
from hotroll.io.report.worksheet import Columns, Worksheet
from hotroll.io.run import seal
from hotroll.io.run.printing import printing_of
from hotroll.io.run.results import Run
from hotroll.model.check.step import KINDS
from hotroll.model.problem import Pool

MOST_PRINTED = 20_000  # slabs on a mill's sheet that nobody asked for: some 400 pages, and seconds to write
_NAME_WIDTH, _FIGURE_WIDTH = 25, 9.5


def workbook(run: Run, language: str | None = None) -> bytes:
    """`language` is that of the mill's sheet, in place of the run's own."""
    data = io.BytesIO()
    options = {"in_memory": True, "nan_inf_to_errors": True, "default_format_properties": cells.FONT}
    with xlsxwriter.Workbook(data, options) as book:
        book.set_custom_property(seal.PROPERTY, seal.BLANK)

        def sheet(name: str) -> Worksheet:
            return Worksheet(book, name, readout.title(run), readout.headline(run))

        _Summary(sheet("Summary"), run).write()
        sheets = [_plan_sheet(sheet("Plan"), run)]
        if run.score.breaches:
            sheets.append(_listing_sheet(sheet("Breaches"), readout.breach_listing(run)))
        if yard := readout.yard_listing(run):
            table = run.tables["yard"]  # under its own names, to be the next pool
            sheets.append(_table_sheet(sheet("Yard"), table.column_names, _columns(run, table), yard.marks))
        if (changes := change_listing(run)) and changes.rows:
            sheets.append(_listing_sheet(sheet("Changes"), changes))
        if isinstance(run.instance, Pool) and run.plan.units:
            printing = printing_of(run.summary)
            if printing.columns or run.tables["plan"].num_rows <= MOST_PRINTED:
                sheets.append(mill_sheet(book, run, printing._replace(language=language or printing.language)))
    return with_rows(data.getvalue(), sheets, run)


class _Summary:
    """Written from the top down, in the columns of its table of units."""

    def __init__(self, sheet: Worksheet, run: Run) -> None:
        self.sheet, self.run, self.row = sheet, run, 3
        self.units = readout.unit_listing(run)
        widths = [max(_FIGURE_WIDTH, cells.column_width(set(column))) for column in cells.columns_of(self.units)]
        widths = [_NAME_WIDTH, 13, 13, *widths[3:], *[_FIGURE_WIDTH] * (8 - len(widths))]
        sheet.set_widths(widths, repeated=1)
        self.widths = widths[: cells.fitting(widths, cells.LANDSCAPE)]

    def write(self) -> None:
        sheet, run = self.sheet, self.run
        sheet.put(0, 0, readout.title(run), "title")
        self._across(1, 0, readout.headline(run), "good" if run.score.feasible else "hard")
        for figure in (*readout.figures(run), *change_figures(run)):
            sheet.put(self.row, 0, figure.label)
            sheet.put(self.row, 1, figure.value, "bold", *cells.number_kind([figure.value]))
            self._across(self.row, 2, figure.note, "note", "text")
            self.row += 1
        self._texts(readout.advice_listing(run))
        if baseline := readout.baseline_run(run):
            self._table(readout.comparison(run, baseline), by_row=True)
        self._table(self.units)
        if rules := rule_listing(run):
            rows = [(name, f"{says}: {price}; breaches: {count:,}") for name, says, price, count, _ in rules.rows]
            self._texts(Listing(rules.title, (), rows))
        self._texts(readout.provenance_listing(run))

    def _table(self, listing: Listing, by_row: bool = False) -> None:
        self.sheet.put(self.row + 1, 0, listing.title, "heading")
        self.sheet.page.set_row(self.row + 2, cells.height(1))
        self.row = self.sheet.put_listing(self.row + 2, listing, by_row)
        if listing.note:
            self._across(self.row, 0, listing.note, "note")
            self.row += 1

    def _texts(self, listing: Listing | None) -> None:
        """Rows of a name and a long text."""
        if listing is None:
            return
        self.sheet.put(self.row + 1, 0, listing.title, "heading")
        self.row += 2
        for name, text in listing.rows:
            self.sheet.put(self.row, 0, name, "wrap")
            self._across(self.row, 1, str(text), lines=cells.text_width(str(name)) / (_NAME_WIDTH + 3))
            self.row += 1

    def _across(self, row: int, first: int, text: str, *styles: str, lines: float = 0) -> None:
        """Wrapped text from a column to the last."""
        self.sheet.page.merge_range(row, first, row, len(self.widths) - 1, "", self.sheet.style("wrap", *styles))
        self.sheet.put(row, first, text, "wrap", *styles)
        self.sheet.page.set_row(row, cells.height(max(lines, cells.text_width(text) / sum(self.widths[first:]))))


def _listing_sheet(sheet: Worksheet, listing: Listing) -> SheetRows:
    return _table_sheet(sheet, listing.headers, cells.columns_of(listing), listing.marks)


def _table_sheet(sheet: Worksheet, headers: Sequence[str], columns: Columns, marks: Mapping[int, str]) -> SheetRows:
    """One table from the first row, under the names of plan.csv, so that it can be read back."""
    distinct = [set(column) for column in columns]
    kinds = [cells.column_kind(values) for values in distinct]
    for place, header in enumerate(headers):
        if header in readout.LENGTHS:  # only shown in whole metres
            distinct[place], kinds[place] = set(map(readout.whole, distinct[place])), ("number", "decimals_0")
    narrow = [min(cells.MAX_WIDTH, cells.column_width(values)) for values in distinct]
    named = [min(cells.MAX_WIDTH, cells.column_width({header})) for header in headers]
    widths = list(map(max, narrow, named))
    upright = cells.fitting(widths, cells.LANDSCAPE) < len(widths) and sum(narrow) < 0.8 * sum(widths)
    if upright:  # else long names above short numbers would push columns off the page
        sheet.page.set_row(0, min(170, 7 * max(named)))
        widths = narrow
    sheet.put_headers(0, headers, kinds, "upright" if upright else "")
    sheet.set_widths_and_crop(widths, len(columns[0]))
    return sheet.rows_below_header(columns, kinds, marks, cells.row_heights(columns, kinds, widths))


def _plan_sheet(sheet: Worksheet, run: Run) -> SheetRows:
    plan = run.tables["plan"]
    plan = plan.drop_columns([name for kind in KINDS if (name := f"penalty_{kind}") in plan.column_names])
    marks = {}
    if isinstance(run.instance, Pool):
        sections = [section.replace("_", "-") for section in plan["section"].to_pylist()]
        plan = plan.set_column(plan.column_names.index("section"), "section", [pa.array(sections, pa.string())])
        marks = slab_rows.row_marks(run)
        steps = enumerate(pairwise(plan["unit"].to_pylist()), start=2)
        sheet.page.set_h_pagebreaks([row for row, (a, b) in steps if a != b])
    return _table_sheet(sheet, plan.column_names, _columns(run, plan), marks)


def _columns(run: Run, table: pa.Table) -> Columns:
    return list(slab_rows.with_numbers(run, table).values())
