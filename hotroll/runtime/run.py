"""`search`: wires a problem, a backend and a folder to the epoch loop."""

import contextlib
import logging
import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from hotroll._version import __version__
from hotroll.io.folder import Folder
from hotroll.io.run.checkpoint import Checkpoint, Setup, checkpoint_bytes, read_checkpoint
from hotroll.islands.cache import is_compiled
from hotroll.islands.encode import encode
from hotroll.model.errors import HotrollError
from hotroll.model.holds import NO_HOLDS, Holds
from hotroll.model.options import SearchOptions, Stop
from hotroll.model.outcome import COORDINATOR, Outcome
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance
from hotroll.runtime.actors import Search, run_actors
from hotroll.runtime.checkpoint_writer import CheckpointWriter
from hotroll.runtime.coordinator_actor import StaleStateError
from hotroll.runtime.driver import Driver, RayLostError
from hotroll.runtime.helper import HelperSilentError
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.pace import settled
from hotroll.runtime.progress import Progress
from hotroll.runtime.resume import identified, stored_checkpoint

log = logging.getLogger(__name__)


def search(
    instance: Instance,
    options: SearchOptions,
    stop: Stop,
    *,
    backend: str = "ray",
    address: str | None = None,
    start: Plan | None = None,
    holds: Holds = NO_HOLDS,
    origin: bytes = b"",
    folder: Folder | None = None,
    resume: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    driver: Driver | None = None,
) -> Outcome:
    """Search until `stop`, with checkpoints in `folder`. A resumed run keeps the settings that it began with.

    Ctrl-C, SIGTERM or a KeyboardInterrupt from `on_progress` ends the search with the best plan so far; where there
    is none yet, KeyboardInterrupt is raised. The backend "inline" uses no other thread and leaves signals alone.
    `driver` is for a caller that has set the backend starting already; the search closes it. `origin` is only
    stored, as in `Setup`.
    """
    setup, saved = Setup(options, asdict(stop), start, holds, origin=origin), None
    if folder is not None:
        setup = identified(setup, instance)
        saved = stored_checkpoint(folder, instance, setup) if resume else None
    if saved and saved.position.stopped_by:
        return _outcome(saved, {"backend": backend, "resumed": True})
    setup = saved.setup if saved else replace(setup, stop=asdict(settled(stop, instance.size)))
    driver = driver or Driver.for_search(backend, address, setup.options.islands)
    details = {"backend": backend, "resumed": bool(saved)}
    run = _Run(instance, folder, driver, backend == "inline", on_progress or (lambda progress: None), details)
    last = None
    listening = contextlib.nullcontext() if run.serial else run.interrupt.listening()
    with contextlib.suppress(KeyboardInterrupt), listening:
        run.on_progress(Progress("starting"))
        with driver:
            last = run.search(setup, saved)
            if last is None and not run.interrupt:
                raise HotrollError("the coordinator stopped answering before it had a plan; run the search again")
    if checkpoint := read_checkpoint(last) if last else saved:
        return _outcome(checkpoint, run.details, "interrupt" if run.interrupt or not last else "time_limit")
    raise KeyboardInterrupt


@dataclass
class _Run:
    """The caller's side of a search: its folder, its callback and its signals."""

    instance: Instance
    folder: Folder | None
    driver: Driver
    serial: bool
    on_progress: Callable[[Progress], object]
    details: dict[str, Any]
    interrupt: Interrupt = field(default_factory=Interrupt)
    began: float = field(default_factory=time.monotonic)
    _started_after: float = 0.0
    _time_limit: float = math.inf
    _due: float = math.inf  # when the search should be over, on the monotonic clock

    def search(self, setup: Setup, saved: Checkpoint | None) -> bytes | None:
        self._time_limit = setup.stop["time_limit"] or math.inf
        if saved is None or saved.version == __version__:
            with contextlib.suppress(StaleStateError):
                return self._attempt(setup, saved)
        assert saved is not None
        log.warning("The checkpoint is from another release of hotroll, so the search goes on from its best plan.")
        return self._attempt(setup, replace(saved, state={}))

    def _attempt(self, setup: Setup, saved: Checkpoint | None) -> bytes | None:
        if saved and not saved.state:  # stored, since a later resume must encode the problem alike
            setup = replace(setup, restart=saved.plan)
        encoded = encode(self.instance, setup.start, setup.holds, setup.restart)
        waiting = Progress("starting" if is_compiled(encoded.family, setup.options.algorithm) else "compiling")
        if waiting.phase == "compiling":
            self.driver.meanwhile(IslandActor, encoded, setup.options)
        self.on_progress(waiting)
        self.driver.connect()
        with contextlib.closing(CheckpointWriter(self.folder, checkpoint_bytes(saved) if saved else None)) as writer:
            work = Search(encoded, self.instance.size, setup, writer.latest, self.serial, waiting)
            self.interrupt.defer()
            try:
                callbacks = self._started, self._tell, writer.save
                last, facts = self.driver.run(run_actors, work, callbacks=callbacks, can_wait=self._can_wait)
                facts["startup_seconds"] = round(self._started_after + facts["startup_seconds"], 3)
            except HelperSilentError:
                log.warning("Ray stopped answering, so the plan is that of the latest checkpoint")
                last, facts = writer.latest, {}
            except RayLostError as error:
                raise HotrollError(f"{error}. {self._way_on(writer.latest)}") from error
        self.details |= facts | {"failed_checkpoints": writer.failures}
        return last

    def _started(self) -> None:
        self._started_after = time.monotonic() - self.began
        self.details["backend_start_seconds"] = round(self._started_after, 3)
        if self.details["backend"] == "ray" and not self.driver.on_ray:
            self.details["backend"] = "threads"

    def _tell(self, progress: Progress) -> bool:
        if progress.phase in ("searching", "saving"):
            self._due = time.monotonic() + (self._time_limit - progress.seconds if progress.phase == "searching" else 0)
        try:
            self.on_progress(progress)
        except KeyboardInterrupt:  # how a callback, or a thread that gets no signals, ends the search
            self.interrupt.request()
        return bool(self.interrupt)

    def _can_wait(self) -> bool:
        return not self.interrupt and time.monotonic() < self._due

    def _way_on(self, checkpoint: bytes | None) -> str:
        if self.folder is None:
            return "Run the search again; with `out`, such a run can go on with `resume`"
        if checkpoint is None:
            return "There was no checkpoint yet for `resume`, so run the search again"
        return f"The checkpoint in {self.folder} is whole: go on from it with `resume`, and without `overwrite`"


def _outcome(last: Checkpoint, details: dict[str, Any], cut_short_by: str = "interrupt") -> Outcome:
    at, options = last.position, last.setup.options
    steps = {row.island: row.steps for row in last.history}
    details = {
        "seed": options.seed,
        "options": asdict(options),
        "stop": last.setup.stop,
        "epochs": at.epoch,
        "island_steps": [steps.get(island, 0) for island in range(options.islands)],
        "coordinator_steps": steps.get(COORDINATOR, 0),
        **last.counts,
        **details,
    }
    reason = at.stopped_by or cut_short_by
    return Outcome(last.plan, last.history, last.migrations, at.generation, at.seconds, reason, details)
