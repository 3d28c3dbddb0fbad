"""`[columns]`: units, constants, maps, weights and row numbers, and the messages that give its lines."""

import json
import shlex
import tomllib
from dataclasses import replace
from decimal import Decimal as D

import pytest

import hotroll
from hotroll.cli import main
from hotroll.io.rules import read_rules, rules_from_dict, rules_to_dict, rules_toml
from hotroll.io.run.problem_table import fingerprint
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import Rules
from tests.io.tables.support import CASES, table_of, write_csv, write_rules

EXPORT = "Order width,Gauge,Grade,Weight (t),Unit,Stay\n1250,0.125,SPHC,23.55,1,\n1000,0.25,Q355B,15.7,1,yes\n"
COLUMNS = {
    "width_mm": "Order width",
    "thickness_mm": {"header": "Gauge", "unit": "in"},
    "hardness": {"header": "Grade", "map": {"SPHC": 1, "Q355B": 4, "St52.3": 2.5}},
    "length_m": {"from_weight": "Weight (t)"},
    "slab_id": {"row_number": True},
    "coiling_temp_c": {"value": 1112, "unit": "F"},
    "skip_penalty": {"header": "Stay", "map": {"yes": 0}},
    "family": {"header": "Grade", "map": {"SPHC": "soft", "Q355B": "hard"}},
    "line": {"value": "A"},
}
RULES = {"columns": COLUMNS, "transition": [{"column": "family", "from": "soft", "to": "hard", "penalty": 7}]}


def sizes(slab):
    return slab.slab_id, *map(float, (slab.width_mm, slab.thickness_mm, slab.hardness, slab.length_m))


def test_every_kind_of_source_gives_its_values(tmp_path):
    table = table_of(write_csv(tmp_path, EXPORT), RULES)
    extra = {"Grade": "SPHC", "Weight (t)": "23.55", "Stay": "", "family": "soft", "line": "A"}
    # 23.55 t is 3 m³, and the strip's section is 1.25 m by 3.175 mm.
    assert table.slabs[0] == Slab("1", D(1250), D("3.175"), D(1), D("755.906"), coiling_temp_c=D(600), extra=extra)
    assert (sizes(table.slabs[1]), table.slabs[1].skip_penalty) == (("2", 1000, 6.35, 4, 314.961), 0)
    assert table.warnings == ()
    assert 'length_m: the weight "Weight (t)" (in t) at 7,850 kg/m³' in table.notes


@pytest.mark.parametrize(
    ("header", "weight", "unit"),
    [
        ("Weight", "15.7", None),
        ("weight_kg", "15700", None),
        ("重量（吨）", "15.7", None),
        ("卷重公斤", "15700", None),
        ("WeightLbs", "34612.575", None),
        ("Mass", "15700", "kg"),
        ("Weight (tons)", "17.3062876", "short ton"),
    ],
)
def test_a_weight_is_read_in_its_unit(tmp_path, header, weight, unit):
    path = write_csv(tmp_path, f"id,width,gauge,hardness,{header}\nA,1000,4,1,{weight}\n")
    table = table_of(path, {"columns": {"length_m": {"from_weight": header, "unit": unit}}})
    assert (table.slabs[0].length_m, table.warnings) == (500, ())


