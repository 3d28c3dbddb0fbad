"""Loads the kernels that a problem needs. Importing a family's kernels imports numba."""

from hotroll.islands.cache import compiling
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import Engine
from hotroll.islands.rolling.encode import PoolArrays


def ready_engine(encoded: Encoded) -> Engine:
    """An engine with all its kernels loaded or compiled, so that none of that counts as search time."""
    engine: Engine
    with compiling(encoded.family):
        if isinstance(encoded.arrays, PoolArrays):
            from hotroll.islands.rolling.engine import RollingEngine

            engine = RollingEngine(encoded.arrays, encoded.count, len(encoded.kept))
        else:
            from hotroll.islands.routing.engine import RoutingEngine

            engine = RoutingEngine(encoded.arrays, encoded.count)
        engine.load_kernels()
    return engine
