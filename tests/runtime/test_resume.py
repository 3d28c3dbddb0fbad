import errno
import os
import random
import shutil
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import pytest

from hotroll.io.run.checkpoint import checkpoint_bytes, read_checkpoint
from hotroll.io.run.store import Folder, load_run
from hotroll.model.errors import InputError
from hotroll.model.generate import generate
from hotroll.model.holds import Holds
from hotroll.model.options import Migration, Stop
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import Rules, Units
from hotroll.runtime import coordinator_actor
from hotroll.runtime.run import search
from tests.runtime.support import (
    OPTIONS,
    POOL,
    STOP,
    Once,
    assert_no_worse,
    assert_undisturbed,
    checkpoint_in,
    course,
    ctrl_c,
    driver,
    plan_csv,
    run,
    undisturbed,
    wait_until,
)

KILLS = int(os.environ.get("HOTROLL_TEST_KILLS", "6"))

FIXTURE_POOL = Pool(
    tuple(Slab(f"G{i}", *map(Decimal, (1000 + i * 7 % 12 * 25, 3 + i % 2, 2, 900))) for i in range(12)),
    Rules(units=Units(count=2)),
)
"""The generated pool that checkpoint-format-1.arrow was written for. Neither may ever change."""


@pytest.fixture(scope="module")
def halfway(tmp_path_factory):
    folder = tmp_path_factory.mktemp("halfway")
    assert run(folder=Folder(folder), on_progress=Once(4, ctrl_c)).stopped_by == "interrupt"
    return folder


@pytest.fixture
def folder(halfway, tmp_path):
    return Folder(shutil.copytree(halfway, tmp_path / "run"))


def test_a_resumed_run_ends_as_an_unbroken_one_with_its_stored_settings(folder, caplog):
    assert checkpoint_in(folder.location).position.generation == 10
    outcome = run(Stop(generations=9), replace(OPTIONS, seed=8, islands=0), folder=folder, resume=True)
    assert_undisturbed(outcome)
    assert outcome.details["seed"] == 7
    assert "seed = 7, not 8; generations = 24, not 9" in caplog.text


@pytest.mark.parametrize("topology", ["ring", "all-to-best", "random"])
def test_every_topology_resumes_to_the_same_search(tmp_path, topology):
    options = replace(OPTIONS, islands=3, migration=Migration(topology, interval=1))
    run(Stop(generations=12), options, folder=Folder(tmp_path), on_progress=Once(4, ctrl_c))
    resumed = run(folder=Folder(tmp_path), resume=True)
    assert course(resumed) == course(run(Stop(generations=12), options))


def test_a_plan_so_large_that_islands_share_it_resumes_to_the_same_search(tmp_path):
    solve = partial(search, generate(2_000)[0], OPTIONS, Stop(generations=10), backend="threads")
    solve(folder=Folder(tmp_path), on_progress=Once(2, ctrl_c))
    resumed, unbroken = solve(folder=Folder(tmp_path), resume=True), solve()
    assert (resumed.plan, course(resumed)) == (unbroken.plan, course(unbroken))


def test_a_time_limited_run_goes_on_with_the_time_that_was_left(tmp_path):
    run(Stop(time_limit=600), folder=Folder(tmp_path), on_progress=Once(1, ctrl_c))
    saved, seen = checkpoint_in(tmp_path), []
    late = replace(saved, position=saved.position._replace(seconds=599.8))
    Folder(tmp_path).write("checkpoint.arrow", checkpoint_bytes(late))
    outcome = run(Stop(), folder=Folder(tmp_path), resume=True, on_progress=seen.append)
    assert outcome.stopped_by == "time_limit"
    assert min(progress.seconds for progress in seen if progress.phase == "searching") >= 599.8
    assert_no_worse(outcome.plan, saved.plan)


def test_resuming_a_finished_run_searches_no_more(folder):
    finished = run(folder=folder, resume=True)
    before = folder.read("checkpoint.arrow")
    again = run(folder=folder, resume=True, on_progress=pytest.fail)
    assert (again.plan, again.history, again.stopped_by) == (finished.plan, finished.history, "generations")
    assert folder.read("checkpoint.arrow") == before


def test_an_interrupt_before_a_resumed_search_begins_returns_the_checkpoints_plan(folder):
    outcome = run(folder=folder, resume=True, on_progress=lambda _: ctrl_c())
    assert (outcome.plan, outcome.stopped_by) == (checkpoint_in(folder.location).plan, "interrupt")


def test_changed_rules_or_input_are_refused_by_name_and_nothing_is_touched(folder):
    before, count = folder.read("checkpoint.arrow"), POOL.rules.units.count
    rules = replace(POOL.rules, units=replace(POOL.rules.units, count=count + 1))
    with pytest.raises(InputError, match=rf"rules have changed .*\(units.count was {count} and is {count + 1}\)"):
        search(replace(POOL, rules=rules), OPTIONS, STOP, backend="threads", folder=folder, resume=True)
    slabs = (replace(POOL.slabs[0], width_mm=Decimal(999)), *POOL.slabs[1:])
    with pytest.raises(InputError, match=r"the input \(yard.csv\) has changed"):
        search(Pool(slabs, POOL.rules, "yard.csv"), OPTIONS, STOP, backend="threads", folder=folder, resume=True)
    assert folder.read("checkpoint.arrow") == before


