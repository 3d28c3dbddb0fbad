from decimal import Decimal

import pytest

from hotroll.io.vrplib import routing_from_matrix
from hotroll.model.check import check, step_penalties, warm_up_count, with_stated_cost
from hotroll.model.plan import Plan, Score
from hotroll.model.rules import PRICEABLE_RULES
from tests.model.pools import CLOCK, pool_of, slab

BAN = '[[transition]]\ncolumn = "grade"\nfrom = "A"\nban = true\n'
TONNES = '[[unit_total]]\ncolumn = "weight_t"\n'
STEP, RUN = '[[step_limit]]\ncolumn = "width_mm"\n', '[[run]]\nwhere = { grade = "A" }\n'
RISING = [slab(1000), slab(1100), slab(1300)]

# rule, slabs of one unit, rules, then the breach's slabs, value, limit and key
CASES = [
    ("unit_length", [slab()], "units.min_length_m = 501", "s0", 500, 501, "units.min_length_m"),
    ("unit_length", [slab()] * 2, "units.max_length_m = 999", "s0 s1", 1000, 999, "units.max_length_m"),
    ("unit_slabs", [slab()], "units.min_slabs = 2", "s0", 1, 2, "units.min_slabs"),
    ("unit_slabs", [slab()] * 2, "units.max_slabs = 1", "s0 s1", 2, 1, "units.max_slabs"),
    ("unit_total", [slab()] * 2, TONNES + "max = 39", "s0 s1", 40, 39, "unit_total[1].max"),
    ("unit_total", [slab()], TONNES + "min = 21", "s0", 20, 21, "unit_total[1].min"),
    (
        "same_width",
        [slab(1300), slab(), slab()],
        "same_width.max_length_m = 999",
        "s1 s2",
        1000,
        999,
        "same_width.max_length_m",
    ),
    ("width_rise", [slab(), slab(1203)], "same_width.tolerance_mm = 2", "s0 s1", 3, 2, "same_width.tolerance_mm"),
    ("triple_change", [slab(), slab(1100, 4, 2)], "", "s0 s1", 3, 2, ""),
    ("width_drop", [slab(), slab(1100)], "body.max_width_drop_mm = 99", "s0 s1", 100, 99, "body.max_width_drop_mm"),
    (
        "thickness_jump",
        [slab(), slab(1200, 1)],
        "body.max_thickness_jump_mm = 1",
        "s0 s1",
        2,
        1,
        "body.max_thickness_jump_mm",
    ),
    (
        "hardness_jump",
        [slab(), slab(hardness=3)],
        "body.max_hardness_jump = 1",
        "s0 s1",
        2,
        1,
        "body.max_hardness_jump",
    ),
    (
        "temp_jump",
        [slab(coiling_temp_c=t) for t in (600, 580)],
        "body.max_temp_jump_c = 9",
        "s0 s1",
        20,
        9,
        "body.max_temp_jump_c",
    ),
    (
        "thickness_reversals",
        [slab(1200, t) for t in (3, 4, 4, 3)],
        "body.max_thickness_reversals = 0",
        "s2",
        1,
        0,
        "body.max_thickness_reversals",
    ),
    ("warm_up_slabs", RISING, "warm_up.min_slabs = 3", "s0 s1", 2, 3, "warm_up.min_slabs"),
    ("warm_up_slabs", RISING, "warm_up.max_slabs = 1", "s0 s1", 2, 1, "warm_up.max_slabs"),
    ("warm_up_length", RISING, "warm_up.max_length_m = 999", "s0 s1", 1000, 999, "warm_up.max_length_m"),
    ("warm_up_width", RISING, "warm_up.max_width_step_mm = 100", "s1 s2", 200, 100, "warm_up.max_width_step_mm"),
    ("warm_up_width", [slab(), *RISING], "[warm_up]", "s0 s1", 200, 0, "same_width.tolerance_mm"),
    (
        "warm_up_hardness",
        [slab(w, 3, 5) for w in (900, 990)],
        "warm_up.max_hardness = 4",
        "s0",
        5,
        4,
        "warm_up.max_hardness",
    ),
    (
        "warm_up_thickness",
        [slab(900, 5), slab()],
        "warm_up.max_thickness_jump_mm = 1",
        "s0 s1",
        2,
        1,
        "warm_up.max_thickness_jump_mm",
    ),
    ("unit_window", [slab(earliest_unit=2)], "", "s0", 1, 2, "earliest_unit"),
    ("position_window", [slab(), slab(latest_start_m=499)], "", "s1", 500, 499, "latest_start_m"),
    ("width_rise", RISING[:2], "body.max_width_rise_mm = 99", "s0 s1", 100, 99, "body.max_width_rise_mm"),
    ("step_limit", RISING, f"[warm_up]\n{STEP}max_rise = 100", "s1 s2", 200, 100, "step_limit[1].max_rise"),
    (
        "step_limit",
        [slab(), slab(1100, tonnes=99)],
        STEP + 'max_drop = "weight_t"',
        "s0 s1",
        100,
        99,
        "step_limit[1].max_drop",
    ),
    ("run", [slab(), slab(grade="B"), slab(), slab()], RUN + "max_slabs = 1", "s2 s3", 2, 1, "run[1].max_slabs"),
    (
        "run",
        [slab(), slab(), slab(grade="B")],
        '[[run]]\nsame = "grade"\nmin_slabs = 2',
        "s2",
        1,
        2,
        "run[1].min_slabs",
    ),
    ("zone", [slab()] * 2, "[[zone]]\nto_m = 499", "s1", 500, 499, "zone[1].to_m"),
    ("zone", [slab()] * 2, "[[zone]]\nfrom_position = 2", "s0", 1, 2, "zone[1].from_position"),
    ("zone", RISING[1:], '[warm_up]\n[[zone]]\nsection = "body"', "s0", None, None, "zone[1].section"),
    ("not_available", [slab(at={"available_at": 100})] * 2, CLOCK, "s0", Decimal("0.028"), 0, "available_at"),
    ("deadline", [slab(at={"due": 100})] * 2, CLOCK + '[[deadline]]\ncolumn = "due"', "s1", Decimal("0.028"), 0, "due"),
    ("banned_step", [slab(), slab(), slab(grade="B")], BAN + BAN, "s1 s2", None, None, "transition[1].ban"),
]


