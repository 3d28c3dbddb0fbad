"""Runs a sweep's jobs as Ray tasks, with a bounded number in flight."""

import logging
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from hotroll._version import __version__
from hotroll.model.errors import HotrollError
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.ray.session import ray_session
from hotroll.sweeps.job import Job, carry_out

log = logging.getLogger(__name__)

Answer = dict[str, bytes] | str

_TASKS_PER_CPU = 3  # one runs and the others wait, so that no core idles while a result is stored
_POLL_SECONDS = 0.5
_RECOUNT_SECONDS = 10.0  # an autoscaling cluster grows when it sees tasks waiting


def answers(
    jobs: Mapping[str, Job], address: str | None, interrupt: Interrupt
) -> Generator[tuple[str, Answer], None, None]:
    """Each job's key with its files or its error, as they finish. An interrupt, or closing this, cancels the rest."""
    import ray

    _announce_compiling(jobs)
    with ray_session(address):
        interrupt.defer()  # so that no result is cut short while it is stored
        task = ray.remote(num_cpus=1, max_retries=2)(_task)
        waiting, flying = iter(jobs.items()), dict[Any, str]()
        base, shared, window = None, None, _Window()
        try:
            while not interrupt:
                for key, job in islice(waiting, max(0, window.size() - len(flying))):
                    if job.base is not base:  # jobs come input by input, so each problem is stored once
                        base, shared = job.base, ray.put(job.base)
                    flying[task.remote(__version__, shared, job.changes, job.options, job.stop)] = key
                if not flying:
                    return
                for ready in ray.wait(list(flying), timeout=_POLL_SECONDS)[0]:
                    yield flying.pop(ready), _answer(ready)
        finally:
            for unfinished in flying:
                with suppress(ray.exceptions.RayError):
                    ray.cancel(unfinished, force=True)


def _task(version: str, *job: Any) -> Answer:
    if version != __version__:
        return f"a node has hotroll {__version__} and the caller has {version}; install one version on every node"
    return carry_out(*job)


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

    def __init__(self) -> None:
        self._cpus: int | None = None
        self._due = 0.0

    def size(self) -> int:
        import ray

        if time.monotonic() >= self._due:
            cpus = int(ray.cluster_resources().get("CPU", 0))
            if cpus == 0 and self._cpus != 0:
                log.warning("the cluster has no CPU, so the runs wait for a node to join; Ctrl-C stops the sweep")
            self._cpus, self._due = cpus, time.monotonic() + _RECOUNT_SECONDS
        return _TASKS_PER_CPU * (self._cpus or 1)


def _announce_compiling(jobs: Mapping[str, Job]) -> None:
    from hotroll.islands.cache import is_compiled
    from hotroll.islands.encode import encode

    kinds = {(type(job.base), job.options.algorithm): job for job in jobs.values()}
    with suppress(HotrollError):  # the run will say so itself
        if not all(is_compiled(encode(job.base).family, job.options.algorithm) for job in kinds.values()):
            log.info("The first runs compile the search kernels, once after installing; that takes up to a minute")
