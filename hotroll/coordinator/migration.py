"""Which antibodies go from which team to which."""

from collections.abc import Sequence

import numpy as np

from hotroll.coordinator.state import Team
from hotroll.islands.messages import Migrant
from hotroll.model.options import Migration, Topology


def routes(topology: Topology, ranked: Sequence[int], random: np.random.Generator) -> list[tuple[int, int]]:
    """Pairs of source and target, for teams given best first."""
    if len(ranked) < 2:
        return []
    if topology == "all-to-best":
        return [(source, ranked[0]) for source in ranked[1:]]
    ring = sorted(ranked) if topology == "ring" else random.permutation(sorted(ranked)).tolist()
    return list(zip(ring, ring[1:] + ring[:1], strict=True))


def migrants(
    teams: Sequence[Team], ranked: Sequence[int], migration: Migration, first: int, random: np.random.Generator
) -> dict[int, list[Migrant]]:
    """What arrives at each team, where each sends its antibodies from rank `first` on."""
    arrivals: dict[int, list[Migrant]] = {}
    for source, target in routes(migration.topology, ranked, random):
        own = teams[source].population
        leaving = (own[(first + i) % len(own)] for i in range(min(migration.migrants, len(own))))
        arrivals.setdefault(target, []).extend(Migrant(source, antibody) for antibody in leaving)
    return arrivals
