"""Trying a move. Each route has two rows: a move writes drafts, and `accept` or `reject` ends it."""

import math

from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import LANES
from hotroll.islands.routing.layout import FIELDS, LENGTH, NUMBER, Work, X, Y


@inlined
def cost(w: Work, a: int, b: int) -> int:
    limits = w.limits[0]
    if limits.tabled:
        return int(w.costs[a][b])
    east, north = w.nodes[a].east - w.nodes[b].east, w.nodes[a].north - w.nodes[b].north
    return int(math.sqrt(east * east + north * north) * limits.scale + limits.offset)


@inlined
def draft(w: Work, s: int) -> int:
    """The row of slot `s` that may be written; what it holds is up to the caller."""
    route, state = w.routes[s], w.state[0]
    if route.shown == route.live:
        w.saved[state.touched] = route
        w.touched[state.touched] = s
        state.touched += 1
        route.shown = route.live ^ 1
    return route.shown


@inlined
def overload(w: Work, load: int) -> int:
    return max(0, load - w.limits[0].capacity)


@kernel
def make_live(w: Work, s: int) -> None:
    """Take the shown row of slot `s` as the route, and work out everything else from its nodes."""
    route, limits, state = w.routes[s], w.limits[0], w.state[0]
    row, size, load, total, forbidden = w.rows[route.shown], route.size, 0, 0, 0
    xs, ys = w.tracks[s * FIELDS + X], w.tracks[s * FIELDS + Y]
    numbers, lengths = w.tracks[s * FIELDS + NUMBER], w.tracks[s * FIELDS + LENGTH]
    row[0].node = row[size + 1].node = 0
    for i in range(size + 1):
        here, following = row[i].node, row[i + 1].node
        node, leg = w.nodes[here], cost(w, here, following)
        load += node.demand
        node.home, node.position, node.carried = s, i, load
        node.next, node.span = following, s * state.spans + i // LANES
        xs[i], ys[i], numbers[i], lengths[i] = node.x, node.y, here, leg
        row[i].leg, total, forbidden = leg, total + leg, forbidden + (leg == limits.barrier)
    xs[size + 1], ys[size + 1], numbers[size + 1] = w.nodes[0].x, w.nodes[0].y, 0
    route.live, route.stops, route.first, route.load, route.cost = route.shown, size, row[1].node, load, total
    route.excess = overload(w, load) + limits.typical_demand * (forbidden + (limits.fixed and size == 0))
    state.cost, state.excess, state.used = state.cost + total, state.excess + route.excess, state.used + (size > 0)
    if size == 0:
        lengths[0] = limits.fixed * limits.barrier  # what its first customer saves
        state.spare = s


@kernel
def accept(w: Work) -> None:
    state = w.state[0]
    for t in range(state.touched):
        old = w.saved[t]
        state.cost, state.excess = state.cost - old.cost, state.excess - old.excess
        state.used -= old.size > 0
        make_live(w, w.touched[t])
    state.touched = 0


@inlined
def reject(w: Work) -> None:
    state = w.state[0]
    for t in range(state.touched):
        w.routes[w.touched[t]] = w.saved[t]
    state.touched = 0
