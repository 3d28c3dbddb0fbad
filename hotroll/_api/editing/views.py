"""A working plan as JSON values, for drawing. A slab is known there by its index in the pool."""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hotroll._api.editing.arrangement import Arrangement, Unit
from hotroll._api.editing.opening import Opened
from hotroll.io.rules import rules_toml
from hotroll.model import arguments
from hotroll.model.check import step_penalties, warm_up_count
from hotroll.model.clock import to_the_second
from hotroll.model.figures import plan_figures, slab_tonnes
from hotroll.model.marks import marks
from hotroll.model.options import LANGUAGES
from hotroll.model.plan import Breach, Score
from hotroll.model.problem import SLAB_NUMBERS, Pool
from hotroll.model.rules import RULES
from hotroll.model.timetable import timetable

if TYPE_CHECKING:
    from hotroll.io.run.results import Run


def slabs_view(pool: Pool) -> dict[str, Any]:
    numbers = {name: [_real(getattr(slab, name)) for slab in pool.slabs] for name in SLAB_NUMBERS}
    columns: dict[str, list[Any]] = {"slab_id": [slab.slab_id for slab in pool.slabs]}
    columns |= {name: values for name, values in numbers.items() if any(value is not None for value in values)}
    carried = dict.fromkeys(name for slab in pool.slabs for name in slab.extra)
    return {"columns": columns | {name: [slab.extra.get(name, "") for slab in pool.slabs] for name in carried}}


def rules_view(pool: Pool) -> str:
    return rules_toml(pool.rules)


def charts_view(run: "Run", language: str) -> dict[str, Any]:
    from hotroll.io.report.rolling import chart_data

    return chart_data(run, arguments.choice("language", language, LANGUAGES))


def verdict_view(score: Score) -> dict[str, Any]:
    hard = sum(breach.hard for breach in score.breaches)
    totals = {"objective": float(score.objective), "penalty": float(score.penalty)}
    return {"feasible": score.feasible, **totals, "hard": hard, "priced": len(score.breaches) - hard}


def plan_view(now: Arrangement, score: Score, of_unit: Callable[[Pool, Unit], dict[str, Any]]) -> dict[str, Any]:
    """`of_unit` is `unit_view`, perhaps with a cache."""
    pool, plan = now.pool, now.plan
    timings, figures = timetable(pool, plan), plan_figures(pool, plan)
    broken = {breach.unit for breach in score.breaches if breach.hard}
    units = [
        of_unit(pool, members)
        | {"unit": number, "feasible": number not in broken, "locked": number in now.locked_units}
        | {"kept": now.kept[number], "rolled": len(pool.rolled.begun) if number == pool.first_unit else 0}
        | ({"starts": [to_the_second(each.start).isoformat() for each in timings[number]]} if timings else {})
        for number, members in plan.units.items()
    ]
    ids = {number: [pool.slabs[member].slab_id for member in members] for number, members in plan.units.items()}
    return {
        "verdict": verdict_view(score),
        "parts": {name: float(points) for name, points in score.parts.items()},
        "figures": {
            "tonnes": float(figures.tonnes),
            "end": figures.end and figures.end.isoformat(),
            "on_time": figures.on_time and figures.on_time.percent,
            "charged_hot": figures.charged_hot and figures.charged_hot.percent,
        },
        "units": units,
        "yard": [member for member in range(pool.size) if member not in now.homes],
        "locked": sorted(now.locked),
        "rolled_units": len(pool.rolled.units),
        "breaches": [_breach_view(pool, breach, ids.get(breach.unit or 0, [])) for breach in score.breaches],
    }


def changes_view(now: Arrangement, opened: Opened) -> dict[str, Any]:
    changes, members = list(marks(now.pool, now.plan, opened.previous)), opened.members
    unknown = opened.run.plan.unknown if opened.run else ()
    return {
        "moved": {members[mark.slab_id]: mark.previous_unit for mark in changes if mark.plan_change == "moved"},
        "new": sorted(opened.arrived.union(members[mark.slab_id] for mark in changes if mark.plan_change == "new")),
        "gone": [*(mark.slab_id for mark in changes if mark.plan_change == "gone"), *unknown],
    }


def unit_view(pool: Pool, members: Unit) -> dict[str, Any]:
    slabs = [pool.slabs[member] for member in members]
    steps = [0, *(sum(step_penalties(a, b, pool.rules).values()) for a, b in pairwise(slabs))]
    return {
        "members": members,
        "slabs": len(slabs),
        "warm_up_slabs": warm_up_count(slabs, pool.rules),
        "length_m": float(sum(slab.length_m for slab in slabs)),
        "tonnes": float(sum(slab_tonnes(slabs)[0])),
        "penalty": float(sum(steps)),
        "steps": tuple(map(float, steps)),
    }


def _breach_view(pool: Pool, breach: Breach, ids: list[str]) -> dict[str, Any]:
    from hotroll.io.run.plan_tables import breach_rows

    return {
        "rule": breach.rule,
        "name": getattr(pool.rules.entry_at(breach.entry), "name", ""),
        "unit": breach.unit,
        "rows": breach_rows(ids, breach),
        "stretch": RULES[breach.rule] == "stretch",
        "ends": [*breach.slabs[:1], *breach.slabs[1:][-1:]],
        "value": _real(breach.value),
        "limit": _real(breach.limit),
        "hard": breach.hard,
        "cost": float(breach.cost),
        "message": breach.message,
    }


def _real(value: Decimal | int | None) -> float | None:
    return None if value is None else float(value)
