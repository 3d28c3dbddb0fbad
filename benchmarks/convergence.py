"""Draws the best objective against time or generations, a line for each run folder, like the paper's Figure 1."""

import argparse
from pathlib import Path

import pyarrow.parquet as pq
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from hotroll.model.outcome import COORDINATOR

_AXES = {"seconds": "search time (s)", "generation": "generation"}


def draw(axes: Axes, folder: Path, label: str, across: str) -> None:
    """The elite's objective: dotted while it breaks a hard rule, solid from the first plan that breaks none."""
    rows = pq.read_table(folder / "history.parquet", filters=[("island", "=", COORDINATOR)]).to_pydict()
    x, y = rows[across], rows["objective"]
    first = [*rows["feasible"], True].index(True)
    ending = f"{y[-1]:,.10g}{'' if rows['feasible'][-1] else ', with breaches'}"
    [line] = axes.step(x[first:], y[first:], where="post", label=f"{label}: {ending}")
    axes.step(x[: first + 1], y[: first + 1], where="post", linestyle=":", color=line.get_color())


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.convergence", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="RUN", help="a folder with a history.parquet")
    parser.add_argument("--labels", nargs="+", help="one for each run; default: its folder")
    parser.add_argument("--x", choices=_AXES, default="seconds")
    parser.add_argument("--title", default="")
    parser.add_argument("--out", type=Path, required=True, help="a .png, .svg or .pdf file")
    args = parser.parse_args(argv)
    labels = args.labels or ["/".join(folder.parts[-2:]) for folder in args.folders]
    if len(labels) != len(args.folders):
        parser.error("give one label for each run")
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for folder, label in zip(args.folders, labels, strict=True):
        draw(axes, folder, label, args.x)
    axes.set(xlabel=_AXES[args.x], ylabel="best objective (dotted: with breaches)", yscale="log", title=args.title)
    axes.yaxis.set_major_formatter(LogFormatter())
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    figure.savefig(args.out, dpi=130)


if __name__ == "__main__":
    main()
