"""format-1 is a sweep of generated inputs as release 1950fbd stored it. It may never change."""

import shutil
from pathlib import Path

import pyarrow.parquet as pq

import hotroll

FORMAT_1 = Path(__file__).with_name("format-1")


def test_a_stored_sweep_is_found_done_and_its_runs_open(tmp_path):
    folder, seen = shutil.copytree(FORMAT_1, tmp_path / "copy"), []
    stored = pq.read_table(folder / "out/results.parquet")

    done = hotroll.sweep(folder / "campaign.toml", out=folder / "out", on_progress=seen.append)

    assert seen == [hotroll.SweepProgress(done=4, failed=0, total=4)]
    assert done.results.select(stored.column_names).to_pylist() == stored.to_pylist()
    assert [hotroll.load(folder / "out" / run).objective for run in stored["folder"].to_pylist()] == [
        153,
        153,
        332,
        332,
    ]
