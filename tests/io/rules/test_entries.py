"""A plant's own rules and the clock in a rules file: format 3."""

import json
import re
import tomllib
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest

import hotroll
from hotroll.io.rules import override, read_rules, rules_from_dict, rules_to_dict, rules_toml
from hotroll.model.errors import InputError
from hotroll.model.rules import ENTRY_RULES
from hotroll.model.selection import Between, OneOf
from tests.model.pools import CLOCK
from tests.plant_pools import random_problem

FIXTURE = Path(__file__).parent / "format-3" / "rules.toml"
ZONE = '[[zone]]\nname = "thin"\n'
NAMED = r'zone\[1\]\.{} \("thin"\): .*{}'.format


def parsed(text):
    return rules_from_dict(tomllib.loads(text, parse_float=Decimal), "rules")


def test_the_stored_file_of_format_3_opens_whole():
    rules = read_rules(FIXTURE)
    assert all(getattr(rules, shape) for shape in ENTRY_RULES)
    assert rules.run[0].where == (OneOf("grade", frozenset(["SPHC", ""])), Between("thickness_mm", max=Decimal("2.5")))
    assert (rules.step_limit[0].max_rise, rules.step_limit[0].max_drop) == ("max_step_mm", 350)
    assert (rules.clock.stops[0].end, rules.deadline[0].rate) == (datetime(2022, 1, 2, 10, 30), 20)
    assert rules.columns["due_at"].date_order == "dmy"


def test_rules_of_every_shape_come_back_unchanged_from_toml_and_from_json():
    zoned = parsed(CLOCK.replace(":00\n", ":00-03:30\n"))
    for rules in [read_rules(FIXTURE), zoned, *(random_problem(seed, 2, chance=0.7).rules for seed in range(25))]:
        assert parsed(rules_toml(rules)) == rules
        assert rules_from_dict(json.loads(json.dumps(rules_to_dict(rules), allow_nan=False)), "json") == rules


@pytest.mark.parametrize(
    ("text", "version"),
    [
        ('[[unit_total]]\ncolumn = "t"\nmax = 5', 1),
        ('[[unit_total]]\ncolumn = "t"\nmax = 5\nname = "t"', 3),
        ('[[transition]]\ncolumn = "t"\nban = true\nname = "t"', 3),
        ("body.max_width_rise_mm = 0", 3),
        ("soft.zone = 1", 3),
        (CLOCK, 3),
    ],
)
def test_rules_are_written_in_the_lowest_format_that_holds_them(text, version):
    assert rules_to_dict(parsed(text))["format"] == version


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ZONE + "from_m = 9\nto_m = 5", NAMED("from_m", "range is empty")),
        (ZONE + "to_m = 5\nwhere = { t = { min = 3, max = 2 } }", NAMED("where.t.min", "range is empty")),
        (ZONE + "to_m = 5\nwhere = { t = {} }", NAMED("where.t", "give min, max or both")),
        (ZONE + "to_m = 5\nwhere = { t = [] }", NAMED("where.t", "list is empty")),
        (ZONE + "to_m = 5\nwhere = { t = { mx = 1 } }", NAMED("where.t.mx", "did you mean max")),
        (ZONE + 'to_m = 5\nwhere = { t = { max = "2.5" } }', NAMED("where.t.max", "without quotes")),
        (ZONE + "to_m = 5\nwhere = { t = { min = 1, max = 2022-01-02 } }", NAMED("where.t", "both be times")),
        (ZONE + "to_m = 5\nwhere = { t = true }", NAMED("where.t", "text in quotes")),
        (ZONE + 'to_m = 5\nwhere = "t < 3"', NAMED("where", "in braces")),
        (ZONE + "to_m = 5\nwhere = { t = { max = 0.0025 } }", NAMED("where.t.max", "would count as 0.003")),
        (ZONE + "to_m = 5\nwhere = { t = [1, -0.0004] }", NAMED("where.t", "smaller unit")),
        ("[[plan_total]]\nmax = 1\nrate = 0.0004", r"rate: 0\.0004 would count as 0,.*larger unit"),
        ('[[step_limit]]\ncolumn = "t"\nmax_drop = 0.0015', "max_drop: 0.0015 would count as 0.002"),
        (ZONE + "to_m = 5\nrate = 1", NAMED("rate", "unknown key")),
        (ZONE + "from_position = 0", NAMED("from_position", "must be from 1")),
        (ZONE + "to_position = 1.5", NAMED("to_position", "whole number")),
        (ZONE + 'section = "warmup"', NAMED("section", '"warm_up" or "body"')),
        (ZONE + 'section = "warm_up"', NAMED("section", r"without a \[warm_up\]")),
        (ZONE, r'zone\[1\] \("thin"\): give any of from_m'),
        ("[[step_limit]]\nmax_rise = 1", r"step_limit\[1\]\.column.*missing"),
        ("[[plan_total]]\nmin = 1\nfrom_unit = 3\nto_unit = 2", "from_unit.*range is empty"),
        ('[[deadline]]\ncolumn = "due"', r"needs a \[clock\]"),
        (CLOCK + '[[deadline]]\ncolumn = "width_mm"', "not a column of times"),
        ("[clock]", "clock.start: is missing"),
        ("clock.start = 06:00:00", "must be a date and time"),
        ('clock.start = "02/01/2022 06:00"', "with the year first"),
        (CLOCK.replace("100", "0"), "slab_seconds: must be above 0"),
        (CLOCK + "[clock.stop]", r"write \[\[clock.stop\]\]"),
        (CLOCK + '[[clock.stop]]\nname = "m"\nfrom = 2022-01-03\nto = 2022-01-02', r'stop\[1\].from \("m"\).*empty'),
        (CLOCK + "[[clock.stop]]\nfrom = 2022-01-03 06:00:00Z\nto = 2022-01-04", "time zones are mixed"),
        ('columns.due_at = { header = "Due", date_order = "dym" }', "date_order: must be one of"),
    ],
)
def test_a_faulty_entry_is_refused_by_its_name(text, words):
    with pytest.raises(InputError, match=words):
        parsed(text)


def test_a_sweep_can_change_an_entry_or_the_clock():
    rules = override(read_rules(FIXTURE), {"zone[1].to_m": 9000, "clock.roll_change_min": 20}, "grid")
    assert (rules.zone[0].to_m, rules.clock.roll_change_min, len(rules.clock.stops)) == (9000, 20, 1)


def test_every_snippet_of_the_rules_page_loads_and_the_cookbook_suits_a_generated_pool(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "rules.md").read_text("utf-8")
    snippets = re.findall(r"(?s)```toml\n(.*?)```", page)
    assert len([parsed(snippet) for snippet in snippets]) >= 12
    hotroll.generate(300, clock=True, out=tmp_path)
    recipes = re.findall(r"(?s)```toml\n(.*?)```", page.split("## Cookbook")[1].split("\n## ")[0])
    assert len(recipes) == 7
    for recipe in recipes:
        assert hotroll.Problem(tmp_path / "slabs.csv", rules=tomllib.loads(recipe)).size == 300
