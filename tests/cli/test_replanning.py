"""The next shift from the command line: unit 1 of today.csv has been rolled, and yard_now.csv no longer has it."""

import csv
from pathlib import Path

import pytest

from hotroll.cli import main

CASES = Path(__file__).with_name("cases")
RULES = ["--rules", str(Path(__file__).parents[1] / "io/tables/cases/rules.toml")]  # with a count of 2
QUICK = ["--backend", "threads", "--islands", "1", "--generations", "5"]


def places(path):
    with path.open(encoding="utf-8-sig") as file:
        return [(row["unit"], row["slab_id"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("keep", ["--keep-units=2", "--keep-slabs=7"])
@pytest.mark.parametrize("rules", [RULES, [*RULES, "--units=3"], []], ids=["units left", "units in all", "no count"])
def test_unit_2_is_kept_and_the_units_keep_their_numbers(tmp_path, capsys, rules, keep):
    yard, start = str(CASES / "yard_now.csv"), CASES / "today.csv"
    assert main(["solve", yard, *rules, "--start", str(start), keep, "--out", str(tmp_path), *QUICK]) in (0, 1)
    rows = places(tmp_path / "plan.csv")
    assert rows[:6] == places(start)[6:12]
    assert (rows[6][0], len(rows)) == ("3", 12)
    out, err = capsys.readouterr()
    assert "Rolled, as the input no longer has them (6): 0012301 to 0012306\nWith 1 unit rolled whole" in out
    assert ("is taken to leave out the 1 unit rolled" in " ".join(err.split())) == (rules == RULES)
    if rules:
        assert main(["check", yard, str(tmp_path), *rules]) == 0


def test_the_screen_shows_what_is_new_moved_and_gone(tmp_path, capsys):
    start = tmp_path / "start.csv"
    rows = [("2" if name == "0012312" else "1", name) for _, name in places(CASES / "today.csv")[5:12]]
    rows += [("2", name) for _, name in places(CASES / "today.csv")[12:17]]
    start.write_text("unit,slab_id\n" + "".join(f"{unit},{name}\n" for unit, name in rows))
    flags = ["--start", str(start), "--move-penalty", "2.5", "--out", str(tmp_path / "run")]
    assert main(["solve", str(CASES / "yard_now.csv"), *RULES, *flags, *QUICK]) == 0
    out = capsys.readouterr().out
    assert out.splitlines()[0].split()[-3:] == ["new", "moved", "gone"]
    moved = [name for unit, name in places(tmp_path / "run/plan.csv") if (unit, name) not in rows and name != "0012318"]
    assert f"yard ({len(moved)}): {', '.join(sorted(moved))}\n" in out
    for line in ("start (1): 0012318", "has them (1): 0012306", f"The moves cost {2.5 * len(moved):g} points"):
        assert line in out
