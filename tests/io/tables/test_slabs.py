"""Slab tables as text, in the ways that people and their programs save them."""

import gzip
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hotroll.io.rules import read_rules
from hotroll.io.source import rules_of
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE, Pool, Slab
from hotroll.model.rules import Rules, Transition, UnitTotal

HEADER = "slab_id,width_mm,thickness_mm,hardness,length_m"
BODY = "007,1270,4.5,2,600\nB 2,1250,3,1,1200.25\n"
CLEAN = f"{HEADER}\n{BODY}"
SLABS = (Slab("007", D(1270), D("4.5"), D(2), D(600)), Slab("B 2", D(1250), D(3), D(1), D("1200.25")))


@pytest.fixture
def read(tmp_path):
    def read(content, rules=None, **options):
        (tmp_path / "slabs.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_slabs(tmp_path / "slabs.csv", rules or Rules(), **options)

    return read


def with_column(header, first, second):
    return "\n".join(map(",".join, zip(CLEAN.splitlines(), (header, first, second), strict=True)))


SAME = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "title rows": "Slabs; by width, length\nMill 2,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "padded cells": CLEAN.replace(",", "\xa0 , "),
    "padded quotes": CLEAN.replace("4.5", ' "4.5" '),
    "ids kept as text by a formula": CLEAN.replace("007", '="007"'),
    "thousands": CLEAN.replace("1270", '"1,270"').replace("1200.25", '"1,200.25"').replace("1250", "1\u202f250"),
    "european thousands": CLEAN.replace(",", ";").replace(".", ",").replace("12", "1.2"),
    "exponents and signs": CLEAN.replace("1270", "1.27E+03").replace("600", "+600.000"),
    "full-width digits": CLEAN.replace("1270", "１２７０"),
    "float noise": CLEAN.replace("4.5", "4.4999999999999"),
    "english headers": f"Slab No.,STRIP WIDTH,Gauge [mm],Hardness group,CoilLength\n{BODY}",
    "spelt units": f'SlabID,Width in mm,ThicknessMM,hardness,"Length\n(metres)"\n{BODY}',
    "unit said twice": CLEAN.replace("width_mm", "width_mm (mm)"),
    "chinese headers": f"板坯号,宽度（毫米）,目标厚度/mm,硬度等级,轧制长度米\n{BODY}".encode("gbk"),
    "both languages": f"板坯号 Slab ID,宽度 Width (mm),厚度 Thickness,硬度,长度\n{BODY}",
    "row of units": f"{HEADER}\n,mm,[mm],-,m\n{BODY}",
    "row of other units": "ID,Width,Gauge,Hardness,Length\n,cm,mm,,km\n007,127,4.5,2,0.6\nB 2,125,3,1,1.20025",
    "units in every cell": "ID,Width,Gauge,Hardness,Length\n007,127 cm,4.5mm,2,600米\nB 2,125 cm,3 mm,1,1200.25米",
    "blank temperatures": with_column("finishing_temp_c", "", "NA"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_an_ordinary_variant_gives_the_clean_result(read, content):
    table = read(content)
    assert (table.slabs, table.own_plan, table.warnings) == (SLABS, None, ())


WARNED = {
    "total": (CLEAN + "Total,,,,1800.25\n", "row 4"),
    "total of every column": (CLEAN + "合计,2520,7.5,3,1800.25\n", "row 4"),
    "comment": (CLEAN + "# exported at noon\n", "row 4"),
    "pasted from a chat": (f"```csv\n{CLEAN}```\n", "row 5"),
    "repeated header": (CLEAN.replace("B 2", f"{HEADER}\nB 2"), "row 3"),
}


@pytest.mark.parametrize(("content", "place"), WARNED.values(), ids=WARNED)
def test_a_row_that_is_no_slab_is_left_out_with_a_warning(read, content, place):
    table = read(content)
    assert table.slabs == SLABS
    assert f"left out as a total, a comment or a repeated header: {place}" in table.warnings[0]


REFUSED = {
    "empty": ("\n\n", "is empty"),
    "header only": (HEADER, "a header but no slabs"),
    "no header": (BODY, "add a header row"),
    "spaces": (CLEAN.replace(",", " "), "That is one column"),
    "missing column": (CLEAN.replace("hardness", "grade"), 'no column is hardness\nIts headers are: "slab_id"'),
    "two widths": (with_column("Coil width", "1", "2").replace("width_mm", "Width"), 'any of "Width", "Coil width"'),
    "twin headers": (with_column("width_mm", "1", "2"), r'(?s)\(column B\).*\(column F\).*width_mm = "column B"'),
    "size before rolling": (CLEAN.replace("thickness_mm", "Slab thickness"), "if that is the rolled strip's"),
    "unknown unit": (CLEAN.replace("width_mm", "Width (cubits)"), r'could be "Width \(cubits\)"'),
    "wrong kind of unit": (CLEAN.replace("width_mm", "Width (°C)"), "width_mm is a length"),
    "open comma": (f'{HEADER}\nA,"1,250",4,2,600', '"1,250" in row 2 .* two numbers.*`decimal`'),
    "open point": (f"{HEADER}\nA,1.250,4,2,600".replace(",", ";"), '"1.250" in row 2 .* two numbers'),
    "both marks": (CLEAN.replace("4.5", '"4,5"'), r'mixes decimal points \("1200.25" in row 3.*"4,5" in row 2'),
    "unquoted decimal comma": (CLEAN.replace("4.5", "4,5"), "row 2: 6 cells under 5 headers"),
    "cut short": (CLEAN[:-11], 'row 3: "hardness" is blank; "length_m" is blank'),
    "stray quote": (CLEAN.replace("007", '"007'), "row 2: a quotation mark"),
    "not available": (CLEAN.replace("4.5", "n/a"), r'row 2: "thickness_mm" \("n/a"\) is blank'),
    "infinity": (CLEAN.replace("4.5", "inf"), '"inf", not a number'),
    "huge": (CLEAN.replace("4.5", "1e999"), "too large"),
    "error cell": (CLEAN.replace("4.5", "#DIV/0!"), "a spreadsheet error"),
    "date": (CLEAN.replace("4.5", "04. Mai"), "a date"),
    "unit in the cell": (CLEAN.replace("4.5", "4.5 mm"), "a unit belongs in the header"),
    "two units in the cells": (CLEAN.replace("4.5", "4.5 mm").replace(",3,", ",3 in,"), "a unit belongs in the"),
    "footnote": (CLEAN.replace("4.5", "4.5²"), 'row 2: "thickness_mm" is "4.5²"'),
    "zero": (CLEAN.replace("600", "0.0001"), "must be above 0"),
    "blank id": (CLEAN.replace("007", ""), 'row 2: "slab_id" is blank'),
    "repeated id": (CLEAN.replace("B 2", "007"), 'row 3: slab "007" is already in row 2'),
    "id shortened by a spreadsheet": (CLEAN.replace("007", "2.20415E+12"), "has lost digits"),
    "some temperatures": (with_column("FDT", "850", ""), "row 3.*for every slab or for none"),
    "half a unit": (with_column("latest_unit", "1.5", ""), "a whole number from 1"),
    "closed window": (with_column("earliest_unit,latest_unit", "3,2", ","), "earliest_unit 3 is after latest_unit 2"),
    "web page": ("<html><table></table></html>", "holds HTML"),
    "json": ('[{"slab_id": 1}]', "holds JSON"),
    "gzip": (gzip.compress(CLEAN.encode()), "is compressed"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_faulty_or_ambiguous_table_gets_a_message_naming_the_cause(read, content, message):
    with pytest.raises(InputError, match=message) as error:
        read(content)
    assert "slabs.csv" in str(error.value)


def test_bad_rows_are_reported_together_up_to_a_cap(read):
    with pytest.raises(InputError) as error:
        read(f"Title\n\n{HEADER}\n" + "".join(f"S{i},x,4,2,-1\n" for i in range(25)))
    first, *rows, last = str(error.value).splitlines()
    assert "25 bad rows" in first
    assert [row.split(":")[0].strip() for row in rows] == [f"row {n}" for n in range(4, 24)]
    assert all("width_mm" in row and "length_m" in row for row in rows)
    assert last.strip() == "and 5 more rows"


@pytest.mark.parametrize(("decimal", "width"), [("comma", "1.25"), (",", "1.25"), ("point", "1250"), (".", "1250")])
def test_the_decimal_option_settles_an_open_number(read, decimal, width):
    assert read(f'{HEADER}\nA,"1,250",4,2,600', decimal=decimal).slabs[0].width_mm == D(width)


def test_a_number_against_the_stated_mark_is_refused(read):
    with pytest.raises(InputError, match=r"row 2.*not a number with a decimal comma"):
        read(CLEAN, decimal="comma")


def test_units_are_converted_and_the_notes_say_so(read):
    table = read("ID,Width (in),Gauge (cm),Hardness,Length ft,Coiling temp °F\nA,50,0.45,2,1000,1100".encode("cp1252"))
    assert table.slabs == (Slab("A", D(1270), D("4.5"), D(2), D("304.8"), coiling_temp_c=D("593.333")),)
    assert 'width_mm: "Width (in)", converted from inches' in table.notes
    assert 'coiling_temp_c: "Coiling temp °F", converted from °F' in table.notes


def test_numbers_are_rounded_to_three_decimals_and_have_one_spelling(read):
    slab = read(f"{HEADER}\nA,1.2e3,3.2995,2.0,600.0004").slabs[0]
    assert list(map(str, (slab.width_mm, slab.thickness_mm, slab.hardness, slab.length_m))) == [
        "1200",
        "3.3",
        "2",
        "600",
    ]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (
            CLEAN.replace("1270", "1.27").replace("1250", "1.25"),
            'If it is in m, say so in the header, as in "width (m)"',
        ),
        (CLEAN.replace("4.5", "230"), "implausible thickness_mm of 230 mm (usual: 0.6 to 60 mm); see row 2."),
        (with_column("finishing_temp_c", "1600", "1610"), "If it is in °F"),
        (with_column("skip_penality", "1", "2"), 'skip_penalty = "skip_penality"'),
        (with_column("Mill exit temp", "850", "860"), "is only carried through"),
        (with_column("grade,note", "a,b", "c"), "not one cell for each header in row 3"),
        (with_column("grade", "Größe", "b").encode("cp1252"), 'read as cp1252, which gives "Größe"'),
        (with_column("unit,position", "1,2", "1,1"), "Its own plan goes by row order"),
        (with_column("unit", "1", "#REF!"), '"#REF!" among its numbers'),
    ],
)
def test_what_may_be_a_slip_is_warned_of(read, content, warning):
    (only,) = read(content).warnings
    assert warning in only


def test_windows_and_skip_penalties_may_be_blank_for_some_slabs(read):
    content = with_column("Earliest unit,latest_unit,Latest start (km),skip_penalty", "2.0,3,1.5,0", ",NaN,-,")
    first = replace(SLABS[0], earliest_unit=2, latest_unit=3, latest_start_m=D(1500), skip_penalty=D(0))
    slabs = read(content).slabs
    assert slabs == (first, SLABS[1])
    assert type(slabs[0].earliest_unit) is int


@pytest.mark.parametrize(
    ("carried", "added"),
    [
        ("plan_change,previous_unit,start_at", "penalty_width,penalty,breaches"),
        ("input_plan_change,input_previous_unit,input_start_at", "start_at,plan_change,previous_unit"),
    ],
    ids=["release 0.1", "a replan under a clock"],
)
def test_a_plan_keeps_the_users_columns_that_are_named_like_hotrolls(read, carried, added):
    plan = f"unit,position,section,{HEADER},{carried},start_m,{added}\n1,1,body,007,1270,4.5,2,600,a,b,c,0,,,\n"
    rules = rules_of({"clock": {"start": "2030-01-07 06:00:00", "slab_seconds": 100}})
    assert read(plan, rules).slabs[0].extra == {"plan_change": "a", "previous_unit": "b", "start_at": "c"}


def test_columns_settles_rival_headers_and_renames_carried_ones(read):
    content = with_column("Coil width,Wt,note,note,", "1280,23.50,a,b,c", "1260,,,,").replace("width_mm", "Width")
    slab = read(content, Rules(columns={"width_mm": "coil  WIDTH", "weight_t": "Wt"})).slabs[0]
    assert slab.width_mm == 1280
    assert slab.extra == {"Width": "1270", "weight_t": "23.50", "note": "a", "note (I)": "b", "column J": "c"}


def test_the_contracts_own_name_wins_over_rivals_and_over_an_absent_mapping(read):
    table = read(with_column("Slab width", "1400", "1400"), Rules(columns={"width_mm": "宽度", "unit": "系列"}))
    assert [slab.width_mm for slab in table.slabs] == [1270, 1250]
    assert 'unit = "系列", and there is no such column' in table.warnings[0]


def test_the_columns_of_plant_rules_are_keyed_as_the_rules_name_them(read):
    rules = Rules(
        transition=(Transition("grade", ban=True),), unit_total=(UnitTotal("weight_t"), UnitTotal("length_m"))
    )
    content = with_column("GRADE,Weight t", "Q1,23.5", "Q2,24").replace(",", ";").replace(".", ",")
    slab = read(content, rules).slabs[0]
    assert slab.extra == {"grade": "Q1", "weight_t": "23.5"}
    assert slab.amounts == {"weight_t": D("23.5"), "length_m": D(600)}


@pytest.mark.parametrize("other", ["dc01", "DC 01", "DC01.", "ＤＣ０１"])
def test_a_transition_value_in_another_spelling_is_warned_of(read, other):
    rules = Rules(transition=(Transition("grade", frozenset({"DC01"}), ban=True),))
    assert f'"{other}", which a [[transition]] spells' in read(with_column("grade", other, "DC01"), rules).warnings[0]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (Rules(transition=(Transition("family"),)), r'transition\[1\] of the rules needs the column "family"'),
        (Rules(transition=(Transition("hardness"),)), 'my_hardness = "hardness"'),
        (Rules(unit_total=(UnitTotal("tonnes"),)), r'unit_total\[1\] of the rules needs the column "tonnes"'),
        (Rules(unit_total=(UnitTotal("grade"),)), 'row 2: "grade" is "Q1", not a number'),
        (Rules(columns={"latest_unit": "Due"}), 'latest_unit = "Due", and there is no such column'),
        (Rules(columns={"width_mm": "grade", "length_m": "grade"}), "cannot be both"),
    ],
)
def test_rules_that_do_not_fit_the_table_are_refused(read, rules, message):
    with pytest.raises(InputError, match=message):
        read(with_column("grade", "Q1", "Q2"), rules)


