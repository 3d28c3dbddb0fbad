"""Builds the benchmarks' real pools from the mill's records in a clone of github.com/wangty-dut/WRoKS-SMC.

It downloads nothing. Each pool is checked against the figures of the pool that was measured, and the exit status is 1
if any differs. The records state no licence, so keep what is built out of the repository.
"""

import argparse
import csv
import random
import sys
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

import hotroll


class Figures(NamedTuple):
    slabs: int
    units: int
    penalty: float  # of the mill's plan
    breaches: int

    def __str__(self) -> str:
        return (
            f"{self.slabs:,} slabs, {self.units} units, mill's penalty {self.penalty:,.10g} ({self.breaches} breaches)"
        )


class Recipe(NamedTuple):
    workbook: str
    part: slice  # of the workbook's units
    length_m: tuple[int, int]  # our limits on a unit, chosen near what the mill did
    known: Figures
    basic: bool = True  # it has rules_basic.toml
    windows_objective: int | None = None  # the mill's, for a pool that has slabs_windows.csv


WEEK, DAY = "one_week_test.xlsx", "one_day_test.xlsx"
POOLS = {
    "unit": Recipe(WEEK, slice(5, 6), (20_000, 70_000), Figures(70, 1, 1_193, 2), basic=False),
    "shift": Recipe(WEEK, slice(39, 42), (20_000, 70_000), Figures(208, 3, 5_282, 14)),
    "day": Recipe(DAY, slice(None), (40_000, 85_000), Figures(638, 7, 10_822, 13)),
    "week": Recipe(WEEK, slice(None), (20_000, 70_000), Figures(3_343, 50, 86_354, 273), windows_objective=359_354),
}

SERIES = "生产系列ID"  # a unit is a run of rows with one production-series id
COLUMNS = {  # the mill's header, and the precision kept
    "width_mm": ("公称宽度", "0.001"),
    "thickness_mm": ("目标厚度", "0.001"),
    "hardness": ("硬度", "0.001"),
    "length_m": ("轧制长度", "1"),
    "weight_t": ("钢卷重量", "0.1"),
}
WINDOW = 3  # units either side of the one in which the mill rolled a slab

# No [penalty] table: hotroll's defaults are the tables that the pools were measured with.
BASIC_RULES = """\
[units]
count = {count}
max_length_m = {longest}

[same_width]
tolerance_mm = 2
"""
RULES = """\
[units]
count = {count}
min_length_m = {shortest}
max_length_m = {longest}

[same_width]
tolerance_mm = 2
max_length_m = 40000

[warm_up]
min_slabs = 3
max_slabs = 12
max_length_m = 8000
max_hardness = 4
max_width_step_mm = 350
max_thickness_jump_mm = 2.0
"""
PRICES = """
[soft]
unit_length = 1000
same_width = 1000
width_rise = 1000
triple_change = 1000
warm_up_slabs = 1000
warm_up_length = 1000
warm_up_hardness = 1000
warm_up_width = 1000
warm_up_thickness = 1000
"""

Unit = list[tuple[str, ...]]
"""Each slab's values of `COLUMNS`, in rolled order."""


class RecordsError(Exception):
    """The records are not as expected."""


def read_units(path: Path) -> list[Unit]:
    """The units on a workbook's first sheet, whose rows are in rolled order."""
    try:
        rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)
    except (CalamineError, OSError) as error:
        raise RecordsError(f"{path}: is not a readable workbook ({error}); fetch it again") from error
    headers = [SERIES, *(header for header, _ in COLUMNS.values())]
    top = next((number for number, row in enumerate(rows, 1) if set(headers) <= set(row)), None)
    if top is None:
        raise RecordsError(f"{path}: no row of its first sheet has all of the mill's headers {', '.join(headers)}")
    units: list[Unit] = []
    previous = None
    for number, row in enumerate(rows[top:], top + 1):
        if all(cell == "" for cell in row):
            continue
        cells, where = dict(zip(rows[top - 1], row, strict=True)), f"{path}, row {number}"
        if cells[SERIES] == "":
            raise RecordsError(f"{where}: {SERIES} is blank; use the workbook as it was published")
        if cells[SERIES] != previous:
            units.append([])
        previous = cells[SERIES]
        units[-1].append(tuple(_rounded(cells[name], step, f"{where}: {name}") for name, step in COLUMNS.values()))
    return units


