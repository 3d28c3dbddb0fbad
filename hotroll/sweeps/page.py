"""The page of a sweep: its settings compared, over all inputs and on each."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from hotroll.io.report import markup
from hotroll.io.report.readout import Figure, Listing
from hotroll.model.wording import counted
from hotroll.sweeps.tables import Row, grouped_by, mean_of, statistics_of

_EXCESS_NOTE = (
    "Each dot is a run that keeps every hard rule; other runs are counted, and left out of every mean. "
    "Excess is how far a run's objective lies above the best of any run on the same input. "
    "Where settings change the rules, each objective is under its own rules."
)


def sweep_page(results: pa.Table) -> str:
    runs = _with_excess(results.to_pylist())
    kept = [run for run in runs if run["feasible"]]
    failed = [run for run in runs if run["error"]]
    broken = len(runs) - len(kept) - len(failed)
    settings, inputs = list(grouped_by(runs, "setting")), list(grouped_by(runs, "input"))
    counts = {"Runs": len(runs), "Inputs": len(inputs), "Settings": len(settings)}
    counts |= {"With a hard breach": broken, "Failed": len(failed)}
    sections = {
        "Summary": markup.cards(Figure(*count) for count in counts.items()),
        "Settings": markup.slot("comparison") + markup.note(_EXCESS_NOTE) + markup.table(setting_listing(runs)),
        "By input": markup.table(input_listing(runs)),
    }
    if failed:
        errors = Counter((run["input"], run["setting"], run["error"]) for run in failed)
        rows = [(*error, count) for error, count in errors.items()]
        sections["Failed runs"] = markup.table(Listing("", ("Input", "Setting", "Error", "Runs"), rows))
    data = {
        "settings": [setting for (setting,) in settings],
        "inputs": [name for (name,) in inputs],
        "runs": [{key: run[key] for key in ("input", "setting", "seed", "objective", "excess")} for run in kept],
    }
    verdict = f"{len(kept):,} of {counted(len(runs), 'run')} gave a plan that keeps every hard rule"
    return markup.page("Sweep", verdict, len(kept) == len(runs), sections, "sweep.js", data)


def setting_listing(runs: Sequence[Row]) -> Listing:
    rows = []
    for (setting,), group in grouped_by(runs, "setting").items():
        found = statistics_of(group)
        means = _rounded(*(mean_of(group, key) for key in ("excess", "gap_percent", "search_seconds")))
        wins = sum(run["excess"] == 0 for run in group)
        rows.append((setting, found["runs"], found["feasible"], found["failed"], wins, *means))
    headers = ("Setting", "Runs", "Feasible", "Failed", "Equal to the best", "Mean excess (%)", "Mean gap (%)")
    return _without_blank_columns((*headers, "Mean search (s)"), rows)


def input_listing(runs: Sequence[Row]) -> Listing:
    rows = []
    for names, group in grouped_by(runs, "input", "setting").items():
        found = statistics_of(group)
        means = [mean_of(group, key) for key in ("penalty", "units", "gap_percent")]
        figures = _rounded(found["mean"], found["spread"], *means)
        rows.append((*names, found["runs"], found["feasible"], found["best"], *figures))
    headers = ("Input", "Setting", "Runs", "Feasible", "Best objective", "Mean objective", "Standard deviation")
    return _without_blank_columns((*headers, "Mean penalty", "Mean units", "Mean gap (%)"), rows)


def _with_excess(runs: list[Row]) -> list[Row]:
    for (_,), group in grouped_by(runs, "input").items():
        best = statistics_of(group)["best"]
        for run in group:
            run["setting"] = run["setting"] or "defaults"
            run["excess"] = None
            if run["feasible"] and best:
                run["excess"] = 100 * (run["objective"] - best) / abs(best)
            elif run["feasible"] and run["objective"] == 0:  # anything else is no percentage of a best of nothing
                run["excess"] = 0.0
    return runs


def _rounded(*values: float | None) -> list[float | None]:
    return [None if value is None else round(value, 2) for value in values]


def _without_blank_columns(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Listing:
    used = [i for i in range(len(headers)) if any(row[i] is not None for row in rows)]
    return Listing("", [headers[i] for i in used], [[row[i] for i in used] for row in rows])
