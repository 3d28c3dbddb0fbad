"""Seeded, small pools under random rules of every shape: hard, priced, rated or under [soft], with a clock.

    pool = random_problem(seed, slabs=6)       # often with a feasible plan; `tests.pools.brute_force` finds the best
    paths = write_problem(folder, pool, plan)  # slabs.csv, rules.toml and known_plan.csv

The pool has been through the readers, so it is what those files give. Values often lie exactly on their limits.
"""

from datetime import timedelta
from functools import cache
from random import Random

from hotroll.io.examples import generated_files
from hotroll.io.rules import rules_from_dict
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import PRICEABLE_RULES
from tests.model.pools import START
from tests.pools import brute_force

SHAPES = ("step_limit", "run", "zone", "unit_total", "plan_total", "clock")
_SELECTIONS = [
    {"grade": "A"},
    {"grade": ["B", "C"]},
    {"grade": ["C", ""]},
    {"hardness": [1, 4]},
    {"thickness_mm": {"max": 3.3}},
    {"width_mm": {"min": 1204}},
    {"width_mm": {"min": 1202, "max": 1290}, "grade": ["A", "B"]},
    {"length_m": {"min": 600}},
    {"weight_t": [20, 24.5]},
    {"slab_width_mm": {"max": 1300}},
    {"slab_id": ["S0", "S3"]},
]


def random_problem(seed, slabs=6, *, shapes=SHAPES, chance=0.45, hard=0.4, basic=0.15):
    """Each of `shapes` is present with probability `chance`, and each entry is hard with probability `hard`.

    `basic` is the probability of each built-in limit and optional column.
    """
    maker = _Maker(Random(seed), slabs, hard, basic)
    rules = maker.basic_rules()
    for shape in shapes:
        if maker.rng.random() < chance:
            if shape == "clock":
                rules |= maker.clock()
            else:
                rules[shape] = [maker.entry(shape, rules) for _ in range(maker.rng.choice([1, 1, 2, 3]))]
    read = rules_from_dict(rules, f"seed {seed}")
    return Pool(read_slabs(maker.table(), read).slabs, read, f"seed {seed}")


@cache
def solved_problems():
    """Tiny pools, each with its least objective, or None if no plan keeps its rules."""
    pools = (random_problem(seed, 3 + seed % 2) for seed in range(70))
    return [(pool, brute_force(pool)) for pool in pools]


def random_plan(pool, rng):
    """With every slab that must be rolled and the right count of units, if there are enough slabs."""
    rolled = [index for index, slab in enumerate(pool.slabs) if slab.skip_penalty is None or rng.random() < 0.7]
    rng.shuffle(rolled)
    count = min(len(rolled), pool.rules.units.count or rng.randint(1, 3))
    cuts = sorted(rng.sample(range(1, len(rolled)), count - 1)) if rolled else []
    return Plan.of(rolled[i:j] for i, j in zip([0, *cuts], [*cuts, len(rolled)], strict=True))


def write_problem(folder, pool, plan):
    """The paths of the slabs, the rules and the plan."""
    files = generated_files(pool, plan)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]


