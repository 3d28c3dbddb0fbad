"""A planner's work, through the server's routes."""

import io
import re
import shutil
import time
from pathlib import Path

import openpyxl
import pytest

import hotroll
from hotroll.board import store
from hotroll.model.rules import KEYS, RULES
from tests.board.support import RefusalError, serving

ASSETS = Path(hotroll.__file__).parent / "board" / "assets"
DOUBTFUL = b"Slab,Order width,Coil width,Gauge,Hardness,Length\n01,1500,1510,3,2,500\n02,1490,1400,3,2,500\n"


def checked(folder, plan, rules="rules.toml"):
    return hotroll.check(hotroll.Problem(folder / "slabs.csv", rules=folder / rules), plan)


def wait_for(board, is_reached):
    while not is_reached(progress := board.ask("progress")):
        time.sleep(0.02)
    return progress


def test_a_move_is_scored_by_the_checker_and_survives_a_restart_with_its_undo(folder):
    with serving(folder) as board:
        board.change("open", name="known")
        first, second = opened = board.units
        move = {"slabs": first[5:7], "unit": 2, "before": second[-1]}
        foreseen = board.ask("preview", **move)
        assert board.units == opened
        assert board.change("move", **move)["plan"]["verdict"] == foreseen
        moved = [first[:5] + first[7:], [*second[:-1], *first[5:7], second[-1]]]
        result = checked(folder, moved)
        assert foreseen["objective"] == result.objective != checked(folder, opened).objective
        assert [each["message"] for each in board.state["plan"]["breaches"]] == [b.message for b in result.breaches]
        board.change("lock_unit", unit=1, locked=True)
        board.ask("language", language="zh")
        left = board.state
    shutil.rmtree(folder / "known")
    with serving(folder) as board:
        assert board.state | {"pool": ""} == left | {"pool": ""}
        board.change("undo")
        assert board.units == moved
        assert board.change("undo")["undo"] == ""
        assert board.units == opened
        assert board.change("redo")["redo"] == "lock"
        assert board.change("move", slabs=first[:1], unit=None)["redo"] == ""


def test_a_tab_that_shows_an_older_plan_can_neither_change_nor_download(board):
    seen = board.change("open", name="known")["revision"]
    board.change("move", slabs=board.units[0][:1], unit=None)
    with pytest.raises(RefusalError, match="stale"):
        board.ask("undo", revision=seen)
    assert board.send("/workbook", revision=seen).status == 409


def test_saving_makes_a_new_run_that_check_scores_alike(board, folder):
    board.change("open", name="known")
    board.change("move", slabs=board.units[0][3:4], unit=2)
    with pytest.raises(RefusalError, match="name_taken"):
        board.change("save", name="known")
    board.change("choose_printed", columns=["hardness", "of an earlier export"])
    state = board.change("save", name="夜班", language="zh")
    result = checked(folder, folder / "夜班", "夜班/rules.toml")
    assert (state["saved"], state["plan"]["verdict"]["objective"]) == ("夜班", result.objective)
    assert result.sequences == board.units
    answer = board.send("/workbook", revision=state["revision"], language="zh")
    (folder / "downloaded.xlsx").write_bytes(answer.data)
    assert checked(folder, folder / "downloaded.xlsx").sequences == board.units
    printed = {cell for row in openpyxl.load_workbook(io.BytesIO(answer.data))["轧制单"].values for cell in row}
    assert "硬度" in printed
    assert not any("宽度" in str(cell) for cell in printed)
    assert board.send("/report", revision=state["revision"]).getheader("content-security-policy").startswith("sandbox")
    assert board.change("undo")["saved"] == ""


def test_doubtful_columns_are_settled_from_a_list_and_rules_are_then_fitted(tmp_path):
    with serving(tmp_path) as board:
        assert board.upload("宽.csv", DOUBTFUL)["trouble"].startswith("宽.csv: cannot tell which column is which")
        (doubt,) = (field for field in board.ask("columns")["fields"] if field["doubtful"])
        assert (doubt["name"], doubt["candidates"]) == ("width_mm", ["Order width", "Coil width"])
        state = board.change("set_columns", columns={"width_mm": "Coil width", "hardness": {"value": 3}})
        assert (state["trouble"], state["fitted"], state["plan"]["yard"]) == ("", True, [0, 1])
        cells = board.ask("slabs")["columns"]
        assert (cells["slab_id"], cells["width_mm"], cells["hardness"]) == (["01", "02"], [1510, 1400], [3, 3])
        board.change("move", slabs=["01", "02"], unit=1)
        board.change("set_columns", columns={"width_mm": {"header": "Order width", "unit": "mm"}})
        assert (board.units, board.state["plan"]["verdict"]["penalty"]) == ([["01", "02"]], 2)
        rules = board.ask("rules")["text"]
        state = board.change("set_rules", text=rules.replace('slab_id = "Slab"', "slab_id = { row_number = true }"))
        assert (state["rules_faulty"], board.units, board.ask("slabs")["columns"]["slab_id"]) == (False, [], ["1", "2"])
        board.change("undo")
        state = board.change("set_rules", text=rules + "[clock]\nstart = 2030-01-01 06:00:00\nslab_seconds = 60\n")
        assert state["plan"]["figures"]["end"] == "2030-01-01T06:02:00"


