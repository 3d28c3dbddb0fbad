"""Measures the work after the search, beside a checkout of the last release.

python -m benchmarks.finishing RELEASE [--slabs 100000] [--seconds 5] [--repeats 1]

The release searches a generated pool once. Both versions then resume its finished checkpoint through the command line,
so that they check, save and show the very same plan. Time runs from the end of the search to the process's exit.
It includes the short searches for advice on a plan with hard breaches, which release 0.1 does not make.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import pyarrow.parquet as pq
from python_calamine import CalamineWorkbook

import hotroll

RUN = """
import json, resource, sys, time
import hotroll._api.finish as module
from hotroll.cli import main
finish, began = module.finish, []
def timed(*arguments, **keywords):
    began.extend([time.time(), time.process_time()])
    return finish(*arguments, **keywords)
module.finish = timed
advise, advice = getattr(module, "advice_after", None), [0.0]
def timed_advice(*arguments):
    since = time.process_time()
    found = advise(*arguments)
    advice[0] = time.process_time() - since
    return found
module.advice_after = timed_advice
status = main()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(json.dumps([began[0], time.process_time() - began[1], advice[0], peak]))
"""


class Figures(NamedTuple):
    seconds: float
    cpu_seconds: float
    advice_cpu_seconds: float
    megabytes: float
    lines: int


def solve(checkout: Path, pool: Path, out: Path, *flags: str) -> Figures:
    command = [sys.executable, "-c", RUN, "solve", "slabs.csv", "--rules", "rules.toml", "--out", str(out)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(
        [*command, "--backend", "threads", *flags], cwd=pool, env=environment, capture_output=True, text=True
    )
    ended = time.time()
    if done.returncode:
        sys.exit(f"{checkout} failed:\n{done.stderr}")
    *shown, last = done.stdout.splitlines()
    began, *figures = json.loads(last)
    return Figures(ended - began, *figures, len(shown))


def content(folder: Path) -> dict[str, Any]:
    """What the files say of the plan; times, versions and remedies are left out."""
    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    names = [name for name in book.sheet_names if name not in ("Summary", "Mill sheet")]
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in names}
    sheets["Breaches"] = [row[:-1] for row in sheets.get("Breaches", [])]
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    breaches = [breach | {"relax": None} for breach in summary["breach_details"]]
    return {
        **{file.name: file.read_bytes() for file in folder.glob("*.csv")},
        **{
            file.name: pq.read_table(file).replace_schema_metadata()
            for file in folder.glob("*.parquet")
            if file.stem != "advised_plan"
        },
        **sheets,
        **{key: summary[key] for key in ("objective", "penalty_by_kind", "input_hash")},
        "breach_details": breaches,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("release", type=Path, help="a checkout of the last release")
    parser.add_argument("--slabs", type=int, default=100_000)
    parser.add_argument("--seconds", type=float, default=5, help="the search's time limit")
    parser.add_argument("--repeats", type=int, default=1, help="the figures are medians")
    args = parser.parse_args()
    if not (args.release / "hotroll" / "__init__.py").exists():
        parser.error(f"{args.release} is not a checkout of hotroll")
    checkouts = {"release": args.release.resolve(), "this": Path(hotroll.__file__).parents[1]}
    with tempfile.TemporaryDirectory() as scratch:
        pool, searched = Path(scratch, "pool"), Path(scratch, "searched")
        hotroll.generate(50, out=(small := Path(scratch, "small")))
        solve(checkouts["this"], small, small / "run", "--generations", "1")  # advice needs the kernels compiled
        hotroll.generate(args.slabs, out=pool)
        solve(checkouts["release"], pool, searched, "--time-limit", str(args.seconds))
        runs: dict[str, list[Figures]] = {name: [] for name in checkouts}
        for _ in range(args.repeats):
            for name, checkout in checkouts.items():
                out = Path(scratch, name)
                shutil.rmtree(out, ignore_errors=True)
                out.mkdir()
                shutil.copy(searched / "checkpoint.arrow", out)
                runs[name].append(solve(checkout, pool, out, "--resume"))
        old, new = (content(Path(scratch, name)) for name in checkouts)
    medians = {name: Figures(*map(median, zip(*figures, strict=True))) for name, figures in runs.items()}
    print(f"{args.slabs:,} generated slabs, {len(new['breach_details']):,} breaches\n")
    print(
        "| version | after the search s | CPU s | of that, advice | peak memory MB | lines shown |\n" + "|---" * 6 + "|"
    )
    for name, each in medians.items():
        print(f"| {name} | " + " | ".join(f"{figure:,.1f}".removesuffix(".0") for figure in each) + " |")
    before, after = medians.values()
    print(f"| ratio | {after.seconds / before.seconds:.2f} | {after.cpu_seconds / before.cpu_seconds:.2f} | | | |")
    if different := sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key)):
        sys.exit(f"The versions differ in: {', '.join(different)}")
    print("\nBoth wrote the same tables, sheets and breaches.")


if __name__ == "__main__":
    main()
