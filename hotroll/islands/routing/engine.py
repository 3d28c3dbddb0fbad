"""The routing kernels, as an island and the coordinator use them."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints, best_of
from hotroll.islands.engine import Chain
from hotroll.islands.jit.records import LANES
from hotroll.islands.routing import chain, layout
from hotroll.islands.routing.encode import RoutingArrays
from hotroll.islands.routing.geometry import cost_table, distances, narrow, neighbours, warmths
from hotroll.islands.routing.layout import MOST_LOOSE, NEAR, Work
from hotroll.islands.routing.points import without_huge
from hotroll.islands.routing.savings import fit_routes, savings_routes

LARGEST_TABLE = 4000  # nodes; of a longer route, a chain takes a stretch...
STRETCH = 900  # ...of so many

Tables = tuple[np.ndarray, np.ndarray, np.ndarray]  # costs, their transpose, and neighbours


class RoutingChain(Chain):
    patience = tuning.ROUTING.patience
    restore: Callable[[Antibody], Antibody] = staticmethod(lambda same: same)  # from the chain's own node numbers

    @property
    def fines(self) -> np.ndarray:
        return self.work.state["fine"].copy()

    def current(self) -> Antibody:
        return self.restore(super().current())

    def best(self) -> Antibody:
        return self.restore(super().best())


class RoutingEngine:
    tuned = tuning.ROUTING
    divisible, coupled, timed = True, False, False

    def __init__(self, arrays: RoutingArrays, count: int | None) -> None:
        self._arrays, self._count = arrays, count
        self.near = neighbours(arrays)
        self.size = self.bulk = len(arrays.demands) - 1
        self.breach = int(arrays.limits["typical_demand"][0])
        self.labels = np.arange(self.size + 1)
        nodes, near = np.arange(self.size + 1)[:, None], self.near[:, :4]
        gaps = np.minimum(distances(arrays, nodes, near), distances(arrays, near, nodes))[1:]
        gaps = without_huge(np.abs(gaps[gaps != arrays.limits["barrier"][0]]), self.size)
        self.scale = max(float(gaps.mean()) if len(gaps) else 0, 1.0)
        self._warmth = warmths(arrays, self.near)
        self.hot, self.cold = self.scale * self.tuned.hot, self.scale * self.tuned.cold
        barrier = int(arrays.limits["barrier"][0])
        barred = np.count_nonzero(arrays.matrix == barrier) > tuning.BARRED * arrays.matrix.size
        self.molten = max(self.hot, tuning.MOLTEN * barrier) if barred else 0.0
        self._limits = arrays.limits.copy()
        per_demand = self.scale / self._limits["typical_demand"][0]
        self._limits["lightest"] = per_demand / 10
        self._limits["heaviest"] = min(arrays.limits["barrier"][0], 2.0**50 / max(1, arrays.demands.sum()))
        self.first_fines = np.minimum([per_demand * 20], self._limits["heaviest"])

    def load_kernels(self) -> None:
        point = RoutingArrays(self._limits, np.zeros(2, np.int64), np.zeros((2, 2)), np.zeros((0, 0), np.int32))
        tiny = RoutingEngine(point, 1)
        tiny.open(tiny.build(None, 0), np.zeros(1, np.int32), self.first_fines, 0).anneal(0, 1.0)

    def within(self, plan: Antibody, rivals: int = 1) -> "RoutingEngine":
        return self

    def build(self, start: Antibody | None, seed: int, varied: bool = False) -> Antibody:
        if start is None:
            fewest = (self._count or 0) if self._limits["fixed"][0] else 0
            routes = savings_routes(self._arrays, self.near, fewest, seed if varied else None)
        else:
            routes = [*start.units(), *start.yard.reshape(-1, 1)]
        count = max(1, len(routes)) if self._count is None else self._count
        return self.score(Antibody.of(fit_routes(self._arrays, routes, count)))

    def split(self, antibody: Antibody) -> Antibody:
        """Routes are cut before a customer that would overload them, and at a forbidden step."""
        arrays, limits, cuts = self._arrays, self._limits[0], []
        for slot in np.flatnonzero(self.unit_scores(antibody)[:, 1]):
            route, start, load = antibody.part(np.array([slot])).genes, int(antibody.sizes[:slot].sum()), 0
            barred = distances(arrays, np.append(0, route[:-1]), route) == limits["barrier"]
            for place, demand in enumerate(arrays.demands[route].tolist()):
                if place and (barred[place] or load + demand > limits["capacity"]):
                    cuts.append(start + place)
                    load = 0
                load += demand
        return best_of([antibody, self.score(antibody.cut(cuts))]) if cuts else antibody

    def score(self, antibody: Antibody, slots: Ints | None = None) -> Antibody:
        return antibody.scored(*self.unit_scores(antibody).sum(axis=0))

    def unit_scores(self, antibody: Antibody, slots: Ints | None = None) -> np.ndarray:
        arrays, limits, sizes = self._arrays, self._limits[0], antibody.sizes
        starts = np.append(0, np.cumsum(sizes))
        tour = np.insert(antibody.genes[: starts[-1]], starts, 0)
        legs = distances(arrays, tour[:-1], tour[1:])
        by_leg = np.column_stack([legs, legs == limits["barrier"], arrays.demands[tour[1:]]])
        costs, forbidden, loads = np.add.reduceat(by_leg, starts[:-1] + np.arange(len(sizes))).T
        faults = forbidden + limits["fixed"] * (sizes == 0)
        return np.column_stack([costs, np.maximum(loads - limits["capacity"], 0) + limits["typical_demand"] * faults])

    def troubles(self, plan: Antibody) -> np.ndarray:
        return np.full(len(plan.genes), self.scale)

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

    def _tables(self, nodes: np.ndarray, tabled: bool = False) -> Tables:
        costs = cost_table(self._arrays, nodes) if tabled or len(self._arrays.matrix) else np.zeros((0, 0), np.int32)
        local, near = np.zeros(self.size + 1, np.int32), np.zeros((len(nodes), NEAR), np.int32)
        local[nodes] = np.arange(len(nodes))
        narrow(self.near, nodes, local, near)
        return costs, costs if self._limits["symmetric"][0] else costs.T.copy(), near

    def open(self, antibody: Antibody, slots: Ints, fines: np.ndarray, seed: int) -> Chain:
        if len(antibody.genes) > LARGEST_TABLE:
            return self._open_stretch(antibody, fines, seed)
        if len(antibody.genes) == self.size:
            return self._load(antibody, np.arange(self.size + 1), self._whole, fines, seed)
        nodes = np.append(0, antibody.genes).astype(np.int64)
        local = Antibody(np.arange(1, len(nodes), dtype=np.int32), antibody.sizes)
        loaded = self._load(local, nodes, self._tables(nodes), fines, seed)
        loaded.restore = lambda a: Antibody(nodes[a.genes].astype(np.int32), a.sizes, a.cost, a.excess)
        return loaded

    def _open_stretch(self, antibody: Antibody, fines: np.ndarray, seed: int) -> Chain:
        """Work on a stretch of one route, whose neighbours on either side stand in for the depot."""
        genes, ends = antibody.genes, np.cumsum(antibody.sizes)
        middle = seed % len(genes)
        route = np.searchsorted(ends, middle, side="right")
        start, end = ends[route] - antibody.sizes[route], ends[route]
        first, last = max(start, middle - STRETCH // 2), min(end, middle + STRETCH // 2)
        nodes = np.append(0, genes[first:last]).astype(np.int64)
        costs, _, near = self._tables(nodes, True)
        costs[0, 1:] = distances(self._arrays, genes[first - 1] if first > start else 0, nodes[1:])
        costs[1:, 0] = distances(self._arrays, nodes[1:], genes[last] if last < end else 0)
        local = Antibody.of([np.arange(1, len(nodes), dtype=np.int32)])
        loaded = self._load(local, 0 * nodes, (costs, costs.T.copy(), near), fines, seed)

        def restore(stretch: Antibody) -> Antibody:
            spliced = genes.copy()
            spliced[first:last] = nodes[stretch.genes]
            return self.score(Antibody(spliced, antibody.sizes))

        loaded.restore = restore
        return loaded

    def _load(
        self, antibody: Antibody, numbers: np.ndarray, tables: Tables, fines: np.ndarray, seed: int
    ) -> RoutingChain:
        slots, count, fines = len(antibody.sizes), len(antibody.genes), np.minimum(fines, self._limits["heaviest"])
        room = min(count, max(100, 3 * int(antibody.sizes.max(initial=0)) + len(antibody.yard)))
        state, nodes = np.zeros(1, layout.STATE), np.zeros(count + 1, layout.NODE)
        state["slots"], state["customers"], state["room"] = slots, count, room
        state["fine"], state["seed"] = fines, seed
        state["tolerance"] = tuning.OVERLOAD_TOLERANCE * self.scale
        limits, state["spans"] = self._limits.copy(), room // LANES + 1
        limits["tabled"] = len(tables[0]) > 0
        nodes["demand"], nodes["distance"] = self._arrays.demands[numbers], distances(self._arrays, 0, numbers)
        nodes["warmth"] = self._warmth[numbers]
        nodes["weight"] = nodes["demand"] * min(1, 2**30 / max(1, nodes["demand"].max()))
        if len(self._arrays.coords):
            points = self._arrays.coords[numbers]
            nodes["east"], nodes["north"] = points.T
            nodes["x"], nodes["y"] = ((points - points[-1]) * limits["scale"]).T
        work = partial(
            Work,
            limits,
            *tables,
            state=state,
            nodes=nodes,
            routes=np.zeros(slots, layout.ROUTE),
            saved=np.empty(slots, layout.ROUTE),
            rows=np.empty((2 * slots, room + 3), layout.STOP),
            tracks=np.zeros((slots * layout.FIELDS, room + LANES + 2), np.float32),
            spans=np.zeros(slots * (room // LANES + 1), layout.SPAN),
            legs=np.zeros((layout.LEG_FIELDS, layout.MOST_LEGS + LANES), np.float32),
            strings=np.empty(MOST_LOOSE, layout.STRING),
            wanted=np.empty(MOST_LOOSE * tuning.SAMPLED_NEIGHBOURS + tuning.SAMPLED_ANYWHERE + 1, np.int32),
            holes=np.empty(MOST_LOOSE, np.int32),
            touched=np.empty(slots, np.int32),
            loose=np.empty(MOST_LOOSE, np.int32),
            keys=np.empty(MOST_LOOSE, np.int64),
        )
        return RoutingChain(antibody, work, chain.load, chain.anneal)
