"""The epoch loop. It runs in the driver, and only passes messages and watches the clock."""

import concurrent.futures
import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any

from hotroll.runtime.coordinator_actor import NextEpoch
from hotroll.runtime.dispatcher import Dispatcher, Supervisor
from hotroll.runtime.hosts import LostError
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.progress import Progress

log = logging.getLogger(__name__)

POLL_SECONDS = 0.2
PATIENCE_SECONDS = 0.25  # with a slow island, once its epoch's time is up and another is free
GRACE_SECONDS = 1.5  # with all islands, once the run is interrupted or its time is up
ANSWER_SECONDS = 8.0  # with the coordinator, once the run is interrupted or its time is up


class _GaveUpError(Exception):
    """The coordinator is out of reach, and the run cannot wait for it."""


@dataclass
class Checkpoints:
    latest: bytes | None  # from which a lost coordinator is replaced
    store: Callable[[bytes], object]

    def save(self, checkpoint: bytes) -> None:
        self.latest = checkpoint
        self.store(checkpoint)


@dataclass
class Epochs:
    coordinator: Supervisor
    dispatcher: Dispatcher
    checkpoints: Checkpoints
    time_limit: float | None
    tell: Callable[[Progress], bool]  # returns whether the run has been interrupted
    progress: Progress
    interrupt: Interrupt = field(default_factory=Interrupt)
    searching_since: float | None = None  # on the monotonic clock
    _origin: float = math.inf  # when search time was 0
    _kept: int = 0  # the latest checkpoint's generation
    _told: float = -math.inf

    def run(self) -> bytes | None:
        """Search to the end. Returns the last checkpoint, or None if interrupted before there was a plan."""
        while True:
            try:
                self._muster()
                return self._search()
            except LostError as error:  # the coordinator; the dispatcher sees to its own
                if self.interrupt:
                    return self.checkpoints.latest
                self.dispatcher.forget()
                self.coordinator.replace(error)
            except _GaveUpError:
                if self.searching_since is not None and self.checkpoints.latest:
                    log.warning("The coordinator stopped answering, so the plan is that of the latest checkpoint")
                return self.checkpoints.latest

    def _search(self) -> bytes:
        results: list[bytes] = []
        while True:
            repeatable = self.time_limit is not None or not self.dispatcher.awaited
            turn: NextEpoch = self._ask("turn", results, self.dispatcher.idle(), self._seconds(), bool(self.interrupt))
            self.dispatcher.send(turn.tasks)
            self._tell(turn.progress)
            if turn.last_checkpoint:
                if repeatable:  # else some island's epoch is missing, and resuming must go on from an earlier one
                    self.checkpoints.save(turn.last_checkpoint)
                return turn.last_checkpoint
            if checkpoint := self._ask("meanwhile"):
                self._keep(checkpoint, turn.progress.generation)
            results = self._collect(turn)

    def _keep(self, checkpoint: bytes, generation: int) -> None:
        self.checkpoints.save(checkpoint)
        if generation > self._kept:  # else a crash that always recurs would be replayed for ever
            self._kept, self.coordinator.losses = generation, 0

    def _muster(self) -> None:
        """Wait for the coordinator and, the first time, for all the islands; then start the clock."""
        first = self.searching_since is None
        while not self.coordinator.is_ready():
            if first:
                self.dispatcher.is_ready()  # a node that cannot run its island is news that should not wait
            self._pause([self.coordinator.host.ready], give_up=bool(self.interrupt) or self._overdue() > ANSWER_SECONDS)
        if first:
            while not (self.dispatcher.is_ready() or self.interrupt):
                self._pause(self.dispatcher.starting())
            used = self._ask("seconds")
            self.searching_since = time.monotonic()
            self._origin = self.searching_since - used

    def _ask(self, method: str, *args: Any) -> Any:
        asked, answer = time.monotonic(), self.coordinator.host.call(method, *args)
        while not answer.done():
            is_silent = time.monotonic() - asked > ANSWER_SECONDS
            self._pause([answer], give_up=is_silent and self._overdue() > GRACE_SECONDS)
        return answer.result()

    def _collect(self, turn: NextEpoch) -> list[bytes]:
        """Stragglers are left out of an epoch that goes by the clock; in any other, someone stands in for them."""
        dispatcher, deadline = self.dispatcher, math.inf
        while (dispatcher.awaited or not dispatcher.can_go_on()) and self._overdue() < GRACE_SECONDS:
            if deadline == math.inf and dispatcher.can_go_on():
                deadline = self._deadline(turn)
            if self._seconds() >= deadline:
                if not dispatcher.every_task:
                    break
                dispatcher.send_again()
                deadline = self._deadline(turn)
            dispatcher.wait(min(POLL_SECONDS, deadline - self._seconds()), for_all=deadline < math.inf)
            self._tell()
        return dispatcher.take_results()

    def _deadline(self, turn: NextEpoch) -> float:
        now, began = self._seconds(), turn.progress.seconds
        if self.dispatcher.every_task:
            return now + 3 * (now - began) + GRACE_SECONDS
        return max(now, began + turn.length) + PATIENCE_SECONDS

    def _overdue(self) -> float:
        return max(self.interrupt.age, self._seconds() - (self.time_limit or math.inf))

    def _seconds(self) -> float:
        return time.monotonic() - self._origin

    def _pause(self, futures: list[Future[Any]], give_up: bool = False) -> None:
        if give_up:
            raise _GaveUpError
        self._tell()
        concurrent.futures.wait(futures, POLL_SECONDS)

    def _tell(self, progress: Progress | None = None) -> None:
        """With no news, repeat the last now and then, so that a display stays alive."""
        if progress is None:
            if time.monotonic() - self._told < POLL_SECONDS:
                return
            progress = replace(self.progress, seconds=max(self.progress.seconds, self._seconds()))
        self.progress, self._told = progress, time.monotonic()
        if self.tell(progress):
            self.interrupt.request()
