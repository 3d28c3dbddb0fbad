import io
from datetime import datetime
from pathlib import Path

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils import range_boundaries

import hotroll
from hotroll.io.report.workbook import workbook
from tests.api.shifts import CLOCK, RULES, A, B, C, export, morning

MANY_COLUMNS = Path(__file__).parents[2] / "api" / "cases" / "many_columns.xlsx"
EXPORT = {"板坯号": ["01", "02"], "Width (in)": [60, 59.5], "目标厚度": [3, 3.25], "硬度": [2, 2]}
EXPORT |= {"长度 (km)": [0.7004, 0.6005], "钢卷重量": ["20.08", "24.1"], "客户": ["甲", "乙"]}


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(workbook(result._run)))


def rows(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


def checked(**keywords):
    problem = hotroll.Problem(pa.table(EXPORT), rules={"columns": {"weight_t": "钢卷重量"}})
    return hotroll.check(problem, [["01", "02"]], **keywords)


def printed_points(sheet):
    """The size of a sheet's print on A4. A digit of Arial is 0.556 of the font's size wide."""
    if not sheet.sheet_properties.pageSetUpPr or not sheet.sheet_properties.pageSetUpPr.fitToPage:
        return sheet["A2"].font.sz * sheet.page_setup.scale / 100
    last = range_boundaries(sheet.print_area.split("!")[1])[2] if sheet.print_area else sheet.max_column
    digits = sum(c.width * max(0, min(c.max, last) - c.min + 1) for c in sheet.column_dimensions.values())
    paper = 842 if sheet.page_setup.orientation == "landscape" else 595
    return min(
        sheet["A2"].font.sz, (paper - 72 * (sheet.page_margins.left + sheet.page_margins.right)) / digits / 0.556
    )


def test_a_huge_plan_gets_it_only_when_columns_are_chosen(monkeypatch):
    monkeypatch.setattr("hotroll.io.report.workbook.MOST_PRINTED", 1)
    assert "Mill sheet" not in opened(checked())
    assert "Mill sheet" in opened(checked(print_columns="客户"))


def test_it_has_the_exports_headers_and_units_of_measure_but_whole_metres():
    assert rows(opened(checked())["Mill sheet"])[:5] == [
        ["Unit", "Position", "板坯号", "Width (in)", "目标厚度", "硬度", "Length (m)", "钢卷重量", "Notes"],
        ["Unit 1 (2 slabs · 44.2 t · 1,301 m)"],
        [1, 1, "01", 60, 3, 2, 700, 20.08],
        [1, 2, "02", 59.5, 3.25, 2, 601, 24.1],
        ["In all: 2 slabs · 44.2 t · 1,301 m"],
    ]


def test_its_language_and_columns_stay_with_the_run(tmp_path):
    def top(**keywords):
        hotroll.report(tmp_path, **keywords)
        return rows(openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[-1])[:2]

    checked(out=tmp_path, language="zh", print_columns="客户，width (IN)，start_m")
    chosen = ["板坯号", "客户", "Width (in)"]
    assert top(language="en")[0] == ["Unit", "Position", *chosen, "Starts at (m)", "Notes"]
    assert top() == [["单元", "顺序", *chosen, "起始位置 (m)", "备注"], ["单元 1 (2 块 · 44.2 吨 · 1,301 米)"]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"print_columns": ["widht_mm"]}, "did you mean width_mm"),
        ({"print_columns": ","}, "one or more"),
        ({"language": "de"}, "'zh'"),
    ],
)
def test_a_wrong_choice_is_named(keywords, message):
    with pytest.raises(hotroll.InputError, match=message):
        checked(**keywords)


