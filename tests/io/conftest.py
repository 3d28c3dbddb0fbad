from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from hotroll.io.run.results import build_run
from hotroll.io.run.store import Folder, save_run
from hotroll.model.generate import generate
from hotroll.model.outcome import COORDINATOR, Bound, HistoryRow, MigrationRow, Outcome
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool, Routing, Slab
from hotroll.model.rules import Rules, Units, WarmUp

AWKWARD_IDS = (
    "=1+1",
    "<b>x</b>",
    "007",
    "板坯一",
    "</script><img src=x onerror=alert(1)>",
    "@SUM(A1)",
    "'=2",
    'a,"b";c',
    "<r>&</r>",
    "{=1}",
    "http://localhost/$x%{y}",
    "-1+1",
)


@pytest.fixture(scope="session")
def solved():
    """A run with everything that a folder can hold; its search log is made up."""
    pool, plan = generate(120, seed=1, units=2, windows=True, optional=0.2, plant_rules=True)
    history = [
        HistoryRow(epoch, 10 * epoch, epoch / 2, island, 9000.0 - 1000 * epoch + island, epoch > 1, 50 * epoch)
        for epoch in range(1, 5)
        for island in (COORDINATOR, 0, 1)
    ]
    details = {"seed": 7, "options": {"islands": 2}, "stop": {"generations": 40}}
    outcome = Outcome(plan, history, [MigrationRow(2, 0, 1, 7000.0, True)], 40, 2.0, "generations", details)
    baseline = Plan.of(unit[::-1] for unit in plan.units.values())
    return build_run(pool, plan, outcome=outcome, baseline=baseline, bound=Bound(Decimal(100), 0.1, "counting", True))


@pytest.fixture
def small_pool():
    """Rolled in order, a to c cost 100 for width, 3 for thickness and 5 for hardness; d widens the body."""
    rows = [("a", 1200, "3", 1), ("b", 1300, "3.3", 1), ("c", 1200, "3.3", 2), ("d", 1210, "3.3", 2)]
    slabs = [Slab(name, Decimal(w), Decimal(t), Decimal(h), Decimal("500.5")) for name, w, t, h in rows]
    slabs[3] = replace(slabs[3], skip_penalty=Decimal(30))
    return Pool(tuple(slabs), Rules(units=Units(count=1), warm_up=WarmUp()))


@pytest.fixture(scope="session")
def awkward():
    """Ids and headers that a spreadsheet or a browser would act on; the last step breaks a rule."""
    widths = [*range(1500, 1390, -10), 1450]
    slabs = [
        Slab(name, Decimal(width), Decimal(3), Decimal(1), Decimal(500), extra={"=<i>钢种</i>": name, "lot": "0012"})
        for name, width in zip(AWKWARD_IDS, widths, strict=True)
    ]
    return build_run(Pool(tuple(slabs), Rules(), name="<b>R&D</b> $title"), Plan.of([range(len(slabs))]))


@pytest.fixture(params=["coords", "matrix"])
def routed(request):
    """Route 1 is overloaded; in the matrix its first step is forbidden too."""
    coords = np.array([[0.0, 0.0], [3, 4], [6, 8], [0, 5]])
    matrix = np.array([[0, np.inf, 10, 5], [5, 0, 5, 3], [10, 5, 0, 7], [5, 3, 7, 0]])
    costs = {"coords": coords, "matrix": matrix}
    routing = Routing(np.array([0.0, 2, 2, 1]), 3, **{request.param: costs[request.param]})
    return build_run(routing, Plan.of([[1, 2], [3]]), baseline=Plan.of([[1], [2], [3]]))


@pytest.fixture
def save(tmp_path):
    """Claims `tmp_path` and saves a run there."""

    def save(run, *, documents=False, **claim):
        folder = Folder(tmp_path)
        folder.claim(**claim)
        save_run(folder, run, documents=documents)
        return folder

    return save
