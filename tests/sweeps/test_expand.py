from dataclasses import replace

import hotroll
from hotroll.sweeps.campaign import read_campaign
from hotroll.sweeps.expand import expand


def test_a_column_that_only_a_grid_point_names_is_read_for_it(tmp_path):
    hotroll.generate(10, clock=True, out=tmp_path)
    rules = {"clock": {"start": "2030-01-07 06:00"}, "deadline": [{"column": "due_at", "rate": 1}]}
    grid = {"deadline[1].column": ["due_at", "hot_until"]}
    campaign = read_campaign({"inputs": str(tmp_path / "slabs.csv"), "rules": rules, "generations": 1, "grid": grid})
    pools = [replace(job.base, **job.changes) for job in expand(campaign, lambda _: {})[1].values()]
    assert [any("hot_until" in slab.times for slab in pool.slabs) for pool in pools] == [False, True]
