"""A run in a planner's words: the verdict, figures and listings that the workbook and the page share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

import pyarrow as pa

from hotroll.io.run.plan_tables import carried_columns
from hotroll.io.run.results import Run, build_run
from hotroll.model.check import left_in_yard
from hotroll.model.clock import Stoppage
from hotroll.model.figures import Share
from hotroll.model.nested import flattened
from hotroll.model.problem import Pool
from hotroll.model.wording import OBJECTIVE_PARTS, counted, figure, listed, shown, verdict, ways_to_allow

Cell = str | int | float | datetime | None

LENGTHS = ("length_m", "start_m", "latest_start_m")

LABELS = {
    "unit": "Unit",
    "position": "Position",
    "slab_id": "Slab",
    "section": "Section",
    "width_mm": "Width (mm)",
    "thickness_mm": "Thickness (mm)",
    "hardness": "Hardness",
    "length_m": "Length (m)",
    "discharge_temp_c": "Discharge (°C)",
    "finishing_temp_c": "Finishing (°C)",
    "coiling_temp_c": "Coiling (°C)",
    "earliest_unit": "Earliest unit",
    "latest_unit": "Latest unit",
    "latest_start_m": "Latest start (m)",
    "skip_penalty": "Skip penalty",
    "start_m": "Starts at (m)",
    "start_at": "Starts",
    "end_at": "Ends",
    "tonnes": "Tonnes",
    "penalty": "Penalty",
    "breaches": "Breaches",
    "slabs": "Slabs",
    "warm_up_slabs": "Warm-up slabs",
    "max_width_mm": "Widest (mm)",
    "min_width_mm": "Narrowest (mm)",
    "plan_change": "Change",
    "previous_unit": "From unit",
    **{f"{change}_slabs": change.title() for change in ("new", "moved", "gone", "rolled")},
    "stops": "Stops",
    "demand": "Demand",
    "load": "Load",
}
_ROUTING_LABELS = LABELS | {"unit": "Route", "penalty": "Distance"}
_MAX_NAMES = 40
_PARTS = {part: part.replace("_", " ").capitalize() for part in OBJECTIVE_PARTS}


class Figure(NamedTuple):
    label: str
    value: Cell
    note: str = ""


@dataclass(frozen=True)
class Listing:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    marks: dict[int, str] = field(default_factory=dict)  # by row: "hard", "priced" or "warm_up"


def label(run: Run, column: str) -> str:
    if isinstance(run.instance, Pool):
        return LABELS.get(column, column)
    return run.instance.noun.title() if column == "node" else _ROUTING_LABELS.get(column, column)


def labels(run: Run, columns: Sequence[str]) -> list[str]:
    """Headings for columns that may include the user's own, which keep their names."""
    own = set(carried_columns(run.instance).values()) if isinstance(run.instance, Pool) else set()
    return [column if column in own else label(run, column) for column in columns]


def whole(length: Any) -> int | None:
    return None if length is None else math.floor(length + 0.5)


def title(run: Run) -> str:
    return f"{'Rolling plan' if isinstance(run.instance, Pool) else 'Routes'}: {run.instance.name}"


def headline(run: Run) -> str:
    warning = "Do not roll" if isinstance(run.instance, Pool) else "Not feasible"
    return verdict(*_breach_counts(run), kept="Keeps every hard rule", broken=f"{warning}: this plan has")


def baseline_run(run: Run) -> Run | None:
    return None if run.baseline is None else build_run(run.instance, run.baseline)


def figures(run: Run) -> Iterator[Figure]:
    summary, (hard, priced) = run.summary, _breach_counts(run)
    if isinstance(pool := run.instance, Pool):
        yield Figure("Penalty", summary["penalty"], "points for jumps between slabs")
        if extras := [f"{shown(v)} for {name.lower()}" for k, name in _PARTS.items() if (v := _part(run, k))]:
            yield Figure("Objective", summary["objective"], " + ".join(["penalty", *extras]))
        yield Figure("Units", summary["units"], f"{_total(run, 'length_m') / 1000:,.1f} km of strip")
        left = len(left_in_yard(pool, run.plan))
        yield Figure("Slabs rolled", pool.size - left, f"{left:,} left in the yard" if left else "the whole pool")
        yield from _managers_figures(run)
    else:
        yield Figure("Distance", summary["penalty"])
        yield Figure("Routes", summary["units"], "" if pool.capacity is None else f"capacity {shown(pool.capacity)}")
        yield Figure(f"{label(run, 'node')}s", pool.size)
    yield Figure("Breaches", hard + priced, f"{hard:,} hard, {priced:,} priced" if hard + priced else "")
    if bound := summary.get("bound"):
        yield Figure("Lower bound", bound["value"], _gap(bound))


