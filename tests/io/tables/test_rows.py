"""Rows that are no slabs, and the ways of saying which unit a slab is in."""

import re

import pandas as pd
import pytest

import hotroll
from hotroll.model.errors import InputError
from tests.io.tables.support import CASES, CLEAN_SCORE, clean_rows, score, table_of, write_book, write_csv

HEADER, *SLABS = clean_rows()
FIRST, SECOND = SLABS[:6], SLABS[6:]
NUMBERED = {"columns": {"slab_id": {"row_number": True}}}


def means(rows):
    return [round(sum(row[place] for row in rows) / len(rows), 1) for place in range(2, 6)]


def sums(rows):
    return [sum(row[place] for row in rows) for place in range(2, 6)]


def left_out(table):
    return [int(n) for warning in table.warnings if "left out" in warning for n in re.findall(r"row (\d+)", warning)]


def without_unit(rows):
    return [[row[0], *row[2:]] for row in rows]


@pytest.fixture(params=["csv", "xlsx"])
def write(request, tmp_path):
    return lambda rows: write_csv(tmp_path, rows) if request.param == "csv" else write_book(tmp_path, "xlsx", rows)


@pytest.mark.parametrize(
    ("name", "rows"),
    [("total_row", [14]), ("signature_footer", [14]), ("formula_filled_down", [14, 15, 16, 17, 18])],
)
def test_an_export_with_rows_below_its_slabs_scores_as_the_clean_one(name, rows):
    assert score(CASES / "slabs.xlsx") == score(CASES / f"{name}.xlsx") == CLEAN_SCORE
    assert left_out(table_of(CASES / f"{name}.xlsx")) == rows


def test_an_average_is_no_slab_in_a_file_or_in_a_frame():
    path = CASES / "average_row.xlsx"
    for source in (path, pd.read_excel(path, engine="calamine")):
        table = table_of(source)
        assert len(table.slabs) == 12
        assert '("平均")' in table.warnings[0]


# Each gives the row that follows some slabs.
NO_SLABS = {
    "average": lambda rows: ["Average", "", *means(rows), ""],
    "avg with every cell": lambda rows: ["Avg.", 1, *means(rows), "SPHC"],
    "chinese mean": lambda rows: ["平均值：", "", *means(rows), ""],
    "subtotal with a unit": lambda rows: ["Unit 1 subtotal", 1, *sums(rows), ""],
    "subtotal as a spreadsheet makes it": lambda rows: ["", "1 汇总", "", "", "", sums(rows)[3], ""],
    "spaced total": lambda rows: ["小  计", "", "", "", "", sums(rows)[3], ""],
    "traditional total": lambda rows: ["總計", "", *sums(rows), ""],
    "total with a count": lambda rows: ["Total (6 slabs)", "", *means(rows), ""],
    "count": lambda rows: ["共6块", "", *means(rows), ""],
    "label in the last column": lambda rows: ["", "", *means(rows), "mean"],
    "maximum": lambda rows: ["Max", "", 1510, 5.5, 4, 866, ""],
    "deviation": lambda rows: ["Standard deviation", "", 98, 0.8, 1, 104, ""],
    "label like an id": lambda rows: ["AVG1", "", *means(rows), ""],
    "length with no label": lambda rows: ["", "", "", "", "", sums(rows)[3], ""],
    "sums with no label": lambda rows: ["", "", *sums(rows), ""],
    "means with no label": lambda rows: ["", "", *means(rows), ""],
    "means in another language": lambda rows: ["Moyenne", "", *means(rows), ""],
    "short label": lambda _: ["Ave.", "", 1371, 3.9, 2.6, 651, ""],
    "chinese extreme": lambda _: ["最高", "", 1510, 5.5, 4, 866, ""],
    "count for an id, and means": lambda rows: [len(rows), "", *means(rows), ""],
    "count for an id, and a label last": lambda rows: [len(rows), "", 1371, 3.9, 2.6, 651, "Average"],
    "signatures": lambda _: ["Prepared by: AB", "", "Checked by:", "", "Date:", "2026-12-20", ""],
    "record count": lambda _: ["记录数：", 6, "", "", "", "", ""],
    "page number": lambda _: ["", "", "", "Page 1 of 2", "", "", ""],
    "chinese page number": lambda _: ["第1页", "", "", "", "", "", ""],
    "remark": lambda _: ["注：宽度为订货宽度", "", "", "", "", "", ""],
    "rule": lambda _: ["-----"] * 7,
    "links to empty rows": lambda _: [0] * 7,
    "lookups of empty rows": lambda _: ["", "", "#N/A", "#N/A", "#N/A", "#DIV/0!", "#N/A"],
    "repeated header": lambda _: [header.upper() for header in HEADER],
}


