import _thread
from dataclasses import replace
from decimal import Decimal
from functools import cache

import pytest

from hotroll.bound import counting, integer, lower_bound, prover
from hotroll.bound.resolution import resolution_of, round_up
from hotroll.io.rules import read_rules
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import Rules, SameWidth, Units, WarmUp
from tests.pools import brute_force, random_pool

AMPLE = 600


@cache
def solved_pools():
    pools = (random_pool(seed, 4 + seed % 2, strictness=0.2 + seed % 3 / 10) for seed in range(130))
    return [(pool, optimum) for pool in pools if (optimum := brute_force(pool)) is not None]


def pool_of(widths, rules, length=1000, **columns):
    sizes = Decimal(3), Decimal(1), Decimal(length)
    return Pool(tuple(Slab(str(i), Decimal(width), *sizes, **columns) for i, width in enumerate(widths)), rules)


def test_the_bound_never_exceeds_the_optimum_and_mostly_equals_it():
    bounds = [(lower_bound(pool, AMPLE), optimum) for pool, optimum in solved_pools()]
    assert len(bounds) >= 50
    assert all(bound.finished and bound.value <= optimum for bound, optimum in bounds)
    assert sum(bound.value == optimum for bound, optimum in bounds) >= 0.7 * len(bounds)


@pytest.mark.parametrize("max_kinds", [0, 2])
def test_the_shortcuts_for_large_pools_never_exceed_the_optimum(monkeypatch, max_kinds):
    monkeypatch.setattr(prover, "MAX_KINDS", max_kinds)
    monkeypatch.setattr(counting, "_REACH", 1)
    monkeypatch.setattr(counting, "_BLOCK", 1)
    bounds = [(lower_bound(pool, AMPLE).value, optimum) for pool, optimum in solved_pools()]
    assert all(value <= optimum for value, optimum in bounds)
    assert sum(0 < value == optimum for value, optimum in bounds) >= 5


def test_leaving_out_arcs_or_giving_an_incumbent_does_not_change_a_finished_bound(monkeypatch):
    cases = [generate(14, seed, units=2, optional=seed % 2 / 3) for seed in range(6)]
    expected = [lower_bound(pool, AMPLE).value for pool, _ in cases]
    assert [lower_bound(pool, AMPLE, plan).value for pool, plan in cases] == expected
    monkeypatch.setattr(integer, "_FIRST_ARCS", 1)
    monkeypatch.setattr(integer, "_FIRST_ARCS_PER_NODE", 0)
    assert [lower_bound(pool, AMPLE).value for pool, _ in cases] == expected


def test_an_incumbent_that_breaks_a_hard_rule_is_ignored():
    pool = pool_of([1000, 1100, 1200], Rules(Units(count=1)))
    assert lower_bound(pool, AMPLE, Plan.of([[0]])).value == 100


@pytest.mark.parametrize(
    ("pool", "optimum"),
    [
        pytest.param(pool_of([], Rules()), 0, id="no slabs"),
        pytest.param(pool_of([1000] * 5, Rules(Units(max_length_m=Decimal(2000)))), 1500, id="unit length"),
        pytest.param(pool_of([1000] * 3, Rules(), skip_penalty=Decimal("0.25")), Decimal("0.75"), id="all skipped"),
        pytest.param(
            pool_of(
                [1000] * 3 + [1500] * 3 + [1505], Rules(Units(count=2, min_slabs=4), soft={"unit_slabs": Decimal(9)})
            ),
            10,
            id="priced breach",
        ),
        pytest.param(
            pool_of([1000] * 4 + [1010], Rules(same_width=SameWidth(max_length_m=Decimal(2000)))), 1002, id="same width"
        ),
        pytest.param(pool_of([1000, 1010, 1020], Rules(Units(count=1), warm_up=WarmUp(min_slabs=2))), 4, id="warm-up"),
    ],
)
def test_the_bound_is_exact_on_pools_that_can_be_solved_by_hand(pool, optimum):
    assert lower_bound(pool, AMPLE).value == optimum


def test_a_pool_without_any_plan_gets_a_finite_bound():
    bound = lower_bound(pool_of([1000, 1100], Rules(Units(count=1, max_slabs=1))), AMPLE)
    assert bound.finished
    assert bound.value.is_finite()


def test_with_no_time_the_bound_holds_and_is_not_called_finished():
    pool, plan = generate(100)
    bound = lower_bound(pool, 0)
    assert not bound.finished
    assert 0 <= bound.value <= check(pool, plan).objective


def test_ctrl_c_returns_the_bound_so_far(monkeypatch):
    def interrupted(model, clock, report):
        report(5000)
        _thread.interrupt_main()
        while True:
            clock.check()

    monkeypatch.setattr(prover, "linear_root", interrupted)
    bound = lower_bound(generate(30)[0], AMPLE)
    assert (bound.value, bound.finished) == (5000, False)


def test_nothing_is_printed(capfd):
    assert lower_bound(generate(20, units=2)[0], AMPLE).value > 0
    assert capfd.readouterr() == ("", "")


def test_rounding_up_allows_for_float_error_and_for_the_finest_price():
    pool = pool_of([1000], Rules())
    assert resolution_of(pool) == 1
    assert resolution_of(replace(pool, rules=Rules(soft={"same_width": Decimal("2.25")}))) == Decimal("0.25")
    assert round_up(100.000001, Decimal(1)) == 100
    assert round_up(100.01, Decimal(1)) == 101
    assert round_up(100.01, Decimal("0.25")) == Decimal("100.25")


@pytest.mark.needs("rolling")
def test_the_real_unit_pool_is_solved_exactly(data):
    rules = read_rules(data / "rolling" / "unit" / "rules.toml")
    pool = Pool(read_slabs(data / "rolling" / "unit" / "slabs.csv", rules).slabs, rules)
    bound = lower_bound(pool, AMPLE)
    assert (bound.value, bound.finished) == (1135, True)
