"""A run's history and migrations, thinned evenly so that hours of search take no more room than minutes."""

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from hotroll.model.outcome import COORDINATOR, HistoryRow, MigrationRow

MOST_ROWS = 10_000

_Row = TypeVar("_Row", HistoryRow, MigrationRow)


class _Sample(Generic[_Row]):
    """The rows of every `stride`-th epoch. The stride doubles whenever they grow too many."""

    def __init__(self, rows: Iterable[_Row], stride: int) -> None:
        self.stride = stride
        self.rows: list[_Row] = []
        self.add(rows)

    def add(self, rows: Iterable[_Row]) -> None:
        self.rows += (row for row in rows if row.epoch % self.stride == 0)
        while len(self.rows) > MOST_ROWS and self.stride <= self.rows[-1].epoch // 2:
            self.stride *= 2
            self.rows = [row for row in self.rows if row.epoch % self.stride == 0]


class RunHistory:
    """Whatever the thinning, the history keeps the first and the latest epoch, and the first feasible elite."""

    def __init__(
        self,
        history: Sequence[HistoryRow] = (),
        migrations: Sequence[MigrationRow] = (),
        counts: dict[str, int] | None = None,
    ) -> None:
        counts = counts or {}
        self._history = _Sample(history, counts.get("history_stride", 1))
        self._migrations = _Sample(migrations, counts.get("migrations_stride", 1))
        self._offered, self._accepted = counts.get("migrants_offered", 0), counts.get("migrants_accepted", 0)
        self._first_feasible = _first_feasible(history)
        self._latest = [row for row in history if row.epoch == history[-1].epoch]

    def record(self, standings: Sequence[HistoryRow], migrations: Sequence[MigrationRow]) -> None:
        """Add an epoch. One that is on record already, as it is on resuming, is not added again."""
        if not self._latest or standings[0].epoch > self._latest[0].epoch:
            self._history.add(standings)
        self._latest = list(standings)
        self._first_feasible = self._first_feasible or _first_feasible(standings)
        self._migrations.add(migrations)
        self._offered += len(migrations)
        self._accepted += sum(bool(row.accepted) for row in migrations)

    @property
    def history(self) -> list[HistoryRow]:
        rows = {(row.epoch, row.island): row for row in (*self._history.rows, *self._first_feasible, *self._latest)}
        return [rows[key] for key in sorted(rows)]

    @property
    def migrations(self) -> list[MigrationRow]:
        return list(self._migrations.rows)

    @property
    def counts(self) -> dict[str, int]:
        return {
            "history_stride": self._history.stride,
            "migrations_stride": self._migrations.stride,
            "migrants_offered": self._offered,
            "migrants_accepted": self._accepted,
        }


def _first_feasible(rows: Iterable[HistoryRow]) -> list[HistoryRow]:
    return [row for row in rows if row.island == COORDINATOR and row.feasible][:1]