def test_kilograms_taken_for_tonnes_are_warned_of_with_the_line(tmp_path):
    path = write_csv(tmp_path, "id,width,gauge,hardness,Weight\nA,1000,4,1,15700\n")
    (warning,) = table_of(path, {"columns": {"length_m": {"from_weight": "Weight"}}}).warnings
    assert warning.endswith('length_m = { from_weight = "Weight", unit = "kg" }')


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Q355B", "DC04", r'"Grade" has "DC04" \(row 3\), which the map of hardness .* lacks.*DC04 = 1'),
        ("Q355B", "", 'row 3: the map from "Grade" is blank'),
        ("15.7", "0", r'row 3: "Weight \(t\)" is "0", but must be above 0'),
        ("15.7", "", r'row 3: "Weight \(t\)" is blank'),
        ("1000", "0", 'row 3: "Order width" is "0"'),
        ("Weight (t)", "Tonnes", r'(?s)in place of those for length_m.*from_weight = "Tonnes"'),
    ],
)
def test_a_source_that_gives_no_value_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        table_of(write_csv(tmp_path, EXPORT.replace(old, new)), RULES)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("width_mm = {}", "just one of"),
        ('hardness = { header = "H", value = 1 }', "just one of"),
        ("slab_id = { row_number = false }", "just one of"),
        ('width_mm = { header = "W", units = "in" }', "did you mean unit"),
        ('width_mm = { header = "W", unit = "F" }', "must be mm, cm"),
        ('width_mm = { header = "W", unit = 3 }', "must be mm, cm"),
        ('hardness = { header = "H", unit = "mm" }', "no unit of measure"),
        ('length_m = { from_weight = "W", unit = "m" }', "must be t, kg"),
        ('width_mm = { from_weight = "W" }', "only for length_m"),
        ("hardness = { row_number = true }", "only for slab_id"),
        ('slab_id = { value = "A" }', "ids must differ"),
        ('hardness = { value = "soft" }', "must be a number"),
        ("hardness = { value = 1, map = { A = 1 } }", "needs the header"),
        ('hardness = { header = "G", map = ["A"] }', "must be a table"),
        ('hardness = { header = "G", map = { St52.3 = 1 } }', "put quotes round"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_key(tmp_path, line, message):
    with pytest.raises(InputError, match=rf"columns\.{line.split()[0]}.*{message}"):
        write_rules(tmp_path, f"[columns]\n{line}\n")


def test_a_constant_or_a_unit_that_overrules_the_table_is_warned_of(tmp_path):
    path = write_csv(tmp_path, "id,Width (mm),gauge,Hardness,length\nA,125,4,3,500\n")
    table = table_of(path, {"columns": {"hardness": {"value": 1}, "width_mm": {"header": "Width (mm)", "unit": "cm"}}})
    assert sizes(table.slabs[0]) == ("A", 1250, 4, 1, 500)
    assert '"Hardness" is only carried through' in table.warnings[0]
    assert "is read in cm, as [columns] says" in table.warnings[1]


def test_the_new_entries_are_format_2_come_back_whole_and_change_no_hash(tmp_path):
    rules = rules_from_dict(RULES, "rules")
    assert rules_to_dict(rules)["format"] == 2
    assert write_rules(tmp_path, rules_toml(rules)) == rules
    assert write_rules(tmp_path, rules_toml(rules).replace("format = 2", "format = 1")) == rules
    assert rules_from_dict(json.loads(json.dumps(rules_to_dict(rules))), "json") == rules
    assert fingerprint(Pool((), rules)) == fingerprint(Pool((), replace(rules, columns={})))
    plain = rules_from_dict({"columns": {"width_mm": "W", "hardness": {"header": "H"}}}, "rules")
    assert (rules_to_dict(plain)["format"], plain.columns) == (1, {"width_mm": "W", "hardness": "H"})


def test_a_run_folder_keeps_the_entries_and_its_tables_are_not_converted_again(tmp_path):
    problem = hotroll.Problem(write_csv(tmp_path, EXPORT), rules=RULES)
    assert hotroll.check(problem, out=tmp_path / "both").penalty == hotroll.load(tmp_path / "both").penalty
    hotroll.check(problem, [["1"]], out=tmp_path / "run")
    loaded, pool = hotroll.load(tmp_path / "run")._run.instance, problem._instance
    assert (loaded.rules, loaded.slabs) == (pool.rules, pool.slabs)
    for name in ("plan.csv", "plan.xlsx", "plan.parquet"):
        assert read_slabs(tmp_path / "run" / name, pool.rules).slabs == pool.slabs[:1]
        assert hotroll.check(problem, tmp_path / "run" / name).sequences == [["1"]]
    for name, sheet in (("left_in_yard.csv", None), ("left_in_yard.parquet", None), ("plan.xlsx", "Yard")):
        assert read_slabs(tmp_path / "run" / name, pool.rules, sheet=sheet).slabs == pool.slabs[1:]


# A table that cannot be read as it is, and its first slab once the message's lines are pasted.
INCOMPLETE = {
    "no hardness or length": (CASES / "no_hardness_or_length.csv", ("A1", 1300, 3, 1, 702.27)),
    "inches and feet": (CASES / "inches_and_feet.csv", ("0", 1574.8, 2.489, 2, 437.083)),
    "chinese, in kilograms": (
        '宽度,厚度,牌号,卷重\n1000,4,Q235B,15700\n1000,4,Ст3 "x",15700\n',
        ("1", 1000, 4, 1, 500),
    ),
    "only sizes": ("Width,Gauge\n1000,4\n", ("1", 1000, 4, 1, 700)),
    "the slab's length": ("ID,Width,Gauge,Slab length,Hardness,Wt\nA,1000,4,9.5,2,15.7\n", ("A", 1000, 4, 2, 500)),
    "american plate": ("Piece,Width,Gauge,Length,Hardness\nP1,72,0.75,400,3\n", ("P1", 1828.8, 19.05, 3, 121.92)),
    "metres and kilometres": ("Width,Gauge,Length,Hardness\n1.25,0.004,0.6,3\n", ("1", 1250, 4, 3, 600)),
    "hardness in words": ("ID,Width,Gauge,Length,Hardness\nA,900,4,500,soft\nB,900,4,500,hard", ("A", 900, 4, 1, 500)),
    "twin headers": ("ID,Width,Width,Gauge,Length,Hardness\nA,900,910,4,500,2\n", ("A", 900, 4, 2, 500)),
    "another language": ("Nr,Breite,Dicke,Gewicht,Güte\n7,1000,4,15.7,S235\n", ("7", 1000, 4, 1, 500)),
}


@pytest.fixture(params=INCOMPLETE.values(), ids=INCOMPLETE)
def incomplete(request, tmp_path):
    table, first = request.param
    return write_csv(tmp_path, table) if isinstance(table, str) else table, first


@pytest.mark.parametrize("before", ["[units]\ncount = 1\n", 'format = 1\n[columns]\nunit = "Campaign"\n'])
def test_pasting_the_lines_of_the_message_works(tmp_path, incomplete, before):
    path, first = incomplete
    with pytest.raises(InputError) as error:
        read_slabs(path, write_rules(tmp_path, before))
    lines = str(error.value).split("paste them")[1].partition("\n")[2]
    table = read_slabs(path, write_rules(tmp_path, before + lines))
    assert sizes(table.slabs[0]) == first
    assert [warning for warning in table.warnings if "Campaign" not in warning] == []


def test_the_flags_of_inits_message_work_and_its_rules_carry_them(tmp_path, incomplete, capsys):
    path, first = incomplete
    command = ["init", str(path), "--out", str(tmp_path / "fitted.toml")]
    assert main(command) == 2
    flags = capsys.readouterr().err.split("for example: ")[1].splitlines()[0]
    assert main([*command, *shlex.split(flags)]) == 0
    assert sizes(read_slabs(path, read_rules(tmp_path / "fitted.toml")).slabs[0]) == first


@pytest.mark.parametrize(
    ("rules", "line"),
    [
        ({"transition": [{"column": "grade", "penalty": 1}]}, 'grade = "钢种"'),
        ({"unit_total": [{"column": "weight_t", "max": 900}]}, 'weight_t = "卷重"'),
        ({"columns": {"width_mm": "Order width"}}, 'width_mm = "宽度"'),
    ],
)
def test_a_column_that_the_rules_name_in_vain_gets_a_line_too(tmp_path, rules, line):
    path = write_csv(tmp_path, "板坯号,长度,宽度,厚度,硬度,卷重,钢种\nA1,500,1000,4,2,15.7,SPHC\n")
    with pytest.raises(InputError) as error:
        table_of(path, rules)
    assert str(error.value).splitlines()[-1].strip() == line
    assert sizes(table_of(path, rules | {"columns": tomllib.loads(line)}).slabs[0]) == ("A1", 1000, 4, 2, 500)


def test_init_takes_every_kind_of_source_from_python(tmp_path):
    written = tomllib.loads(hotroll.init(write_csv(tmp_path, EXPORT), columns=COLUMNS))
    assert (written["format"], written["columns"]) == (2, COLUMNS | {"unit": "Unit"})


def test_a_flag_that_is_no_toml_gets_an_example(tmp_path, capsys):
    assert main(["init", str(write_csv(tmp_path, EXPORT)), "--out", "-", "--column", "hardness={value: 1}"]) == 2
    assert 'unit = "in" }' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "row", "length"),
    [
        ("ID,Width (in),Gauge (in),Hardness,Length", "A,50,0.1,2,1000", "304.8"),
        ("ID,Width,Gauge,Hardness,Length", "A,50,0.1,2,2000", "609.6"),
    ],
)
def test_feet_beside_inches_do_not_pass_as_metres(tmp_path, header, row, length):
    path = write_csv(tmp_path, f"{header}\n{row}\n")
    warnings = read_slabs(path, Rules()).warnings
    lines = [warning.replace("[columns]:", "as in").rpartition("as in ")[2] for warning in warnings]
    table = read_slabs(path, write_rules(tmp_path, "\n".join(["[columns]", *lines])))
    assert (sizes(table.slabs[0]), table.warnings) == (("A", 1270, 2.54, 2, float(length)), ())


