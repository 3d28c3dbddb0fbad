"""Planning on after units that are settled, because they have been rolled or are kept."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from hotroll.model.check import check
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rules import Rules

Units = Sequence[tuple[int, ...]]


def rules_after(pool: Pool, kept: Units = ()) -> Rules:
    """The rules for the units that follow the rolled ones and `kept`. Units keep their numbers."""
    return pool.rules


def judge_kept(instance: Instance, kept: Units) -> tuple[Decimal, bool]:
    """What a plan's leading units add to its objective whatever follows, and whether they keep their hard rules."""
    if not kept:
        return Decimal(0), True
    if isinstance(instance, Pool):  # slabs that are still to be planned are not skipped
        instance = replace(instance, slabs=tuple(replace(slab, skip_penalty=None) for slab in instance.slabs))
    score = check(instance, Plan.of(kept, instance.first_unit))
    return score.objective, not any(breach.hard and breach.unit is not None for breach in score.breaches)
