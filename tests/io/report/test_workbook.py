import io
from dataclasses import replace
from decimal import Decimal

import openpyxl
from python_calamine import CalamineWorkbook

from hotroll.io.report.workbook import workbook
from hotroll.io.run.results import build_run
from hotroll.model.plan import Plan
from hotroll.model.rules import Rules, Transition


def opened(run):
    return openpyxl.load_workbook(io.BytesIO(workbook(run)))


def column(sheet, name):
    return next(cells[1:] for cells in sheet.columns if cells[0].value == name)


def test_users_text_stays_text(awkward):
    book = opened(awkward)
    ids = [slab.slab_id for slab in awkward.instance.slabs]
    assert [cell.value for cell in column(book["Plan"], "slab_id")] == ids
    assert [cell.value for cell in column(book["Plan"], "=<i>钢种</i>")] == ids
    assert {cell.value for cell in column(book["Plan"], "lot")} == {"0012"}
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_text_that_xml_cannot_hold_comes_back_as_it_was(small_pool):
    texts = ["a\x01b\rc\nd", "_x0041_x0042_", " a & <b> ", "\U0001f600" * 20_000]
    slabs = tuple(replace(slab, extra={"note": text}) for slab, text in zip(small_pool.slabs, texts, strict=True))
    run = build_run(replace(small_pool, slabs=slabs), Plan.of([range(4)]))
    headers, *rows = CalamineWorkbook.from_filelike(io.BytesIO(workbook(run))).get_sheet_by_name("Plan").to_python()
    assert [row[headers.index("note")] for row in rows] == [*texts[:3], texts[3][:16_383]]  # Excel's limit


def test_every_cell_of_the_plan_has_its_value_and_its_rows_style(solved):
    sheet, plan = opened(solved)["Plan"], solved.tables["plan"]
    assert sheet.max_row == 1 + len(plan)
    for name in ("unit", "slab_id", "thickness_mm", "start_m", "penalty"):
        assert [cell.value for cell in column(sheet, name)] == plan[name].to_pylist()
    yellow = [cell.fill.fgColor.rgb == "FFFFF2CC" for cell in column(sheet, "penalty")]
    assert yellow == [section == "warm_up" for section in plan["section"].to_pylist()]
    assert any(yellow)
    assert {cell.number_format for cell in column(sheet, "slab_id")} == {"@"}


def test_a_plan_with_no_rows_has_only_its_headers(small_pool):
    book = opened(build_run(replace(small_pool, rules=Rules()), Plan({})))
    assert (book["Plan"].max_row, book["Yard"].max_row) == (1, 5)


def test_a_broken_plan_says_so_on_every_printed_page(awkward):
    book = opened(awkward)
    assert book.sheetnames == ["Summary", "Plan", "Breaches", "Mill sheet"]
    assert all("Do not roll" in sheet.oddHeader.right.text for sheet in book)
    assert [cell.font.bold for cell in column(book["Plan"], "slab_id")] == [False] * 11 + [True]
    assert "soft.width_rise" in column(book["Breaches"], "To allow it")[0].value


def test_each_unit_starts_a_page_under_the_repeated_header(solved):
    sheet = opened(solved)["Plan"]
    assert [page_break.id for page_break in sheet.row_breaks.brk] == [1 + len(solved.plan.units[1])]
    assert sheet.print_title_rows == "$1:$1"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_carried_numbers_can_be_summed(solved):
    weights = [cell.value for cell in column(opened(solved)["Plan"], "weight_t")]
    assert weights == [float(text) for text in solved.tables["plan"]["weight_t"].to_pylist()]


def test_a_column_that_a_transition_reads_stays_text_even_if_it_looks_like_numbers(solved):
    rules = replace(solved.instance.rules, transition=(Transition("weight_t", penalty=Decimal(1)),))
    run = build_run(replace(solved.instance, rules=rules), solved.plan)
    assert [cell.value for cell in column(opened(run)["Plan"], "weight_t")] == run.tables["plan"][
        "weight_t"
    ].to_pylist()


def test_the_summary_has_the_figures_and_the_yard_its_own_sheet(solved):
    book = opened(solved)
    rows = {row[0]: row[1:3] for row in book["Summary"].values}
    assert rows["Objective"] == (solved.summary["objective"], solved.summary["baseline"]["objective"])
    assert rows["Lower bound"][0] == 100
    assert any("overstates" in str(name) for name in rows)
    assert [cell.value for cell in column(book["Yard"], "slab_id")] == solved.summary["skipped"]["slabs"]


def test_routes_get_a_workbook_too(routed):
    assert [cell.value for cell in column(opened(routed)["Plan"], "node")] == [1, 2, 3]
