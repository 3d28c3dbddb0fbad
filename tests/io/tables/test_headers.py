"""Headers on several rows and in two languages."""

import pandas as pd
import pytest

from hotroll.model.errors import InputError
from tests.io.tables.support import CASES, CLEAN_SCORE, clean_rows, score, table_of, write_book, write_csv

SLABS = clean_rows()[1:]
ENGLISH = "Slab No,Unit,Width,Thickness,Hardness,Length,Grade"
CHINESE = "板坯号,轧制单元,宽度,厚度,硬度,长度,钢种"


def rows_of(header):
    return [line.split(",") for line in header.split("\n")]


@pytest.mark.parametrize("name", ["two_row_header", "grouped_header", "units_row"])
def test_an_export_with_a_tall_header_scores_as_the_clean_one(name):
    assert score(CASES / f"{name}.xlsx") == CLEAN_SCORE


def test_a_unit_that_is_left_out_is_named():
    (warning,) = table_of(CASES / "units_row.xlsx").warnings
    assert '"N/mm2" under "屈服强度"' in warning


SAME = {
    "chinese over english": f"{CHINESE}\n{ENGLISH}",
    "english over chinese over units": f"{ENGLISH}\n{CHINESE}\n,,mm,mm,-,m,",
    "units between the languages": f"{CHINESE}\n,,mm,mm,,m,\n{ENGLISH}",
    "database names below": f"{CHINESE}\nMAT_NO,ROLL_UNIT,WID,THK,HARD_GRP,LEN,SG_SIGN",
    "slashes": "板坯号/Slab No,单元/Unit,宽度/mm Width/mm,厚度/Thickness,硬度/Hardness,长度/Length,钢种",
    "brackets": "板坯号(MAT_NO),Unit (单元),宽度(Width),Gauge (厚度) (mm),硬度(Hardness),长度(米) Length (m),钢种",
    "coils in both languages": "钢卷号 Coil No,轧制单元 Campaign,宽度 Width,厚度 Gauge,硬度,长度,钢种",
    "traditional": "板坯號,軋制單元,寬度,厚度,硬度,軋制長度,鋼種",
    "a labelled row of units": f"{CHINESE}\n单位：,,毫米,毫米,,米,",
    "wrapped": "Slab,Rolling,Strip,Strip,Hardness,Rolled,Steel\nNo,unit,width,gauge,group,length,grade",
    "groups of no consequence": f"Order data,,Dimensions (mm),,Other,,\n{ENGLISH}".replace("Length", "Length (m)"),
    "a title with a date": f"Mill 2,,,,,Date: 2 May,\n{ENGLISH}",
    "a title that is a group's word": f"板坯,,,,,,\n{CHINESE}",
}


@pytest.mark.parametrize("header", SAME.values(), ids=SAME)
def test_a_header_in_another_form_gives_the_clean_result(tmp_path, header):
    path = write_csv(tmp_path, [*rows_of(header), *SLABS])
    assert (score(path), table_of(path).warnings) == (CLEAN_SCORE, ())


def test_a_tall_header_may_be_repeated_on_each_page(tmp_path):
    header = rows_of(SAME["english over chinese over units"])
    assert score(write_csv(tmp_path, [*header, *SLABS[:4], *header, *SLABS[4:]])) == CLEAN_SCORE


@pytest.mark.parametrize("header", ["长度\nkm", "长度/km\nLength", "长度\nkm\nLength"])
def test_a_unit_counts_on_whichever_row_it_is(tmp_path, header):
    others = {"km": ",mm,mm,", "Length": "ID,Width,Gauge,Hardness"}
    lines = [f"{others.get(cell, '板坯号,宽度,厚度,硬度')},{cell}" for cell in header.split("\n")]
    assert table_of(write_csv(tmp_path, "\n".join([*lines, "A1,1200,4,2,0.6"]))).slabs[0].length_m == 600


# The slab's own width and thickness come before the strip's.
WITH_SLAB_SIZES = [[*row[:2], 1600, 230, *row[2:]] for row in SLABS]
GROUPED = {
    "groups above": ",,Slab,,Strip,,,,\nSlab No,Unit,Width,Thickness,Width,Thickness,Hardness,Length,Grade",
    "names above": "板坯号,轧制单元,原料规格,,成品规格,,硬度,长度,钢种\n,,宽,厚,宽,厚,,,\n,,mm,mm,mm,mm,,m,",
    "one row": "Slab No,Unit,Slab width,Slab thickness,Width,Thickness,Hardness,Length,Grade",
}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "xls"])
@pytest.mark.parametrize("header", GROUPED.values(), ids=GROUPED)
def test_the_strips_sizes_are_told_from_the_slabs(tmp_path, header, kind):
    rows = [*rows_of(header), *WITH_SLAB_SIZES]
    merges = [(0, 2, 0, 3), (0, 4, 0, 5)] if "\n" in header else []
    assert (
        score(write_csv(tmp_path, rows) if kind == "csv" else write_book(tmp_path, kind, rows, merges)) == CLEAN_SCORE
    )


def test_a_frame_with_two_levels_of_headers_is_read():
    frame = pd.read_excel(CASES / "grouped_header.xlsx", header=[0, 1], engine="calamine")
    assert score(frame) == CLEAN_SCORE


def test_the_slabs_width_alone_is_not_taken_for_the_strips(tmp_path):
    path = write_csv(tmp_path, "ID,Slab,,Strip,,,Hardness\n,Width,Weight,B,Gauge,Length,\nA1,1600,24,1200,4,600,2\n")
    with pytest.raises(InputError, match=r'(?s)could be "Slab Width", if that.*width_mm = "Strip B"'):
        table_of(path)


def test_rivals_under_one_name_make_a_question_that_can_be_answered(tmp_path):
    path = write_csv(tmp_path, "ID,Width,,Gauge,Hardness,Length\n,Planned,Measured,,,\nA1,1200,1212,4,2,600\n")
    with pytest.raises(InputError, match='any of "Width Planned", "Width Measured"'):
        table_of(path)
    assert table_of(path, {"columns": {"width_mm": "Width Measured"}}).slabs[0].width_mm == 1212


def test_rules_that_name_one_row_of_a_header_still_fit(tmp_path):
    path = write_csv(tmp_path, [*rows_of(SAME["chinese over english"]), *SLABS])
    rules = {"columns": {"width_mm": "宽度"}, "transition": [{"column": "Grade", "penalty": 1}]}
    assert table_of(path, rules).slabs[0].extra == {"Grade": "Q235B"}
