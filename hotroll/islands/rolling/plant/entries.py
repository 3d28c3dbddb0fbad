"""Judging one unit by a plant's zones, runs and unit totals, and by a replan's holds."""

from typing import Any

from hotroll.islands.jit.decorators import for_plant, inlined, kernel
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.fines import excess, guide, judge_total
from hotroll.islands.rolling.layout import BREACH, SCALE, Work
from hotroll.islands.rolling.plant.layout import BY_COUNT, BY_LENGTH, HELD_EXCESS, HELD_FINE, IN_BODY, IN_WARM_UP


@inlined
def _charge(w: Work, unit: Any, rule: int, entry: Any, size: int, cost: int) -> None:
    if size:
        unit.cost += cost
        unit.fine += size * (w.prices[rule].weight if entry.hard else guide(w, entry.soft))
        unit.excess += entry.hard * size
        unit.broken |= entry.mark


@inlined
def fits(place: Any, rolled: int, position: int, section: int, block: Any) -> bool:
    """Whether all of a block that starts here is sure to be within a zone, or within a kind's traits."""
    begins = rolled >= place.from_m and position >= place.first and place.sections & section != 0
    return begins and rolled + block.length <= place.to_m and position + block.count - 1 <= place.last


@kernel
def judge_zones(w: Work, unit: Any, block: Any, count: int, rolled: int, position: int, section: int) -> None:
    """Charge `unit` for the first slabs of a block that starts here."""
    plant, typical = w.plant, w.limits[0].typical_length
    for z in range(plant.facts[0].zones):
        zone = plant.zones[z]
        if plant.classes[block.kind][z] and not fits(zone, rolled, position, section, block):
            slab, start = block.head, rolled
            for place in range(position, position + count):
                size = max(excess(start, zone.from_m, zone.to_m, 8 * typical), excess(place, zone.first, zone.last, 8))
                _charge(w, unit, layout.ZONE, zone, max(size, BREACH * (zone.sections & section == 0)), zone.soft)
                start, slab = start + w.slabs[slab].length, w.slabs[slab].next


@inlined
def _zones(w: Work, unit: Any, row: Any) -> None:
    rolled, position = 0, 1
    for i in range(1, unit.size + 1):
        block, section = row[i], IN_WARM_UP if i < unit.body else IN_BODY
        trait = w.plant.traits[block.kind]
        if not fits(trait, rolled, position, section, block):
            before = unit.cost + unit.fine
            judge_zones(w, unit, block, block.count, rolled, position, section)
            if rolled < trait.from_m or position < trait.first:
                unit.too_soon, unit.soon_charges = i, unit.soon_charges + unit.cost + unit.fine - before
        rolled, position = rolled + block.length, position + block.count


@inlined
def _runs(w: Work, unit: Any, row: Any) -> None:
    plant, typical = w.plant, w.limits[0].typical_length
    for r in range(plant.facts[0].runs):
        run, entry, current, slabs, length = plant.runs[r], plant.facts[0].zones + r, 0, 0, 0
        if run.least <= 1 and unit.slabs <= run.most and unit.length <= run.longest:
            continue
        for i in range(1, unit.size + 2):  # the edge is never selected, and so ends the last run
            same = plant.classes[row[i].kind][entry]
            if same != current:
                if current and (slabs < run.least or slabs > run.most or length > run.longest):
                    size = max(excess(slabs, run.least, run.most, 1), excess(length, 0, run.longest, typical))
                    _charge(w, unit, layout.RUN, run, size, run.soft)
                current, slabs, length = same, 0, 0
            slabs, length = slabs + row[i].count, length + row[i].length


@inlined
def share(w: Work, block: Any, t: int) -> int:
    """What a block of selected slabs adds to total `t`."""
    source = w.plant.totals[t].source
    if source == BY_COUNT:
        return block.count * SCALE
    if source == BY_LENGTH:
        return block.length
    slab, amount = block.head, 0
    for _ in range(block.count):
        amount, slab = amount + w.plant.amounts[slab][t], w.slabs[slab].next
    return amount


@inlined
def _totals(w: Work, unit: Any, row: Any) -> None:
    plant = w.plant
    for t in range(plant.facts[0].first_plan_total):
        plant.totals[t].sum = 0
    for i in range(1, unit.size + 1):
        trait = plant.traits[row[i].kind]
        for j in range(trait.shares, trait.plan_shares):
            plant.totals[plant.shares[j]].sum += share(w, row[i], plant.shares[j])
    for t in range(plant.facts[0].unit_totals):
        total = plant.totals[t]
        if total.witness == 0 or plant.totals[total.witness].sum:
            size, cost = judge_total(total, total.sum)
            _charge(w, unit, layout.UNIT_TOTAL, total, size, cost)


@inlined
def _holds(w: Work, unit: Any, row: Any, number: int) -> None:
    plant, position, broken = w.plant, 1, False
    for i in range(1, unit.size + 1):
        block = row[i]
        trait = plant.traits[block.kind]
        if trait.home and trait.home != number:
            unit.cost += plant.facts[0].move_penalty * block.count
            broken |= trait.locked != 0
        if trait.pinned:
            slab = block.head
            for place in range(position, position + block.count):
                broken |= plant.pins[slab] != place or unit.slabs > trait.most_slabs
                slab = w.slabs[slab].next
        position += block.count
    unit.fine += broken * HELD_FINE
    unit.excess += broken * HELD_EXCESS


@for_plant
def judge_entries(w: Work, unit: Any, row: Any, number: int) -> None:
    facts = w.plant.facts[0]
    unit.too_soon = unit.soon_charges = 0
    if facts.zones:
        _zones(w, unit, row)
    _runs(w, unit, row)
    if facts.unit_totals:
        _totals(w, unit, row)
    if facts.holds:
        _holds(w, unit, row, number)
