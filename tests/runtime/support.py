"""One small repeatable run, which every backend and every fault must end with the same plan.csv."""

import functools
import importlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hotroll.io.run.checkpoint import read_checkpoint
from hotroll.io.run.results import build_run
from hotroll.io.run.store import Folder, save_run
from hotroll.model.check import check
from hotroll.model.generate import generate
from hotroll.model.options import Migration, SearchOptions, Stop
from hotroll.model.outcome import COORDINATOR
from hotroll.runtime.run import search

ROOT = Path(__file__).parents[2]
POOL, _ = generate(300, seed=4)
OPTIONS = SearchOptions(seed=7, islands=2, migration=Migration(interval=2))
STOP = Stop(generations=24)


def run(stop=STOP, options=OPTIONS, **settings):
    return search(POOL, options, stop, **{"backend": "threads", **settings})


@functools.cache
def undisturbed():
    return run()


def plan_csv(outcome):
    with tempfile.TemporaryDirectory() as folder:
        save_run(Folder(folder), build_run(POOL, outcome.plan, outcome=outcome), documents=False)
        return Path(folder, "plan.csv").read_bytes()


def course(outcome):
    """The whole search, less its timing."""
    return [row._replace(seconds=0) for row in outcome.history], outcome.migrations, outcome.generations


def assert_undisturbed(outcome):
    assert plan_csv(outcome) == plan_csv(undisturbed())
    assert course(outcome) == course(undisturbed())


def checkpoint_in(folder):
    return read_checkpoint(Path(folder, "checkpoint.arrow").read_bytes())


def assert_no_worse(plan, earlier, pool=POOL):
    new, old = check(pool, plan), check(pool, earlier)
    assert "each_slab_once" not in new.counts
    if old.feasible:
        assert new.feasible
        assert new.objective <= old.objective


def elite_rows(outcome):
    return [row for row in outcome.history if row.island == COORDINATOR]


class Once:
    """A progress callback that acts once, when the search reaches an epoch."""

    def __init__(self, epoch, action):
        self.generation, self.action, self.progress = epoch * OPTIONS.migration.interval, action, None

    def __call__(self, progress):
        if self.progress is None and progress.phase == "searching" and progress.generation >= self.generation:
            self.progress = progress
            self.action()


def ctrl_c():
    raise KeyboardInterrupt


def actor_process(role):
    """The process id of this run's actor for "island 1" or "the coordinator"."""
    import ray

    (name,) = (name for name in ray.util.list_named_actors() if name.endswith(f"/{role}"))
    return ray.get(ray.get_actor(name).__ray_call__.remote(lambda _: os.getpid()))


def family(pid):
    """A process and all its descendants."""
    import ray  # noqa: F401  (brings psutil)

    process = importlib.import_module("psutil").Process(pid)
    return [process, *process.children(recursive=True)]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def driver(*arguments, **settings):
    return python("-m", "tests.runtime.driver", *arguments, **settings)


def python(*arguments, prefix=(), **environment):
    """Start Python in a process group of its own."""
    inherited = {name: value for name, value in os.environ.items() if name != "RAY_ADDRESS"}
    return subprocess.Popen(
        [*prefix, sys.executable, *map(str, arguments)],
        cwd=ROOT,
        env=inherited | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
