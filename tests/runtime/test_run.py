import os
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from hotroll.io.run.store import Folder
from hotroll.model.check import check
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.options import Stop
from hotroll.runtime import run as run_module
from hotroll.runtime.coordinator_actor import CoordinatorActor
from hotroll.runtime.hosts import LostError
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.ray import address
from tests.runtime.support import (
    OPTIONS,
    POOL,
    Once,
    assert_undisturbed,
    ctrl_c,
    elite_rows,
    run,
    undisturbed,
)

HOURS = Stop(time_limit=10_000)


@pytest.fixture
def hanging_island(monkeypatch):
    """From its second epoch on, island 1 does not answer."""
    release, epoch, epochs = threading.Event(), IslandActor.epoch, iter(range(10**9))

    def hang(self, order):
        if threading.current_thread().name.endswith("island 1") and next(epochs):
            release.wait()
            return b""
        return epoch(self, order)

    undisturbed()
    monkeypatch.setattr(IslandActor, "epoch", hang)
    yield
    release.set()


def test_a_run_of_generations_repeats_inline_and_reports_what_it_used():
    outcome = run(backend="inline")
    assert_undisturbed(outcome)
    assert (outcome.stopped_by, outcome.generations, outcome.details["seed"]) == ("generations", 24, 7)
    assert all(outcome.details["island_steps"])
    assert elite_rows(outcome)[-1].objective == pytest.approx(float(check(POOL, outcome.plan).objective))


def test_a_time_limit_ends_the_run_and_progress_leads_up_to_it():
    seen = []
    outcome = run(Stop(time_limit=0.4), on_progress=seen.append)
    assert outcome.stopped_by == "time_limit"
    assert outcome.search_seconds >= 0.4
    assert (seen[0].phase, seen[-1].phase, seen[-1].fraction) == ("starting", "saving", 1)
    assert seen[-1].objective == elite_rows(outcome)[-1].objective


def test_a_target_ends_the_run_at_the_first_feasible_plan_that_meets_it():
    outcome = run(Stop(target=1e12, generations=10_000))
    assert outcome.stopped_by == "target"
    assert [row.feasible for row in elite_rows(outcome)].count(True) == 1
    assert check(POOL, outcome.plan).feasible


def test_no_improvement_ends_the_run_once_the_elite_has_stood_still(monkeypatch):
    monkeypatch.setattr("hotroll.runtime.pace.default_time_limit", lambda _: 0.5)  # the length of a round of cooling
    outcome = run(Stop(no_improvement=2))
    before, last = elite_rows(outcome)[-2:]
    assert (outcome.stopped_by, before.objective) == ("no_improvement", last.objective)


