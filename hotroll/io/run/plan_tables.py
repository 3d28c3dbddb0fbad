"""A plan as tables: a row for each slab or stop, for each unit or route, and for each slab left in the yard."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any

import pyarrow as pa

from hotroll.io.run.mark_tables import MARK_COLUMNS
from hotroll.io.run.problem_table import UNIT_NUMBERS
from hotroll.model.check import distance, left_in_yard, step_penalties, warm_up_count
from hotroll.model.check.routing import as_decimal, route_cost
from hotroll.model.check.step import KINDS
from hotroll.model.clock import to_the_second
from hotroll.model.plan import Breach, Plan, Score
from hotroll.model.problem import SLAB_NUMBERS, TEMPS, Instance, Pool, Routing, Slab
from hotroll.model.rules import RULES, STEP_SCOPES, ZERO
from hotroll.model.timetable import timetable

Row = dict[str, Any]
Columns = dict[str, list[Any]]

_REQUIRED = ("width_mm", "thickness_mm", "hardness", "length_m")
_INT, _REAL, _TEXT = pa.int64(), pa.float64(), pa.string()
_TIME = pa.timestamp("ms")  # Parquet has no coarser one
_TIMES = {"start_at": _TIME, "end_at": _TIME}
_PLACE = {"unit": _INT, "position": _INT}
_VERDICT = {"breaches": _INT, "feasible": pa.bool_()}
_OWN_COLUMNS = frozenset(
    {*_PLACE, "slab_id", "section", *SLAB_NUMBERS, "start_m", "penalty", "breaches", *(f"penalty_{k}" for k in KINDS)}
)


def plan_tables(instance: Instance, plan: Plan, score: Score) -> dict[str, pa.Table]:
    """The tables `plan` and `units`, and `yard` where slabs are optional or left out."""
    if isinstance(instance, Routing):
        return _routing_tables(instance, plan, breaches_by_unit(score))
    return _rolling_tables(instance, plan, breaches_by_unit(score))


def breaches_by_unit(score: Score) -> Mapping[int | None, list[Breach]]:
    breaches = defaultdict(list)
    for breach in score.breaches:
        breaches[breach.unit].append(breach)
    return breaches


def penalty_kinds(pool: Pool) -> list[str]:
    temps = [kind for kind in TEMPS if any(getattr(slab, f"{kind}_c") is not None for slab in pool.slabs[:1])]
    return ["width", "thickness", "hardness", *temps, *(["transition"] if pool.rules.transition else [])]


def carried_columns(pool: Pool) -> dict[str, str]:
    """Our name for each carried column: its own, with `input_` in front where that is taken.

    Case is ignored, since spreadsheets and SQL ignore it.
    """
    taken = {*_OWN_COLUMNS, *MARK_COLUMNS, *(_TIMES if pool.rules.clock else ())}
    names = {}
    for column in dict.fromkeys(column for slab in pool.slabs for column in slab.extra):
        name = column
        while name.strip().lower() in taken:
            name = f"input_{name}"
        taken.add(name.strip().lower())
        names[column] = name
    return names


def breach_rows(ids: Sequence[str], breach: Breach) -> list[int]:
    """Where among a unit's slab ids a breach is marked: a step at the slab it leads to, else at each slab named."""
    if RULES[breach.rule] in STEP_SCOPES:
        return [i for i, step in enumerate(pairwise(ids), start=1) if step == breach.slabs]
    named = set(breach.slabs)
    return [] if RULES[breach.rule] == "unit" else [i for i, slab_id in enumerate(ids) if slab_id in named]


def _rolling_tables(pool: Pool, plan: Plan, breaches: Mapping[Any, list[Breach]]) -> dict[str, pa.Table]:
    carried = carried_columns(pool)
    given = [n for n in SLAB_NUMBERS if n in _REQUIRED or any(getattr(slab, n) is not None for slab in pool.slabs)]
    slab_types = {name: _INT if name in UNIT_NUMBERS else _REAL for name in given}
    timed = {column for slab in pool.slabs for column in slab.times}
    slab_types |= {name: _TIME if column in timed else _TEXT for column, name in carried.items()}
    penalties = dict.fromkeys([*(f"penalty_{kind}" for kind in penalty_kinds(pool)), "penalty"], _REAL)
    totals = {total.column: f"total_{total.column}" for total in pool.rules.unit_total if total.column}
    timings, times = timetable(pool, plan), _TIMES if pool.rules.clock else {}

    def own_columns(slabs: Sequence[Slab]) -> Columns:
        columns = {name: list(map(attrgetter(name), slabs)) for name in ("slab_id", *given)}
        for key, name in carried.items():
            columns[name] = [slab.time(key) if key in timed else slab.extra.get(key) for slab in slabs]
        return columns

    rolled: Columns = defaultdict(list)
    units = []
    for number, members in sorted(plan.units.items()):
        slabs = [pool.slabs[index] for index in members]
        steps = _steps(pool, slabs, breaches[number])
        if timings:
            steps["start_at"] = [to_the_second(timing.start) for timing in timings[number]]
            steps["end_at"] = [to_the_second(timing.end) for timing in timings[number]]
        for name, cells in ({"unit": [number] * len(slabs)} | own_columns(slabs) | steps).items():
            rolled[name] += cells
        units.append(
            {"unit": number, **_unit_shape(slabs, steps), **_verdict(breaches[number])}
            | {name: sum(steps[name]) for name in penalties}
            | {name: sum(slab.number(column) or 0 for slab in slabs) for column, name in totals.items()}
            | ({"start_at": steps["start_at"][0], "end_at": steps["end_at"][-1]} if timings else {})
        )

    plan_types = {**_PLACE, "slab_id": _TEXT, "section": _TEXT, **slab_types, "start_m": _REAL, **times, **penalties}
    unit_types = dict.fromkeys(("unit", "slabs", "warm_up_slabs"), _INT)
    unit_types |= dict.fromkeys(("length_m", "max_width_mm", "min_width_mm", *totals.values()), _REAL)
    tables = {
        "plan": _of_columns(rolled, plan_types | {"breaches": _TEXT}),
        "units": _table(units, unit_types | times | penalties | _VERDICT),
    }
    if (yard := left_in_yard(pool, plan)) or "skip_penalty" in given:
        tables["yard"] = _of_columns(own_columns(yard), {"slab_id": _TEXT, **slab_types})
    return tables