def with_temperatures(folder, columns):
    header, row = ",".join(columns), ",".join(map(str, columns.values()))
    return write_csv(folder, f"id,width,gauge,hardness,length,{header}\nA,1000,4,1,500,{row}\n")


@pytest.mark.parametrize(
    ("source", "advised"),
    [
        ("one_known_temperature.csv", {"finishing_temp_c": "FM exit temp", "coiling_temp_c": "Down coiler temp"}),
        ("no_known_temperature.csv", {"discharge_temp_c": "Reheat temp", "coiling_temp_c": "Down coiler temp"}),
        (
            {"加热炉温": 1230, "精轧温度": 880, "粗轧出口温度": 1080, "卷取温度": 600},
            {"discharge_temp_c": "加热炉温", "finishing_temp_c": "精轧温度", "temperature_h": "粗轧出口温度"},
        ),
        (
            {"Temp1": 1200, "T2 [℃]": 870, "FT7": 860, "CT_ACT": 590},
            {
                "discharge_temp_c": "Temp1",
                "temperature_g": "T2 [℃]",
                "finishing_temp_c": "FT7",
                "coiling_temp_c": "CT_ACT",
            },
        ),
        (
            {"Furnace exit": 1200, "终轧": 870, "Tcoil": 600, "Coiler speed": 300},
            {"discharge_temp_c": "Furnace exit", "finishing_temp_c": "终轧", "coiling_temp_c": "Tcoil"},
        ),
        (
            {"RHF out": 1200, "F7 exit": 870, "卷取T": 600},
            {"discharge_temp_c": "RHF out", "finishing_temp_c": "F7 exit", "coiling_temp_c": "卷取T"},
        ),
        (
            {"Aim finish": 870, "Target coiling": 600},
            {"finishing_temp_c": "Aim finish", "coiling_temp_c": "Target coiling"},
        ),
        ({"Coiling temp": 600, "Actual coiling temperature": 607}, {"temperature_g": "Actual coiling temperature"}),
        ({"Temper": "T4", "Template": 700, "C": 0.12, "Attempts": 3, "Weight t": 230, "Length ft2": 900}, {}),
    ],
)
def test_every_unread_temperature_gets_a_line_that_settles_it(tmp_path, source, advised):
    path = CASES / source if isinstance(source, str) else with_temperatures(tmp_path, source)
    plain = '[columns]\nlength_m = "length"\n' if not isinstance(source, str) else "[columns]\n"
    warnings = read_slabs(path, write_rules(tmp_path, plain)).warnings
    lines = "\n".join(warning.replace("may say", "as in").rpartition("as in ")[2].rstrip(".") for warning in warnings)
    assert tomllib.loads(lines) == advised
    table = read_slabs(path, write_rules(tmp_path, plain + lines))
    assert table.warnings == ()
    assert all(getattr(table.slabs[0], name) for name in advised if name.endswith("_temp_c"))


def test_a_temperatures_set_point_is_read_unless_it_has_a_rival(tmp_path):
    columns = {"额定出炉温度": 1200, "Nominal FDT": 860, "Rated coiling temp": 560, "Coiling temp": 570}
    table = read_slabs(with_temperatures(tmp_path, columns), Rules())
    slab = table.slabs[0]
    assert (slab.discharge_temp_c, slab.finishing_temp_c, slab.coiling_temp_c) == (1200, 860, 570)
    assert '"Rated coiling temp" looks like a temperature' in table.warnings[0]


@pytest.mark.parametrize(
    ("width", "sizes", "unit"), [("Width", "1500,3", "kg"), ("Width", "60,0.12", "lb"), ("Width (in)", "60,3", "lb")]
)
def test_a_weight_is_guessed_to_be_in_pounds_beside_inches(tmp_path, width, sizes, unit):
    path = write_csv(tmp_path, f"Slab,{width},Gauge,Hardness,Weight\nA,{sizes},1,24000\n")
    with pytest.raises(InputError, match=f'from_weight = "Weight", unit = "{unit}"'):
        read_slabs(path, Rules())
