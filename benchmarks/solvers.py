"""Runs one solver once on one case, with all the cores."""

import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import hotroll
from benchmarks.networks import changeovers
from benchmarks.suites import Case
from benchmarks.verify import Units
from hotroll.cli.parser import build_parser
from hotroll.runtime.ray.session import ray_session

ROOT = Path(__file__).parents[1]


class Attempt(NamedTuple):
    units: Units
    search_seconds: float
    process_seconds: float | None
    claimed: tuple[float, bool] | None = None  # hotroll's own objective, and whether it calls the plan feasible


class SolverError(Exception):
    """A run gave no solution, or a false account of it."""


def flags_of(solver: str) -> list[str]:
    return shlex.split(solver.partition(":")[2])


def options_of(solver: str) -> dict[str, Any]:
    """A variant's flags as arguments of `hotroll.solve`; the command line's own parser refuses wrong ones."""
    given = vars(build_parser().parse_args(["solve", "INPUT", "--out", "DIR", *flags_of(solver)]))
    return {name: value for name, value in given.items() if name not in ("command", "flags", "input", "out")}


def run_peer(peer: str, case: Case, seed: int, cores: int) -> list[Attempt]:
    """A peer has one thread, so each core runs a seed of its own."""

    def attempt(core: int) -> Attempt:
        printed, seconds = _timed(
            ["benchmarks.peers", peer, *_arguments(replace(case, target=None), seed * cores + core + 1)], case
        )
        return Attempt(printed["units"], printed["search_seconds"], seconds)

    with ThreadPoolExecutor(cores) as pool:
        return list(pool.map(attempt, range(cores)))


class Hotroll(ExitStack):
    """hotroll as a command, or inside this process on one Ray that all runs share."""

    def __init__(self, in_process: bool) -> None:
        super().__init__()
        self._in_process = in_process
        self._warm: set[tuple[str, bool]] = set()
        self._on_ray = False

    def run(self, solver: str, case: Case, seed: int, folder: Path) -> Attempt:
        return (self._call if self._in_process or case.open else self._command)(solver, case, seed, folder)

    def _command(self, solver: str, case: Case, seed: int, folder: Path) -> Attempt:
        command = ["hotroll", "solve", *_arguments(case, seed), *flags_of(solver), "--json", "--overwrite"]
        if (kernels := (solver, bool(case.rules))) not in self._warm:  # the peers' compile time is not counted either
            with tempfile.TemporaryDirectory() as scratch:
                _timed([*command, "--out", scratch, "--backend", "threads", "--time-limit", "0.1"], case)
            self._warm.add(kernels)
        summary, seconds = _timed([*command, "--out", str(folder)], case)
        claimed = summary["objective"], summary["feasible"]
        return Attempt(_saved_units(folder, case), summary["search_seconds"], seconds, claimed)

    def _call(self, solver: str, case: Case, seed: int, folder: Path) -> Attempt:
        import pyarrow.parquet as pq

        options = {"time_limit": case.seconds, "seed": seed, "target": case.target, **options_of(solver)}
        if options.get("backend", "ray") == "ray" and not self._on_ray:
            self.enter_context(ray_session("local"))
            self._on_ray = True
        result = hotroll.solve(_problem(case), **options)
        if result.summary["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        folder.mkdir(parents=True, exist_ok=True)
        pq.write_table(result.history, folder / "history.parquet")
        return Attempt(result.sequences, result.summary["search_seconds"], None, (result.objective, result.feasible))


def _problem(case: Case) -> hotroll.Problem:
    if case.open:
        return hotroll.Problem.from_matrix(changeovers(case.path), units=case.routes, open=True)
    return hotroll.Problem(case.path, rules=case.rules, units=case.routes)


def _arguments(case: Case, seed: int) -> list[str]:
    flags = {"--rules": case.rules, "--units": case.routes, "--time-limit": case.seconds, "--seed": seed}
    flags["--target"] = case.target
    return [str(case.path), *(f"{flag}={value}" for flag, value in flags.items() if value is not None)]


def _timed(module_and_arguments: list[str], case: Case) -> tuple[dict[str, Any], float]:
    """The JSON that a Python module prints, and the seconds that its whole process took."""
    command = [sys.executable, "-m", *module_and_arguments]
    environment = {name: value for name, value in os.environ.items() if name != "RAY_ADDRESS"}
    began = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, cwd=ROOT, env=environment, timeout=600 + 5 * case.seconds)
        printed = json.loads(done.stdout)
    except subprocess.TimeoutExpired as error:
        raise SolverError(f"no answer within {error.timeout:.0f} s") from None
    except ValueError:
        raise SolverError(f"exit status {done.returncode}: {done.stderr.decode(errors='replace')[-400:]}") from None
    if printed.get("stopped_by") == "interrupt":
        raise SolverError("it was interrupted")
    return printed, time.perf_counter() - began


def _saved_units(folder: Path, case: Case) -> Units:
    if not case.rules:
        lines = (folder / "plan.sol").read_text().splitlines()
        return [[int(node) for node in line.partition(":")[2].split()] for line in lines if line.startswith("Route")]
    with (folder / "plan.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = sorted((int(row["unit"]), int(row["position"]), row["slab_id"]) for row in csv.DictReader(file))
    return [[slab_id for _, _, slab_id in unit] for _, unit in groupby(rows, lambda row: row[0])]
