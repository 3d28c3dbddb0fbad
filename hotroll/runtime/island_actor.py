"""What lives in an island's actor or thread.

Orders and results travel as bytes. So the driver need not load numba to pass them on, Ray cannot hand the kernels
read-only arrays, and threads share no array that Ray's actors would not share. They are never stored.
"""

import pickle

from hotroll.islands.encode import Encoded
from hotroll.islands.island import Island
from hotroll.model.options import SearchOptions


class IslandActor:
    """It keeps no state, so any actor can run any island's task, and a new one can take a lost one's place."""

    def __init__(self, encoded: Encoded, options: SearchOptions) -> None:
        self._island = Island(encoded, options)

    def epoch(self, task: bytes) -> bytes:
        return pickle.dumps(self._island.epoch(pickle.loads(task)))
