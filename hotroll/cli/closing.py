"""What a command shows when it is done: the units, the breaches and the verdict, or a sweep's summary."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from hotroll import Result, SweepResult
from hotroll.cli.screen import say, table, with_flags
from hotroll.model.wording import OBJECTIVE_PARTS, advice_lines, counted, figure, listed, shown, verdict, ways_to_allow

_UNIT_COLUMNS = {
    "unit": "unit",
    "slabs": "slabs",
    "stops": "stops",
    "warm_up_slabs": "warm-up",
    "length_m": "length m",
    "load": "load",
    "max_width_mm": "widest mm",
    "min_width_mm": "narrowest mm",
    "end_at": "ends",
    "penalty": "penalty",
    "breaches": "breaches",
}
_MARK_COLUMNS = {f"{change}_slabs": change for change in ("new", "moved", "gone", "rolled")}
_ROUTE_HEADERS = {"unit": "route", "penalty": "distance"}
_SWEEP_COLUMNS = {
    **{name: name for name in ("input", "setting", "runs", "feasible", "failed", "best", "mean", "spread")},
    "best_gap_percent": "best gap %",
    "mean_gap_percent": "mean gap %",
}
_STOPS = {
    "time_limit": "at the time limit",
    "generations": "after its generations",
    "no_improvement": "for lack of improvement",
    "target": "at the target",
    "interrupt": "by an interruption",
}
_MOST_ROWS = 60
_MOST_BREACHES = 60  # in all, but a few of each rule
_FEW = 3


def show_result(result: Result) -> None:
    summary = result.summary
    is_routing = summary["kind"] == "routing"
    headers = _UNIT_COLUMNS | (_ROUTE_HEADERS if is_routing else {})
    marked = [name for name in result.units.column_names if name in _MARK_COLUMNS]
    headers |= {name: _MARK_COLUMNS[name] for name in marked if any(result.units[name].to_pylist())}
    _show_rows(result.units, headers, text_columns=0, whole_in="units.parquet")
    _show_breaches(summary["breach_details"])
    say()
    for line in (
        *_figure_lines(summary),
        *_start_lines(summary),
        *_yard_lines(summary),
        *baseline_lines(summary),
        *_bound_lines(summary),
    ):
        say(line)
    if "stopped_by" in summary:
        reason = _STOPS.get(summary["stopped_by"], summary["stopped_by"])
        say(
            f"Searched for {summary['search_seconds']:.1f} s ({summary['total_seconds']:.1f} s in all) "
            f"with seed {summary['seed']}, and stopped {reason}."
        )
    say(_verdict(summary, is_routing), "bold green" if result.feasible else "bold red")
    for line in advice_lines(summary["advice"]) if "advice" in summary else ():
        say(line, "yellow")


def show_sweep(sweep: SweepResult) -> None:
    filled = {name: header for name, header in _SWEEP_COLUMNS.items() if _has_values(sweep.summary, name)}
    _show_rows(sweep.summary, filled, text_columns=2, whole_in="summary.csv")
    errors = Counter(filter(None, sweep.results["error"].to_pylist()))
    for error, runs in errors.most_common(10):
        say(f"{counted(runs, 'run')} failed: {' '.join(with_flags(error).splitlines())}", "red")
    if len(errors) > 10:
        say(f"{len(errors) - 10:,} other errors are in results.parquet.")
    if sweep.missing:
        say(f"Still to do: {counted(sweep.missing, 'run')}. The same sweep command goes on from here.", "yellow")


def baseline_lines(summary: dict[str, Any]) -> list[str]:
    if not (baseline := summary.get("baseline")):
        return []
    breaches = counted(count, "breach") if (count := sum(baseline["breaches"].values())) else "no breach"
    line = f"Baseline: penalty {figure(baseline['penalty'])}, objective {figure(baseline['objective'])}, {breaches}."
    lines = [line, *(_figure_lines(baseline, "The baseline rolls") if "end_at" in baseline.get("figures", ()) else ())]
    return [*lines, baseline["note"]] if "note" in baseline else lines


def _has_values(rows: Any, name: str) -> bool:
    return rows[name].null_count < len(rows)


def _show_rows(rows: Any, headers: dict[str, str], text_columns: int, whole_in: str) -> None:
    if not len(rows):
        return
    names = [name for name in headers if name in rows.column_names]
    cells = (map(shown, row.values()) for row in rows.select(names).slice(0, _MOST_ROWS).to_pylist())
    table([headers[name] for name in names], map(list, cells), text_columns)
    if len(rows) > _MOST_ROWS:
        say(f"... and {len(rows) - _MOST_ROWS:,} more; {whole_in} in the --out folder has them all")


def _show_breaches(breaches: list[dict[str, Any]]) -> None:
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for breach in sorted(breaches, key=lambda breach: not breach["hard"]):
        groups.setdefault((breach["rule"], breach.get("entry"), breach["relax"]), []).append(breach)
    most = len(breaches) if len(breaches) <= _MOST_BREACHES else max(_FEW, _MOST_BREACHES // len(groups))
    for group in groups.values():
        first = group[0]
        say()
        title = f'{first["rule"]} "{first["name"]}"' if first.get("name") else first["rule"]
        say(f"{title}: {counted(len(group), 'breach')}{_remedy(first)}", "red" if first["hard"] else "yellow")
        for breach in group[:most]:
            say(f"  {with_flags(breach['message'])}")
        if len(group) > most:
            say(f"  ... and {len(group) - most:,} more; summary.json in the --out folder has them all")


def _remedy(breach: dict[str, Any]) -> str:
    if not breach["hard"]:
        return f", priced by {breach['price']}"
    return f" (to allow it, {ways})" if (ways := ways_to_allow(breach)) else ""


def _start_lines(summary: dict[str, Any]) -> list[str]:
    if not (start := summary.get("start")):
        return []
    lines = list(_held_lines(start))
    for key, what in (
        ("moved", "Moved to another unit or to the yard"),
        ("inserted", "Inserted, as they were not in the start"),
        ("dropped", "Dropped from the start, as the input no longer has them"),
        ("repeated", "In the start more than once, and taken once"),
    ):
        if start.get(key):
            lines.append(f"{what} ({len(start[key]):,}): {listed(start[key], 20)}")
    if start.get("move_cost"):
        lines.append(f"The moves cost {figure(start['move_cost'])} points, which are no part of the objective.")
    return lines


def _held_lines(start: dict[str, Any]) -> Iterator[str]:
    if rolled := start.get("rolled"):
        ends = rolled[0] if len(rolled) == 1 else f"{rolled[0]} to {rolled[-1]}"
        yield f"Rolled, as the input no longer has them ({len(rolled):,}): {ends}"
    if units := start.get("rolled_units"):
        yield f"With {counted(units, 'unit')} rolled whole, the plan goes on from unit {units + 1:,}."
    if start["kept_units"]:
        yield f"From the start, {counted(start['kept_units'], 'unit')} kept as given."
    if start.get("kept_slabs"):
        yield f"In all, {counted(start['kept_slabs'], 'slab')} kept in place."


def _yard_lines(summary: dict[str, Any]) -> list[str]:
    skipped = summary.get("skipped")
    if not skipped or not skipped["count"]:
        return []
    return [f"Left in the yard: {counted(skipped['count'], 'slab')}, at {figure(skipped['penalty'])} points."]


def _figure_lines(summary: dict[str, Any], opening: str = "The plan rolls") -> list[str]:
    """What a manager asks. A routing run, or one saved by the first release, has no figures."""
    if not (figures := summary.get("figures")):
        return []
    line = f"{opening} {figures['tonnes']:,.0f} t{'' if figures['weighed'] else ' (by the size of its strips)'}"
    if "end_at" in figures:
        line += f" from {figures['start_at']} to {figures['end_at']}"
    shares = [
        f"{share['slabs']:,} of {counted(share['of'], 'slab')} {name.replace('_', ' ')} ({figure(share['percent'])}%)"
        for name in ("on_time", "charged_hot")
        if (share := figures.get(name)) and share["of"]
    ]
    return [f"{line}{'; ' * bool(shares)}{', '.join(shares)}."]


def _bound_lines(summary: dict[str, Any]) -> list[str]:
    if not (bound := summary.get("bound")):
        return []
    if bound["value"] is None:
        return ["Lower bound: no plan can keep every hard rule."]
    line = f"Lower bound: no feasible plan has an objective below {figure(bound['value'])}"
    if bound["optimal"]:
        return [f"{line}, so this plan is optimal."]
    gap = "" if bound["gap_percent"] is None else f"; the gap is {bound['gap_percent']:.1f}%"
    return [f"{line}{gap}{'' if bound['finished'] else ' (its search was cut short)'}."]


def _verdict(summary: dict[str, Any], is_routing: bool) -> str:
    hard = sum(breach["hard"] for breach in summary["breach_details"])
    text = verdict(hard, kept="Feasible", broken="NOT FEASIBLE, with")
    text += f": {counted(summary['units'], 'route' if is_routing else 'unit')}"
    text += f", {'distance' if is_routing else 'penalty'} {figure(summary['penalty'])}"
    parts = summary.get("objective_parts", {})
    if extras := [f"{key.replace('_', ' ')} {figure(parts[key])}" for key in OBJECTIVE_PARTS if parts.get(key)]:
        text += f", objective {figure(summary['objective'])} (with {', '.join(extras)})"
    return text + "."
