"""A plan that was changed in a spreadsheet is scored as the planner sees it, or asked about, and is never lost."""

import csv
import random
import shutil
from pathlib import Path

import openpyxl
import pytest

import hotroll
from hotroll import InputError
from hotroll.cli import main
from tests.api.shifts import QUICK

CASES, TABLES = Path(__file__).parent / "cases", Path(__file__).parents[1] / "io" / "tables" / "cases"
AS_WRITTEN = [[1, 2, 3, 4, 5, 6], [7, 8, 9, 10, 11, 12]]
SIXTH_IS_THIRD = [[1, 2, 6, 3, 4, 5], AS_WRITTEN[1]]
SIXTH_IN_UNIT_2 = [[1, 2, 3, 4, 5], [7, 8, 9, 6, 10, 11, 12]]
ASKED = "the rows give one plan and their numbers another"


@pytest.fixture(scope="module")
def problem():
    return hotroll.Problem(TABLES / "slabs.xlsx", rules=TABLES / "rules.toml")


@pytest.fixture(scope="module")
def saved(problem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    hotroll.check(problem, out=folder, language="zh")
    return folder


@pytest.fixture
def run(saved, tmp_path):
    return Path(shutil.copytree(saved, tmp_path / "run", ignore=shutil.ignore_patterns("*.html")))


def numbers(result):
    return [[int(slab_id[-2:]) for slab_id in unit] for unit in result.sequences]


def edit(file, *changes, sheet="Plan", to=None):
    """Each change takes the rows, with the header as row 0, so that row n is slab n."""
    book = openpyxl.load_workbook(file) if file.suffix == ".xlsx" else None
    rows = list(map(list, book[sheet].values if book else csv.reader(file.read_text("utf-8-sig").splitlines())))
    for change in changes:
        change(rows)
    if book:
        book[sheet].delete_rows(1, 99)
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                book[sheet].cell(number, column, value)
        book.save(to or file)
    else:
        with open(to or file, "w", encoding="utf-8", newline="") as text:
            csv.writer(text).writerows(rows)
    return to or file


def move(first, before, count=1):
    def change(rows):
        block, rows[first : first + count] = rows[first : first + count], [None] * count
        rows[before:before] = block
        rows[:] = filter(None, rows)

    return change


def put(row, header, value):
    return lambda rows: rows[row].__setitem__(rows[0].index(header), value)


def delete(row):
    return lambda rows: rows.pop(row)


def clear(header):
    return lambda rows: [put(row, header, "")(rows) for row in range(1, len(rows))]


def drop(header):
    return lambda rows: [row.pop(place) for place in [rows[0].index(header)] for row in rows]


def sort(header):
    return lambda rows: rows.__setitem__(slice(1, None), sorted(rows[1:], key=lambda row: row[rows[0].index(header)]))


def test_a_row_moved_within_its_unit_is_scored_where_it_stands(problem, caplog):
    result = hotroll.check(problem, CASES / "row_moved_within.xlsx")
    assert (numbers(result), result.feasible) == (SIXTH_IS_THIRD, False)
    assert "The order of the rows counts" in caplog.text


def test_a_row_moved_among_another_units_is_asked_about(problem):
    with pytest.raises(InputError, match=r'row 10 \(unit 1, position "6"\) stands below row 9 \(unit 2'):
        hotroll.check(problem, CASES / "row_moved_across.xlsx")


def test_an_edited_plan_counts_also_where_it_is_given_as_the_slab_table():
    def own_plan(name):
        return numbers(hotroll.check(hotroll.Problem(CASES / name, rules=TABLES / "rules.toml")))

    assert own_plan("edited_in_place.xlsx") == own_plan("row_moved_within.xlsx") == SIXTH_IS_THIRD
    with pytest.raises(InputError, match=ASKED):
        own_plan("row_moved_across.xlsx")


def test_a_changed_width_is_warned_of(problem, caplog):
    assert hotroll.check(problem, CASES / "width_edited.xlsx").penalty == 521
    assert 'differ in 1 cell: row 6 has "1700" under "width_mm" for slab "0012305", and the table "1410"' in caplog.text


EDITS = {
    "a row moved down": ([move(3, 6)], [[1, 2, 4, 5, 3, 6], AS_WRITTEN[1]]),
    "a block moved to the top": ([move(10, 7, 2)], [AS_WRITTEN[0], [10, 11, 7, 8, 9, 12]]),
    "a row moved, and another deleted": ([move(6, 3), delete(9)], [SIXTH_IS_THIRD[0], [7, 8, 10, 11, 12]]),
    "a row moved across and given its unit": ([put(6, "unit", 2), move(6, 10)], SIXTH_IN_UNIT_2),
    "the same, with no positions": ([put(6, "unit", 2), move(6, 10), drop("position")], SIXTH_IN_UNIT_2),
    "a row moved, under capitals": (
        [move(6, 3), lambda rows: rows.__setitem__(0, map(str.upper, rows[0]))],
        SIXTH_IS_THIRD,
    ),
    "a position typed": ([put(6, "position", 2.5)], SIXTH_IS_THIRD),
    "positions swapped": ([put(3, "position", 4), put(4, "position", 3)], [[1, 2, 4, 3, 5, 6], AS_WRITTEN[1]]),
    "a position typed, and a row deleted": ([put(6, "position", 2.5), delete(4)], [[1, 2, 6, 3, 5], AS_WRITTEN[1]]),
    "a unit typed": ([put(4, "unit", 2), put(4, "position", 9)], [[1, 2, 3, 5, 6], [*AS_WRITTEN[1], 4]]),
    "sorted to look at": ([sort("width_mm")], AS_WRITTEN),
    "a row moved across, with the positions cleared": ([move(6, 10), clear("position")], None),
    "a row moved across, with no positions": ([move(6, 10), drop("position")], None),
    "a row moved to the very end": ([move(2, 13)], None),
    "shuffled by a program": (
        [lambda rows: rows.__setitem__(slice(1, None), [*rows[:0:-2], *rows[-2:0:-2]])],
        AS_WRITTEN,
    ),
    "a row moved, and a position typed": ([put(9, "position", 5.5), move(6, 3)], None),
    "a row moved, with no starts to tell": ([move(6, 3), drop("start_m")], None),
}


@pytest.mark.parametrize("file", ["plan.xlsx", "plan.csv"])
@pytest.mark.parametrize(("changes", "expected"), EDITS.values(), ids=EDITS)
def test_an_edit_is_scored_as_it_was_meant_or_asked_about(problem, saved, tmp_path, file, changes, expected):
    edited = edit(saved / file, *changes, to=tmp_path / file)
    if expected:
        assert numbers(hotroll.check(problem, edited)) == expected
    else:
        with pytest.raises(InputError, match=ASKED):
            hotroll.check(problem, edited)


def test_no_moved_rows_are_scored_in_their_old_order(problem, saved, tmp_path):
    chance, scored = random.Random(0), 0
    for _ in range(60):
        first, count = chance.randint(1, 11), chance.randint(1, 2)
        change = move(first, chance.choice([n for n in range(1, 14) if not first <= n <= first + count]), count)
        edited, seen = edit(saved / "plan.csv", change, to=tmp_path / "plan.csv"), list(range(13))
        seen[0] = "header"
        change(seen)
        try:
            found = numbers(hotroll.check(problem, edited))
        except InputError:
            continue
        assert [slab for unit in found for slab in unit] == seen[1:]
        scored += 1
    assert scored > 15


def test_a_whole_unit_moved_in_a_workbook_is_asked_about_but_a_program_may_renumber_a_csv(problem, saved, tmp_path):
    with pytest.raises(InputError, match=ASKED):
        hotroll.check(problem, edit(saved / "plan.xlsx", move(7, 1, 6), to=tmp_path / "plan.xlsx"))
    swaps = (put(row, "unit", 1 + (row < 7)) for row in range(1, 13))
    assert (
        numbers(hotroll.check(problem, edit(saved / "plan.csv", *swaps, to=tmp_path / "plan.csv"))) == AS_WRITTEN[::-1]
    )


def test_units_renumbered_in_the_workbook_are_told_from_units_that_were_moved(problem, run):
    edit(run / "plan.xlsx", *(put(row, "unit", 1 + (row < 7)) for row in range(1, 13)))
    assert numbers(hotroll.check(problem, run / "plan.xlsx")) == AS_WRITTEN[::-1]


def test_a_row_moved_in_a_plan_of_three_columns_is_warned_of(problem, run, caplog):
    cut = edit(run / "plan.csv", move(6, 10), lambda rows: [row.__delitem__(slice(3, None)) for row in rows])
    assert numbers(hotroll.check(problem, shutil.move(cut, run.parent))) == AS_WRITTEN
    assert "the rows are in another" in caplog.text


@pytest.mark.parametrize(
    ("header", "value", "differs"),
    [("grade", "X70", True), ("length_m", 704, True), ("hardness", "", True), ("thickness_mm", "3,750", False)],
)
def test_any_changed_column_is_warned_of_but_no_mere_spelling(problem, run, caplog, header, value, differs):
    hotroll.check(problem, edit(run / "plan.csv", put(3, header, value), to=run.parent / "copy.csv"))
    assert (f'under "{header}" for slab "0012303"' in caplog.text) == differs == bool(caplog.text)


def test_the_mills_sheet_is_never_another_plan_in_silence(problem, run, caplog):
    book = run / "plan.xlsx"

    def checked(*changes, sheet="轧制单"):
        caplog.clear()
        return numbers(hotroll.check(problem, edit(book, *changes, sheet=sheet, to=run.parent / "copy.xlsx")))

    assert (checked(put(3, "备注", "ask the furnace")), caplog.text) == (AS_WRITTEN, "")
    assert checked(move(6, 3), sheet="Plan") == SIXTH_IS_THIRD
    assert "do not hand it to the mill" in caplog.text
    assert checked(put(3, "宽度 (mm)", 1700)) == AS_WRITTEN
    assert "only a copy for printing" in caplog.text
    for change in (move(7, 4), delete(4), put(4, "单元", 2)):
        with pytest.raises(InputError, match="holds another plan"):
            checked(change)


def test_a_plan_edited_in_its_folder_is_the_folders_plan(problem, run, caplog, capsys):
    shutil.copy(CASES / "edited_in_place.xlsx", run / "plan.xlsx")
    assert numbers(hotroll.check(problem, run)) == numbers(hotroll.check(problem, run.as_uri())) == SIXTH_IS_THIRD
    assert numbers(hotroll.WorkingPlan(hotroll.load(run)).result()) == SIXTH_IS_THIRD
    assert numbers(hotroll.solve(problem, start=run, keep_units=1, **QUICK))[0] == SIXTH_IS_THIRD[0]
    for reading in (lambda: hotroll.load(run), lambda: hotroll.check(problem, run / "plan.csv")):
        caplog.clear()
        assert numbers(reading()) == AS_WRITTEN
        assert "plan.xlsx" in caplog.text
    assert (main(["report", str(run)]), main(["check", str(run), "--out", str(run.parent / "new")])) == (2, 1)
    assert f"hotroll check {run} --out" in capsys.readouterr().err
    assert numbers(hotroll.load(run.parent / "new")) == SIXTH_IS_THIRD
    assert "轧制单" in openpyxl.load_workbook(run.parent / "new" / "plan.xlsx").sheetnames


@pytest.mark.parametrize(
    ("file", "change"), [("plan.xlsx", move(6, 10)), ("plan.xlsx", put(5, "width_mm", 9)), ("plan.csv", delete(2))]
)
def test_nothing_replaces_an_edited_plan(problem, run, file, change):
    edit(run / file, change)
    before = {path.name: path.read_bytes() for path in run.iterdir()}
    for replacing in (
        lambda: hotroll.report(run),
        lambda: hotroll.check(problem, out=run, overwrite=True),
        lambda: hotroll.solve(problem, out=run, overwrite=True, **QUICK),
        lambda: hotroll.solve(problem, out=run, resume=True, **QUICK),
    ):
        with pytest.raises(InputError, match=f"the plan in {file} has been edited"):
            replacing()
    assert {path.name: path.read_bytes() for path in run.iterdir()} == before


def test_an_edit_during_the_search_is_kept_too(problem, run):
    edited = (CASES / "edited_in_place.xlsx").read_bytes()
    result = hotroll.solve(
        problem, out=run, overwrite=True, on_progress=lambda _: (run / "plan.xlsx").write_bytes(edited), **QUICK
    )
    assert (result.displaced, (run / "plan.xlsx").read_bytes()) == (True, edited)


def test_another_runs_workbook_counts_as_an_edit(problem, run, tmp_path):
    hotroll.check(problem, CASES / "edited_in_place.xlsx", out=tmp_path / "other")
    shutil.copy(tmp_path / "other" / "plan.xlsx", run)
    assert numbers(hotroll.check(problem, run)) == SIXTH_IS_THIRD
    edit(run / "plan.csv", move(2, 4))
    with pytest.raises(InputError, match="both been edited"):
        hotroll.check(problem, run)


def test_a_workbook_with_only_notes_is_kept_under_another_name(run):
    noted = edit(run / "plan.xlsx", lambda rows: rows[4].append("ask the furnace")).read_bytes()
    for _ in range(2):  # what `report` has written itself is not kept
        assert numbers(hotroll.report(run)) == AS_WRITTEN
    assert [path.read_bytes() for path in run.glob("plan.edited-*.xlsx")] == [noted]


def test_edited_routes_count_and_are_kept(tmp_path):
    problem = hotroll.Problem.from_matrix([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    assert hotroll.check(problem, [[1, 2]], out=tmp_path).penalty == 3
    (tmp_path / "plan.sol").write_text("Route #1: 2 1\n")
    assert hotroll.check(problem, tmp_path).penalty == 27
    with pytest.raises(InputError, match=r"plan\.sol has been edited"):
        hotroll.report(tmp_path)
