from itertools import islice

import numpy as np
import pytest

from hotroll.coordinator.coordinator import Coordinator
from hotroll.coordinator.migration import routes
from hotroll.islands.encode import encode
from hotroll.islands.island import Island
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import Budget
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.options import Migration, SearchOptions
from hotroll.model.outcome import COORDINATOR
from tests.islands.support import epochs, searched
from tests.islands.test_routing import random_routing

LONG = 10_000  # generations: enough for islands to keep populations apart


def pair(instance, **options):
    encoded, options = encode(instance), SearchOptions(**{"islands": 2, **options})
    return encoded, options, Coordinator(encoded, options, ready_engine(encoded)), Island(encoded, options)


def test_topologies():
    random = np.random.default_rng(0)
    assert routes("ring", [2, 0, 1], random) == [(0, 1), (1, 2), (2, 0)]
    assert routes("all-to-best", [2, 0, 1], random) == [(0, 2), (1, 2)]
    draws = {tuple(sorted(routes("random", range(4), random))) for _ in range(20)}
    assert len(draws) > 1
    assert all(sorted(target for _, target in pairs) == [0, 1, 2, 3] for pairs in draws)
    assert routes("ring", [0], random) == []


@pytest.mark.parametrize("migrants", [0, 1, 2])
def test_each_island_receives_the_number_of_migrants_asked_for(migrants):
    _, _, coordinator, island = pair(generate(150, seed=1)[0], population=2, migration=Migration(migrants=migrants))
    *_, (_, rows) = epochs(coordinator, island, 2, 10, total=LONG)
    assert sorted(row.target for row in rows if row.source != COORDINATOR) == [0] * migrants + [1] * migrants


def test_islands_share_a_large_plan_and_the_parts_add_up():
    pool, _ = generate(1800, seed=1)
    _, _, coordinator, island = pair(pool)
    for reports, _ in islice(epochs(coordinator, island, 2, 8, interval=4), 6):
        assert sum(len(report.best.genes) for report in reports) == pool.size
    assert coordinator.standings()[0].objective == pytest.approx(float(check(pool, coordinator.plan()).objective))


def test_a_part_whose_island_is_lost_stays_as_it_was():
    pool, _ = generate(1800, seed=1)
    _, _, coordinator, island = pair(pool)
    before = coordinator.standings()[0]
    first, _ = coordinator.tasks(Budget(2, None, 0.9, 1, 20), [0, 1])
    coordinator.absorb([island.epoch(first)])
    assert "each_slab_once" not in check(pool, coordinator.plan()).counts
    assert coordinator.standings()[0].objective < before.objective


@pytest.mark.parametrize(("size", "total"), [(150, LONG), (1800, None)])
def test_a_snapshot_goes_on_exactly_as_the_run_did(size, total):
    encoded, options, coordinator, island = pair(generate(size, seed=2)[0], seed=3)
    snapshots = [coordinator.state.to_arrays() for _ in epochs(coordinator, island, 2, 10, total=total)]
    for snapshot in snapshots[2::5]:
        resumed = Coordinator(encoded, options, ready_engine(encoded), snapshot)
        list(epochs(resumed, island, 2, 10, total=total))
        assert (resumed.plan(), resumed.standings()) == (coordinator.plan(), coordinator.standings())


def test_a_snapshot_of_another_problem_is_refused():
    snapshot = searched(random_routing(1, 20), count=1).state.to_arrays()
    snapshot["genes"][0] = 10**6
    with pytest.raises(ValueError, match="another layout or problem"):
        Coordinator(other := encode(random_routing(1, 20)), SearchOptions(islands=2), ready_engine(other), snapshot)


def test_a_snapshot_from_before_the_last_rule_was_added_gives_that_rule_its_first_fine():
    encoded, options, coordinator, _ = pair(generate(40, seed=1)[0])
    snapshot = coordinator.state.to_arrays()
    first = snapshot["fines"].reshape(1, -1)
    snapshot["fines"] = (first[:, :-1] + 1).ravel()
    fines = Coordinator(encoded, options, ready_engine(encoded), snapshot).state.to_arrays()["fines"].reshape(1, -1)
    assert (fines[:, :-1] == first[:, :-1] + 1).all()
    assert (fines[:, -1] == first[:, -1]).all()


@pytest.mark.parametrize("islands", [3, 8])
def test_teams_cool_migrate_and_pool_their_patches_into_plans_with_true_scores(islands):
    routing = random_routing(2, 300)
    encoded, _, coordinator, island = pair(routing, islands=islands)
    history = list(epochs(coordinator, island, islands, 12, interval=3, total=100))
    assert any(report.patches for reports, _ in history for report in reports)
    engine = ready_engine(encoded)
    for antibody in (antibody for team in coordinator.state.teams for antibody in team.population):
        assert sorted(antibody.genes) == list(range(1, 301))
        assert engine.score(antibody, antibody.slots).rank == antibody.rank
    assert coordinator.standings()[0].objective == pytest.approx(float(check(routing, coordinator.plan()).objective))


@pytest.mark.parametrize("anneal_elite", [True, False])
def test_recombining_islands_help_to_anneal_the_elite_unless_that_is_switched_off(anneal_elite):
    options = {"islands": 8, "population": 2, "anneal_elite": anneal_elite}
    coordinator = searched(generate(200, seed=1)[0], count=4, **options)
    tasks = [task for _ in range(3) for task in coordinator.tasks(Budget(1, None, 0.95, 1, 4), range(8))]
    helping = [task.population[0] for task in tasks if len(task.population) == 1]
    assert all(task.recombining for task in tasks)
    assert set(helping) == ({coordinator.state.elite} if anneal_elite else set())


@pytest.mark.parametrize("migrants", [0, 1])
def test_every_team_gets_the_elite_as_soon_as_recombination_begins(migrants):
    options = {"islands": 6, "share": False, "migration": Migration(migrants=migrants)}
    coordinator = searched(generate(400, seed=1)[0], count=1, total=LONG, **options)
    coordinator.tasks(Budget(1, None, 0.95, 1, LONG), range(6))
    state = coordinator.state
    holding = sum(any(each.key == state.elite.key for each in team.population) for team in state.teams)
    assert holding == (6 if migrants else 1)
