"""Measures start-up and scale on generated pools, through the command line.

python -m benchmarks.scale [--slabs 3300 33000] [--seconds 180]

Every slab has temperatures of its own. Each run is stopped at its first plan with no breach. Set-up is the time from
launch to the first search step, less Ray's own start; memory is the peak of the largest actor.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import hotroll

# Runs in a new process, so that imports and reading count.
RUN = """
import json, sys, time, hotroll
folder, backend, seconds, launched = sys.argv[1], sys.argv[2], float(sys.argv[3]), float(sys.argv[4])
began = []
def watch(progress):
    if progress.phase == "searching":
        began.append(time.time() - progress.seconds - launched)
    if progress.feasible:
        raise KeyboardInterrupt
problem = hotroll.Problem(folder + "/slabs.csv", rules=folder + "/rules.toml")
result = hotroll.solve(problem, backend=backend, time_limit=seconds, on_progress=watch)
print(json.dumps({**result.summary, "began": began[0]}))
"""


def _measure(label: str, folder: Path, backend: str, seconds: float) -> None:
    command = [sys.executable, "-c", RUN, str(folder), backend, str(seconds), str(time.time())]
    process, peak = psutil.Popen(command, stdout=subprocess.PIPE), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            actors = [child for child in process.children(recursive=True) if child.name().startswith("ray::")]
            peak = max([peak, *(each.memory_info().rss for each in actors or [process] * (backend != "ray"))])
        with suppress(psutil.TimeoutExpired):
            process.wait(0.5)
    run = json.loads(process.stdout.read())
    ray, first = run["backend_start_seconds"], f"{run['search_seconds']:.1f}" if run["feasible"] else "none"
    print(f"| {label} | {backend} | {ray:.1f} | {run['began'] - ray:.1f} | {first} | {peak / 1e6:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--slabs", type=int, nargs="+", default=[3300, 33000])
    parser.add_argument("--seconds", type=float, default=180, help="the time limit")
    args = parser.parse_args()
    print(
        "| slabs | backend | Ray's start s | set-up s | first plan with no breach s | memory MB |\n" + "|---" * 6 + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HOTROLL_CACHE_DIR"] = str(Path(scratch, "cache"))
        folders = {slabs: Path(scratch, str(slabs)) for slabs in (200, *args.slabs)}
        for slabs, folder in folders.items():
            hotroll.generate(slabs, distinct_temps=True, out=folder)
        _measure("200, first run ever", folders[200], "threads", 5)
        _measure("200", folders[200], "threads", 5)
        for slabs, folder in folders.items():
            _measure(f"{slabs:,}", folder, "ray", args.seconds if slabs > 200 else 5)


if __name__ == "__main__":
    main()
