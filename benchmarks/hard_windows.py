"""Plans the real day from scratch, within hard windows around the times of its known_plan.csv.

HOTROLL_DATA=... python -m benchmarks.hard_windows [--hours LEAST MOST] [--seconds 60] [--seeds 3]

Each seed draws, for each slab and side, a window of between so many hours.
"""

import argparse
import csv
import os
import random
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import hotroll
from benchmarks.solvers import Hotroll
from benchmarks.suites import Case
from benchmarks.verify import verify


def windowed(day: Path, folder: Path, hours: tuple[float, float], seed: int, seconds: float) -> Case:
    """The day's hard rules and its clock. `best` is the known plan's objective."""
    clock, rules, slabs = (day / "rules_clock.toml").read_text(), folder / "rules.toml", folder / "slabs.csv"
    clock = clock[clock.index("[clock]") : clock.index("[[deadline]]")]
    rules.write_text(f'{(day / "rules.toml").read_text()}\n{clock}[[deadline]]\ncolumn = "due_at"\n')
    known = hotroll.check(hotroll.Problem(day / "slabs_clock.csv", rules=rules), day / "known_plan.csv")
    times, draw = {row["slab_id"]: row for row in known.plan.to_pylist()}, random.Random(seed)
    with (day / "slabs_clock.csv").open(newline="") as source, slabs.open("w", newline="") as target:
        reader = csv.DictReader(source)
        writer = csv.DictWriter(target, reader.fieldnames or [])
        writer.writeheader()
        for row in reader:
            before, after = (timedelta(seconds=round(3600 * draw.uniform(*hours))) for _ in range(2))
            own = times[row["slab_id"]]
            writer.writerow(row | {"available_at": own["start_at"] - before, "due_at": own["end_at"] + after})
    case = Case("day", slabs, seconds, rules=rules)
    return replace(case, best=verify(case, known.sequences).objective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--hours", type=float, nargs=2, default=(0.5, 4))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    given, day = parser.parse_args(), Path(os.environ["HOTROLL_DATA"], "rolling/day")
    print("| seed | breaches | objective | the known plan's |\n|---|---|---|---|")
    with Hotroll(in_process=True) as solver, tempfile.TemporaryDirectory() as folder:
        for seed in range(given.seeds):
            case = windowed(day, Path(folder), given.hours, seed, given.seconds)
            verdict = verify(case, solver.run("hotroll", case, seed, Path(folder, str(seed))).units)
            print(f"| {seed} | {verdict.breaches} | {verdict.objective:,.0f} | {case.best:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
