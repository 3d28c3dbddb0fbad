import numpy as np
import pytest

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.patches import compatible, gains, patched
from hotroll.model.generate import generate
from hotroll.model.problem import Routing


@pytest.fixture(scope="module")
def line():
    """Customer i lies at distance i from the depot, on one line."""
    coords = np.column_stack([np.arange(10.0), np.zeros(10)])
    return ready_engine(encode(Routing(np.append(0, np.ones(9)), capacity=3, coords=coords)))


def plan(engine, *units):
    antibody = Antibody.of(units)
    return engine.score(antibody, antibody.slots)


def test_what_is_better_is_kept_though_the_whole_is_worse(line):
    old, new = plan(line, [1, 4], [2, 3], [5, 6], [7, 8, 9]), plan(line, [1, 2], [3, 4], [5, 6], [9, 7, 8])
    worse = plan(line, [1, 2], [3, 4], [5, 9], [6, 7, 8])
    assert worse.cost > old.cost
    for other in (new, worse):
        (patch,) = gains(line, old, other, old.slots)
        child = patched(line, old, [patch])
        assert [unit.tolist() for unit in child.units()] == [[1, 2], [3, 4], [5, 6], [7, 8, 9]]
        assert child.cost == old.cost - 2 == line.score(child, child.slots).cost


def test_patches_add_up_unless_they_share_a_unit(line):
    old = plan(line, [1, 4], [2, 3], [5, 8, 9], [6, 7])
    near, far = plan(line, [1, 2], [3, 4], [5, 8, 9], [6, 7]), plan(line, [1, 4], [2, 3], [7, 8, 9], [5, 6])
    better_near = plan(line, [1], [2, 3, 4], [5, 8, 9], [6, 7])
    found = [patch for new in (near, far, better_near) for patch in gains(line, old, new, old.slots)]
    child = patched(line, old, compatible(found))
    assert [unit.tolist() for unit in child.units()] == [[1], [2, 3, 4], [7, 8, 9], [5, 6]]
    assert child.cost == old.cost - 4 - 2


@pytest.mark.parametrize("features", [{}, {"optional": 0.3}, {"windows": True, "plant_rules": True}])
def test_patches_from_rival_chains_make_a_whole_plan_with_a_true_score(features):
    engine, random = ready_engine(encode(generate(900, seed=1, **features)[0])), np.random.default_rng(0)
    host, found = engine.build(None, 0), []
    for seed in range(8):
        slots = np.sort(random.choice(host.slots, 3, replace=False))
        chain = engine.open(host.part(slots, host.yard), slots, 10 * engine.first_fines, seed)
        old = chain.current()
        chain.anneal(4, engine.cold)
        found += gains(engine, old, chain.best(), slots)
    child = patched(engine, host, compatible(found))
    assert sorted(child.genes) == sorted(host.genes)
    assert engine.score(child, child.slots).rank == child.rank < host.rank


def test_a_chain_whose_fine_is_too_low_goes_back_to_its_foothold(line):
    start = plan(line, [1, 2, 3], [4, 5, 6], [7, 8, 9])
    chain = line.open(start, start.slots, np.array([1e-9]), 0)
    chain.anneal(1, line.cold)
    assert chain.work.state["excess"][0] > 0
    assert chain.current().rank == start.rank
    chain.work.limits["heaviest"] = chain.work.limits["lightest"] = 1e-9
    chain.anneal(tuning.ROUTING.patience, line.cold)
    assert (chain.work.state["excess"][0], chain.work.state["cost"][0]) == start.rank