def test_a_tables_own_units_are_numbered_as_they_first_appear(read):
    rows = "".join(f"S{i},1270,4,2,600,{unit}\n" for i, unit in enumerate(["9", "9", "4", "", "9"]))
    table = read(f"{HEADER},Rolling unit\n{rows}")
    assert table.own_plan.units == {1: (0, 1, 4), 2: (2,)}
    assert table.slabs[0].extra == {}


@pytest.mark.parametrize("rows", [MAX_SIZE + 1, 3 * MAX_SIZE])
def test_a_table_past_the_size_limit_is_refused(read, rows):
    with pytest.raises(InputError, match="limit of 100,000 slabs"):
        read(f"{HEADER}\n" + "A,1,1,1,1\n" * rows)


def test_a_table_too_wide_is_refused(read):
    with pytest.raises(InputError, match="1,000 columns"):
        read(f"{HEADER}{',x' * 30_000}\n{BODY * 1000}")


@settings(derandomize=True, max_examples=300, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(0, 100), st.sampled_from([*'",;\t\n\r.e-#(\0²٣宽', "", "1" * 40])), max_size=4))
def test_a_damaged_table_gives_sound_slabs_or_a_message(read, edits):
    content = list(with_column("unit,position", "1,1", "1,2"))
    for place, text in edits:
        content[place] = text
    with suppress(InputError):
        assert all(s.slab_id and min(s.width_mm, s.thickness_mm, s.length_m) > 0 for s in read("".join(content)).slabs)


@pytest.mark.parametrize("name", ["mill_export.xlsx", "mill_export_gbk.csv"])
@pytest.mark.needs("forms")
def test_the_mills_export_scores_as_published_and_is_ambiguous_without_columns(data, name):
    rules = read_rules(data / "forms/mill_export.toml")
    table = read_slabs(data / "forms" / name, rules)
    assert check(Pool(table.slabs, rules), table.own_plan).penalty == 5282
    assert table.slabs[0].slab_id.startswith("0")
    with pytest.raises(InputError, match=r'width_mm could be any of "\w+", "\w+", "\w+"\n.*thickness_mm could be any'):
        read_slabs(data / "forms" / name, Rules())


@pytest.mark.needs("forms", "rolling")
def test_the_table_with_decimal_commas_and_kilometres_equals_the_clean_one(data):
    rules = Rules(unit_total=(UnitTotal("weight_t"),))
    clean = read_slabs(data / "rolling/shift/slabs.csv", rules)
    assert read_slabs(data / "forms/semicolon_km.csv", rules).slabs == clean.slabs
