"""Which process is Ray's driver.

Ray changes its driver's environment, signal handlers and exception hook, and ends it when the head is lost. So the
driver is a helper process, unless the caller has made itself one with `ray.init`. All the work that talks to Ray
runs in the driver, so nothing is relayed between an epoch's actors.
"""

import contextlib
import gc
import importlib.util
import logging
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hotroll.islands.cache import cache_root
from hotroll.model.errors import HotrollError, InputError
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.helper import Helper, HelperLostError
from hotroll.runtime.ray.session import NoRayError, Session, gist, ray_session

log = logging.getLogger(__name__)

T = TypeVar("T")

SILENCE_SECONDS = 10.0
"""Work in the driver reports several times a second, so one that is silent this long is stuck in a call to Ray."""


class RayLostError(HotrollError):
    """Ray's head or this machine's node went away during the work."""


class Driver(contextlib.ExitStack):
    """Ray starts in the background on first entering. Without `use_ray`, or where none can start, work runs here."""

    def __init__(self, address: str | None, use_ray: bool = True, workers: int = 0) -> None:
        super().__init__()
        self.on_ray = use_ray
        self._address, self._workers = address, workers
        self._helper: Helper | None = None
        self._session: Session | None = None
        self._failure: Exception | None = None
        self._connected = not use_ray

    @classmethod
    def for_search(cls, backend: str, address: str | None, islands: int) -> "Driver":
        """A process is kept ready for the coordinator and for each island, as far as there are cores."""
        cores = usable_cores()
        return cls(address, backend == "ray", workers=min(islands or cores, cores) + 1)

    def __enter__(self) -> "Driver":
        if self.on_ray and not (self._helper or self._failure or _is_driver()):
            try:
                if not importlib.util.find_spec("ray"):
                    raise NoRayError("it is not installed")
                self._helper = self.enter_context(contextlib.closing(_new_helper()))
                self._helper.begin(_connect, self._address, self._workers)
            except (NoRayError, HelperLostError) as error:
                self._failure = error
        return self

    def meanwhile(self, function: Callable[..., object], *args: Any) -> None:
        """Fill a cache while Ray starts: call `function` in a process of its own, and heed neither result nor error."""
        if self._helper:
            with contextlib.suppress(HelperLostError):
                self.enter_context(contextlib.closing(_new_helper())).begin(_once, function, *args)

    def connect(self) -> None:
        """Wait for Ray."""
        if self._connected:
            return
        self._connected = True
        try:
            if self._failure:
                raise self._failure
            if self._helper:
                self._helper.result()
            else:
                self._session = self.enter_context(ray_session(self._address))
        except (NoRayError, HelperLostError) as error:
            self._do_without(error)

    def run(
        self,
        work: Callable[..., T],
        *args: Any,
        callbacks: Sequence[Callable[..., Any]],
        can_wait: Callable[[], bool],
    ) -> T:
        """`work(session, *args, *callbacks)`, the session being None without Ray. The callbacks run in this thread.

        Raises HelperSilentError if the driver is stuck and the caller no longer `can_wait`.
        """
        self.connect()
        if not self._helper:
            return work(self._session, *args, *callbacks)
        self._helper.begin(_work, work, *args, callbacks=callbacks)
        try:
            return self._helper.result(lambda silent: silent > SILENCE_SECONDS and not can_wait())
        except HelperLostError as error:
            raise RayLostError("the connection to Ray was lost: its head, or its node on this machine, died") from error

    def _do_without(self, cause: Exception) -> None:
        address = self._address or os.environ.get("RAY_ADDRESS") or "local"
        if address != "local":
            raise InputError(
                f"the cluster at {address} (from `address` or RAY_ADDRESS) needs Ray, which cannot run here ({cause}); "
                "install the cluster's version of Ray, or give the address `local` to run on this machine alone"
            ) from cause
        log.warning("Ray cannot run here (%s), so this runs on threads, which give the same plans", cause)
        if self._helper:
            self._helper.close()
        self.on_ray, self._helper = False, None


def _new_helper() -> Helper:
    # numpy would start a thread for each core in every process, and none of them has any use for those.
    return Helper({"HOTROLL_CACHE_DIR": str(cache_root()), "OPENBLAS_NUM_THREADS": "1"})


def _is_driver() -> bool:
    """Asked without importing Ray. Another thread may be halfway through importing it."""
    return getattr(sys.modules.get("ray"), "is_initialized", lambda: False)()


# The rest runs in a helper. The driver's session is never closed: it ends with the process, which is quicker and surer.

_open = contextlib.ExitStack()
_session: Session | None = None


def _once(function: Callable[..., object], *args: Any) -> None:
    gc.disable()  # compiling makes millions of objects, and the process ends with it
    function(*args)
    os._exit(0)


def _connect(address: str | None, workers: int) -> None:
    global _session
    gc.set_threshold(100_000)  # imports make many objects that last
    _session = _open.enter_context(ray_session(address, workers))


def _work(work: Callable[..., T], *args: Any) -> T:
    from hotroll.runtime.ray.hosts import RAY_FAILURES

    try:
        return work(_session, *args)
    except RAY_FAILURES as error:
        raise RayLostError(f"the connection to Ray was lost ({gist(error)})") from error
