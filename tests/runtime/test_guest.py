"""hotroll inside another program, and on machines where Ray cannot run."""

import json
import os
import signal
import site
import subprocess
import sys
from pathlib import Path

import pytest

import hotroll
from hotroll.cli import main
from tests.runtime.support import ROOT, assert_undisturbed, run, undisturbed

EXAMPLE = [str(ROOT / "examples/slabs.csv"), "--rules", str(ROOT / "examples/rules.toml")]
CAMPAIGN = {"inputs": EXAMPLE[0], "rules": EXAMPLE[2], "seeds": 3, "generations": 2}
BROKEN_RAYS = {
    "no import": ("raise ImportError('DLL load failed')", "DLL load failed"),
    "a crash": ("import os; print('Illegal instruction', flush=True); os._exit(1)", "Illegal instruction"),
    "untried": ("__version__ = '2.9.0'", "it is version 2.9.0"),
}


@pytest.fixture(autouse=True)
def _no_cluster(monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)


@pytest.fixture
def break_ray(tmp_path, monkeypatch):
    def install(source=BROKEN_RAYS["no import"][0]):
        (tmp_path / "site/ray").mkdir(parents=True)
        (tmp_path / "site/ray/__init__.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path / "site")

    return install


@pytest.fixture
def sigterm_handler():
    before = signal.getsignal(signal.SIGTERM)
    yield lambda handler: signal.signal(signal.SIGTERM, handler)
    signal.signal(signal.SIGTERM, before)


def test_two_threads_solve_on_ray_at_once_and_leave_the_program_as_it_was():
    undisturbed()  # compiles
    environment = os.environ | {"RAY_AUTH_MODE": "disabled", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
    command = [sys.executable, "-m", "tests.runtime.host_program"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    report = json.loads(done.stdout)
    assert "did not accept this machine's token" in report.pop("stranger")
    assert report == {"backends": ["ray", "ray"], "disturbed": False, "imported_ray": False, "children": 0}


def test_sigterm_reaches_the_programs_handler_once_the_plan_is_saved(tmp_path, sigterm_handler):
    found = []

    def terminate(progress):
        if progress.phase == "searching":
            signal.raise_signal(signal.SIGTERM)

    def leave(number, _):
        found.append((number, hotroll.load(tmp_path).summary["stopped_by"], (tmp_path / "report.html").exists()))
        sys.exit(3)

    sigterm_handler(leave)
    with pytest.raises(SystemExit):
        hotroll.solve(hotroll.generate(30), time_limit=1000, backend="threads", out=tmp_path, on_progress=terminate)
    assert found == [(signal.SIGTERM, "interrupt", True)]
    assert signal.getsignal(signal.SIGTERM) is leave


def test_sigterm_reaches_the_programs_handler_once_a_sweeps_tables_are_stored(tmp_path, sigterm_handler, break_ray):
    def terminate(progress):
        if progress.done:
            signal.raise_signal(signal.SIGTERM)

    break_ray()
    found = []
    sigterm_handler(lambda *_: found.append((tmp_path / "out/report.html").exists()))
    assert hotroll.sweep(CAMPAIGN | {"seeds": 500}, out=tmp_path / "out", on_progress=terminate).missing
    assert found == [True]


@pytest.mark.skipif(os.name != "posix", reason="makes symbolic links")
def test_the_example_solves_with_ray_uninstalled(tmp_path):
    libraries = tmp_path / "site"
    libraries.mkdir()
    for folder in filter(Path.is_dir, map(Path, site.getsitepackages())):
        for entry in folder.iterdir():
            if entry.name.partition("-")[0] != "ray" and not (libraries / entry.name).exists():
                (libraries / entry.name).symlink_to(entry)
    command = [sys.executable, "-S", "-m", "hotroll", "solve", *EXAMPLE, "--generations", "20", "--json"]
    environment = os.environ | {"PYTHONPATH": str(libraries)}
    done = subprocess.run([*command, "--out", tmp_path / "run"], cwd=ROOT, env=environment, capture_output=True)
    assert b"Ray cannot run here (it is not installed), so this runs on threads" in done.stderr
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["feasible"], summary["backend"]) == (0, True, "threads")


@pytest.mark.parametrize(("source", "cause"), BROKEN_RAYS.values(), ids=BROKEN_RAYS)
def test_where_ray_cannot_start_threads_give_the_same_plan_with_a_note(break_ray, caplog, source, cause):
    break_ray(source)
    outcome = run(backend="ray")
    assert_undisturbed(outcome)
    assert outcome.details["backend"] == "threads"
    assert f"Ray cannot run here ({cause}" in caplog.text


def test_a_program_without_an_interpreter_runs_on_threads(monkeypatch, caplog):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert run(backend="ray").details["backend"] == "threads"
    assert "no Python interpreter" in caplog.text


def test_where_ray_cannot_start_a_sweep_runs_on_threads_with_a_note(break_ray, caplog, tmp_path):
    break_ray()
    results = hotroll.sweep(CAMPAIGN, out=tmp_path / "out").results
    problem = hotroll.Problem(EXAMPLE[0], rules=EXAMPLE[2])
    alone = [hotroll.solve(problem, seed=seed, generations=2, islands=1, backend="threads") for seed in range(3)]
    assert results["objective"].to_pylist() == [result.objective for result in alone]
    assert "so this runs on threads" in caplog.text


def test_an_address_is_never_ignored_for_want_of_ray(break_ray, tmp_path, monkeypatch, capsys):
    break_ray()
    assert main(["solve", *EXAMPLE, "--out", str(tmp_path / "run"), "--address", "auto"]) == 2
    assert "the cluster at auto (from --address or RAY_ADDRESS) needs Ray" in capsys.readouterr().err
    monkeypatch.setenv("RAY_ADDRESS", "auto")
    with pytest.raises(hotroll.InputError, match=r"needs Ray, which cannot run here \(DLL load failed"):
        hotroll.sweep(CAMPAIGN, out=tmp_path / "out")
