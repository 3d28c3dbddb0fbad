"""Trying a move. Each route has two rows: a move writes drafts, and `accept` or `reject` ends it."""

from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.routing.layout import Work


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
    row, load, cost, forbidden = w.rows[route.shown], 0, 0, 0
    row[0].node = row[route.size + 1].node = 0
    for i in range(route.size + 1):
        node = w.nodes[row[i].node]
        load += node.demand
        node.home, node.position, node.carried = s, i, load
        leg = w.costs[row[i].node][row[i + 1].node]
        row[i].leg, cost, forbidden = leg, cost + leg, forbidden + (leg == limits.barrier)
    route.live, route.load, route.cost = route.shown, load, cost
    route.excess = overload(w, load) + limits.typical_demand * (forbidden + (limits.fixed and route.size == 0))
    state.cost, state.excess, state.used = state.cost + cost, state.excess + route.excess, state.used + (route.size > 0)
    if route.size == 0:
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
