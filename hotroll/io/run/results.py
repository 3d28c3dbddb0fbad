"""A run's result in memory: the plan, re-scored by the checker, with its summary and tables."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, get_type_hints

import pyarrow as pa

from hotroll.io.run.layout import stamped
from hotroll.io.run.mark_tables import marked
from hotroll.io.run.plan_tables import plan_tables
from hotroll.io.run.problem_table import fingerprint, format_of
from hotroll.io.run.summary import (
    baseline_summary,
    bound_summary,
    breach_summary,
    rolling_summary,
    score_summary,
    versions,
)
from hotroll.model.check import check, known_members, with_stated_cost
from hotroll.model.figures import Figures, plan_figures
from hotroll.model.marks import marks
from hotroll.model.outcome import Bound, HistoryRow, MigrationRow, Outcome
from hotroll.model.plan import Plan, Score
from hotroll.model.problem import Instance, Pool

_ARROW_TYPES = {int: pa.int64(), float: pa.float64(), bool: pa.bool_()}


@dataclass(frozen=True)
class Run:
    instance: Instance
    plan: Plan
    score: Score
    summary: dict[str, Any]
    tables: dict[str, pa.Table]  # plan, units, history, migrations; yard and changes where the run has such slabs
    figures: Figures
    baseline: Plan | None = None


def build_run(
    instance: Instance,
    plan: Plan,
    *,
    outcome: Outcome | None = None,
    facts: dict[str, Any] | None = None,
    baseline: Plan | None = None,
    bound: Bound | None = None,
    stated_cost: Decimal | None = None,
    previous: Mapping[str, int] | None = None,
) -> Run:
    """Score a plan and describe it. `facts` join the summary, but cannot replace what the checker found.

    `stated_cost` is the cost that a solution file gives itself; a wrong one is a breach. `previous` is each slab's
    unit in the plan that this one is made from, by id, and the tables mark what has changed since.
    """
    plan = plan.within(known_members(instance))
    score = with_stated_cost(check(instance, plan), stated_cost)
    tables, figures = plan_tables(instance, plan, score), plan_figures(instance, plan)
    if isinstance(instance, Pool) and (previous is not None or instance.rolled):
        tables = marked(tables, list(marks(instance, plan, previous)))
    tables["history"] = _log_table(HistoryRow, outcome.history if outcome else [])
    tables["migrations"] = _log_table(MigrationRow, outcome.migrations if outcome else [])

    summary = score_summary(score) | _search_facts(outcome, facts or {}) | score_summary(score)
    summary |= _identity(instance)
    if isinstance(instance, Pool):
        summary |= rolling_summary(instance, plan, score, tables["units"], figures)
    if bound is not None:
        summary["bound"] = bound_summary(bound, score)
    if stated_cost is not None:
        summary["stated_cost"] = str(stated_cost)  # as text, since its last digit shows how it was rounded
    summary["breach_details"] = [breach_summary(breach, instance) for breach in score.breaches]

    tables = {name: stamped(table, provenance(summary)) for name, table in tables.items()}
    run = Run(instance, plan, score, summary, tables, figures)
    return run if baseline is None else with_baseline(run, baseline)


def with_baseline(run: Run, baseline: Plan) -> Run:
    """The same run, with another plan to compare it with."""
    baseline = baseline.within(known_members(run.instance))
    return replace(run, baseline=baseline, summary=run.summary | {"baseline": baseline_summary(run.instance, baseline)})


def previous_units(run: Run) -> dict[str, int]:
    """By id, each slab's unit in the plan that a replan started from; for any other run, in its own plan."""
    plan = run.tables["plan"]
    units = dict(zip(plan["slab_id"].to_pylist(), plan["unit"].to_pylist(), strict=True))
    marks = run.tables["changes"].to_pylist() if "changes" in run.tables else []
    units |= {m["slab_id"]: m["previous_unit"] for m in marks if m["previous_unit"] or m["plan_change"] == "new"}
    return {slab_id: number for slab_id, number in units.items() if number is not None}


def provenance(summary: dict[str, Any]) -> dict[str, Any]:
    """What every table carries in its metadata, so that it can be traced once it has left its folder."""
    return {key: summary.get(key) for key in ("seed", "settings", "versions", "input_hash", "rules_hash")}


def _search_facts(outcome: Outcome | None, facts: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {"seed": None, "search_seconds": 0.0, "total_seconds": 0.0}
    if outcome is not None:
        found |= dict.fromkeys(("search_seconds", "total_seconds"), round(outcome.search_seconds, 3))
        found |= {"generations": outcome.generations, "stopped_by": outcome.stopped_by, **outcome.details}
    found |= facts
    used = {key: found.pop(key) for key in ("options", "stop") if key in found}
    found["settings"] = used | found.get("settings", {})
    return json.loads(json.dumps(found, default=str))  # the summary in memory equals the one read back


def _identity(instance: Instance) -> dict[str, Any]:
    return {
        "format_version": format_of(instance),
        "kind": "rolling" if isinstance(instance, Pool) else "routing",
        "name": instance.name,
        "size": instance.size,
        **{f"{part}_hash": digest for part, digest in fingerprint(instance).items()},
        "versions": dict(versions()),
    }


def _log_table(row_type: type[NamedTuple], rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    types = get_type_hints(row_type).items()
    return pa.table({name: pa.array([row[i] for row in rows], _ARROW_TYPES[t]) for i, (name, t) in enumerate(types)})
