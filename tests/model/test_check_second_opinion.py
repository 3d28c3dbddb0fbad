"""The checker against verify_plan.py, an independent program that lies beside the public data."""

import csv
import runpy
from random import Random

import pytest

from hotroll.io.examples import generated_files
from hotroll.io.rules import read_rules
from hotroll.io.tables.plan import read_plan
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.check import check
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import PRICEABLE_RULES, UNPRICEABLE_RULES
from tests.model.pools import ENTRY_ONLY, PLANT_RULES, random_pool
from tests.plant_pools import random_plan, random_problem, write_problem


@pytest.fixture(scope="module")
def verify(data):
    program = data.parent / "verify_plan.py"
    if not program.exists():
        pytest.skip("there is no verify_plan.py beside HOTROLL_DATA")
    return runpy.run_path(str(program))["verify"]


def verdict(score):
    figures = {"penalty": float(score.penalty), "objective": float(score.objective), "units": score.units}
    return {"feasible": score.feasible, **figures, "breaches": score.counts}


@pytest.mark.parametrize(
    ("name", "slabs", "rules", "objective"),
    [
        ("unit", "slabs.csv", "rules.toml", 1193),
        ("shift", "slabs.csv", "rules.toml", 5282),
        ("day", "slabs.csv", "rules.toml", 10822),
        ("day", "slabs.csv", "rules_basic.toml", 10822),
        ("week", "slabs.csv", "rules.toml", 86354),
        pytest.param(
            "day", "slabs_clock.csv", "rules_clock.toml", 23822, marks=pytest.mark.needs("rolling/day/slabs_clock.csv")
        ),
        pytest.param(
            "week",
            "slabs_clock.csv",
            "rules_clock.toml",
            359354,
            marks=pytest.mark.needs("rolling/week/slabs_clock.csv"),
        ),
        pytest.param(
            "day", "slabs_plant.csv", "rules_plant.toml", 10822, marks=pytest.mark.needs("rolling/day/slabs_plant.csv")
        ),
        ("week", "slabs_windows.csv", "rules_soft.toml", 359354),
    ],
)
@pytest.mark.needs("rolling")
def test_both_agree_on_the_mills_plans(data, verify, name, slabs, rules, objective):
    paths = [data / "rolling" / name / file for file in (slabs, rules, "mill_plan.csv")]
    limits = read_rules(paths[1])
    pool = Pool(read_slabs(paths[0], limits).slabs, limits)
    score = check(pool, read_plan(paths[2], pool))
    assert verdict(score) == verify(*paths)
    assert score.objective == objective


def test_both_agree_on_random_plans_under_random_rules(verify, tmp_path):
    rng, seen = Random(0), set()
    for _ in range(500):
        pool = random_pool(rng, rng.randint(1, 12), tightness=rng.choice([0.1, 0.6]))
        order = rng.sample(range(pool.size), pool.size)[rng.choice([0, 0, 1]) :] + [0] * (rng.random() < 0.1)
        numbers = rng.choice([[1], [1, 2], [1, 2, 3], [2, 4]])
        units = {number: tuple(order[i :: len(numbers)]) for i, number in enumerate(numbers) if order[i:]}
        plan = Plan(units, ("stranger",) * (rng.random() < 0.1))
        for name, text in generated_files(pool, plan).items():
            (tmp_path / name).write_text(text)
        with (tmp_path / "known_plan.csv").open("a", newline="") as file:
            csv.writer(file).writerows([1, 99, name] for name in plan.unknown)
        score = check(pool, plan)
        assert verdict(score) == verify(*(tmp_path / name for name in ("slabs.csv", "rules.toml", "known_plan.csv")))
        seen |= score.counts.keys()
    assert seen == {*PRICEABLE_RULES, *UNPRICEABLE_RULES} - set(PLANT_RULES)


@pytest.mark.parametrize(("name", "objective"), [("day", 1562), ("week", 8240)])
@pytest.mark.needs("rolling/day/known_plan.csv", "rolling/week/known_plan.csv")
def test_the_known_plans_keep_the_plants_rules(data, verify, name, objective):
    paths = [data / "rolling" / name / file for file in ("slabs_plant.csv", "rules_plant.toml", "known_plan.csv")]
    limits = read_rules(paths[1])
    pool = Pool(read_slabs(paths[0], limits).slabs, limits)
    score = check(pool, read_plan(paths[2], pool))
    assert verdict(score) == verify(*paths)
    assert (score.objective, score.breaches) == (objective, ())


def test_both_agree_under_random_rules_of_every_shape(verify, tmp_path):
    rng, seen = Random(0), set()
    for seed in range(150):
        pool = random_problem(seed, rng.randint(1, 12), chance=0.7)
        plan = random_plan(pool, rng)
        score = check(pool, plan)
        assert verdict(score) == verify(*write_problem(tmp_path, pool, plan)), seed
        seen |= {(breach.rule, breach.hard) for breach in score.breaches}
    assert seen >= {(rule, hard) for rule in (*ENTRY_ONLY, "unit_total") for hard in (True, False)}
