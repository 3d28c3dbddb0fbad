"""The actors of one run: who has which island's task, and who must be replaced."""

import concurrent.futures
import logging
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hotroll.model.errors import HotrollError
from hotroll.runtime.hosts import Host, LostError, NoRoomError, name_of

log = logging.getLogger(__name__)

MOST_LOSSES = 5  # in a row with no work done, which points to a crash that will always recur


@dataclass(eq=False)
class Supervisor:
    """A place that is filled again whenever its host is lost."""

    island: int
    start: Callable[[], Host]
    host: Host = field(init=False)
    restarts: int = 0
    losses: int = 0  # since it last did some work
    nodes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.host = self.start()

    def is_ready(self) -> bool:
        """Raises whatever keeps its host from ever being ready."""
        built, node = self.host.ready.done(), self.host.node()
        if not built:
            return False
        try:
            self.host.ready.result()
        except LostError as error:
            self.replace(error)
            return False
        if node and node not in self.nodes:
            self.nodes.append(node)
        return True

    def close(self) -> None:
        self.host.close()

    def replace(self, error: LostError) -> None:
        self.close()
        self.losses += 1
        if self.losses >= MOST_LOSSES:
            raise HotrollError(
                f"{name_of(self.island)} died {self.losses} times in a row ({error}); if its node is short of "
                "memory, ask for fewer islands"
            ) from error
        log.info("%s was lost and is being replaced: %s", name_of(self.island), error)
        self.restarts += 1
        self.host = self.start()


class _Job(NamedTuple):
    supervisor: Supervisor
    island: int
    task: bytes


class Dispatcher:
    """Actor i runs island i. Where `every_task` must be run, others stand in for one that is lost or slow."""

    def __init__(self, supervisors: list[Supervisor], every_task: bool) -> None:
        self.supervisors, self.every_task = supervisors, every_task
        self.awaited: dict[int, bytes] = {}  # this epoch's tasks that have no result yet
        self._unsent: set[int] = set()  # those of them that want an actor
        self._starting = set(supervisors)
        self._running: dict[Future[Any], _Job] = {}
        self._results: dict[int, bytes] = {}

    def is_ready(self) -> bool:
        self._starting = {supervisor for supervisor in self._starting if not supervisor.is_ready()}
        return not self._starting

    def starting(self) -> list[Future[Any]]:
        return [supervisor.host.ready for supervisor in self._starting]

    def idle(self) -> list[int]:
        """The islands that can take the next epoch's tasks."""
        return [supervisor.island for supervisor in (self.supervisors if self.every_task else self._free())]

    def can_go_on(self) -> bool:
        """Whether anyone is kept waiting by the islands that have not reported."""
        return bool(self._results or self._free())

    def send(self, tasks: Mapping[int, bytes]) -> None:
        self.awaited = dict(tasks)
        self.send_again()

    def send_again(self) -> None:
        """An epoch is a pure function, so it does not matter who answers first."""
        self._unsent = set(self.awaited)
        self._assign()

    def wait(self, seconds: float, for_all: bool) -> None:
        """Until one actor has answered, or all that are awaited."""
        futures = [future for future, job in self._running.items() if self._is_awaited(job)]
        if for_all and not self._unsent and 0 < len(futures) == len(self.awaited):
            concurrent.futures.wait(futures, seconds, concurrent.futures.FIRST_EXCEPTION)
        else:
            concurrent.futures.wait([*self._running, *self.starting()], seconds, concurrent.futures.FIRST_COMPLETED)
        for future in [future for future in self._running if future.done()]:
            self._receive(future)
        self._welcome()
        self._assign()

    def take_results(self) -> list[bytes]:
        results, self._results = self._results, {}
        return [results[island] for island in sorted(results)]

    def forget(self) -> None:
        """Drop all work for a coordinator that is no more."""
        self.awaited, self._unsent, self._running, self._results = {}, set(), {}, {}

    def _is_awaited(self, job: _Job) -> bool:
        return self.awaited.get(job.island) is job.task

    def _receive(self, future: Future[Any]) -> None:
        job = self._running.pop(future)
        awaited = self._is_awaited(job)
        try:
            result = future.result()
        except LostError as error:
            job.supervisor.replace(error)
            self._starting.add(job.supervisor)
            if awaited and self.every_task:
                self._unsent.add(job.island)
                return
        else:
            job.supervisor.losses = 0
            if awaited or not self.every_task:  # else it is a second answer, and the first has been used
                self._results[job.island] = result
        if awaited:
            del self.awaited[job.island]
            self._unsent.discard(job.island)

    def _welcome(self) -> None:
        """Take on the replacements that are ready. One that finds no place matters only if no one else is left."""
        for supervisor in list(self._starting):
            try:
                if supervisor.is_ready():
                    self._starting.remove(supervisor)
            except NoRoomError:
                if len(self._starting) == len(self.supervisors):
                    raise

    def _free(self) -> list[Supervisor]:
        taken = self._starting | {job.supervisor for job in self._running.values()}
        return [supervisor for supervisor in self.supervisors if supervisor not in taken]

    def _assign(self) -> None:
        free = {supervisor.island: supervisor for supervisor in self._free()} if self._unsent else {}
        for island in sorted(self._unsent, key=lambda island: island not in free)[: len(free)]:
            self._unsent.remove(island)
            job = _Job(free.pop(island) if island in free else free.popitem()[1], island, self.awaited[island])
            self._running[job.supervisor.host.call("epoch", job.task)] = job