def test_a_file_that_cannot_be_read_says_why_and_can_be_undone(board):
    plan = board.change("open", name="known")["plan"]
    for name, data in {"cut.xlsx": b"PK\x03\x04", "empty.csv": b""}.items():
        assert board.upload(name, data)["trouble"].startswith(name)
        assert board.ask("columns")["fields"] == []
        assert board.change("undo")["plan"] == plan
    for name, cause in {"a.vrp": "bad_kind", "empty.toml": "the file is empty"}.items():
        with pytest.raises(RefusalError, match=cause):
            board.upload(name, b"\r\n")


@pytest.mark.parametrize("encoding", ["gbk", "utf-16", "utf-16-le", "utf-8-sig"])
def test_rules_are_read_in_the_encodings_that_the_command_line_reads(folder, encoding):
    text = '# 热轧厂的轧制规则\n[[zone]]\nname = "宽度大的板坯先轧"\nto_position = 3\n'
    (folder / "slabs.toml").write_bytes(data := text.replace("\n", "\r\n").encode(encoding))
    with serving(folder) as board:
        beside = board.change("open", name="slabs.csv")
        assert board.ask("rules")["text"] == text
        board.change("open", name="known")
        uploaded = board.upload("slabs.toml", data)
    assert "宽度大的板坯先轧" in {breach["name"] for breach in uploaded["plan"]["breaches"]}
    for state in (beside, uploaded):
        assert any("slabs.toml is not UTF-8" in each for each in state["warnings"]) == (encoding == "gbk")


def test_rules_that_suit_only_the_next_export_come_into_force_with_it(board):
    board.change("open", name="known")
    assert board.upload("new.toml", b'[columns]\nwidth_mm = "Coil width"\n')["rules_faulty"]
    state = board.upload("new.csv", DOUBTFUL)
    assert (state["rules_faulty"], state["trouble"]) == (False, "")
    assert board.ask("slabs")["columns"]["width_mm"] == [1510, 1400]


def test_a_spell_of_typing_is_one_step_and_ends_at_a_save_or_another_tab(board):
    seen = board.change("open", name="known")["revision"]
    text = board.ask("rules")["text"]
    for added in ("# a", "[", "# ab"):
        board.change("set_rules", text=text + added)
    board.change("save", name="saved")
    board.change("set_rules", text=text + "# abc")
    with pytest.raises(RefusalError, match="stale"):
        board.ask("set_rules", revision=seen, text=text + "# other")
    board.change("set_rules", text=text + "# other")
    for added in ("# abc", "# ab", ""):
        board.change("undo")
        assert board.ask("rules")["text"] == text + added


def test_a_downloaded_workbook_opens_as_it_was_edited(board):
    revision = board.change("open", name="known")["revision"]
    (first, second), edited = board.units, io.BytesIO()
    book = openpyxl.load_workbook(io.BytesIO(board.send("/workbook", revision=revision).data))
    book["Plan"]["B2"] = 2.5
    book.save(edited)
    board.upload("edited.xlsx", edited.getvalue())
    assert board.units == [[first[1], first[0], *first[2:]], second]


def test_faulty_rules_are_shown_in_place_and_never_used(board, folder):
    sound = board.change("open", name="known")["plan"]["verdict"]
    text = board.ask("rules")["text"]
    end = text.count("\n")
    for added, line, cause in (
        ("[soft]\nsame_width = 1,5\n", end + 2, "decimal point"),
        ("[soft]\nsame_widht = 5\n", end + 2, "same_width"),
        ('[[unit_total]]\ncolumn = "tons"\nmax = 1\n', end + 1, "tons"),
    ):
        state = board.change("set_rules", text=text + added)
        (fault,) = board.ask("rules")["faults"]
        assert (state["rules_faulty"], state["plan"]["verdict"]) == (True, sound)
        assert line <= fault["line"] <= line + 1
        assert cause in fault["cause"]
    for call, given in {"solve": {}, "save": {"name": "new"}}.items():
        with pytest.raises(RefusalError, match="rules_not_in_force"):
            board.change(call, **given)
    board.change("revert_rules")
    board.change("set_field", key="units.max_slabs", value="ten")
    assert [fault["key"] for fault in board.ask("rules")["faults"]] == ["units.max_slabs"]
    state = board.change("set_field", key="units.max_slabs", value="10")
    assert [breach["rule"] for breach in state["plan"]["breaches"]] == ["unit_slabs"] * 2
    assert set(text.split("\n")) < set(board.ask("rules")["text"].split("\n"))  # comments too
    assert board.change("undo")["plan"]["verdict"] == sound


