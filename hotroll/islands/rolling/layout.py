"""The records and arrays that the rolling kernels work on. All measures and points are in thousandths."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT, record
from hotroll.model.rules import PRICEABLE_RULES

RULES = (*PRICEABLE_RULES, "unit_count")
(
    WIDTH_RISE,
    TRIPLE_CHANGE,
    WIDTH_DROP,
    THICKNESS_JUMP,
    HARDNESS_JUMP,
    TEMP_JUMP,
    BANNED_STEP,
    WARM_UP_WIDTH,
    WARM_UP_THICKNESS,
    WARM_UP_SLABS,
    WARM_UP_LENGTH,
    WARM_UP_HARDNESS,
    THICKNESS_REVERSALS,
    SAME_WIDTH,
    UNIT_LENGTH,
    UNIT_SLABS,
    UNIT_TOTAL,
    UNIT_WINDOW,
    POSITION_WINDOW,
    UNIT_COUNT,
) = range(len(RULES))
RULE_COUNT = len(RULES)

# A step is one integer: its points, above a bit for each rule that it would break in a body or a warm-up.
STEP_BITS = WARM_UP_THICKNESS + 1
BODY_RULES = (1 << BANNED_STEP + 1) - 1
WARM_RULES = (1 << STEP_BITS) - (1 << BANNED_STEP)

BREACH = 8  # the excess of one breach; a limit passed by one typical slab adds as much again
EDGE = 0  # the kind that stands before and after each unit, and costs nothing
YARD = -1  # the home of a slab that is in no unit
LOOSE = -2  # the home of a block that waits to be inserted
MEASURES = ("width", "thickness", "hardness", "discharge", "finishing", "coiling")
SCALE = 1000
NEAR = 48  # neighbours kept for each kind


LIMITS = record(
    "kinds dense columns totals fixed ordered change_penalty typical_length heaviest lightest hot cold "
    "tolerance min_length max_length min_slabs max_slabs max_run max_reversals "
    "has_warm_up min_warm_slabs max_warm_slabs max_warm_length max_warm_hardness"
)
KIND = record("width thickness hardness latest_start earliest latest skip discharge finishing coiling")
AXIS = record("centre reach")  # where a measure's jump of nothing is in `jumps`, and how far its table goes either way
MARK = record("value row column same")  # a kind's value in a text column, and its place in `transitions`
TOTAL = record("least most typical")
PRICE = record("hard soft weight")  # a breach costs `soft`, or is fined `weight` for each point of excess
SLAB = record("length", kind=np.int32, next=np.int32)  # `next` chains the slabs of a block
BLOCK = record("length", kind=np.int32, count=np.int32, head=np.int32, home=np.int32)
UNIT = record(
    "cost fine excess broken "  # objective; hard breaches weighted, unweighted and as a set of rules
    "charges size slabs length "  # what rules on the whole unit cost; blocks; slabs; rolled length
    "body warm_slabs warm_length widest "  # the first body block, and what comes before it
    "run_length run_width"  # the longest run of one width
)
SLOT = record("number live shown seen")  # `live` is its accepted row; `shown` differs while it has a draft
OPTION = record("estimate slot position portion")
STATE = record(
    "slots slabs room touched loose taken returned since stamp spare gaps cohesion "
    "yard_change cost excess best_cost best_excess credit",
    seed=np.uint64,
)


def milli(value: Decimal | None, absent: int = NO_LIMIT) -> int:
    return absent if value is None else int(min(value.copy_abs() * SCALE, Decimal(NO_LIMIT)).copy_sign(value))


class Tables(NamedTuple):
    """What prices a step between two kinds."""

    limits: Any
    kinds: Any
    levels: Any  # by kind and measure
    axes: Any
    jumps: Any
    marks: Any
    transitions: Any


class Work(NamedTuple):
    """One chain's plan and scratch space, after the fields of `Tables`."""

    limits: Any
    kinds: Any
    levels: Any
    axes: Any
    jumps: Any
    marks: Any
    transitions: Any
    steps: Any  # by two kinds, where there are few enough
    near: Any  # for each kind, the kinds that suit it best
    amounts: Any  # by slab and unit total
    totals: Any
    prices: Any
    step_prices: Any  # by the bits of a step
    state: Any
    slabs: Any
    homes: Any  # each slab's slot
    members: Any  # the chain's slabs, by kind...
    firsts: Any  # ...and where each kind starts among them
    slots: Any
    units: Any  # by row: two for each slot, and one for trials
    rows: Any
    yard: Any  # a block for each kind
    touched: Any  # the slots that have drafts
    loose: Any  # blocks waiting to be inserted
    taken: Any  # the yard's blocks as they were before this move
    returned: Any  # blocks on their way to the yard
    options: Any
    genes: Any  # the antibody that the chain has reached...
    sizes: Any
    best_genes: Any  # ...and the best one on its way
    best_sizes: Any
