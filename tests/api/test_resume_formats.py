import datetime

import pandas
import pytest

import hotroll

QUICK = {"backend": "threads", "islands": 1, "generations": 2}


@pytest.fixture
def table(slabs):
    carried = {
        "weight_t": [23.0, 23.5, 0.1 + 0.2, 1e-7, 24.0, 25.0, 26.0, None],
        "due": [datetime.datetime(2026, 1, day) for day in range(1, 9)],
        "hot": [True, False] * 4,
        "lot": [1.0, 2.0] * 4,
    }
    return pandas.DataFrame(slabs | carried)


def resumed(table, other, folder, transition):
    """Solve `table` as a CSV file, then resume with the file `other`."""
    rules = {"units": {"count": 2}, "transition": [{"column": "lot", "penalty": 1, **transition}]}
    table.to_csv(folder / "first.csv", index=False)
    first = hotroll.solve(hotroll.Problem(folder / "first.csv", rules=rules), out=folder / "run", **QUICK)
    again = hotroll.solve(hotroll.Problem(folder / other, rules=rules), out=folder / "run", resume=True, **QUICK)
    assert (again.sequences, again.objective) == (first.sequences, first.objective)
    return again.summary["resumed"]


@pytest.mark.parametrize("other", ["slabs.xlsx", "slabs.parquet", "slabs.csv"])
def test_the_same_table_in_another_format_resumes(table, tmp_path, other):
    table.to_excel(tmp_path / "slabs.xlsx", index=False)
    table[table.columns[::-1]].to_parquet(tmp_path / "slabs.parquet")
    table.to_csv(tmp_path / "slabs.csv", index=False, sep=";", decimal=",")
    assert resumed(table, other, tmp_path, {})


@pytest.mark.parametrize(
    "change", [{"weight_t": 24.0}, {"width_mm": 1500.001}, {"slab_id": "A1"}, {"lot": "1"}, {"hot": False}], ids=str
)
def test_a_changed_cell_is_still_refused(table, tmp_path, change):
    changed = table.astype(object)
    changed.loc[0, list(change)] = list(change.values())
    changed.to_csv(tmp_path / "slabs.csv", index=False)
    with pytest.raises(hotroll.InputError, match="has changed since its checkpoint"):
        resumed(table, "slabs.csv", tmp_path, {})


def test_a_spelling_that_a_rule_names_must_stay(table, tmp_path):
    table.to_parquet(tmp_path / "slabs.parquet")
    with pytest.raises(hotroll.InputError, match="has changed since its checkpoint"):
        resumed(table, "slabs.parquet", tmp_path, {"from": ["1.0"]})
