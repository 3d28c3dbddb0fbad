from decimal import Decimal as D

import pytest

from hotroll.io.rules import read_rules
from hotroll.io.rules.fit import fitted_rules_text
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.check import check
from hotroll.model.errors import InputError
from hotroll.model.problem import Pool
from hotroll.model.rules import Body, SameWidth, Units, WarmUp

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


def test_the_limits_are_those_seen_and_the_rolled_order_keeps_them(fit, tmp_path):
    rules, text = fit(ROLLED)
    assert rules.units == Units(count=2, min_length_m=D(1600), max_length_m=D(2200))
    assert rules.same_width == SameWidth(D(2), D(1200))
    assert rules.warm_up == WarmUp(1, 2, D(800), D(2), D(200), D(1))
    assert rules.body == Body(D(52), D(1), D(3), None, 1)
    assert (rules.columns["slab_id"], rules.columns["unit"]) == ("Slab No", "Unit")
    table = read_slabs(tmp_path / "slabs.csv", rules)
    assert check(Pool(table.slabs, rules), table.own_plan).breaches == ()
    assert "still breaks" not in text
    assert str(tmp_path) not in text


def test_breaches_that_no_limit_covers_are_named(fit):
    assert "triple_change (1)" in fit(ROLLED.replace("4.5,2", "4.5,3"))[1]


def test_slabs_outside_the_rolled_units_get_units_too(fit):
    assert fit(ROLLED + "I,1200,3,2,1900,\n")[0].units.count == 3


def test_without_rolled_units_the_count_follows_from_the_length(fit):
    rules, text = fit("id,width,gauge,hardness,length\n" + "".join(f"{i},1200,3,2,1000\n" for i in range(150)))
    assert (rules.units.count, rules.warm_up, rules.body) == (3, None, Body())
    assert "assumes" in text


def test_rival_columns_are_settled_by_the_option_that_the_message_shows(fit):
    table = 'id,Width,"Coil\n""width""",gauge,hardness,length\nA,1200,1210,3,2,500\n'
    with pytest.raises(InputError, match="`columns` width_mm=Width"):
        fit(table)
    assert fit(table, columns={"width_mm": "coil width"})[0].columns["width_mm"] == 'Coil\n"width"'
