"""One generation of section 3.3: clone, swap, invert, mutate, reselect, and anneal the best antibody."""

from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.jit.chance import allowance, below, chance
from hotroll.islands.jit.decorators import entry, kernel
from hotroll.islands.jit.records import record
from hotroll.islands.paper.judging import judge, plan_score, unit_end, unit_score
from hotroll.islands.paper.operators import affinity, clone_count, invert, mutate, mutation_rate, swap

SETUP = record(
    "population units has_yard gapless separator first_number k r repeats annealing evaluations",
    **dict.fromkeys(("p_i", "p_e", "t0", "tf", "cooling", "p", "h"), np.float64),
    seed=np.uint64,
)
GRADE = record("cost excess", affinity=np.float64)


class Generation(NamedTuple):
    """Rows hold the population, then the newcomers, then two rows of scratch."""

    setup: Any
    genes: Any
    grades: Any
    accepted: Any  # by newcomer


@kernel
def _grade(problem: Any, pools: Generation, row: int) -> None:
    setup, grade = pools.setup[0], pools.grades[row]
    grade.cost, grade.excess = judge(problem, setup, pools.genes[row])
    grade.affinity = affinity(float(grade.cost), grade.excess > 0, setup.p, setup.h)
    setup.evaluations += 1


@kernel
def _copy(pools: Generation, source: int, target: int) -> None:
    pools.grades[target] = pools.grades[source]
    for i in range(pools.genes.shape[1]):
        pools.genes[target, i] = pools.genes[source, i]


@kernel
def _extreme(pools: Generation, first: int, last: int, sign: int) -> int:
    """The row of highest affinity, or of lowest where `sign` is -1."""
    found = first
    for row in range(first + 1, last):
        if sign * pools.grades[row].affinity > sign * pools.grades[found].affinity:
            found = row
    return found


@kernel
def _clone_and_vary(problem: Any, pools: Generation) -> None:
    """Each antibody gives way to its best clone, if that is no worse."""
    setup, length = pools.setup[0], pools.genes.shape[1]
    parent, clone, total, highest, lowest = len(pools.genes) - 2, len(pools.genes) - 1, 0.0, 0.0, np.inf
    for row in range(setup.population):
        own = pools.grades[row].affinity
        total, highest, lowest = total + own, max(highest, own), min(lowest, own)
    for row in range(setup.population):
        own = pools.grades[row].affinity
        _copy(pools, row, parent)
        for _ in range(clone_count(own, total, setup.population)):
            _copy(pools, parent, clone)
            genes = pools.genes[clone]
            if chance(setup, setup.p_e):
                swap(genes, below(setup, length), below(setup, length))
            if chance(setup, setup.p_i):
                invert(genes, below(setup, length), below(setup, length))
            moving = chance(setup, mutation_rate(own, highest, lowest))
            while moving:  # one or more points
                mutate(genes, below(setup, length), below(setup, length))
                moving = chance(setup, 0.5)
            _grade(problem, pools, clone)
            if pools.grades[clone].affinity >= pools.grades[row].affinity:
                _copy(pools, clone, row)


@kernel
def _reselect(problem: Any, pools: Generation, immigrants: int) -> None:
    """Definition 5: the best r of k random newcomers, and of the immigrants, replace the worst r antibodies."""
    setup = pools.setup[0]
    first, last = setup.population, setup.population + immigrants + setup.k
    for row in range(first + immigrants, last):
        _copy(pools, 0, row)
        for i in range(pools.genes.shape[1]):
            swap(pools.genes[row], i, below(setup, i + 1))
        _grade(problem, pools, row)
    places = min(setup.r, last - first, setup.population - 1)
    for place in range(places):
        worst = _extreme(pools, place, first, -1)
        newcomer = _extreme(pools, first, last, 1)
        _copy(pools, place, worst)  # newcomers gather at the front, so that none replaces another
        _copy(pools, newcomer, place)
        pools.grades[newcomer].affinity = -1
        pools.accepted[newcomer - first] |= newcomer - first < immigrants


@kernel
def _anneal(problem: Any, pools: Generation, row: int) -> None:
    """Section 3.2: swap neighbours within each unit in turn, and keep the best order met."""
    setup, trial = pools.setup[0], len(pools.genes) - 1
    genes, start = pools.genes[trial], 0
    _copy(pools, row, trial)
    _copy(pools, row, trial - 1)
    for number in range(setup.first_number, setup.first_number + setup.units):
        end = unit_end(genes, start, setup.separator)
        cost, excess = unit_score(problem, genes, start, end, number)
        value = best = cost + setup.h * (excess > 0)
        temperature = setup.t0
        while temperature > setup.tf and end - start > 1:
            for _ in range(setup.repeats):
                i = start + below(setup, end - start - 1)
                swap(genes, i, i + 1)
                cost, excess = unit_score(problem, genes, start, end, number)
                if cost + setup.h * (excess > 0) - value > allowance(setup, temperature):
                    swap(genes, i, i + 1)
                    continue
                value = cost + setup.h * (excess > 0)
                if value < best:
                    best = value
                    for j in range(start, end):
                        pools.genes[row, j] = genes[j]
            setup.evaluations += setup.repeats
            temperature *= setup.cooling
        start = end + 1
    _grade(problem, pools, row)
    spoilt = pools.grades[row].affinity < pools.grades[trial - 1].affinity
    if spoilt and max(plan_score(problem, setup, pools.genes[row])):  # by the clock, which a unit alone does not see
        _copy(pools, trial - 1, row)


@entry
def evolve(problem: Any, pools: Generation, immigrants: int, ungraded: int) -> None:
    """Run one generation, after grading the first `ungraded` rows."""
    setup = pools.setup[0]
    for row in range(ungraded):
        _grade(problem, pools, row)
    _clone_and_vary(problem, pools)
    _reselect(problem, pools, immigrants)
    if setup.annealing:
        _anneal(problem, pools, _extreme(pools, 0, setup.population, 1))
