"""The legs that a mutation may insert into: a small scratch copy, taken from the routes in spans of `LANES` legs.

A mutation changes only this copy, in which legs have no order. So it has nothing to undo, its cost does not grow with
the length of a route, and the cheapest leg for a customer is found by one loop without a branch.
"""

from hotroll.islands.jit import lanes
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import LANES
from hotroll.islands.routing.drafts import accept
from hotroll.islands.routing.layout import END, FIELDS, LEG_FIELDS, LENGTH, MOST_LEGS, NUMBER, ROOM, SLOT, Work, X, Y

CLOSED = -1e30  # the length of a leg that is no more, so that no insertion pays


@inlined
def span_of(w: Work, s: int, leg: int) -> int:
    """Leg `i` of a route leaves its stop `i`."""
    return s * w.state[0].spans + leg // LANES


@inlined
def copy_span(w: Work, s: int, leg: int) -> None:
    """Add the span with this leg of slot `s`, unless it is there."""
    state, span = w.state[0], w.spans[span_of(w, s, leg)]
    if span.seen != state.stamp:
        route, first, at, legs = w.routes[s], leg & -LANES, state.legs, w.legs
        span.seen, span.start, state.legs = state.stamp, at, at + min(LANES, route.stops + 1 - first)
        for field in (X, Y, NUMBER):
            lanes.write(legs[field], at, lanes.read(w.tracks[s * FIELDS + field], first))
            lanes.write(legs[field + END], at, lanes.read(w.tracks[s * FIELDS + field], first + 1))
        lanes.write(legs[LENGTH], at, lanes.read(w.tracks[s * FIELDS + LENGTH], first))
        lanes.write(legs[SLOT], at, lanes.spread(s))
        lanes.write(legs[ROOM], at, lanes.spread(w.limits[0].capacity - route.load))


@inlined
def close_tail(w: Work) -> None:
    """Fill the last lanes with legs that cannot be chosen."""
    for field in range(LEG_FIELDS):
        lanes.write(w.legs[field], w.state[0].legs, lanes.spread(CLOSED if field == LENGTH else 0))


@inlined
def place_of(w: Work, s: int, leg: int) -> int:
    """Where a copied leg is in the scratch."""
    return w.spans[span_of(w, s, leg)].start + (leg & LANES - 1)


@inlined
def set_end(w: Work, place: int, side: int, node: int) -> None:
    """`side` is 0 for the leg's start, or `END`."""
    site = w.nodes[node]
    w.legs[X + side][place], w.legs[Y + side][place], w.legs[NUMBER + side][place] = site.x, site.y, node


@inlined
def cheapest(w: Work, node: int, s: int, shuffle: int) -> int:
    """The leg that takes a customer most cheaply, to within a float's precision; `shuffle` decides ties.

    On the way it renews the room on the legs of slot `s`, whose load has changed.
    """
    legs, limits, site = w.legs, w.limits[0], w.nodes[node]
    demand, room = lanes.spread(site.demand), lanes.spread(limits.capacity - w.routes[s].load)
    x, y, fine = lanes.spread(site.x), lanes.spread(site.y), lanes.spread(w.state[0].fine)
    best, tabled, zero, slot = lanes.spread(-4 * CLOSED), limits.tabled, lanes.spread(0), lanes.spread(s)
    for block in range((w.state[0].legs + LANES - 1) // LANES):
        at = LANES * block
        if tabled:
            added = lanes.look_up(w.costs_to[node], legs[NUMBER], at)
            added = added + lanes.look_up(w.costs[node], legs[NUMBER + END], at)
        else:
            ax, ay = lanes.read(legs[X], at) - x, lanes.read(legs[Y], at) - y
            bx, by = lanes.read(legs[X + END], at) - x, lanes.read(legs[Y + END], at) - y
            added = lanes.sqrt(ax * ax + ay * ay) + lanes.sqrt(bx * bx + by * by)
        left = lanes.if_equal(lanes.read(legs[SLOT], at), slot, room, lanes.read(legs[ROOM], at))
        lanes.write(legs[ROOM], at, left)
        added = added - lanes.read(legs[LENGTH], at) + lanes.lower(lanes.higher(demand - left, zero), demand) * fine
        best = lanes.lower(best, lanes.numbered(added, at ^ shuffle, MOST_LEGS))
    return lanes.lowest_number(best, MOST_LEGS) ^ shuffle


@kernel
def accept_legs(w: Work) -> None:
    """Make routes of the scratch again."""
    state, legs = w.state[0], w.legs
    for place in range(state.legs):
        a, b, route = int(legs[NUMBER][place]), int(legs[NUMBER + END][place]), w.routes[int(legs[SLOT][place])]
        w.nodes[a].next, route.first = b, route.first if a else b
    for t in range(state.touched):
        route = w.routes[w.touched[t]]
        row, node = w.rows[route.shown], route.first
        for i in range(route.size):
            row[i + 1].node, node = node, w.nodes[node].next
    accept(w)
