"""What the tests of tables share. The files in cases/ are made up."""

from pathlib import Path

import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook

import hotroll
from hotroll.io.rules import read_rules
from hotroll.io.source import rules_of
from hotroll.io.tables.slabs import read_slabs

CASES = Path(__file__).parent / "cases"
XLS_ERRORS = {"#N/A": 0x2A, "#DIV/0!": 0x07, "#REF!": 0x17}


def table_of(path, rules=None, **options):
    return read_slabs(path, rules_of(rules), **options)


def score(path, **options):
    """Slabs, units and penalty of a table's own plan; the clean table gives `CLEAN_SCORE`."""
    problem = hotroll.Problem(path, rules=CASES / "rules.toml", **options)
    result = hotroll.check(problem)
    return problem.size, result.summary["units"], result.penalty


CLEAN_SCORE = (12, 2, 521)


def write_csv(folder, content, encoding="utf-8"):
    """`content` is text, or rows."""
    if not isinstance(content, str):
        content = "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in content)
    (folder / "slabs.csv").write_bytes(content.encode(encoding))
    return folder / "slabs.csv"


def clean_rows():
    """The clean table: slab_id, unit, width_mm, thickness_mm, hardness, length_m and grade, in two units of six."""
    return CalamineWorkbook.from_path(CASES / "slabs.xlsx").get_sheet_by_index(0).to_python()


def write_book(folder, kind, rows, merges=(), struck=(), hidden=()):
    """`merges` are (top, left, bottom, right), and all places count from 0. Text that starts with = is a formula."""
    path = folder / f"slabs.{kind}"
    cells = [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell not in (None, "")]
    if kind == "xlsx":
        with xlsxwriter.Workbook(path) as book:
            sheet, strike = book.add_worksheet(), book.add_format({"font_strikeout": True})
            for merge in merges:
                sheet.merge_range(*merge, "")
            for row, column, cell in cells:
                if cell in XLS_ERRORS:
                    sheet.write_formula(row, column, "=NA()", None, cell)
                else:
                    sheet.write(row, column, cell, strike if row in struck else None)
            for row in hidden:
                sheet.set_row(row, options={"hidden": True})
        return path
    book, strike = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    book.add_sheet("Notes")
    sheet = book.add_sheet("Slabs", cell_overwrite_ok=True)
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for row, column, cell in cells:
        if cell in XLS_ERRORS:
            sheet.row(row).set_cell_error(column, XLS_ERRORS[cell])
        else:
            value = xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell
            sheet.write(row, column, value, *[strike] * (row in struck))
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(path)
    return path


def write_rules(folder, text, encoding="utf-8"):
    (folder / "rules.toml").write_bytes(text.encode(encoding))
    return read_rules(folder / "rules.toml")