def test_a_search_shows_its_progress_and_stops_with_its_best_plan(board, folder):
    assert board.change("open", name="slabs.csv")["rules_name"] == "rules.toml"
    assert board.change("solve", seconds=600)["solving"]
    wait_for(board, lambda progress: progress["feasible"] or not progress["running"])
    with pytest.raises(RefusalError, match="busy"):
        board.change("undo")
    board.ask("stop")
    assert wait_for(board, lambda progress: not progress["running"])["failure"] == ""
    result = checked(folder, board.units)
    assert (result.feasible, result.objective) == (True, board.state["plan"]["verdict"]["objective"])
    board.change("set_field", key="units.max_slabs", value="2")
    board.change("solve", seconds=600)
    assert "units.max_slabs" in wait_for(board, lambda progress: not progress["running"])["failure"]
    assert board.units == result.sequences


def test_the_next_export_goes_on_from_the_plan_on_the_board(folder):
    with serving(folder) as board:
        board.change("open", name="known")
        first, second = board.units
        header, *rows = (folder / "slabs.csv").read_text().splitlines()
        left = [row for row in rows if row.split(",")[0] not in {*first, *second[:2]}]
        export = "\n".join([header, *left, "fresh," + left[0].partition(",")[2]])
        plan = board.upload("later.csv", export.encode(), keep_slabs=3)["plan"]
        assert [(unit["unit"], unit["rolled"], unit["kept"]) for unit in plan["units"]] == [(2, 2, 5)]
        assert [board.ask("slabs")["columns"]["slab_id"][member] for member in plan["new"]] == ["fresh"]
        assert board.state["warnings"][0].startswith("later.csv: read as a slab")
        with pytest.raises(RefusalError, match="kept in place"):
            board.change("move", slabs=second[4:5], unit=None)
        board.change("save", name="later")
    with serving(folder) as board:
        assert board.state["plan"] == plan
        assert board.change("open", name="later")["plan"]["verdict"] == plan["verdict"]
        assert board.units == [second]


def test_a_run_folder_opens_itself_and_again_once_it_is_replaced(folder):
    with serving(folder / "known") as board:
        first, second = board.units
        board.change("move", slabs=first[:1], unit=None)
        assert [each["name"] for each in board.ask("files")] == ["."]
    with serving(folder / "known") as board:
        assert board.units == [first[1:], second]
    checked(folder, [second, first]).save(folder / "known", overwrite=True)
    with serving(folder / "known") as board:
        assert board.units == [second, first]
        board.change("undo")
        assert board.units == [first[1:], second]


def test_a_run_opens_as_its_workbook_was_edited_and_that_file_stays(board, folder):
    book = openpyxl.load_workbook(file := folder / "known" / "plan.xlsx")
    book["Plan"]["B2"] = 2.5
    book.save(file)
    edited, (first, second) = file.read_bytes(), hotroll.load(folder / "known").sequences
    assert board.change("open", name="known")["warnings"][-1] == "known: the plan is opened as it was edited there"
    assert board.units == [[first[1], first[0], *first[2:]], second]
    board.change("save", name="edited")
    assert (hotroll.load(folder / "edited").sequences, file.read_bytes()) == (board.units, edited)


def test_old_steps_and_their_inputs_are_dropped(folder, monkeypatch):
    monkeypatch.setattr(store, "MAX_STEPS", 2)
    with serving(folder) as board:
        board.change("open", name="known")
        board.change("open", name="slabs.csv")
        board.change("set_field", key="units.max_slabs", value="30")
    with serving(folder):
        kept = [path.name for path in sorted((folder / ".board").glob("[is]*/**/*.*"))]
    assert kept == ["slabs.csv", "2.json", "3.json"]


def test_work_stored_in_format_1_opens_and_a_damaged_store_is_explained(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / ".board")
    with serving(tmp_path) as board:
        plan = board.state["plan"]
        assert (board.units, plan["locked"], plan["verdict"]["penalty"]) == ([["01", "02"]], [1], 50)
        assert board.change("undo")["plan"]["locked"] == []
    for text, message in (('{"format_version": 2}', "upgrade hotroll"), ("{", "is damaged")):
        (tmp_path / ".board" / "board.json").write_text(text)
        with pytest.raises(hotroll.InputError, match=message), serving(tmp_path):
            pass


def test_the_page_has_both_languages_for_all_that_it_says():
    text = (ASSETS / "words.js").read_text(encoding="utf-8")
    quoted = r'\s*"((?:[^"\\]|\\.)*)",?\s*'
    words = {key: pair for key, *pair in re.findall(rf'^  "?([\w.]+)"?: \[{quoted}{quoted}\]', text, re.M)}
    code = "".join(file.read_text(encoding="utf-8") for file in [*ASSETS.iterdir(), *ASSETS.parent.glob("*.py")])
    used = re.findall(r'(?:say\(|Refusal\(|RefusedError\(|data-word=)"(\w+)"', code)
    assert set(used) - words.keys() == set()
    named = {key for key in words if "." in key or key.startswith("rule_")}  # a rule need not be, but none is stale
    assert named <= {*KEYS, *(f"rule_{rule}" for rule in RULES)}
    for key, (english, chinese) in words.items():
        assert sorted(re.findall(r"\{\d\}", english)) == sorted(re.findall(r"\{\d\}", chinese)), key
