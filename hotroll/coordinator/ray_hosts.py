"""Hosts as Ray actors."""

from __future__ import annotations

import functools
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from hotroll._version import __version__
from hotroll.coordinator.cores import usable_cores
from hotroll.coordinator.hosts import Host, LostError, NoRoomError, name_of
from hotroll.coordinator.ray_session import Session, gist
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.outcome import COORDINATOR

PLACING_SECONDS = 45.0
SLOW_START_SECONDS = 900.0  # for a node that the autoscaler must start, or a machine starting many actors


class RayBackend:
    serial = False

    def __init__(self, session: Session) -> None:
        self._private = session.private
        self._run = uuid.uuid4().hex[:8]
        self._started = 0
        self._patience = PLACING_SECONDS

    def islands(self, wanted: int) -> int:
        if self._private:  # any number, so that a cluster's run can be repeated here
            return wanted or usable_cores()
        total = int(ray.cluster_resources().get("CPU", 0))
        most = max(total, _most_cpus())
        if max(wanted, 1) > most:
            grown = ", when fully scaled up" if most > total else ""
            raise InputError(
                f"islands is {wanted or 1} and each needs a CPU, but the Ray cluster has {most}{grown}: "
                "ask for fewer islands, or add nodes"
            )
        if most > total:
            self._patience = SLOW_START_SECONDS
        return wanted or max(1, _free_cpus(total))

    def share(self, problem: Any) -> Any:
        return ray.put(_Writable(problem))

    def host(self, island: int, build: Callable[..., Any], *args: Any) -> Host:
        self._started += 1
        name = f"hotroll/{self._run}/{self._started}/{name_of(island)}"
        options: dict[str, Any] = {"name": name, "num_cpus": 0, "enable_task_events": False}
        if island != COORDINATOR and not self._private:
            options |= {"num_cpus": 1, "scheduling_strategy": "SPREAD"}
        elif not self._private:  # beside the driver, which it talks to between epochs and which it cannot outlive
            here = ray.get_runtime_context().get_node_id()
            options["scheduling_strategy"] = NodeAffinitySchedulingStrategy(here, soft=True)
        actor = _actor_class().options(**options).remote(sys.path if self._private else None)
        patience = self._patience if options["num_cpus"] else SLOW_START_SECONDS
        return _RayHost(actor, name_of(island), patience, build, *args)


class _RayHost:
    def __init__(self, actor: Any, name: str, patience: float, build: Callable[..., Any], *args: Any) -> None:
        self._actor, self._name, self._patience, self._born = actor, name, patience, time.monotonic()
        self._identity = _future(actor.identify.remote())
        self.ready = _future(actor.build.remote(build, *args))

    def node(self) -> str | None:
        if not (self._identity.done() or self.ready.done()):
            if time.monotonic() - self._born > self._patience:
                raise NoRoomError(
                    f"Ray found no free CPU for {self._name} in {self._patience:.0f} s: other jobs hold the cluster, "
                    "or it has lost nodes (see `ray status`); ask for fewer islands, or try again later"
                )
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
        def __init__(self, import_path: list[str] | None) -> None:
            if import_path:  # Ray puts the working folder first, where any numba.py would be imported
                sys.path[:] = import_path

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


def _most_cpus() -> int:
    """What the cluster's autoscaler may grow to; 0 without one."""
    from ray._private.state import state

    try:
        return int((state.get_max_resources_from_cluster_config() or {}).get("CPU", 0))
    except (AttributeError, RayError):  # private to Ray, so it may go
        return 0


def _free_cpus(total: int) -> int:
    """Ray takes a moment to count the CPUs of a run that has just ended as free."""
    deadline = time.monotonic() + 1.5
    while (free := int(ray.available_resources().get("CPU", 0))) < total and time.monotonic() < deadline:
        time.sleep(0.1)
    return free
