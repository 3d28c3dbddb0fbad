import pyarrow as pa

import hotroll
from hotroll.cli.closing import show_result


def test_a_large_result_fits_a_few_screens_and_says_what_it_leaves_out(capsys):
    units = 300
    slabs = {
        "slab_id": [f"s{i}" for i in range(2 * units)],
        "unit": [1 + i // 2 for i in range(2 * units)],
        "width_mm": [1200, 1300] * units,
        "thickness_mm": [3, 4] * units,
        "hardness": [1, 2] * units,
        "length_m": [500] * 2 * units,
    }
    show_result(hotroll.check(hotroll.Problem(pa.table(slabs))))
    shown = capsys.readouterr().out
    assert len(shown.splitlines()) < 140
    assert "and 240 more; units.parquet" in shown
    assert "width_rise: 300 breaches" in shown
    assert "triple_change: 300 breaches" in shown
    assert shown.count("and 270 more; summary.json") == 2


def test_the_managers_figures_and_an_entrys_name_are_on_the_screen(capsys):
    sizes = {"width_mm": [1200] * 2, "thickness_mm": [3] * 2, "hardness": [1] * 2, "length_m": [500] * 2}
    slabs = pa.table({"slab_id": ["a", "b"], **sizes, "weight_t": [20, 21], "due_at": ["2030-01-07 06:01"] * 2})
    rules = {
        "clock": {"start": "2030-01-07 06:00", "slab_seconds": 60},
        "deadline": [{"name": "due date", "column": "due_at", "rate": 60}],
    }
    show_result(hotroll.check(hotroll.Problem(slabs, rules=rules), [["a", "b"]]))
    out = capsys.readouterr().out
    assert 'deadline "due date": 1 breach, priced by deadline[1].rate' in out
    assert "rolls 41 t from 2030-01-07 06:00:00 to 2030-01-07 06:02:00; 1 of 2 slabs on time (50%)." in out
