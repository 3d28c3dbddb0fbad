"""The page of a sweep: its settings compared, over all inputs and on each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev
from typing import Any

import pyarrow as pa

from hotroll.io.report import markup
from hotroll.io.report.readout import Figure, Listing
from hotroll.model.wording import counted

Result = dict[str, Any]

_EXCESS_NOTE = (
    "Each dot is a run that keeps every hard rule; other runs are counted, and left out of every mean. "
    "Excess is how far a run's objective lies above the best of any run on the same input. "
    "Where settings change the rules, each objective is under its own rules."
)


def sweep_page(results: pa.Table) -> str:
    runs = _with_excess(results.to_pylist())
    kept = [run for run in runs if _kept(run)]
    failed = [run for run in runs if run["error"]]
    broken = len(runs) - len(kept) - len(failed)
    settings, inputs = list(_grouped(runs, "setting")), list(_grouped(runs, "input"))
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


def setting_listing(runs: Sequence[Result]) -> Listing:
    rows = []
    for (setting,), group in _grouped(runs, "setting").items():
        kept = list(filter(_kept, group))
        means = [_mean(kept, key) for key in ("excess", "gap_percent", "search_seconds")]
        wins = sum(run["excess"] == 0 for run in kept)
        rows.append((setting, len(group), len(kept), sum(bool(run["error"]) for run in group), wins, *means))
    headers = ("Setting", "Runs", "Feasible", "Failed", "Equal to the best", "Mean excess (%)", "Mean gap (%)")
    return _without_blank_columns((*headers, "Mean search (s)"), rows)


def input_listing(runs: Sequence[Result]) -> Listing:
    rows = []
    for names, group in _grouped(runs, "input", "setting").items():
        kept = list(filter(_kept, group))
        objectives = [run["objective"] for run in kept]
        best, spread = min(objectives, default=None), round(stdev(objectives), 2) if len(kept) > 1 else None
        means = [_mean(kept, key) for key in ("penalty", "units", "gap_percent")]
        rows.append((*names, len(group), len(kept), best, _mean(kept, "objective"), spread, *means))
    headers = ("Input", "Setting", "Runs", "Feasible", "Best objective", "Mean objective", "Standard deviation")
    return _without_blank_columns((*headers, "Mean penalty", "Mean units", "Mean gap (%)"), rows)


def _with_excess(runs: list[Result]) -> list[Result]:
    for (_,), group in _grouped(runs, "input").items():
        best = min((run["objective"] for run in group if _kept(run)), default=None)
        for run in group:
            run["setting"] = run["setting"] or "defaults"
            run["excess"] = None
            if _kept(run) and best:
                run["excess"] = 100 * (run["objective"] - best) / abs(best)
            elif _kept(run) and run["objective"] == 0:  # anything else is no percentage of a best of nothing
                run["excess"] = 0.0
    return runs


def _kept(run: Result) -> bool:
    return bool(run["feasible"]) and not run["error"]


def _grouped(runs: Iterable[Result], *keys: str) -> dict[tuple[Any, ...], list[Result]]:
    groups = defaultdict(list)
    for run in runs:
        groups[tuple(run[key] for key in keys)].append(run)
    return groups


def _mean(runs: Sequence[Result], key: str) -> float | None:
    values = [run[key] for run in runs if run[key] is not None]
    return round(fmean(values), 2) if values else None


def _without_blank_columns(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Listing:
    used = [i for i in range(len(headers)) if any(row[i] is not None for row in rows)]
    return Listing("", [headers[i] for i in used], [[row[i] for i in used] for row in rows])
