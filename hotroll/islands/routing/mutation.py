"""Mutation (definition 2 of the paper): take out neighbouring strings, and insert each customer at its best place.

This is Christiaens and Vanden Berghe's string removal, with overloads fined rather than forbidden.
"""

from hotroll.islands import tuning
from hotroll.islands.jit.chance import allowance, below, bits, chance, roll
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import LANES, NO_LIMIT
from hotroll.islands.routing.drafts import cost, draft, overload, reject
from hotroll.islands.routing.insertion import insert, mark
from hotroll.islands.routing.layout import END, LENGTH, MOST_LEGS, MOST_LOOSE, NEAR, Work
from hotroll.islands.routing.legs import CLOSED, accept_legs, close_tail, copy_span, place_of, set_end

_MOST_STRINGS = MOST_LEGS // (tuning.COPIED_WHOLE + tuning.LONGEST_STRING + 4 * LANES) - 1  # whose spans surely fit
_NODES = 1 << 20  # more than a problem has


@inlined
def _loosen(w: Work, s: int, first: int, last: int) -> None:
    """Choose the stops from `first` to `last` to be taken out."""
    state, route, string = w.state[0], w.routes[s], w.strings[w.state[0].strings]
    row, loose = w.rows[route.live], state.loose
    for i in range(first, last + 1):
        w.loose[loose], loose = row[i].node, loose + 1
    head, tail = w.nodes[row[first].node], w.nodes[row[last].node]
    load = route.load - (tail.carried - head.carried + head.demand)
    state.change += int(state.fine * (overload(w, load) - overload(w, route.load)))
    string.slot, string.first, string.last = s, first, last
    route.size, route.load = route.size - (last - first + 1), load
    state.loose, state.strings = loose, state.strings + 1


@inlined
def _choose_string(w: Work, s: int, position: int, longest: int) -> bool:
    """Choose a string around `position`, unless it would touch another; often a piece in its middle stays."""
    state, route = w.state[0], w.routes[s]
    size = route.stops
    length, stay = 1 + below(state, min(size, longest)), 0
    if 1 < length < size and chance(state, tuning.SPLIT_STRING):
        stay = 1 + below(state, size - length) if chance(state, tuning.LONG_SPLIT) else 1
    first = min(max(1, position - below(state, length + stay)), size - length - stay + 1)
    last, gap = first + length + stay - 1, first + 1 + below(state, length - 1)
    for i in range(state.strings if route.shown != route.live else 0):
        if w.strings[i].slot == s and w.strings[i].first <= last + 1 and first <= w.strings[i].last + 1:
            return False
    draft(w, s)
    _loosen(w, s, first, gap - 1 if stay else last)
    if stay:
        _loosen(w, s, gap + stay, last)
    return True


