"""Hosts as Ray actors."""

import functools
import gc
import pickle
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from hotroll._version import __version__
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.outcome import COORDINATOR
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.hosts import Host, LostError, NoRoomError, name_of
from hotroll.runtime.ray.capacity import SLOW_START_SECONDS, Capacity
from hotroll.runtime.ray.imports import import_guard
from hotroll.runtime.ray.session import Session, gist

ACTOR_BYTES = 150_000_000  # roughly, for Python, Ray and numba before any problem
RAY_FAILURES = (RayError, ConnectionError)  # how a call to Ray itself fails


class RayBackend:
    """A private Ray reserves no CPUs, so that it can repeat a cluster's run with more islands than it has cores."""

    serial = False

    def __init__(self, session: Session) -> None:
        self._cluster = None if session.private else Capacity()
        self._run = uuid.uuid4().hex[:8]
        self._started = 0
        self._guard = import_guard()

    def islands(self, wanted: int) -> int:
        if self._cluster:
            return self._cluster.islands(wanted)
        most = max(usable_cores(), int(ray.cluster_resources()["memory"] // ACTOR_BYTES))
        if wanted > most:
            raise InputError(
                f"islands is {wanted}, but on Ray each is a process and this machine has memory for about {most}: "
                "ask for fewer, or use `backend` threads"
            )
        return wanted or usable_cores()

    def share(self, problem: Any) -> Any:
        return ray.put(_Writable(problem))

    def host(self, island: int, build: Callable[..., Any], *args: Any) -> Host:
        self._started += 1
        name = f"hotroll/{self._run}/{self._started}/{name_of(island)}"
        options: dict[str, Any] = {"name": name, "num_cpus": 0, "enable_task_events": False}
        check_wait: Callable[[str, float], None] = _check_start
        if self._cluster and island != COORDINATOR:
            options |= {"num_cpus": 1, "scheduling_strategy": "SPREAD"}
            check_wait = self._cluster.check_wait
        elif self._cluster:  # beside the driver, which it talks to between epochs and which it cannot outlive
            here = ray.get_runtime_context().get_node_id()
            options["scheduling_strategy"] = NodeAffinitySchedulingStrategy(here, soft=True)
        actor = _actor_class().options(**options).remote(self._guard)
        return _RayHost(actor, name_of(island), check_wait, build, *args)


def _check_start(name: str, since: float) -> None:
    if time.monotonic() - since > SLOW_START_SECONDS:
        raise NoRoomError(f"Ray did not start {name} in {SLOW_START_SECONDS:.0f} s; `backend` threads runs without it")


class _RayHost:
    def __init__(
        self, actor: Any, name: str, check_wait: Callable[[str, float], None], build: Callable[..., Any], *args: Any
    ) -> None:
        self._actor, self._name, self._check_wait, self._born = actor, name, check_wait, time.monotonic()
        self._identity = _future(actor.identify.remote())
        self.ready = _future(actor.build.remote(build, *args))

    def node(self) -> str | None:
        if not (self._identity.done() or self.ready.done()):
            self._check_wait(self._name, self._born)
            return None
        if self._identity.exception():
            return None
        node, address, version = self._identity.result()
        if version != __version__:
            found = f"has hotroll {version}" if version else "cannot import hotroll"
            raise HotrollError(
                f"the Ray node at {address} ({node[:8]}) {found}, and this machine has hotroll {__version__}: "
                "install the same version on every node"
            )
        return node

    def call(self, method: str, *args: Any) -> Future[Any]:
        return _future(self._actor.call.remote(method, *args))

    def close(self) -> None:
        ray.kill(self._actor)


@functools.cache
def _actor_class() -> Any:
    """A local class is sent by value, so it can say what is wrong even on a node without this hotroll."""

    class Hotroll:
        def __init__(self, guard_imports: Callable[[], None]) -> None:
            guard_imports()
            gc.set_threshold(100_000)  # numba's import and its compiler make many objects that last

        def identify(self) -> tuple[str, str, str | None]:
            try:
                from hotroll._version import __version__ as version
            except ImportError:
                return ray.get_runtime_context().get_node_id(), ray.util.get_node_ip_address(), None
            return ray.get_runtime_context().get_node_id(), ray.util.get_node_ip_address(), version

        def build(self, build: Callable[..., Any], *args: Any) -> None:
            self.object = build(*args)

        def call(self, method: str, *args: Any) -> Any:
            return getattr(self.object, method)(*args)

    return ray.remote(Hotroll)


class _Writable:
    """Arrives as a copy of its value. Ray would share the arrays read-only, and numba would compile again for those."""

    def __init__(self, value: Any) -> None:
        self._data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._data,)


def _future(reference: Any) -> Future[Any]:
    """It fails as the call did in the actor, or else with `LostError`."""
    future: Future[Any] = Future()

    def settle(done: Future[Any]) -> None:
        error = done.exception()
        if error is None:
            future.set_result(done.result())
            return
        cause = error.cause if isinstance(error, RayTaskError) else error
        if isinstance(cause, RayError | MemoryError):
            cause = LostError(gist(cause))
        cause.__cause__ = error  # has the actor's traceback
        future.set_exception(cause)

    reference.future().add_done_callback(settle)
    return future
