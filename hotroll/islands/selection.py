"""Clonal selection and reselection (definitions 1 and 5 of the paper) on an island's population."""

from collections.abc import Sequence
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody

T = TypeVar("T")

_BITS_FOR_A_GENE = 16
_known_steps: WeakKeyDictionary[Antibody, tuple[np.ndarray, int]] = WeakKeyDictionary()


def _steps(antibody: Antibody, labels: np.ndarray) -> int:
    """Its steps between different labels, either way round, hashed to the bits of one long number."""
    known = _known_steps.get(antibody)
    if known is None or known[0] is not labels:
        first, second = labels[antibody.genes[:-1]].astype(np.int64), labels[antibody.genes[1:]].astype(np.int64)
        inside = np.ones(len(antibody.genes) + 1, bool)
        inside[np.cumsum(antibody.sizes)] = inside[antibody.sizes.sum() :] = False
        steps = (np.minimum(first, second) * 1_000_003 + np.maximum(first, second))[inside[1:-1] & (first != second)]
        bits = np.zeros(_BITS_FOR_A_GENE * len(labels) + 1, bool)
        bits[steps % len(bits)] = True
        known = _known_steps[antibody] = labels, int.from_bytes(np.packbits(bits).tobytes())
    return known[1]


def difference(first: Antibody, second: Antibody, labels: np.ndarray) -> float:
    """About the share of steps that only one of two antibodies makes; genes with one label are interchangeable."""
    ours, theirs = _steps(first, labels), _steps(second, labels)
    return (ours ^ theirs).bit_count() / max(1, ours.bit_count() + theirs.bit_count())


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


def affinities(count: int, pressure: float) -> np.ndarray:
    """Of so many antibodies by rank, as shares of the whole; they fall with rank by `pressure`."""
    weights = np.arange(1, count + 1) ** -float(pressure)
    return weights / weights.sum()


def clones(population: Sequence[T], size: int, pressure: float) -> list[T]:
    """Equation 8: `size` clones in proportion to affinity, best first."""
    ends = np.round(np.cumsum(affinities(min(len(population), size), pressure)) * size)
    return [population[i] for i in np.searchsorted(ends, np.arange(size), side="right")]
