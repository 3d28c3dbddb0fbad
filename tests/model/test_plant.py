"""A plant's own rules and the clock: prices, the timetable, the figures, the proofs and the remedies."""

from datetime import timedelta
from decimal import Decimal

import pytest

from hotroll.model.check import check
from hotroll.model.diagnose import diagnose, obstacles
from hotroll.model.diagnose.changes import described, keys_in_force, remedy_for
from hotroll.model.diagnose.excerpt import excerpt_of
from hotroll.model.diagnose.times import late_arrivals
from hotroll.model.errors import InputError
from hotroll.model.figures import Share, plan_figures
from hotroll.model.plan import Plan
from hotroll.model.timetable import timetable
from tests.model.pools import CLOCK, START, pool_of, slab
from tests.plant_pools import solved_problems

ONE = "units.count = 1\n"
A = 'name = "mine"\nwhere = { grade = "A" }\n'
DUE = '[[deadline]]\nname = "mine"\ncolumn = "due_at"\n'
A_A_B = [slab(), slab(), slab(grade="B")]


def stop(begin, end):
    first, last = (START + timedelta(seconds=seconds) for seconds in (begin, end))
    return f"[[clock.stop]]\nfrom = {first}\nto = {last}\n"


def test_work_pauses_through_stops_and_nothing_starts_during_one():
    stops = stop(-50, 10) + stop(110, 200) + stop(250, 300) + stop(280, 310) + stop(400, 500)
    timings = timetable(pool_of([slab()] * 3, CLOCK + stops), Plan.of([[0, 1], [2]]))
    seconds = [[(time - START).total_seconds() for time in timing] for unit in timings.values() for timing in unit]
    assert seconds == [[10, 110], [200, 360], [1060, 1160]]


def test_a_plan_total_counts_its_units_and_pays_its_penalty_and_rate():
    rules = f'[[plan_total]]\n{A}column = "weight_t"\nfrom_unit = 2\nmin = 25\npenalty = 3\nrate = 0.5'
    [breach] = check(pool_of(A_A_B, rules), Plan.of([[0], [1, 2]])).breaches
    assert (breach.unit, breach.value, breach.cost, breach.hard) == (None, 20, Decimal("5.5"), False)
    assert breach.message.startswith('plan_total[1] "mine": in the units from 2 on')


def test_each_breach_of_a_rate_is_rounded_half_up_and_an_entrys_price_beats_soft():
    pool = pool_of([slab(at={"due_at": 91}), slab(at={"due_at": 191})], f"soft.deadline = 50\n{CLOCK}{DUE}rate = 0.2")
    assert [breach.cost for breach in check(pool, Plan.of([[0, 1]])).breaches] == [Decimal("0.001")] * 2


def test_the_figures_count_rolled_slabs_and_tell_due_dates_from_hot_charging():
    slabs = [slab(at={"due_at": 100, "hot_until": 100}), slab(at={"due_at": 100}), slab(at={"hot_until": 0}), slab()]
    hot = '[[deadline]]\ncolumn = "hot_until"\npenalty = 5'
    figures = plan_figures(pool_of([*slabs, slab()], f"{CLOCK}{DUE}rate = 20\n{hot}"), Plan.of([range(4)]))
    assert (figures.on_time, figures.charged_hot) == (Share(1, 2), Share(1, 4))
    assert (figures.tonnes, figures.weighed, figures.end) == (Decimal("56.52"), False, START + timedelta(seconds=400))


@pytest.mark.parametrize(
    ("slabs", "rules", "words"),
    [
        (A_A_B, f"[[run]]\n{A}max_length_m = 499", "above its max_length_m = 499: s0, s1"),
        (A_A_B, f"[[run]]\n{A}min_slabs = 3", "too few like these slabs"),
        (A_A_B, f"{ONE}[[zone]]\n{A}to_position = 1", "positions 1 to 1 of 1 unit hold only 1"),
        (A_A_B, f"{ONE}[[zone]]\n{A}to_m = 499", "only 999 m can start from 0 to 499 m"),
        (A_A_B, f"units.max_length_m = 1000\n[[zone]]\n{A}from_m = 501", "end beyond units.max_length_m"),
        (A_A_B, f"units.max_slabs = 3\n[[zone]]\n{A}from_position = 4", "beyond units.max_slabs"),
        (A_A_B, f'[warm_up]\n[[zone]]\n{A}section = "warm_up"', "none that is wider"),
        (A_A_B, f"units.count = 2\n[[zone]]\n{A}from_position = 2", "only s2 may open one"),
        (A_A_B, f"[[zone]]\nto_m = 5\n[[zone]]\n{A}from_m = 6", "No place lies in both"),
        (A_A_B, f"{ONE}[[unit_total]]\n{A}max = 1", "come to 2 slabs"),
        (A_A_B, f'[[unit_total]]\n{A}if_any = {{ slab_id = "s1" }}\nmax = 0', "alone is above its max = 0: s1"),
        (A_A_B, f'[[unit_total]]\n{A}if_any = {{ grade = "B" }}\nmin = 3', "with s2 needs its min = 3"),
        (A_A_B, f"[[plan_total]]\n{A}min = 3", "may be there come to 2 slabs"),
        (A_A_B, f"[[plan_total]]\n{A}max = 1", "must be there come to 2 slabs"),
        (A_A_B, f"{ONE}[[plan_total]]\n{A}from_unit = 2\nmin = 1", "no plan has more than 1 unit"),
        ([slab(at={"due_at": 99})], CLOCK + DUE, r"as early as they may be.*s0 \(2022-01-02 06:01:39\)"),
        ([slab(at={"due_at": 199})] * 2, CLOCK + DUE, "only these takes until 2022-01-02 06:03:20"),
    ],
)
def test_an_impossible_entry_is_explained_by_name_unless_it_is_priced(slabs, rules, words):
    with pytest.raises(InputError, match=f'"mine".*{words}|{words}.*"mine"'):
        diagnose(pool_of(slabs, rules))
    diagnose(pool_of(slabs, f"{rules}\npenalty = 1"))


