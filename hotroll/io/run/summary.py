"""The parts of summary.json, as JSON values."""

import math
import platform
from decimal import Decimal
from functools import cache
from importlib import metadata
from typing import Any

import pyarrow as pa

from hotroll._version import __version__
from hotroll.io.run.plan_tables import penalty_kinds
from hotroll.model.check import check, left_in_yard
from hotroll.model.diagnose.changes import pricing_key, relaxing_key
from hotroll.model.figures import Figures, Share, plan_figures
from hotroll.model.outcome import Bound
from hotroll.model.plan import Breach, Plan, Score
from hotroll.model.problem import Instance, Pool
from hotroll.model.wording import moment

BASELINE_CAVEAT = (
    "A saving against a mill's own plan overstates what the mill would gain: that plan also met due dates, "
    "arrival times and rules that these files may not show, and was not made to these penalty tables."
)


def number(value: Decimal | float | None) -> int | float | None:
    """Whole numbers without a decimal point; null for infinity, which JSON cannot hold."""
    if value is None or not math.isfinite(value):
        return None
    return int(value) if value == int(value) else float(value)


def score_summary(score: Score) -> dict[str, Any]:
    """The five keys of `check --json`."""
    return {
        "feasible": score.feasible,
        "penalty": number(score.penalty),
        "objective": number(score.objective),
        "units": score.units,
        "breaches": score.counts,
    }


def breach_summary(breach: Breach, instance: Instance) -> dict[str, Any]:
    rules = instance.rules if isinstance(instance, Pool) else None
    own = rules and rules.entry_at(breach.entry)
    return {
        "rule": breach.rule,
        "hard": breach.hard,
        "unit": breach.unit,
        "slabs": list(breach.slabs),
        "value": number(breach.value),
        "limit": number(breach.limit),
        "relax": relaxing_key(breach) or None,
        "price": (rules and pricing_key(breach, rules)) or None,
        "message": breach.message,
        **({"entry": breach.entry, "name": own.name or None, "cost": number(breach.cost)} if own else {}),
    }


def rolling_summary(pool: Pool, plan: Plan, score: Score, units: pa.Table, figures: Figures) -> dict[str, Any]:
    """What the objective is made of, the slabs that stay in the yard, and the manager's figures."""
    yard, parts = left_in_yard(pool, plan), {name: number(points) for name, points in score.parts.items()}
    by_kind = {kind: round(math.fsum(units[f"penalty_{kind}"].to_pylist()), 9) for kind in penalty_kinds(pool)}
    return {
        "penalty_by_kind": {kind: number(points) for kind, points in by_kind.items()},
        "objective_parts": parts,
        "skipped": {"count": len(yard), "penalty": parts["skipped_slabs"], "slabs": [slab.slab_id for slab in yard]},
        "figures": figures_summary(figures),
    }


def figures_summary(figures: Figures) -> dict[str, Any]:
    """A figure that the rules give no meaning to is left out."""

    def share(counts: Share) -> dict[str, Any]:
        percent = counts.percent
        return {"slabs": counts.slabs, "of": counts.of, "percent": None if percent is None else round(percent, 2)}

    deadlines = [
        each._asdict() | {"met": share(each.met), "hours_late": number(each.hours_late)} for each in figures.deadlines
    ]
    found = {
        "tonnes": number(figures.tonnes),
        "weighed": figures.weighed,
        "start_at": figures.start and moment(figures.start),
        "end_at": figures.end and moment(figures.end),
        "on_time": figures.on_time and share(figures.on_time),
        "charged_hot": figures.charged_hot and share(figures.charged_hot),
        "deadlines": deadlines or None,
    }
    return {name: value for name, value in found.items() if value is not None}


def bound_summary(bound: Bound, score: Score) -> dict[str, Any]:
    """The bound speaks only of plans that keep the hard rules, so any other plan has no gap."""
    slack = score.objective - bound.value
    gap = None
    if score.feasible and slack >= 0:
        gap = round(float(100 * slack / score.objective), 4) if score.objective else 0.0
    return {
        "value": number(bound.value),
        "gap_percent": gap,
        "optimal": score.feasible and slack == 0,
        "method": bound.method,
        "seconds": round(bound.seconds, 3),
        "finished": bound.finished,
    }


def baseline_summary(instance: Instance, baseline: Plan) -> dict[str, Any]:
    summary = score_summary(check(instance, baseline))
    if isinstance(instance, Pool):
        summary |= {"figures": figures_summary(plan_figures(instance, baseline))}
        summary |= {} if baseline.by_hotroll else {"note": BASELINE_CAVEAT}
    return summary


@cache
def versions() -> dict[str, str]:
    """Read from the packages' records, since importing Ray or numba takes seconds."""
    found = {"hotroll": __version__, "python": platform.python_version()}
    for package in ("numpy", "numba", "pyarrow", "ray"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found
