import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal as D
from itertools import pairwise
from random import Random

import pytest

from hotroll.io.rules import read_rules
from hotroll.io.rules.fit import fitted_rules_text
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.fit import fit_rules
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import Body, SameWidth, Units, WarmUp
from hotroll.model.selection import Between
from hotroll.model.timetable import timetable
from tests.model.pools import START, random_pool

ROLLED = """Slab No,Width,Gauge,Hardness,Length,Unit
A,1100,4,1,510,71
B,1300,5,2,500,71
C,1302,4,2,620,71
D,1250,4.5,2,500,71
E,1000,3,1,400,72
F,1050,3,2,400,72
G,1200,3.5,2,400,72
H,1200,3.5,5,450,72
"""


@pytest.fixture
def fit(tmp_path):
    def fit(table, **options):
        (tmp_path / "slabs.csv").write_text(table, "utf-8")
        text = fitted_rules_text(tmp_path / "slabs.csv", **options)
        (tmp_path / "rules.toml").write_text(text, "utf-8")
        return read_rules(tmp_path / "rules.toml"), text

    return fit


def rolled(*units):
    """A table of units, each a list of (width, thickness, hardness, length)."""
    rows = [(*slab, number) for number, unit in enumerate(units, start=1) for slab in unit]
    lines = [f"s{i},{','.join(map(str, row))}\n" for i, row in enumerate(rows)]
    return "slab_id,width_mm,thickness_mm,hardness,length_m,unit\n" + "".join(lines)


def coffin(drop=50, length=500):
    return [(1200, 3, 1, length), (1400, 3.5, 1, length), (1400 - drop, 4, 1, length), (1400 - drop, 3, 2, length)]


def own_score(tmp_path, rules):
    table = read_slabs(tmp_path / "slabs.csv", rules)
    return check(Pool(table.slabs, rules), table.own_plan)


def test_the_limits_are_those_seen_and_the_rolled_order_keeps_them(fit, tmp_path):
    rules, text = fit(ROLLED)
    assert rules.units == Units(max_length_m=D(2200))
    assert rules.same_width == SameWidth(D(2), D(1200))
    assert rules.warm_up == WarmUp(1, 2, D(800), D(2), D(200), D(1))
    assert rules.body == Body(D(52), D(1), D(3), None, 1)
    assert (rules.columns["slab_id"], rules.columns["unit"]) == ("Slab No", "Unit")
    assert own_score(tmp_path, rules).breaches == ()
    assert re.search(r"\nwidth_drop = 1000 +# its limit rests on only 2 units", text)
    assert str(tmp_path) not in text


def test_a_rule_that_the_mill_broke_has_a_price_and_a_comment(fit, tmp_path):
    rules, text = fit(ROLLED.replace("4.5,2", "4.5,3"))
    assert re.search(r"\ntriple_change = 1000 +# the mill broke it 1 time, in 1 of 2 units", text)
    score = own_score(tmp_path, rules)
    assert (score.feasible, score.counts) == (True, {"triple_change": 1})


def test_limits_that_all_units_keep_are_hard_but_for_a_minimum(fit):
    rules, _ = fit(rolled(coffin(50), coffin(52), coffin(60)))
    assert (rules.body.max_width_drop_mm, rules.warm_up.min_slabs) == (60, 1)
    assert list(rules.soft) == ["warm_up_slabs"]


@pytest.mark.parametrize(
    ("odd", "rule"),
    [
        (coffin(drop=400), "width_drop"),
        (coffin(length=1500), "unit_length"),
        ([(1200, 3, 6, 500), *coffin()[1:]], "warm_up_hardness"),
        ([*coffin()[:3], (1354, 3, 1, 500)], "width_rise"),
    ],
)
def test_an_odd_unit_sets_no_limit_and_is_priced(fit, tmp_path, odd, rule):
    usual, _ = fit(rolled(*[coffin()] * 4))
    rules, _ = fit(rolled(*[coffin()] * 4, odd))
    if rule == "unit_length":  # no limit may shut out a single slab
        usual = replace(usual, same_width=SameWidth(D(0), D(1500)))
    assert replace(rules, soft={}) == replace(usual, soft={})
    assert rule in rules.soft.keys() - usual.soft.keys()
    assert own_score(tmp_path, rules).feasible


def test_a_slab_outside_the_rolled_units_fits_a_unit_too(fit):
    rules, _ = fit(ROLLED + "I,1200,3,2,2900,\n")
    assert rules.units.max_length_m == rules.same_width.max_length_m == 2900


