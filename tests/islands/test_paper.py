"""The worked examples and equations of Chen, Yang and Wu (2007). The paper counts positions from 1."""

import numpy as np
import pytest

from hotroll.islands.paper import operators
from hotroll.islands.paper.evolution import from_permutation, to_permutation
from hotroll.model.check import check
from hotroll.model.options import Migration
from hotroll.model.plan import Plan
from tests.islands.support import searched
from tests.islands.test_routing import random_routing
from tests.pools import random_pool

B = [4, 6, 5, 7, 9, 2, 3, 1, 8]


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        (operators.mutate, [4, 6, 7, 9, 2, 5, 3, 1, 8]),
        (operators.invert, [4, 6, 2, 9, 7, 5, 3, 1, 8]),
        (operators.swap, [4, 6, 2, 7, 9, 5, 3, 1, 8]),
    ],
)
def test_operators_give_the_worked_examples(operator, expected):
    genes = np.array(B, np.int32)
    operator(genes, 3 - 1, 6 - 1)
    assert genes.tolist() == expected


def test_the_example_antibody_is_two_units_split_at_the_virtual_slab():
    antibody = from_permutation(np.array(B, np.int32), separator=9, units=2)
    assert [unit.tolist() for unit in antibody.units()] == [[4, 6, 5, 7], [2, 3, 1, 8]]
    assert to_permutation(antibody, separator=9, units=2, has_yard=False).tolist() == B


def test_equation_8_gives_clones_in_proportion_to_affinity():
    assert [operators.clone_count(own, 10.0, 4) for own in (5.0, 3.0, 1.5, 0.5)] == [2, 1, 1, 0]


def test_equation_9_mutates_the_worst_always_and_the_best_never():
    assert [operators.mutation_rate(own, 5.0, 1.0) for own in (5.0, 4.0, 1.0)] == [0, 0.25, 1]


def test_equation_10_ranks_any_feasible_antibody_first():
    assert operators.affinity(399.0, False, 100.0, 1e6) == 0.25
    assert operators.affinity(0.0, True, 100.0, 1e6) < operators.affinity(1e5, False, 100.0, 1e6)


@pytest.mark.parametrize("algorithm", ["hdaic", "daic"])
def test_the_papers_scores_are_the_checkers(algorithm):
    feasible = 0
    for seed in range(16):
        instance = random_pool(seed, 12, 0.15) if seed % 2 else random_routing(seed // 2, 12)
        coordinator = searched(instance, count=3, interval=20, algorithm=algorithm, population=12, seed=seed)
        score, elite = check(instance, coordinator.plan()), coordinator.standings()[0]
        assert elite.feasible == score.feasible
        assert not score.feasible or elite.objective == pytest.approx(float(score.objective), abs=0.01)
        feasible += score.feasible
    assert feasible >= 8


def test_annealing_is_what_hdaic_adds():
    tour, start = random_routing(1, 30), Plan.of([range(1, 31)])
    options = {"count": 1, "start": start, "population": 1, "migration": Migration(migrants=0)}
    costs = {
        name: check(tour, searched(tour, algorithm=name, **options).plan()).objective for name in ("hdaic", "daic")
    }
    assert costs["hdaic"] < costs["daic"] <= check(tour, start).objective
