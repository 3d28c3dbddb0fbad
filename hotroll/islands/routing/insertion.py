"""Putting loose customers at their best places: the second half of a mutation, and how a yard is emptied."""

from hotroll.islands import tuning
from hotroll.islands.jit.chance import bits, roll
from hotroll.islands.jit.decorators import inlined
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.routing.drafts import accept, cost, draft, overload
from hotroll.islands.routing.layout import END, LENGTH, MOST_LEGS, NUMBER, SLOT, Work
from hotroll.islands.routing.legs import CLOSED, cheapest, set_end


@inlined
def mark(a: int, b: int) -> int:
    """A number for a leg, such that a move which changes nothing adds up to zero."""
    return a * a * (b + 7)


@inlined
def _fine(w: Work, s: int, node: int) -> int:
    demand = w.nodes[node].demand
    return int(w.state[0].fine * min(demand, overload(w, w.routes[s].load + demand)))


@inlined
def insert(w: Work, node: int, hole: int, changed: int) -> int:
    """Split the cheapest leg, with the new half at `hole`. `changed` is the slot that the last call returned."""
    state, legs, draw = w.state[0], w.legs, bits(w.state[0])
    place = cheapest(w, node, changed, roll(draw, 8, MOST_LEGS))
    if draw < tuning.ROUTING_BLINK * 2**32:  # overlook it, unless it is the only one
        overlooked, length = place, legs[LENGTH][place]
        legs[LENGTH][overlooked] = CLOSED / 2
        place = cheapest(w, node, changed, 0)
        legs[LENGTH][overlooked] = length
    s, a, b = int(legs[SLOT][place]), int(legs[NUMBER][place]), int(legs[NUMBER + END][place])
    arriving, leaving, route = cost(w, a, node), cost(w, node, b), w.routes[s]
    state.change += arriving + leaving - int(legs[LENGTH][place]) + _fine(w, s, node)
    state.marks += mark(a, node) + mark(node, b) - mark(a, b)
    set_end(w, hole, 0, node)
    set_end(w, hole, END, b)
    set_end(w, place, END, node)
    legs[LENGTH][place], legs[LENGTH][hole], legs[SLOT][hole] = arriving, leaving, s
    draft(w, s)
    route.size, route.load = route.size + 1, route.load + w.nodes[node].demand
    return s


@inlined
def insert_anywhere(w: Work, node: int) -> None:
    """Put a customer that is in no route at the best of all places, at once."""
    limits, best, slot, place = w.limits[0], NO_LIMIT, 0, 0
    for s in range(w.state[0].slots):
        route, row = w.routes[s], w.rows[w.routes[s].live]
        base = _fine(w, s, node) - (route.size == 0) * limits.fixed * limits.barrier
        for i in range(route.size + 1 if base < best and route.size < w.state[0].room else 0):
            added = base + cost(w, row[i].node, node) + cost(w, node, row[i + 1].node) - row[i].leg
            if added < best:
                best, slot, place = added, s, i
    route = w.routes[slot]
    source, row = w.rows[route.live], w.rows[draft(w, slot)]
    for i in range(1, route.size + 1):
        row[i + (i > place)].node = source[i].node
    row[place + 1].node, route.size = node, route.size + 1
    accept(w)
