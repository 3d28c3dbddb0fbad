"""Branch and bound on the flow model, tightened for as long as its best solution breaks a rule that it can learn."""

from math import inf

import numpy as np

from hotroll.bound.carry import carry
from hotroll.bound.cuts import find_cuts
from hotroll.bound.kinds import Array
from hotroll.bound.linear import RootBound
from hotroll.bound.program import Countdown, OnBound
from hotroll.bound.relaxation import FlowModel, Relaxation

_FIRST_ARCS = 5000
_FIRST_ARCS_PER_NODE = 3


def branch_and_bound(
    model: FlowModel, root: RootBound, incumbent: float, resolution: float, clock: Countdown, report: OnBound
) -> None:
    """Each search has a cutoff, and leaves out the arcs that no plan below the cutoff can take."""
    goal = incumbent - resolution / 2  # objectives are multiples of it, so reaching this proves the incumbent
    with_arc = root.bound + root.reduced_costs
    allowed, cuts = _FIRST_ARCS + _FIRST_ARCS_PER_NODE * model.network.size, list(root.cuts)
    carried: list[int] = []
    while True:
        cutoff = min(goal, float(np.partition(with_arc, allowed)[allowed]) if allowed < len(with_arc) else inf)
        relaxation = Relaxation(model, clock)
        relaxation.add_arcs(np.flatnonzero(with_arc < cutoff))
        relaxation.add_cuts(cuts)
        for index in carried:
            carry(relaxation, index)
        values = relaxation.program.branch(relaxation.integers(), cutoff, 0.9 * resolution, report)
        if values is None:
            if cutoff == goal:
                return
            allowed *= 2
            continue
        broken = find_cuts(model.network, model.loads, relaxation.flow(values), clock)
        known = {cut.key() for cut in cuts}  # a cut that a priced breach waives stays broken
        broken = [cut for cut in broken if cut.key() not in known]
        untried = (index for index in range(len(model.loads)) if index not in carried)
        overloaded = [index for index in untried if not _can_carry(relaxation, values, index, clock)]
        if not broken and not overloaded:
            return
        cuts += broken
        carried += overloaded


def _can_carry(relaxation: Relaxation, values: Array, index: int, clock: Countdown) -> bool:
    flow = relaxation.flow(values)
    probe = Relaxation(relaxation.model, clock)
    probe.add_arcs(flow.arcs)
    probe.program.fix(probe.steps, flow.steps.round())
    for columns in probe.visits, probe.skips, probe.waivers:
        probe.program.fix(columns, values[columns].round())
    carry(probe, index)
    return probe.program.solve() is not None
