"""First routes, by Clarke and Wright's savings among near neighbours."""

from typing import Any

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.jit.decorators import entry
from hotroll.islands.routing.encode import RoutingArrays
from hotroll.islands.routing.geometry import distances


@entry
def _link(starts: Any, ends: Any, limits: Any, fewest: int, loads: Any, far_ends: Any, links: Any) -> None:
    """Join routes at their ends, best saving first. A route's load and far end are kept at both its ends."""
    routes, symmetric = len(loads) - 1, limits[0].symmetric
    for k in range(len(starts)):
        a, b = starts[k], ends[k]
        out = 0 if symmetric and links[a, 1] else 1
        into = 1 if symmetric and links[b, 0] else 0
        free = links[a, out] == 0 and links[b, into] == 0 and far_ends[a] != b
        if free and routes > fewest and loads[a] + loads[b] <= limits[0].capacity:
            first, last, routes = far_ends[a], far_ends[b], routes - 1
            links[a, out], links[b, into] = b, a
            far_ends[first], far_ends[last] = last, first
            loads[first] = loads[last] = loads[a] + loads[b]


def savings_routes(arrays: RoutingArrays, near: np.ndarray, fewest: int, seed: int | None) -> list[np.ndarray]:
    """With a seed, each saving is scaled at random."""
    count, symmetric = len(near), arrays.limits["symmetric"][0]
    starts, ends = (
        np.repeat(np.arange(count), tuning.SAVINGS_REACH),
        near[:, : tuning.SAVINGS_REACH].ravel().astype(np.int64),
    )
    starts, ends = starts[ends > 0], ends[ends > 0]
    if not symmetric:
        starts, ends = np.concatenate([starts, ends]), np.concatenate([ends, starts])
    losses = distances(arrays, starts, ends)
    if fewest != 1:  # a single route visits the depot once, wherever it lies
        losses -= distances(arrays, starts, 0) + distances(arrays, 0, ends)
    noise = 1 if seed is None else np.random.default_rng(seed).uniform(0.5, 1, len(losses))
    order = np.argsort(losses * noise, kind="stable")
    links = np.zeros((count, 2), np.int64)
    _link(starts[order], ends[order], arrays.limits, fewest, arrays.demands.copy(), np.arange(count), links)

    routes, seen, pairs = [], [False] * count, links.tolist()
    for first in range(1, count):
        if not seen[first] and (pairs[first][0] == 0 or (symmetric and pairs[first][1] == 0)):
            route, previous, node = [], 0, first
            while node:
                route.append(node)
                seen[node] = True
                previous, node = node, sum(pairs[node]) - previous
            routes.append(np.array(route, np.int32))
    return routes


def fit_routes(arrays: RoutingArrays, routes: list[np.ndarray], count: int) -> list[np.ndarray]:
    """Exactly `count` routes: the lightest are hung on where they overload least, and empty ones are added."""
    routes = [route for route in routes if len(route)]
    loads = np.array([arrays.demands[route].sum() for route in routes], np.int64)
    lasts = np.array([route[-1] for route in routes], np.int64)
    while len(routes) > count:
        lightest = int(loads.argmin())
        route, load = routes.pop(lightest), loads[lightest]
        loads, lasts = np.delete(loads, lightest), np.delete(lasts, lightest)
        overloads = np.maximum(loads + load - arrays.limits["capacity"][0], 0)
        host = np.lexsort((distances(arrays, lasts, route[0]), overloads))[0]
        routes[host], loads[host], lasts[host] = np.concatenate([routes[host], route]), loads[host] + load, route[-1]
    return routes + [np.zeros(0, np.int32)] * (count - len(routes))