def _rounded(cell: object, precision: str, where: str) -> str:
    try:
        value = Decimal(str(cell)).quantize(Decimal(precision), ROUND_HALF_UP)
    except ArithmeticError as error:
        raise RecordsError(f"{where} is {cell!r}, not a number; use the workbook as it was published") from error
    return f"{value.normalize():f}"


def write_pool(units: Sequence[Unit], recipe: Recipe, folder: Path) -> None:
    """Rows are shuffled before they get their ids, so that neither gives the mill's order away."""
    slabs = [(unit, position, slab) for unit, rolled in enumerate(units, 1) for position, slab in enumerate(rolled, 1)]
    random.Random(0).shuffle(slabs)
    rows = [(unit, position, f"S{number:05}", slab) for number, (unit, position, slab) in enumerate(slabs, 1)]
    limits = {"count": len(units), "shortest": recipe.length_m[0], "longest": recipe.length_m[1]}
    folder.mkdir(parents=True)
    _write_csv(folder / "slabs.csv", ["slab_id", *COLUMNS], ((name, *slab) for _, _, name, slab in rows))
    _write_csv(folder / "mill_plan.csv", ["unit", "position", "slab_id"], sorted(row[:3] for row in rows))
    (folder / "rules.toml").write_text(RULES.format(**limits))
    if recipe.basic:
        (folder / "rules_basic.toml").write_text(BASIC_RULES.format(**limits))
    if recipe.windows_objective is not None:
        windows = ((name, *slab, max(1, at - WINDOW), min(len(units), at + WINDOW)) for at, _, name, slab in rows)
        _write_csv(folder / "slabs_windows.csv", ["slab_id", *COLUMNS, "earliest_unit", "latest_unit"], windows)
        (folder / "rules_soft.toml").write_text(RULES.format(**limits) + PRICES)


def _write_csv(path: Path, header: list[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def differences(recipe: Recipe, folder: Path) -> list[str]:
    """How a built pool differs from the one that was measured."""
    plan = folder / "mill_plan.csv"
    summary = hotroll.check(hotroll.Problem(folder / "slabs.csv", rules=folder / "rules.toml"), plan).summary
    built = Figures(summary["size"], summary["units"], summary["penalty"], sum(summary["breaches"].values()))
    found = [] if built == recipe.known else [f"it has {built}, and should have {recipe.known}"]
    if recipe.windows_objective is not None:
        problem = hotroll.Problem(folder / "slabs_windows.csv", rules=folder / "rules_soft.toml")
        objective = hotroll.check(problem, plan).objective
        if objective != recipe.windows_objective:
            found.append(f"with windows the mill's objective is {objective:,.10g}, not {recipe.windows_objective:,}")
    return found


def _units_of(name: str, source: Path) -> list[Unit]:
    recipe = POOLS[name]
    paths = sorted(source.rglob(recipe.workbook))
    if len(paths) != 1:
        raise RecordsError(f"{source}: holds {len(paths)} files named {recipe.workbook}; name a folder with just one")
    units = read_units(paths[0])
    if not units[recipe.part]:
        raise RecordsError(f"{paths[0]}: has {len(units)} units, too few for the {name}; use it as it was published")
    return units[recipe.part]


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.build_pools", description=__doc__)
    parser.add_argument("source", type=Path, help=f"a folder with {WEEK} and {DAY} somewhere below it")
    parser.add_argument("data", type=Path, help="the folder for HOTROLL_DATA; the pools go in its rolling/")
    parser.add_argument("--pools", nargs="+", choices=POOLS, default=list(POOLS), help="default: all")
    args = parser.parse_args(argv)
    folders = {name: args.data / "rolling" / name for name in args.pools}
    if taken := [str(folder) for folder in folders.values() if folder.exists()]:
        parser.error(f"will not overwrite {', '.join(taken)}; remove them, or name another data folder")
    status = 0
    try:
        pools = {name: _units_of(name, args.source) for name in folders}
        for name, folder in folders.items():
            write_pool(pools[name], POOLS[name], folder)
            if found := differences(POOLS[name], folder):
                print(f"{folder} IS NOT THE POOL THAT WAS MEASURED: {'; '.join(found)}.", file=sys.stderr)
                status = 1
            else:
                print(f"{folder}: {POOLS[name].known}, as measured")
    except (RecordsError, hotroll.HotrollError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if status:
        print("Do not compare results on such a pool with docs/benchmarks.md.", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
