"""`search`: wires a problem, a backend and a folder to the epoch loop."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from hotroll._version import __version__
from hotroll.io.folder import Folder
from hotroll.io.run.checkpoint import Checkpoint, Setup, checkpoint_bytes, read_checkpoint
from hotroll.islands.cache import is_compiled
from hotroll.islands.encode import encode
from hotroll.model.options import SearchOptions, Stop
from hotroll.model.outcome import COORDINATOR, Outcome
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance
from hotroll.runtime.checkpoint_writer import CheckpointWriter
from hotroll.runtime.coordinator_actor import CoordinatorActor, StaleStateError
from hotroll.runtime.dispatcher import Dispatcher, Supervisor
from hotroll.runtime.epochs import Epochs
from hotroll.runtime.hosts import Backend, Host, LocalBackend
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.pace import Pace, settled
from hotroll.runtime.progress import Progress
from hotroll.runtime.ray.session import ray_session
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
    keep_units: int = 0,
    folder: Folder | None = None,
    resume: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
) -> Outcome:
    """Search until `stop`, with checkpoints in `folder`. A resumed run keeps the settings that it began with.

    Ctrl-C, SIGTERM or a KeyboardInterrupt from `on_progress` ends the search with the best plan so far; where there
    is none yet, KeyboardInterrupt is raised. The backend "inline" uses no other thread and leaves signals alone.
    """
    setup, saved = Setup(options, asdict(stop), start, keep_units), None
    if folder is not None:
        setup = identified(setup, instance)
        saved = stored_checkpoint(folder, instance, setup) if resume else None
    if saved and saved.position.stopped_by:
        return _outcome(saved, {"backend": backend, "resumed": True})
    setup = saved.setup if saved else replace(setup, stop=asdict(settled(stop, instance.size)))
    run = _Run(instance, folder, on_progress or (lambda progress: None), {"backend": backend, "resumed": bool(saved)})
    last = None
    listening = contextlib.nullcontext() if backend == "inline" else run.interrupt.listening()
    with contextlib.suppress(KeyboardInterrupt), listening:
        run.on_progress(Progress("starting"))
        with _backend(backend, address) as place:
            run.details["backend_start_seconds"] = round(time.monotonic() - run.began, 3)
            last = run.search(place, setup, saved)
    if checkpoint := read_checkpoint(last) if last else saved:
        return _outcome(checkpoint, run.details)
    raise KeyboardInterrupt


@contextlib.contextmanager
def _backend(name: str, address: str | None) -> Iterator[Backend]:
    if name == "ray":
        with ray_session(address) as session:
            from hotroll.runtime.ray.hosts import RayBackend

            yield RayBackend(session)
    else:
        yield LocalBackend(serial=name == "inline")


@dataclass
class _Run:
    instance: Instance
    folder: Folder | None
    on_progress: Callable[[Progress], object]
    details: dict[str, Any]
    interrupt: Interrupt = field(default_factory=Interrupt)
    began: float = field(default_factory=time.monotonic)

    def search(self, backend: Backend, setup: Setup, saved: Checkpoint | None) -> bytes | None:
        setup = replace(setup, options=replace(setup.options, islands=backend.islands(setup.options.islands)))
        if saved is None or saved.version == __version__:
            with contextlib.suppress(StaleStateError):
                return self._attempt(backend, setup, saved)
        assert saved is not None
        log.warning("The checkpoint is from another release of hotroll, so the search goes on from its best plan.")
        return self._attempt(backend, setup, replace(saved, state={}))

    def _attempt(self, backend: Backend, setup: Setup, saved: Checkpoint | None) -> bytes | None:
        if saved and not saved.state:  # stored as the start, since a later resume must encode the problem alike
            setup = replace(setup, start=saved.plan)
        options, stop = setup.options, Stop(**setup.stop)
        encoded = encode(self.instance, setup.start, setup.keep_units)
        problem = backend.share(encoded)
        pace = Pace(stop, options.migration.interval, self.instance.size, options.islands if backend.serial else 1)
        waiting = Progress("starting" if is_compiled(encoded.family, options.algorithm) else "compiling")
        self.on_progress(waiting)
        with contextlib.ExitStack() as stack:
            writer = CheckpointWriter(self.folder, checkpoint_bytes(saved) if saved else None)
            stack.callback(writer.close)
            self.interrupt.defer()

            def supervised(island: int, start: Callable[[], Host]) -> Supervisor:
                return stack.enter_context(contextlib.closing(Supervisor(island, start)))

            host = partial(backend.host, COORDINATOR, CoordinatorActor, problem, setup, pace)
            coordinator = supervised(COORDINATOR, lambda: host(writer.latest))
            islands = range(options.islands)
            supervisors = [supervised(i, partial(backend.host, i, IslandActor, problem, options)) for i in islands]
            dispatcher = Dispatcher(supervisors, every_task=stop.generations is not None or stop.time_limit is None)
            epochs = Epochs(coordinator, dispatcher, writer, self.interrupt, stop.time_limit, self.on_progress, waiting)
            last = epochs.run()
        self.details |= {
            "startup_seconds": round((epochs.searching_since or time.monotonic()) - self.began, 3),
            "island_nodes": [supervisor.nodes for supervisor in supervisors],
            "island_restarts": [supervisor.restarts for supervisor in supervisors],
            "coordinator_restarts": coordinator.restarts,
            "failed_checkpoints": writer.failures,
        }
        return last


def _outcome(last: Checkpoint, details: dict[str, Any]) -> Outcome:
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
    reason = at.stopped_by or "interrupt"
    return Outcome(last.plan, last.history, last.migrations, at.generation, at.seconds, reason, details)