@pytest.mark.parametrize("row", NO_SLABS.values(), ids=NO_SLABS)
def test_a_row_that_is_no_slab_is_left_out_and_named(write, row):
    path = write([HEADER, *FIRST, row(FIRST), *SECOND, row(SECOND), row(SLABS)])
    table = table_of(path)
    assert table.slabs == table_of(CASES / "slabs.xlsx").slabs
    assert (score(path), left_out(table), len(table.warnings)) == (CLEAN_SCORE, [8, 15, 16], 1)


def test_a_label_under_serial_numbers_with_a_count_for_an_id(write):
    rows = [["序号", *HEADER], *([n, *row] for n, row in enumerate(SLABS, 1)), ["平均", 12, "", *means(SLABS), ""]]
    assert score(write(rows)) == CLEAN_SCORE


def test_totals_are_known_without_a_column_of_ids(write):
    rows = [[row[6], *row[2:6]] for row in (HEADER, *SLABS)] + [["Average", *means(SLABS)], ["", "", "", "", 7998]]
    table = table_of(write(rows), NUMBERED)
    assert ([slab.slab_id for slab in table.slabs][-2:], left_out(table)) == (["11", "12"], [14, 15])


@pytest.mark.parametrize("last", [sums(SLABS), means(SLABS)], ids=["sums", "means"])
def test_a_last_row_with_no_label_is_known_without_a_column_of_ids(write, last):
    table = table_of(write([row[2:6] for row in (HEADER, *SLABS)] + [last]), NUMBERED)
    assert (len(table.slabs), left_out(table)) == (12, [14])


def test_a_customer_is_no_label_in_a_table_without_ids(write):
    names = ["Customer", "Max Steel", "Acme", "Total Energies"]
    table = table_of(write([[name, *row[2:6]] for name, row in zip(names, [HEADER, *SLABS], strict=False)]), NUMBERED)
    assert (len(table.slabs), left_out(table)) == (3, [])


@pytest.mark.parametrize("slab_id", ["Totalo", "Minden", "A", "STD 01", "12"])
def test_a_row_that_only_may_be_a_total_is_read_and_named(write, slab_id):
    table = table_of(write([HEADER, *SLABS, [slab_id, 2, 1200, 4, 3, 700, "SPHC"]]))
    (warning,) = table.warnings
    assert table.slabs[-1].slab_id == slab_id
    assert f'delete it if it is a total or an average: row 14 ("{slab_id}")' in warning


def test_a_slab_numbered_like_its_unit_is_no_heading_in_a_plan(tmp_path):
    problem = hotroll.Problem(write_book(tmp_path, "xlsx", [row[2:6] for row in [HEADER, *SLABS[:10]]]), rules=NUMBERED)
    plan = write_csv(tmp_path, [["unit", "slab_id"], *([10 - n, n] for n in range(9, 0, -1)), [10, 10]])
    assert hotroll.check(problem, plan).sequences == [[str(n)] for n in (*range(9, 0, -1), 10)]


def test_a_plan_may_have_totals_and_a_footer(write):
    rows = [["Unit", "Slab No"], *(row[1::-1] for row in SLABS), ["Total", 12], ["Approved: AB", ""], ["", "Page 1"]]
    assert hotroll.check(hotroll.Problem(CASES / "slabs.xlsx", rules=CASES / "rules.toml"), write(rows)).penalty == 521


@pytest.mark.parametrize("slab_id", ["MAX-001", "SUM7", "AVG_2", "0", "7"])
def test_a_slab_whose_id_resembles_a_label_is_read(write, slab_id):
    table = table_of(write([HEADER, *SLABS, [slab_id, 2, 1200, 4, 3, 700, "Total"]]))
    assert (table.slabs[-1].slab_id, table.warnings) == (slab_id, ())


