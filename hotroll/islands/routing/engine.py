"""The routing kernels, as an island and the coordinator use them."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.engine import Chain
from hotroll.islands.routing import chain, layout
from hotroll.islands.routing.encode import RoutingArrays
from hotroll.islands.routing.geometry import cost_table, distances, narrow, neighbours
from hotroll.islands.routing.layout import NEAR, Work
from hotroll.islands.routing.mutation import MOST_LOOSE
from hotroll.islands.routing.points import without_huge
from hotroll.islands.routing.savings import fit_routes, savings_routes

LARGEST_TABLE = 4000  # nodes; of a longer route, a chain takes a stretch

Tables = tuple[np.ndarray, np.ndarray, np.ndarray]  # costs, their transpose, and neighbours


class RoutingChain(Chain):
    restore: Callable[[Antibody], Antibody] = staticmethod(lambda same: same)  # from the chain's own node numbers

    @property
    def fines(self) -> np.ndarray:
        return self.work.state["fine"].copy()

    def current(self) -> Antibody:
        return self.restore(super().current())

    def best(self) -> Antibody:
        return self.restore(super().best())


class RoutingEngine:
    rounds = tuning.ROUTING_ROUNDS
    largest_part = tuning.ROUTING_LARGEST_PART
    smallest_part = tuning.ROUTING_SMALLEST_PART

    def __init__(self, arrays: RoutingArrays, count: int | None) -> None:
        self._arrays, self._count = arrays, count
        self._near = neighbours(arrays)
        self.size = self.bulk = len(arrays.demands) - 1
        self.breach = int(arrays.limits["typical_demand"][0])
        self.divisible, self.labels = True, np.arange(self.size + 1)
        nodes, near = np.arange(self.size + 1)[:, None], self._near[:, :4]
        gaps = np.minimum(distances(arrays, nodes, near), distances(arrays, near, nodes))[1:]
        gaps = without_huge(np.abs(gaps[gaps != arrays.limits["barrier"][0]]), self.size)
        self.scale = max(float(gaps.mean()) if len(gaps) else 0, 1.0)
        self.hot, self.cold = self.scale * tuning.ROUTING_HOT, self.scale * tuning.ROUTING_COLD
        self._limits = arrays.limits.copy()
        per_demand = self.scale / self._limits["typical_demand"][0]
        self._limits["lightest"] = per_demand / 10
        self._limits["heaviest"] = min(arrays.limits["barrier"][0], 2.0**50 / max(1, arrays.demands.sum()))
        self.first_fines = np.minimum([per_demand * 20], self._limits["heaviest"])

    def load_kernels(self) -> None:
        point = RoutingArrays(self._limits, np.zeros(2, np.int64), np.zeros((2, 2)), np.zeros((0, 0), np.int32))
        tiny = RoutingEngine(point, 1)
        tiny.open(tiny.build(None, 0), np.zeros(1, np.int32), self.first_fines, 0).anneal(0, 1.0)

    def build(self, start: Antibody | None, seed: int, varied: bool = False) -> Antibody:
        if start is None:
            fewest = (self._count or 0) if self._limits["fixed"][0] else 0
            routes = savings_routes(self._arrays, self._near, fewest, seed if varied else None)
        else:
            routes = [*start.units(), *start.yard.reshape(-1, 1)]
        count = max(1, len(routes)) if self._count is None else self._count
        return self.score(Antibody.of(fit_routes(self._arrays, routes, count)))

    def score(self, antibody: Antibody, slots: Ints | None = None) -> Antibody:
        arrays, limits, sizes = self._arrays, self._limits[0], antibody.sizes
        ends = np.cumsum(sizes)
        tour = np.insert(antibody.genes, np.append(0, ends), 0)
        legs = distances(arrays, tour[:-1], tour[1:])
        loads = np.diff(np.append(0, np.cumsum(arrays.demands[antibody.genes]))[np.append(0, ends)])
        faults = (legs == limits["barrier"]).sum() + limits["fixed"] * (sizes == 0).sum()
        overload = np.maximum(loads - limits["capacity"], 0).sum()
        return antibody.scored(legs.sum(), overload + limits["typical_demand"] * faults)

    def sketch(self, antibody: Antibody, count: int, random: np.random.Generator) -> np.ndarray:
        """A route's centre or its bearing from the depot; without coordinates, its distances to a few customers."""
        arrays, genes = self._arrays, antibody.genes
        if len(arrays.coords):
            points = arrays.coords[genes] - arrays.coords[0]
        else:
            points = distances(arrays, genes[:, None], random.choice(genes, 4)).astype(float)
        centres = antibody.means(points)
        if len(arrays.coords) and random.random() < 0.5:
            centres /= np.sqrt((centres**2).sum(axis=1, keepdims=True)) + 1e-9
        return centres

    @cached_property
    def _whole(self) -> Tables:
        return self._tables(np.arange(self.size + 1))

    def _tables(self, nodes: np.ndarray) -> Tables:
        costs = cost_table(self._arrays, nodes)
        local, near = np.zeros(self.size + 1, np.int32), np.zeros((len(nodes), NEAR), np.int32)
        local[nodes] = np.arange(len(nodes))
        narrow(self._near, nodes, local, near)
        return costs, costs if self._limits["symmetric"][0] else costs.T.copy(), near

    def open(self, antibody: Antibody, slots: Ints, fines: np.ndarray, seed: int) -> Chain:
        if len(antibody.genes) > LARGEST_TABLE:
            return self._open_stretch(antibody, fines, seed)
        if len(antibody.genes) == self.size:
            return self._load(antibody, self._arrays.demands, self._whole, fines, seed)
        nodes = np.append(0, antibody.genes).astype(np.int64)
        local = Antibody(np.arange(1, len(nodes), dtype=np.int32), antibody.sizes)
        loaded = self._load(local, self._arrays.demands[nodes], self._tables(nodes), fines, seed)
        loaded.restore = lambda a: Antibody(nodes[a.genes].astype(np.int32), a.sizes, a.cost, a.excess)
        return loaded

    def _open_stretch(self, antibody: Antibody, fines: np.ndarray, seed: int) -> Chain:
        """Work on a stretch of one route, whose neighbours on either side stand in for the depot."""
        genes, ends = antibody.genes, np.cumsum(antibody.sizes)
        middle = seed % len(genes)
        route = np.searchsorted(ends, middle, side="right")
        start, end = ends[route] - antibody.sizes[route], ends[route]
        first, last = max(start, middle - self.largest_part // 2), min(end, middle + self.largest_part // 2)
        nodes = np.append(0, genes[first:last]).astype(np.int64)
        costs, _, near = self._tables(nodes)
        costs[0, 1:] = distances(self._arrays, genes[first - 1] if first > start else 0, nodes[1:])
        costs[1:, 0] = distances(self._arrays, nodes[1:], genes[last] if last < end else 0)
        local = Antibody.of([np.arange(1, len(nodes), dtype=np.int32)])
        loaded = self._load(local, np.zeros(len(nodes), np.int64), (costs, costs.T.copy(), near), fines, seed)

        def restore(stretch: Antibody) -> Antibody:
            spliced = genes.copy()
            spliced[first:last] = nodes[stretch.genes]
            return self.score(Antibody(spliced, antibody.sizes))

        loaded.restore = restore
        return loaded

    def _load(
        self, antibody: Antibody, demands: np.ndarray, tables: Tables, fines: np.ndarray, seed: int
    ) -> RoutingChain:
        slots, count, fines = len(antibody.sizes), len(antibody.genes), np.minimum(fines, self._limits["heaviest"])
        room = min(count, max(100, 3 * int(antibody.sizes.max(initial=0)) + len(antibody.yard)))
        state, nodes = np.zeros(1, layout.STATE), np.zeros(count + 1, layout.NODE)
        state["slots"], state["customers"], state["room"] = slots, count, room
        state["fine"], state["seed"] = fines, seed
        nodes["demand"] = demands
        work = partial(
            Work,
            self._limits,
            *tables,
            state=state,
            nodes=nodes,
            routes=np.zeros(slots, layout.ROUTE),
            saved=np.empty(slots, layout.ROUTE),
            rows=np.empty((2 * slots, room + 3), layout.STOP),
            touched=np.empty(slots, np.int32),
            loose=np.empty(MOST_LOOSE, np.int32),
            keys=np.empty(MOST_LOOSE, np.int64),
        )
        loaded = RoutingChain(antibody, work, chain.anneal)
        chain.load(loaded.work)
        return loaded
