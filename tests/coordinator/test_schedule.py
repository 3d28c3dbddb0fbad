from itertools import pairwise
from types import SimpleNamespace

import pytest

import hotroll
from hotroll.coordinator.schedule import schedule_for
from hotroll.islands import tuning
from hotroll.islands.tuning import ROLLING, ROUTING
from hotroll.model.options import Migration, SearchOptions

ENGINE = SimpleNamespace(hot=100.0, cold=1.0, bulk=1000, size=1000, tuned=ROUTING)


def schedule(generations=300, parts=5, start=False, **options):
    return schedule_for(ENGINE, SearchOptions(**options), generations, parts, start)


@pytest.mark.parametrize("islands", [1, 2, 3, 5, 8, 32, 100, 256])
@pytest.mark.parametrize("parts", [1, 2, 5, 40])
def test_no_island_is_left_without_a_part_or_a_plan(islands, parts):
    for generations in (10, 300, 10_000):
        teams = schedule(generations, parts, islands=islands).teams
        assert teams <= islands <= teams * parts


def test_more_effort_cools_more_plans_whether_it_is_islands_or_time():
    by_islands = [schedule(1000, 40, islands=islands) for islands in (2, 8, 32)]
    by_time = [schedule(generations, 40, islands=2) for generations in (1000, 4000, 16_000)]
    for schedules in (by_islands, by_time):
        assert all(a.teams * a.population < b.teams * b.population for a, b in pairwise(schedules))
        assert all(a.cooling >= b.cooling for a, b in pairwise(schedules))


def test_a_plan_that_can_be_cut_only_a_few_times_is_cut_into_fewer_parts():
    assert schedule(260, 10, islands=32).teams == 11
    assert schedule(260, 10, islands=32, migration=Migration(interval=1)).teams < 6


def test_a_pool_of_few_units_spends_a_long_run_on_cooling():
    pool = SimpleNamespace(**vars(ENGINE) | {"tuned": ROLLING})
    few, many = (schedule_for(pool, SearchOptions(islands=2), 8000, parts, False).cooling for parts in (1, 4))
    assert few > 0.8
    assert many == tuning.LEAST_COOLING


def test_sharing_and_migration_have_a_switch_each():
    assert schedule(islands=2, migration=Migration(migrants=0)).teams == 1
    assert schedule(islands=2, share=False).teams == 2


def test_without_annealing_of_the_elite_a_plan_with_no_donor_cools_to_the_end():
    assert schedule(islands=2).cooling < 1
    assert schedule(islands=2, anneal_elite=False).cooling == 1
    assert schedule(islands=8, share=False, anneal_elite=False, migration=Migration(migrants=0)).cooling == 1
    assert schedule(islands=8, share=False, anneal_elite=False) == schedule(islands=8, share=False)


def test_epochs_lengthen_with_the_islands_unless_they_are_given():
    few, many = (schedule(islands=islands).intervals for islands in (2, 256))
    assert min(many) > 4 * max(few)
    assert schedule(islands=256, migration=Migration(interval=3)).intervals == (3, 3)


def test_cooling_epochs_lengthen_with_the_antibodies_that_travel():
    light, heavy = (schedule(100_000, islands=64, population=population).intervals for population in (2, 32))
    assert heavy[0] > 3 * light[0]
    assert heavy[1] == light[1]


def test_the_heat_of_a_start_grows_smoothly_with_the_effort():
    heats = [schedule(generations, start=True).hot for generations in range(1, 2000, 20)]
    assert all(a <= b < 1.05 * a for a, b in pairwise(heats))
    assert (heats[0], heats[-1]) == (pytest.approx(10, abs=0.1), pytest.approx(100))


def test_a_run_that_is_still_hot_does_not_end_for_lack_of_improvement():
    problem, settings = hotroll.generate(60, seed=1), {"backend": "threads", "islands": 1, "generations": 200}
    summary = hotroll.solve(problem, no_improvement=2, **settings).summary
    assert summary["stopped_by"] == "no_improvement"
    assert 200 * tuning.LEAST_COOLING <= summary["generations"] < 200