class _Maker:
    def __init__(self, rng, size, hard, basic):
        self.rng, self.size, self.hard, self.basic = rng, size, hard, basic
        self.count = rng.randint(1, min(size, 2 + size // 8)) if rng.random() < 0.6 else None
        self.share = max(1, size // (self.count or 2))  # slabs in a unit
        self.slab_seconds = rng.choice([None, 100])

    def some(self, chance, **options):
        return {key: self.rng.choice(values) for key, values in options.items() if self.rng.random() < chance}

    def at_least_one(self, **options):
        while not (chosen := self.some(0.45, **options)):
            pass
        return chosen

    def time(self, first, last):
        """Between these shares of the plan's length, on a grid that slabs often start and end on."""
        return START + timedelta(seconds=20 * self.rng.randint(int(6 * first * self.size), int(6 * last * self.size)))

    def basic_rules(self):
        some, basic, share = self.some, self.basic, self.share
        rules = {
            "units": {"count": self.count, "change_penalty": self.rng.choice([0, 15, 500])}
            | some(basic, min_length_m=[250 * share], max_length_m=[900 * share], max_slabs=[share + 2]),
            "same_width": some(0.6, tolerance_mm=[2]) | some(basic, max_length_m=[1800]),
            "body": some(basic, max_width_drop_mm=[150], max_thickness_jump_mm=[1.5], max_thickness_reversals=[1])
            | some(0.3, max_width_rise_mm=[1, 30, 90]),
            "soft": {rule: self.rng.choice([0, 2.5, 50, 1000]) for rule in PRICEABLE_RULES if self.rng.random() < 0.2},
        }
        if self.rng.random() < 0.5:
            rules["soft"] = {"width_rise": 50, "triple_change": 20} | rules["soft"]
        if self.rng.random() < 0.5:
            rules["warm_up"] = some(basic, min_slabs=[1], max_slabs=[2], max_hardness=[2], max_width_step_mm=[150])
        if self.rng.random() < basic:
            rules["transition"] = [{"column": "grade", "from": "C", "to": "A", "ban": True, "name": "no A after C"}]
        return rules

    def price(self, rated):
        if self.rng.random() < self.hard:
            return {}
        penalties = [0, 3, 7.5, 40, 600]
        return (
            self.at_least_one(penalty=penalties, rate=[0.007, 1.5, 20, 777])
            if rated
            else self.some(1, penalty=penalties)
        )

    def entry(self, shape, rules):
        rng, some, share = self.rng, self.some, self.share
        entry = some(0.5, name=[f"my {shape}", "薄带"]) | some(1 if shape == "zone" else 0.7, where=_SELECTIONS)
        if shape == "step_limit":
            column = rng.choice(["slab_width_mm", "thickness_mm", "length_m"])
            limits = {"slab_width_mm": [0, 50, 100, "step_mm"], "thickness_mm": [0.3, 1], "length_m": [100, "step_mm"]}
            entry |= {"column": column, **self.at_least_one(max_rise=limits[column], max_drop=limits[column])}
        elif shape == "run":
            entry |= some(0.4, same=["grade", "hardness", "weight_t"])
            entry |= self.at_least_one(min_slabs=[1, 2, 2], max_slabs=[2, 3], max_length_m=[900, 1000, 1500])
        elif shape == "zone":
            sections = ["body", "warm_up" if "warm_up" in rules and rng.random() < 0.5 else "body"]
            lengths = {"from_m": [400, 500], "to_m": [500, 500 * share], "section": sections}
            positions = {"from_position": [2], "to_position": [2, share + 1], "section": sections}
            entry |= self.at_least_one(**rng.choice([lengths, positions]))
        else:
            entry |= self.total(share if shape == "unit_total" else self.size // 2 + 1, "where" in entry)
            if shape == "unit_total":
                entry |= some(0.5, if_any=_SELECTIONS)
            else:
                entry |= some(0.5, from_unit=[1, 2], to_unit=[2, 3]) if rng.random() < 0.7 else {"to_unit": 1}
        return entry | self.price(rated=shape.endswith("total"))

    def total(self, slabs, selected):
        """A column with blanks and values below 0 is summed only over selected slabs."""
        each = {None: 1, "weight_t": 24.5, "length_m": 500} | ({"credit": 5} if selected else {})
        column = self.rng.choice(list(each))
        few, many = each[column] * max(1, slabs // 3), each[column] * slabs
        limits = self.at_least_one(min=[each[column], few], max=[few, many] if selected else [many, many + few])
        return {"column": column, **({"max": 0} if selected and self.rng.random() < 0.2 else limits)}

    def clock(self):
        rng, stops = self.rng, []
        for _ in range(rng.choice([0, 1, 2, 3])):
            begin = self.time(-0.1, 1)
            stops.append({"from": begin, "to": begin + timedelta(seconds=rng.choice([20, 100, 333]))})
        clock = {"start": START, "slab_seconds": self.slab_seconds, "stop": stops}
        deadlines = [
            {"column": column, **self.some(0.5, name=[name]), **self.price(rated=True)}
            for column, name in (("due_at", "due date"), ("hot_until", "hot charge"), ("due_at", "very late"))
            if rng.random() < 0.5
        ]
        return {"clock": clock | self.some(0.7, roll_change_min=[1, 2.5]), "deadline": deadlines}

    def table(self):
        """Orders of like slabs, which differ in length, weight and times. Every cell is text."""
        rng, some, rows = self.rng, self.some, []
        optional, windows = rng.random() < 0.35, rng.random() < self.basic
        while len(rows) < self.size:
            order = some(1, width_mm=[1200, 1200, 1202, 1204, 1230, 1290, 1400.5], thickness_mm=[3, 3.3, 3.3, 4])
            order |= some(1, hardness=[1, 2, 2, 4], grade=["A", "A", "B", "C", ""])
            order |= some(0.85, slab_width_mm=[1250, 1300, 1350, 1450]) | some(0.6, step_mm=[0, 50, 150])
            order |= some(0.6 * optional, skip_penalty=[0, 7.5, 40, 600])
            order |= some(0.3 * windows, earliest_unit=[1, 2], latest_unit=[2, 3], latest_start_m=[0, 600, 1500])
            for _ in range(min(rng.choice([1, 1, 2, 3]), self.size - len(rows))):
                row = some(1, length_m=[400, 500, 500, 650.25, 900], weight_t=[20, 24.5, 30])
                row |= some(0.8, credit=[-5, 5, 5, 12.5])
                row |= some(0.7 if self.slab_seconds else 1, duration_s=[60, 100, 100, 140, 97.5])
                row |= some(0.3, available_at=[self.time(-0.3, 0.6)], hot_until=[self.time(0.2, 1.2)])
                rows.append({"slab_id": f"S{len(rows)}", **order, **row, **some(0.6, due_at=[self.time(0.2, 1.6)])})
        always = ["slab_width_mm", "step_mm", "credit", "duration_s", "available_at", "due_at", "hot_until"]
        columns = dict.fromkeys([*(name for row in rows for name in row), *always])
        return {name: [str(row.get(name, "")) for row in rows] for name in columns}
