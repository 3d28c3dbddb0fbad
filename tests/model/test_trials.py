from random import Random

from hotroll.model.check import check
from hotroll.model.diagnose import obstacles
from hotroll.model.diagnose.changes import changed, keys_in_force, lifted, remedy_for
from hotroll.model.diagnose.excerpt import Excerpt, excerpt_of
from hotroll.model.diagnose.trials import Trials
from hotroll.model.plan import Plan
from hotroll.model.rules import RULES
from tests.model.pools import every_plan, pool_of, random_pool, slab
from tests.plant_pools import random_problem


class Exhaustive:
    """Stands in for the search, and returns a plan with the fewest hard breaches."""

    def spent(self):
        return 0

    def search(self, pool, start, keep, to_the_end):
        return min(every_plan(pool), key=lambda plan: sum(b.hard for b in check(pool, plan).breaches), default=start)


def random_plan(rng, size):
    units = [[] for _ in range(rng.randint(1, size))]
    for index in rng.sample(range(size), size):
        rng.choice(units).append(index)
    return Plan.of(units)


def test_every_rule_has_a_remedy_and_is_lifted_with_the_keys_in_force():
    rng, broken = Random(0), set()
    for seed in range(320):
        size = rng.randint(2, 7)
        pool = random_pool(rng, size, plant=True) if seed < 250 else random_problem(seed, size, chance=0.7, hard=0.9)
        plan = random_plan(rng, pool.size)
        broken |= {breach.rule for breach in check(pool, plan).breaches if breach.hard}
        assert check(changed(pool, remedy_for(pool, plan).changes), plan).feasible
        assert check(changed(pool, lifted(list(keys_in_force(pool)))), plan).feasible
    assert broken == set(RULES) - {"each_slab_once"}


def test_a_plan_that_omits_a_slab_has_no_remedy():
    assert remedy_for(pool_of([slab(), slab()]), Plan.of([[0]])) is None


def test_a_step_under_two_bans_needs_both_lifted():
    ban = '[[transition]]\ncolumn = "grade"\nban = true\n'
    remedy = remedy_for(pool_of([slab(), slab(grade="B")], 2 * ban), Plan.of([[0, 1]]))
    assert remedy.changes == {"transition[1].ban": False, "transition[2].ban": False}


def test_with_a_perfect_search_no_plan_needs_fewer_changes_or_a_smaller_one():
    rng, counts = Random(1), set()
    for _ in range(40):
        pool = random_pool(rng, 3, plant=True, tightness=0.3)
        possible = [remedy_for(pool, plan) for plan in every_plan(pool)]
        fewest = min(len(remedy.changes) for remedy in possible)
        found = Trials(pool, random_plan(rng, 3), 0, Exhaustive()).remedies()
        counts.add(fewest)
        if fewest <= 2:
            assert len(found[0].changes) <= fewest
        for remedy in found:
            if len(remedy.changes) == 1 and ".m" in next(iter(remedy.changes)):
                assert remedy.sizes == min(r.sizes for r in possible if r.changes.keys() == remedy.changes.keys())
    assert counts >= {0, 1, 2}


def test_an_excerpt_breaks_the_same_rules_as_the_plan_that_it_is_put_back_into():
    rng, smaller = Random(2), 0
    for _ in range(100):
        slabs = [
            slab(earliest_unit=max(1, n - rng.randint(0, 3)), latest_unit=n + rng.randint(0, 3)) for n in range(1, 11)
        ]
        pool, plan = pool_of(slabs, "units.count = 10"), Plan.of([index] for index in range(10))
        part = Excerpt(pool, plan, rng.sample(range(1, 11), 3), keep=0, spare=2)
        assert part.put_back(part.plan) == plan
        shuffled = Plan.of(rng.sample(list(part.plan.units.values()), len(part.plan.units)))
        assert check(part.pool, shuffled).counts == check(pool, part.put_back(shuffled)).counts
        smaller += part.pool.size < pool.size
    assert smaller == 100


def test_an_excerpt_grows_until_it_has_the_slabs_to_fill_its_units():
    pool = pool_of([slab()] * 8030, "[units]\ncount = 110\nmin_slabs = 50")
    plan = Plan.of([*([index] for index in range(30)), *(range(first, first + 100) for first in range(30, 8030, 100))])
    part = excerpt_of(pool, plan, range(1, 31), keep=0)
    assert obstacles(part.pool) == []
    assert part.pool.size < pool.size
