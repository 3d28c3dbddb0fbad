"""Random tiny pools that use every column and rule, and their optimum by brute force."""

import random
from decimal import Decimal
from functools import cache, partial
from itertools import accumulate, combinations, permutations, starmap

from hotroll.model.check import check, judge_unit
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import PRICEABLE_RULES, Body, Rules, SameWidth, Transition, Units, UnitTotal, WarmUp

NEVER = Decimal("Infinity")


def random_pool(seed, size, strictness=0.25):
    """A pool in which each optional column and limit is present with probability `strictness`."""
    draw = random.Random(seed)

    def maybe(*values, kind=Decimal, odds=strictness):
        return kind(str(draw.choice(values))) if draw.random() < odds else None

    def pick(*values):
        return Decimal(str(draw.choice(values)))

    count = maybe(*range(1, 3 + size // 8), kind=int, odds=0.6)
    share = size / (count or 2)
    windows, positions, optional, temps = (draw.random() < 0.35 for _ in range(4))
    slabs = []
    while len(slabs) < size:
        earliest = maybe(1, 2, kind=int, odds=0.3 * windows)
        order = {
            "width_mm": pick(1200, 1200, 1202, 1204, 1230, 1290, 1400.5),
            "thickness_mm": pick(3, 3.3, 3.3, 4, 5.5),
            "hardness": pick(1, 2, 2, 4),
            "finishing_temp_c": pick(850, 860, 885) if temps else None,
            "earliest_unit": earliest,
            "latest_unit": maybe(earliest or 1, 2, 3, kind=int, odds=0.3 * windows),
            "latest_start_m": maybe(0, 600, 1500, odds=0.3 * positions),
            "skip_penalty": maybe(0, 7.5, 40, 600, odds=0.6 * optional),
            "extra": {"grade": draw.choice("AABC")},
        }
        for _ in range(min(draw.choice([1, 1, 2, 3]), size - len(slabs))):
            length, weight = pick(400, 500, 500, 650.25, 900), pick(20, 24.5, 30)
            slabs.append(Slab(f"S{len(slabs)}", length_m=length, amounts={"weight_t": weight}, **order))

    warm_up = WarmUp(
        maybe(1, 2, kind=int), maybe(2, 3, kind=int), maybe(900, 1500), maybe(2), maybe(30, 150), maybe(0.3, 1)
    )
    a, b = frozenset("A"), frozenset("BC")
    transitions = [
        Transition("grade", a, b, pick(3, 12.5)),
        Transition("grade", frozenset("C"), a, ban=True),
        Transition("grade", None, None, pick(1, 4)),
        Transition("grade", b, None, pick(2, 20)),
        Transition("grade", b, b, pick(0.5, 6), ban=draw.random() < 0.2),
    ]
    rules = Rules(
        units=Units(
            count,
            pick(0, 15, 500),
            maybe(int(250 * share), int(400 * share)),
            maybe(int(700 * share), int(900 * share)),
            maybe(2, kind=int),
            maybe(int(share) + 2, kind=int),
        ),
        same_width=SameWidth(pick(0, 2, 2), maybe(1000, 1800)),
        body=Body(maybe(60, 150), maybe(0.7, 1.5), maybe(1, 2), maybe(10, 25), maybe(0, 1, kind=int)),
        warm_up=warm_up if draw.random() < 0.6 else None,
        transition=tuple(transition for transition in transitions if draw.random() < strictness),
        unit_total=(UnitTotal("weight_t", maybe(40), maybe(int(30 * share), odds=0.7)),) * (draw.random() < strictness),
        soft={rule: pick(0, 2.5, 50, 1000) for rule in PRICEABLE_RULES if draw.random() < 0.3},
    )
    return Pool(tuple(slabs), rules)


def _plans(pool):
    must = [i for i, slab in enumerate(pool.slabs) if slab.skip_penalty is None]
    may = [i for i in range(pool.size) if i not in must]
    count = pool.rules.units.count
    for extra in (chosen for n in range(len(may) + 1) for chosen in combinations(may, n)):
        rolled = [*must, *extra]
        if not rolled:
            yield Plan({})
        for units in [count] if count else range(1, len(rolled) + 1):
            for cuts in combinations(range(1, len(rolled)), units - 1):
                for order in permutations(rolled):
                    yield Plan.of(order[i:j] for i, j in zip((0, *cuts), (*cuts, len(rolled)), strict=True))


@cache
def brute_force(pool):
    """The least objective of a plan that keeps the hard rules, or None if there is none.

    No cost is negative, so a plan is passed over if its units, each judged alone, break a rule or cost too much.
    """
    judge, best = cache(partial(judge_unit, pool)), NEVER

    @cache
    def alone(number, unit):
        penalty, breaches = judge(number, unit)
        return NEVER if any(each.hard for each in breaches) else penalty + sum(each.cost for each in breaches)

    def may_win(plan):
        costs = accumulate(starmap(alone, plan.units.items()))
        return all(cost < best for cost in costs)

    for plan in filter(may_win, _plans(pool)):
        if (score := check(pool, plan, lambda _, *unit: judge(*unit))).feasible:
            best = min(best, score.objective)
    return None if best == NEVER else best
