"""Mutation (definition 2 of the paper): take out neighbouring strings, and insert each customer at its best place.

This is Christiaens and Vanden Berghe's string removal, with overloads fined rather than forbidden.
"""

from hotroll.islands import tuning
from hotroll.islands.jit.chance import below, bits, chance
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.routing.drafts import accept, draft, overload, reject
from hotroll.islands.routing.layout import NEAR, Work

MOST_LOOSE = 128
PLACE_BITS = 12


@inlined
def _take_string(w: Work, s: int, position: int, longest: int) -> None:
    """Take out a string around `position`; often a piece in its middle stays."""
    state, route = w.state[0], w.routes[s]
    size, source = route.size, w.rows[route.shown]
    length, stay = 1 + below(state, min(size, longest)), 0
    if 1 < length < size and chance(state, tuning.SPLIT_STRING):
        stay = 1 + below(state, size - length) if chance(state, tuning.LONG_SPLIT) else 1
    first = min(max(1, position - below(state, length + stay)), size - length - stay + 1)
    gap = first + 1 + below(state, length - 1)
    row = w.rows[draft(w, s)]
    for i in range(first):
        row[i] = source[i]
    kept, load, change = first - 1, route.load, 0
    for i in range(first, first + length + stay + 1):
        node = source[i].node
        if i == first + length + stay or gap <= i < gap + stay:
            leg = w.costs[row[kept].node][node]
            change += leg - row[kept].leg
            row[kept].leg, kept = leg, kept + 1
            row[kept] = source[i]
        else:
            w.loose[state.loose], state.loose = node, state.loose + 1
            load, change = load - w.nodes[node].demand, change - source[i].leg
    for i in range(kept + 1, size - length + 2):
        row[i] = source[i + length]
    state.change += change + int(state.fine * (overload(w, load) - overload(w, route.load)))
    route.size, route.load = size - length, load


@inlined
def _ruin(w: Work) -> None:
    state = w.state[0]
    longest = max(1, min(tuning.LONGEST_STRING, state.customers // state.used))
    more = int(bits(state) * (4 * tuning.USUAL_LOOSE / (1 + longest) - 2)) >> 32
    strings = 1 if chance(state, tuning.ONE_STRING) else 2 + more
    seed = 1 + below(state, state.customers)
    node, again = seed, state.used < 4  # with few routes, one may give several strings
    for i in range(NEAR):
        home, position = w.nodes[node].home, w.nodes[node].position
        route = w.routes[home]
        if route.shown != route.live:
            row, position = w.rows[route.shown], min(position, route.size) if again else 0
            while position and row[position].node != node:
                position -= 1
        if position:
            _take_string(w, home, position, longest)
            strings -= 1
        node = w.near[seed][i]
        if strings == 0 or node == 0 or state.loose + longest > MOST_LOOSE:
            break


@inlined
def _sort_loose(w: Work) -> None:
    """Order the loose customers at random, by demand, or by distance from the depot."""
    state, loose, keys = w.state[0], w.loose, w.keys
    order = below(state, tuning.ORDERS)
    for i in range(state.loose):
        node = loose[i]
        if order < tuning.AT_RANDOM:
            j = below(state, i + 1)
            loose[i], loose[j] = loose[j], node
            continue
        key = (
            -w.nodes[node].demand
            if order < tuning.BY_DEMAND
            else w.costs[0][node] * (-1 if order < tuning.FAR_FIRST else 1)
        )
        key, j = key * 16 + below(state, 16), i  # ties fall at random
        while j and keys[j - 1] > key:
            loose[j], keys[j] = loose[j - 1], keys[j - 1]
            j -= 1
        loose[j], keys[j] = node, key


@inlined
def _survey(w: Work, node: int, s: int, best: int, slot: int, place: int) -> tuple[int, int, int]:
    """The cheapest of the place so far and the places in slot `s`."""
    state, route, demand = w.state[0], w.routes[s], w.nodes[node].demand
    base = int(state.fine * min(demand, overload(w, route.load + demand)))
    if route.size == 0:
        base -= w.limits[0].fixed * w.limits[0].barrier
    if base >= best or route.size >= state.room:
        return best, slot, place
    row, leaving, arriving = w.rows[route.shown], w.costs[node], w.costs_to[node]
    overlooked = below(state, max(tuning.ROUTING_BLINK, route.size + 1))
    cheapest = NO_LIMIT  # the cost above the place, so that the loop has no branch to mispredict
    for i in range(route.size + 1):
        added = arriving[row[i].node] + leaving[row[i + 1].node] - row[i].leg
        cheapest = min(cheapest, NO_LIMIT if i == overlooked else added << PLACE_BITS | i)
    if base + (cheapest >> PLACE_BITS) < best:
        return base + (cheapest >> PLACE_BITS), s, cheapest & (1 << PLACE_BITS) - 1
    return best, slot, place


@kernel
def insert(w: Work, node: int, allowed: int, everywhere: bool) -> bool:
    """Put a customer at its best place, unless that takes the move past what is allowed."""
    state = w.state[0]
    state.stamp += 1
    best, slot, place = allowed - state.change + 1, -1, 0
    for t in range(state.touched):
        w.routes[w.touched[t]].seen = state.stamp
        best, slot, place = _survey(w, node, w.touched[t], best, slot, place)
    others = state.slots if everywhere else tuning.ROUTING_BREADTH
    for i in range(others + 1):
        if i == others:
            s = state.spare
        elif everywhere:
            s = i
        else:
            s = w.nodes[w.near[node][i]].home
        if w.routes[s].seen != state.stamp and (w.routes[s].size or i == others):
            w.routes[s].seen = state.stamp
            best, slot, place = _survey(w, node, s, best, slot, place)
    if slot < 0:
        return False

    route = w.routes[slot]
    source, fresh = w.rows[route.shown], route.shown == route.live
    row = w.rows[draft(w, slot)]
    for i in range(route.size + 1, place, -1):
        row[i + 1] = source[i]
    for i in range(place + 1 if fresh else 0):
        row[i] = source[i]
    row[place].leg = w.costs_to[node][row[place].node]
    row[place + 1].node, row[place + 1].leg = node, w.costs[node][row[place + 2].node]
    route.size, route.load, state.change = route.size + 1, route.load + w.nodes[node].demand, state.change + best
    return True


@inlined
def _emptied(w: Work) -> int:
    """What the routes that this move leaves empty add to the fines."""
    count = 0
    for t in range(w.state[0].touched if w.limits[0].fixed else 0):
        count += w.routes[w.touched[t]].size == 0
    return count * w.limits[0].barrier


@kernel
def mutate(w: Work, allowed: int) -> None:
    state = w.state[0]
    state.loose = state.change = 0
    _ruin(w)
    state.change += _emptied(w)
    _sort_loose(w)
    everywhere = state.slots <= tuning.ROUTING_BREADTH or chance(state, tuning.EVERYWHERE)
    for i in range(state.loose):
        # An insertion seldom gains anything, so the move is given up as soon as it passes its allowance.
        if not insert(w, w.loose[i], allowed + _emptied(w) * (i + 1 < state.loose), everywhere):
            reject(w)
            return
    accept(w)
