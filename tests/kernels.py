"""Compiles a family's kernels, so that no test waits for them: python -m tests.kernels FAMILY"""

import gc
import os
import sys

import numpy as np

from hotroll.islands.encode import encode
from hotroll.islands.island import Island
from hotroll.model.options import SearchOptions
from hotroll.model.problem import Routing
from tests.model.pools import pool_of, slab

FAMILIES = {
    "rolling": pool_of([slab()] * 3),
    "rolling-plant": pool_of([slab()] * 3, "plan_total = [{ max = 3 }]"),
    "routing": Routing(np.zeros(4), coords=np.arange(8.0).reshape(4, 2)),
}

if __name__ == "__main__":
    gc.disable()  # compiling makes millions of objects, and the process ends with it
    encoded = encode(FAMILIES[sys.argv[1]])
    assert encoded.family == sys.argv[1]
    Island(encoded, SearchOptions(algorithm="hdaic"))  # needs the paper's kernels and the usual ones
    os._exit(0)
