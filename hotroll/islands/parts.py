"""Cutting a plan into groups of related units, which can be searched apart and put back together."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints, joined
from hotroll.islands.engine import Chain, Engine


class Part(NamedTuple):
    slots: Ints
    antibody: Antibody


def with_spare_units(antibody: Antibody, compact: bool, spread: bool = False) -> Antibody:
    """Where the number of units is free, keep some empty ones ready: at the end, or `spread` among the others too."""
    sizes = antibody.sizes[antibody.sizes > 0] if compact else np.trim_zeros(antibody.sizes, "b")
    if compact and spread:
        sizes = np.insert(
            sizes, np.arange(len(sizes) % tuning.TIMED_SPARE_UNITS + 1, len(sizes), tuning.TIMED_SPARE_UNITS), 0
        )
    spare = np.zeros(max(2, len(sizes) // tuning.SPARE_UNITS), np.int32)
    sizes = np.concatenate([sizes, spare])
    return antibody if np.array_equal(sizes, antibody.sizes) else replace(antibody, sizes=sizes)


def _halve(
    antibody: Antibody, sketch: np.ndarray, slots: Ints, share: float, timed: bool, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Cut across a random direction, so that the first side has `share` of the slabs and of the empty units."""
    placed = (antibody.sizes[slots] > 0) | timed  # on a clock, an empty unit too has its place
    used, empty = slots[placed], slots[~placed]
    heights = (sketch[used] * random.normal(size=sketch.shape[1])).sum(axis=1)
    used = used[np.argsort(heights, kind="stable")]
    counts = np.cumsum(antibody.sizes[used])
    at = int(np.abs(counts[:-1] - share * counts[-1]).argmin()) + 1 if len(used) > 1 else len(used)
    spare = round(share * len(empty))
    return np.sort(np.append(used[:at], empty[:spare])), np.sort(np.append(used[at:], empty[spare:]))


def divide(engine: Engine, antibody: Antibody, count: int, random: np.random.Generator) -> list[Part]:
    """Up to `count` parts of about equal size, not scored."""
    sketch, groups = engine.sketch(antibody, count, random), []
    pending = [(np.arange(len(antibody.sizes), dtype=np.int32), count)]
    while pending:
        slots, wanted = pending.pop()
        if wanted > 1 and np.count_nonzero(antibody.sizes[slots]) > 1:
            first, second = _halve(antibody, sketch, slots, wanted // 2 / wanted, engine.timed, random)
            pending += [(first, wanted // 2), (second, wanted - wanted // 2)]
        else:
            groups.append(slots)
    yard = antibody.yard
    owners = random.integers(len(groups), size=len(yard) // tuning.YARD_RUN + 1)[
        np.arange(len(yard)) // tuning.YARD_RUN
    ]
    return [Part(slots, antibody.part(slots, yard[owners == i])) for i, slots in enumerate(groups)]


def most_parts(engine: Engine, antibody: Antibody) -> int:
    return max(1, int(np.count_nonzero(antibody.sizes)) // engine.tuned.smallest_part) if engine.divisible else 1


class PartChain:
    """A chain on an antibody or, where that is too large to stay in the processor's cache, on one part of it."""

    def __init__(
        self, engine: Engine, antibody: Antibody, slots: Ints | None, fines: np.ndarray, random: np.random.Generator
    ) -> None:
        places = np.arange(len(antibody.sizes), dtype=np.int32)
        count = min(-(-len(antibody.genes) // engine.tuned.largest_part), most_parts(engine, antibody))
        self._rest = divide(engine, antibody, count, random) if count > 1 else [Part(places, antibody)]
        self._slots, part = self._rest.pop(random.integers(len(self._rest)))
        unscored = slots is not None  # as the parts of a shared plan are
        self._partial = unscored or count > 1
        engine, slots = (engine.within(antibody), places) if slots is None else (engine, slots)
        self.chain: Chain = engine.open(part, slots[self._slots], fines, int(random.integers(1 << 62)))
        if self._rest:
            before, whole = self.chain.current(), engine.score(antibody, slots) if unscored else antibody
            self._outside = whole.cost - before.cost, whole.excess - before.excess

    def _whole(self, part: Antibody) -> Antibody:
        if not self._rest:
            return part
        whole = joined([(self._slots, part), *self._rest])
        return whole.scored(part.cost + self._outside[0], part.excess + self._outside[1])

    def results(self) -> tuple[Antibody, Antibody]:
        """The antibody to go on from, and the best one met."""
        current, best = self.chain.current(), self.chain.best()
        return self._whole(best if self._partial and current.excess > best.excess else current), self._whole(best)
