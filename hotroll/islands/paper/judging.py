"""Scoring a permutation with separators, for pools and for routing instances."""

import math
from typing import Any

from numba.extending import overload

from hotroll.islands.jit.decorators import has_plant, kernel
from hotroll.islands.jit.spans import spans
from hotroll.islands.rolling.fines import judge_total
from hotroll.islands.rolling.layout import Work
from hotroll.islands.rolling.plant.timing import judge_times
from hotroll.islands.rolling.plant.totals import covers
from hotroll.islands.rolling.score import score

LOST = 1 << 40  # the excess of leaving out a slab that must be rolled


def unit_score(problem: Any, genes: Any, start: int, end: int, number: int) -> tuple[int, int]:
    """The cost and excess of `genes[start:end]` as unit `number`; number 0 is the yard."""
    raise NotImplementedError("only kernels can call this")


def _rolling(problem: Any, genes: Any, start: int, end: int, number: int) -> tuple[int, int]:
    w = spans(problem)
    if number == 0:
        cost, excess = 0, 0
        for i in range(start, end):
            skip = w.kinds[w.slabs[genes[i]].kind].skip
            cost, excess = cost + max(skip, 0), excess + LOST * (skip < 0)
        return cost, excess
    for i in range(start, end):
        block, slab = w.rows[0][1 + i - start], w.slabs[genes[i]]
        block.kind, block.count, block.head, block.length = slab.kind, 1, genes[i], slab.length
    score(w, 0, end - start, number)
    return w.units[0].cost, w.units[0].excess


def _routing(problem: Any, genes: Any, start: int, end: int, number: int) -> tuple[int, int]:
    limits, xy = problem.limits[0], problem.coords
    cost, load, faults, a = 0, 0, limits.fixed * (start == end), 0
    for i in range(start, end + 1):
        b = genes[i] if i < end else 0
        if len(xy):
            leg = int(math.sqrt((xy[a, 0] - xy[b, 0]) ** 2 + (xy[a, 1] - xy[b, 1]) ** 2) * limits.scale + limits.offset)
        else:
            leg = problem.matrix[a, b]
        cost, load, faults, a = cost + leg, load + problem.demands[b], faults + (leg == limits.barrier), b
    return cost, max(0, load - limits.capacity) + limits.typical_demand * faults


@overload(unit_score, jit_options={"_nrt": False})  # type: ignore[typeddict-unknown-key]
def _by_family(problem: Any, genes: Any, start: int, end: int, number: int) -> Any:
    return _rolling if problem.instance_class is Work else _routing


def plan_score(problem: Any, setup: Any, genes: Any) -> tuple[int, int]:
    """The cost and excess of the rules that span units."""
    raise NotImplementedError("only kernels can call this")


def _none(problem: Any, setup: Any, genes: Any) -> tuple[int, int]:
    return 0, 0


def _plant(problem: Any, setup: Any, genes: Any) -> tuple[int, int]:
    w = spans(problem)
    plant, facts = w.plant, w.plant.facts[0]
    cost, excess, now, slot, opened = 0, 0, -facts.roll_change, 0, -1
    for t in range(facts.first_plan_total, facts.totals):
        plant.totals[t].sum = 0
    for gene in genes:
        slot += gene >= setup.separator
        if gene >= setup.separator or slot >= setup.units:
            continue
        for t in range(facts.first_plan_total, facts.totals):
            plant.totals[t].sum += plant.amounts[gene][t] * covers(plant.totals[t], setup.first_number + slot)
        if facts.timed:
            now, opened = now + facts.roll_change * (slot != opened), slot
            own, early, late = judge_times(w, gene, now)
            cost, excess, now = cost + own, excess + early + late, now + plant.times[gene].duration
    for t in range(facts.first_plan_total, facts.totals):
        size, own = judge_total(plant.totals[t], plant.totals[t].sum)
        cost, excess = cost + own, excess + plant.totals[t].hard * size
    return cost, excess


@overload(plan_score, jit_options={"_nrt": False})  # type: ignore[typeddict-unknown-key]
def _by_plant(problem: Any, setup: Any, genes: Any) -> Any:
    return _plant if has_plant(problem) else _none


@kernel
def unit_end(genes: Any, start: int, separator: int) -> int:
    """Where the unit that begins at `start` ends; every gene from `separator` up separates."""
    while start < len(genes) and genes[start] < separator:
        start += 1
    return start


@kernel
def judge(problem: Any, setup: Any, genes: Any) -> tuple[int, int]:
    """A whole antibody's cost and excess."""
    (cost, excess), start, empty = plan_score(problem, setup, genes), 0, 0
    for slot in range(setup.units + setup.has_yard):
        end = unit_end(genes, start, setup.separator)
        own_cost, own_excess = unit_score(
            problem, genes, start, end, setup.first_number + slot if slot < setup.units else 0
        )
        if start == end:
            empty += setup.gapless
        elif slot < setup.units:
            own_excess, empty = own_excess + empty, 0
        cost, excess, start = cost + own_cost, excess + own_excess, end + 1
    return cost, excess
