"""Turns a campaign into its rows and the searches that fill them. An input's runs share one copy of it."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hotroll.io.rules import override
from hotroll.io.run.results import fingerprint
from hotroll.io.source import is_routing_file, pool_of, routing_of
from hotroll.io.vrplib import read_solution
from hotroll.model.check import check
from hotroll.model.columns import column_uses
from hotroll.model.diagnose import diagnose
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.options import Stop, grouped, search_options
from hotroll.model.problem import Instance, Pool, Routing
from hotroll.model.rules import Rules
from hotroll.sweeps.campaign import UNITS, Campaign, Point
from hotroll.sweeps.job import Entry, Job, job_key

log = logging.getLogger(__name__)


def expand(campaign: Campaign, settings_of: Callable[[str], dict[str, Any]]) -> tuple[list[Entry], dict[str, Job]]:
    """A row for each input, point and seed, and the jobs by key; rows that ask for the same search share a job."""
    entries: list[Entry] = []
    jobs: dict[str, Job] = {}
    for name, path in campaign.inputs.items():
        try:
            base = _read(path, campaign)
        except HotrollError as error:
            entries += [entry for point in campaign.points for entry in _failed(name, point, campaign, error)]
            continue
        reference = _reference(Path(path), base)
        variants: dict[str, tuple[dict[str, Any], dict[str, str]]] = {}
        for point in campaign.points:
            try:
                if repr(point.rules) not in variants:
                    variants[repr(point.rules)] = _variant(base, point, path, campaign)
            except HotrollError as error:
                entries += _failed(name, point, campaign, error)
                continue
            changes, content = variants[repr(point.rules)]
            options, stop = search_options(point.settings), grouped(Stop, point.settings)
            for seed in campaign.seeds:
                job = Job(base, changes, replace(options, seed=seed), stop)
                key = job_key(content, job.options, stop, settings_of)
                jobs.setdefault(key, job)
                entries.append(Entry(name, seed, point.grid, reference, run=key))
    return entries, jobs


def _read(path: str, campaign: Campaign) -> Instance:
    if is_routing_file(path):
        return routing_of(path, campaign.rounding, campaign.units)
    return pool_of(path, campaign.rules, campaign.table_format)[0]


def _variant(base: Instance, point: Point, path: str, campaign: Campaign) -> tuple[dict[str, Any], dict[str, str]]:
    """The fields of `base` that the point changes, and the fingerprint of the problem that results."""
    changes: dict[str, Any]
    if isinstance(base, Pool):
        changes = {"rules": (rules := override(base.rules, point.rules, "grid"))}
        if _reading(rules) != _reading(base.rules):  # else a column that only this point reads would be blank
            changes["slabs"] = pool_of(path, rules, campaign.table_format)[0].slabs
    elif others := [key for key in point.rules if key != UNITS]:
        raise InputError(f"{base.name}: is a routing file, and only slab tables take {', '.join(others)}")
    elif count := point.rules.get(UNITS):  # read again, since only the file says how many vehicles there are
        routing = routing_of(path, campaign.rounding, int(count), warn=lambda given_already: None)
        changes = {"routes": routing.routes, "vehicles": routing.vehicles}
    else:
        changes = {}
    instance = replace(base, **changes)
    diagnose(instance)
    return changes, fingerprint(instance)


def _reading(rules: Rules) -> object:
    """All of the rules that a table's reading hangs on."""
    clock = rules.clock and (rules.clock.slab_seconds is None, rules.clock.utc_offset)
    return {(use.column, use.reading) for use in column_uses(rules)}, clock, rules.columns


def _failed(name: str, point: Point, campaign: Campaign, error: HotrollError) -> Iterator[Entry]:
    message = str(error).encode(errors="replace").decode()
    return (Entry(name, seed, point.grid, error=message) for seed in campaign.seeds)


def _reference(path: Path, instance: Instance) -> float | None:
    """The cost of the .sol beside a routing file. Its routes are scored, since stated costs can be wrong."""
    solution = path.with_suffix(".sol")
    if not isinstance(instance, Routing) or not solution.is_file():
        return None
    routing = replace(instance, routes=None)
    try:
        plan, stated = read_solution(solution, routing)
    except HotrollError as error:
        log.warning("%s; its input gets no gap", error)
        return None
    score = check(routing, plan)
    if not score.feasible:
        log.warning("%s: %s; gaps are against the cost that it states, if any", solution, score.breaches[0].message)
        return None if stated is None else float(stated)
    if stated is not None and abs(stated - score.penalty) > score.penalty / 10_000:
        log.warning("%s: states %s but its routes cost %.10g; gaps are against that", solution, stated, score.penalty)
    return float(score.penalty)
