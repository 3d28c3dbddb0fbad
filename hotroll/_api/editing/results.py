"""An edited plan as a run, scored afresh."""

from dataclasses import replace

from hotroll._api.editing.arrangement import Arrangement
from hotroll._api.editing.opening import Opened
from hotroll._api.start import Start
from hotroll.io.run.printing import printing_facts
from hotroll.io.run.results import Run, build_run
from hotroll.model.marks import marks

_OF_THE_SEARCH = ("history", "migrations", "advised")


def run_of(opened: Opened, now: Arrangement, found: Run | None, language: object, print_columns: object) -> Run:
    """`found` is a run that has this very plan under these rules, so that its account of the search still holds."""
    pool, plan, previous = now.pool, now.plan, opened.previous
    summary, baseline = (opened.run.summary, opened.run.baseline) if opened.run else (None, None)
    facts = {key: value for key, value in found.summary.items() if key != "start"} if found else {}
    if previous is not None:
        changes = list(marks(pool, plan, previous))
        new, gone = (tuple(mark.slab_id for mark in changes if mark.plan_change == kind) for kind in ("new", "gone"))
        facts["start"] = Start(pool, plan, now.holds, previous, gone, ()).facts(plan) | {"inserted": new}
        searched = found.summary.get("start", {}) if found else {}
        facts["start"] |= {key: searched[key] for key in ("move_penalty", "move_cost") if key in searched}
    if now.units != opened.arrangement.units:
        facts["by_hotroll"] = True
    facts |= printing_facts(pool, language, print_columns, summary)
    run = build_run(pool, plan, facts=facts, baseline=baseline, previous=previous)
    logs = {name: table for name, table in found.tables.items() if name in _OF_THE_SEARCH} if found else {}
    return replace(run, tables=run.tables | logs)
