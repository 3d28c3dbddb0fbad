"""Clonal selection and reselection (definitions 1 and 5 of the paper) on an island's population."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody

T = TypeVar("T")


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
    population: Sequence[Antibody], newcomers: Sequence[Antibody], labels: np.ndarray, room: int
) -> tuple[list[Antibody], list[bool]]:
    """A newcomer that finds no room, or is a near-copy, must beat the antibody that it is most like."""
    members, accepted = list(population), []
    for newcomer in newcomers:
        distance, rival = min((difference(newcomer, member, labels), i) for i, member in enumerate(members))
        contested = distance < tuning.NEAR_COPY or len(members) >= room
        accepted.append(not contested or newcomer.rank < members[rival].rank)
        if accepted[-1]:
            if contested:
                del members[rival]
            members.insert(sum(member.rank <= newcomer.rank for member in members), newcomer)
    return members, accepted


def clones(population: Sequence[T], size: int, pressure: float) -> list[T]:
    """Equation 8: `size` clones in proportion to affinity, which falls with rank by `pressure`; best first."""
    affinities = np.arange(1, min(len(population), size) + 1) ** -float(pressure)
    ends = np.round(np.cumsum(affinities) * size / affinities.sum())
    return [population[i] for i in np.searchsorted(ends, np.arange(size), side="right")]
