"""The flow model: a linear program that counts visits to nodes and steps along arcs."""

from collections.abc import Iterator, Sequence
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from hotroll.bound.counting import change_cost
from hotroll.bound.cuts import Cut
from hotroll.bound.kinds import Array, milli
from hotroll.bound.loads import Load
from hotroll.bound.network import MAX_COST, Network
from hotroll.bound.plant import whole_plan_totals
from hotroll.bound.program import Countdown, LinearProgram, Term
from hotroll.bound.sets import Flow


class FlowModel(NamedTuple):
    network: Network
    loads: list[Load]
    units: tuple[int, int]  # the fewest and the most


class RelaxedSolution(NamedTuple):
    flow: Flow
    bound: float  # on the plans that use only the arcs in the program
    duals: Array


class Relaxation:
    """It starts with no arcs.

    Node v has visit column v, and three rows: v for the steps into it, `size + v` for those out of it, and
    `2 * size + v` for its shoulders, the steps from a warm-up that open a body there.
    """

    def __init__(self, model: FlowModel, clock: Countdown) -> None:
        self.model, self.network = model, model.network
        self.program = program = LinearProgram(clock)
        self.cuts: list[Cut] = []
        self.arcs = self.steps = self._cut_rows = self._stand_ins = np.zeros(0, dtype=int)

        network, kinds = self.network, self.network.kinds
        optional = [index for index, slab in enumerate(kinds.slabs) if slab.skip_penalty is not None]
        penalties = np.array([float(kinds.slabs[index].skip_penalty or 0) for index in optional])
        prices = np.array([load.price for load in model.loads])
        self.optional = np.array(optional, dtype=int)
        self.visits = nodes = program.add_columns(network.count)
        self.starts = program.add_columns(
            network.count * np.isfinite(network.start_cost), np.minimum(network.start_cost, MAX_COST)
        )
        self.ends = program.add_columns(network.count * network.body)
        self.skips = program.add_columns(np.ones(len(optional)), np.minimum(penalties, MAX_COST))
        self.waivers = program.add_columns(np.isfinite(prices), np.minimum(prices, MAX_COST))
        self.units = program.add_columns(np.array([model.units[1]]), min(change_cost(kinds.rules), MAX_COST))

        self.shoulders = program.add_columns(network.count * network.body)

        program.add_rows(network.size, [(nodes, nodes, 1), (nodes, self.starts, -1), (nodes, self.shoulders, -1)], 0, 0)
        program.add_rows(network.size, [(nodes, nodes, 1), (nodes, self.ends, -1)], 0, 0)
        program.add_rows(network.size, [(nodes, self.shoulders, 1)], 0, 0)
        each_once = [(network.kind, nodes, 1), (kinds.of_slab[self.optional], self.skips, 1)]
        program.add_rows(len(kinds), each_once, kinds.count, kinds.count)
        program.add_rows(1, [(0, self.starts, 1), (0, self.units, -1)], 0, 0)
        program.add_rows(1, [(0, self.units, 1)], model.units[0], inf)
        for index, load in enumerate(model.loads):
            self._add_totals(load, index)
        for total in whole_plan_totals(kinds.rules) if optional else ():
            if kinds.rules.price("plan_total", total) is None:
                amounts = np.array([milli(total.amount(slab)) for slab in kinds.slabs])
                scale, everything = max(1, abs(amounts).max()), amounts.sum()
                least, most = ((everything - limit) / scale for limit in (milli(total.max), milli(total.min, -inf)))
                program.add_rows(1, [(0, self.skips, amounts[optional] / scale)], least, most)

    def waiver(self, index: int | None, rows: Array | int, size: Array | float) -> list[Term]:
        """The term by which a priced breach of a load frees `rows`; none for a hard rule."""
        priced = index is not None and isfinite(self.model.loads[index].price)
        return [(rows, self.waivers[index], size)] if priced else []

    def _add_totals(self, load: Load, index: int) -> None:
        """All units together hold between `low` and `high` times their number."""
        network, everything = self.network, load.total.sum()
        least: Term
        if load.stretch == "unit":
            least = most = (0, self.skips, -load.amounts[self.optional])
            given = everything
        elif load.stretch == "warm-up":
            least, most = ((0, self.visits, by[network.kind] * ~network.body) for by in (load.least, load.most))
            given = 0
        else:
            return
        under = [least, (0, self.units, -load.high), *self.waiver(index, 0, -everything)]
        over = [most, (0, self.units, -load.low), *self.waiver(index, 0, load.low * self.model.units[1])]
        self.program.add_rows(1, under, -inf, -given)
        if load.low:
            self.program.add_rows(1, over, -given, inf)

    def add_stand_ins(self, cost: float) -> None:
        """Dear steps from and to nowhere, which keep the program solvable while arcs are missing."""
        rows = np.arange(2 * self.network.size)
        self._stand_ins = self.program.add_columns(np.tile(self.network.count, 2), cost, [(rows, rows, -1)])

    def add_arcs(self, arcs: Array) -> None:
        network, new = self.network, np.arange(len(arcs))
        terms: list[Term] = [(self._arrival_rows(arcs), new, -1), (network.size + network.tail[arcs], new, -1)]
        terms += [(row, inside, -1) for row, inside in zip(self._cut_rows, self._within(self.cuts, arcs), strict=True)]
        steps = self.program.add_columns(network.capacity(arcs), network.cost[arcs], terms)
        self.arcs, self.steps = np.append(self.arcs, arcs), np.append(self.steps, steps)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """A set's entries are its visits less the steps within it, which makes for short rows."""
        terms: list[Term] = []
        for row, (cut, inside) in enumerate(zip(cuts, self._within(cuts, self.arcs), strict=True)):
            terms += [(row, cut.nodes, 1 + cut.weights), (row, self.steps[inside], -1)]
            if cut.passing:
                terms += [(row, self.starts[cut.nodes], -1), (row, self.ends[cut.nodes], -1)]
                if self.network.body[cut.nodes].all():
                    terms.append((row, self.shoulders[cut.nodes], -1))
            terms += self.waiver(cut.load, row, self._most_asked(cut))
        rows = self.program.add_rows(len(cuts), terms, np.array([cut.least for cut in cuts]), inf)
        self.cuts += cuts
        self._cut_rows = np.append(self._cut_rows, rows)

    def _most_asked(self, cut: Cut) -> float:
        """The most by which any plan can fall short of a cut."""
        if cut.passing:
            return self.model.units[1]
        _, once = np.unique(self.network.kind[cut.nodes], return_index=True)
        return cut.least - cut.weights[once] @ self.network.count[cut.nodes[once]]

    def binding_cuts(self, solution: RelaxedSolution) -> list[Cut]:
        return [cut for cut, dual in zip(self.cuts, solution.duals[self._cut_rows], strict=True) if dual > 1e-9]

    def drop_slack_cuts(self, solution: RelaxedSolution) -> None:
        """Cuts must be the program's last rows."""
        self.cuts = self.binding_cuts(solution)
        self.program.delete_rows(self._cut_rows[solution.duals[self._cut_rows] <= 1e-9])
        self._cut_rows = self._cut_rows[: len(self.cuts)]

    def solve(self) -> RelaxedSolution | None:
        if (answer := self.program.solve()) is None:
            return None
        return RelaxedSolution(self.flow(answer[0]), *self.program.prove(answer[1], self._stand_ins))

    def integers(self) -> Array:
        return np.concatenate([self.visits, self.starts, self.ends, self.skips, self.waivers, self.units, self.steps])

    def flow(self, values: Array) -> Flow:
        used = values[self.steps] > 1e-7
        return Flow(values[self.visits], self.arcs[used], values[self.steps[used]])

    def reduced_costs(self, solution: RelaxedSolution) -> Array:
        """Of all the network's arcs. A plan that takes an arc costs at least this much above the bound."""
        network, duals = self.network, solution.duals
        reduced = network.cost + duals[self._arrival_rows(slice(None))] + duals[network.size :][network.tail]
        for cut, dual in zip(self.cuts, duals[self._cut_rows], strict=True):
            if dual:
                arcs = network.arcs_from(cut.nodes)
                reduced[arcs[next(self._within([cut], arcs))]] += dual
        return reduced

    def _arrival_rows(self, arcs: Array | slice) -> Array:
        network = self.network
        shoulder = network.body[network.head[arcs]] & ~network.body[network.tail[arcs]]
        return network.head[arcs] + 2 * network.size * shoulder

    def _within(self, cuts: Sequence[Cut], arcs: Array) -> Iterator[Array]:
        """For each cut, the places in `arcs` of the steps that stay in its set."""
        network = self.network
        tail, head, same_width = network.tail[arcs], network.head[arcs], network.same_width[arcs]
        for cut in cuts:
            member = np.zeros(network.size, dtype=bool)
            member[cut.nodes] = True
            places = np.flatnonzero(member[head])
            yield places[member[tail[places]] & (same_width[places] | (not cut.runs))]