def test_without_rolled_units_only_the_length_is_assumed(fit):
    rules, text = fit("id,width,gauge,hardness,length\n" + "".join(f"{i},1200,3,2,1000\n" for i in range(150)))
    assert (rules.units, rules.warm_up, rules.body, rules.soft) == (Units(max_length_m=D(85000)), None, Body(), {})
    assert "assumption" in text


def test_the_rolled_units_and_a_unit_for_each_slab_keep_any_fitted_rules():
    rng = Random(0)
    for _ in range(200):
        slabs = random_pool(rng, rng.randint(1, 20), tightness=rng.choice([0, 0.5])).slabs
        cuts = sorted(rng.choices(range(len(slabs) + 1), k=rng.randint(0, 6)))
        own = Plan.of(range(a, b) for a, b in pairwise([0, *cuts, len(slabs)]))
        assert check(Pool(slabs, fit_rules(slabs, own).rules), own).feasible
        apart = Plan.of([index] for index in range(len(slabs)))
        assert check(Pool(slabs, fit_rules(slabs, None).rules), apart).feasible
        other_day = random_pool(rng, len(slabs), tightness=0).slabs
        other_day = tuple(replace(slab, length_m=D(100)) for slab in other_day)
        assert check(Pool(other_day, fit_rules(slabs, own).rules), apart).feasible


def test_rival_columns_are_settled_by_the_option_that_the_message_shows(fit):
    table = 'id,Width,"Coil\n""width""",gauge,hardness,length\nA,1200,1210,3,2,500\n'
    with pytest.raises(InputError, match="`columns` width_mm=Width"):
        fit(table)
    assert fit(table, columns={"width_mm": "coil width"})[0].columns["width_mm"] == 'Coil\n"width"'


def test_the_opening_width_is_fitted_where_the_mill_warms_its_rolls(fit):
    [zone] = fit(rolled(coffin(), [(1250, 3, 1, 500), *coffin()[1:]], coffin()))[0].zone
    assert (zone.where, zone.from_position, zone.penalty) == ((Between("width_mm", D(1251)),), 2, 1000)
    assert fit(rolled(*[coffin()[1:]] * 3))[0].zone == ()


def timed(form="%Y-%m-%d %H:%M:%S", **columns):
    """Four units at 100 s a slab, with roll changes of 15 min and a stop of an hour after the sixth slab."""
    seconds = [100 * slab + 900 * (slab // 4) + 3600 * (slab > 5) for slab in range(16)]
    header, *rows = rolled(*[coffin()] * 4).splitlines()
    times = [START + timedelta(seconds=each) for each in seconds]
    rows = [",".join([row, f"{time:{form}}", *columns.values()]) for row, time in zip(rows, times, strict=True)]
    return "\n".join([",".join([header, "Rolled", *columns]), *rows]), times


def test_a_fitted_clock_gives_back_the_mills_times(fit, tmp_path):
    text, times = timed("%Y%m%d%H%M%S", available_at="2022-01-02 05:00")
    rules, written = fit(text)
    assert "add a [clock]" not in written
    assert (rules.clock.roll_change_min, rules.clock.slab_seconds, len(rules.clock.stops)) == (15, 100, 1)
    assert "not_available" in rules.soft
    table = read_slabs(tmp_path / "slabs.csv", rules)
    timings = timetable(Pool(table.slabs, rules), table.own_plan)
    assert [timing.start for unit in timings.values() for timing in unit] == times


@pytest.mark.parametrize(("row", "cell"), [(0, ""), (2, "-"), (15, ""), (9, START), (2, START + timedelta(days=30))])
def test_a_blank_or_a_slip_among_the_times_leaves_the_clock_as_it_is(fit, row, cell):
    text, times = timed()
    assert fit(text.replace(str(times[row]), str(cell)))[0].clock == fit(text)[0].clock is not None


def test_no_clock_is_fitted_to_times_in_another_order_than_the_rows(fit):
    header, *rows = timed()[0].splitlines()
    assert fit("\n".join([header, *rows[4:], *rows[:4]]))[0].clock is None


def test_no_clock_is_fitted_to_times_that_are_in_doubt(fit, caplog):
    assert fit(timed("%d/%m/%Y %H:%M:%S")[0])[0].clock is None
    assert "day and month could be swapped" in caplog.text
    stated = {"Rolled": {"header": "Rolled", "date_order": "dmy"}}
    assert fit(timed("%d/%m/%Y %H:%M:%S")[0], columns=stated)[0].clock.start == START
    assert fit(timed(available_at="soon")[0])[0].clock is None
    assert fit(timed("%Y-%m-%d")[0])[0].clock is None
