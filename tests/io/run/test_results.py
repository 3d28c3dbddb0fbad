import json
from dataclasses import replace
from decimal import Decimal

import pytest

from hotroll.io.run.results import build_run, fingerprint
from hotroll.model.outcome import Bound
from hotroll.model.plan import Plan
from hotroll.model.rules import PRICEABLE_RULES, Units

KEEPS, BREAKS = Plan.of([[0, 1, 2]]), Plan.of([[0, 1, 2, 3]])


def test_each_row_holds_the_step_that_leads_to_its_slab(small_pool):
    plan = build_run(small_pool, BREAKS).tables["plan"].to_pydict()
    assert list(plan)[:4] == ["unit", "position", "slab_id", "section"]
    assert plan["section"] == ["warm_up", "body", "body", "body"]
    assert plan["start_m"] == [0, 500.5, 1001, 1501.5]
    assert plan["penalty_width"] == [0, 50, 50, 2]
    assert plan["penalty"] == [0, 53, 55, 2]
    assert plan["breaches"] == ["", "", "", "width_rise"]


def test_a_breach_names_the_keys_that_relax_and_price_it(small_pool):
    (breach,) = build_run(small_pool, BREAKS).summary["breach_details"]
    assert (breach["unit"], breach["slabs"], breach["value"], breach["limit"]) == (1, ["c", "d"], 10, 0)
    assert (breach["relax"], breach["price"]) == (None, "soft.width_rise")  # the tolerance is no limit on rises
    short = replace(small_pool, rules=replace(small_pool.rules, units=Units(max_slabs=3)))
    breach = build_run(short, BREAKS).summary["breach_details"][0]
    assert (breach["relax"], breach["price"]) == ("units.max_slabs", "soft.unit_slabs")


def test_facts_cannot_make_a_broken_plan_feasible(small_pool):
    summary = build_run(small_pool, BREAKS, facts={"feasible": True, "penalty": 0, "seed": 3}).summary
    assert (summary["feasible"], summary["penalty"], summary["seed"]) == (False, 110, 3)


def test_skipped_slabs_are_listed_and_priced(small_pool):
    run = build_run(small_pool, KEEPS)
    assert run.tables["yard"]["slab_id"].to_pylist() == ["d"]
    assert run.summary["skipped"] == {"count": 1, "penalty": 30, "slabs": ["d"]}


def test_the_parts_add_up_to_the_checkers_figures(solved):
    rules = replace(solved.instance.rules, units=Units(), soft=dict.fromkeys(PRICEABLE_RULES, Decimal("7.5")))
    run = build_run(replace(solved.instance, rules=rules), solved.baseline)
    parts = run.summary["objective_parts"]
    assert all(parts.values())
    assert sum(parts.values()) == run.score.objective
    assert sum(run.summary["penalty_by_kind"].values()) == run.score.penalty
    for table in ("plan", "units"):
        assert sum(run.tables[table]["penalty"].to_pylist()) == run.score.penalty


@pytest.mark.parametrize(
    ("plan", "value", "gap", "optimal"),
    [(KEEPS, 69, 50, False), (KEEPS, 138, 0, True), (BREAKS, 110, None, False), (KEEPS, 139, None, False)],
)
def test_only_a_feasible_plan_at_or_above_the_bound_has_a_gap(small_pool, plan, value, gap, optimal):
    bound = build_run(small_pool, plan, bound=Bound(Decimal(value), 1.0, "test", True)).summary["bound"]
    assert (bound["gap_percent"], bound["optimal"]) == (gap, optimal)


def test_the_baseline_is_scored_and_comes_with_its_caveat(small_pool):
    baseline = build_run(small_pool, KEEPS, baseline=BREAKS).summary["baseline"]
    assert (baseline["penalty"], baseline["breaches"]) == (110, {"width_rise": 1})
    assert "overstates" in baseline["note"]


def test_carried_columns_never_displace_ours(small_pool):
    extra = {"Unit": "u", "input_unit": "i", "penalty": "p", "grade": "g"}
    pool = replace(small_pool, slabs=tuple(replace(slab, extra=extra) for slab in small_pool.slabs))
    row = build_run(pool, KEEPS).tables["plan"].to_pylist()[0]
    assert (row["unit"], row["penalty"]) == (1, 0)
    assert [row[name] for name in ("input_Unit", "input_input_unit", "input_penalty", "grade")] == list("uipg")


def test_the_hashes_follow_content_and_tell_input_from_rules(small_pool):
    def changed(**changes):
        before, after = fingerprint(small_pool), fingerprint(replace(small_pool, **changes))
        return {part for part in before if before[part] != after[part]}

    first, *rest = small_pool.slabs
    assert changed(name="other", slabs=(replace(first, width_mm=Decimal("1200.0")), *rest)) == set()
    assert changed(slabs=(replace(first, width_mm=Decimal("1200.001")), *rest)) == {"input"}
    assert changed(rules=replace(small_pool.rules, units=Units(count=2))) == {"rules"}


def test_route_distances_include_the_way_home_and_stay_finite(routed):
    assert routed.tables["units"]["penalty"].to_pylist() == [20 if routed.instance.matrix is None else 15, 10]
    assert json.loads(json.dumps(routed.summary, allow_nan=False))["breaches"]["capacity"] == 1
