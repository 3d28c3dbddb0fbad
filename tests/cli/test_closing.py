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
