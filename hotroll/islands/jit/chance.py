"""Random numbers for kernels. `dice` is any record with an unsigned 64-bit field `seed`."""

from typing import Any

import numpy as np

from hotroll.islands.jit.decorators import inlined

# Quantiles of -log(u), rounded so that every processor's logarithm gives the same table.
_EXPONENTIAL = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 6)
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@inlined
def bits(dice: Any) -> int:
    """32 random bits: the high half of Knuth's MMIX generator."""
    dice.seed = dice.seed * _MULTIPLIER + _INCREMENT
    return np.int64(dice.seed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(dice: Any, limit: int) -> int:
    return (bits(dice) * limit) >> 32


@inlined
def chance(dice: Any, probability: float) -> bool:
    return bits(dice) < probability * 4294967296.0


@inlined
def roll(draw: int, place: int, sides: int) -> int:
    """A die of `sides`, a power of two, read from bit `place` up. One draw of `bits` thus serves many small choices."""
    return draw >> place & sides - 1


@inlined
def one_in(draw: int, place: int, sides: int) -> bool:
    return roll(draw, place, sides) == 0


@inlined
def allowance(dice: Any, temperature: float) -> int:
    """The largest worsening that annealing accepts this time: the Metropolis rule, drawn in advance."""
    return int(temperature * _EXPONENTIAL[bits(dice) >> 20])