@pytest.mark.parametrize(
    ("arrivals", "words"),
    [
        ([0, 101], r"plan ends by 2022-01-02 06:03:20.*too late.*s1 \(2022-01-02 06:01:41\).*skip_penalty"),
        ([1, 2], "No slab has arrived at clock.start"),
        ([0, 101, 102], "busy only until 2022-01-02 06:01:40. These come later: s1, s2"),
    ],
)
def test_slabs_that_the_mill_would_have_to_wait_for_are_named(arrivals, words):
    slabs = [slab(at={"available_at": seconds}) for seconds in arrivals]
    with pytest.raises(InputError, match=words):
        diagnose(pool_of(slabs, ONE + CLOCK))
    diagnose(pool_of(slabs, f"{ONE}soft.not_available = 1\n{CLOCK}"))


def test_a_slab_that_only_idle_roll_changes_could_wait_for_gets_a_warning():
    pool = pool_of([slab(), slab(at={"available_at": 700})], CLOCK)
    assert obstacles(pool) == []
    assert "ends at 2022-01-02 06:03:20, before the available_at of s1" in late_arrivals(pool)
    assert late_arrivals(pool_of([slab(), slab(at={"available_at": 700}, skip_penalty=1)], CLOCK)) is None


def test_no_refused_pool_has_a_feasible_plan():
    refused = [(pool.name, optimum) for pool, optimum in solved_problems() if obstacles(pool)]
    assert len(refused) >= 10
    assert [name for name, optimum in refused if optimum is not None] == []


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        (f"[[zone]]\n{A}from_position = 3", 'lower zone[1].from_position ("mine") from 3 to 1'),
        (f'[warm_up]\n[[zone]]\n{A}section = "warm_up"', 'remove zone[1] "mine"'),
        (f"[[run]]\n{A}max_slabs = 1\nmin_slabs = 1", 'raise run[1].max_slabs ("mine") from 1 to 2'),
        (f"[[plan_total]]\n{A}max = 0", 'raise plan_total[1].max ("mine") from 0 to 2'),
        (CLOCK + DUE, 'allow deadline[1] "mine" at a price, such as deadline[1].penalty = 1000'),
        (
            f'[[step_limit]]\n{A}column = "length_m"\nmax_rise = "weight_t"',
            'allow step_limit[1] "mine" at a price, such as step_limit[1].penalty = 1000',
        ),
    ],
)
def test_a_remedy_names_its_entry(rules, advice):
    pool = pool_of([slab(), slab(length=600, at={"due_at": 100})], rules)
    [change] = remedy_for(pool, Plan.of([[0, 1]])).changes.items()
    assert described(pool, *change) == advice


def test_hard_entries_are_lifted_whole_before_they_are_lifted_key_by_key():
    rules = "[[zone]]\nfrom_m = 1\nto_m = 2\n[[zone]]\nto_m = 1\npenalty = 1\n[[run]]\nmax_slabs = 1"
    keys = [key for key in keys_in_force(pool_of([slab()], rules)) if not key.startswith("soft.")]
    assert keys == ["run[1].max_slabs", "zone[1]", "zone[1].from_m", "zone[1].to_m"]


def test_a_plan_under_a_clock_is_not_cut_down_for_advice():
    plan = Plan.of(range(first, first + 100) for first in range(0, 1500, 100))
    sizes = [excerpt_of(pool_of([slab()] * 1500, rules), plan, [1], 0).pool.size for rules in ("", CLOCK)]
    assert sizes == [1100, 1500]
