"""Which island sends its best antibodies to which."""

from collections.abc import Sequence

import numpy as np

from hotroll.model.options import Topology


def routes(topology: Topology, ranked: Sequence[int], random: np.random.Generator) -> list[tuple[int, int]]:
    """Pairs of source and target, for islands given best first."""
    if len(ranked) < 2:
        return []
    if topology == "all-to-best":
        return [(source, ranked[0]) for source in ranked[1:]]
    ring = sorted(ranked) if topology == "ring" else random.permutation(sorted(ranked)).tolist()
    return list(zip(ring, ring[1:] + ring[:1], strict=True))
