"""Runs hotroll beside PyVRP and HGS-CVRP on the same instances, cores and time, and prints Markdown tables.

Each run is verified and appended to DIR/runs.jsonl at once. The same command again runs only what is missing or
failed, so after changing the code give a new --out. A peer runs one seed on each core, and its best result counts.
"""

import argparse
import json
import math
import os
import re
import sys
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import hotroll
from benchmarks.peers import PEERS
from benchmarks.solvers import Attempt, Hotroll, SolverError, options_of, run_peer
from benchmarks.suites import SUITES, Case
from benchmarks.tables import Row, markdown
from benchmarks.verify import verify
from hotroll.runtime.cores import usable_cores


class Job(NamedTuple):
    """What makes two runs the same."""

    suite: str
    instance: str
    solver: str
    seed: int
    seconds: float
    cores: int
    in_process: bool


def main(argv: list[str] | None = None) -> int:
    args = _arguments(argv)
    jobs, log = _jobs(args), args.out / "runs.jsonl"
    if not jobs:
        sys.exit(f"nothing to run: check --only and --solvers, and that {args.data} holds the suites' files")
    rows = _stored(log)
    missing = [] if args.tables else [job for job in jobs if job not in rows or "error" in rows[job]]
    # The peers go first, so that no idle Ray shares their cores.
    missing.sort(key=lambda job: (job.solver not in PEERS, job.seed))
    with Hotroll(args.in_process) as ours:
        for count, job in enumerate(missing, start=1):
            row = rows[job] = _measure(job, jobs[job], ours, args.out)
            _append(log, row)
            result = row.get("error") or f"{row['objective']:.10g}{'' if row['feasible'] else ', not feasible'}"
            print(f"{count}/{len(missing)} {job.instance}, {job.solver}, seed {job.seed}: {result}", file=sys.stderr)
    shown = [rows[job] for job in jobs if job in rows]
    for suite in dict.fromkeys(row["suite"] for row in shown):
        print(markdown(suite, [row for row in shown if row["suite"] == suite]))
    return int(any("error" in row for row in shown))


def _arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="+", choices=SUITES, metavar="SUITE", help=", ".join(SUITES))
    add("--solvers", nargs="+", default=["hotroll", *PEERS], help='hotroll, pyvrp, hgs, or "hotroll:FLAGS"')
    add("--seeds", type=int, default=3, metavar="N", help="default 3")
    add("--seconds", type=float, metavar="S", help="of search; default: the suite's own")
    add("--only", default="*", metavar="GLOB", help="instances by name; commas separate several patterns")
    add("--out", type=Path, default=Path("runs/benchmarks"), metavar="DIR", help="default runs/benchmarks")
    add("--data", type=Path, default=os.environ.get("HOTROLL_DATA"), metavar="DIR", help="default $HOTROLL_DATA")
    add("--in-process", action="store_true", help="call hotroll on one shared Ray; gives no whole-process time")
    add("--stop-at-best", action="store_true", help="end a hotroll run once it has the published best cost")
    add("--tables", action="store_true", help="run nothing, and print the tables of what is stored")
    args = parser.parse_args(argv)
    if not args.data:
        parser.error("name the data folder with --data or HOTROLL_DATA")
    for solver in args.solvers:
        if solver.partition(":")[0] == "hotroll":
            options_of(solver)
        elif solver not in PEERS:
            parser.error(f"unknown solver {solver!r}")
    args.data, args.out = args.data.resolve(), args.out.resolve()
    return args


def _jobs(args: argparse.Namespace) -> dict[Job, Case]:
    jobs, cores = {}, usable_cores()
    for suite in args.suites:
        for case in SUITES[suite](args.data):
            if any(fnmatch(case.name, pattern) for pattern in args.only.split(",")):
                case = replace(
                    case, seconds=args.seconds or case.seconds, target=case.best if args.stop_at_best else None
                )
                for solver in (name for name in args.solvers if name not in PEERS or name in case.peers):
                    inside = (args.in_process or case.open) and solver not in PEERS  # no command takes an open sequence
                    for seed in range(args.seeds):
                        jobs[Job(suite, case.name, solver, seed, case.seconds, cores, inside)] = case
    return jobs


def _measure(job: Job, case: Case, ours: Hotroll, out: Path) -> Row:
    row = {**job._asdict(), "best_known": case.best, "hotroll": hotroll.__version__}
    try:
        if job.solver in PEERS:
            return row | _judged(case, run_peer(job.solver, case, job.seed, job.cores))
        name = re.sub(r"[^\w.]+", "-", f"{job.solver} {job.seconds:g}s {job.cores}c {'in-process' * job.in_process}")
        folder = out / job.suite / job.instance / name.strip("-") / f"seed-{job.seed}"
        return row | _judged(case, [ours.run(job.solver, case, job.seed, folder)])
    except (SolverError, hotroll.HotrollError) as error:
        return row | {"feasible": False, "error": " ".join(str(error).split())}


def _judged(case: Case, attempts: list[Attempt]) -> Row:
    """The best of attempts that ran side by side, and the time of the slowest."""
    verdicts = [verify(case, attempt.units) for attempt in attempts]
    for verdict, claim in zip(verdicts, (attempt.claimed for attempt in attempts), strict=True):
        if claim and not (math.isclose(claim[0], verdict.objective) and claim[1] == verdict.feasible):
            raise SolverError(f"it claims (objective, feasible) = {claim}, but the verifier finds {verdict}")
    best = min(verdicts, key=lambda verdict: (0 if verdict.feasible else verdict.breaches, verdict.objective))
    return best._asdict() | {
        "search_seconds": max(attempt.search_seconds for attempt in attempts),
        "process_seconds": max(attempt.process_seconds or 0 for attempt in attempts) or None,
    }


def _stored(log: Path) -> dict[Job, Row]:
    lines = log.read_text().splitlines() if log.exists() else []
    rows = (json.loads(line) for line in lines if line.endswith("}"))  # a killed run may leave half a line
    return {Job(*(row[key] for key in Job._fields)): row for row in rows}


def _append(log: Path, row: Row) -> None:
    log.parent.mkdir(parents=True, exist_ok=True)
    torn = log.exists() and log.read_bytes()[-1:] not in (b"", b"\n")
    with log.open("a") as file:
        file.write("\n" * torn + json.dumps(row) + "\n")


if __name__ == "__main__":
    sys.exit(main())
