"""The antibody (section 3.1.2 of the paper), as it is kept between generations and passed between actors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Antibody:
    """A plan or a part of one. `sizes` stands for the paper's separators; genes past the last unit are the yard."""

    genes: Ints
    sizes: Ints
    cost: int = 0  # the objective, in the encoding's integer points
    excess: int = 0  # the graded size of its hard breaches

    @classmethod
    def of(cls, units: Sequence[Sequence[int] | Ints], yard: Sequence[int] | Ints = ()) -> "Antibody":
        """An antibody that is not scored yet."""
        genes = np.concatenate([np.asarray(part, np.int32) for part in (*units, yard)])
        return cls(genes, np.array([len(unit) for unit in units], np.int32))

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: any plan that keeps the rules comes before any that does not."""
        return self.excess, self.cost

    @cached_property
    def key(self) -> bytes:
        """Equal for copies of one antibody."""
        return self.genes.tobytes() + self.sizes.tobytes()

    @property
    def slots(self) -> Ints:
        return np.arange(len(self.sizes), dtype=np.int32)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # without what is cached

    @property
    def yard(self) -> Ints:
        return self.genes[self.sizes.sum() :]

    def units(self) -> list[Ints]:
        ends = np.cumsum(self.sizes).tolist()
        return [self.genes[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def homes(self) -> np.ndarray:
        """Each gene's slot, in the order of the genes; the yard counts as one more."""
        return np.repeat(np.arange(len(self.sizes) + 1), np.append(self.sizes, len(self.yard)))

    def part(self, slots: Ints, yard: Ints | None = None) -> "Antibody":
        """The units in `slots`, with some of the yard, not scored yet."""
        sizes = self.sizes[slots]
        shifts = np.cumsum(self.sizes)[slots] - np.cumsum(sizes)
        genes = self.genes[np.arange(sizes.sum()) + np.repeat(shifts, sizes)]
        return Antibody(genes if yard is None else np.concatenate([genes, yard]), sizes)

    def cut(self, cuts: Sequence[int] | np.ndarray) -> "Antibody":
        """With a new unit from each of these places in `genes`, not scored yet."""
        ends = np.sort(np.append(np.cumsum(self.sizes), cuts))
        return Antibody(self.genes, np.diff(ends, prepend=0).astype(np.int32))

    def means(self, values: np.ndarray) -> np.ndarray:
        """Each unit's mean of `values`, which has a row for each gene; 0 for an empty unit."""
        sums = np.concatenate([np.zeros((1, values.shape[1])), np.cumsum(values, axis=0)])
        return np.diff(sums[np.append(0, np.cumsum(self.sizes))], axis=0) / np.maximum(self.sizes, 1)[:, None]

    def scored(self, cost: int, excess: int) -> "Antibody":
        return Antibody(self.genes, self.sizes, int(cost), int(excess))


def joined(parts: Iterable[tuple[Ints, Antibody]]) -> Antibody:
    """Put scored parts together again, their units in the order of their slots."""
    slots, pieces = zip(*parts, strict=True)
    stacked = Antibody(
        np.concatenate([piece.genes[: piece.sizes.sum()] for piece in pieces]),
        np.concatenate([piece.sizes for piece in pieces]),
    )
    whole = stacked.part(np.argsort(np.concatenate(slots)).astype(np.int32), np.concatenate([p.yard for p in pieces]))
    return whole.scored(sum(piece.cost for piece in pieces), sum(piece.excess for piece in pieces))


def best_of(antibodies: Iterable[Antibody]) -> Antibody:
    return min(antibodies, key=lambda antibody: antibody.rank)
