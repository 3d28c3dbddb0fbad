"""The bound under a plant's own rules and the clock."""

import pytest

from hotroll.bound import lower_bound, prover
from tests.model.pools import CLOCK, pool_of, slab
from tests.plant_pools import solved_problems

AMPLE = 600
ONE, A = "units.count = 1\n", 'where = { grade = "A" }\n'
DUE = f'{ONE}{CLOCK}[[deadline]]\ncolumn = "due_at"\n'
A_AND_B = [slab(1210), slab(grade="B")]


@pytest.mark.parametrize("max_kinds", [prover.MAX_KINDS, 2])
def test_the_bound_never_exceeds_the_optimum(monkeypatch, max_kinds):
    monkeypatch.setattr(prover, "MAX_KINDS", max_kinds)
    bounds = [(lower_bound(pool, AMPLE).value, best, pool.name) for pool, best in solved_problems() if best is not None]
    assert len(bounds) >= 25
    assert [name for value, best, name in bounds if value > best] == []
    assert sum(0 < value == best for value, best, _ in bounds) >= 3


@pytest.mark.parametrize(
    ("slabs", "rules", "optimum"),
    [
        (A_AND_B, '[[step_limit]]\ncolumn = "width_mm"\nmax_drop = 9', 1000),
        (A_AND_B, f'{ONE}[[step_limit]]\ncolumn = "width_mm"\nmax_drop = 9\npenalty = 0.25', 2.25),
        (A_AND_B, f"{ONE}soft.width_rise = 40\n[[zone]]\n{A}from_position = 2", 42),
        (A_AND_B, f"{ONE}body.max_width_rise_mm = 10\n[[zone]]\n{A}from_m = 1", 2),
        (A_AND_B, f'{ONE}[warm_up]\n[[zone]]\n{A}section = "warm_up"\npenalty = 7', 9),
        (A_AND_B, f'[[unit_total]]\n{A}if_any = {{ grade = "B" }}\nmax = 0', 1000),
        ([slab()] * 2, f"{ONE}[[unit_total]]\n{A}max = 1\npenalty = 30", 30),
        ([slab(skip_penalty=5)] * 3, f"{ONE}[[plan_total]]\nmax = 1", 10),
        ([slab()] * 3, f"{ONE}[[plan_total]]\nmax = 1\nrate = 4", 8),
        (A_AND_B, DUE + "rate = 20", 2),
        ([slab(at={"due_at": 100})] * 3, DUE + "penalty = 5", 10),
        ([slab(at={"due_at": 100})] * 3, DUE + "rate = 3600", 299.999),  # 300, less what rounding might take off
    ],
)
def test_the_bound_uses_each_rule_that_it_can(slabs, rules, optimum):
    assert float(lower_bound(pool_of(slabs, rules), AMPLE).value) == optimum
