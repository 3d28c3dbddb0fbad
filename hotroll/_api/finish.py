"""What follows the search: the final plan, advice, its bound, and saving. Nothing here may lose the plan."""

import logging
import time
from contextlib import suppress
from dataclasses import replace

from hotroll._api.advice import advice_after
from hotroll._api.start import Start
from hotroll.io.folder import InTheWayError
from hotroll.io.run.results import Run, build_run
from hotroll.io.run.store import Folder, amend_run, save_run
from hotroll.model.errors import HotrollError
from hotroll.model.holds import NO_HOLDS, Holds
from hotroll.model.outcome import Bound, Outcome
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool
from hotroll.model.rolled import from_unit_1
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.precision import has_lost_precision, precision_facts, warn_of_lost_precision

log = logging.getLogger(__name__)


def finish(
    instance: Instance,
    outcome: Outcome,
    start: Start | None,
    *,
    baseline: Plan | None,
    bound_seconds: float | None,
    folder: Folder | None,
    began: float,
) -> tuple[Run, Folder | None]:
    """The run, and where it is saved."""

    def described(plan: Plan, bound: Bound | None = None) -> Run:
        facts = precision_facts(instance, plan) | ({"start": start.facts(plan)} if start else {})
        previous = start.previous if start else None
        return build_run(
            instance, plan, outcome=outcome, baseline=baseline, facts=facts, bound=bound, previous=previous
        )

    interrupted = Interrupt()
    interrupted.defer()
    with interrupted.listening():
        run = described(start.no_worse(outcome.plan) if start else outcome.plan)
        wants_advice = isinstance(instance, Pool) and not run.score.feasible and outcome.stopped_by != "interrupt"
        saved_tables: set[str] = set()
        if folder is not None and (wants_advice or bound_seconds is not None):
            folder, saved_tables = save_run(folder, _timed(run, began), documents=False), set(run.tables)
        holds = start.holds if start else NO_HOLDS
        advice = advice_after(run, outcome, holds, interrupted) if wants_advice else None
        # The paper's algorithms are run to be compared, so their result is never another search's plan.
        if advice and outcome.details["options"]["algorithm"] == "islands" and (found := advice.as_result()):
            plan, advice = found
            run, saved_tables = described(start.no_worse(plan) if start else plan), set()
            if folder is not None and bound_seconds is not None:
                folder = save_run(folder, _timed(run, began), documents=False)
        if bound_seconds is not None:
            if outcome.stopped_by == "interrupt" or interrupted:
                log.warning("the run was interrupted, so no bound was sought")
            elif bound := _bound(run, bound_seconds, holds):
                run = described(run.plan, bound)
        run = _timed(advice.added_to(run) if advice else run, began)
        if folder is not None:
            folder = _save(folder, run, has_tables=saved_tables == set(run.tables))
            run = _timed(run, began)
            with suppress(HotrollError):  # the result is whole already; this only adds the saving to its time
                amend_run(folder, run, documents=False)
    if has_lost_precision(run.summary):
        warn_of_lost_precision(instance.name)
    return run, folder


def _bound(run: Run, seconds: float, holds: Holds) -> Bound | None:
    assert isinstance(run.instance, Pool)
    if replace(holds, move_penalty=NO_HOLDS.move_penalty) != NO_HOLDS:
        log.warning("the bound ignores the kept units, kept slabs and locks: it holds for all plans, so a gap may stay")
    try:
        with Interrupt().listening():
            from hotroll.bound import lower_bound

            log.info("Seeking a lower bound, for up to %g s (Ctrl-C skips it)", seconds)
            incumbent = Plan.of(run.plan.units.values()) if run.score.feasible else None
            return lower_bound(from_unit_1(run.instance), seconds, incumbent)
    except KeyboardInterrupt:
        log.warning("the bound was interrupted; the plan is kept without one")
    except Exception as error:
        log.warning("the bound failed (%s: %s); the plan is kept without one", type(error).__name__, error)
    return None


def _save(folder: Folder, run: Run, has_tables: bool) -> Folder:
    try:
        if has_tables:
            with suppress(InTheWayError):
                amend_run(folder, run, documents=True)
                return folder
        return save_run(folder, run)
    except Exception as error:
        folder = save_run(folder, run, documents=False)
        log.warning("the plan is saved, but its workbook and report are not (%s); try `hotroll report`", error)
        return folder


def _timed(run: Run, began: float) -> Run:
    return replace(run, summary=run.summary | {"total_seconds": round(time.monotonic() - began, 3)})