@inlined
def _choose_strings(w: Work, seed: int) -> None:
    state = w.state[0]
    longest = max(1, min(tuning.LONGEST_STRING, state.customers // state.used))
    more = int(bits(state) * (4 * tuning.USUAL_LOOSE / (1 + longest) - 2)) >> 32
    strings = 1 if chance(state, tuning.ONE_STRING) else 2 + more
    node, again = seed, state.used < 4  # with few routes, one may give several strings
    for i in range(NEAR):
        site = w.nodes[node]
        route = w.routes[site.home]
        if route.shown == route.live or again:
            strings -= _choose_string(w, site.home, site.position, longest)
        node = w.near[seed][i]
        if strings == 0 or node == 0 or state.loose + longest > MOST_LOOSE or state.strings + 2 > _MOST_STRINGS:
            break


@inlined
def _copy_legs(w: Work) -> None:
    """Those of the strings and their routes, an empty route's, and those at near customers whose routes have room."""
    state, wanted, count = w.state[0], w.wanted, 0
    state.stamp, state.legs = state.stamp + 1, 0
    for i in range(state.strings):
        string = w.strings[i]
        stops = w.routes[string.slot].stops
        whole = stops < tuning.COPIED_WHOLE
        first, last = (0, stops) if whole else (string.first - 1, string.last)
        for leg in range(first - first % LANES, last + 1, LANES):
            copy_span(w, string.slot, leg)
        if not whole:
            copy_span(w, string.slot, 0)
            copy_span(w, string.slot, stops)
    lightest = NO_LIMIT
    for i in range(state.loose):
        lightest = min(lightest, w.nodes[w.loose[i]].demand)
    fullest = w.limits[0].capacity - lightest + int(state.tolerance / state.fine)
    for i in range(state.loose):
        for _ in range(tuning.SAMPLED_NEIGHBOURS):
            draw = bits(state)
            other = w.near[w.loose[i]][roll(draw, 24, 256) * roll(draw, 16, 256) * tuning.SAMPLED_REACH >> 16]
            site, wanted[count] = w.nodes[other], other
            count += (w.routes[site.home].load <= fullest) & (w.spans[site.span].seen != state.stamp) & (other > 0)
    for _ in range(tuning.SAMPLED_ANYWHERE):
        node = 1 + below(state, state.customers)
        wanted[count] = node
        count += w.routes[w.nodes[node].home].load <= w.limits[0].capacity - lightest
    for i in range(min(count, (MOST_LEGS - state.legs) // LANES - 2)):
        copy_span(w, w.nodes[wanted[i]].home, w.nodes[wanted[i]].position)
    if w.routes[state.spare].stops == 0:
        copy_span(w, state.spare, 0)
    close_tail(w)


@inlined
def _cut_strings(w: Work) -> int:
    """Bridge each string in the scratch, which leaves a hole for each loose customer; return the routes emptied."""
    state, legs, limits, holes, emptied = w.state[0], w.legs, w.limits[0], 0, 0
    for i in range(state.strings):
        s, first, last = w.strings[i].slot, w.strings[i].first, w.strings[i].last
        row, place = w.rows[w.routes[s].live], place_of(w, s, first - 1)
        a, b = row[first - 1].node, row[last + 1].node
        leg = cost(w, a, b) if a or b else limits.fixed * limits.barrier
        change, marks = leg - row[first - 1].leg, mark(a, b) - mark(a, row[first].node)
        set_end(w, place, END, b)
        legs[LENGTH][place], emptied = leg, emptied + (a + b == 0)
        for j in range(first, last + 1):
            w.holes[holes] = place = place_of(w, s, j)
            legs[LENGTH][place], holes = CLOSED, holes + 1
            change, marks = change - row[j].leg, marks - mark(row[j].node, row[j + 1].node)
        state.change, state.marks = state.change + change, state.marks + marks
    return emptied


@inlined
def _sort_loose(w: Work) -> None:
    """Order the loose customers at random, by demand, or by distance from the depot."""
    state, loose, keys = w.state[0], w.loose, w.keys
    order, count = below(state, tuning.ORDERS), state.loose
    if order < tuning.AT_RANDOM:
        for i in range(count):
            j = below(state, i + 1)
            loose[i], loose[j] = loose[j], loose[i]
        return
    for i in range(count):
        site = w.nodes[loose[i]]
        key = -site.weight if order < tuning.BY_DEMAND else site.distance * (-1 if order < tuning.FAR_FIRST else 1)
        key = (key * 16 + below(state, 16)) * _NODES + loose[i]  # ties fall at random
        for j in range(i):  # an insertion sort with no branch to mispredict
            keys[j], key = min(keys[j], key), max(keys[j], key)
        keys[i] = key
    for i in range(count):
        loose[i] = keys[i] & _NODES - 1


@kernel
def mutate(w: Work, temperature: float) -> None:
    state = w.state[0]
    seed = 1 + below(state, state.customers)
    allowed = allowance(state, temperature * w.nodes[seed].warmth)
    state.loose = state.strings = state.change = state.marks = 0
    _choose_strings(w, seed)
    _copy_legs(w)
    refund, changed = _cut_strings(w) * w.limits[0].fixed * w.limits[0].barrier, w.touched[0]
    _sort_loose(w)
    for i in range(state.loose):
        changed = insert(w, w.loose[i], w.holes[i], changed)
        # An insertion seldom gains anything, so the move is given up as soon as it passes its allowance.
        if state.change > allowed + refund * (i + 1 < state.loose) or w.routes[changed].size > state.room:
            reject(w)
            return
    if state.marks or state.change:
        accept_legs(w)
    else:
        reject(w)
