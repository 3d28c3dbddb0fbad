"""A rule must meet the value that it names, whatever code page either file was saved in."""

import pytest

import hotroll
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from tests.io.tables.support import CASES, table_of, write_csv, write_rules

TABLE = "slab_id,width_mm,thickness_mm,hardness,length_m,grade\nA,1200,3,2,500,{}\nB,1200,3,2,500,DC04\n"
BAN = '[[transition]]\ncolumn = "grade"\nfrom = "{}"\nto = "DC04"\nban = true\n'
GRADES = [
    *(("cp1251", grade) for grade in ("09Г2С", "08пс", "сталь 20", "17Г1С-У")),
    *(
        ("cp1250", grade)
        for grade in ("głębokotłoczna", "żółta stal", "měkká ocel", "hőkezelt ötvözet", "tvrdá uhlíková č. 11")
    ),
    *(("cp949", grade) for grade in ("고장력강", "일반강", "스테인리스")),
    *(("cp950", grade) for grade in ("高強度鋼", "低碳鋼", "不銹鋼板")),
    *(("gbk", grade) for grade in ("高强钢", "低碳", "管线钢X70", "普碳")),
    *(("cp1252", grade) for grade in ("Güte A", "trempé", "Größe", "acero dúctil")),
]


def breaches(table, rules):
    return hotroll.check(hotroll.Problem(table, rules=rules), [["A", "B"]]).summary["breaches"]


def test_a_ban_in_cyrillic_holds_and_its_reading_is_shown(caplog):
    assert breaches(CASES / "cyrillic.csv", CASES / "cyrillic_cp1251.toml") == {"banned_step": 1}
    assert 'read as cp1251, which gives "Ст3сп"' in caplog.text


@pytest.mark.parametrize(("encoding", "grade"), GRADES)
def test_a_ban_holds_whichever_file_is_in_a_code_page(tmp_path, encoding, grade):
    for of_table, of_rules in ((encoding, "utf-8"), ("utf-8", encoding)):
        write_rules(tmp_path, BAN.format(grade), of_rules)
        assert breaches(write_csv(tmp_path, TABLE.format(grade), of_table), tmp_path / "rules.toml") == {
            "banned_step": 1
        }


@pytest.mark.parametrize(
    ("encoding", "grade"), [("cp1251", "СТ3"), ("cp1250", "miękka"), ("cp949", "강"), ("cp950", "鋼")]
)
def test_a_value_that_does_not_tell_its_code_page_is_refused(tmp_path, encoding, grade):
    write_rules(tmp_path, BAN.format(grade), encoding)
    with pytest.raises(InputError, match=f'has "{grade}" where .* the same text in another encoding'):
        hotroll.Problem(write_csv(tmp_path, TABLE.format(grade)), rules=tmp_path / "rules.toml")


def test_a_garbled_header_is_refused_with_the_cause(tmp_path):
    write_rules(tmp_path, '[columns]\nunit = "СТ"\n', "cp1251")
    with pytest.raises(InputError, match='"СТ" is the same text in another encoding'):
        table_of(write_csv(tmp_path, TABLE.replace("grade", "СТ")), tmp_path / "rules.toml")


def test_a_table_in_big5_is_known_by_its_headers(tmp_path):
    table = table_of(write_csv(tmp_path, "板坯號,寬度,厚度,硬度,長度,鋼種\nA,1200,3,2,500,低碳鋼\n", "cp950"))
    assert (table.slabs[0].extra, table.warnings) == ({"鋼種": "低碳鋼"}, ())


def test_comments_in_a_code_page_need_no_warning(tmp_path, caplog):
    assert write_rules(tmp_path, "# Ширина полосы\n[units]\ncount = 3\n", "cp1251").units.count == 3
    assert not caplog.messages


def test_every_value_that_no_slab_has_is_named(tmp_path):
    rules = {"transition": [{"column": "grade", "from": ["SPHC", "SHPD"], "to": ["DC04", "DC 05"], "penalty": 5}]}
    (warning,) = table_of(write_csv(tmp_path, TABLE.format("SPHC")), rules).warnings
    assert 'names "DC 05", "SHPD", which no slab has as its grade' in warning


@pytest.mark.parametrize(("in_table", "in_rules"), [("Gu\u0308te", "Güte"), ("Güte", "Gu\u0308te")])
def test_an_accent_stored_apart_from_its_letter_is_the_same(tmp_path, in_table, in_rules):
    hardness = f'[columns]\nhardness = {{ header = "grade", map = {{ "{in_rules}" = 1, DC04 = 1 }} }}\n'
    write_rules(tmp_path, BAN.format(in_rules) + hardness)
    assert breaches(write_csv(tmp_path, TABLE.format(in_table)), tmp_path / "rules.toml") == {"banned_step": 1}


@pytest.mark.parametrize("encoding", ["koi8_r", "cp866"])
def test_a_ban_in_a_cyrillic_code_page_that_is_not_inferred_is_refused(tmp_path, encoding):
    path = write_csv(
        tmp_path, "slab_id,width,gauge,hardness,length,grade\nA,1200,3,2,600,Ст3сп\nB,1190,3,2,600,09Г2С\n"
    )
    ban = '[[transition]]\ncolumn = "grade"\nfrom = "Ст3сп"\nto = "09Г2С"\nban = true\n'
    with pytest.raises(InputError, match="the same text in another encoding"):
        read_slabs(path, write_rules(tmp_path, ban, encoding))