def _managers_figures(run: Run) -> Iterator[Figure]:
    found = run.figures
    yield Figure("Tonnes", whole(float(found.tonnes)), "" if found.weighed else "worked out from the strips' sizes")
    if found.start and found.end:
        hours = round((found.end - found.start).total_seconds() / 3600, 1)
        yield Figure("Hours", hours, f"{found.start:%Y-%m-%d %H:%M} to {found.end:%m-%d %H:%M}")
    if (share := found.on_time) and share.of:
        yield Figure("On time (%)", _percent(share), f"{share.slabs:,} of {counted(share.of, 'slab')} with a due date")
    if (share := found.charged_hot) and share.of:
        yield Figure("Charged hot (%)", _percent(share), f"{share.slabs:,} of {counted(share.of, 'slab')}")


def _percent(share: Share) -> float:
    """Rounded down, so that 100% means all."""
    return 1000 * share.slabs // share.of / 10


def stops(run: Run) -> list[Stoppage]:
    """Those that fall within the plan's time, in order."""
    units = run.tables["units"]
    if not isinstance(pool := run.instance, Pool) or pool.rules.clock is None or not len(units):
        return []
    first, last = units["start_at"][0].as_py(), units["end_at"][-1].as_py()
    within = (stop for stop in pool.rules.clock.stops if stop.start < last and stop.end > first)
    return sorted(within, key=lambda stop: stop.start)


def baseline_figure(baseline: Run) -> Figure:
    hard, _ = _breach_counts(baseline)
    measure = "objective" if isinstance(baseline.instance, Pool) else "distance"
    rules = verdict(hard, kept="keeps the hard rules", broken="")
    return Figure(f"Baseline's {measure}", baseline.summary["objective"], rules)


def comparison(run: Run, baseline: Run) -> Listing:
    rolling = isinstance(run.instance, Pool)

    def column(of: Run) -> dict[str, Cell]:
        hard, priced = _breach_counts(of)
        cells = {label(of, "penalty"): of.summary["penalty"]}
        if isinstance(of.instance, Pool):
            cells |= {name: _part(of, key) for key, name in _PARTS.items() if _part(run, key) or _part(baseline, key)}
            cells |= {"Objective": of.summary["objective"], "Slabs rolled": len(of.tables["plan"])}
            cells |= {name: value for name, value, _ in _managers_figures(of)}
        cells |= {f"{label(of, 'unit')}s": of.score.units, "Breaches of hard rules": hard}
        return cells | ({"Breaches of priced rules": priced} if rolling else {})

    ours, theirs = column(run), column(baseline)
    rows = [(name, ours[name], theirs.get(name)) for name in ours]
    caveat = run.summary.get("baseline", {}).get("note", "")
    return Listing("Against the baseline", ("", "This plan", "Baseline"), rows, caveat)


def unit_listing(run: Run) -> Listing:
    units = run.tables["units"]
    if isinstance(run.instance, Pool):
        units = _for_reading(run)
    columns = [name for name in units.column_names if name != "feasible" and not name.startswith("penalty_")]
    verdicts = enumerate(zip(units["breaches"].to_pylist(), units["feasible"].to_pylist(), strict=True))
    marks = {row: "priced" if feasible else "hard" for row, (breaches, feasible) in verdicts if breaches}
    headers = [label(run, name).replace("total_", "Total ", 1) for name in columns]
    return Listing(f"{label(run, 'unit')}s", headers, rows_of(units.select(columns)), marks=marks)


def _for_reading(run: Run) -> pa.Table:
    """The units with their tonnes, lengths in whole metres and times to the minute."""
    units, tonnes = run.tables["units"].to_pydict(), iter(run.figures.weights)
    columns: dict[str, list[Any]] = {}
    for name, values in units.items():
        if name == "length_m":
            columns[name] = list(map(whole, values))
            columns["tonnes"] = [round(math.fsum(islice(tonnes, count)), 1) for count in units["slabs"]]
        elif name in ("start_at", "end_at"):
            columns[name] = [f"{time:%m-%d %H:%M}" for time in values]
        elif name != "total_weight_t" and (name != "rolled_slabs" or any(values)):
            columns[name] = values
    return pa.table(columns)


