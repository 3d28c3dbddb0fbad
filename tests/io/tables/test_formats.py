"""Slab tables as workbooks, Arrow files and frames."""

import datetime
from decimal import Decimal as D

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from openpyxl import Workbook

from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE, Slab
from hotroll.model.rules import Rules

HEADER = ["slab_id", "width_mm", "thickness_mm", "hardness", "length_m", "latest_unit", "order"]
ROWS = [HEADER, ["007", 1270, 3.3, 2, 600, 2, 4711], ["8", 1250, 0.1 + 2.9, 1, 1200.25, None, None]]
COLUMNS = {header: list(cells) for header, *cells in zip(*ROWS, strict=True)}
SLABS = (
    Slab("007", D(1270), D("3.3"), D(2), D(600), latest_unit=2, extra={"order": "4711"}),
    Slab("8", D(1250), D(3), D(1), D("1200.25"), extra={"order": ""}),
)


@pytest.fixture
def book(tmp_path):
    """Writes sheets of rows; `edit` changes the last sheet."""

    def write(edit=None, **sheets):
        with xlsxwriter.Workbook(tmp_path / "slabs.xlsx") as workbook:
            for name, rows in (sheets or {"Slabs": ROWS}).items():
                sheet = workbook.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            if edit:
                edit(sheet)
        return tmp_path / "slabs.xlsx"

    return write


WORKBOOKS = {
    "plain": {},
    "title and offset": {"A": [["Slabs by width"], [], *([None, *row] for row in ROWS)]},
    "later sheet": {"Notes": [["Width", "is in mm"]], "Empty": [], "Slabs": ROWS},
    "hidden copy": {"New": ROWS, "Old": ROWS[:2], "edit": lambda sheet: sheet.hide()},
    "numbers as text": {"A": [[cell and str(cell).replace(".", ",") for cell in row] for row in ROWS]},
    "id as a number": {"edit": lambda sheet: sheet.write(2, 0, 8)},
    "formula": {"edit": lambda sheet: sheet.write_formula(1, 4, "=2*300", None, 600)},
}


@pytest.mark.parametrize("options", WORKBOOKS.values(), ids=WORKBOOKS)
def test_an_ordinary_workbook_gives_the_clean_result(book, options):
    table = read_slabs(book(**options), Rules())
    assert (table.slabs, table.warnings) == (SLABS, ())


def test_an_old_workbook_is_read_whatever_its_name(tmp_path):
    workbook = pytest.importorskip("xlwt").Workbook()
    sheet = workbook.add_sheet("Slabs")
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    for name in ("slabs.xls", "slabs.csv"):
        workbook.save(tmp_path / name)
        assert read_slabs(tmp_path / name, Rules()).slabs == SLABS


def test_two_sheets_of_slabs_need_a_choice_by_name_or_number(book):
    path = book(Monday=ROWS[:2], Tuesday=ROWS)
    for sheet in (None, "Friday", 3):
        with pytest.raises(InputError, match='"Monday", "Tuesday"'):
            read_slabs(path, Rules(), sheet=sheet)
    for sheet in ("tuesday", "2", 2):
        assert read_slabs(path, Rules(), sheet=sheet).slabs == SLABS


def test_a_unit_merged_down_its_rows_holds_for_each(book):
    path = book(lambda sheet: sheet.merge_range(1, 7, 2, 7, "U1"), Slabs=[[*HEADER, "unit"], *ROWS[1:]])
    assert read_slabs(path, Rules()).own_plan.units == {1: (0, 1)}


def test_hidden_rows_are_read_with_a_warning(book):
    table = read_slabs(book(lambda sheet: sheet.set_row(1, options={"hidden": True})), Rules())
    assert table.slabs == SLABS
    assert "hidden or filtered rows" in table.warnings[0]


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("F2", "#N/A", "row 2.*a spreadsheet error"),
        ("F3", "=1+1", "row 3.*a formula with no stored result"),
        ("C2", datetime.date(2024, 5, 4), "row 2.*a date"),
        ("D2", True, 'row 2.*"True", not a number'),
        ("A2", 12345678901234567, "row 2.*has lost digits"),
        ("A1048576", "x", "reaches row 1,048,576"),
        ("XFD90000", "x", "stray cells"),
    ],
)
def test_a_cell_that_would_be_misread_is_refused(tmp_path, cell, value, message):
    workbook = Workbook()
    for row in ROWS:
        workbook.active.append(row)
    workbook.active[cell] = value
    workbook.save(tmp_path / "slabs.xlsx")
    with pytest.raises(InputError, match=message):
        read_slabs(tmp_path / "slabs.xlsx", Rules())


def write_arrow(opener):
    def write(table, path):
        with opener(path, table.schema) as writer:
            writer.write_table(table)

    return write


WRITERS = {"parquet": pq.write_table, "file": write_arrow(pa.ipc.new_file), "stream": write_arrow(pa.ipc.new_stream)}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_arrow_files_are_read_up_to_the_size_limit(tmp_path, write):
    write(pa.table(COLUMNS), tmp_path / "slabs")
    assert read_slabs(tmp_path / "slabs", Rules()).slabs == SLABS
    write(pa.table({"slab_id": pa.nulls(2 * MAX_SIZE)}), tmp_path / "slabs")
    with pytest.raises(InputError, match="limit of 100,000 slabs"):
        read_slabs(tmp_path / "slabs", Rules())


def test_a_file_cut_short_is_called_damaged(book, tmp_path):
    pq.write_table(pa.table(COLUMNS), tmp_path / "slabs.parquet")
    for path in (book(), tmp_path / "slabs.parquet"):
        path.write_bytes(path.read_bytes()[:-200])
        with pytest.raises(InputError, match="cannot be read as"):
            read_slabs(path, Rules())


FRAMES = {
    "arrow": lambda: pa.table(COLUMNS),
    "narrow types": lambda: pa.table(
        COLUMNS
        | {
            "slab_id": pa.array(COLUMNS["slab_id"]).dictionary_encode(),
            "thickness_mm": pa.array(COLUMNS["thickness_mm"], pa.float32()),
            "length_m": [D("600.00"), D("1200.25")],
        }
    ),
    "polars": lambda: pl.DataFrame(COLUMNS, strict=False),
    "pandas": lambda: pd.DataFrame(COLUMNS, index=[5, 3]),
    "pandas with nullable types": lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
    "pandas indexed by id": lambda: pd.DataFrame(COLUMNS).set_index("slab_id"),
    "pandas with mixed ids": lambda: pd.DataFrame(COLUMNS | {"slab_id": ["007", 8]}),
}


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_frames_give_the_clean_result(frame):
    assert read_slabs(frame(), Rules()).slabs == SLABS


@pytest.mark.parametrize(
    ("source", "message"),
    [([1, 2], "Cannot read a table from a list"), (pa.table(COLUMNS | {"width_mm": [1270, float("inf")]}), "row 2")],
)
def test_a_bad_frame_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_slabs(source, Rules())
