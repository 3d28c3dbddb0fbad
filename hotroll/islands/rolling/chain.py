"""One antibody's annealing chain: loading it, building it, and the loop of mutation, swap and inversion."""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import allowance, below, chance
from hotroll.islands.jit.decorators import entry, inlined, kernel
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.jit.spans import spans
from hotroll.islands.rolling.drafts import count_gaps, merge, rehome, settle
from hotroll.islands.rolling.exchange import exchange, regroup
from hotroll.islands.rolling.fines import guide
from hotroll.islands.rolling.hypermutation import anchor, blame, hypermutate
from hotroll.islands.rolling.insertion import insert_last
from hotroll.islands.rolling.layout import BREACH, EDGE, LOOSE, NEAR, RULE_COUNT, STEP_BITS, UNIT_COUNT, YARD, Work
from hotroll.islands.rolling.plant.dealing import deal
from hotroll.islands.rolling.plant.whole import load_whole, whole_broken
from hotroll.islands.rolling.score import score
from hotroll.islands.rolling.splitting import best_cut


@kernel
def _reprice(w: Work) -> None:
    """Score everything at the present fines."""
    state = w.state[0]
    for rule in range(RULE_COUNT):
        if not w.prices[rule].hard:
            w.prices[rule].weight = guide(w, w.prices[rule].soft)
    for rule in range(STEP_BITS):
        price = w.prices[rule].soft + w.prices[rule].weight * BREACH
        for lower in range(1 << rule):
            w.step_prices[1 << rule | lower] = w.step_prices[lower] + price
    for s in range(state.slots):
        slot = w.slots[s]
        score(w, slot.live, w.units[slot.live].size, slot.number)


@inlined
def _adapt_fines(w: Work) -> None:
    """Raise the fine of each rule that is broken and lower the others, so that the chain stays near the border."""
    limits, state = w.limits[0], w.state[0]
    broken = (state.gaps > 0) << UNIT_COUNT | whole_broken(w)
    state.priced = False
    for s in range(state.slots - 1, -1, -1):
        unit = w.units[w.slots[s].live]
        broken |= unit.broken
        state.priced |= unit.broken != 0 and unit.excess == 0
        if unit.size == 0:
            state.spare = s
    for rule in range(RULE_COUNT):
        price = w.prices[rule]
        if price.hard:
            weight = (
                price.weight * (1 + tuning.ROLLING_RAISE) + 1
                if broken >> rule & 1
                else price.weight * (1 - tuning.ROLLING_LOWER)
            )
            price.weight = min(max(int(weight), limits.lightest), limits.heaviest)
    _reprice(w)


@inlined
def _unroll(w: Work, block: Any, genes: Any, at: int) -> int:
    slab = block.head
    for i in range(block.count):
        genes[at + i] = slab
        slab = w.slabs[slab].next
    return at + block.count


@kernel
def _write(w: Work, genes: Any, sizes: Any) -> None:
    at = 0
    for s in range(w.state[0].slots):
        live = w.slots[s].live
        sizes[s] = w.units[live].slabs
        for i in range(1, w.units[live].size + 1):
            at = _unroll(w, w.rows[live][i], genes, at)
    for kind in range(w.limits[0].kinds if at < w.state[0].slabs else 0):
        at = _unroll(w, w.yard[kind], genes, at)


@inlined
def _remember(w: Work) -> None:
    state = w.state[0]
    better = state.excess < state.best_excess or (state.excess == state.best_excess and state.cost < state.best_cost)
    if better and state.credit >= 0:
        state.best_cost, state.best_excess = state.cost, state.excess
        state.credit -= state.slabs // tuning.COPY_RATE
        _write(w, w.best_genes, w.best_sizes)


@inlined
def _single(w: Work, slab: int, block: Any) -> None:
    block.kind, block.count, block.head, block.length = w.slabs[slab].kind, 1, slab, w.slabs[slab].length
    block.home = LOOSE


