"""Tests on a real head and worker nodes. test_cluster.py runs them, in order, in a network with no way out."""

import contextlib
import json
import os
import secrets
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest
import ray

from hotroll.cli import main
from hotroll.io.run.store import Folder
from hotroll.model.check import check
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.options import Stop
from hotroll.runtime.ray import capacity
from hotroll.runtime.ray.session import ray_session
from tests.runtime.support import (
    OPTIONS,
    POOL,
    ROOT,
    Once,
    assert_undisturbed,
    checkpoint_in,
    driver,
    family,
    run,
    wait_until,
)

if os.getpid() != 1 or [line for line in Path("/proc/net/route").read_text().splitlines()[1:] if line[:2] != "lo"]:
    pytest.skip("`ray start` reports to the internet, so only test_cluster.py may run these", allow_module_level=True)

ADDRESS = "127.0.0.2:6379"


class Cluster:
    """A head without CPUs and workers with one each. They all end with the PID namespace."""

    def __init__(self, home):
        self.home = home
        self._addresses = (f"127.0.0.{n}" for n in range(2, 255))
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.processes = {}
        self._start("head", "--head", "--port=6379", "--num-cpus=0", "--include-dashboard=false")
        wait_until(lambda: any(home.glob("head/session_*/sockets/raylet")))
        with ray_session(ADDRESS):
            for name in "ab":  # in turn, or they may pick the same free ports
                self.add_worker(name)

    def add_worker(self, name, **environment):
        self._start(name, f"--address={ADDRESS}", "--num-cpus=1", **environment)
        wait_until(lambda: name in nodes())
        # Before Ray 2.54, nodes on one machine share this file, and a driver would join the newest of them.
        for path in self.home.glob("head/session_2*/node_ip_address.json"):
            path.write_text(json.dumps({"node_ip_address": ADDRESS.partition(":")[0]}))

    def kill(self, name):
        for process in family(self.processes[name].pid):
            with contextlib.suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGKILL)

    def retire(self, name):
        """A node that is asked to stop tells the head, which would be slow to miss a young one that was killed."""
        (raylet,) = (child for child in psutil.Process(self.processes[name].pid).children() if child.name() == "raylet")
        raylet.terminate()
        wait_until(lambda: name not in nodes())

    def _start(self, name, *options, **environment):
        (self.home / name).mkdir()
        options += (f"--node-name={name}", f"--temp-dir={self.home / name}")  # nodes share no files of Ray's
        any_port = [f"--{name}-port=0" for name in ("min-worker", "max-worker", "dashboard-agent-listen")]
        command = [sys.executable, "-m", "ray.scripts.scripts", "start", "--block", "--disable-usage-stats"]
        command += ["--include-log-monitor=false"]  # it relays the workers' output, which hotroll does not ask for
        notice_deaths_soon = {
            "RAY_health_check_initial_delay_ms": "10000",  # on a busy machine, a starting node answers late
            "RAY_health_check_period_ms": "500",
            "RAY_health_check_failure_threshold": "4",
        }
        self.processes[name] = subprocess.Popen(
            [
                *command,
                "--object-store-memory=100000000",
                f"--node-ip-address={next(self._addresses)}",
                *any_port,
                *options,
            ],
            env=os.environ | {"HOME": str(self.home)} | notice_deaths_soon | environment,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )


def nodes():
    return {node["NodeName"]: node["NodeID"] for node in ray.nodes() if node["Alive"]}


@pytest.fixture(scope="module")
def cluster():
    from hotroll.islands.cache import cache_root

    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        home = Path(folder)
        os.chdir(home)  # Ray puts the driver's folder on every worker's import path
        os.environ |= {
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_TMPDIR": folder,
            "HOTROLL_CACHE_DIR": str(cache_root()),
        }
        yield Cluster(home)


@pytest.fixture
def joined(cluster):
    with ray_session(ADDRESS):
        wait_until(lambda: len(nodes()) > 1 and ray.available_resources().get("CPU") == len(nodes()) - 1)
        yield cluster


