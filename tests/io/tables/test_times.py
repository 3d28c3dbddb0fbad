"""Times and durations as people save them, and the other columns that a plant's rules read."""

import tomllib
from datetime import datetime
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter

import hotroll
from hotroll.io.rules import rules_from_dict
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from tests.model.pools import CLOCK

DUE = CLOCK + '[[deadline]]\nname = "due date"\ncolumn = "due_at"\nrate = 20\n'
EVENING = datetime(2022, 1, 2, 18, 5)


def columns_of(**columns):
    count = len(next(iter(columns.values())))
    sizes = {"width_mm": 1200, "thickness_mm": 3, "hardness": 1, "length_m": 500}
    return {
        "slab_id": [f"s{i}" for i in range(count)],
        **{name: [size] * count for name, size in sizes.items()},
    } | columns


def read(rules=DUE, source=None, **columns):
    return read_slabs(
        columns_of(**columns) if source is None else source, rules_from_dict(tomllib.loads(rules), "rules")
    )


def due(*cells, rules=DUE, **columns):
    return [slab.time("due_at") for slab in read(rules, due_at=list(cells), **columns).slabs]


@pytest.mark.parametrize(
    "cell",
    [
        *("2022-01-02 18:05", "2022-01-02T18:05:00", "2022-01-02 18:04:59.9996", "2022-01-02T18:05:00+08:00"),
        *("2022/1/2 18:05", "2022.01.02 18.05.00", "2022/1/2 6:05 PM", "2022/1/2 下午6:05", "2022年1月2日 18时05分"),
        *(
            "20220102180500",
            20220102180500,
            20220102180500.0,
            "20220102180500.0",
            "202201021805",
            "20220102T180500",
            "２０２２-０１-０２ １８：０５",
        ),
        *("2 Jan 2022 18:05", "02-JAN-22 06.05.00 PM", "January 2, 2022 6:05 p.m.", 44563.753472222, "44563,753472222"),
        EVENING,
    ],
)
def test_a_time_is_read_however_it_was_saved(cell):
    assert due(cell) == [EVENING]


def test_blanks_midnight_and_the_end_of_the_calendar():
    assert due("", "NaT", "0000-00-00 00:00:00", "-") == [None] * 4
    assert due("2022-01-02 24:00", "2022/1/3 12:00 AM", "20220103", "2022-01-03T00") == [datetime(2022, 1, 3)] * 4
    assert due("9999-12-31 23:59:59.999") == [datetime.max.replace(microsecond=0)]


