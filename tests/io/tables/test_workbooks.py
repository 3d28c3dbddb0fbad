"""What a workbook holds besides values: errors, formulas, merges, struck-out rows and other sheets."""

import pytest
import xlsxwriter
from openpyxl import Workbook

from hotroll.model.errors import InputError
from tests.io.tables.support import CASES, CLEAN_SCORE, clean_rows, score, table_of, write_book

HEADER = ["slab_id", "width_mm", "thickness_mm", "hardness", "length_m", "earliest_unit", "latest_unit", "grade"]
BAN = {"transition": [{"column": "grade", "from": "A", "ban": True}]}
PLAN = [["unit", "position", "section", *HEADER[:5]], [1, 1, "body", "S1", 1200, 3, 2, 500]]


def slabs(**last):
    """Three slabs; `last` changes the third."""
    rows = [dict(zip(HEADER, [f"S{n}", 1200, 3, 2, 500, None, None, "A"], strict=True)) for n in (1, 2, 3)]
    rows[-1] |= last
    return [HEADER, *(list(row.values()) for row in rows)]


@pytest.fixture(params=["xlsx", "xls"])
def write(request, tmp_path):
    return lambda rows, **marks: write_book(tmp_path, request.param, rows, **marks)


def write_sheets(folder, **sheets):
    """Each sheet is rows, or the address of its one far cell."""
    book = Workbook()
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        if isinstance(content, str):
            sheet[content] = "x"
        else:
            for row in content:
                sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error_cell.xls", 'row 3: "latest_unit" .* a spreadsheet error'),
        ("uncalculated_formula.xlsx", 'row 2: "skip_penalty" .* recalculate it .* and save it'),
        ("old_plan_sheet.xlsx", '"板坯", "Plan". Choose one with `sheet`'),
    ],
)
def test_a_workbook_that_would_be_misread_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        table_of(CASES / name)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("earliest_unit", "#DIV/0!", "a spreadsheet error"),
        ("grade", "#N/A", "a spreadsheet error"),
        ("slab_id", "#REF!", "a spreadsheet error"),
        ("latest_unit", "=1+1", "recalculate"),
        ("hardness", "=1+1", "recalculate"),
        ("grade", '="A"', "recalculate"),
    ],
)
def test_an_error_or_a_formula_never_calculated_is_refused(write, column, cell, cause):
    with pytest.raises(InputError, match=f'row 4: "{column}" .*{cause}'):
        table_of(write(slabs(**{column: cell})), BAN)


def test_an_error_in_a_column_that_is_only_carried_stays_in_sight(write):
    assert table_of(write(slabs(grade="#N/A"))).slabs[2].extra == {"grade": "#ERROR"}


def test_a_formula_may_give_zero_among_other_results(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(slabs()):
            sheet.write_row(number, 0, row)
            if number:
                sheet.write_formula(number, 3, "=ROW()-2", None, number - 1)
    assert [slab.hardness for slab in table_of(tmp_path / "book.xlsx").slabs] == [0, 1, 2]


def windows(table):
    return [(slab.earliest_unit, slab.latest_unit) for slab in table.slabs]


def test_a_cell_merged_over_two_columns_fills_both(write):
    assert windows(table_of(CASES / "merged_across.xlsx")) == [(2, 2), (2, 2)]
    assert windows(table_of(write(slabs(earliest_unit=3), merges=[(3, 5, 3, 6)])))[1:] == [(None, None), (3, 3)]


def test_a_report_whose_cells_are_all_merged_is_read(write):
    header, *rows = ([*row[:3], "", *row[3:]] for row in clean_rows())
    rows = [["Rolling plan"], header, *rows, ["合计", "", "", "", "", "", 7998], ["2026-12-20, planning office"]]
    merges = [(0, 0, 0, 7), *((row, 2, row, 3) for row in range(1, 14)), (14, 0, 14, 5), (15, 0, 15, 7)]
    path = write(rows, merges=merges)
    assert (score(path), table_of(path).slabs) == (CLEAN_SCORE, table_of(CASES / "slabs.xlsx").slabs)


def test_struck_out_and_hidden_rows_are_read_with_a_warning(write):
    assert "struck-out cells (row 14)" in table_of(CASES / "struck_out_row.xlsx").warnings[0]
    table = table_of(write(slabs(), struck=[1, 3], hidden=[2, 9]))
    assert len(table.slabs) == 3
    assert "hidden or filtered rows (row 3)" in table.warnings[0]
    assert "struck-out cells (rows 2, 4)" in table.warnings[1]


def test_text_that_is_struck_out_within_its_cell_is_warned_of(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(slabs()):
            sheet.write_row(number, 0, row)
        sheet.write_rich_string(2, 7, book.add_format({"font_strikeout": True}), "A", " B")
    assert "struck-out cells (row 3)" in table_of(tmp_path / "book.xlsx").warnings[0]


@pytest.mark.parametrize("header", [HEADER, ["Coil", "Width", "Gauge", "Grade", "Length"]])
def test_slabs_beside_an_old_plan_need_a_choice(tmp_path, header):
    with pytest.raises(InputError, match='"Plan", "Today"'):
        table_of(write_sheets(tmp_path, Plan=PLAN, Today=[header, *slabs()[1:]]))
    assert score(CASES / "old_plan_sheet.xlsx", sheet="板坯") == CLEAN_SCORE


@pytest.mark.parametrize("far", [None, "A900000", "XFD90000"])
def test_another_sheets_size_does_not_matter(tmp_path, far):
    table = table_of(write_sheets(tmp_path, log=far, slabs=slabs()[:2]) if far else CASES / "long_other_sheet.xlsx")
    assert [slab.slab_id for slab in table.slabs] == ["S1"]
    assert 'too large to look at: "log"' in table.warnings[0]


def test_a_sheet_too_long_is_named_where_no_other_has_slabs(tmp_path):
    with pytest.raises(InputError, match='sheet "slabs" reaches row 200,001'):
        table_of(write_sheets(tmp_path, notes=[["Width", "is in mm"]], slabs="A200001"))