def _steps(pool: Pool, slabs: Sequence[Slab], breaches: Iterable[Breach]) -> Columns:
    """For each slab of a unit, its place there and what the step to it costs and breaks."""
    warm_up = warm_up_count(slabs, pool.rules)
    ids = [slab.slab_id for slab in slabs]
    broken = defaultdict(set)
    for breach in breaches:
        for i in breach_rows(ids, breach):
            broken[i].add(breach.rule)
    points = [dict.fromkeys(KINDS, ZERO), *(step_penalties(a, b, pool.rules) for a, b in pairwise(slabs))]
    return {
        "position": list(range(1, len(slabs) + 1)),
        "section": ["warm_up"] * warm_up + ["body"] * (len(slabs) - warm_up),
        "start_m": list(accumulate((slab.length_m for slab in slabs[:-1]), initial=ZERO)),
        **{f"penalty_{kind}": [step[kind] for step in points] for kind in KINDS},
        "penalty": [sum(step.values(), ZERO) for step in points],
        "breaches": [" ".join(sorted(broken[i])) if i in broken else "" for i in range(len(slabs))],
    }


def _unit_shape(slabs: Sequence[Slab], steps: Columns) -> Row:
    return {
        "slabs": len(slabs),
        "warm_up_slabs": steps["section"].count("warm_up"),
        "length_m": sum(slab.length_m for slab in slabs),
        "max_width_mm": max(slab.width_mm for slab in slabs),
        "min_width_mm": min(slab.width_mm for slab in slabs),
    }


def _verdict(breaches: Sequence[Breach]) -> Row:
    return {"breaches": len(breaches), "feasible": not any(breach.hard for breach in breaches)}


def _routing_tables(routing: Routing, plan: Plan, breaches: Mapping[Any, list[Breach]]) -> dict[str, pa.Table]:
    axes = ("x", "y") if routing.coords is not None else ()
    numbered = all(isinstance(label, int) and abs(label) < 2**63 for label in routing.items or ())
    rows, units = [], []
    for number, nodes in sorted(plan.units.items()):
        legs = [distance(routing, i, j) for i, j in pairwise((0, *nodes))]
        loads = list(accumulate(as_decimal(routing.demands[node]) for node in nodes))
        for i, node in enumerate(nodes):
            point = dict(zip(axes, routing.coords[node], strict=False)) if routing.coords is not None else {}
            label = routing.label(node)
            row = {"unit": number, "position": i + 1, "node": label if numbered else str(label), **point}
            cost = legs[i] if math.isfinite(legs[i]) else None  # a forbidden step is a breach, and costs nothing
            rows.append(row | {"demand": routing.demands[node], "load": loads[i], "penalty": cost})
        totals = {"stops": len(nodes), "load": loads[-1], "penalty": route_cost(routing, nodes)}
        units.append({"unit": number, **totals, **_verdict(breaches[number])})
    place = {**_PLACE, "node": _INT if numbered else _TEXT}
    return {
        "plan": _table(rows, {**place, **dict.fromkeys((*axes, "demand", "load", "penalty"), _REAL)}),
        "units": _table(units, {"unit": _INT, "stops": _INT, "load": _REAL, "penalty": _REAL, **_VERDICT}),
    }


def _table(rows: Sequence[Row], types: Mapping[str, pa.DataType]) -> pa.Table:
    return _of_columns({name: [row.get(name) for row in rows] for name in types}, types)


def _of_columns(columns: Columns, types: Mapping[str, pa.DataType]) -> pa.Table:
    def array(values: list[Any], kind: pa.DataType) -> pa.Array:
        return pa.array([None if v is None else float(v) for v in values] if kind == _REAL else values, kind)

    return pa.table({name: array(columns[name], kind) for name, kind in types.items()})
