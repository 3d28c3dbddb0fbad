"""The records and arrays that the routing kernels work on. Node 0 is the depot."""

from typing import Any, NamedTuple

import numpy as np

from hotroll.islands.jit.records import record

NEAR = 64  # neighbours kept for each customer

LIMITS = record(
    "capacity fixed symmetric typical_demand barrier",  # `barrier` is the cost of a forbidden step
    lightest=np.float64,  # the range of the fine
    heaviest=np.float64,
    scale=np.float64,  # integer points for one unit of distance
    offset=np.float64,  # a distance between coordinates is floor(d * scale + offset)
)
STOP = record("", node=np.int32, leg=np.int32)  # `leg` is the cost of going on to the next stop
NODE = record("demand carried", home=np.int32, position=np.int32)  # `carried` sums demands up to and with this one
ROUTE = record("size load cost excess seen live shown")
STATE = record(
    "slots customers room touched loose stamp spare used change cost excess best_cost best_excess credit",
    fine=np.float64,  # for each unit of overload
    seed=np.uint64,
)


class Work(NamedTuple):
    """One chain's routes and scratch space."""

    limits: Any
    costs: Any
    costs_to: Any  # the transpose, so that both directions are read along a row
    near: Any
    state: Any
    nodes: Any
    routes: Any  # by slot, as the present move leaves them
    saved: Any  # the touched ones, as they were before it
    rows: Any  # two for each slot: the live one and a draft
    touched: Any
    loose: Any
    keys: Any
    genes: Any  # the antibody that the chain has reached...
    sizes: Any
    best_genes: Any  # ...and the best one on its way
    best_sizes: Any