def breach_listing(run: Run) -> Listing:
    breaches = sorted(run.summary["breach_details"], key=lambda breach: not breach["hard"])
    rows = [
        (b["unit"], b.get("name") or b["rule"], "hard" if b["hard"] else "priced", b["message"], _remedy(run, b))
        for b in breaches
    ]
    marks = {row: "hard" if breach["hard"] else "priced" for row, breach in enumerate(breaches)}
    return Listing("Breaches", (label(run, "unit"), "Rule", "Kind", "What is wrong", "To allow it"), rows, marks=marks)


def advice_listing(run: Run) -> Listing | None:
    if not (advice := run.summary.get("advice")):
        return None
    rows = [("Finding", advice["message"])]
    rows += [("Or" if place else "Remedy", remedy["message"]) for place, remedy in enumerate(advice["remedies"])]
    return Listing("Advice" if run.score.feasible else "What stands in the way", (), rows)


def yard_listing(run: Run) -> Listing | None:
    if (yard := run.tables.get("yard")) is None:
        return None
    prices = yard["skip_penalty"].to_pylist() if "skip_penalty" in yard.column_names else [None] * len(yard)
    marks = {row: "hard" for row, price in enumerate(prices) if price is None}
    note = f"{counted(len(yard), 'slab')}, at a price of {shown(_part(run, 'skipped_slabs'))}."
    note += f" The {len(marks):,} in red must be rolled." if marks else ""
    return Listing("Left in the yard", labels(run, yard.column_names), rows_of(yard), note, marks)


def provenance_listing(run: Run) -> Listing:
    summary = run.summary
    rows: list[tuple[str, str]] = []
    if "stopped_by" in summary:
        search = f"{counted(summary['generations'], 'generation')} in {summary['search_seconds']:,.1f} s"
        rows += [("Search", f"{search}; stopped by {summary['stopped_by'].replace('_', ' ')}")]
        rows += [("Seed", str(summary["seed"]))] if summary["seed"] is not None else []
    else:
        rows += [("Search", "none: the plan was given, and only checked")]
    if settings := ", ".join(_settings(summary["settings"])):
        rows += [("Settings", settings)]
    for change in ("inserted", "dropped", "repeated"):
        if names := summary.get("start", {}).get(change):
            rows += [(f"{change.title()} at the start", listed(list(map(str, names)), _MAX_NAMES))]
    if bound := summary.get("bound"):
        cut_short = "" if bound["finished"] else "; cut short by its time limit, and still valid"
        rows += [("Bound found by", f"{bound['method']}, {bound['seconds']:,.1f} s{cut_short}")]
    rows += [(f"{part.title()} hash", summary[f"{part}_hash"][:16]) for part in ("input", "rules")]
    rows += [("Versions", ", ".join(f"{package} {version}" for package, version in summary["versions"].items()))]
    return Listing("About this run", (), rows)


def rows_of(table: pa.Table) -> list[tuple[Cell, ...]]:
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))


def _settings(settings: dict[str, Any]) -> Iterator[str]:
    flat = {key.removeprefix("options.").removeprefix("stop."): value for key, value in flattened(settings)}
    idle = ("paper.",) if flat.get("algorithm") == "islands" else ()  # the paper's parameters played no part
    for key, value in flat.items():
        if value is not None and key != "seed" and not key.startswith(idle):
            yield f"{key} = {value}"


def _breach_counts(run: Run) -> tuple[int, int]:
    hard = sum(breach.hard for breach in run.score.breaches)
    return hard, len(run.score.breaches) - hard


def _part(run: Run, key: str) -> float:
    return run.summary["objective_parts"][key]


def _total(run: Run, column: str) -> float:
    return sum(run.tables["units"][column].to_pylist())


def _gap(bound: dict[str, Any]) -> str:
    if bound["optimal"]:
        return "gap 0%: this plan is proven optimal"
    if bound["gap_percent"] is None:
        return "for plans that keep the hard rules"
    gap = "under 0.01" if bound["gap_percent"] < 0.01 else f"{bound['gap_percent']:.2f}"
    return f"gap {gap}%: no plan can save more"


def _remedy(run: Run, breach: dict[str, Any]) -> str:
    if isinstance(run.instance, Pool) and not breach["hard"]:
        cost = breach["cost"] if "cost" in breach else run.instance.rules.soft[breach["rule"]]
        return f"allowed, for {figure(cost)} points"
    return ways_to_allow(breach) or "correct the plan"
