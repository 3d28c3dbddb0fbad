"""Small hand-made and random pools for the model's tests."""

import tomllib
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import combinations, pairwise, permutations

from hotroll.io.rules import rules_from_dict
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import PRICEABLE_RULES, Penalty

START = datetime(2022, 1, 2, 6)
CLOCK = "[clock]\nstart = 2022-01-02 06:00:00\nslab_seconds = 100\nroll_change_min = 10\n"
ENTRY_ONLY = ("step_limit", "run", "zone", "plan_total", "not_available", "deadline")  # see tests/plant_pools.py
PLANT_RULES = ("banned_step", "unit_slabs", "unit_total", *ENTRY_ONLY)


def slab(width=1200, thickness=3, hardness=1, length=500, *, grade="A", tonnes=20, at=None, **optional):
    """The fields of a slab, without its id. `at` has its times, in seconds from `START`."""
    numbers = {"width_mm": width, "thickness_mm": thickness, "hardness": hardness, "length_m": length, **optional}
    fields = {key: n if n is None or key.endswith("_unit") else Decimal(str(n)) for key, n in numbers.items()}
    times = {name: START + timedelta(seconds=seconds) for name, seconds in (at or {}).items()}
    return {**fields, "extra": {"grade": grade}, "amounts": {"weight_t": Decimal(str(tonnes))}, "times": times}


def pool_of(slabs, rules=""):
    """Slabs are named s0, s1 and so on; `rules` is TOML or its parsed form."""
    data = tomllib.loads(rules) if isinstance(rules, str) else rules
    return Pool(tuple(Slab(f"s{i}", **fields) for i, fields in enumerate(slabs)), rules_from_dict(data, "rules"))


def random_pool(rng, size, *, plant=False, tightness=0.5):
    """Each limit is set with probability `tightness`, to values on which slabs often land exactly."""

    def some(chance=tightness, **options):
        return {key: rng.choice(values) for key, values in options.items() if rng.random() < chance}

    temps = [name for name in ("discharge_temp_c", "finishing_temp_c", "coiling_temp_c") if rng.random() < 0.4]
    widths = rng.sample([1000, 1002, 1004, 1100, 1102, 1300], rng.randint(1, 6))
    slabs = [
        slab(
            rng.choice(widths),
            rng.choice([3, 3, 3.3, 3.6]),
            rng.choice([1, 1, 2, 4]),
            rng.choice([100.1, 200.2, 300.3]),
            grade=rng.choice("ABC"),
            tonnes=rng.choice([10, 20, 30, 30, -10] if plant else [20]),
            **{name: rng.choice([900, 905, 930]) for name in temps},
            **some(tightness / 2, latest_start_m=[0, 100.1, 300.3], skip_penalty=[0, 7.5]),
            **some(tightness / 2, earliest_unit=[1, 2, 3], latest_unit=[1, 2, 3]),
        )
        for _ in range(size)
    ]
    rules = {
        "units": some(min_length_m=[200.2, 300.3], max_length_m=[300.3, 600.6], change_penalty=[0, 12.5])
        | some(0.7, count=[1, 2, 3]),
        "same_width": some(tolerance_mm=[0, 2], max_length_m=[200.2, 300.3, 500]),
        "body": some(max_width_drop_mm=[0, 100], max_thickness_jump_mm=[0, 0.3], max_hardness_jump=[0, 2])
        | some(max_temp_jump_c=[5, 25], max_thickness_reversals=[0, 1]),
        "penalty": {
            name: [[jump, rng.randint(0, 400) / 8] for jump in (0.3, 2, 25, 100, "inf")]
            for name in vars(Penalty())
            if rng.random() < 0.5
        },
        "soft": {
            r: rng.choice([0, 2.5])
            for r in PRICEABLE_RULES
            if r not in (ENTRY_ONLY if plant else PLANT_RULES) and rng.random() < 0.25
        },
    }
    if rng.random() < 0.6:
        rules["warm_up"] = some(min_slabs=[0, 1, 2], max_slabs=[2, 3], max_length_m=[100.1, 300.3], max_hardness=[1, 2])
        rules["warm_up"] |= some(max_width_step_mm=[0, 100], max_thickness_jump_mm=[0, 0.3])
    if plant:
        rules["units"] |= some(min_slabs=[1, 2], max_slabs=[2, 3])
        if limits := some(min=[20, 30], max=[30, 50]):
            rules["unit_total"] = [{"column": "weight_t", **limits}]
        rules["transition"] = [{"column": "grade", "from": "A", "to": "B", "ban": True}]
    return pool_of(slabs, rules)


def every_plan(pool):
    optional = [index for index, item in enumerate(pool.slabs) if item.skip_penalty is not None]
    for skipped in (chosen for count in range(len(optional) + 1) for chosen in combinations(optional, count)):
        rolled = [index for index in range(pool.size) if index not in skipped]
        if not rolled:
            yield Plan({})
        for units in [pool.rules.units.count] if pool.rules.units.count else range(1, len(rolled) + 1):
            for cuts in combinations(range(1, len(rolled)), units - 1):
                for order in permutations(rolled):
                    yield Plan.of(order[a:b] for a, b in pairwise([0, *cuts, len(rolled)]))
