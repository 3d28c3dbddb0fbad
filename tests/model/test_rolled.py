import random
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from hotroll.model.check import check
from hotroll.model.clock import AVAILABLE, DURATION, Clock, Stoppage
from hotroll.model.entries import Deadline, PlanTotal
from hotroll.model.plan import Plan
from hotroll.model.rolled import from_unit_1, judge_kept, with_count, with_rolled
from tests.model.pools import random_pool

START = datetime(2024, 1, 1)
UNITS = [(0, 1), (2, 3), (4, 5), (6, 7)]


def timed_pool(rng):
    def moment():
        return START + timedelta(seconds=rng.randrange(0, 900, 30))

    def total():
        first, last = sorted(rng.choices(range(1, 5), k=2))
        limit = {rng.choice(["min", "max"]): Decimal(rng.randrange(0, 160, 20))}
        ends = {"from_unit": rng.choice([None, first]), "to_unit": rng.choice([None, last])}
        return PlanTotal("weight_t", rate=rng.choice([None, Decimal(3)]), **limit, **ends)

    pool = random_pool(rng, 8, tightness=0.2)
    slabs = [
        replace(
            slab,
            amounts=slab.amounts | {DURATION: Decimal(rng.choice(["30", "60", "59.5"]))},
            times={"due_at": moment()} | ({AVAILABLE: moment()} if rng.random() < 0.1 else {}),
        )
        for slab in pool.slabs
    ]
    stops = tuple(Stoppage(begin, begin + timedelta(seconds=60)) for begin in (moment(), moment()))
    timed = {"clock": Clock(START, Decimal(1), stops=stops), "deadline": (Deadline("due_at", rate=Decimal(3600)),)}
    rules = replace(pool.rules, plan_total=(total(), total()), **timed)
    return with_count(replace(pool, slabs=tuple(slabs), rules=rules), rng.choice([None, 4]))


@pytest.mark.parametrize("gone", [1, 2, 3])
def test_a_plan_scores_as_its_rolled_units_and_the_rest_do_together(gone):
    for seed in range(60):
        pool = timed_pool(random.Random(seed))
        whole = check(pool, Plan.of(UNITS))
        rolled = [[pool.slabs[member] for member in unit] for unit in UNITS[:gone]]
        rest = with_rolled(replace(pool, slabs=pool.slabs[2 * gone :]), rolled, [])
        objective, feasible = judge_kept(pool, UNITS[:gone])
        for later in (rest, from_unit_1(rest)):
            score = check(later, Plan.of(UNITS[:-gone], later.first_unit))
            assert (objective + score.objective, feasible and score.feasible) == (whole.objective, whole.feasible), seed
            rules = sorted(breach.rule for breach in whole.breaches if (breach.unit or 0) > gone)
            assert sorted(breach.rule for breach in score.breaches if breach.unit) == rules, seed
