"""The records and arrays that the routing kernels work on. Node 0 is the depot."""

from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.jit.records import record

NEAR = 64  # neighbours kept for each customer
MOST_LOOSE = 32  # customers in a mutation
MOST_LEGS = 1024  # in the scratch; a power of two

# Rows of floats. A slot has the first four, by stop; the scratch has all, and the first three again for a leg's end.
X, Y, NUMBER, LENGTH, SLOT, ROOM, END = range(7)
FIELDS, LEG_FIELDS = LENGTH + 1, END + NUMBER + 1

LIMITS = record(
    "capacity fixed symmetric tabled typical_demand barrier",  # `barrier` is the cost of a forbidden step
    lightest=np.float64,  # the range of the fine
    heaviest=np.float64,
    scale=np.float64,  # integer points for one unit of distance
    offset=np.float64,  # a distance between coordinates is floor(d * scale + offset)
)
STOP = record("", node=np.int32, leg=np.int32)  # `leg` is the cost of going on to the next stop
NODE = record(
    "demand carried",  # `carried` sums demands up to and with this one
    east=np.float64,
    north=np.float64,
    x=np.float32,  # the same, scaled and from the middle of the chain's customers
    y=np.float32,
    warmth=np.float32,  # times the temperature, for moves that start here
    **dict.fromkeys(("home", "position", "span", "next"), np.int32),
    **dict.fromkeys(("weight", "distance"), np.int32),  # to sort by: the demand, and the cost from the depot
)
# A move changes `size`, `first` and `load`; `stops` is the size of the live row.
ROUTE = record("load cost excess", **dict.fromkeys(("size", "stops", "first", "live", "shown"), np.int32))
SPAN = record("seen start")  # the mutation that last copied it, and to where
STRING = record("slot first last")
STATE = record(
    "slots customers room touched loose strings legs spans marks tolerance stamp spare used "
    "change cost excess best_cost best_excess credit",
    fine=np.float64,  # for each unit of overload
    seed=np.uint64,
)


class Work(NamedTuple):
    """One chain's routes and scratch space."""

    limits: Any
    costs: Any  # empty unless `limits.tabled`: coordinates are quicker
    costs_to: Any  # the transpose, so that both directions are read along a row
    near: Any
    state: Any
    nodes: Any
    routes: Any  # by slot, as the present move leaves them
    saved: Any  # the touched ones, as they were before it
    rows: Any  # two for each slot: the live one and a draft
    tracks: Any  # the live rows as floats, `FIELDS` rows for each slot
    spans: Any
    legs: Any  # a mutation's scratch
    strings: Any
    wanted: Any  # customers whose spans are to be copied
    holes: Any  # places in the scratch that the strings have left free
    touched: Any
    loose: Any
    keys: Any
    genes: Any  # the antibody that the chain has reached...
    sizes: Any
    best_genes: Any  # ...and the best one on its way
    best_sizes: Any
