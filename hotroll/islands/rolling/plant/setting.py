"""A chain's own copy of a `Plant`, with what it must know of the units that it does not have."""

from typing import NamedTuple

import numpy as np

from hotroll.islands.antibody import Antibody
from hotroll.islands.rolling.layout import SCALE
from hotroll.islands.rolling.plant import layout
from hotroll.islands.rolling.plant.layout import Plant


class Setting(NamedTuple):
    plan: Antibody  # of which chains get parts
    rivals: int  # parts that are searched at once, and so must share what slack there is
    rigid: bool  # whether a part must leave the other units their times


def for_chain(plant: Plant, slabs: np.ndarray, slots: np.ndarray, first_number: int, setting: Setting | None) -> Plant:
    """For a chain on `slots`. The other units' slabs are linked in `slabs`, which is the chain's own."""
    facts, totals = plant.facts.copy(), plant.totals.copy()
    lines = np.zeros(len(setting.plan.sizes) if setting else slots.max(initial=-1) + 1, layout.LINE)
    lines["slot"] = -1
    lines["slot"][slots] = np.arange(len(slots))
    facts["lines"], facts["first_number"] = len(lines), first_number
    if setting and len(slots) < len(lines):
        genes, sizes, outside = setting.plan.genes, setting.plan.sizes, lines["slot"] < 0
        slabs["next"][genes[:-1]], facts["rigid"] = genes[1:], setting.rigid
        lines["count"] = sizes * outside
        lines["head"] = np.append(genes, 0)[np.cumsum(sizes) - sizes]
        _count_outside(plant, totals, setting, outside, first_number)
    return plant._replace(facts=facts, totals=totals, times=plant.times.copy(), lines=lines)


def _count_outside(plant: Plant, totals: np.ndarray, setting: Setting, outside: np.ndarray, first_number: int) -> None:
    genes, ends = setting.plan.genes, np.append(0, np.cumsum(setting.plan.sizes))
    numbers = first_number + np.arange(len(outside))
    for t in range(plant.facts["first_plan_total"][0], len(totals)):
        total = totals[t]
        by_unit = np.diff(np.append(0, np.cumsum(plant.amounts[genes, t]))[ends])
        by_unit *= (total["first"] <= numbers) & (numbers <= total["last"])
        total["outside"], now = by_unit[outside].sum(), by_unit.sum()
        total["least"] = max(total["least"], now - max(now - total["least"], 0) // setting.rivals)
        total["most"] = min(total["most"], now + max(total["most"] - now, 0) // setting.rivals)


def without_whole(plant: Plant) -> Plant:
    """For ordering one unit alone: without the rules that span units."""
    facts, traits = plant.facts.copy(), plant.traits.copy()
    facts["timed"], facts["totals"], traits["end"] = False, facts["first_plan_total"], traits["plan_shares"]
    return plant._replace(facts=facts, traits=traits)


def dearest_entry(plant: Plant) -> int:
    """About the most that one slab can gain from a priced entry, which the fines of hard ones must outweigh."""
    totals, hours = plant.totals, plant.times["duration"].sum() / layout.HOUR
    prices = [plant.zones["soft"], plant.runs["soft"], plant.facts["move_penalty"]]
    prices += [totals["soft"] + totals["rate"] * (totals["typical"] / SCALE)]
    prices += [plant.deadlines["soft"] + plant.deadlines["rate"] * min(hours, 24)]
    return int(max(each.max(initial=0) for each in prices))
