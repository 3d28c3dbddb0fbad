from collections import Counter

import numpy as np
import pytest

from hotroll.islands.antibody import Antibody
from hotroll.islands.encode import encode
from hotroll.islands.groups import Groups
from hotroll.islands.loading import ready_engine
from hotroll.islands.recombination import recombine
from hotroll.islands.routing.geometry import neighbours, warmths
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.problem import Routing
from tests.model.pools import pool_of, slab

BY_WIDTH = "penalty = { narrower = [[10, 1], [50, 5], [inf, 300]], wider = [[10, 1], [50, 5], [inf, 300]] }\n"


def planned(pool, units):
    engine, plan = ready_engine(encode(pool)), Antibody.of(units)
    return engine, engine.score(plan, plan.slots)


def test_a_group_is_mostly_the_costly_unit_and_the_one_that_could_take_its_odd_slab():
    widths = [2000 - 100 * unit - 5 * i for unit in range(8) for i in range(4)] + [1375]
    units = [list(range(4 * unit, 4 * unit + 4)) for unit in range(8)]
    units[0].append(32)
    engine, plan = planned(pool_of([slab(w) for w in widths], BY_WIDTH), [*units, []])
    assert engine.troubles(plan).tolist() == [1000, 1000, 1000, 300_000, 0] + [1000, 1000, 1000, 0] * 7
    groups, random = Groups(engine, plan), np.random.default_rng(0)
    drawn = Counter(tuple(groups.draw(2, random).tolist()) for _ in range(300))
    assert drawn.most_common(1)[0][0] == (0, 6, 8)
    assert groups.blocks(np.array([0, 6, 8])) == 9
    assert groups.draw(8, random).tolist() == list(range(9))


@pytest.mark.parametrize("features", [{}, {"windows": True, "optional": 0.2}, {"clock": True}])
def test_reheating_improves_a_first_plan_and_keeps_its_score_true(features):
    pool = generate(900, seed=2, **features)[0]
    encoded = encode(pool)
    engine = ready_engine(encoded)
    first = engine.build(None, 0)
    clock = iter(np.arange(30) / 30)
    better, slices = recombine(engine, first, (), clock, 3 * engine.first_fines, np.random.default_rng(0))
    assert (better.rank < first.rank, slices) == (True, 30)
    assert better.cost == check(pool, encoded.plan(better)).objective * 1000


@pytest.mark.parametrize(
    "rule",
    [
        "units = { count = 2, max_slabs = 4 }\nsoft = { unit_slabs = 500 }",
        "units = { count = 2 }\nunit_total = [{ max = 4, penalty = 500 }]",
    ],
)
def test_a_large_priced_breach_is_fined_by_its_size_only_while_the_chain_is_warm(rule):
    pool, fines = pool_of([slab()] * 12, rule), {}
    for size in (9, 11):
        engine, plan = planned(pool, [range(size), range(size, 12)])
        assert plan.rank == (0, 500_000)
        chain = engine.open(plan, plan.slots, engine.first_fines, 0)
        for heat in ("hot", "cold"):
            chain.anneal(0, getattr(engine, heat))
            fines[size, heat] = int(chain.work.units["fine"][0])
    assert fines[11, "hot"] > fines[9, "hot"] > fines[9, "cold"] == fines[11, "cold"] == 0


def test_customers_are_warmer_where_they_lie_far_apart():
    grid = np.array([(x, y) for x in range(5) for y in range(5)], float)
    arrays = encode(Routing(np.zeros(51), coords=np.vstack([[0, 0], 100 * grid, 10_000 + 400 * grid]))).arrays
    dense, sparse = warmths(arrays, neighbours(arrays))[1:].reshape(2, -1)
    assert sparse.mean() / dense.mean() == pytest.approx(2, rel=0.02)
