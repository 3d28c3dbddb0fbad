"""format-2 is an interrupted replan of made-up slabs, with unit 1 and half of unit 2 rolled. It may never change."""

import shutil
from datetime import datetime
from pathlib import Path

import pytest

import hotroll
from tests.api.shifts import CLOCK, QUICK, RULES, A, B, C, export, units_of

STORED = Path(__file__).with_name("format-2")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


def test_the_next_shift_goes_on_from_it(folder):
    assert hotroll.report(folder).summary["start"]["rolled"] == A + B[:2]
    result = hotroll.solve(export(C[1:], RULES | CLOCK), start=folder, keep_units=2, **QUICK)
    assert (units_of(result), result.plan["start_at"][0].as_py()) == ({3: C}, datetime(2024, 1, 1, 6, 29))


def test_it_resumes_with_its_holds(folder):
    result = hotroll.solve(export([*B[2:], *C, "n2"], RULES | CLOCK), out=folder, resume=True, backend="threads")
    assert (units_of(result), result.summary["stopped_by"]) == ({2: [*B, "n2"], 3: C}, "generations")
    held = {"kept_slabs": 1, "locked_slabs": ["b4"], "locked_units": [3], "move_penalty": 2.5, "inserted": ["n2"]}
    assert held.items() <= result.summary["start"].items()