def test_a_workbooks_dates_and_a_frames_timestamps_are_times(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "slabs.xlsx", {"default_date_format": "m/d/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        for place, (name, cells) in enumerate(columns_of(due_at=[EVENING, None, datetime(2022, 1, 3)]).items()):
            sheet.write_column(0, place, [name, *cells])
    frame = pd.DataFrame(columns_of(due_at=pd.to_datetime([EVENING, None, datetime(2022, 1, 3)])))
    for source in (tmp_path / "slabs.xlsx", frame, pa.table(frame)):
        assert [slab.time("due_at") for slab in read(source=source).slabs] == [EVENING, None, datetime(2022, 1, 3)]


def test_the_order_of_day_and_month_is_shown_by_the_table_or_stated():
    assert due("02/01/2022 18:05", "13/01/2022 0:00")[0] == due("1/2/2022 18:05", "1/13/2022 0:00")[0] == EVENING
    assert due("02.01.2022 18:05", available_at=["31.12.2021 7:00"]) == [EVENING]
    with pytest.raises(InputError, match=r'could be swapped in "02\.01\.2022 18:05" in row 1') as refusal:
        due("02.01.2022 18:05")
    assert due("02.01.2022 18:05", rules=f"{DUE}[columns]\n{str(refusal.value).splitlines()[1]}") == [EVENING]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["13/01/22 6:00"], "could be swapped"),
        (["13/01/2022 6:00", "01/14/2022 6:00"], "in different orders"),
        (["13/01/2022 6:00", "2022-12-01 06:00:00"], "may have swapped"),
        (["2022-01-02 06:00+01:00", "2022-07-02 06:00+02:00"], r"zones are mixed.*row 1.*\+01:00.*row 2.*\+02:00"),
        (["2022-01-02 06:00+08:00", "2022-01-02 06:00"], "zones are mixed.*no time zone"),
        (["2022-01-02T06:00Z"], "zones are mixed.*clock.start has no time zone"),
        (["2022-02-30 06:00"], "row 1.*not a date and time"),
        (["2022-01-02 25:00"], "not a date and time"),
        (["06:00"], "no date"),
        (["2.02201E+13"], "shortened"),
        (["#N/A"], "spreadsheet error"),
        (["1900-01-01"], "leave it blank"),
    ],
)
def test_a_time_in_doubt_stops_the_reading(cells, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        due(*cells)


def test_utc_is_read_once_the_rules_state_it_too():
    assert due("2022-01-02T18:05Z", rules=DUE.replace("06:00:00", "06:00:00Z")) == [EVENING]


@pytest.mark.parametrize(
    ("header", "cell", "line"),
    [
        ("Duration (s)", "90", ""),
        ("duration_s", "0:01:30", ""),
        ("Takt (min)", "1.5", 'duration_s = "Takt (min)"'),
        ("Takt", "0.025", 'duration_s = { header = "Takt", unit = "h" }'),
    ],
)
def test_a_duration_is_converted_to_seconds(header, cell, line):
    slabs = read(f"{CLOCK}[columns]\n{line}", **{header: [cell, ""]}).slabs
    assert [slab.number("duration_s") for slab in slabs] == [90, None]


@pytest.mark.parametrize(
    ("rules", "columns", "words"),
    [
        (DUE, {"due_att": [""]}, r'deadline\[1\] "due date" of the rules needs the column "due_at".*mean "due_att"'),
        ('[[zone]]\nname = "z"\nwhere = { widht_mm = 5 }\nto_m = 1', {}, r'zone\[1\] "z".*mean "width_mm"'),
        ('[[run]]\nname = "r"\nsame = "grde"\nmax_slabs = 1', {}, r'run\[1\] "r".*"grde".*mean "grade"'),
        ('[[step_limit]]\ncolumn = "width_mm"\nmax_rise = "step"', {}, r'step_limit\[1\].*column "step"'),
        ('[[step_limit]]\ncolumn = "width_mm"\nmax_drop = "step"', {"step": [-5]}, "must be 0 or more"),
        ("[[zone]]\nwhere = { grade = 304 }\nto_m = 1", {}, r"not a number \(zone\[1\].*put it in quotes"),
        ("[[zone]]\nwhere = { coiling_temp_c = 600 }\nto_m = 1", {}, "no such column"),
        (CLOCK + '[columns]\navailable_at = "Arrival"', {}, 'needs the column "available_at"'),
        ("clock.start = 2022-01-02", {}, 'without slab_seconds of the rules needs the column "duration_s"'),
        ("clock.start = 2022-01-02", {"duration_s": [""]}, "is blank, and the rules have no clock.slab_seconds"),
        (CLOCK, {"duration_s": [0]}, "must be above 0"),
    ],
)
def test_a_column_that_does_not_suit_its_entry_is_refused(rules, columns, words):
    with pytest.raises(InputError, match=words):
        read(rules, grade=["SPHC"], **columns)


@pytest.mark.parametrize(
    ("rules", "columns", "words"),
    [
        (CLOCK, {"availble_at": [""]}, 'add available_at = "availble_at"'),
        (CLOCK, {"duration_s": [1.5]}, "about 1.5 s, which is implausible"),
        ("", {"available_at": [""]}, "add a [clock]"),
        (DUE, {"due_at": ["2022-01-03"]}, "start of its day"),
        (DUE, {"due_at": [pd.Timestamp("2022-01-03")]}, "start of its day"),
        (DUE, {"due_at": ["NaT"]}, 'every row, so the column of deadline[1] "due date" has no effect'),
        ('[[step_limit]]\ncolumn = "width_mm"\nmax_drop = "t"', {"t": [""]}, "max_drop of step_limit[1] has no effect"),
        ('[[run]]\nsame = "t"\nmin_slabs = 1', {"t": [""]}, "same of run[1] has no effect"),
        ("[[zone]]\nwhere = { c = { max = 1 } }\nto_m = 1", {"c": ["0.0024"]}, 'row 1 of "c" counts as 0.002'),
        ('[[plan_total]]\ncolumn = "weight_t"\nmax = 1', {"weight_t": [14130]}, "far above what the strips weigh"),
        (DUE, {"due_at": ["2024-01-03 06:00"]}, "over a year from clock.start"),
        ('[[zone]]\nname = "z"\nwhere = { grade = "sphc" }\nto_m = 1', {}, 'zone[1] "z" spells otherwise'),
        ("[[zone]]\nwhere = { width_mm = { max = 1.3 } }\nto_m = 1", {}, "no slab is selected by zone[1]"),
        ('[[plan_total]]\ncolumn = "t"\nmax = 1', {"t": [""]}, "plan_total[1] counts 0"),
    ],
)
def test_what_might_lift_a_rule_unnoticed_gets_a_warning(rules, columns, words):
    assert words in "".join(read(rules, grade=["SPHC"], **columns).warnings)


def test_ordinary_values_get_no_warning():
    rules = DUE + '[[plan_total]]\ncolumn = "weight_t"\nmax = 1\n[[step_limit]]\ncolumn = "c"\nmax_rise = 0.1'
    assert read(rules, due_at=["2022-01-03", str(EVENING)], weight_t=[14.1, 14], c=[0.1234, 1e-17]).warnings == ()


def test_a_code_that_is_selected_as_a_number_keeps_its_leading_zeros():
    slabs = read("[[zone]]\nwhere = { order = { min = 7 } }\nto_m = 1", order=["007", "8.50"]).slabs
    assert [(slab.text("order"), slab.number("order")) for slab in slabs] == [("007", 7), ("8.5", 8.5)]


def test_what_counts_as_blank_to_one_rule_is_blank_to_a_selection_too():
    rules = tomllib.loads(DUE + '[[zone]]\nwhere = { due_at = "" }\nfrom_position = 9')
    problem = hotroll.Problem(pa.table(columns_of(due_at=["NaT", "2022/1/2 18:05", ""])), rules=rules)
    assert [breach.slabs for breach in hotroll.check(problem, [["s0", "s1", "s2"]]).breaches] == [("s0",), ("s2",)]


def test_kilograms_are_not_reported_as_tonnes():
    problem = hotroll.Problem(pa.table(columns_of(kg=[14200])), rules={"columns": {"weight_t": "kg"}})
    assert hotroll.check(problem, [["s0"]]).summary["figures"] == {"tonnes": 14.13, "weighed": False}


def test_a_selection_may_go_by_times():
    rules = "[[zone]]\nwhere = { due_at = { max = 2022-01-02 18:05:00 } }\nto_position = 1"
    problem = hotroll.Problem(
        pa.table(columns_of(due_at=["", "2022/1/2 18:05", "2022/1/2 18:06"])), rules=tomllib.loads(rules)
    )
    assert [breach.slabs for breach in hotroll.check(problem, [["s0", "s1", "s2"]]).breaches] == [("s1",)]


def test_a_run_under_a_clock_has_times_and_figures_and_opens_again(tmp_path):
    frame = pd.DataFrame(columns_of(Due=[datetime(2022, 1, 2, 6, 2)] * 2, weight_t=[20, 21.5], start_at=["a", "b"]))
    rules = tomllib.loads(DUE + '[columns]\ndue_at = "Due"')
    result = hotroll.check(hotroll.Problem(frame, rules=rules), [["s0"], ["s1"]], out=tmp_path)
    ends = [datetime(2022, 1, 2, 6, 1, 40), datetime(2022, 1, 2, 6, 13, 20)]
    assert result.plan["end_at"].to_pylist() == result.units["end_at"].to_pylist() == ends
    assert "2022-01-02 06:11:40,2022-01-02 06:13:20" in (tmp_path / "plan.csv").read_text("utf-8-sig")
    figures = result.summary["figures"]
    assert (figures["tonnes"], figures["on_time"]) == (41.5, {"slabs": 1, "of": 2, "percent": 50})
    assert hotroll.load(tmp_path).breaches == result.breaches
    assert result.breaches[0].cost == Decimal("3.778")
    again = hotroll.check(hotroll.Problem(tmp_path / "plan.csv", rules=rules))
    assert again.plan.equals(result.plan)