@inlined
def _index_members(w: Work, genes: Any) -> None:
    kinds = w.limits[0].kinds
    for kind in range(kinds + 1):
        w.firsts[kind] = 0
    for slab in genes:
        w.firsts[w.slabs[slab].kind] += 1
    for kind in range(kinds):
        w.firsts[kind + 1] += w.firsts[kind]
    for slab in genes:
        w.firsts[w.slabs[slab].kind] -= 1
        w.members[w.firsts[w.slabs[slab].kind]] = slab


@inlined
def _narrow_neighbours(w: Work) -> None:
    """Keep the neighbours of which the chain has slabs, and repeat them to fill the row."""
    for kind in range(w.limits[0].kinds):
        if w.firsts[kind + 1] > w.firsts[kind]:
            row, count = w.near[kind], 0
            for i in range(NEAR):
                row[count] = w.all_near[kind][i]
                count += w.firsts[row[count] + 1] > w.firsts[row[count]]
            for i in range(count, NEAR):
                row[i] = row[i - count] if count else kind


@entry
def load(work: Work) -> None:
    """Take up the antibody in `genes` and `sizes`. Slabs in its yard that must be rolled are inserted in turn."""
    w, genes, sizes = spans(work), work.genes, work.sizes
    state, at, single = w.state[0], 0, w.loose[0]
    for kind in range(w.limits[0].kinds):
        w.yard[kind].count = w.yard[kind].length = 0
    _index_members(w, genes)
    _narrow_neighbours(w)
    for s in range(state.slots):
        row, size = w.rows[2 * s], 0
        row[0].kind = EDGE
        for slab in genes[at : at + sizes[s]]:
            _single(w, slab, single)
            rehome(w, single, s)
            if single.kind == row[size].kind:
                merge(w.slabs, row[size], single)
            else:
                size += 1
                row[size] = single
        w.slots[s].live = w.slots[s].shown = 2 * s
        w.units[2 * s].size, at = size, at + sizes[s]
    _reprice(w)
    state.gaps = count_gaps(w)
    state.cost, state.excess = 0, state.gaps * w.limits[0].gap
    for s in range(state.slots):
        state.cost, state.excess = state.cost + w.units[2 * s].cost, state.excess + w.units[2 * s].excess
    load_whole(w)

    for slab in genes[at:]:
        w.homes[slab] = YARD
    while at < len(genes):
        _single(w, genes[at], w.loose[0])
        block, at = w.loose[0], at + 1
        if w.kinds[block.kind].skip >= 0:
            merge(w.slabs, w.yard[block.kind], block)
            state.cost += w.kinds[block.kind].skip
            continue
        while at < len(genes) and w.slabs[genes[at]].kind == block.kind:
            _single(w, genes[at], w.loose[1])
            merge(w.slabs, block, w.loose[1])
            at += 1
        state.loose, breadth = 1, tuning.BUILD_BREADTH
        while state.loose:
            if not insert_last(w, 0, breadth):
                breadth = state.slots
        settle(w, NO_LIMIT)
    for s in range(state.slots * w.limits[0].cutting):
        w.cuts[s] = best_cut(w, s)
    if w.limits[0].blaming:
        blame(w)
    _write(w, w.genes, w.sizes)
    _remember(w)


@entry
def anneal(work: Work, rounds: int, temperature: float) -> None:
    """Run so many rounds, and write the antibody that they end on."""
    w = spans(work)
    state = w.state[0]
    warmth = max(0, temperature - w.limits[0].cold)
    state.cohesion, state.heat = int(warmth * tuning.COHESION), min(1, warmth / w.limits[0].hot)
    _reprice(w)
    for _ in range(rounds):
        for _ in range(tuning.ROUND):
            for _ in range(tuning.ROLLING_EXCHANGES):
                s, i = anchor(w)
                if i:
                    exchange(w, s, i, allowance(state, temperature))
                    _remember(w)
            if chance(state, tuning.REGROUP):
                regroup(w, below(state, state.slots), allowance(state, temperature))
            deal(w, temperature)
            hypermutate(w, temperature)
            state.credit = min(state.credit + 1, tuning.COPY_CREDIT)
            _remember(w)
        state.since += tuning.ROUND
        if state.since >= state.slots * 4:
            state.since = 0
            _adapt_fines(w)
    state.credit = max(state.credit, 0)
    _remember(w)
    _write(w, w.genes, w.sizes)
