import csv
from itertools import groupby

import openpyxl
import pytest

import hotroll
from benchmarks import build_pools
from benchmarks.build_pools import COLUMNS, DAY, POOLS, SERIES, WEEK, Figures, main, read_units, write_pool
from benchmarks.suites import SUITES

HEADERS = [
    "板坯号",
    SERIES,
    "轧制长度",
    "公称宽度",
    "钢卷宽度",
    "原料宽度",
    "目标厚度",
    "钢卷厚度",
    "原料厚度",
    "硬度",
    "钢卷重量",
]


def save(path, rows, headers=HEADERS):
    book = openpyxl.Workbook()
    for row in [["generated records"], [], headers, *rows]:
        book.active.append(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)


def records(units):
    """Two slabs in each unit, 10 mm apart; unit u is 1000 + u wide. Series ids come round again."""
    return [
        [f"0{unit}{drop}", 9000 + unit % 4, 600.5, 1000 + unit - drop, 1111, 1222, 3.5, 3.456, 222, 2, 20.08]
        for unit in range(1, units + 1)
        for drop in (0, 10)
    ]


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def rolled(folder, slabs="slabs.csv"):
    """The mill's plan without the ids: each unit's slabs, by their values."""
    values = {row.pop("slab_id"): tuple(map(float, row.values())) for row in table(folder / slabs)}
    units = groupby(table(folder / "mill_plan.csv"), lambda row: row["unit"])
    return [[values[row["slab_id"]] for row in unit] for _, unit in units]


@pytest.fixture
def source(tmp_path):
    save(tmp_path / "clone/data" / WEEK, records(50))
    save(tmp_path / "clone/data" / DAY, records(7))
    return tmp_path / "clone"


def test_generated_records_give_every_suite_its_files_and_a_loud_warning(source, tmp_path, capsys):
    assert main([str(source), str(tmp_path)]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("IS NOT THE POOL THAT WAS MEASURED")) == ("", 4)
    assert "it has 6 slabs, 3 units, mill's penalty 6 (" in err
    assert "not 359,354" in err
    assert [len(SUITES[suite](tmp_path)) for suite in ("rolling", "rolling-basic", "windows")] == [4, 3, 1]
    pools = tmp_path / "rolling"
    assert rolled(pools / "unit") == [[(1006, 3.5, 2, 601, 20.1), (996, 3.5, 2, 601, 20.1)]]
    assert [unit[0][0] for unit in rolled(pools / "shift")] == [1040, 1041, 1042]
    windows = [unit[0][-2:] for unit in rolled(pools / "week", "slabs_windows.csv")]
    assert (windows[0], windows[9], windows[49]) == ((1, 4), (7, 13), (47, 50))
    ids = [row["slab_id"] for row in table(pools / "week/mill_plan.csv")]
    assert ids != sorted(ids)


@pytest.mark.parametrize("wrong", [None, *Figures._fields])
def test_each_known_figure_is_checked(source, tmp_path, monkeypatch, wrong):
    known = Figures(slabs=2, units=1, penalty=2, breaches=2)  # too short, and without a warm-up
    known = known._replace(**{wrong: 9}) if wrong else known
    monkeypatch.setitem(build_pools.POOLS, "unit", POOLS["unit"]._replace(known=known))
    assert main([str(source), str(tmp_path), "--pools", "unit"]) == (1 if wrong else 0)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), f"holds 0 files named {DAY}"),
        (lambda path: path.write_text("<html>"), "is not a readable workbook"),
        (lambda path: save(path, records(1), HEADERS[:-1]), "has all of the mill's headers"),
        (lambda path: save(path, []), "has 0 units, too few for the day"),
        (lambda path: save(path, [["01", 9001, "long", *records(1)[0][3:]]]), "row 4: 轧制长度 is 'long'"),
        (lambda path: save(path, [["01", None, *records(1)[0][2:]]]), f"row 4: {SERIES} is blank"),
    ],
)
def test_bad_records_are_named_and_nothing_is_written(source, tmp_path, capsys, spoil, message):
    spoil(source / "data" / DAY)
    assert main([str(source), str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "rolling").exists()


def test_a_pool_is_never_overwritten(source, tmp_path):
    (tmp_path / "rolling/day").mkdir(parents=True)
    with pytest.raises(SystemExit):
        main([str(source), str(tmp_path)])
    assert list(tmp_path.glob("rolling/**/*")) == [tmp_path / "rolling/day"]


@pytest.mark.needs("forms", "rolling")
def test_the_mills_export_gives_the_shift(data, tmp_path):
    export, built = data / "forms/mill_export.xlsx", tmp_path / "shift"
    write_pool(read_units(export), POOLS["shift"], built)
    assert rolled(built) == rolled(data / "rolling/shift")
    problem = hotroll.Problem(built / "slabs.csv", rules=built / "rules.toml")
    assert hotroll.check(problem, built / "mill_plan.csv").penalty == 5282


@pytest.mark.needs("rolling")
def test_the_measured_pools_come_back_from_workbooks_of_the_day_and_the_week(data, tmp_path):
    for name, workbook in (("day", DAY), ("week", WEEK)):
        rows = [[number, *slab] for number, unit in enumerate(rolled(data / "rolling" / name)) for slab in unit]
        save(tmp_path / workbook, rows, [SERIES, *(header for header, _ in COLUMNS.values())])
    assert main([str(tmp_path), str(tmp_path)]) == 0
    for built in tmp_path.glob("rolling/*/slabs*.csv"):
        assert rolled(built.parent, built.name) == rolled(data / "rolling" / built.parent.name, built.name)
    for built in tmp_path.glob("rolling/*/*.toml"):
        slabs = built.with_name("slabs.csv")
        ours, measured = (hotroll.Problem(slabs, rules=rules) for rules in (built, data / built.relative_to(tmp_path)))
        assert ours._instance.rules == measured._instance.rules
