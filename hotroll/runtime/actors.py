"""One search's actors, from their start to their end. On Ray, this runs in the driver."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from hotroll.io.run.checkpoint import Setup
from hotroll.islands.encode import Encoded
from hotroll.model.options import Stop
from hotroll.model.outcome import COORDINATOR
from hotroll.runtime.coordinator_actor import CoordinatorActor
from hotroll.runtime.dispatcher import Dispatcher, Supervisor
from hotroll.runtime.epochs import Checkpoints, Epochs
from hotroll.runtime.hosts import Backend, Host, LocalBackend
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.pace import Pace
from hotroll.runtime.progress import Progress
from hotroll.runtime.ray.session import Session


@dataclass(frozen=True)
class Search:
    encoded: Encoded
    size: int  # of the whole problem, with its kept units
    setup: Setup
    checkpoint: bytes | None  # to go on from
    serial: bool  # whether to use only the calling thread
    waiting: Progress  # what to tell until the search begins


def run_actors(
    session: Session | None,
    search: Search,
    on_started: Callable[[], object],
    tell: Callable[[Progress], bool],
    store: Callable[[bytes], object],
) -> tuple[bytes | None, dict[str, Any]]:
    """The last checkpoint, and facts for the summary. `tell` returns whether the run has been interrupted."""
    backend = _backend(session, search.serial)
    options = replace(search.setup.options, islands=backend.islands(search.setup.options.islands))
    setup, stop = replace(search.setup, options=options), Stop(**search.setup.stop)
    on_started()
    began = time.monotonic()
    problem = backend.share(search.encoded)
    pace = Pace(stop, search.size, options.islands if backend.serial else 1)
    checkpoints = Checkpoints(search.checkpoint, store)
    with contextlib.ExitStack() as stack:

        def supervised(island: int, start: Callable[[], Host]) -> Supervisor:
            return stack.enter_context(contextlib.closing(Supervisor(island, start)))

        host = partial(backend.host, COORDINATOR, CoordinatorActor, problem, setup, pace)
        coordinator = supervised(COORDINATOR, lambda: host(checkpoints.latest))
        islands = range(options.islands)
        supervisors = [supervised(i, partial(backend.host, i, IslandActor, problem, options)) for i in islands]
        dispatcher = Dispatcher(supervisors, every_task=stop.generations is not None or stop.time_limit is None)
        epochs = Epochs(coordinator, dispatcher, checkpoints, stop.time_limit, tell, search.waiting)
        last = epochs.run()
    return last, {
        "startup_seconds": (epochs.searching_since or time.monotonic()) - began,
        "island_nodes": [supervisor.nodes for supervisor in supervisors],
        "island_restarts": [supervisor.restarts for supervisor in supervisors],
        "coordinator_restarts": coordinator.restarts,
    }


def _backend(session: Session | None, serial: bool) -> Backend:
    if session is None:
        return LocalBackend(serial)
    from hotroll.runtime.ray.hosts import RayBackend

    return RayBackend(session)
