import json
from dataclasses import make_dataclass, replace
from decimal import Decimal
from itertools import product
from random import Random

import pytest

from hotroll.io.rules import override, read_rules, rules_from_dict, rules_to_dict, rules_toml
from hotroll.model.check import step_penalties
from hotroll.model.errors import InputError
from hotroll.model.rules import KEYS, RULES, Penalty, Rules, Transition, Units, WarmUp
from tests.model.pools import pool_of, random_pool, slab

GRADE = '[[transition]]\ncolumn = "grade"\n'
TONNES = '[[unit_total]]\ncolumn = "t"\n'


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "rules.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rules(tmp_path / "rules.toml")

    return read


def test_every_key_is_written_with_its_help_and_limits_a_declared_rule():
    lines = rules_toml(Rules(warm_up=WarmUp())).splitlines()
    for key in KEYS.values():
        assert any(f"{key.name} =" in line and line.endswith(key.help) for line in lines)
        assert key.rule in {"", *RULES}


def test_a_new_key_is_stored_only_once_it_is_set():
    later = make_dataclass("Later", [("max_span_mm", Decimal, Decimal(0))], bases=(Units,), frozen=True)
    assert rules_to_dict(Rules(units=later())) == rules_to_dict(Rules())
    assert rules_to_dict(Rules(units=later(max_span_mm=Decimal(5))))["units"]["max_span_mm"] == 5
    limits = {name: table for name, table in rules_to_dict(Rules()).items() if name != "penalty"}
    assert limits == {"format": 1, "units": {"change_penalty": 500}, "same_width": {"tolerance_mm": 0}, "body": {}}


def test_rules_come_back_unchanged_from_toml_and_from_json(read):
    rng = Random(0)
    odd = Transition("inf", frozenset(["inf", 'a"\\\n\x7f😀']), None, Decimal("0.001"))
    for _ in range(60):
        rules = random_pool(rng, 1, plant=True).rules
        rules = replace(rules, columns={"width_mm": "宽度", "a.b c": "inf"}, transition=(*rules.transition, odd))
        assert read(rules_toml(rules)) == rules
        assert rules_from_dict(json.loads(json.dumps(rules_to_dict(rules), allow_nan=False)), "json") == rules


@pytest.mark.needs("rolling")
def test_the_default_tables_are_those_of_the_public_pools(data):
    assert read_rules(data / "rolling/day/rules.toml").penalty == Penalty()


def test_an_empty_warm_up_table_differs_from_none(read):
    assert read("format = 1") == Rules()
    assert read("[warm_up]").warm_up == WarmUp()


def test_numbers_count_to_three_decimals_and_an_infinite_maximum_is_no_limit(read):
    units = read("[units]\ncount = 7.0\nmin_length_m = 0.30049\nmax_length_m = inf").units
    assert (units.count, units.min_length_m, units.max_length_m) == (7, Decimal("0.3"), None)


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("gbk", "\n"), ("utf-8", "\r")]
)
def test_encodings_and_line_ends_do_not_matter(read, encoding, end):
    assert read(f'[columns]{end}width_mm = "公称宽度"{end}'.encode(encoding)).columns == {"width_mm": "公称宽度"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("format = 4\nnovelty = 1", "format 4, from a newer hotroll"),
        ('format = "1"', "format: must be 1"),
        ("[unit]", "unit: unknown key; did you mean units"),
        ("[Units]", "did you mean units"),
        ("units.max_lenght_m = 1", "did you mean max_length_m"),
        ("count = 7", r"belongs under \[units\]"),
        ("units = 7", "units: must be a table"),
        ('units.count = "7"', "without quotes"),
        ("units.count = true", "must be a number"),
        ("units.count = 0", "must be from 1"),
        ("units.count = 2.5", "whole number"),
        ("units.min_length_m = inf", "must be from 0"),
        ("units.max_length_m = nan", "must be from 0"),
        ("units.max_length_m = 1e400", "must be from 0"),
        ("body.max_width_drop_mm = -1", "must be from 0"),
        ("[warm_up]\nmin_slabs = 4\nmax_slabs = 3", r"min_slabs: 4 is above warm_up\.max_slabs, 3"),
        ("penalty.wider = [5, 1]", "must be a list of"),
        ("penalty.wider = [[5, 1]]", r"last band must be \[inf"),
        ("penalty.wider = [[5, 1], [5, 2], [inf, 3]]", "must rise"),
        ("penalty.wider = [[inf, inf]]", "wider, band 1"),
        ("soft.unit_count = 5", "cannot be priced"),
        ("soft.width_raise = 5", "did you mean width_rise"),
        ("columns.width_mm = 3", "name in quotes"),
        ('[transition]\ncolumn = "grade"', "double brackets"),
        ("[[transition]]\nban = true", r"transition\[1\]\.column.*missing"),
        (GRADE, "either a penalty or ban"),
        (GRADE + "ban = true\npenalty = 1", "either a penalty or ban"),
        (GRADE + 'ban = "no"', "true or false"),
        (GRADE + "ban = true\nfrom = 304", "value in quotes"),
        (GRADE + 'penalty = 1\nfrom = ["A", "B"]\nboth_ways = true', "would pay twice"),
        ('[[transition]]\ncolumn = "hardness"\nban = true', "not a text column"),
        (TONNES, "give min, max or both"),
        (TONNES + "min = 2\nmax = 1", "2 is above"),
        ("[units]\ncount = -1\nsize = 2", "2 faults"),
        ("[units]\nmax_length_m = 40,000", "line 2.*no thousands separator"),
        ("[units]\nmax_length_m = 40 km", "the number alone"),
        ("[units]\ncount = 1\ncount = 2\n", "once"),
        ("[columns]\nwidth_mm = “Breite”", "straight quotes"),
        ("[columns]\nwidth_mm = Breite", "text in quotes"),
        ("```toml\n[units]\n```", "remove the ``` lines"),
        ("[units]\ncount =\u00a07", "plain ASCII spaces"),
        ('[[transition]]\ncolumn = ""\nban = true', "name in quotes"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name_key_and_cause(read, text, words):
    with pytest.raises(InputError, match=rf"rules\.toml: .*{words}"):
        read(text)


def test_both_ways_charges_a_step_once_in_either_direction():
    def charged(entry):
        pool = pool_of(
            [slab(grade=grade) for grade in "ABCD"], {"transition": [{"column": "grade", "penalty": 1, **entry}]}
        )
        return {
            (a.slab_id, b.slab_id): step_penalties(a, b, pool.rules)["transition"]
            for a, b in product(pool.slabs, repeat=2)
        }

    lists = [["A"], ["B"], ["A", "B"], ["B", "C"], ["A", "B", "C"]]
    for origins, targets in [*product(lists, repeat=2), ("A", None), (None, "A"), (None, None)]:
        one_way = charged({"from": origins, "to": targets})
        both = charged({"from": origins, "to": targets, "both_ways": True})
        assert both == {(a, b): max(one_way[a, b], one_way[b, a]) for a, b in one_way}


def test_override_sets_and_removes_keys_and_checks_them(read):
    rules = read("units.count = 3\n[warm_up]\n" + TONNES + "max = 9")
    changes = {"units.count": None, "warm_up": None, "soft.same_width": 0.1, "unit_total[1].max": 12}
    assert override(rules, changes, "grid") == read("soft.same_width = 0.1\n" + TONNES + "max = 12")
    for bad in ({"units.cuont": None}, {"units.count": 0}, {"unit_total[2].max": 1}, {"unit_total.max": 1}):
        with pytest.raises(InputError, match=r"^grid: unit"):
            override(rules, bad, "grid")
