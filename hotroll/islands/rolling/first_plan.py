"""What is settled before a first plan's slabs are inserted: how many units it has and, on a clock, which go when."""

import heapq

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Ints
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling.encode import PoolArrays


def _required(arrays: PoolArrays, slabs: Ints) -> np.ndarray:
    return arrays.tables.kinds["skip"][arrays.slabs["kind"][slabs]] < 0


def _units_filled(arrays: PoolArrays, slabs: Ints) -> float:
    limits, plant = arrays.tables.limits[0], arrays.plant
    needs = [
        arrays.slabs["length"][slabs].sum() / max(1, limits["max_length"]),
        len(slabs) / max(1, limits["max_slabs"]),
    ]
    if plant:
        totals = plant.totals[: plant.facts["unit_totals"][0]]
        always = np.flatnonzero(totals["hard"] & (totals["witness"] == 0))
        needs += (plant.amounts[slabs][:, always].sum(axis=0) / np.maximum(1, totals["most"][always])).tolist()
    return max(needs) * tuning.BUILD_SLACK


def opening_count(arrays: PoolArrays, units: list[Ints], yard: Ints, kept: int) -> int:
    """Where it is free. A start gets more units only for slabs that cannot simply be inserted and cut off later."""
    missing, plant, size = yard[_required(arrays, yard)], arrays.plant, len(arrays.slabs)
    if not units:
        last = arrays.tables.kinds["earliest"][arrays.slabs["kind"][missing]].max(initial=0)
        if plant:
            last = plant.totals["first"][(plant.totals["hard"] > 0) & (plant.totals["least"] > 0)].max(initial=last)
        return int(min(max(np.ceil(_units_filled(arrays, missing)), last - kept, size // 200), size) or 1)
    if plant is None or not len(missing):
        return len(units)
    all_locked = all(
        len(unit) and plant.traits["most_slabs"][arrays.slabs["kind"][unit[0]]] < NO_LIMIT for unit in units
    )
    later = min(round(_units_filled(arrays, missing)), len(missing)) * plant.facts["timed"][0]
    return len(units) + int(max(later, all_locked))


def _by_due_time(times: np.ndarray, slabs: Ints, now: int, margin: int) -> Ints:
    """List scheduling: the next is the one due first among those that have been there for `margin`, if there is any."""
    due, duration = times["due"].tolist(), times["duration"].tolist()
    safe = times["ready"] + np.clip((times["due"] - times["ready"]) // 2, 0, margin)
    arriving, safe_from = slabs[np.argsort(-safe[slabs], kind="stable")].tolist(), safe.tolist()
    there: list[tuple[int, int]] = []
    order = []
    while arriving or there:
        while arriving and (not there or safe_from[arriving[-1]] <= now):
            heapq.heappush(there, (due[arriving[-1]], arriving.pop()))
        order.append(heapq.heappop(there)[1])
        now += duration[order[-1]]
    return np.array(order, np.int32)


def scheduled_units(arrays: PoolArrays, units: list[Ints], yard: Ints, count: int) -> tuple[list[Ints], Ints]:
    """The slabs for each slot after `units`, and what is left of the yard, all in the yard's order."""
    assert arrays.plant
    times, missing, new = arrays.plant.times, yard[_required(arrays, yard)], count - len(units)
    kinds = arrays.tables.kinds[arrays.slabs["kind"][missing]]
    missing = missing[(kinds["earliest"] == 0) & (kinds["latest"] == NO_LIMIT)]  # the others go by their windows
    if new <= 0 or not len(missing):
        return [], yard
    placed = np.concatenate([*units, yard[:0]])
    busy, more = int(times["duration"][placed].sum()), int(times["duration"][missing].sum())
    order = _by_due_time(times, missing, busy, (busy + more) // count)
    order = order[max(0, len(order) - -(-(len(placed) + len(order)) * new // count)) :]
    lengths = np.cumsum(arrays.slabs["length"][order])
    homes = np.full(len(arrays.slabs), -1)
    homes[order] = np.minimum((lengths - 1) / max(1, lengths[-1]) * new, new - 1).clip(0)
    return [yard[homes[yard] == unit] for unit in range(new)], yard[homes[yard] < 0]
