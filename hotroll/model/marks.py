"""What has become of each slab since the plan that a replan started from."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from hotroll.model.plan import Plan
from hotroll.model.problem import Pool


class Mark(NamedTuple):
    slab_id: str
    plan_change: Literal["new", "moved", "gone", "rolled"]
    previous_unit: int | None
    unit: int | None  # None where it is gone, or in the yard


def marks(pool: Pool, plan: Plan, previous: Mapping[str, int] | None) -> Iterator[Mark]:
    """`previous` is each slab's unit in the start, by id. Without one, only the begun slabs are marked."""
    begun = [pool.slabs[member].slab_id for member in pool.rolled.begun]
    if previous is None:
        yield from (Mark(slab_id, "rolled", None, pool.first_unit) for slab_id in begun)
        return
    now = {pool.slabs[member].slab_id: number for member, number in plan.homes().items()}
    present = {slab.slab_id for slab in pool.slabs}
    rolled = {slab_id: number for slab_id, number in pool.rolled.homes.items() if slab_id not in present}
    rolled |= dict.fromkeys(begun, pool.first_unit)
    for slab_id, number in previous.items():
        if slab_id in rolled:
            yield Mark(slab_id, "rolled", number, rolled[slab_id])
        elif slab_id not in present:
            yield Mark(slab_id, "gone", number, None)
        elif now.get(slab_id) != number:
            yield Mark(slab_id, "moved", number, now.get(slab_id))
    for slab_id, number in now.items():
        if slab_id not in previous:
            yield Mark(slab_id, "rolled" if slab_id in rolled else "new", None, number)
