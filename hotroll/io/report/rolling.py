"""What the page shows of a rolling plan."""

import heapq
from typing import Any

from hotroll.io.report import markup, readout
from hotroll.io.report.readout import Listing
from hotroll.io.run.plan_tables import KINDS, breach_rows, breaches_by_unit
from hotroll.io.run.results import Run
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
    return {"Coffins": markup.slot("thumbnails"), "Penalty": markup.columns(panels) + costs}


def details(run: Run, baseline: Run | None) -> dict[str, str]:
    sections = {"Units": markup.table(readout.unit_listing(run), links="unit") + markup.slot("profiles")}
    if yard := readout.yard_listing(run):
        sections[yard.title] = markup.table(yard)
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


def chart_data(run: Run) -> dict[str, Any]:
    plan = run.tables["plan"]
    ids = plan["slab_id"].to_pylist()
    breaches = breaches_by_unit(run.score)
    units, first = [], 0
    for unit in run.tables["units"].to_pylist():
        own = ids[first : first + unit["slabs"]]
        marks = [
            {"hard": b.hard, "text": b.message, "rows": breach_rows(own, b), "stretch": RULES[b.rule] == "stretch"}
            for b in breaches[unit["unit"]]
        ]
        units.append(unit | {"first": first, "marks": marks})
        first += unit["slabs"]
    # Between these two stand the slab's own columns: windows, temperatures and whatever was carried.
    hover = plan.column_names[plan.column_names.index("width_mm") : plan.column_names.index("start_m") + 1]
    return {
        "slabs": plan.drop_columns(["unit", "position", "section", "breaches"]).to_pydict(),
        "hover": list(zip(hover, readout.labels(run, hover), strict=True)),
        "units": units,
        "kinds": [
            {"column": f"penalty_{kind}", "name": _kind_name(kind), "points": points}
            for kind, points in run.summary["penalty_by_kind"].items()
        ],
    }


def _kind_name(kind: str) -> str:
    return kind.replace("_temp", " temp")