@pytest.mark.parametrize("hardness", ["hardness", {"header": "grade", "map": {"SPHC": 1, "Q235B": 2, "Q355B": 3}}])
def test_a_customer_called_total_is_no_total(write, hardness):
    path = write([["customer", *HEADER], *(["Total", *row] for row in SLABS)])
    table = table_of(path, {"columns": {"hardness": hardness}})
    assert (len(table.slabs), table.warnings) == (12, ())


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (["", 2, 1200, 4, 3, 700, "SPHC"], '"slab_id" is blank'),
        (["", "", 1200, "", "", "", ""], '"slab_id" is blank'),
        (["0012399", "", "", "", "", "", ""], '"width_mm" is blank'),
        (["X-77", "", "", "", "", "", "SPHC"], '"width_mm" is blank'),
        (["late one", 2, "", "", "", "", ""], '"width_mm" is blank'),
        (["0012399", "", "#N/A", "#N/A", "#N/A", "#N/A", ""], "a spreadsheet error"),
        (["#N/A", 2, 1200, 4, 3, 700, ""], '"slab_id" is .* a spreadsheet error'),
        ([HEADER[place] for place in (0, 1, 5, 3, 4, 2, 6)], "not a number"),
    ],
)
def test_what_could_be_a_faulty_slab_is_refused_and_not_left_out(write, row, fault):
    with pytest.raises(InputError, match=f"row 14: .*{fault}"):
        table_of(write([HEADER, *SLABS, row]))


def test_a_slab_above_the_header_is_warned_of(write):
    assert left_out(table_of(write([SLABS[0], HEADER, *SLABS[1:]]))) == [1]


@pytest.mark.parametrize(("one", "other"), [(1, "1.0"), ("U1", "u1"), (9001, "０９００１")])
def test_a_unit_is_the_same_however_it_is_spelt(write, one, other):
    rows = [[row[0], other if place == 5 else one, *row[2:]] for place, row in enumerate(FIRST)]
    assert score(write([HEADER, *rows, *SECOND])) == score(CASES / "unit_01.xlsx") == CLEAN_SCORE


def named_once(labels):
    return [HEADER, *([row[0], labels.get(place, ""), *row[2:]] for place, row in enumerate(SLABS))]


@pytest.mark.parametrize("labels", [None, {0: "A", 6: "B"}, {0: 9001, 4: 9001, 6: 9002}])
def test_a_unit_named_on_its_first_row_is_filled_down(write, labels):
    path = write(named_once(labels)) if labels else CASES / "unit_on_first_row.xlsx"
    assert score(path) == CLEAN_SCORE
    assert "filled down" in table_of(path).warnings[0]
    assert hotroll.check(hotroll.Problem(path, rules=CASES / "rules.toml"), path).penalty == 521


@pytest.mark.parametrize(("labels", "units"), [({0: 1, 1: 1}, [(0, 1)]), ({3: 1}, [(3,)]), ({0: 1, 2: "-"}, [(0, 1)])])
def test_slabs_outside_the_plan_are_not_filled_in(write, labels, units):
    assert list(table_of(write(named_once(labels))).own_plan.units.values()) == units


def test_a_row_with_only_a_number_heads_that_unit():
    table = table_of(CASES / "unit_headings_gbk.csv")
    assert (table.own_plan.units, table.warnings) == ({1: (0, 1, 2, 3), 2: (4, 5, 6, 7)}, ())
    assert table.slabs[1].coiling_temp_c == 690


@pytest.mark.parametrize(
    "headings",
    [
        (["Unit 1"], ["Unit 2"]),
        (["Unit 1", "", "", "", 4391], ["Unit 2", "", "", "", 3607]),
        (["第一轧制单元"], ["第二轧制单元"]),
        (["轧制单元：", 9001], ["轧制单元：", 9002]),
        (["Campaign A (6 slabs)"], ["Campaign B (6 slabs)"]),
        (["", "** Round #7 **"], ["", "** Round #8 **"]),
    ],
)
def test_headings_give_the_units(write, headings):
    header, *slabs = without_unit([HEADER, *SLABS])
    total = ["小计", "", "", "", 4391, ""]
    assert score(write([header, headings[0], *slabs[:6], total, headings[1], *slabs[6:], total])) == CLEAN_SCORE
    assert score(write([headings[0], header, *slabs[:6], [], headings[1], header, *slabs[6:]])) == CLEAN_SCORE


def test_headings_are_told_from_ids_that_are_numbers_too(write):
    header, *slabs = ([number, *row[2:]] for number, row in enumerate([HEADER, *SLABS]))
    assert score(write([["ID", *header[1:]], [1], *slabs[:6], [2], *slabs[6:]])) == CLEAN_SCORE


def test_a_heading_in_the_unit_column_fills_it(write):
    header, *slabs = named_once({})
    assert score(write([header, ["", "early"], *slabs[:6], ["", "late"], *slabs[6:]])) == CLEAN_SCORE


def test_a_title_on_each_page_is_no_heading(write):
    header, *slabs = without_unit([HEADER, *SLABS])
    table = table_of(write([["Schedule 7"], header, *slabs[:6], ["Schedule 7"], header, *slabs[6:]]))
    assert (len(table.slabs), table.own_plan, sorted(left_out(table))) == (12, None, [9, 10])