def test_kept_units_stay_kept_though_the_resume_does_not_repeat_the_start(tmp_path):
    start = Plan(dict(enumerate(reversed(undisturbed().plan.units.values()), start=1)))
    run(start=start, holds=Holds(2), folder=Folder(tmp_path), on_progress=Once(1, ctrl_c))
    outcome = run(folder=Folder(tmp_path), resume=True)
    assert [outcome.plan.units[number] for number in (1, 2)] == [start.units[1], start.units[2]]
    assert outcome.plan == run(start=start, holds=Holds(2)).plan


def test_a_state_of_another_layout_gives_way_to_the_checkpoints_plan(folder, caplog):
    saved = checkpoint_in(folder.location)
    renamed = {f"old {name}": array for name, array in saved.state.items()}
    folder.write("checkpoint.arrow", checkpoint_bytes(replace(saved, state=renamed)))
    run(folder=folder, resume=True, on_progress=Once(7, ctrl_c))
    outcome = run(folder=folder, resume=True)
    assert caplog.text.count("goes on from its best plan") == 1
    assert [row.generation for row in outcome.history if row.island == 0] == list(range(0, 25, 2))
    assert_no_worse(outcome.plan, saved.plan)


def test_a_checkpoint_in_format_1_still_resumes(tmp_path):
    shutil.copy(Path(__file__).with_name("checkpoint-format-1.arrow"), tmp_path / "checkpoint.arrow")
    saved = checkpoint_in(tmp_path)
    outcome = search(FIXTURE_POOL, OPTIONS, Stop(), backend="threads", folder=Folder(tmp_path), resume=True)
    assert (saved.position.generation, outcome.generations, outcome.details["seed"]) == (10, 30, 3)
    assert_no_worse(outcome.plan, saved.plan, FIXTURE_POOL)


def test_checkpoints_begin_before_the_first_epoch_and_follow_within_ten_seconds_of_search(monkeypatch):
    taken, turn, clock = [], coordinator_actor.CoordinatorActor.turn, iter(range(10**6))
    monkeypatch.setattr(
        coordinator_actor.CoordinatorActor, "turn", lambda self, a, b, _, c: turn(self, a, b, next(clock) * 3.0, c)
    )
    monkeypatch.setattr(
        "hotroll.runtime.checkpoint_writer.CheckpointWriter.save", lambda _, data: taken.append(read_checkpoint(data))
    )
    run()
    assert (taken[0].position.epoch, taken[-1].position.stopped_by) == (0, "generations")
    assert max(b.position.seconds - a.position.seconds for a, b in pairwise(taken)) <= 10


def test_a_full_disk_is_reported_once_and_loses_neither_the_checkpoint_nor_the_search(
    folder, monkeypatch, caplog, tmp_path
):
    def fill(self, path, data):
        Path(path).write_bytes(data[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    before = folder.read("checkpoint.arrow")
    with monkeypatch.context() as patch:
        patch.setattr(Folder, "_put", fill)
        patch.setattr(tempfile, "tempdir", str(tmp_path))
        outcome = run(folder=folder, resume=True)
    assert_undisturbed(outcome)
    assert caplog.text.count("the disk is full") == 1
    assert (folder.names(), folder.read("checkpoint.arrow")) == (["checkpoint.arrow"], before)
    (spare,) = tmp_path.glob("hotroll-rescue-*")
    assert str(spare) in caplog.text
    assert checkpoint_in(spare).plan == outcome.plan


def test_kills_at_random_moments_leave_folders_that_resume_to_the_same_plan(tmp_path):
    expected = plan_csv(undisturbed())
    lifetime = undisturbed().search_seconds + 0.1
    read_once = cache(read_checkpoint)

    def kill_and_resume(number):
        out = tmp_path / str(number)
        with driver(out, "threads", STOP.generations) as process:
            wait_until(lambda: (out / "checkpoint.arrow").exists() or process.poll() is not None)
            moment = time.monotonic() + lifetime * (number + random.Random(number + 1).random()) / KILLS
            while time.monotonic() < moment:
                read_once((out / "checkpoint.arrow").read_bytes())  # what an earlier kill would have left
                time.sleep(0.001)
            process.kill()
            assert process.wait() in (0, -signal.SIGKILL), process.stderr.read()
        if (out / "summary.json").exists():
            assert load_run(Folder(out)).plan == undisturbed().plan
        saved = checkpoint_in(out)
        Folder(out).claim(resume=True)
        outcome = run(folder=Folder(out), resume=True)
        assert_no_worse(outcome.plan, saved.plan)
        assert plan_csv(outcome) == expected
        return saved.position.stopped_by is None

    with ThreadPoolExecutor(2) as pool:
        assert any(list(pool.map(kill_and_resume, range(KILLS))))
