"""One antibody's annealing chain: loading it, and the loop of mutation, swap and inversion."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.decorators import entry, inlined, kernel
from hotroll.islands.jit.spans import spans
from hotroll.islands.routing.drafts import make_live
from hotroll.islands.routing.exchange import exchange
from hotroll.islands.routing.insertion import insert_anywhere
from hotroll.islands.routing.layout import Work
from hotroll.islands.routing.mutation import mutate


@kernel
def _write(w: Work, genes: Any, sizes: Any) -> None:
    at = 0
    for s in range(w.state[0].slots):
        route = w.routes[s]
        row, sizes[s] = w.rows[route.live], route.size
        for i in range(route.size):
            genes[at + i] = row[i + 1].node
        at += route.size


@inlined
def _remember(w: Work) -> None:
    state = w.state[0]
    better = state.excess < state.best_excess or (state.excess == state.best_excess and state.cost < state.best_cost)
    if better and state.credit >= 0:
        state.best_cost, state.best_excess = state.cost, state.excess
        state.credit -= state.customers // tuning.COPY_RATE
        _write(w, w.best_genes, w.best_sizes)


@inlined
def _adapt_fine(w: Work) -> None:
    """Raise the fine while a route is overloaded and lower it otherwise, so that the chain stays near the border."""
    state, limits = w.state[0], w.limits[0]
    fine = state.fine * (1 + tuning.ROUTING_RAISE if state.excess else 1 - tuning.ROUTING_LOWER)
    state.fine = min(max(fine, limits.lightest), limits.heaviest)
    for s in range(state.slots):
        if w.routes[s].size == 0:
            state.spare = s


@entry
def load(work: Work) -> None:
    """Take up the antibody in `genes` and `sizes`, and insert the customers in its yard."""
    w = spans(work)
    at = w.state[0].cost = w.state[0].excess = w.state[0].used = 0
    for s in range(w.state[0].slots):
        route = w.routes[s]
        route.size, route.live, route.shown = w.sizes[s], 2 * s, 2 * s
        for i in range(route.size):
            w.rows[2 * s][i + 1].node = w.genes[at + i]
        at += route.size
        make_live(w, s)
    for node in work.genes[at:]:
        insert_anywhere(w, node)
    _write(w, w.genes, w.sizes)
    _remember(w)


@entry
def anneal(work: Work, rounds: int, temperature: float) -> None:
    """Run so many rounds, and write the antibody that they end on."""
    w = spans(work)
    state = w.state[0]
    for _ in range(rounds):
        for _ in range(tuning.ROUND):
            for _ in range(tuning.ROUTING_EXCHANGES):
                exchange(w, temperature)
            _remember(w)
            mutate(w, temperature)
            state.credit = min(state.credit + 1, tuning.COPY_CREDIT)
            _remember(w)
        _adapt_fine(w)
    state.credit = max(state.credit, 0)
    _remember(w)
    _write(w, w.genes, w.sizes)
