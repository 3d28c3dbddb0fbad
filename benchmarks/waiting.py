"""How long a user waits for the example, beside another checkout: python -m benchmarks.waiting OTHER_CHECKOUT

The cold first run is the whole of `make demo`'s command with no kernel compiled. The warm start-up runs from the
command's launch to its first line of search progress, on Ray. The two checkouts take turns.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


class Wait(NamedTuple):
    until_search: float
    whole: float


def solve(checkout: Path, scratch: Path, *flags: str) -> Wait:
    """The kernels are cached in `scratch`."""
    examples = ROOT / "examples"
    command = [sys.executable, "-m", "hotroll", "solve", examples / "slabs.csv", "--rules", examples / "rules.toml"]
    command += ["--out", scratch / "run", "--overwrite", "--address", "local", *flags]
    environment = os.environ | {"PYTHONPATH": str(checkout), "HOTROLL_CACHE_DIR": str(scratch / "cache")}
    began, searching, lines = time.monotonic(), None, []
    with subprocess.Popen(
        command, cwd=checkout, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        for line in process.stderr:
            lines.append(line)
            if searching is None and "generation" in line:
                searching = time.monotonic()
    if process.returncode not in (0, 1) or searching is None or any("runs on threads" in line for line in lines):
        raise SystemExit(f"{checkout} did not search on Ray:\n{''.join(lines)}")
    return Wait(searching - began, time.monotonic() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, metavar="OTHER_CHECKOUT", help="such as that of the last release")
    parser.add_argument("--cold", type=int, default=3, help="the median of this many cold runs is given")
    parser.add_argument("--warm", type=int, default=5, help="and of this many warm ones")
    arguments = parser.parse_args()
    if min(arguments.cold, arguments.warm) < 1:
        parser.error("--cold and --warm must be at least 1")
    checkouts = arguments.other.resolve(), ROOT
    cold, warm = ([], []), ([], [])
    with tempfile.TemporaryDirectory() as folder:
        for turn in range(arguments.cold):
            scratches = [Path(folder, f"{turn}-{side}") for side in (0, 1)]
            for side, checkout in enumerate(checkouts):
                cold[side].append(solve(checkout, scratches[side]).whole)
        for _ in range(arguments.warm):
            for side, checkout in enumerate(checkouts):
                warm[side].append(solve(checkout, scratches[side], "--generations", "1").until_search)

    print("| wait | other checkout, s | this one, s | ratio |\n|---|---:|---:|---:|")
    for name, times in (("cold first run", cold), ("warm start-up on Ray", warm)):
        other, ours = map(median, times)
        print(f"| {name} | {other:.1f} | {ours:.1f} | {ours / other:.0%} |")


if __name__ == "__main__":
    main()