def one_unit(slabs, rules):
    return check(pool_of(slabs, rules), Plan.of([range(len(slabs))]))


def test_the_cases_cover_every_priceable_rule():
    assert {case[0] for case in CASES} == set(PRICEABLE_RULES) - {"plan_total"}  # which has no unit


@pytest.mark.parametrize(("rule", "slabs", "rules", "ids", "value", "limit", "key"), CASES, ids=[c[0] for c in CASES])
def test_a_breach_is_named_in_full_and_can_be_priced(rule, slabs, rules, ids, value, limit, key):
    hard = one_unit(slabs, rules)
    [breach] = hard.breaches
    assert (breach.rule, breach.unit, breach.slabs) == (rule, 1, tuple(ids.split()))
    assert (breach.value, breach.limit, breach.key) == (value, limit, key)
    assert breach.message.startswith("unit 1, slab")
    assert not hard.feasible
    priced = one_unit(slabs, f"{rules}\n[soft]\n{rule} = 7.5")
    assert priced.feasible
    assert priced.objective == hard.objective + Decimal("7.5")


def test_a_jump_on_the_edge_of_a_band_is_inside_it():
    pool = pool_of([slab(1200, 3.0, 1, coiling_temp_c=600), slab(1195, 3.3, 3, coiling_temp_c=611)])
    points = step_penalties(*pool.slabs, pool.rules)
    assert {kind: n for kind, n in points.items() if n} == {
        "width": 1,
        "thickness": 3,
        "hardness": 15,
        "coiling_temp": 3,
    }


def test_the_warm_up_ends_at_the_first_slab_as_wide_as_the_widest():
    slabs = [slab(1000), slab(1298), slab(1100), slab(1300)]
    for rules, count in (("", 0), ("[warm_up]", 3), ("same_width.tolerance_mm = 2\n[warm_up]", 1)):
        pool = pool_of(slabs, rules)
        assert warm_up_count(pool.slabs, pool.rules) == count


def test_a_step_pays_every_transition_that_it_matches():
    rules = {"transition": [{"column": "grade", "penalty": 1}, {"column": "grade", "to": "B", "penalty": 10}]}
    assert one_unit([slab(grade=grade) for grade in "AABBC"], rules).penalty == 12


def test_the_objective_adds_skipped_slabs_and_roll_changes():
    slabs = [slab(), slab(1190), slab(skip_penalty=30)]
    assert check(pool_of(slabs), Plan.of([[0, 1]])) == Score(2, 532, 1, ())
    assert check(pool_of(slabs, "units.count = 1"), Plan.of([[0, 1]])) == Score(2, 32, 1, ())


def test_repeated_unknown_and_omitted_slabs_are_one_breach():
    [breach] = check(pool_of([slab()] * 2), Plan({1: (0, 0, -1)}, ("x",))).breaches
    assert breach.message == "the plan repeats slab s0; names unknown slabs x, -1; omits slab s1"


def test_a_gap_in_the_unit_numbers_is_a_breach():
    assert check(pool_of([slab()] * 2), Plan({1: (0,), 3: (1,)})).counts == {"unit_count": 1}


def test_routes_are_scored_in_their_direction_with_exact_loads():
    costs = [[0, 0.1, 5], [5, 0, 0.2], [0.4, 5, 0]]
    routing = routing_from_matrix(costs, demands=[0, 0.1, 0.2], capacity=0.3, routes=1, forbidden=[(2, 1)])
    assert check(routing, Plan.of([[1, 2]])) == Score(Decimal("0.7"), Decimal("0.7"), 1, ())
    assert check(routing, Plan.of([[2, 1]])).counts == {"forbidden_step": 1}
    assert check(routing, Plan.of([[1], [2]])).counts == {"unit_count": 1}
    assert check(routing, Plan.of([[1, 2, 2]])).counts == {"each_slab_once": 1, "capacity": 1}


@pytest.mark.parametrize(
    ("stated", "real", "agrees"),
    [("524.61", "524.6111", True), ("524.6", "524.69", True), ("524.60", "524.62", False), ("783", "784", False)],
)
def test_a_stated_cost_may_be_off_only_by_its_printed_rounding(stated, real, agrees):
    assert with_stated_cost(Score(Decimal(real), Decimal(real), 1, ()), Decimal(stated)).feasible == agrees
