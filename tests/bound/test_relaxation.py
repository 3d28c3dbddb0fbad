"""A plan must be a solution of the flow model, whatever cuts and loads it has gathered, at its own objective."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from hotroll.bound.carry import carry
from hotroll.bound.cuts import find_cuts
from hotroll.bound.kinds import group
from hotroll.bound.loads import build_loads
from hotroll.bound.network import build_network
from hotroll.bound.program import Countdown
from hotroll.bound.relaxation import FlowModel, Relaxation
from hotroll.model.check import check, warm_up_count
from hotroll.model.check.unit import length
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import PRICEABLE_RULES, SameWidth, Units, UnitTotal, WarmUp
from hotroll.model.sums import unit_range
from tests.pools import random_pool


def longest_run(unit, tolerance):
    breaks = [i for i, (a, b) in enumerate(pairwise(unit), 1) if abs(a.width_mm - b.width_mm) > tolerance]
    return max(length(unit[i:j]) for i, j in pairwise([0, *breaks, len(unit)]))


def pool_around_a_plan(seed):
    """A plan that touches every limit on a sum, so that any over-tight row cuts it off."""
    draw, pool = Random(seed), random_pool(seed, 24)
    slabs = tuple(replace(s, earliest_unit=None, latest_unit=None, latest_start_m=None) for s in pool.slabs)
    rolled = [i for i, slab in enumerate(slabs) if slab.skip_penalty is None or draw.random() < 0.7]
    rolled.sort(key=lambda i: slabs[i].width_mm + draw.randrange(60))
    size, orders = draw.choice([4, 6, 8]), []
    for start in range(0, len(rolled), size):
        unit = sorted(rolled[start : start + size], key=lambda i: slabs[i].width_mm)
        rising = draw.choice([1, 2, 6])
        orders.append(unit[:rising] + unit[rising:][::-1])

    rules = pool.rules
    units = [[slabs[i] for i in order] for order in orders]
    warm = [unit[: warm_up_count(unit, rules)] for unit in units]
    weights = [sum(slab.amounts["weight_t"] for slab in unit) for unit in units]
    tolerance = rules.same_width.tolerance_mm
    lengths, counts = sorted(map(length, units)), sorted(map(len, units))
    rules = replace(
        rules,
        units=Units(draw.choice([None, len(units)]), Decimal(15), lengths[0], lengths[-1], counts[0], counts[-1]),
        same_width=SameWidth(tolerance, max(longest_run(unit, tolerance) for unit in units)),
        body=replace(rules.body, max_thickness_reversals=None),
        warm_up=rules.warm_up and WarmUp(min(map(len, warm)), max(map(len, warm)), max(map(length, warm))),
        unit_total=(UnitTotal("weight_t", min(weights), max(weights)),),
        soft={rule: Decimal(50) for rule in PRICEABLE_RULES[:9]},  # the rules on steps
    )
    return Pool(slabs, rules), Plan.of(orders)


def steps_of(pool, plan, network):
    kinds = network.kinds
    kind = {slab.slab_id: k for slab, k in zip(kinds.slabs, kinds.of_slab, strict=True)}
    nodes, steps = Counter(), Counter()
    for order in plan.units.values():
        unit = [pool.slabs[i] for i in order]
        warm = warm_up_count(unit, pool.rules)
        layers = [min(i, network.warm_layers - 1) if i < warm else network.warm_layers for i in range(len(unit))]
        path = [layer * len(kinds) + kind[slab.slab_id] for layer, slab in zip(layers, unit, strict=True)]
        nodes.update(path)
        steps.update(pairwise(path))
    visits = [nodes[node] for node in range(network.size)]
    return np.array(visits), np.array([steps[arc] for arc in zip(network.tail, network.head, strict=True)])


@pytest.mark.parametrize("seed", range(30))
def test_no_cut_or_carried_load_excludes_a_plan_or_overcharges_it(seed):
    pool, plan = pool_around_a_plan(seed)
    score, clock, network = check(pool, plan), Countdown(600), build_network(group(pool))
    assert score.feasible
    model = FlowModel(network, build_loads(network), unit_range(pool))
    relaxation = Relaxation(model, clock)
    relaxation.add_arcs(np.arange(len(network.cost)))
    for _ in range(6):
        relaxation.add_cuts(find_cuts(network, model.loads, relaxation.solve().flow, clock))
    assert relaxation.cuts
    for index in range(len(model.loads)):
        carry(relaxation, index)

    visits, steps = steps_of(pool, plan, network)
    relaxation.program.fix(relaxation.visits, visits)
    relaxation.program.fix(relaxation.steps, steps)
    solution = relaxation.solve()
    assert solution is not None
    if all(slab.skip_penalty is None for slab in pool.slabs):
        assert relaxation.program._highs.getObjectiveValue() == pytest.approx(float(score.objective))
    else:  # it may swap which slabs of a kind stay in the yard
        assert relaxation.program._highs.getObjectiveValue() <= float(score.objective) + 1e-6
