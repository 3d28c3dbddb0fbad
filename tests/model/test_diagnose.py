from contextlib import suppress
from itertools import pairwise, permutations, product
from math import inf
from random import Random

import pytest

from hotroll.io.vrplib import routing_from_matrix
from hotroll.model.check import check
from hotroll.model.diagnose import diagnose
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from tests.model.pools import every_plan, pool_of, random_pool, slab

TWO = "units.count = 2\n"
NARROW_AND_WIDE = [slab(1000, 3, 5), slab(1000), slab(), slab()]

# slabs, rules, the rule whose price lifts the refusal, and words of the message
CASES = [
    ([slab(), slab(length=901)], "units.max_length_m = 900", "unit_length", r"max_length_m = 900: s1 \(901 m\)"),
    ([slab()] * 5, TWO + "units.max_length_m = 1000", "unit_length", "2,500 m.*only 2,000 m.*at least 3"),
    ([slab()] * 3, TWO + "units.max_length_m = 900", "unit_length", "above half.*s0, s1, s2"),
    ([slab()] * 3, TWO + "units.min_length_m = 800", "unit_length", "1,500 m.*takes 1,600 m.*at most 1"),
    ([slab()] * 3, "[units]\nmin_length_m = 1000\nmax_length_m = 1200", "unit_length", "2 units, the fewest"),
    ([slab()] * 5, TWO + "units.max_slabs = 2", "unit_slabs", "5 slabs.*only 4 slabs"),
    ([slab()] * 5, TWO + '[[unit_total]]\ncolumn = "weight_t"\nmax = 45', "unit_total", "100 weight_t.*only 90"),
    (
        NARROW_AND_WIDE,
        TWO + "[warm_up]\nmin_slabs = 1\nmax_hardness = 4",
        "warm_up_hardness",
        r"2 slabs.*only 1 \(s1\)",
    ),
    (NARROW_AND_WIDE, "[warm_up]\nmin_slabs = 3", "warm_up_slabs", "narrower than the widest"),
    (NARROW_AND_WIDE, "[warm_up]\nmin_slabs = 2\nmax_length_m = 900", "warm_up_length", "1,000 m.*allows 900 m"),
    (NARROW_AND_WIDE, "warm_up.min_slabs = 2\nunits.max_slabs = 2", "warm_up_slabs", "no room for a body"),
    ([slab()], "same_width.max_length_m = 400", "same_width", r"s0 \(500 m\)"),
    ([slab()] * 3, TWO + "same_width.max_length_m = 700", "same_width", "width 1,200 mm come to 1,500 m"),
    ([slab(), slab(earliest_unit=3)], TWO, "unit_window", "no unit lies in these slabs' windows: s1"),
    ([slab(latest_unit=1)] * 2, TWO, "unit_window", "includes unit 2"),
    ([slab(latest_unit=1)] * 2 + [slab()], "units.max_slabs = 1", "unit_window", "within unit 1.*room for 1: s0, s1"),
    ([slab(latest_unit=1)] * 3 + [slab()], TWO + "units.min_slabs = 2", "unit_window", "include unit 2 come to 1"),
    ([slab(latest_start_m=0)] * 3, TWO, "position_window", "latest_start_m up to 0.*s0, s1, s2"),
]


@pytest.mark.parametrize(("slabs", "rules", "rule", "words"), CASES)
def test_an_impossible_rule_is_explained_unless_it_is_priced(slabs, rules, rule, words):
    with pytest.raises(InputError, match=words):
        diagnose(pool_of(slabs, rules))
    diagnose(pool_of(slabs, f"{rules}\n[soft]\n{rule} = 1"))


def test_more_units_than_slabs_are_refused():
    with pytest.raises(InputError, match="2 units need as many slabs"):
        diagnose(pool_of([slab()], TWO))


def is_refused(instance):
    with suppress(InputError):
        diagnose(instance)
        return False
    return True


def test_no_refused_pool_has_a_feasible_plan():
    rng = Random(0)
    pools = [random_pool(rng, rng.randint(1, 4), plant=True, tightness=rng.choice([0.15, 0.4])) for _ in range(1500)]
    refused = list(filter(is_refused, pools))
    assert 300 < len(refused) < 1200
    for pool in refused:
        assert not any(check(pool, plan).feasible for plan in every_plan(pool)), pool


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"routes": 4}, "4 routes need as many customers"),
        ({"demands": [0, 1, 9, 1], "capacity": 5}, r"capacity of 5: 2 \(9\)"),
        ({"demands": [0, 4, 4, 4], "capacity": 5, "routes": 2}, "add up to 12.*only 10"),
        ({"demands": [0, 3, 3, 3], "capacity": 5, "routes": 2}, "more than half"),
        ({"forbidden": [(0, 3), (1, 3), (2, 3)]}, "from the depot to these customers: 3"),
        ({"forbidden": [(1, 0), (2, 0)], "routes": 2}, "too few for 2 routes"),
    ],
)
def test_an_impossible_routing_instance_is_explained(options, words):
    with pytest.raises(InputError, match=words):
        diagnose(routing_from_matrix([[1] * 4] * 4, **options))


def test_no_refused_routing_instance_has_a_feasible_plan():
    rng, refused = Random(0), 0
    plans = [
        Plan.of(order[a:b] for a, b in pairwise([0, *cuts, 3]))
        for order, cuts in product(permutations([1, 2, 3]), [(), (1,), (2,), (1, 2)])
    ]
    for _ in range(300):
        costs = [rng.choices([1, 1, inf], k=4) for _ in range(4)]
        loads = [0, *rng.choices([0, 2, 3], k=3)]
        routing = routing_from_matrix(costs, demands=loads, capacity=rng.randint(2, 6), routes=rng.choice([None, 1, 2]))
        if is_refused(routing):
            refused += 1
            assert not any(check(routing, plan).feasible for plan in plans)
    assert 50 < refused < 250
