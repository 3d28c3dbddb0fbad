"""`init`, then `solve`, gives a feasible plan."""

import csv
import tomllib

import pytest

import hotroll

HEADER = "slab_id,width_mm,thickness_mm,hardness,length_m"
TIGHT = {
    "init_too_tight": f"{HEADER}\nA,1500,4,2,600\nB,1400,4,2,600\nC,1300,3.5,3,600\nD,1200,3.5,3,600\n",
    "nothing but triple changes": f"{HEADER}\nA,1500,5,1,600\nB,1400,4,2,600\nC,1300,3,3,600\n",
    "a rolled unit that widens": f"{HEADER},unit\nA,1500,4,2,600,1\nB,1300,3,3,600,1\nC,1400,5,1,600,1\n",
    "windows that clash": f"{HEADER},latest_unit\nA,1500,4,2,600,1\nB,1300,3,3,600,1\nC,1300,3,3,600,\n",
}
POOLS = [f"{pool}/slabs.csv" for pool in ("unit", "shift", "day", "week")]
VARIANTS = [
    pytest.param(file, marks=pytest.mark.needs(f"rolling/{file}"))
    for file in (f"{pool}/slabs_{kind}.csv" for pool in ("day", "week") for kind in ("plant", "clock"))
]


def planned(slabs, fitted_to, tmp_path, **reading):
    hotroll.init(fitted_to, out=tmp_path / "rules.toml", **reading)
    problem = hotroll.Problem(slabs, rules=tmp_path / "rules.toml")
    return hotroll.solve(problem, backend="threads", islands=1, generations=20, target=1e30)  # any feasible plan


def as_rolled(pool, tmp_path):
    """The pool's table in the mill's order, with a unit column."""
    slabs = {row["slab_id"]: row for row in csv.DictReader(pool.read_text().splitlines())}
    order = csv.DictReader(pool.with_name("mill_plan.csv").read_text().splitlines())
    rows = [slabs[row["slab_id"]] | {"unit": row["unit"]} for row in order]
    with (tmp_path / "rolled.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return tmp_path / "rolled.csv"


@pytest.mark.parametrize("kind", TIGHT)
def test_a_pool_that_needs_more_units_than_its_length_suggests(kind, tmp_path):
    (slabs := tmp_path / "slabs.csv").write_text(TIGHT[kind])
    assert planned(slabs, slabs, tmp_path).feasible


@pytest.mark.parametrize("with_units", [False, True])
@pytest.mark.parametrize("pool", [*POOLS, *VARIANTS, "week/slabs_windows.csv"])
@pytest.mark.needs("rolling")
def test_each_public_pool(data, pool, with_units, tmp_path):
    slabs = as_rolled(data / "rolling" / pool, tmp_path) if with_units else data / "rolling" / pool
    assert planned(slabs, slabs, tmp_path).feasible


@pytest.mark.parametrize("form", ["mill_export.xlsx", "mill_export_gbk.csv", "semicolon_km.csv"])
@pytest.mark.needs("forms")
def test_each_form(data, form, tmp_path):
    slabs = data / "forms" / form
    columns = tomllib.loads((data / "forms/mill_export.toml").read_text("utf-8"))["columns"]
    assert planned(slabs, slabs, tmp_path, columns=columns if form.startswith("mill") else None).feasible


@pytest.mark.parametrize("with_units", [False, True])
@pytest.mark.parametrize("other", ["shift", "week"])
@pytest.mark.needs("rolling")
def test_rules_fitted_on_the_day_plan_other_pools(data, other, with_units, tmp_path):
    day = data / "rolling/day/slabs.csv"
    fitted_to = as_rolled(day, tmp_path) if with_units else day
    assert planned(data / "rolling" / other / "slabs.csv", fitted_to, tmp_path).feasible
