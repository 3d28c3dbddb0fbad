"""Rows that carry a load along the arcs, so that each stretch keeps its limits and not only their average."""

from math import inf

import numpy as np

from hotroll.bound.kinds import Array
from hotroll.bound.program import Term
from hotroll.bound.relaxation import Relaxation


def carry(relaxation: Relaxation, index: int) -> None:
    """Add a load: on each arc, what the stretches that take it hold so far."""
    network, program, load = relaxation.network, relaxation.program, relaxation.model.loads[index]
    everything, nodes = load.total.sum(), np.arange(network.size)
    counted = ~network.body if load.stretch == "warm-up" else np.full(network.size, True)
    least, most = load.least[network.kind] * counted, load.most[network.kind] * counted
    tail, head = network.tail[relaxation.arcs], network.head[relaxation.arcs]
    goes_on = counted[tail] & counted[head] & (network.same_width[relaxation.arcs] | (load.stretch != "run"))
    ending, ending_steps = tail[~goes_on & counted[tail]], relaxation.steps[~goes_on & counted[tail]]
    moves = goes_on & (tail != head)
    tail, head, steps, arcs = tail[moves], head[moves], relaxation.steps[moves], np.arange(moves.sum())

    carried = program.add_columns(np.full(len(arcs), everything))
    gained = program.add_columns(load.total[network.kind] * counted)
    ended = program.add_columns(everything * counted)
    balance = [(head, carried, 1), (nodes, gained, 1), (tail, carried, -1), (nodes, ended, -1)]
    program.add_rows(len(nodes), balance, 0, 0)
    program.add_rows(len(nodes), [(nodes, gained, 1), (nodes, relaxation.visits, -least)], 0, inf)
    program.add_rows(len(nodes), [(nodes, gained, 1), (nodes, relaxation.visits, -most)], -inf, 0)
    if load.stretch != "warm-up":
        skipped = (network.kinds.of_slab[relaxation.optional], relaxation.skips, load.amounts[relaxation.optional])
        program.add_rows(len(load.total), [(network.kind, gained, 1), skipped], load.total, load.total)

    # The most that a stretch can hold on leaving each node.
    holds = np.where(network.body, load.high, min(load.high, load.warm_up))
    fixed = network.layer < network.warm_layers - 1
    holds[fixed] = np.minimum(holds, network.layer + 1)[fixed]  # no slab weighs more than 1
    room = np.maximum(np.minimum(holds[tail], holds[head] - least[head]), 0).round(9)
    waiver = relaxation.waiver(index, arcs, -everything)
    program.add_rows(len(arcs), [(arcs, carried, 1), (arcs, steps, -room), *waiver], -inf, 0)

    def beyond(limit: Array | float) -> list[Term]:
        """What the stretches that end at each node hold, less `limit` for each of them."""
        limit = np.zeros(len(nodes)) + limit
        return [(nodes, ended, 1), (nodes, relaxation.ends, -limit * counted), (ending, ending_steps, -limit[ending])]

    program.add_rows(len(nodes), beyond(holds) + relaxation.waiver(index, nodes, -everything), -inf, 0)
    if load.low:
        waiver = relaxation.waiver(index, nodes, load.low * network.count)
        program.add_rows(len(nodes), beyond(load.low) + waiver, 0, inf)
