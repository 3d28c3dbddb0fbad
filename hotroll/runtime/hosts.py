"""Where the actors live. The epoch loop sees only futures, so it is the same on every backend."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

from hotroll.model.errors import HotrollError
from hotroll.model.outcome import COORDINATOR
from hotroll.runtime.cores import usable_cores


class LostError(Exception):
    """A host's process or node died. Its calls fail with this."""


class NoRoomError(HotrollError):
    """A host has waited too long for a place. It may still get one."""


class Host(Protocol):
    """One object, whose calls run one at a time, in order."""

    @property
    def ready(self) -> Future[Any]:
        """Done once the object is built."""

    def node(self) -> str | None:
        """Its node's id, or None while it waits for a place. Raises HotrollError if it cannot run there, or at all."""

    def call(self, method: str, *args: Any) -> Future[Any]: ...

    def close(self) -> None: ...


class Backend(Protocol):
    serial: bool  # its islands run one after another

    def islands(self, wanted: int) -> int:
        """How many to run, 0 standing for one on each usable core. Raises InputError if there is no room."""

    def share(self, problem: Any) -> Any:
        """What to pass to each `host` in the problem's place."""

    def host(self, island: int, build: Callable[..., Any], *args: Any) -> Host:
        """Start building `build(*args)` for an island, or for `COORDINATOR`."""


class InlineHost:
    """Runs each call at once, in the caller's thread."""

    _object: Any = None

    def __init__(self, build: Callable[..., Any], *args: Any) -> None:
        self.ready = self._submit(lambda: setattr(self, "_object", build(*args)))

    def node(self) -> str:
        return "local"

    def call(self, method: str, *args: Any) -> Future[Any]:
        return self._submit(lambda: getattr(self._object, method)(*args))

    def close(self) -> None:
        self._object = None

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        _run(work, future)
        return future


class ThreadHost(InlineHost):
    """Has a daemon thread, as an executor's would keep the process alive to the end of a compilation."""

    def __init__(self, name: str, build: Callable[..., Any], *args: Any) -> None:
        self._calls: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()
        super().__init__(build, *args)

    def close(self) -> None:
        self._calls.put(None)

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        self._calls.put((work, future))
        return future

    def _serve(self) -> None:
        while call := self._calls.get():
            _run(*call)


def _run(work: Callable[[], Any], future: Future[Any]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)


def name_of(island: int) -> str:
    return "the coordinator" if island == COORDINATOR else f"island {island}"


class LocalBackend:
    """This process: a thread for each host or, if `serial`, only the calling thread."""

    def __init__(self, serial: bool) -> None:
        self.serial = serial

    def islands(self, wanted: int) -> int:
        return wanted or (1 if self.serial else usable_cores())

    def share(self, problem: Any) -> Any:
        return problem

    def host(self, island: int, build: Callable[..., Any], *args: Any) -> Host:
        return InlineHost(build, *args) if self.serial else ThreadHost(f"hotroll {name_of(island)}", build, *args)