def test_a_wrong_token_is_named(cluster, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", secrets.token_hex(32))
    with pytest.raises(InputError, match="did not accept this machine's token"):
        run(backend="ray", address=ADDRESS)
    assert not ray.is_initialized()


def test_islands_spread_over_the_nodes_and_give_the_same_plan_as_threads(cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("RAY_ADDRESS", ADDRESS)
    outcome = run(options=replace(OPTIONS, islands=0), backend="ray", folder=Folder(tmp_path.as_uri()))
    (first,), (second,) = outcome.details["island_nodes"]
    assert first != second
    assert_undisturbed(outcome)
    assert checkpoint_in(tmp_path).plan == outcome.plan
    assert not ray.is_initialized()


def test_a_sweep_runs_on_the_clusters_nodes_and_not_the_numba_py_in_its_folder(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if os.path.isabs(entry)])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "numba.py").write_text("raise RuntimeError('a stray file was run')")
    examples = ROOT / "examples"
    campaign = f'inputs = ["{examples}/slabs.csv"]\nrules = "{examples}/rules.toml"\nseeds = 4\ngenerations = 20\n'
    (tmp_path / "campaign.toml").write_text(campaign)
    assert main(["sweep", str(tmp_path / "campaign.toml"), "--out", str(tmp_path / "out"), "--address", ADDRESS]) == 0
    assert pq.read_table(tmp_path / "out/results.parquet")["feasible"].to_pylist() == [True] * 4
    logs = cluster.home.glob("*/session_2*/logs/worker-*.out")
    assert any(":task_name:hotroll_run" in log.read_text() for log in logs)


def test_another_version_of_ray_is_named_with_the_command_that_mends_it(cluster):
    """The head is made to state another version."""
    from ray._raylet import GcsClient

    head, key = GcsClient(address=ADDRESS), b"CLUSTER_METADATA"
    true = head.internal_kv_get(key, b"cluster")
    head.internal_kv_put(key, json.dumps(json.loads(true) | {"ray_version": "2.55.9"}).encode(), True, b"cluster")
    try:
        with pytest.raises(
            InputError, match=rf"has Ray 2.55.9 .* has Ray {ray.__version__} .* pip install ray==2.55.9"
        ):
            run(backend="ray", address=ADDRESS)
    finally:
        head.internal_kv_put(key, true, True, b"cluster")


def test_a_machine_that_is_not_a_node_gets_a_message_rather_than_an_abort(cluster, tmp_path):
    hide = "".join(f"mount -t tmpfs none {cluster.home / name}; " for name in cluster.processes)
    elsewhere = ["unshare", "--mount", "sh", "-c", f'{hide} exec "$@"', "-", "env", f"RAY_ADDRESS={ADDRESS}"]
    process = driver(tmp_path, "ray", 2, prefix=elsewhere)
    assert "this machine is not one of its nodes" in process.communicate()[1].splitlines()[-1]


def test_more_islands_than_cpus_are_refused_with_both_numbers(joined):
    with pytest.raises(InputError, match=r"islands is 3 .* cluster has 2"):
        run(options=replace(OPTIONS, islands=3), backend="ray")


def test_cpus_that_another_job_holds_are_not_awaited_for_ever(joined, monkeypatch):
    monkeypatch.setattr(capacity, "PLACING_SECONDS", 1.0)
    other_job = ray.util.placement_group([{"CPU": 1}] * 2)
    assert other_job.wait(60)
    with pytest.raises(HotrollError, match="no free CPU for island"):
        run(backend="ray")


def test_a_node_killed_mid_run_changes_nothing_though_no_cpu_is_left_to_replace_it(joined):
    doomed = nodes()["b"]
    outcome = run(backend="ray", on_progress=Once(4, lambda: joined.kill("b")))
    assert [doomed] in outcome.details["island_nodes"]
    restarted = [count > 0 for count in outcome.details["island_restarts"]]  # twice, if first onto the dead node
    assert sorted(restarted) == [False, True]
    assert check(POOL, outcome.plan).feasible
    assert_undisturbed(outcome)


def test_a_node_with_another_hotroll_is_named(joined, tmp_path):
    (tmp_path / "hotroll").mkdir()
    (tmp_path / "hotroll/__init__.py").touch()
    (tmp_path / "hotroll/_version.py").write_text("__version__ = '0.0.1'")
    joined.add_worker("old", PYTHONPATH=os.pathsep.join([str(tmp_path), str(Path(ray.__file__).parents[1])]))
    old = nodes()["old"]
    with pytest.raises(HotrollError, match=rf"{old[:8]}\) has hotroll 0\.0\.1, and this machine has"):
        run(Stop(time_limit=1), backend="ray")


def test_a_lost_head_is_an_exception_that_names_resume(cluster, tmp_path, monkeypatch):
    def kill_the_head():
        wait_until((tmp_path / "checkpoint.arrow").exists)
        cluster.kill("head")

    with ray_session(ADDRESS):
        cluster.retire("old")
    monkeypatch.setenv("RAY_gcs_rpc_server_reconnect_timeout_s", "3")
    options = replace(OPTIONS, islands=1)
    with pytest.raises(HotrollError, match=r"connection to Ray was lost.* with `resume`"):
        run(
            Stop(time_limit=1000),
            options,
            backend="ray",
            address=ADDRESS,
            folder=Folder(tmp_path),
            on_progress=Once(1, kill_the_head),
        )
