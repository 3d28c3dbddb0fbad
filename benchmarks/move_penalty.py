"""Measures how many slabs a replan moves, and at what penalty, by its move penalty.

HOTROLL_DATA=... python -m benchmarks.move_penalty [--penalties 2 5 10 20] [--seconds 10] [--seeds 3]

The real day is planned, and then 25 of its slabs change: 12 leave, and 13 arrive that are drawn from the week. Each
seed draws its own. The first line of each is the free replan.
"""

import argparse
import random
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from statistics import mean
from typing import Any

import pyarrow as pa

import hotroll
from benchmarks.live_yard import read_pool
from hotroll.runtime.ray.session import ray_session


def replans(penalties: Sequence[float], leaving: int, arriving: int, **settings: Any) -> Iterator[hotroll.Result]:
    (slabs, rules), draw = read_pool("day"), random.Random(settings["seed"])
    earlier = hotroll.solve(hotroll.Problem(slabs, rules=rules), **settings)
    rows = draw.sample(slabs.to_pylist(), len(slabs) - leaving)
    rows += [row | {"slab_id": f"N{row['slab_id']}"} for row in draw.sample(read_pool("week")[0].to_pylist(), arriving)]
    problem = hotroll.Problem(pa.Table.from_pylist(rows), rules=rules)
    for points in penalties:
        yield hotroll.solve(problem, start=earlier, move_penalty=points, **settings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--penalties", type=float, nargs="+", default=[2, 5, 10, 20])
    parser.add_argument("--leaving", type=int, default=12)
    parser.add_argument("--arriving", type=int, default=13)
    parser.add_argument("--seconds", type=float, default=10, help="of each search")
    parser.add_argument("--generations", type=int, help="in place of --seconds")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--backend", default="ray")
    args = parser.parse_args()
    stop = {"generations": args.generations} if args.generations else {"time_limit": args.seconds}
    found: dict[float, list[tuple[int, float]]] = {points: [] for points in (0, *args.penalties)}
    print("seed  move penalty  moved  penalty  above free  feasible")
    with ray_session() if args.backend == "ray" else nullcontext():
        for seed in range(args.seeds):
            results = list(replans(list(found), args.leaving, args.arriving, seed=seed, backend=args.backend, **stop))
            for points, result in zip(found, results, strict=True):
                moved, above = len(result.summary["start"]["moved"]), result.penalty / results[0].penalty - 1
                found[points].append((moved, above))
                line = f"{seed:4}  {points:12g}  {moved:5}  {result.penalty:7,.0f}  {above:10.1%}  {result.feasible}"
                print(line, flush=True)
    for points, runs in found.items():
        moves, excesses = zip(*runs, strict=True)
        print(f"mean  {points:12g}  {mean(moves):5.0f}  {'':7}  {mean(excesses):10.1%}")


if __name__ == "__main__":
    main()
