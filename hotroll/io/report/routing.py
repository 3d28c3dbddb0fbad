"""What the page shows of a routing plan."""

from dataclasses import replace
from typing import Any

from hotroll.io.report import markup, readout
from hotroll.io.run.results import Run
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
    stops = (" ".join(map(str, nodes)) for _, nodes in sorted(run.plan.units.items()))
    rows = [(*row, order) for row, order in zip(routes.rows, stops, strict=True)]
    return {"Routes": markup.table(replace(routes, headers=[*routes.headers, "Customers in order"], rows=rows))}


def chart_data(run: Run) -> dict[str, Any]:
    return {"depot": _depot(run), "stops": run.tables["plan"].to_pydict(), "routes": run.tables["units"].to_pylist()}


def _depot(run: Run) -> list[float] | None:
    assert isinstance(run.instance, Routing)
    return None if run.instance.coords is None else run.instance.coords[0].tolist()
