"""The kernels under a plant's own rules, the clock and a replan's holds."""

from decimal import Decimal
from random import Random

import numpy as np
import pytest

from hotroll.islands.antibody import joined
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.parts import divide, with_spare_units
from hotroll.islands.rolling import encode as pool_encoding
from hotroll.model.check import check
from hotroll.model.holds import Holds
from hotroll.model.plan import Plan
from tests.islands.support import searched
from tests.model.pools import pool_of, slab
from tests.plant_pools import random_plan, random_problem
from tests.pools import brute_force


def assert_checker_agrees(pool, encoded, antibody):
    assert sorted(antibody.genes) == list(range(pool.size))
    by_slot = Plan({slot + 1: tuple(unit.tolist()) for slot, unit in enumerate(antibody.units()) if len(unit)})
    numbered = encoded.count or encoded.arrays.tables.limits["numbered"][0]
    score = check(pool, by_slot if numbered else encoded.plan(antibody))
    assert (antibody.excess == 0) == score.feasible
    if "unit_count" not in score.counts:
        assert antibody.cost == score.objective * 1000
    return score


def opened(pool, seed):
    encoded = encode(pool)
    engine = ready_engine(encoded)
    antibody = engine.build(None, seed)
    if encoded.count is None:
        antibody = with_spare_units(antibody, engine.divisible, engine.timed)
    return encoded, engine, antibody


@pytest.mark.parametrize("dense", [True, False])
def test_kernels_and_checker_agree_after_random_moves_under_rules_of_every_shape(dense, monkeypatch):
    monkeypatch.setattr(pool_encoding, "DENSE_KINDS", 2048 * dense)
    seen = set()
    for seed in range(dense, 240, 2):
        pool = random_problem(seed, slabs=3 + seed % 37, hard=0.1 * (seed % 5))
        encoded, engine, antibody = opened(pool, seed)
        assert_checker_agrees(pool, encoded, antibody)
        chain = engine.open(antibody, antibody.slots, engine.first_fines, seed)
        for temperature in (1e7, engine.hot, engine.cold):
            chain.anneal(1, temperature)
            for reached in (chain.current(), chain.best()):
                seen |= {(each.rule, each.hard) for each in assert_checker_agrees(pool, encoded, reached).breaches}
    shapes = ("step_limit", "run", "zone", "unit_total", "plan_total", "not_available", "deadline")
    assert seen >= {(rule, hard) for rule in shapes for hard in (True, False)}


def test_a_chain_on_some_units_prices_what_it_does_to_the_whole_plan():
    tried = 0
    for seed in range(60):
        pool = random_problem(seed, slabs=40, shapes=("plan_total", "clock"), chance=0.8, hard=0.1)
        encoded, engine, whole = opened(pool, seed)
        (slots, part), *rest = divide(engine, whole, 2, np.random.default_rng(seed))
        if rest and engine.coupled and engine.divisible:
            chain = engine.within(whole).open(part, slots, engine.first_fines, seed)
            before = chain.current()
            chain.anneal(2, engine.hot)
            after = engine.score(joined([(slots, chain.best()), *rest]), whole.slots)
            assert_checker_agrees(pool, encoded, after)
            assert np.subtract(after.rank, whole.rank).tolist() == np.subtract(chain.best().rank, before.rank).tolist()
            tried += after.rank < whole.rank
    assert tried >= 15


def test_tiny_pools_reach_the_optimum_found_by_brute_force():
    solvable = 0
    for seed in range(60):
        pool = random_problem(seed, slabs=4 + (seed % 20 == 10))
        score, optimum = check(pool, searched(pool, seed=seed).plan()), brute_force(pool)
        assert (score.objective if score.feasible else None) == optimum, seed
        solvable += optimum is not None
    assert solvable >= 30


@pytest.mark.parametrize(
    ("rules", "units"),
    [("plan_total = [{ min = 1, from_unit = 12 }]", 12), ("unit_total = [{ max = 0, penalty = 1 }]", 1)],
)
def test_a_first_plan_opens_the_units_that_hard_totals_need_and_none_for_priced_ones(rules, units):
    pool = pool_of([slab(1500 - i) for i in range(40)], rules)
    encoded, _, antibody = opened(pool, 0)
    assert (len(encoded.plan(antibody).units), antibody.excess) == (units, 0)


@pytest.mark.parametrize(("algorithm", "seeds"), [("islands", 40), ("hdaic", 8)])
def test_random_holds_are_kept_and_the_move_penalty_stays_out_of_the_objective(algorithm, seeds):
    gained = 0
    for seed in range(seeds):
        pool, rng = (
            random_problem(seed, slabs=24 - seed % 2 * 16, hard=0.05 + seed % 2, basic=seed % 2 / 2),
            Random(seed),
        )
        start = random_plan(pool, rng)
        holds = Holds(
            keep_slabs=rng.randint(0, min(4, len(start.units[1]))),
            locked=frozenset(rng.sample(range(pool.size), rng.choice([0, 4]))),
            locked_units=frozenset(rng.sample(sorted(start.units), rng.choice([0, 1]) * (len(start.units) > 1))),
            move_penalty=Decimal(rng.choice([0, 3])),
        )
        coordinator = searched(pool, count=2, start=start, holds=holds, seed=seed, algorithm=algorithm)
        plan, standing = coordinator.plan(), coordinator.standings()[0]
        score, before = check(pool, plan), check(pool, start)
        assert not list(holds.broken(start, plan)), seed
        assert standing.feasible == score.feasible, seed
        if score.feasible:
            assert standing.objective == pytest.approx(float(score.objective)), seed
            assert not before.feasible or score.objective + holds.move_cost(start, plan) <= before.objective
            gained += not before.feasible or score.objective < before.objective
    assert gained >= seeds // 5
