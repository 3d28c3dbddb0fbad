"""What more islands and more time buy: python -m benchmarks.scaling STUDY... [--release CHECKOUT]

islands    plan quality by islands and generations, where G is what two islands make in 5 s
ablation   8 islands without migration, without the coordinator's annealing and without sharing
release    equal search times beside another checkout
disturbed  a timed run beside two busy loops, and an undisturbed one of as many steps

Islands are threads. With a number of generations, the plan is the one that a core for each island would give.
Each run is verified and appended to DIR/scaling.jsonl, and is not made again.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from benchmarks.suites import SUITES, Case
from benchmarks.verify import verify

ROOT = Path(__file__).parents[1]
SECONDS = 5
SCALED = ("X-n613-k62", "X-n1001-k43", "Leuven1", "week", "week with windows")
EFFORTS = ((2, 1), (2, 2), (2, 4), (8, 1), (32, 1))  # islands, and times G
ABLATIONS = {
    "default": {},
    "no migration": {"migrants": 0},
    "no annealing of the elite": {"anneal_elite": False},
    "no sharing": {"share": False},
}

Row = dict[str, Any]


class Bench(ExitStack):
    def __init__(self, data: Path, out: Path, release: Path | None, seeds: int, only: list[str]) -> None:
        super().__init__()
        self.cases = {case.name: case for suite in ("x", "xxl", "rolling") for case in SUITES[suite](data)}
        self.cases |= {f"{case.name} with windows": case for case in SUITES["windows"](data)}
        self.release, self.seeds, self.only, self.store = release, seeds, only, out / "scaling.jsonl"
        out.mkdir(parents=True, exist_ok=True)
        self.rows = [json.loads(line) for line in self.store.read_text().splitlines()] if self.store.exists() else []
        self._workers: dict[bool, subprocess.Popen[str]] = {}

    def chosen(self, *names: str) -> list[str]:
        return [name for name in names if not self.only or any(name.startswith(start) for start in self.only)]

    def run(self, name: str, settings: Row, release: bool = False, disturbed: bool = False) -> Row:
        key = {"case": name, "settings": {"islands": 2, **settings}, "release": release, "disturbed": disturbed}
        if found := next((row for row in self.rows if key.items() <= row.items()), None):
            return found
        case = self.cases[name]
        with _busy_loops(2 * disturbed):
            answer = self._ask(case, key["settings"], release)
        verdict = verify(case, answer.pop("units"))
        if (verdict.objective, verdict.feasible) != (answer["objective"], answer["feasible"]):
            raise SystemExit(f"{key}: hotroll says {answer}, but the verifier finds {verdict}")
        value = 100 * (verdict.objective / case.best - 1) if case.best else verdict.objective
        self.rows.append(key | answer | {"value": value if verdict.feasible else math.inf})
        with self.store.open("a") as file:
            print(json.dumps(self.rows[-1]), file=file)
        return self.rows[-1]

    def values(self, name: str, settings: Row, release: bool = False, seeds: int = 0) -> list[float]:
        return [self.run(name, settings | {"seed": seed}, release)["value"] for seed in range(seeds or self.seeds)]

    def generations(self, name: str) -> int:
        return self.as_many(self.run(name, {"time_limit": SECONDS, "seed": 0}))

    def as_many(self, timed: Row) -> int:
        """The generations that make a timed run's steps. Its own count is higher, since each epoch's is rounded up."""
        count = self.run(timed["case"], {"time_limit": SECONDS, "seed": 0})["generations"]
        pace = self.run(timed["case"], {"generations": count, "seed": 0})
        return round(timed["steps"] / pace["steps"] * count)

    def _ask(self, case: Case, settings: Row, release: bool) -> Row:
        if release not in self._workers:
            environment = os.environ | {"PYTHONPATH": str(self.release if release else ROOT)}
            command = [sys.executable, "-P", str(ROOT / "benchmarks/worker.py")]
            pipes: Row = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            self._workers[release] = self.enter_context(subprocess.Popen(command, env=environment, **pipes))
        worker = self._workers[release]
        request = [str(case.path), case.rules and str(case.rules), settings | {"backend": "threads"}]
        print(json.dumps(request), file=worker.stdin, flush=True)
        return json.loads(worker.stdout.readline())


@contextmanager
def _busy_loops(count: int) -> Iterator[None]:
    loop = "import os; parent = os.getppid()\nwhile os.getppid() == parent: pass"
    with ExitStack() as stack:
        for _ in range(count):
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", loop])).kill)
        yield


def cell(values: list[float]) -> str:
    """The mean and its standard error."""
    if not all(map(math.isfinite, values)):
        return "breaches"
    style = ",.0f" if fmean(values) > 100 else ".3f"
    return f"{fmean(values):{style}}" + (f" ± {stdev(values) / len(values) ** 0.5:{style}}" if values[1:] else "")


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    line(*cells)
    print("|---" * len(cells) + "|")


def islands(bench: Bench) -> None:
    times = (1, 4) if bench.release else ()
    header("case", "G", *(f"{i} × {t}G" for i, t in EFFORTS), *(f"release, {t * SECONDS} s" for t in times))
    curves = {}
    for name in bench.chosen(*SCALED):
        count = bench.generations(name)
        curves[name] = {(i, t): bench.values(name, {"islands": i, "generations": t * count}) for i, t in EFFORTS}
        before = [bench.values(name, {"time_limit": t * SECONDS}, release=True) for t in times]
        line(name, count, *map(cell, [*curves[name].values(), *before]))
    draw(curves, bench.store.with_suffix(".png"))


def draw(curves: dict[str, dict[tuple[int, int], list[float]]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2.6 * len(curves) + 0.4, 3.2), layout="constrained")
    for axes, (name, values) in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves.items(), strict=True):
        lines = {
            "2 islands, more time": [e for e in values if e[0] == 2],
            "more islands": [e for e in values if e[1] == 1],
        }
        for label, efforts in lines.items():
            errors = [stdev(values[e]) / len(values[e]) ** 0.5 if values[e][1:] else 0 for e in efforts]
            axes.errorbar(
                [i * t for i, t in efforts], [fmean(values[e]) for e in efforts], errors, marker="o", label=label
            )
        axes.set_xscale("log", base=2)
        axes.set_xticks([2, 4, 8, 16, 32], ["2", "4", "8", "16", "32"])
        axes.set(title=name, xlabel="islands × G", ylabel="objective" if "week" in name else "gap, %")
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(path, dpi=110)


def ablation(bench: Bench) -> None:
    header("8 islands × G", *ABLATIONS)
    for name in bench.chosen("X-n613-k62", "week"):
        common = {"islands": 8, "generations": bench.generations(name)}
        line(name, *(cell(bench.values(name, common | change)) for change in ABLATIONS.values()))


def release(bench: Bench) -> None:
    header("case", "this checkout", "release")
    tuning = bench.chosen(*(name for name in bench.cases if name.startswith("X-")))
    groups = [("set X", tuning, 10, 10, 0), ("Leuven2", ["Leuven2"], 60, 60, 0), ("week", ["week"], 30, 120, 0)]
    for title, names, *seconds, seeds in [*groups, ("day", ["day"], 20, 20, 10)]:
        if bench.chosen(*names):
            sides = [
                [bench.values(name, {"time_limit": limit}, bool(side), seeds) for side, limit in enumerate(seconds)]
                for name in names
            ]
            means = [[fmean(by_case) for by_case in zip(*side, strict=True)] for side in zip(*sides, strict=True)]
            line(title, *(f"{cell(values)} in {limit} s" for values, limit in zip(means, seconds, strict=True)))


def disturbed(bench: Bench) -> None:
    header("case", "60 s beside two busy loops", "undisturbed, as many steps", "steps, disturbed to undisturbed")
    for name in bench.chosen("X-n1001-k43", "week"):
        busy = [bench.run(name, {"time_limit": 60, "seed": seed}, disturbed=True) for seed in range(bench.seeds)]
        calm = [bench.run(name, {"generations": bench.as_many(row), "seed": seed}) for seed, row in enumerate(busy)]
        ratio = sum(row["steps"] for row in busy) / sum(row["steps"] for row in calm)
        line(name, *(cell([row["value"] for row in rows]) for rows in (busy, calm)), f"{ratio:.2f}")


def main(argv: list[str] | None = None) -> None:
    studies = {study.__name__: study for study in (islands, ablation, release, disturbed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="+", choices=studies, metavar="STUDY")
    parser.add_argument("--release", type=Path, metavar="CHECKOUT", help="such as that of the last release")
    parser.add_argument("--data", type=Path, default=os.environ.get("HOTROLL_DATA"), help="default: $HOTROLL_DATA")
    parser.add_argument("--out", type=Path, default=Path("runs/benchmarks"), metavar="DIR")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", default=[], metavar="CASE", help="the starts of the names of some cases")
    given = parser.parse_args(argv)
    if given.data is None or ("release" in given.studies and given.release is None):
        parser.error("every study needs --data or HOTROLL_DATA, and `release` needs --release")
    with Bench(given.data, given.out, given.release and given.release.resolve(), given.seeds, given.only) as bench:
        for study in given.studies:
            studies[study](bench)


if __name__ == "__main__":
    main()
