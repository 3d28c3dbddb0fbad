"""Putting loose blocks back at their best places: the second half of a mutation, and how first plans are built.

Places are ranked by an estimate that takes constant time, and only the best few are scored in full.
"""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import below, bits, chance, roll
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.drafts import cut, draft, member
from hotroll.islands.rolling.fines import excess, price
from hotroll.islands.rolling.layout import NEAR, Work
from hotroll.islands.rolling.plant.places import place_estimate, place_relief, slot_estimate, timely_portion, unscored
from hotroll.islands.rolling.score import score
from hotroll.islands.rolling.steps import body_link, warm_link

# Rules that an insertion may mend but the estimate does not model; it assumes the best of them.
UNFORESEEN = 1 << layout.UNIT_SLABS | 1 << layout.UNIT_TOTAL | 1 << layout.THICKNESS_REVERSALS | 1 << layout.RUN


@inlined
def _offer(w: Work, estimate: int, slot: int, position: int, portion: int) -> None:
    state, options = w.state[0], w.options
    estimate -= place_relief(w, slot, position)
    if estimate < options[tuning.PLACES_SCORED - 1].estimate:
        estimate += place_estimate(w, slot, position, portion)
    if estimate < options[tuning.PLACES_SCORED - 1].estimate:
        draw = bits(state)
        if draw > tuning.ROLLING_BLINK * 4294967296.0 or options[0].estimate == NO_LIMIT:
            estimate -= roll(draw, 8, 8)  # breaks ties at random
            i = tuning.PLACES_SCORED - 1
            while i > 0 and estimate < options[i - 1].estimate:
                options[i] = options[i - 1]
                i -= 1
            option = options[i]
            option.estimate, option.slot, option.position, option.portion = estimate, slot, position, portion


