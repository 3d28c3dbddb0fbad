"""The records and arrays that the rolling kernels work on. All measures and points are in thousandths."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT, record
from hotroll.model import rules

# A step is one integer: its points, above a bit for each rule that it would break. So the rules on steps come first.
_FINED = [rule for rule in rules.RULES if rule != "each_slab_once"]  # which no antibody can break
_ON_STEPS = [rule for rule in _FINED if rules.RULES[rule] in rules.STEP_SCOPES]
RULES = (*_ON_STEPS, *(rule for rule in _FINED if rule not in _ON_STEPS))
RULE_COUNT, STEP_BITS = len(RULES), len(_ON_STEPS)
BODY_RULES = sum(1 << bit for bit, rule in enumerate(_ON_STEPS) if rules.RULES[rule] != "warm_up_step")
WARM_RULES = sum(1 << bit for bit, rule in enumerate(_ON_STEPS) if rules.RULES[rule] != "body_step")
FINE_ORDER = [RULES.index(rule) for rule in _FINED]  # outside the kernels, fines are in the order of declaration


def __getattr__(name: str) -> int:
    """A rule's name in capitals, as in `layout.UNIT_LENGTH`, is its index in `RULES`."""
    if name.isupper() and name.lower() in RULES:
        return RULES.index(name.lower())
    raise AttributeError(f"{name} is neither in {__name__} nor a rule")


BREACH = 8  # the excess of one breach; a limit passed by one typical slab adds as much again
EDGE = 0  # the kind that stands before and after each unit, and costs nothing
YARD = -1  # the home of a slab that is in no unit
LOOSE = -2  # the home of a block that waits to be inserted
MEASURES = ("width", "thickness", "hardness", "discharge", "finishing", "coiling")
SCALE = 1000
CODES = 1 << 16  # different steps that a table of all pairs can hold
BLANK = -NO_LIMIT  # in place of a value
NEAR = 48  # neighbours kept for each kind


LIMITS = record(
    "kinds dense columns gauges fixed has_warm_up change_penalty typical_length heaviest lightest hot cold "
    "cutting blaming "  # whether loading works out `cuts`, and `troubles`
    "ordered numbered "  # whether the order of the units matters, and even their numbers
    "gap",  # the excess of an empty unit that takes their numbers from those after it
    **{key.kernel: np.int64 for key in rules.KEYS.values() if key.kernel},
)
KIND = record(
    "width thickness hardness latest_start earliest latest skip discharge finishing coiling "
    "lowest highest"  # the first and the last kind whose width may be next to it either way
)
AXIS = record("centre reach")  # where a measure's jump of nothing is in `jumps`, and how far its table goes either way
MARK = record("value row column same")  # a kind's value in a text column, and its place in `transitions`
GAUGE = record("value rise drop breach")  # a kind under a step limit; `breach` is what passing it adds to a step
PRICE = record("hard soft weight")  # a breach costs `soft`, and is fined `weight` for each point of its size
SLAB = record("length", kind=np.int32, next=np.int32)  # `next` chains the slabs of a block
BLOCK = record("length", kind=np.int32, count=np.int32, head=np.int32, home=np.int32)
UNIT = record(
    "cost fine excess broken "  # objective; hard breaches weighted, unweighted and as a set of rules
    "charges size slabs length "  # what rules on the whole unit cost; blocks; slabs; rolled length
    "body warm_slabs warm_length widest "  # the first body block, and what comes before it
    "run_length run_width "  # the longest run of one width
    "too_soon soon_charges"  # the last block that starts before its zone, and what all such cost
)
SLOT = record("number live shown seen")  # `live` is its accepted row; `shown` differs while it has a draft
OPTION = record("estimate slot position portion")
STATE = record(
    "slots slabs room touched loose taken returned since stamp spare gaps cohesion sloping insisting priced "
    "yard_change cost excess best_cost best_excess credit",
    heat=np.float64,  # from 0 when cold to 1 when hot
    seed=np.uint64,
)


def milli(value: Decimal | None, absent: int = NO_LIMIT) -> int:
    return absent if value is None else int(min(value.copy_abs() * SCALE, Decimal(NO_LIMIT)).copy_sign(value))


def whole(value: int | None, absent: int = NO_LIMIT) -> int:
    return absent if value is None else min(value, NO_LIMIT)


class Tables(NamedTuple):
    """What prices a step between two kinds."""

    limits: Any
    kinds: Any
    levels: Any  # by kind and measure
    axes: Any
    jumps: Any
    marks: Any
    transitions: Any
    gauges: Any  # by kind and step limit


class Work(NamedTuple):
    """One chain's plan and scratch space, after the fields of `Tables`."""

    limits: Any
    kinds: Any
    levels: Any
    axes: Any
    jumps: Any
    marks: Any
    transitions: Any
    gauges: Any
    codes: Any  # by two kinds, where there are few enough: small, so as to stay in the processor's cache
    steps: Any  # by code
    all_near: Any  # for each kind, the kinds that suit it best...
    near: Any  # ...and those of them that the chain has
    plant: Any  # a `Plant`, or None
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
    cuts: Any  # by slot, where `limits.cutting` asks for them
    troubles: Any  # by place in the genes, where `limits.blaming` asks for them
    touched: Any  # the slots that have drafts
    loose: Any  # blocks waiting to be inserted
    taken: Any  # the yard's blocks as they were before this move
    returned: Any  # blocks on their way to the yard
    options: Any
    genes: Any  # the antibody that the chain has reached...
    sizes: Any
    best_genes: Any  # ...and the best one on its way
    best_sizes: Any
