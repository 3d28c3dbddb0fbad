import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from hotroll.io.rules import read_rules
from hotroll.io.run.results import build_run, fingerprint, score_summary
from hotroll.io.run.store import Folder, load_run, save_documents
from hotroll.io.tables.plan import read_plan
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool

FORMAT_1 = Path(__file__).parent / "format-1"
"""Generated runs as release 0.1 saved them. Never rewrite these: a new format gets a new folder."""


def assert_same(loaded, run):
    assert (loaded.plan, loaded.baseline, loaded.score) == (run.plan, run.baseline, run.score)
    assert (loaded.summary, loaded.tables) == (run.summary, run.tables)
    assert fingerprint(loaded.instance) == fingerprint(run.instance)


def test_a_rolling_run_comes_back_from_its_folder_alone(solved, save):
    loaded = load_run(save(solved))
    assert_same(loaded, solved)
    assert (loaded.instance.slabs, loaded.instance.rules) == (solved.instance.slabs, solved.instance.rules)


def test_a_routing_run_comes_back_from_its_folder_alone(routed, save, tmp_path):
    assert_same(load_run(save(routed)), routed)
    assert (tmp_path / "plan.sol").read_text().startswith("Route #1: 1 2\nRoute #2: 3\nCost ")


def test_a_wrong_stated_cost_stays_a_breach(routed, save):
    run = build_run(routed.instance, routed.plan, stated_cost=Decimal(1))
    assert load_run(save(run)).score.counts["stated_cost"] == 1


@pytest.mark.parametrize("plan", [Plan({5: (0, 1, 1, 99), 2: (2,), 3: ()}, ("ghost",)), Plan({}, ("ghost",))])
def test_a_faulty_hand_made_plan_is_saved_with_its_faults(small_pool, save, plan):
    run = build_run(small_pool, plan)
    assert run.summary["breaches"]["each_slab_once"] == 1
    assert "ghost" in run.summary["breach_details"][0]["slabs"]
    assert_same(load_run(save(run, documents=True)), run)


def test_every_table_carries_its_settings_versions_and_input_hash(solved, save, tmp_path):
    save(solved)
    stamps = [json.loads(pq.read_schema(path).metadata[b"hotroll"]) for path in tmp_path.glob("*.parquet")]
    assert len(stamps) == 7
    for stamp in stamps:
        assert (stamp["format_version"], stamp["seed"]) == (1, 7)
        assert stamp["settings"] == {"options": {"islands": 2}, "stop": {"generations": 40}}
        assert stamp["input_hash"] == fingerprint(solved.instance)["input"]
        assert {"hotroll", "numba", "ray"} <= stamp["versions"].keys()


def test_plan_csv_depends_on_the_plan_alone(solved, save):
    first = save(solved).read("plan.csv")
    backwards = Plan(dict(reversed(solved.plan.units.items())))
    assert save(build_run(solved.instance, backwards), overwrite=True).read("plan.csv") == first
    assert first.startswith("\ufeffunit,position,slab_id,section,".encode())


def test_no_cell_of_plan_csv_is_a_formula(awkward, save, tmp_path):
    save(awkward)
    with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx", "plan.parquet"])
def test_awkward_ids_come_back_unchanged_as_a_plan_and_as_a_pool(awkward, save, tmp_path, file):
    save(awkward, documents=True)
    assert read_plan(tmp_path / file, awkward.instance) == awkward.plan
    table = read_slabs(tmp_path / file, awkward.instance.rules)
    assert (table.slabs, table.own_plan) == (awkward.instance.slabs, awkward.plan)


def test_the_yard_file_can_be_the_next_pool(solved, save, tmp_path):
    save(solved)
    left = [slab for slab in solved.instance.slabs if slab.slab_id in solved.summary["skipped"]["slabs"]]
    assert left
    assert list(read_slabs(tmp_path / "left_in_yard.csv", solved.instance.rules).slabs) == left


@pytest.mark.needs("rolling")
def test_the_reference_verifier_reads_plan_csv(data, save, tmp_path):
    day, verifier = data / "rolling" / "day", data.parent / "verify_plan.py"
    if not verifier.exists():
        pytest.skip("no verify_plan.py beside HOTROLL_DATA")
    rules = read_rules(day / "rules.toml")
    pool = Pool(read_slabs(day / "slabs.csv", rules).slabs, rules)
    run = build_run(pool, read_plan(day / "mill_plan.csv", pool))
    save(run)
    command = [sys.executable, verifier, day / "slabs.csv", day / "rules.toml", tmp_path / "plan.csv"]
    assert json.loads(subprocess.run(command, capture_output=True).stdout) == score_summary(run.score)


@pytest.mark.parametrize(("name", "size"), [("rolling", 60), ("routing", 6)])
def test_a_folder_of_format_1_opens_whole(tmp_path, name, size):
    folder = Folder(shutil.copytree(FORMAT_1 / name, tmp_path / name))
    run = load_run(folder)
    assert run.instance.size == size
    assert score_summary(run.score).items() <= run.summary.items()
    assert fingerprint(run.instance) == {part: run.summary[f"{part}_hash"] for part in ("input", "rules")}
    rebuilt = build_run(run.instance, run.plan, baseline=run.baseline)
    assert rebuilt.summary["baseline"]["objective"] == run.summary["baseline"]["objective"]
    assert rebuilt.tables.keys() == run.tables.keys()
    assert len(run.tables["history"])
    save_documents(folder, run)
    assert b'id="convergence"' in folder.read("report.html")


def test_a_newer_format_is_refused(solved, save):
    with pytest.raises(InputError, match="format 3, from a newer hotroll"):
        load_run(save(replace(solved, summary=solved.summary | {"format_version": 3})))


@pytest.mark.parametrize("file", ["summary.json", "problem.parquet", "plan.parquet", "baseline.parquet"])
@pytest.mark.parametrize("content", [None, b"", b"[]", b"PAR1 cut short"])
def test_a_missing_or_damaged_file_is_named(solved, save, file, content):
    folder = save(solved)
    if content is None:
        folder.remove(file)
    else:
        folder.write(file, content)
    with pytest.raises(InputError, match=file):
        load_run(folder)


@pytest.mark.parametrize("file", ["problem.parquet", "units.parquet"])
def test_a_table_from_another_run_is_refused(solved, awkward, save, file):
    stranger = save(awkward).read(file)
    folder = save(solved, overwrite=True)
    folder.write(file, stranger)
    with pytest.raises(InputError, match=f"{file}.*not from the same run"):
        load_run(folder)
