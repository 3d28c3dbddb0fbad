"""Swap and inversion (definitions 3 and 4 of the paper), on segments of routes, priced in constant time."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import allowance, below, bits, roll
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.routing.drafts import accept, cost, draft, overload
from hotroll.islands.routing.layout import Work


@kernel
def _append(row: Any, size: int, source: Any, first: int, last: int, direction: int) -> int:
    """Add the stops from `first` to `last`, both included, to a row of `size` stops."""
    count = max(0, (last - first) * direction + 1)
    for i in range(count):
        row[size + 1 + i].node = source[first + i * direction].node
    return size + count


@inlined
def _trade_tails(w: Work, a: Any, b: Any, crossed: bool, allowed: int) -> None:
    """Go on from customer `a` to `b`, and then to the end of b's route or, if `crossed`, back to its start."""
    s, t, i, j = a.home, b.home, a.position, b.position - (not crossed)
    u, v = w.routes[s], w.routes[t]
    x, y, m, n = w.rows[u.live], w.rows[v.live], u.size, v.size
    change = -x[i].leg - y[j].leg
    if crossed:
        change += cost(w, x[i].node, y[j].node) + cost(w, x[i + 1].node, y[j + 1].node)
        size, load = i + j, a.carried + b.carried
    else:
        change += cost(w, x[i].node, y[j + 1].node) + cost(w, y[j].node, x[i + 1].node)
        size, load = i + n - j, a.carried + v.load - b.carried + b.demand
    more = overload(w, load) + overload(w, u.load + v.load - load) - overload(w, u.load) - overload(w, v.load)
    if change + w.state[0].fine * more > allowed:
        return
    if max(size, m + n - size) > w.state[0].room or (size == m + n and w.limits[0].fixed):
        return
    first, second = w.rows[draft(w, s)], w.rows[draft(w, t)]
    _append(first, 0, x, 1, i, 1)
    if crossed:
        u.size = _append(first, i, y, j, 1, -1)
        v.size = _append(second, _append(second, 0, x, m, i + 1, -1), y, j + 1, n, 1)
    else:
        u.size = _append(first, i, y, j + 1, n, 1)
        v.size = _append(second, _append(second, 0, y, 1, j, 1), x, i + 1, m, 1)
    accept(w)


@inlined
def _invert(w: Work, s: int, i: int, j: int, allowed: int) -> None:
    """Invert the stops after `i` up to `j`; costs are symmetric."""
    route = w.routes[s]
    x = w.rows[route.live]
    change = cost(w, x[i].node, x[j].node) + cost(w, x[i + 1].node, x[j + 1].node) - x[i].leg - x[j].leg
    if j > i + 1 and change <= allowed:
        row = w.rows[draft(w, s)]
        _append(row, _append(row, _append(row, 0, x, 1, i, 1), x, j, i + 1, -1), x, j + 1, route.size, 1)
        accept(w)


@inlined
def _swap_segments(w: Work, s: int, i: int, j: int, allowed: int) -> None:
    """Go on from stop `i` to the one after `j`: with a third cut, two segments trade places and none is inverted."""
    route = w.routes[s]
    x = w.rows[route.live]
    third = w.nodes[w.near[x[i + 1].node][below(w.state[0], tuning.THIRD_REACH)]]
    k = third.position if third.home == s else route.size
    if (i < j) + (j < k) + (k < i) != 2 or i == j or j == k or k == i:
        return
    change = cost(w, x[i].node, x[j + 1].node) + cost(w, x[k].node, x[i + 1].node) + cost(w, x[j].node, x[k + 1].node)
    if change - x[i].leg - x[j].leg - x[k].leg <= allowed:
        low, high = min(i, j, k), max(i, j, k)
        middle, row = i + j + k - low - high, w.rows[draft(w, s)]
        size = _append(row, _append(row, 0, x, 1, low, 1), x, middle + 1, high, 1)
        _append(row, _append(row, size, x, low + 1, middle, 1), x, high + 1, route.size, 1)
        accept(w)


@inlined
def exchange(w: Work, temperature: float) -> None:
    """Try one move that makes neighbours of a customer and one near it."""
    state = w.state[0]
    node, draw = 1 + below(state, state.customers), bits(state)
    other = w.near[node][roll(draw, 24, 256) * roll(draw, 16, 256) * tuning.EXCHANGE_REACH >> 16]  # mostly a close one
    if other == 0:
        return
    a, b, allowed = w.nodes[node], w.nodes[other], allowance(state, temperature * w.nodes[node].warmth)
    inverting = w.limits[0].symmetric and roll(draw, 15, 2) == 1
    if a.home != b.home:
        _trade_tails(w, a, b, inverting, allowed)
    elif inverting:
        before = roll(draw, 14, 2)
        _invert(w, a.home, min(a.position, b.position) - before, max(a.position, b.position) - before, allowed)
    else:
        _swap_segments(w, a.home, a.position, b.position - 1, allowed)
