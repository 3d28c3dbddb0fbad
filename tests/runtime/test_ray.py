"""Real Ray actors, on one private Ray."""

import os
import signal
from dataclasses import replace

import pytest

from hotroll.io.run.store import Folder
from hotroll.model.errors import InputError
from hotroll.model.options import Stop
from hotroll.model.outcome import COORDINATOR
from hotroll.runtime.ray.session import ray_session
from tests.runtime.support import (
    OPTIONS,
    Once,
    actor_process,
    assert_no_worse,
    assert_undisturbed,
    checkpoint_in,
    ctrl_c,
    run,
    undisturbed,
    wait_until,
)


@pytest.fixture(scope="module", autouse=True)
def changes():
    """What starting the shared Ray changed in this process."""
    undisturbed()
    before = (*os.environ.items(), signal.getsignal(signal.SIGTERM))
    with ray_session("local"):
        yield {*before} ^ {*os.environ.items(), signal.getsignal(signal.SIGTERM)}


@pytest.fixture(scope="module")
def outcome():
    return run(backend="ray")


def test_starting_ray_leaves_the_environment_and_the_sigterm_handler_as_they_were(changes):
    assert not changes


def test_actors_give_the_same_plan_as_threads(outcome):
    assert_undisturbed(outcome)
    assert outcome.details["island_nodes"][0] != ["local"]


def test_the_callers_ray_is_left_running_without_our_actors(outcome):
    import ray

    assert ray.is_initialized()
    wait_until(lambda: not ray.util.list_named_actors())
    with pytest.raises(InputError, match="already connected"):
        run(backend="ray", address="127.0.0.1:0")


def test_more_actors_than_memory_could_hold_are_refused(monkeypatch):
    monkeypatch.setattr("hotroll.runtime.ray.hosts.ACTOR_BYTES", 10**15)
    with pytest.raises(InputError, match="`backend` threads"):
        run(options=replace(OPTIONS, islands=os.cpu_count() + 1), backend="ray")


def test_a_migrant_arrives_on_another_island(outcome):
    between_islands = [row for row in outcome.migrations if COORDINATOR not in (row.source, row.target)]
    assert any(row.accepted and row.source != row.target for row in between_islands)


def test_the_coordinator_improves_an_elite(outcome):
    """At some epoch the elite is better than any plan that an island has had, and the coordinator has made steps."""
    best_of_islands, ahead = (True, float("inf")), []
    for row in sorted(outcome.history, key=lambda row: (row.epoch, -row.island)):
        rank = (not row.feasible, row.objective)
        if row.island != COORDINATOR:
            best_of_islands = min(best_of_islands, rank)
        elif row.epoch and rank < best_of_islands:
            ahead.append(row)
    assert ahead
    assert ahead[0].steps > 0


def test_a_killed_island_and_a_killed_coordinator_are_replaced_and_change_nothing(tmp_path):
    saved = []

    def kill(role):
        saved.append(wait_until(lambda: (tmp_path / "checkpoint.arrow").exists() and checkpoint_in(tmp_path)))
        os.kill(actor_process(role), signal.SIGKILL)

    kills = [Once(3, lambda: kill("island 1")), Once(7, lambda: kill("the coordinator"))]
    outcome = run(backend="ray", folder=Folder(tmp_path), on_progress=lambda progress: [k(progress) for k in kills])
    assert (outcome.details["island_restarts"], outcome.details["coordinator_restarts"]) == ([0, 1], 1)
    assert_undisturbed(outcome)
    for checkpoint in saved:
        assert_no_worse(outcome.plan, checkpoint.plan)


def test_a_time_limited_run_goes_on_past_a_frozen_island_and_takes_on_a_replacement():
    frozen, placed = [], []

    def freeze_one_and_kill_another():
        frozen.append(actor_process("island 0"))
        os.kill(frozen[0], signal.SIGSTOP)
        os.kill(actor_process("island 1"), signal.SIGKILL)

    faults = Once(1, freeze_one_and_kill_another)

    def on_progress(progress):
        faults(progress)
        if faults.progress and progress.generation not in placed:
            placed.append(progress.generation)
        if len(placed) > 5:  # only the replacement can have run these epochs
            os.kill(frozen[0], signal.SIGCONT)
            ctrl_c()

    outcome = run(Stop(time_limit=300), replace(OPTIONS, seed=1), backend="ray", on_progress=on_progress)
    assert (outcome.stopped_by, outcome.details["island_restarts"]) == ("interrupt", [0, 1])
