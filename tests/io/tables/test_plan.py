from dataclasses import replace
from decimal import Decimal as D

import pyarrow as pa
import pytest

from hotroll.io.report.workbook import workbook
from hotroll.io.run.results import build_run
from hotroll.io.run.store import Folder, save_run
from hotroll.io.tables.plan import read_plan
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import Rules, Transition, UnitTotal


def pool_of(ids, rules=None):
    return Pool(tuple(Slab(each, D(1270), D("4.125"), D(2), D(600)) for each in ids), rules or Rules())


POOL = pool_of(["000", "B", "=C"], Rules(columns={"slab_id": "件号", "unit": "系列", "width_mm": "宽"}))
CLEAN = "unit,position,slab_id\n1,1,B\n1,2,000\n2,1,=C\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "plan.csv").write_text(text, encoding)
        return read_plan(tmp_path / "plan.csv", POOL)

    return read


SAME = {
    "clean": CLEAN,
    "row order": "Slab ID;Unit No\nB;1\n000;1\n=C;2",
    "blank positions": "unit,position,slab_id\n1,,B\n1,,000\n2,,=C",
    "shuffled": "unit,position,slab_id\n2,1,=C\n1,10,000\n1,9,B",
    "fractions": "unit,position,slab_id\n1.0,2,000\n1,1.5,B\n2.0,1,=C",
    "title": f"Plan for Monday\n\n{CLEAN}",
    "chinese": CLEAN.replace("unit,position,slab_id", "轧制单元,顺序,板坯号"),
    "the mill's headers and serial numbers": "系列,件号\n9002,B\n9002,000\n9001,=C",
    "named units": "unit,slab_id\nM,B\nM,000\nF,=C",
    "guards kept from plan.csv": CLEAN.replace("=", "'="),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_an_ordinary_variant_gives_the_clean_plan(read, caplog, text, encoding):
    assert read(text, encoding) == Plan({1: (1, 0), 2: (2,)})
    assert not caplog.messages


def test_a_frame_is_a_plan_too():
    assert read_plan(pa.table({"unit": [1, 1], "slab_id": ["B", "000"]}), POOL) == Plan({1: (1, 0)})


def test_unit_numbers_repeats_and_unknown_ids_are_kept_for_the_checker(read):
    assert read("unit,slab_id\n9001,B\n3,B\n3,X\n4,Y") == Plan({3: (1,), 9001: (1,)}, unknown=("X", "Y"))


@pytest.mark.parametrize(
    ("text", "units", "warning"),
    [
        (CLEAN.replace("1,2,", "1,1,"), {1: (1, 0), 2: (2,)}, "repeats within a unit in row 3"),
        (CLEAN.replace("2,1,", ",,"), {1: (1, 0)}, "blank in row 4"),
    ],
)
def test_a_tie_or_a_blank_unit_is_warned_of(read, caplog, text, units, warning):
    assert read(text).units == units
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,slab_id\n", "a header but no slabs"),
        ("position,slab_id\n1,B", "no column is unit"),
        (CLEAN.replace("000", "0"), 'lost their leading zeros.*row 3 has "0" for "000"'),
        (CLEAN.replace("000", ""), 'row 3: "slab_id" is blank'),
        (CLEAN.replace("2,1,", "about 2,1,"), "row 4.*must be a whole number"),
        (CLEAN.replace("2,1,", "2.5,1,"), "row 4.*must be a whole number"),
        (CLEAN.replace("1,2,", "1,,"), "row 3.*number every row"),
        (CLEAN.replace("1,2,", "1,last,"), 'row 3.*"last", not a number'),
    ],
)
def test_a_faulty_plan_gets_a_message_naming_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


AWKWARD = ["=1+1", "'=1+1", "'=x", "<b>x</b>", "007", "7", "-5", "@a", 'a,"b";c', '="1"', "板坯", "_x0041_", "Total"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A run with awkward ids and carried columns; the last two slabs stay in the yard."""
    rules = Rules(
        columns={"slab_id": "件号", "unit": "系列", "weight_t": "重量", "latest_unit": "交期"},
        transition=(Transition("section", penalty=D(1)),),
        unit_total=(UnitTotal("weight_t"),),
    )
    extra = {"weight_t": "23.5", "section": "=east", "Coil width": "1280", "=yard_penalty": "x"}
    plain = pool_of([*AWKWARD, "=yard", "'=yard"]).slabs
    slabs = tuple(replace(s, skip_penalty=D(9), extra=extra, amounts={"weight_t": D("23.5")}) for s in plain)
    plan = Plan.of([range(4), range(4, len(AWKWARD))])
    run, folder = build_run(Pool(slabs, rules), plan), tmp_path_factory.mktemp("run")
    save_run(Folder(folder), run, documents=False)
    (folder / "plan.xlsx").write_bytes(workbook(run))
    return folder, run.instance, plan


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.parquet"])
def test_hotrolls_own_plan_comes_back_unchanged_as_a_plan_and_as_slabs(saved, name):
    folder, pool, plan = saved
    assert read_plan(folder / name, pool) == plan
    table = read_slabs(folder / name, pool.rules)
    assert (table.slabs, table.own_plan, table.warnings) == (pool.slabs[:-2], plan, ())


@pytest.mark.parametrize(("name", "sheet"), [("left_in_yard.csv", None), ("plan.xlsx", "Yard")])
def test_the_slabs_left_in_the_yard_can_be_the_next_pool(saved, name, sheet):
    assert [slab.slab_id for slab in read_slabs(saved[0] / name, Rules(), sheet=sheet).slabs] == ["=yard", "'=yard"]


def test_an_apostrophe_in_the_users_own_id_is_no_guard(tmp_path):
    (tmp_path / "f.csv").write_text("unit,slab_id,width,gauge,hardness,length\n1,'=x,1270,4,2,600\n")
    slabs = read_slabs(tmp_path / "f.csv", Rules()).slabs
    assert slabs[0].slab_id == "'=x"
    assert read_plan(tmp_path / "f.csv", Pool(slabs, Rules())) == Plan({1: (0,)})


def test_rows_moved_without_their_positions_count(saved, tmp_path, caplog):
    folder, pool, plan = saved
    header, first, second, *rest = (folder / "plan.csv").read_bytes().splitlines()
    (tmp_path / "plan.csv").write_bytes(b"\n".join([header, second, first, *rest]))
    assert read_plan(tmp_path / "plan.csv", pool) == Plan(plan.units | {1: (1, 0, 2, 3)})
    assert "The order of the rows counts" in caplog.text
