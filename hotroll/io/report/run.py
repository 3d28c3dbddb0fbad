"""The page of one run: the sections that rolling plans and routes share, around those that they do not."""

import math
from collections import defaultdict
from typing import Any

from hotroll.io.report import markup, readout, rolling, routing
from hotroll.io.report.changes import change_figures
from hotroll.io.run.results import Run
from hotroll.model.outcome import COORDINATOR
from hotroll.model.problem import Pool

_MAX_POINTS = 20_000  # over all islands


def run_page(run: Run) -> str:
    baseline = readout.baseline_run(run)
    kind, script = (rolling, "rolling.js") if isinstance(run.instance, Pool) else (routing, "routing.js")
    sections = {"Summary": _summary(run, baseline)}
    if advice := readout.advice_listing(run):
        sections[advice.title] = markup.table(advice)
    breaches = {}
    if run.score.breaches:
        breaches["Breaches"] = markup.table(readout.breach_listing(run), links="unit" if kind is rolling else "")
    if not run.score.feasible:
        sections |= breaches  # what makes a plan unusable comes before anything else
    sections |= kind.overview(run, baseline) | breaches
    sections |= kind.details(run, baseline)
    if len(run.tables["history"]):
        sections["Convergence"] = markup.slot("history") + markup.note(
            "The objective of each island's best plan, and of the global elite. A cross marks a plan that breaks a "
            "hard rule, whose repair may raise it. The first plans may lie above the chart: Autoscale shows them."
        )
    sections["About this run"] = markup.table(readout.provenance_listing(run))
    data = {
        "history": convergence(run),
        "bound": run.summary.get("bound", {}).get("value"),
        "plans": [kind.chart_data(each) for each in (run, baseline) if each is not None],
    }
    return markup.page(readout.title(run), readout.headline(run), run.score.feasible, sections, script, data)


def _summary(run: Run, baseline: Run | None) -> str:
    figures = [*readout.figures(run), *change_figures(run)]
    if baseline is None:
        return markup.cards(figures)
    caveat = readout.comparison(run, baseline).note
    return markup.cards([*figures, readout.baseline_figure(baseline)]) + markup.note(caveat)


def convergence(run: Run) -> list[dict[str, Any]]:
    """Each island's line, the elite's last, cut down to the points where it moves."""
    islands = defaultdict(list)
    for island, *point in readout.rows_of(run.tables["history"].select(["island", "seconds", "objective", "feasible"])):
        if isinstance(point[1], float) and math.isfinite(point[1]):
            islands[island].append(point)
    lines = []
    for island in sorted(islands, key=lambda island: (island == COORDINATOR, island)):
        first, *rest = points = islands[island]
        moves = [first, *(point for before, point in zip(points, rest, strict=False) if point[1:] != before[1:])]
        stride = math.ceil(len(moves) * len(islands) / _MAX_POINTS)
        name = "Elite" if island == COORDINATOR else f"Island {island}"
        lines.append({"name": name, "points": [*moves[:-1:stride], moves[-1], points[-1]]})
    return lines
