"""Whole processes that start a private Ray of their own."""

import contextlib
import ipaddress
import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import hotroll
from hotroll.io.run.store import Folder, load_run
from hotroll.islands.cache import cache_root
from hotroll.model.options import Stop
from tests.runtime import support
from tests.runtime.support import ROOT, assert_no_worse, checkpoint_in, driver, family, python, undisturbed, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals to process groups")


class Run:
    """An endless run whose home and temporary folder are empty."""

    def __init__(self, folder):
        self.out, self.home, self.temp = folder / "out", folder / "home", folder / "t"
        self.home.mkdir()
        self.temp.mkdir()
        self.processes = []

    def start(self, prefix=()):
        places = {"HOME": self.home, "TMPDIR": self.temp, "HOTROLL_CACHE_DIR": cache_root()}
        self.process = driver(self.out, "ray", 10**7, prefix=prefix, **{k: str(v) for k, v in places.items()})

    def wait_for(self, condition):
        wait_until(lambda: condition() or self.process.poll() is not None)
        assert self.process.poll() is None, self.process.stderr.read()
        self.processes = family(self.process.pid)

    def wait_for_checkpoint(self):
        self.wait_for((self.out / "checkpoint.arrow").exists)
        assert len(self.processes) > 5
        return checkpoint_in(self.out)

    def end(self, number, send=os.killpg):
        send(self.process.pid, number)
        out, err = self.process.communicate(timeout=120)
        wait_until(lambda: not any(map(is_alive, self.processes)), 30)
        return self.process.returncode, out, err


def is_alive(process):
    import psutil

    with contextlib.suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def run():
    undisturbed()  # compiles
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # short, for Ray's sockets
        run = Run(Path(folder))
        yield run
        for process in filter(is_alive, run.processes):
            process.kill()


def test_ctrl_c_saves_the_plan_and_leaves_nothing_behind_and_only_loopback_was_addressed(run):
    trace = run.out.with_name("trace")
    strace = ["strace", "-f", "--seccomp-bpf", "-qq", "-I3", "-e", "trace=connect,bind,sendto,sendmmsg", "-o", trace]
    traced = shutil.which("strace") and not subprocess.run([*strace, "true"], capture_output=True).returncode
    run.start(strace if traced else ())
    saved = run.wait_for_checkpoint()
    assert run.end(signal.SIGINT) == (0, "interrupt\n", "")
    assert_no_worse(load_run(Folder(run.out)).plan, saved.plan)
    assert [*run.home.iterdir(), *run.temp.iterdir()] == []
    if not traced:
        pytest.skip("all but the addresses were tested: that needs strace")
    found = re.findall(r'(connect|send\w+|bind)\(.*?(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text())
    assert found
    addresses = {(call, ipaddress.ip_address(text.removeprefix("::ffff:"))) for call, text in found}
    assert {(call, str(address)) for call, address in addresses if not address.is_loopback} == set()


def test_sigterm_for_every_process_as_from_a_batch_system_still_saves_the_plan(run):
    run.start()
    saved = run.wait_for_checkpoint()
    status, out, err = run.end(signal.SIGTERM, lambda _, number: [each.send_signal(number) for each in run.processes])
    assert (status, out) == (0, "interrupt\n"), err
    assert_no_worse(load_run(Folder(run.out)).plan, saved.plan)


def test_sigkill_leaves_no_process_behind(run):
    run.start()
    run.wait_for_checkpoint()
    assert run.end(signal.SIGKILL, os.kill)[0] == -signal.SIGKILL
    assert list(run.temp.iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_ray_starts_leaves_no_traceback_and_nothing_behind(run, number):
    run.start()
    run.wait_for(lambda: any(run.temp.glob("hotroll*/session_*/logs/gcs_server.out")))
    assert run.end(number, os.kill) == (130, "", "")
    assert list(run.temp.iterdir()) == []


@pytest.mark.parametrize("victim", ["raylet", "gcs_server"])
def test_a_lost_node_or_head_gives_status_2_and_the_way_to_go_on(run, victim):
    solve = ["solve", "examples/slabs.csv", "--rules", "examples/rules.toml", "--out", run.out]
    notice_soon = {"RAY_gcs_rpc_server_reconnect_timeout_s": "3", "RAY_health_check_period_ms": "500"}
    run.process = python("-m", "hotroll", *solve, "--islands", 1, "--time-limit", 1000, **notice_soon)
    run.wait_for_checkpoint()
    (doomed,) = (process for process in run.processes if process.name() == victim)
    status, out, err = run.end(signal.SIGKILL, lambda _, number: doomed.send_signal(number))
    assert (status, out) == (2, ""), err
    assert re.fullmatch(r"hotroll: error: the connection to Ray was lost.* with --resume.*", err.splitlines()[-1])
    problem = hotroll.Problem(ROOT / solve[1], rules=ROOT / solve[3])
    stop_at_once = support.Once(0, support.ctrl_c)
    assert hotroll.solve(problem, out=run.out, resume=True, backend="threads", on_progress=stop_at_once).summary[
        "resumed"
    ]


def test_a_driver_that_is_stuck_in_ray_does_not_outlast_the_time_limit(monkeypatch, caplog):
    def freeze(progress):
        if progress.phase == "searching" and next(reports) == 1:  # by now there is a checkpoint
            (raylet,) = (process for process in family(os.getpid()) if is_alive(process) and process.name() == "raylet")
            raylet.parent().suspend()

    reports = itertools.count()
    monkeypatch.setattr("hotroll.runtime.driver.SILENCE_SECONDS", 1.0)
    outcome = support.run(Stop(time_limit=2), backend="ray", address="local", on_progress=freeze)
    assert outcome.stopped_by == "time_limit"
    assert "Ray stopped answering" in caplog.text


def test_a_numba_py_in_the_working_folder_is_not_run_by_a_solve_or_a_sweep(tmp_path):
    undisturbed()
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    for library in ("numba", "numpy"):
        (tmp_path / f"{library}.py").write_text("raise RuntimeError('a stray file was run')")
    (tmp_path / "campaign.toml").write_text('inputs = ["slabs.csv"]\nrules = "rules.toml"\ngenerations = 20\n')
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(os.path.isabs, [str(ROOT), *sys.path]))}
    for command in ("sweep campaign.toml", "solve slabs.csv --rules rules.toml --generations 20 --islands 1"):
        words = [sys.executable, "-P", "-m", "hotroll", *command.split(), "--address", "local", "--out", command[:5]]
        done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "threads" not in done.stderr