@pytest.mark.parametrize("all_chosen", [False, True])
def test_no_sheet_of_a_wide_export_prints_below_8_points(all_chosen):
    columns = [f"备注{number}" for number in range(27)] if all_chosen else None
    book = opened(hotroll.check(hotroll.Problem(MANY_COLUMNS), print_columns=columns))
    assert min(map(printed_points, book)) >= 8
    assert book["Plan"].max_column == 39
    assert book["Mill sheet"].print_title_cols == ("$A:$C" if all_chosen else None)


def test_each_unit_starts_a_page_with_its_times_and_stops_and_late_slabs_are_shown():
    stop = {"from": datetime(2024, 1, 1, 6, 2), "to": datetime(2024, 1, 1, 7), "name": "crane"}
    rules = RULES | {
        "clock": CLOCK["clock"] | {"stop": [stop]},
        "deadline": [{"column": "due", "rate": 60, "name": "ship"}],
    }
    book = opened(hotroll.check(export(A + B + C, rules, due="2024-01-01 07:29"), [A, B, C]))
    sheet = rows(book["Mill sheet"])
    assert sheet[1] == ["Unit 1 (4 slabs · 80.0 t · 2,000 m · 2024-01-01 06:00 to 07:02)"]
    assert (sheet[4], sheet[5][-1]) == (["Stop: 2024-01-01 06:02 to 07:00 crane"], "01-01 07:00")
    assert [row[2] for row in sheet if row[-1] == "late"] == ["c4"]
    assert [sheet[page_break.id][0][:6] for page_break in book["Mill sheet"].row_breaks.brk] == ["Unit 2", "Unit 3"]
    plan = dict(zip(*list(book["Plan"].values)[::12], strict=True))
    assert (plan["start_at"], plan["end_at"]) == (datetime(2024, 1, 1, 7, 29), datetime(2024, 1, 1, 7, 30))
    summary = {row[0]: row[1:] for row in rows(book["Summary"]) if row}
    assert (summary["Tonnes"], summary["On time (%)"][0]) == ([240], 91.6)
    assert summary["ship"] == ['deadline[1]: column = "due": 60 an hour; breaches: 1']
    assert rows(book["Breaches"])[1][1::3] == ["ship", "allowed, for 1 points"]


def test_a_replans_marks_are_shown_and_outlive_an_edit(tmp_path):
    start = hotroll.check(export(A + B + C), [A, B[:3], [B[3], *C]])
    later = export([*B[1:], "n1", *C[:3]])
    plan = hotroll.WorkingPlan(later, start=start).move(["n1"], 2, "b3").move(["b4"], 2)
    plan.result().save(tmp_path)
    for result in (hotroll.load(tmp_path), hotroll.check(hotroll.Problem(tmp_path))):
        book = opened(result)
        sheet = rows(book["Mill sheet"])
        notes = {row[2]: row[8] for row in sheet[1:] if len(row) > 8}
        assert notes == {"b1": "rolled", "n1": "new", "b4": "from unit 3"}
        assert sheet[-3:-1] == [["No longer in the plan:"], ["c4"]]
        assert rows(book["Changes"])[1:] == [["n1", "new", 2], ["b4", "moved", 3, 2], ["c4", "gone", 3]]


def test_the_caveat_is_for_a_mills_plan_and_not_for_our_own(tmp_path):
    problem = export(A + B + C)
    morning(out=tmp_path / "mill")
    hotroll.solve(problem, out=tmp_path / "ours", generations=1, islands=1, backend="threads")
    loose = tmp_path / "copy.csv"
    loose.write_bytes((tmp_path / "ours" / "plan.csv").read_bytes())

    def has_caveat(baseline):
        return "overstates" in str(rows(opened(morning(baseline=baseline))["Summary"]))

    assert all(map(has_caveat, ([A, B, C], tmp_path / "mill", tmp_path / "mill" / "plan.csv")))
    assert not any(map(has_caveat, (tmp_path / "ours", loose, hotroll.check(problem, loose))))
    assert "note" not in hotroll.report(tmp_path / "mill", baseline=loose).summary["baseline"]
