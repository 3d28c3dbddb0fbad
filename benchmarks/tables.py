"""Markdown tables of a suite's runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import mean, stdev
from typing import Any

Row = dict[str, Any]

_TIMES = ("search s", "process s")
_BY_CASE = ("instance", "limit s", "best known", "solver", "feasible", "mean ± sd", "best", "range %")
_BY_SOLVER = ("solver", "instances", "feasible")
_GAPS = ("gap % ± sd", "at best known")


def markdown(suite: str, rows: Sequence[Row]) -> str:
    """Objectives and gaps are of the feasible runs; where there is none, the table says so."""
    with_gaps = any(row["best_known"] for row in rows)
    by_case = [
        [name, f"{runs[0]['seconds']:g}", _number(runs[0]["best_known"]), solver, _feasible(runs), *_objectives(runs)]
        + _gaps(runs) * with_gaps
        + _times(runs)
        for (name, solver), runs in _grouped(rows, "instance", "solver").items()
    ]
    by_solver = [
        [solver, str(len(_grouped(runs, "instance"))), _feasible(runs), *_gaps(runs), *_times(runs)]
        for (solver,), runs in _grouped(rows, "solver").items()
    ]
    parts = [f"## {suite}", _table([*_BY_CASE, *_GAPS * with_gaps, *_TIMES], by_case)]
    if with_gaps:
        parts.append(_table([*_BY_SOLVER, *_GAPS, *_TIMES], by_solver))
    parts += [f"Failed: {r['solver']}, {r['instance']}, seed {r['seed']}: {r['error']}" for r in rows if "error" in r]
    return "\n\n".join(parts) + "\n"


def _grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def _feasible(runs: Sequence[Row]) -> str:
    return f"{sum(run['feasible'] for run in runs)}/{len(runs)}"


def _objectives(runs: Sequence[Row]) -> list[str]:
    if values := [run["objective"] for run in runs if run["feasible"]]:
        spread = f"{100 * (max(values) / min(values) - 1):.2f}" if min(values) else "-"
        return [_spread(values, 1), _number(min(values)), spread]
    if broken := [run for run in runs if "objective" in run]:
        objective, breaches = (mean(run[key] for run in broken) for key in ("objective", "breaches"))
        return [f"({objective:,.1f} with {breaches:.1f} breaches)", "-", "-"]
    return ["-"] * 3


def _gaps(runs: Sequence[Row]) -> list[str]:
    """The spread is over seeds, of each seed's mean gap."""
    scored = [run for run in runs if run["feasible"] and run["best_known"]]
    seeds = _grouped(scored, "seed").values()
    gaps = [mean(100 * (run["objective"] / run["best_known"] - 1) for run in seed) for seed in seeds]
    return [_spread(gaps, 3), f"{sum(run['objective'] <= run['best_known'] for run in scored)}/{len(runs)}"]


def _times(runs: Sequence[Row]) -> list[str]:
    return [_spread([run[key] for run in runs if run.get(key)], 1) for key in ("search_seconds", "process_seconds")]


def _spread(values: Sequence[float], decimals: int) -> str:
    if not values:
        return "-"
    return f"{mean(values):,.{decimals}f}" + (f" ± {stdev(values):,.{decimals}f}" if len(values) > 1 else "")


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.10g}"


def _table(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *lines))
