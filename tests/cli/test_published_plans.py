import json

import pytest

from hotroll.cli import main


@pytest.mark.parametrize(
    ("pool", "penalty", "breaches"), [("unit", 1193, 2), ("shift", 5282, 14), ("day", 10822, 13), ("week", 86354, 273)]
)
@pytest.mark.needs("rolling")
def test_check_scores_the_mills_own_plans(data, capsys, pool, penalty, breaches):
    slabs, plan, rules = (str(data / "rolling" / pool / name) for name in ("slabs.csv", "mill_plan.csv", "rules.toml"))
    assert main(["check", slabs, plan, "--rules", rules, "--json"]) == 1
    summary = json.loads(capsys.readouterr().out)
    assert (summary["penalty"], sum(summary["breaches"].values())) == (penalty, breaches)


@pytest.mark.needs("cvrp")
def test_check_finds_exactly_the_three_faulty_solutions(data):
    solutions = sorted(data.glob("cvrp/[ABEMP]/*.sol"))
    statuses = {path.stem: main(["check", str(path.with_suffix(".vrp")), str(path), "--json"]) for path in solutions}
    assert {name: status for name, status in statuses.items() if status} == dict.fromkeys(
        ("B-n50-k8", "B-n57-k7", "E-n30-k3"), 1
    )
