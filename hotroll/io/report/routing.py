"""What the page shows of a routing plan."""

from dataclasses import replace
from typing import Any

from hotroll.io.report import markup, readout
from hotroll.io.run.results import Run
from hotroll.io.vrplib import route_text
from hotroll.model.problem import Routing


def overview(run: Run, baseline: Run | None) -> dict[str, str]:
    charts = markup.slot("map-0")
    if baseline is not None:
        charts = markup.columns({"This plan": charts, "Baseline": markup.slot("map-1")})
    if _depot(run) is None:
        why = "This instance has no coordinates, so each route is drawn as the distance covered, stop by stop."
        sections = {"Route chart": charts + markup.note(why)}
    else:
        sections = {"Route map": charts + markup.note("The square is the depot; steps to and from it are dotted.")}
    if baseline is not None:
        sections["Against the baseline"] = markup.table(readout.comparison(run, baseline))
    return sections


def details(run: Run, baseline: Run | None) -> dict[str, str]:
    routes = readout.unit_listing(run)
    stops = (route_text(nodes, _routing(run)) for _, nodes in sorted(run.plan.units.items()))
    rows = [(*row, order) for row, order in zip(routes.rows, stops, strict=True)]
    headers = [*routes.headers, f"{readout.label(run, 'node')}s in order"]
    return {"Routes": markup.table(replace(routes, headers=headers, rows=rows))}


def chart_data(run: Run) -> dict[str, Any]:
    stops, routes = run.tables["plan"].to_pydict(), run.tables["units"].to_pylist()
    stops["node"] = list(map(str, stops["node"]))  # a long number would lose digits in a script
    return {"depot": _depot(run), "open": _routing(run).items is not None, "stops": stops, "routes": routes}


def _depot(run: Run) -> list[float] | None:
    coords = _routing(run).coords
    return None if coords is None else coords[0].tolist()


def _routing(run: Run) -> Routing:
    assert isinstance(run.instance, Routing)
    return run.instance