@inlined
def _portion(block: Any, slabs: int, length: int) -> int:
    """How many of the block's slabs fit the room for so many slabs and so much length; all, if none does."""
    fit = min(block.count, slabs)
    if block.length > length:
        fit = min(fit, max(0, length) * block.count // block.length)
    return fit if fit > 0 else block.count


@inlined
def _leftover(w: Work, block: Any, portion: int, split: int) -> int:
    """A guess at what the rest of the block will cost."""
    if portion == block.count:
        return 0
    skip = w.kinds[block.kind].skip
    return skip * (block.count - portion) if skip >= 0 else split


@kernel
def _survey(w: Work, block: Any, s: int, split: int) -> None:
    """Offer the places in slot `s`."""
    slot, limits, prices, k = w.slots[s], w.limits[0], w.prices, block.kind
    unit, row, kind = w.units[slot.shown], w.rows[slot.shown], w.kinds[k]
    if slot.seen == w.state[0].stamp or unit.size >= w.state[0].room:
        return
    slot.seen = w.state[0].stamp

    typical = limits.typical_length
    room = limits.max_length - unit.length
    in_run = abs(kind.width - unit.run_width) <= limits.tolerance
    portion = _portion(block, limits.max_slabs - unit.slabs, min(room, limits.max_run - in_run * unit.run_length))
    portion = min(portion, timely_portion(w, block, s) or portion)
    added = block.length if portion == block.count else block.length * portion // block.count
    short = price(prices[layout.UNIT_LENGTH], excess(unit.length, limits.min_length, limits.max_length, typical))
    base = price(prices[layout.UNIT_LENGTH], excess(unit.length + added, limits.min_length, limits.max_length, typical))
    base += slot_estimate(w, block, s, portion)
    if limits.ordered:
        base += portion * price(prices[layout.UNIT_WINDOW], excess(slot.number, kind.earliest, kind.latest, 1))
    if unit.size == 0:
        _offer(w, base - unit.charges + limits.change_penalty + _leftover(w, block, portion, split), s, 1, portion)
        return
    base -= unit.charges if unit.broken & UNFORESEEN else short
    if in_run and unit.run_length + added > limits.max_run:
        base += price(prices[layout.SAME_WIDTH], excess(unit.run_length + added, 0, limits.max_run, typical))
        base -= price(prices[layout.SAME_WIDTH], excess(unit.run_length, 0, limits.max_run, typical))

    rest = base + _leftover(w, block, portion, split)
    new_peak = limits.has_warm_up and kind.width > unit.widest + limits.tolerance
    first = unit.body + limits.has_warm_up
    # Most mutations price only the places at which widths still slope the right way.
    lowest, highest = (kind.lowest, kind.highest) if w.state[0].sloping else (0, NO_LIMIT)
    for p in range(first, unit.size + 2):
        a, b = row[p - 1].kind, row[p].kind
        if (a < lowest) & (p > 1) | (b > highest):
            continue
        _offer(w, rest + body_link(w, a, k) + body_link(w, k, b) - body_link(w, a, b), s, p, portion)
    if not limits.has_warm_up:
        return

    least, most, rule = limits.min_warm_slabs, limits.max_warm_slabs, prices[layout.WARM_UP_SLABS]
    cold = price(rule, excess(unit.warm_slabs, least, most, 1))
    if kind.width >= unit.widest - limits.tolerance:
        slabs = unit.warm_slabs
        for p in range(unit.body, unit.size + 2 if new_peak else unit.body + 1):
            a, b = row[p - 1].kind, row[p].kind
            old = warm_link(w, a, b) if p == unit.body else body_link(w, a, b)
            warming = price(rule, excess(slabs, least, most, 1)) - cold
            _offer(w, rest + warming + warm_link(w, a, k) + body_link(w, k, b) - old, s, p, portion)
            slabs += row[p].count
            if slabs > most or w.kinds[b].width < unit.widest - limits.tolerance:
                break
        return
    portion = _portion(block, min(portion, most - unit.warm_slabs), limits.max_warm_length - unit.warm_length)
    base += _leftover(w, block, portion, split) + price(rule, excess(unit.warm_slabs + portion, least, most, 1)) - cold
    if kind.hardness > limits.max_warm_hardness:
        base += portion * price(prices[layout.WARM_UP_HARDNESS], layout.BREACH)
    for p in range(1, unit.body + 1):
        a, b = row[p - 1].kind, row[p].kind
        if (a > highest) | (b < lowest):
            continue
        _offer(w, base + warm_link(w, a, k) + warm_link(w, k, b) - warm_link(w, a, b), s, p, portion)


@inlined
def _survey_slots(w: Work, block: Any, split: int, breadth: int) -> None:
    """Look at the units in this move, those that hold similar slabs, an empty one and a few more."""
    state = w.state[0]
    state.stamp += 1
    for i in range(tuning.PLACES_SCORED):
        w.options[i].estimate = NO_LIMIT
    few = state.slots <= breadth
    for i in range(state.slots if few else state.touched + breadth + 2):
        j = i - state.touched
        if few:
            s = i
        elif j < 0:
            s = w.touched[i]
        elif j == breadth:
            s = state.spare
        elif j > breadth or j >= NEAR:
            s = below(state, state.slots)
        else:
            s = w.homes[member(w, w.near[block.kind][j])]
        if s >= 0:
            _survey(w, block, s, split)


@kernel
def _try(w: Work, block: Any, option: Any, target: int) -> int:
    """Write the option's unit, with its portion of the block, into row `target`; return what that adds."""
    slot = w.slots[option.slot]
    unit, source, row = w.units[slot.shown], w.rows[slot.shown], w.rows[target]
    for i in range(1, option.position):
        row[i] = source[i]
    for i in range(option.position, unit.size + 1):
        row[i + 1] = source[i]
    row[option.position] = block
    if option.portion < block.count:
        row[0] = block
        cut(w.slabs, row[0], option.portion, row[option.position])
    return score(w, target, unit.size + 1, slot.number) - unit.cost - unit.fine


@kernel
def insert_last(w: Work, split: int, breadth: int) -> bool:
    """Place the last loose block, or a portion of it; `split` is the price put on placing a portion."""
    state = w.state[0]
    block, trial = w.loose[state.loose - 1], 2 * state.slots
    _survey_slots(w, block, split, breadth)
    skip = -1 if state.insisting else w.kinds[block.kind].skip
    best, chosen, tried = skip * block.count if skip >= 0 else NO_LIMIT, -1, -1
    for i in range(tuning.PLACES_SCORED):
        option = w.options[i]
        if option.estimate + 8 >= best or option.estimate == NO_LIMIT:
            break
        added, tried = _try(w, block, option, trial) + _leftover(w, block, option.portion, split), i
        added += unscored(w, block, option)
        if added < best:
            best, chosen = added, i
    if chosen < 0:
        if skip >= 0:
            w.returned[state.returned] = block
            state.returned, state.loose = state.returned + 1, state.loose - 1
            state.yard_change += best
        return skip >= 0

    option = w.options[chosen]
    if best < 0 and option.portion > 1 and chance(state, tuning.SPARING):
        # A slab or two may be all that this gain takes, and the others can bridge another jump.
        option.portion, tried = 1 if chance(state, tuning.SPARING_ONE) else 1 + below(state, min(option.portion, 4)), -1
    if tried != chosen:
        _try(w, block, option, trial)
    target = draft(w, option.slot)
    w.units[target] = w.units[trial]
    for i in range(w.units[trial].size + 2):
        w.rows[target][i] = w.rows[trial][i]
    if option.portion < block.count:
        cut(w.slabs, block, option.portion, w.rows[trial][0])
    else:
        state.loose -= 1
    return True
