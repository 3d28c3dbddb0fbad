"""`solve`: check the request, search, and finish the run."""

from __future__ import annotations

import inspect
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from hotroll._api.holding import Request, request_of
from hotroll._api.plans import given_plan, optional_plan
from hotroll._api.problem import Problem, instance_of
from hotroll._api.result import Result, folder_at
from hotroll._api.start import Start, resumed_start, start_from
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError
from hotroll.model.holds import NO_HOLDS
from hotroll.model.options import BACKENDS, BOUND_SECONDS, OPTIONS, Stop, checked, grouped, search_options
from hotroll.model.problem import Instance, Pool
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.progress import Progress

if TYPE_CHECKING:
    from hotroll.io.run.store import Folder


def solve(
    problem: Problem,
    *,
    on_progress: Callable[[Progress], object] | None = None,
    backend: Literal["ray", "threads"] = "ray",
    address: str | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    resume: bool = False,
    start: Any = None,
    keep_units: int = 0,
    keep_slabs: int | None = None,
    locked_slabs: Iterable[str] | None = None,
    locked_units: Iterable[int] | None = None,
    move_penalty: float | None = None,
    baseline: Any = None,
    bound: bool = False,
    bound_time_limit: float | None = None,
    language: str | None = None,
    print_columns: str | Iterable[str] | None = None,
    started_at: float | None = None,
    **settings: Any,
) -> Result:
    """Search for the plan with the least objective. A setting left at `None` takes its default.

    The search ends at the first of `time_limit` (seconds of search), `generations`, `no_improvement` (generations)
    and `target` (a feasible objective); with none of them, after a time that suits the size. Ctrl-C ends it too,
    and the best plan so far is returned. Always look at `Result.feasible`.

    `out` is a folder for the result and its checkpoints; `resume` goes on from the checkpoint there. `start` is a plan
    to improve and `baseline` a plan to compare with; both take what `check` takes. `bound` proves a lower bound after
    the search. The other settings are described in docs/python.md.

    The start's first `keep_units` units stay as they are, and so do its first `keep_slabs` slabs that are still in the
    problem; with either, the slabs before them count as rolled. `locked_slabs` (ids) stay in their unit, and
    `locked_units` (numbers) as they are. Each slab that changes unit costs the search `move_penalty`, which is no part
    of the plan's objective.
    """
    if unknown := [name for name in settings if name not in OPTIONS]:
        raise TypeError(f"solve() got an unexpected keyword argument {unknown[0]!r}")
    chosen = checked(settings)
    began = time.monotonic() if started_at is None else arguments.number("started_at", started_at)
    from hotroll.runtime.driver import Driver

    instance = instance_of(problem)
    options, stop = search_options(chosen), grouped(Stop, chosen)
    arguments.callback("on_progress", on_progress)
    _check_backend(backend, address)
    bound_seconds = _bound_seconds(instance, bound, bound_time_limit)
    request = request_of(keep_units, keep_slabs, locked_slabs, locked_units, move_penalty)
    asked = _start(problem, start, request, options.algorithm)
    beginning = _resumed(asked, instance, out) if resume is True and out is not None else asked
    instance = beginning.instance if beginning else instance
    compared = optional_plan("baseline", baseline, problem._with(instance))
    with ExitStack() as stack:
        stack.enter_context(Interrupt().listening())  # keeps a SIGTERM from the caller's handler until the plan is safe
        # Ray starts during the imports below.
        driver = stack.enter_context(Driver.for_search(backend, address, options.islands))
        from hotroll._api.advice import refuse_impossible
        from hotroll._api.finish import finish
        from hotroll.io.run.printing import printing_facts
        from hotroll.runtime.run import search

        printing = printing_facts(instance, language, print_columns)
        refuse_impossible(instance, options.seed)
        folder = stack.enter_context(_claimed(out, overwrite, resume))
        outcome = search(
            instance,
            options,
            stop,
            backend=backend,
            address=address,
            start=asked.plan if asked else None,
            holds=asked.holds if asked else NO_HOLDS,
            origin=asked.origin() if asked and folder is not None else b"",
            folder=folder,
            resume=resume,
            on_progress=on_progress,
            driver=driver,
        )
        outcome = replace(outcome, details=outcome.details | printing)
        run, folder = finish(
            instance, outcome, beginning, baseline=compared, bound_seconds=bound_seconds, folder=folder, began=began
        )
    return Result(run, folder)


def _with_options(signature: inspect.Signature) -> inspect.Signature:
    """`**settings` spelled out, for `help` and `inspect`."""
    *own, _ = signature.parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    options = [inspect.Parameter(name, keyword, default=None, annotation=o.type | None) for name, o in OPTIONS.items()]
    return signature.replace(parameters=own + options)


solve.__signature__ = _with_options(inspect.signature(solve))  # type: ignore[attr-defined]


def _check_backend(backend: object, address: object) -> None:
    arguments.choice("backend", backend, BACKENDS)
    if address is not None:
        arguments.text("address", address)
        if backend != "ray":
            raise InputError("`address` names a Ray cluster, so it cannot go with `backend` threads")


def _bound_seconds(instance: Instance, bound: object, time_limit: object) -> float | None:
    if not arguments.flag("bound", bound):
        if time_limit is not None:
            raise InputError("`bound_time_limit` is of use only together with `bound`")
        return None
    if not isinstance(instance, Pool):
        raise InputError(f"{instance.name}: is a routing problem, and `bound` is only for slab pools")
    return BOUND_SECONDS if time_limit is None else arguments.positive("bound_time_limit", time_limit)


def _start(problem: Problem, source: object, request: Request, algorithm: str) -> Start | None:
    instance = problem._instance
    if source is None and problem._run and isinstance(pool := problem._run.instance, Pool) and pool.rolled:
        source = problem._plan_source  # a run folder's rolled slabs are part of its problem
    if source is None:
        for name in request.given:
            raise InputError(f"`{name}` needs `start`, the plan whose units or slabs it speaks of")
        return None
    if not isinstance(instance, Pool) and (names := [name for name in request.given if name != "keep_units"]):
        raise InputError(f"{instance.name}: is a routing problem, and {arguments.named(names)} is only for slab pools")
    start = start_from(given_plan("start", source, problem), instance, request)
    if algorithm != "islands" and not start.holds.only_keeps_units:
        raise InputError(f"{algorithm} keeps only whole units, and has no locks or move penalty; leave out `algorithm`")
    return start


def _resumed(asked: Start | None, instance: Instance, out: object) -> Start | None:
    from hotroll.io.run.checkpoint import read_checkpoint
    from hotroll.io.run.layout import CHECKPOINT

    folder = folder_at("out", out)
    if not folder.exists(CHECKPOINT):
        return asked
    return resumed_start(asked, instance, read_checkpoint(folder.read(CHECKPOINT), str(folder.sub(CHECKPOINT))).setup)


@contextmanager
def _claimed(out: object, overwrite: object, resume: object) -> Iterator[Folder | None]:
    from hotroll.io.run.store import claim_folder

    replacing, resuming = arguments.flag("overwrite", overwrite), arguments.flag("resume", resume)
    if replacing and resuming:
        raise InputError("`resume` goes on with the earlier run and `overwrite` replaces it; choose one")
    if out is None:
        if resuming:
            raise InputError("`resume` needs `out`, the folder of the run that is to go on")
        yield None
        return
    folder = folder_at("out", out)
    with folder.held():
        claim_folder(folder, overwrite=replacing, resume=resuming)
        yield folder
