from itertools import pairwise
from random import Random

import pytest

import hotroll
from hotroll.model.check import check
from hotroll.model.diagnose import diagnose
from hotroll.model.errors import InputError
from hotroll.model.generate import generate
from hotroll.model.rules import ENTRY_RULES

OPTIONS = ("distinct_temps", "windows", "plant_rules", "named_rules", "clock")


def test_the_known_plan_keeps_the_rules_at_any_size_with_any_options():
    rng = Random(0)
    for seed, size in enumerate([*range(1, 60), *rng.sample(range(60, 500), 40), 3300]):
        units = rng.choice([None, None, 1, rng.randint(1, (size + 1) // 2)])
        options = {name: rng.random() < 0.5 for name in OPTIONS}
        pool, plan = generate(size, seed, units=units, optional=rng.choice([0, 0.3, 1]), **options)
        assert pool.size == len({slab.slab_id for slab in pool.slabs}) == size
        assert check(pool, plan).breaches == ()
        assert units in (None, len(plan.units))
        diagnose(pool)


def test_a_pool_with_a_clock_and_named_rules_is_what_its_files_give(tmp_path):
    pool = hotroll.generate(200, named_rules=True, clock=True, optional=0.2, out=tmp_path)._instance
    read = hotroll.Problem(tmp_path / "slabs.csv", rules=tmp_path / "rules.toml")
    assert (read._instance.slabs, read._instance.rules, read.warnings) == (pool.slabs, pool.rules, ())
    assert all(getattr(pool.rules, shape) for shape in ENTRY_RULES)


def test_a_seed_fixes_the_pool():
    assert generate(100, 1)[0].slabs == generate(100, 1)[0].slabs != generate(100, 2)[0].slabs


def test_slabs_come_in_orders_unless_temperatures_are_distinct():
    def kinds(pool):
        return {
            (s.width_mm, s.thickness_mm, s.hardness, s.coiling_temp_c, s.finishing_temp_c, s.discharge_temp_c)
            for s in pool.slabs
        }

    assert len(kinds(generate(1000)[0])) < 333
    assert len(kinds(generate(1000, distinct_temps=True)[0])) == 1000


def test_neither_rows_nor_ids_give_the_plan_away():
    pool, plan = generate(1000)
    assert [slab.slab_id for slab in pool.slabs] == sorted(slab.slab_id for slab in pool.slabs)
    assert 400 < sum(a < b for unit in plan.units.values() for a, b in pairwise(unit)) < 600


def test_a_live_yard_has_windows_and_more_slabs_than_its_plan_rolls():
    pool, plan = generate(400, windows=True, optional=0.3)
    assert sum(slab.skip_penalty is not None for slab in pool.slabs) == 120
    assert sum(map(len, plan.units.values())) == 340
    for column in ("earliest_unit", "latest_unit", "latest_start_m"):
        assert any(getattr(slab, column) for slab in pool.slabs)


@pytest.mark.parametrize("options", [{"slabs": 0}, {"slabs": 100_001}, {"units": 0}, {"units": 11}, {"optional": 2}])
def test_impossible_requests_are_refused(options):
    with pytest.raises(InputError, match=f"{next(iter(options))}.* must be"):
        hotroll.generate(**{"slabs": 10, **options})
