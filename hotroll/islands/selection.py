"""Clonal selection and reselection (definitions 1 and 5 of the paper) on an island's population."""

from collections.abc import Sequence

import numpy as np

from hotroll.islands.antibody import Antibody

NEAR_COPY = 0.02  # antibodies that differ in a smaller share of their steps count as one


def _steps(antibody: Antibody, labels: np.ndarray) -> np.ndarray:
    first, second = labels[antibody.genes[:-1]], labels[antibody.genes[1:]]
    inside = np.ones(len(antibody.genes) + 1, bool)
    inside[np.cumsum(antibody.sizes)] = inside[antibody.sizes.sum() :] = False
    steps = np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)
    return np.unique(steps[inside[1:-1] & (first != second)])


def difference(first: Antibody, second: Antibody, labels: np.ndarray) -> float:
    """The share of steps that only one of two antibodies makes; genes with one label are interchangeable."""
    ours, theirs = _steps(first, labels), _steps(second, labels)
    return len(np.setxor1d(ours, theirs, assume_unique=True)) / max(1, len(ours) + len(theirs))


def reselect(
    population: Sequence[Antibody], newcomers: Sequence[Antibody], labels: np.ndarray
) -> tuple[list[Antibody], list[bool]]:
    """Each newcomer replaces a worse near-copy of itself or, if it has none, the worst antibody if that is worse."""
    members, accepted = list(population), []
    for newcomer in newcomers:
        copies = [i for i, member in enumerate(members) if difference(newcomer, member, labels) < NEAR_COPY]
        rival = copies[0] if copies else len(members) - 1
        accepted.append(newcomer.rank < members[rival].rank)
        if accepted[-1]:
            del members[rival]
            place = sum(member.rank <= newcomer.rank for member in members)
            members.insert(place, newcomer)
    return members, accepted


def clones(population: Sequence[Antibody], size: int, pressure: float) -> list[Antibody]:
    """Equation 8: `size` clones in proportion to affinity, which here falls evenly with rank, best first."""
    count = min(len(population), size)
    affinities = 1 + pressure * np.linspace(1, -1, count)
    ends = np.round(np.cumsum(affinities) * size / affinities.sum())
    return [population[i] for i in np.searchsorted(ends, np.arange(size), side="right")]
