"""Replays the real week under its clock, shift by shift, and scores what was rolled beside the mill's own plan.

HOTROLL_DATA=... python -m benchmarks.replay [--seconds 10] [--seed 0] [--out DIR]

Every 8 hours the slabs that have started leave the export, and those that will be available within a day join it. One
`hotroll solve` follows, from the last round's folder. The unit count is free, for the mill's plan too.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import hotroll
from benchmarks.suites import Case
from benchmarks.verify import verify

SHIFT, HORIZON, KEPT = timedelta(hours=8), timedelta(days=1), 120
Row = dict[str, Any]


def _rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def _export(path: Path, slabs: Sequence[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(slabs[0]))
        writer.writeheader()
        writer.writerows(slabs)


def _place(row: Row) -> tuple[int, int]:
    return int(row["unit"]), int(row["position"])


def _units(rows: Iterable[Row]) -> list[list[str]]:
    units: dict[int, list[str]] = {}
    for row in sorted(rows, key=_place):
        units.setdefault(int(row["unit"]), []).append(row["slab_id"])
    return list(units.values())


def _solve(export: Path, rules: Path, out: Path, flags: Sequence[str]) -> hotroll.Result:
    command = [sys.executable, "-m", "hotroll", "solve", str(export), "--rules", str(rules), "--out", str(out), *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(f"{' '.join(command[2:])} failed:\n{done.stderr}")
    return hotroll.load(out)


def replay(slabs: Sequence[Row], rules: Path, out: Path, flags: Sequence[str], move_penalty: float) -> list[Row]:
    """The rows of the plans as they were rolled. Exits if a kept or rolled slab has lost its place or its time."""
    now = tomllib.loads(rules.read_text())["clock"]["start"]
    rolled: dict[str, Row] = {}
    kept: list[Row] = []
    start: list[str] = []
    print("round  time              slabs  units  new  moved  objective  feasible  seconds")
    for number in range(1, len(slabs) + 1):
        waiting = [slab for slab in slabs if slab["slab_id"] not in rolled]
        if not waiting:
            break
        horizon = (now + HORIZON).isoformat(" ")
        if yard := [slab for slab in waiting if slab["available_at"] <= horizon]:  # a blank is before any time
            _export(export := out / f"yard-{number}.csv", yard)
            result = _solve(export, rules, out / f"run-{number}", [*flags, *start])
            start = ["--start", str(result.folder), "--keep-slabs", str(KEPT), "--move-penalty", str(move_penalty)]
            plan = {row["slab_id"]: row for row in result.plan.to_pylist()}
            for row in (*kept, *(row for name, row in rolled.items() if name in plan)):
                if any(plan[row["slab_id"]][key] != row[key] for key in ("unit", "position", "start_at")):
                    sys.exit(f"round {number} moved {row['slab_id']}, which was kept or rolled")
            _show(number, now, len(yard), result)
            rolled |= {name: row for name, row in plan.items() if row["start_at"] < now + SHIFT}
            kept = [row for name, row in plan.items() if name not in rolled][:KEPT]
        now += SHIFT
    return list(rolled.values())


def _show(number: int, now: datetime, slabs: int, result: hotroll.Result) -> None:
    summary = result.summary
    new, moved = (len(summary.get("start", {}).get(key, ())) for key in ("inserted", "moved"))
    print(
        f"{number:5}  {now:%Y-%m-%d %H:%M}  {slabs:5}  {summary['units']:5}  {new:3}  {moved:5}  "
        f"{result.objective:9,.0f}  {result.feasible!s:8}  {summary['total_seconds']:7.1f}",
        flush=True,
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pool", choices=("week", "day"), default="week")
    parser.add_argument("--seconds", type=float, default=10, help="of search in each round")
    parser.add_argument("--generations", type=int, help="in place of --seconds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--move-penalty", type=float, default=0)
    parser.add_argument("--backend", default="ray")
    parser.add_argument("--out", type=Path, help="a new folder, to keep each round's export and run")
    args = parser.parse_args(arguments)
    data = Path(os.environ["HOTROLL_DATA"], "rolling", args.pool)
    stop = ["--generations", str(args.generations)] if args.generations else ["--time-limit", str(args.seconds)]
    with tempfile.TemporaryDirectory() as scratch:
        (out := args.out or Path(scratch, "replay")).mkdir(parents=True)
        rules = out / "rules.toml"
        rules.write_text(re.sub(r"(?m)^count = .*\n", "", (data / "rules_clock.toml").read_text()))
        case = Case(args.pool, data / "slabs_clock.csv", args.seconds, rules=rules)
        flags = [*stop, "--seed", str(args.seed), "--backend", args.backend]
        plans = {"rolled": replay(_rows(case.path), rules, out, flags, args.move_penalty)}
        plans["the mill's"] = _rows(data / "mill_plan.csv")
        verdicts = [verify(case, _units(rows)) for rows in plans.values()]
    for (name, rows), verdict in zip(plans.items(), verdicts, strict=True):
        print(
            f"{name}: objective {verdict.objective:,.3f} with {len(_units(rows))} units, {verdict.breaches} breaches, "
            f"feasible {verdict.feasible}, by {verdict.verifier}"
        )
    ours, mills = verdicts
    return 0 if ours.feasible and ours.objective < mills.objective else 1


if __name__ == "__main__":
    sys.exit(main())
