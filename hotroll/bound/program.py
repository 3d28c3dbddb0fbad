"""A linear or integer program on HiGHS, and the clock that stops it."""

from collections.abc import Callable, Iterable
from math import fsum, inf
from time import monotonic
from typing import Any

import highspy
import numpy as np

from hotroll.bound.kinds import Array

Term = tuple[Array | int, Array | int, Array | float]
"""Rows, columns and coefficients, which broadcast against each other."""

OnBound = Callable[[float], None]
"""Takes each bound as it is proven."""

_Status = highspy.HighsModelStatus
_HEURISTICS = ("rens", "rins", "root_reduced_cost", "feasibility_jump")


class ProofStopped(Exception):
    """Time is up, or HiGHS gave no usable answer; the bound so far stands."""


class Countdown:
    def __init__(self, seconds: float) -> None:
        self._deadline = monotonic() + seconds

    def left(self) -> float:
        return max(self._deadline - monotonic(), 0.0)

    def stop(self) -> None:
        self._deadline = -inf

    def check(self) -> None:
        if not self.left():
            raise ProofStopped


class LinearProgram:
    """Minimises over columns that all have finite bounds, which lets any duals prove a bound."""

    def __init__(self, clock: Countdown) -> None:
        self._clock = clock
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1, small_matrix_value=1e-12)

        def interrupt(event: Any) -> None:
            if not clock.left():
                event.interrupt()

        self._highs.cbSimplexInterrupt.subscribe(interrupt)

    def add_columns(self, upper: Array, cost: Array | float = 0.0, terms: Iterable[Term] = ()) -> Array:
        """Columns from 0 to `upper`, which `terms` count from 0; returns their indices."""
        first, count = self._highs.getNumCol(), len(upper)
        entries = _compress([(column, row, value) for row, column, value in terms], count)
        _ensure(self._highs.addCols(count, np.zeros(count) + cost, np.zeros(count), upper, *entries))
        return np.arange(first, first + count)

    def add_rows(self, count: int, terms: Iterable[Term], lower: Array | float, upper: Array | float) -> Array:
        """Rows, which `terms` count from 0; returns their indices."""
        first, zeros = self._highs.getNumRow(), np.zeros(count)
        _ensure(self._highs.addRows(count, zeros + lower, zeros + upper, *_compress(terms, count)))
        return np.arange(first, first + count)

    def fix(self, columns: Array, values: Array) -> None:
        _ensure(self._highs.changeColsBounds(len(columns), columns, values, values))

    def delete_rows(self, rows: Array) -> None:
        _ensure(self._highs.deleteRows(len(rows), rows))

    def solve(self) -> tuple[Array, Array] | None:
        """The values and the duals of the linear program; None where it has no solution."""
        self._clock.check()
        self._highs.run()
        if self._highs.getModelStatus() == _Status.kInfeasible:
            return None
        if self._highs.getModelStatus() != _Status.kOptimal:
            raise ProofStopped
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def prove(self, duals: Array, unused: Array) -> tuple[float, Array]:
        """The Lagrangian bound of `duals` with the columns `unused` at 0, and the duals that it used.

        It holds for any duals, so it does not rest on the solver's tolerances.
        """
        program = self._highs.getLp()
        sides = np.where(duals > 0, program.row_lower_, program.row_upper_)
        duals, sides = (np.where(np.isfinite(sides), values, 0.0) for values in (duals, sides))
        count = program.num_col_
        _, starts, rows, values = self._highs.getColsEntries(count, np.arange(count, dtype=np.int32))
        columns = np.repeat(np.arange(count), np.diff(starts, append=len(rows)))
        reduced = np.array(program.col_cost_) - np.bincount(columns, duals[rows] * values, count)
        reduced[unused] = 0
        return fsum(duals * sides) + fsum(np.minimum(reduced, 0) * program.col_upper_), duals

    def branch(self, integers: Array, cutoff: float, gap: float, report: OnBound) -> Array | None:
        """Branch and bound: a best solution, if one is below `cutoff`. Reports bounds, up to `cutoff`, as it goes."""
        self._clock.check()
        highs = self._highs
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
        self._set(time_limit=self._clock.left(), objective_bound=cutoff, mip_rel_gap=0.0, mip_abs_gap=gap)
        # Heuristics and strong branching take time that raises the bound more when spent on nodes.
        self._set(mip_pscost_minreliable=0)
        self._set(mip_heuristic_effort=0.0, **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS})

        def progress(event: Any) -> None:
            if self._clock.left():  # only a search that has not been cut short is trusted
                report(min(event.data_out.mip_dual_bound, cutoff))
            else:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(progress)
        highs.run()
        self._clock.check()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            report(cutoff)
            return None
        if status != _Status.kOptimal:
            raise ProofStopped
        report(min(info.mip_dual_bound, cutoff))
        return np.array(highs.getSolution().col_value) if info.objective_function_value < cutoff else None

    def _set(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def _compress(terms: Iterable[Term], count: int) -> tuple[int, Array, Array, Array]:
    """HiGHS's sparse form, by each term's first index; entries in the same place add up."""
    parts = [np.broadcast_arrays(*map(np.atleast_1d, term)) for term in terms]
    major, minor, value = (np.concatenate([np.zeros(0, int), *(part[i] for part in parts)]) for i in range(3))
    places, inverse = np.unique(major << 32 | minor, return_inverse=True)
    values = np.bincount(inverse, value)
    places, values = places[values != 0], values[values != 0]
    return len(places), np.searchsorted(places >> 32, np.arange(count)), places & 0xFFFFFFFF, values


def _ensure(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise ProofStopped
