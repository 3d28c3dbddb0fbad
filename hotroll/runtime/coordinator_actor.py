"""What lives in the coordinator's actor or thread: the coordinator, and the run's records and checkpoints."""

import math
import pickle
import statistics
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from hotroll.coordinator.coordinator import Coordinator, Standing
from hotroll.io.run.checkpoint import Checkpoint, Position, Setup, checkpoint_bytes, read_checkpoint
from hotroll.islands.encode import Encoded
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import EpochResult
from hotroll.model.outcome import HistoryRow
from hotroll.runtime.history import RunHistory
from hotroll.runtime.pace import Pace
from hotroll.runtime.progress import Progress

CHECKPOINT_SECONDS = (1.0, 5.0)  # the least and the most between two; within these, they take 1% of the time


class StaleStateError(Exception):
    """This release cannot use the search state in a checkpoint."""


class NextEpoch(NamedTuple):
    """What the coordinator says between two epochs: tasks for the next one, or else the run's last checkpoint."""

    progress: Progress
    tasks: dict[int, bytes]
    length: float = 0.0  # the seconds that the tasks allow, if they go by the clock
    last_checkpoint: bytes | None = None


class CoordinatorActor:
    def __init__(self, encoded: Encoded, setup: Setup, pace: Pace, checkpoint: bytes | None) -> None:
        saved = read_checkpoint(checkpoint) if checkpoint else None
        engine = ready_engine(encoded)  # loading the kernels is not search time
        began = time.monotonic()
        try:
            self._coordinator = Coordinator(encoded, setup.options, engine, (saved.state or None) if saved else None)
        except (ValueError, KeyError) as error:
            if saved and saved.state:
                raise StaleStateError from error
            raise
        at = saved.position if saved else Position()
        self._seconds = at.seconds + (0.0 if saved else time.monotonic() - began)
        # Not 0 where the search began again from a checkpoint's plan.
        self._epochs_before = at.epoch - self._coordinator.state.epoch
        self._generations_before = at.generation - self._coordinator.state.generations
        self._best = self._coordinator.standings()[0][1:3], self._coordinator.state.improved_at
        self._improved_at = at.improved_at
        self._setup, self._pace = setup, pace
        self._run_history = RunHistory(saved.history, saved.migrations, saved.counts) if saved else RunHistory()
        self._epoch_is_open = False
        self._unwritten: Checkpoint | None = None
        self._checkpoint_due = self._checkpoint_cost = 0.0

    def seconds(self) -> float:
        """The search time used so far; at first, on building the first plan."""
        return self._seconds

    def turn(self, results: Sequence[bytes], idle: Sequence[int], seconds: float, interrupted: bool) -> NextEpoch:
        """Close an epoch with these results, and open the next for the `idle` islands unless the run is over."""
        coordinator = self._coordinator
        answers: list[EpochResult] = [pickle.loads(result) for result in results]
        migrations = coordinator.absorb(answers) if self._epoch_is_open else []
        if self._epoch_is_open and answers:
            self._pace.observe(statistics.fmean(answer.generations for answer in answers), seconds - self._seconds)
        self._epoch_is_open, self._seconds = False, seconds
        standings = coordinator.standings()
        at = self._position(standings[0])
        self._run_history.record(
            [HistoryRow(at.epoch, at.generation, seconds, *standing) for standing in standings],
            [row._replace(epoch=row.epoch + self._epochs_before) for row in migrations],
        )
        objective, feasible = float(standings[0].objective), bool(standings[0].feasible)
        fraction = self._pace.fraction(at.generation, seconds)
        progress = Progress("searching", seconds, fraction, at.generation, objective, feasible)

        unimproved = at.generation - at.improved_at if coordinator.state.cooled else 0  # a hot run has its best ahead
        reason = self._pace.stopped_by(at.generation, seconds, unimproved, objective if feasible else math.inf)
        if reason or interrupted:
            last = self._checkpoint(at._replace(stopped_by=reason))
            return NextEpoch(replace(progress, phase="saving"), {}, last_checkpoint=self._written(last))
        if seconds >= self._checkpoint_due:
            self._unwritten = self._checkpoint(at)
        interval = coordinator.interval(self._pace.progress(at.generation, seconds), self._pace.horizon())
        budget = self._pace.budget(at.generation, seconds, interval)
        self._epoch_is_open = True
        tasks = {task.island: pickle.dumps(task) for task in coordinator.tasks(budget, idle)}
        return NextEpoch(progress, tasks, budget.seconds or 0.0)

    def meanwhile(self) -> bytes | None:
        """While the islands run: anneal the elite, and turn the checkpoint into Arrow if one was taken."""
        self._coordinator.refine()
        checkpoint, self._unwritten = self._unwritten, None
        return self._written(checkpoint) if checkpoint else None

    def _position(self, elite: Standing) -> Position:
        state = self._coordinator.state
        generation = int(state.generations + self._generations_before)
        # Dated from the end of its epoch, whoever found it. `improved_at` also sees a plan with smaller breaches.
        if (best := (elite[1:3], state.improved_at)) != self._best:
            self._best, self._improved_at = best, generation
        return Position(int(state.epoch + self._epochs_before), generation, self._seconds, self._improved_at)

    def _checkpoint(self, at: Position) -> Checkpoint:
        began, run_history = time.monotonic(), self._run_history
        state = {name: array.copy() for name, array in self._coordinator.state.to_arrays().items()}
        plan = self._coordinator.plan()
        checkpoint = Checkpoint(
            self._setup, at, plan, run_history.history, run_history.migrations, run_history.counts, state
        )
        self._checkpoint_cost = time.monotonic() - began
        return checkpoint

    def _written(self, checkpoint: Checkpoint) -> bytes:
        began = time.monotonic()
        data = checkpoint_bytes(checkpoint)
        least, most = CHECKPOINT_SECONDS
        cost = self._checkpoint_cost + time.monotonic() - began
        self._checkpoint_due = self._seconds + min(most, max(least, 100 * cost))
        return data
