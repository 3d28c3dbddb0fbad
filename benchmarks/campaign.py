"""Measures a campaign of many short runs: core use, driver memory, and a kill midway followed by a rerun.

python benchmarks/campaign.py [--runs 2000] [--generations 20] [--slabs 60]

Core use is read for the whole machine, so run nothing else meanwhile.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pyarrow.parquet as pq

import hotroll

SAMPLE_SECONDS = 0.5


class Sample(NamedTuple):
    seconds: float
    stored: int
    busy: list[float]  # percent of each usable core since the last sample
    driver_mb: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--generations", type=int, default=20, help="of each run")
    parser.add_argument("--slabs", type=int, default=60, help="in the generated pool")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print(json.dumps(measure(Path(folder), args.runs, args.generations, args.slabs), indent=2))


def measure(folder: Path, runs: int, generations: int, slabs: int) -> dict[str, object]:
    problem = hotroll.generate(slabs, out=folder)
    hotroll.solve(problem, generations=1, islands=1, backend="threads")  # compiling is not what is measured
    campaign, out = folder / "campaign.toml", folder / "out"
    campaign.write_text(f'inputs = ["slabs.csv"]\nrules = "rules.toml"\nseeds = {runs}\ngenerations = {generations}\n')

    killed = watch(campaign, out, kill_at=runs // 2)
    before = stored_runs(out)
    rerun = watch(campaign, out, kill_at=None)
    after, results = stored_runs(out), pq.read_table(out / "results.parquet")
    return {
        "runs": runs,
        "mean_search_seconds": round(statistics.fmean(results["search_seconds"].drop_null().to_pylist()), 3),
        "until_killed": figures(killed),
        "stored_when_killed": len(before),
        "rerun": figures(rerun),
        "runs_made_twice": sum(after[name] != written for name, written in before.items()),
        "rows": len(results),
        "distinct_seeds": len(results["seed"].unique()),
        "failed_rows": len(results) - results["error"].null_count,
    }


def watch(campaign: Path, out: Path, kill_at: int | None) -> list[Sample]:
    """Run the command, and sample it until it ends or has stored `kill_at` runs."""
    command = [sys.executable, "-m", "hotroll", "sweep", str(campaign), "--out", str(out)]
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    began, samples = time.monotonic(), []
    environment = os.environ | {"TMPDIR": str(out.parent)}  # a killed Ray leaves its logs behind
    driver = psutil.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    try:
        while driver.poll() is None and not (samples and kill_at and samples[-1].stored >= kill_at):
            busy = psutil.cpu_percent(SAMPLE_SECONDS, percpu=True)
            stored = len(os.listdir(out / "runs")) if (out / "runs").exists() else 0
            with suppress(psutil.Error):
                megabytes = (
                    sum(each.memory_info().rss for each in (driver, *driver.children())) / 1e6
                )  # with its helper
                samples.append(Sample(time.monotonic() - began, stored, [busy[core] for core in cores], megabytes))
    finally:
        kill(driver)
    return samples


def kill(driver: psutil.Popen) -> None:
    """SIGKILL, as a power cut would: the driver and the Ray that it started."""
    if driver.poll() is None:
        family = [driver, *driver.children(recursive=True)]
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(family, timeout=5)


def stored_runs(out: Path) -> dict[str, int]:
    return {summary.parent.name: summary.stat().st_mtime_ns for summary in out.glob("runs/*/summary.json")}


def figures(samples: list[Sample]) -> dict[str, object]:
    working = [sample for sample in samples if samples[0].stored < sample.stored < samples[-1].stored]
    if not working:
        return {"seconds": round(samples[-1].seconds, 1), "note": "too short to sample"}
    return {
        "seconds": round(samples[-1].seconds, 1),
        "busy_percent_by_core": _by_core(samples),
        "busy_percent_by_core_from_first_run_to_last": _by_core(working),
        "driver_mb_at_each_quarter": [round(working[(len(working) - 1) * q // 4].driver_mb, 1) for q in range(5)],
    }


def _by_core(samples: list[Sample]) -> list[float]:
    return [round(statistics.fmean(core), 1) for core in zip(*(sample.busy for sample in samples), strict=True)]


if __name__ == "__main__":
    main()
