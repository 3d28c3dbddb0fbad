"""Measures planning from a live yard: choosing among optional slabs, and replanning with units kept.

HOTROLL_DATA=... python -m benchmarks.live_yard [--seeds 3] [--share 1]
"""

import argparse
import os
import random
import tomllib
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

import hotroll
from hotroll.runtime.ray.session import ray_session

CHANGED = 20  # slabs that leave the yard, and slabs that arrive


def read_pool(pool: str) -> tuple[pa.Table, dict]:
    folder = Path(os.environ["HOTROLL_DATA"], "rolling", pool)
    return pyarrow.csv.read_csv(folder / "slabs.csv"), tomllib.loads((folder / "rules.toml").read_text())


def first_feasible(result: hotroll.Result) -> float | None:
    return min((row["seconds"] for row in result.history.to_pylist() if row["feasible"]), default=None)


def selection(seconds: float) -> None:
    slabs, rules = read_pool("week")
    rules["units"] = {"count": 7, "min_length_m": 40_000, "max_length_m": 85_000}
    problem = hotroll.Problem(slabs.append_column("skip_penalty", pa.array([30] * len(slabs))), rules=rules)
    result = hotroll.solve(problem, time_limit=seconds)
    print(
        f"Optional week, {seconds:g} s: feasible {result.feasible}, first at {first_feasible(result)} s, "
        f"objective {result.objective}, penalty {result.penalty}, {result.plan.num_rows} slabs rolled"
    )


def replanning(seeds: int, share: float) -> None:
    """Slabs leave from the units that are not kept; those that arrive are drawn from the week."""
    (slabs, rules), draw = read_pool("day"), random.Random(0)
    earlier = hotroll.solve(hotroll.Problem(slabs, rules=rules), time_limit=10 * share)
    gone = set(draw.sample(sorted(slab for unit in earlier.sequences[2:] for slab in unit), CHANGED))
    arrived = [
        {**row, "slab_id": f"new-{row['slab_id']}"} for row in draw.sample(read_pool("week")[0].to_pylist(), CHANGED)
    ]
    rows = [row for row in slabs.to_pylist() if row["slab_id"] not in gone] + arrived
    problem = hotroll.Problem(pa.Table.from_pylist(rows), rules=rules)
    for seconds, seed in [(60 * share, 100), *((5 * share, seed) for seed in range(seeds))]:
        result = hotroll.solve(problem, start=earlier.sequences, keep_units=2, time_limit=seconds, seed=seed)
        kept = result.sequences[:2] == earlier.sequences[:2]
        print(f"Replanning, {seconds:g} s, seed {seed}: {result.objective}, feasible {result.feasible}, kept {kept}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, help="of the short replanning run")
    parser.add_argument("--share", type=float, default=1, help="of the usual time limits")
    args = parser.parse_args()
    with ray_session():
        selection(30 * args.share)
        replanning(args.seeds, args.share)


if __name__ == "__main__":
    main()
