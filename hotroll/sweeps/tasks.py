"""Runs a sweep's jobs as Ray tasks, with a bounded number in flight; or on threads, where Ray cannot run."""

import concurrent.futures
import contextlib
import logging
import pickle
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from itertools import islice
from typing import Any

from hotroll._version import __version__
from hotroll.model.errors import HotrollError
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.driver import Driver, RayLostError
from hotroll.runtime.helper import HelperSilentError
from hotroll.runtime.hosts import Host, ThreadHost
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.ray.imports import import_guard
from hotroll.runtime.ray.session import Session
from hotroll.sweeps.job import Job, carry_out

log = logging.getLogger(__name__)

Answer = dict[str, bytes] | str
Take = Callable[[str, Answer], object]

_TASKS_PER_CPU = 3  # one runs and the others wait, so that no core idles while a result is stored
_POLL_SECONDS = 0.5
_RECOUNT_SECONDS = 10.0  # an autoscaling cluster grows when it sees tasks waiting


def run_jobs(jobs: Mapping[str, Job], address: str | None, interrupt: Interrupt, take: Take) -> None:
    """Give `take` each job's key with its files or its error, as they finish. An interrupt cancels the rest."""
    with Driver(address) as driver:
        _begin_compiling(jobs, driver)
        driver.connect()
        interrupt.defer()  # so that no result is cut short while it is stored

        def goes_on() -> bool:
            return not interrupt

        try:
            with contextlib.suppress(HelperSilentError):
                driver.run(_run, jobs, __version__, callbacks=(take, goes_on), can_wait=goes_on)
        except RayLostError as error:
            raise HotrollError(
                f"{error}. The finished runs are stored, and the same sweep goes on from them"
            ) from error


def _run(
    session: Session | None, jobs: Mapping[str, Job], version: str, take: Take, goes_on: Callable[[], bool]
) -> None:
    if session:
        _on_ray(session, jobs, version, take, goes_on)
    else:
        _on_threads(jobs, take, goes_on)


def _on_ray(session: Session, jobs: Mapping[str, Job], version: str, take: Take, goes_on: Callable[[], bool]) -> None:
    import ray

    task: Any = ray.remote(num_cpus=1, max_retries=2)(_task(version, import_guard()))
    waiting, flying = iter(jobs.items()), dict[Any, str]()
    base, shared, window = None, None, _Window(session)
    try:
        while goes_on():
            for key, job in islice(waiting, max(0, window.size() - len(flying))):
                if job.base is not base:  # jobs come input by input, so each problem is stored once
                    base, shared = job.base, ray.put(pickle.dumps(job.base))
                flying[task.remote(shared, pickle.dumps((job.changes, job.options, job.stop)))] = key
            if not flying:
                return
            for ready in ray.wait(list(flying), timeout=_POLL_SECONDS)[0]:
                take(flying.pop(ready), _answer(ready))
    finally:
        for unfinished in flying:
            with contextlib.suppress(ray.exceptions.RayError):
                ray.cancel(unfinished, force=True)


def _task(version: str, guard_imports: Callable[[], None]) -> Callable[[bytes, bytes], Answer]:
    """A local function is sent by value, and the job as bytes, so the worker imports nothing before the guard."""

    def hotroll_run(base: bytes, rest: bytes) -> Answer:
        guard_imports()
        from hotroll._version import __version__ as found

        if found != version:
            return f"a node has hotroll {found} and the caller has {version}; install one version on every node"
        from hotroll.sweeps import job

        return job.carry_out(pickle.loads(base), *pickle.loads(rest))

    return hotroll_run


def _answer(ready: Any) -> Answer:
    import ray

    try:
        return ray.get(ready)
    except ray.exceptions.RayError as error:
        lines = str(error).strip().splitlines() or [""]
        cause = lines[-1] if isinstance(error, ray.exceptions.RayTaskError) else lines[0]
        return f"Ray could not finish the run ({type(error).__name__}): {cause}"


class _Window:
    """How many tasks to keep in flight."""

    def __init__(self, session: Session) -> None:
        from hotroll.runtime.ray.capacity import Capacity

        self._cluster = None if session.private else Capacity()
        self._cpus: int | None = None
        self._due = 0.0

    def size(self) -> int:
        import ray

        if time.monotonic() >= self._due:
            cpus = int(ray.cluster_resources().get("CPU", 0))
            if cpus == 0 and self._cpus != 0:
                log.warning("the cluster has no CPU, so the runs wait for a node to join; Ctrl-C stops the sweep")
            if self._cluster:
                self._cluster.watch()
            self._cpus, self._due = cpus, time.monotonic() + _RECOUNT_SECONDS
        return _TASKS_PER_CPU * (self._cpus or 1)


def _on_threads(jobs: Mapping[str, Job], take: Take, goes_on: Callable[[], bool]) -> None:
    over, waiting = threading.Event(), iter(jobs.items())
    hosts: list[Host] = [ThreadHost("hotroll sweep", _Worker, over) for _ in range(min(usable_cores(), len(jobs)))]
    free, flying = list(hosts), dict[Future[Answer], tuple[str, Host]]()
    try:
        while goes_on():
            for key, job in islice(waiting, len(free)):
                host = free.pop()
                flying[host.call("run", job)] = key, host
            if not flying:
                return
            for ready in concurrent.futures.wait(flying, _POLL_SECONDS, concurrent.futures.FIRST_COMPLETED).done:
                key, host = flying.pop(ready)
                free.append(host)
                take(key, ready.result())
    finally:
        over.set()
        for host in hosts:
            host.close()


class _Worker:
    def __init__(self, over: threading.Event) -> None:
        self._over = over

    def run(self, job: Job) -> Answer:
        return carry_out(job.base, job.changes, job.options, job.stop, self._stop_when_over)

    def _stop_when_over(self, _: object) -> None:
        if self._over.is_set():
            raise KeyboardInterrupt


def _begin_compiling(jobs: Mapping[str, Job], driver: Driver) -> None:
    from hotroll.islands.cache import is_compiled
    from hotroll.islands.encode import encode
    from hotroll.runtime.island_actor import IslandActor

    kinds = {(type(job.base), job.options.algorithm): job for job in jobs.values()}
    with contextlib.suppress(HotrollError):  # the run will say so itself
        for job in kinds.values():
            if not is_compiled((encoded := encode(job.base)).family, job.options.algorithm):
                log.info("The first runs compile the search kernels, once after installing; that takes up to a minute")
                driver.meanwhile(IslandActor, encoded, job.options)
                return
