"""What a plant's rules add to the estimate of a place for the last loose block."""

from typing import Any

from hotroll.islands.jit.decorators import for_plant, inlined, kernel
from hotroll.islands.rolling.layout import Work
from hotroll.islands.rolling.plant.entries import fits, judge_zones, share
from hotroll.islands.rolling.plant.layout import HELD_FINE, IN_BODY, IN_WARM_UP
from hotroll.islands.rolling.plant.timing import line_of, time_price
from hotroll.islands.rolling.plant.totals import covers, total_price


@inlined
def _totals(w: Work, block: Any, s: int, portion: int) -> int:
    """Against leaving it in the yard, and as if nothing else were loose."""
    plant, trait, added = w.plant, w.plant.traits[block.kind], 0
    for j in range(trait.plan_shares, trait.end):
        total = plant.totals[plant.shares[j]]
        if covers(total, w.slots[s].number):
            amount = share(w, block, plant.shares[j])
            without = total.sum - amount * (block.home >= 0 and covers(total, w.slots[block.home].number))
            added += total_price(w, total, without + amount * portion // block.count) - total_price(w, total, without)
    return added


@inlined
def _time(w: Work, block: Any, s: int, position: int, portion: int) -> int:
    """The block's own, at the time that the slab now in its place had before this move."""
    plant, shown = w.plant, w.slots[s].shown
    if not plant.facts[0].timed:
        return 0
    line = line_of(w, s)
    start = line.begin + max(0, line.duration - plant.facts[0].roll_change)
    for i in range(position, w.units[shown].size + 1):
        if w.rows[shown][i].home == s:
            start = line.begin + plant.times[w.rows[shown][i].head].offset
            break
    if block.home >= 0 and line_of(w, block.home).begin + plant.times[block.head].offset < start:
        start -= portion * plant.times[block.head].duration  # what lies between moves up
    return time_price(w, block.head, portion, start)[0]


@for_plant
def slot_estimate(w: Work, block: Any, s: int, portion: int) -> int:
    plant, trait = w.plant, w.plant.traits[block.kind]
    added = _totals(w, block, s, portion)
    if trait.home and trait.home != w.slots[s].number:
        added += HELD_FINE if trait.locked else plant.facts[0].move_penalty * portion
    return added


@for_plant
def timely_portion(w: Work, block: Any, s: int) -> int:
    """How many of the block's first slabs arrive before slot `s` ends; 0 for no such limit."""
    plant, slab = w.plant, block.head
    if plant.facts[0].timed:
        end = line_of(w, s).begin + line_of(w, s).duration
        for count in range(block.count):
            if plant.times[slab].ready > end:
                return count
            slab = w.slabs[slab].next
    return 0


@for_plant
def place_relief(w: Work, s: int, position: int) -> int:
    """Slabs that start too soon for their zones may be mended by anything put before them."""
    unit = w.units[w.slots[s].shown]
    return unit.soon_charges if position <= unit.too_soon else 0


@for_plant
@kernel
def place_estimate(w: Work, s: int, position: int, portion: int) -> int:
    """Never below 0, so that only a place that is good without it need be asked."""
    plant, block, shown = w.plant, w.loose[w.state[0].loose - 1], w.slots[s].shown
    unit, row, trait = w.units[shown], w.rows[shown], plant.traits[block.kind]
    if plant.traits[row[position].kind].pinned or unit.slabs >= plant.traits[row[position - 1].kind].most_slabs:
        return HELD_FINE
    added = _time(w, block, s, position, portion)
    if trait.zoned:
        rolled, slabs, limits = 0, 1, w.limits[0]
        for i in range(1, position):
            rolled, slabs = rolled + row[i].length, slabs + row[i].count
        narrow = limits.has_warm_up and w.kinds[block.kind].width < unit.widest - limits.tolerance
        section = IN_WARM_UP if narrow and position <= unit.body and unit.size else IN_BODY
        if not fits(trait, rolled, slabs, section, block):
            trial = w.units[2 * w.state[0].slots]
            trial.cost = trial.fine = 0
            judge_zones(w, trial, block, portion, rolled, slabs, section)
            added += trial.cost + trial.fine
    return added


@for_plant
@kernel
def unscored(w: Work, block: Any, option: Any) -> int:
    """The part of an option's price that its unit's score leaves out."""
    time = _time(w, block, option.slot, option.position, option.portion)
    return time + _totals(w, block, option.slot, option.portion)
