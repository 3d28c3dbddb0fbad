import numpy as np
import pytest

from hotroll.islands.encode import encode
from hotroll.islands.graft import graft, matching_groups, overlaps
from hotroll.islands.loading import ready_engine
from hotroll.islands.parts import divide, with_spare_units
from hotroll.islands.rolling import encode as pool_encoding
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.plan import Plan
from tests.islands.support import searched
from tests.pools import brute_force, random_pool


def slots_of(antibody):
    return np.arange(len(antibody.sizes), dtype=np.int32)


def assert_checker_agrees(pool, encoded, antibody):
    assert sorted(antibody.genes) == list(range(pool.size))
    # Free units with windows are numbered by their slots, gaps and all.
    units = {slot + 1: tuple(unit.tolist()) for slot, unit in enumerate(antibody.units()) if len(unit)}
    windows = any(slab.earliest_unit or slab.latest_unit for slab in pool.slabs)
    score = check(pool, Plan(units) if windows or pool.rules.units.count else encoded.plan(antibody))
    assert (antibody.excess == 0) == score.feasible
    if "unit_count" not in score.counts:
        assert antibody.cost == score.objective * 1000


@pytest.mark.parametrize("dense", [True, False])
def test_kernels_and_checker_agree_after_random_moves_under_random_rules(dense, monkeypatch):
    monkeypatch.setattr(pool_encoding, "DENSE_KINDS", 2048 * dense)
    verdicts = set()
    for seed in range(150):
        pool = random_pool(seed, size=3 + seed % 38, strictness=0.15 + 0.1 * (seed % 4))
        encoded = encode(pool)
        engine = ready_engine(encoded)
        antibody = engine.build(None, seed)
        if encoded.count is None:
            antibody = with_spare_units(antibody, engine.divisible)
        chain = engine.open(antibody, slots_of(antibody), engine.first_fines, seed)
        for temperature in (1e7, engine.hot, engine.cold):
            chain.anneal(1, temperature)
            for reached in (chain.current(), chain.best()):
                assert_checker_agrees(pool, encoded, reached)
                verdicts.add(reached.excess == 0)
    assert verdicts == {True, False}


def test_tiny_pools_reach_the_optimum_found_by_brute_force():
    solvable = 0
    for seed in range(60):
        pool = random_pool(seed, size=4 + seed % 2 + (seed % 20 == 1))
        score, optimum = check(pool, searched(pool, seed=seed).plan()), brute_force(pool)
        assert (score.objective if score.feasible else None) == optimum, seed
        solvable += optimum is not None
    assert solvable >= 30


def test_parts_of_a_plan_cost_what_the_whole_does():
    pool, _ = generate(1500, seed=1, windows=True, optional=0.2)
    engine = ready_engine(encode(pool))
    whole = engine.build(None, 0)
    parts = [engine.score(part, slots) for slots, part in divide(engine, whole, 3, np.random.default_rng(0))]
    assert len(parts) == 3
    assert sorted(np.concatenate([part.genes for part in parts])) == list(range(pool.size))
    assert (sum(part.cost for part in parts), sum(part.excess for part in parts)) == (whole.cost, whole.excess)


def test_a_graft_keeps_every_slab_once_and_copies_the_donors_kinds():
    engine = ready_engine(encode(generate(600, seed=2, optional=0.1)[0]))
    host, donor, random = (
        engine.build(None, 1, varied=True),
        engine.build(None, 2, varied=True),
        np.random.default_rng(0),
    )
    ours, theirs = matching_groups(overlaps(host, donor, engine.labels), 0, 3, random)
    child, changed = graft(host, ours, donor.part(theirs), engine.labels)
    assert sorted(child.genes) == sorted(host.genes)
    assert engine.labels[child.part(ours).genes].tolist() == engine.labels[donor.part(theirs).genes].tolist()
    rest = np.setdiff1d(slots_of(host), changed)
    assert child.part(rest).genes.tolist() == host.part(rest).genes.tolist()


@pytest.mark.parametrize("features", [{}, {"windows": True}, {"optional": 0.3}, {"plant_rules": True}])
def test_generated_pools_get_a_plan_that_keeps_the_rules_and_beats_the_known_one(features):
    pool, known = generate(200, seed=3, **features)
    score = check(pool, searched(pool, count=10, interval=3).plan())
    assert score.feasible
    assert score.objective < check(pool, known).objective


def test_kept_units_stay_and_count_in_the_objective():
    pool, known = generate(300, seed=5, windows=True, optional=0.2)
    coordinator = searched(pool, start=known, keep_units=2)
    plan = coordinator.plan()
    assert [plan.units[1], plan.units[2]] == [known.units[1], known.units[2]]
    assert coordinator.standings()[0].objective == pytest.approx(float(check(pool, plan).objective))
    assert check(pool, plan).objective < check(pool, known).objective


@pytest.mark.parametrize("algorithm", ["islands", "hdaic"])
def test_keeping_every_unit_returns_the_start(algorithm):
    pool, known = generate(100, seed=5)
    assert searched(pool, start=known, keep_units=len(known.units), algorithm=algorithm).plan() == known
