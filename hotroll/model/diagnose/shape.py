"""The arithmetic of a unit's shape: its warm-up, its runs of one width and its fresh rolls."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from hotroll.model.check.unit import length
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import WarmUp
from hotroll.model.wording import counted, figure, listed


def ids(slabs: Sequence[Slab]) -> str:
    return listed([slab.slab_id for slab in slabs])


def shape_obstacles(pool: Pool, required: Sequence[Slab], units: int) -> Iterator[str]:
    """`units` is the fewest that a plan can have."""
    rules = pool.rules
    if rules.warm_up is not None and rules.warm_up.min_slabs and "warm_up_slabs" not in rules.soft:
        yield from _warm_up_material(pool, rules.warm_up, rules.warm_up.min_slabs, units)
    if rules.same_width.max_length_m is not None and "same_width" not in rules.soft:
        yield from _long_runs(pool, required, rules.same_width.max_length_m)
    if rules.units.count is not None and "position_window" not in rules.soft:
        yield from _crowded_starts(required, rules.units.count)


def _warm_up_material(pool: Pool, limits: WarmUp, each: int, units: int) -> Iterator[str]:
    rules = pool.rules
    need = f"With warm_up.min_slabs = {each}, warming up {counted(units, 'unit')} takes {counted(each * units, 'slab')}"
    if "unit_slabs" not in rules.soft and rules.units.max_slabs is not None and rules.units.max_slabs <= each:
        most = f"units.max_slabs = {rules.units.max_slabs}"
        yield f"warm_up_slabs: warm_up.min_slabs = {each} leaves no room for a body within {most}."
    widest = max(slab.width_mm for slab in pool.slabs)
    fit = [slab for slab in pool.slabs if slab.width_mm < widest - rules.same_width.tolerance_mm]
    traits = f"narrower than the widest ({figure(widest)} mm)"
    if limits.max_hardness is not None and "warm_up_hardness" not in rules.soft:
        fit = [slab for slab in fit if slab.hardness <= limits.max_hardness]
        traits += f" and within warm_up.max_hardness = {figure(limits.max_hardness)}"
    if len(fit) < each * units:
        found = f"only {len(fit):,} ({ids(fit)})" if fit else "none"
        yield f"warm_up_slabs: {need} that are {traits}, but the pool has {found}."
    elif pool.size < (each + 1) * units:
        yield f"warm_up_slabs: {need}, and each unit needs a body, but the pool has {pool.size:,} slabs."
    elif limits.max_length_m is not None and "warm_up_length" not in rules.soft:
        shortest = sorted(fit, key=lambda slab: slab.length_m)[: each * units]
        if length(shortest) > units * limits.max_length_m:
            yield (
                f"warm_up_length: {need}. The shortest that may serve ({ids(shortest)}) come to "
                f"{figure(length(shortest))} m, but warm_up.max_length_m = {figure(limits.max_length_m)} allows "
                f"{figure(units * limits.max_length_m)} m in all."
            )


def _long_runs(pool: Pool, required: Sequence[Slab], most: Decimal) -> Iterator[str]:
    rules, limit = pool.rules, f"same_width.max_length_m = {figure(most)}"
    if long := [f"{slab.slab_id} ({figure(slab.length_m)} m)" for slab in required if slab.length_m > most]:
        yield f"same_width: These slabs are each above {limit}: {listed(long)}."
        return
    # Only with no tolerance and no rise is one width rolled in a single run of the body, and of the warm-up.
    one_way = "width_rise" not in rules.soft and (rules.warm_up is None or "warm_up_width" not in rules.soft)
    if rules.units.count is None or rules.max_body_rise_mm or not one_way:
        return
    room = rules.units.count * most * (1 if rules.warm_up is None else 2)
    by_width = defaultdict(list)
    for slab in required:
        by_width[slab.width_mm].append(slab)
    for width, slabs in by_width.items():
        if length(slabs) > room:
            yield (
                f"same_width: The slabs of width {figure(width)} mm come to {figure(length(slabs))} m, but with "
                f"{limit} there is room for {figure(room)} m in {counted(rules.units.count, 'unit')}: {ids(slabs)}."
            )


def _crowded_starts(required: Sequence[Slab], units: int) -> Iterator[str]:
    """Of the slabs that must start by some point, all but one in each unit must also end by it."""
    early = sorted((s for s in required if s.latest_start_m is not None), key=lambda slab: slab.latest_start_m or 0)
    overhang = units * max((slab.length_m for slab in early), default=0)
    total = Decimal(0)
    for count, slab in enumerate(early, start=1):
        total += slab.length_m
        start = slab.latest_start_m or 0
        if total > (room := units * start + overhang):
            yield (
                f"position_window: {counted(count, 'slab')} with latest_start_m up to {figure(start)} come to "
                f"{figure(total)} m, but at most {figure(room)} m can start so early in {counted(units, 'unit')}: "
                f"{ids(early[:count])}."
            )
            return