def test_compiling_is_announced(monkeypatch):
    monkeypatch.setattr(run_module, "is_compiled", lambda *_: False)
    seen = []
    run(Stop(generations=1), on_progress=seen.append)
    assert list(dict.fromkeys(progress.phase for progress in seen)) == ["starting", "compiling", "searching", "saving"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_returns_the_best_plan_so_far_and_the_old_handler(number):
    def handler(number, _):
        passed_on.append(number)

    passed_on = []
    before = signal.signal(number, handler)
    try:
        once = Once(2, lambda: os.kill(os.getpid(), number))
        outcome = run(HOURS, on_progress=once)
        assert signal.getsignal(number) is handler
    finally:
        signal.signal(number, before)
    assert passed_on == [number] * (number == signal.SIGTERM)
    assert outcome.stopped_by == "interrupt"
    assert outcome.generations >= once.progress.generation
    assert "each_slab_once" not in check(POOL, outcome.plan).counts


def test_a_signal_while_compiling_does_not_wait_for_the_compiler(monkeypatch):
    release = threading.Event()

    def compile_for_ever(*_):
        os.kill(os.getpid(), signal.SIGTERM)
        release.wait()

    monkeypatch.setattr(CoordinatorActor, "__init__", compile_for_ever)
    with pytest.raises(KeyboardInterrupt):
        run(options=replace(OPTIONS, islands=1))
    release.set()


def test_another_thread_installs_no_handlers_and_can_end_the_run_from_its_callback():
    before, during = signal.getsignal(signal.SIGINT), []
    once = Once(1, lambda: (during.append(signal.getsignal(signal.SIGINT)), ctrl_c()))
    with ThreadPoolExecutor() as pool:
        assert pool.submit(run, HOURS, on_progress=once).result().stopped_by == "interrupt"
    assert during == [before]


def test_an_island_that_hangs_does_not_stall_a_time_limited_run(hanging_island):
    outcome = run(HOURS, on_progress=Once(40, ctrl_c))
    active, hung = outcome.details["island_steps"]
    assert outcome.details["epochs"] > 2
    assert active > hung


def test_another_actor_stands_in_for_one_that_hangs_in_a_repeatable_run(hanging_island):
    assert_undisturbed(run())


def test_a_second_answer_to_one_order_is_dropped(monkeypatch):
    undisturbed()
    epoch, calls = IslandActor.epoch, iter(range(10**9))
    stood_in = threading.Event()

    def dawdle(self, order):
        if (call := next(calls)) == 3:
            stood_in.wait()
        elif call == 8:
            stood_in.set()
        return epoch(self, order)

    monkeypatch.setattr("hotroll.runtime.epochs.GRACE_SECONDS", 0.1)
    monkeypatch.setattr(IslandActor, "epoch", dawdle)
    assert_undisturbed(run())


def test_an_interrupted_epoch_that_lacks_an_island_is_not_resumed_from(hanging_island, monkeypatch, tmp_path):
    monkeypatch.setattr("hotroll.runtime.epochs.GRACE_SECONDS", 0.5)
    assert run(folder=Folder(tmp_path), on_progress=Once(1, ctrl_c)).stopped_by == "interrupt"
    assert_undisturbed(run(backend="inline", folder=Folder(tmp_path), resume=True))


def test_a_late_report_is_still_taken_in(monkeypatch):
    epoch, late = IslandActor.epoch, []

    def slow(self, order):
        if threading.current_thread().name.endswith("island 1"):
            time.sleep(0.6)
            late.append(order)
        return epoch(self, order)

    monkeypatch.setattr(IslandActor, "epoch", slow)
    outcome = run(HOURS, on_progress=lambda _: len(late) >= 2 and ctrl_c())
    assert outcome.details["epochs"] > len(late)
    assert outcome.details["island_steps"][1] > 0


@pytest.mark.parametrize(
    ("role", "method", "name"), [(IslandActor, "epoch", "island"), (CoordinatorActor, "turn", "coordinator")]
)
def test_a_crash_that_always_recurs_ends_in_a_message(monkeypatch, role, method, name):
    def crash(*_):
        raise LostError("killed")

    monkeypatch.setattr(role, method, crash)
    with pytest.raises(HotrollError, match=f"{name}.* died 5 times"):
        run()


@pytest.mark.parametrize(("method", "answers"), [("turn", 1), ("meanwhile", 1), ("turn", 0)])
def test_a_frozen_coordinator_does_not_outlast_the_time_limit(monkeypatch, caplog, method, answers):
    undisturbed()
    release, answer, calls = threading.Event(), getattr(CoordinatorActor, method), iter(range(10**9))

    def freeze(*args):
        if next(calls) == answers:
            release.wait()
        return answer(*args)

    monkeypatch.setattr(CoordinatorActor, method, freeze)
    monkeypatch.setattr("hotroll.runtime.epochs.ANSWER_SECONDS", 1.0)
    monkeypatch.setattr("hotroll.runtime.epochs.GRACE_SECONDS", 0.1)
    try:
        if answers:
            outcome = run(Stop(time_limit=1.5))
            assert outcome.stopped_by == "time_limit"
            assert "each_slab_once" not in check(POOL, outcome.plan).counts
            assert "The coordinator stopped answering" in caplog.text
        else:
            with pytest.raises(HotrollError, match="before it had a plan"):
                run(Stop(time_limit=0.1))
    finally:
        release.set()


def test_a_failing_callback_is_raised_and_leaves_no_thread_behind():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        run(on_progress=Once(1, lambda: 1 / 0))
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_a_closed_port_is_refused_with_its_address():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        where = f"127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Ray cluster answers at {where}"):
            run(backend="ray", address=where)


def test_a_port_where_something_else_listens_is_refused(monkeypatch):
    monkeypatch.setattr(address, "CONNECT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(InputError, match="no Ray cluster answers"):
        address.knock(f"127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize("text", ["127.0.0.1", "127.0.0.1:port", "http://127.0.0.1:0", ":0", "[::1"])
def test_a_malformed_address_is_refused_from_the_environment_too(monkeypatch, text):
    monkeypatch.setenv("RAY_ADDRESS", text)
    with pytest.raises(InputError, match="not a Ray cluster's address"):
        run(backend="ray")
