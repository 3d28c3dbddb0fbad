import math
from itertools import pairwise

import pytest

from hotroll.islands.tuning import GENERATION_SECONDS
from hotroll.model.errors import InputError
from hotroll.model.options import Stop, checked
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.pace import Pace, default_time_limit, settled


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (0, -1, math.nan, math.inf, "5", True)),
        *(("generations", value) for value in (0, 2.5, "5", True)),
        ("no_improvement", -3),
        ("target", math.nan),
    ],
)
def test_a_bad_criterion_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        checked({name: value})


def test_the_default_time_limit_grows_with_the_size_up_to_a_cap():
    assert [default_time_limit(size) for size in (1, 50, 200, 640, 3_300, 100_000)] == [3, 3, 5, 20, 100, 300]
    assert all(a <= b for a, b in pairwise(map(default_time_limit, range(1, 12_000, 7))))
    assert settled(Stop(), 640) == Stop(time_limit=20)
    assert settled(Stop(target=0), 640) == Stop(target=0)


@pytest.mark.parametrize("stop", [Stop(generations=25), Stop(no_improvement=9), Stop(target=1)])
def test_without_a_time_limit_no_budget_depends_on_the_clock(stop):
    pace, slow = Pace(stop, 200), Pace(stop, 200)
    slow.observe(1, 1e3)
    assert pace.budget(20, 0.0, 10) == slow.budget(20, 1e6, 10)
    assert pace.budget(20, 0.0, 10).seconds is None


def test_the_last_epoch_gets_only_what_is_left():
    by_count = Pace(Stop(generations=25), 200).budget(20, 0.0, 10)
    assert (by_count.generations, by_count.start, by_count.end) == (5, 0.8, 1.0)
    by_time = Pace(Stop(time_limit=2), 200).budget(0, 1.97, 10)
    assert (by_time.generations, by_time.seconds, by_time.end) == (None, pytest.approx(0.03), pytest.approx(1))


def test_a_time_limit_counts_on_the_pace_that_was_measured():
    pace = Pace(Stop(time_limit=60), 200)
    pace.observe(10, 0.5)
    budget = pace.budget(10, 0.5, 4)
    assert (budget.total_generations, budget.seconds) == (1200, pytest.approx(0.2))


def test_with_both_limits_progress_follows_the_nearer():
    pace = Pace(Stop(time_limit=10, generations=100), 200)
    assert (pace.budget(50, 1.0, 10).start, pace.budget(50, 8.0, 10).start) == (0.5, 0.8)
    assert (pace.fraction(50, 1.0), pace.fraction(50, 8.0)) == (0.5, 0.8)


def test_with_neither_limit_progress_counts_on_in_rounds_of_the_default_time():
    pace, round_ = Pace(Stop(no_improvement=9), 200), round(5 / GENERATION_SECONDS)
    assert pace.budget(2 * round_, 0.0, 10).start == 2
    assert pace.fraction(2 * round_, 0.0) is None


def test_a_long_limit_is_cut_into_rounds_only_for_a_run_that_may_end_unimproved():
    assert Pace(Stop(time_limit=50, no_improvement=9), 200).progress(1, 25) == 5
    assert Pace(Stop(time_limit=50, no_improvement=10**6), 200).progress(1, 25) == 0.5
    assert Pace(Stop(time_limit=50, target=1), 200).progress(1, 25) == 0.5


def test_islands_that_take_turns_share_the_time_that_is_left():
    assert Pace(Stop(time_limit=1), 200, turns=4).budget(0, 0.0, 1000).seconds == 0.25


def test_a_containers_quota_limits_the_cores(tmp_path):
    unlimited = usable_cores(tmp_path)
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert usable_cores(tmp_path) == unlimited
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert usable_cores(tmp_path) == 1
