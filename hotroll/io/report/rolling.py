"""What the page shows of a rolling plan."""

import heapq
from collections import Counter
from contextlib import suppress
from datetime import datetime
from typing import Any

import pyarrow as pa

from hotroll.io.report import markup, readout, slab_rows
from hotroll.io.report.changes import change_listing
from hotroll.io.report.readout import Listing
from hotroll.io.report.rule_list import rule_listing
from hotroll.io.report.words import WORDS, say
from hotroll.io.run.plan_tables import breach_rows, breaches_by_unit
from hotroll.io.run.results import Run
from hotroll.model.check.step import KINDS
from hotroll.model.figures import is_hot_charge
from hotroll.model.problem import Pool
from hotroll.model.rules import RULES
from hotroll.model.wording import shown

_COSTLIEST = 10


def overview(run: Run, baseline: Run | None) -> dict[str, str]:
    panels = {"Penalty by kind": markup.slot("kinds")}
    if baseline is None:
        panels["Penalty by unit"] = markup.slot("unit-penalties")
    else:
        panels["Against the baseline"] = markup.table(readout.comparison(run, baseline))
    steps = costliest_steps(run)
    costs = markup.columns({steps.title: markup.table(steps, links="unit")}) if steps.rows else ""
    sections = {"Coffins": markup.slot("thumbnails")}
    if _is_timed(run):
        sections["Timeline"] = markup.slot("timelines") + markup.note(
            "The units and the strips' widths by the clock; the gaps are roll changes. Below them is each slab that "
            "misses a time, with the hours by which it does. Drag to zoom."
        )
    if changes := change_listing(run):
        sections[changes.title] = markup.table(changes) if changes.rows else markup.note(changes.note)
    return sections | {"Penalty": markup.columns(panels) + costs}


def details(run: Run, baseline: Run | None) -> dict[str, str]:
    sections = {"Units": markup.table(readout.unit_listing(run), links="unit") + markup.slot("profiles")}
    if yard := readout.yard_listing(run):
        sections[yard.title] = markup.table(yard)
    if rules := rule_listing(run):
        sections[rules.title] = markup.table(rules)
    return sections


def costliest_steps(run: Run) -> Listing:
    plan = run.tables["plan"]
    points = plan["penalty"].to_pylist()
    rows = []
    for i in heapq.nlargest(_COSTLIEST, (i for i, cost in enumerate(points) if cost), key=points.__getitem__):
        a, b = plan.slice(i - 1, 2).to_pylist()
        slabs, widths, thicknesses, hardnesses = (
            shown(a[key]) if a[key] == b[key] else f"{shown(a[key])} → {shown(b[key])}"
            for key in ("slab_id", "width_mm", "thickness_mm", "hardness")
        )
        kinds = " + ".join(f"{_kind_name(kind)} {shown(p)}" for kind in KINDS if (p := b.get(f"penalty_{kind}")))
        rows.append((b["unit"], b["position"], slabs, widths, thicknesses, hardnesses, b["penalty"], kinds))
    headers = ("Unit", "Position", "Slabs", "Width (mm)", "Thickness (mm)", "Hardness", "Penalty", "Made of")
    return Listing("Costliest steps", headers, rows)


def chart_data(run: Run, language: str = "en") -> dict[str, Any]:
    """What coffins.js and timeline.js draw, as JSON values."""
    plan = run.tables["plan"]
    ids = plan["slab_id"].to_pylist()
    breaches = breaches_by_unit(run.score)
    units = []
    for unit, rows in slab_rows.unit_rows(run):
        own = ids[rows.start : rows.stop]
        marks = [
            {"hard": b.hard, "text": b.message, "rows": breach_rows(own, b), "stretch": RULES[b.rule] == "stretch"}
            for b in breaches[unit["unit"]]
        ]
        units.append({key: _json_value(cell) for key, cell in unit.items()} | {"first": rows.start, "marks": marks})
    drawn = plan.drop_columns(["unit", "position", "section", "breaches"])
    slabs = {name: _json_column(drawn[name]) for name in drawn.column_names}
    # Between these two stand the slab's own columns and its start: windows, temperatures and whatever was carried.
    hover = plan.column_names[plan.column_names.index("width_mm") : plan.column_names.index("penalty_width")]
    names = zip(hover, readout.labels(run, hover), strict=True)
    return {
        "words": WORDS[language],
        "slabs": slabs,
        "hover": [(column, name if name == column else say(language, name)) for column, name in names],
        "units": units,
        "kinds": [
            {"column": f"penalty_{kind}", "name": say(language, _kind_name(kind)), "points": points}
            for kind, points in run.summary["penalty_by_kind"].items()
        ],
        "timeline": _timeline(run, language) if _is_timed(run) else None,
    }


def _is_timed(run: Run) -> bool:
    return isinstance(run.instance, Pool) and run.instance.rules.clock is not None and bool(run.plan.units)


def _timeline(run: Run, language: str) -> dict[str, Any]:
    pool = run.instance
    assert isinstance(pool, Pool)
    kinds = Counter(map(is_hot_charge, pool.rules.deadline))
    misses: dict[str, dict[str, Any]] = {}
    for row, breaches in slab_rows.row_breaches(run).items():
        for breach in breaches:
            if word := slab_rows.missed_time(pool, breach, language):
                entry = pool.rules.entry_at(breach.entry)
                name = f"{word}: {entry.name or entry.column}" if entry and kinds[is_hot_charge(entry)] > 1 else word
                miss = misses.setdefault(
                    name, {"name": name, "hard": breach.hard, "rows": [], "hours": [], "texts": []}
                )
                for key, value in {"rows": row, "hours": float(breach.value or 0), "texts": breach.message}.items():
                    miss[key].append(value)
    stops = [{"start_at": shown(s.start), "end_at": shown(s.end), "name": s.name} for s in readout.stops(run)]
    return {"stops": stops, "misses": [miss for _, miss in sorted(misses.items())]}


def _json_column(column: pa.ChunkedArray) -> list[Any]:
    """Whole numbers are shorter, and much quicker to write, without their decimal points."""
    if pa.types.is_floating(column.type):
        with suppress(pa.ArrowInvalid):
            column = column.cast(pa.int64())
    values = column.to_pylist()
    return list(map(_json_value, values)) if pa.types.is_timestamp(column.type) else values


def _json_value(cell: Any) -> Any:
    return shown(cell) if isinstance(cell, datetime) else cell


def _kind_name(kind: str) -> str:
    return kind.replace("_temp", " temp")
