"""A search beside the server. The plan cannot change meanwhile, and a reloaded page finds the search still going."""

import logging
import math
import threading
from dataclasses import asdict
from typing import Any

from hotroll import HotrollError, Progress, WorkingPlan
from hotroll.board.desk import Desk, Search
from hotroll.board.errors import RefusedError, warnings_heard
from hotroll.model.wording import advice_lines

log = logging.getLogger(__name__)


def start(desk: Desk, seconds: float | None = None, move_penalty: float = 0) -> None:
    """With no `seconds`, for a time that suits the size."""
    if move_penalty < 0 or (seconds is not None and seconds <= 0):
        raise RefusedError("bad_request", "seconds, move_penalty")
    # Threads start at once, where Ray would take seconds each time. A new seed makes a second try a new one.
    seed, plan, search = desk.store.index.revision, desk.plan_to_hand_on(), Search()
    settings = {"time_limit": seconds, "move_penalty": move_penalty, "backend": "threads", "seed": seed}
    search.thread = threading.Thread(target=_run, args=(desk, plan, search, settings), name="hotroll board search")
    desk.search = search
    search.thread.start()


def progress(desk: Desk) -> dict[str, Any]:
    search = desk.search
    now = search.progress
    objective = now.objective if math.isfinite(now.objective or 0) else None
    return asdict(now) | {"objective": objective, "running": search.running, "failure": search.failure}


def stop(desk: Desk) -> None:
    desk.search.stop.set()


def wind_up(desk: Desk) -> None:
    """The best plan so far is kept for the next start."""
    stop(desk)
    if desk.search.thread:
        desk.search.thread.join()


def _run(desk: Desk, plan: WorkingPlan, search: Search, settings: dict[str, Any]) -> None:
    def tell(progress: Progress) -> None:
        search.progress = progress
        if search.stop.is_set():
            raise KeyboardInterrupt

    try:
        with warnings_heard() as warnings:
            solved = plan.solve(on_progress=tell, **settings)
        advice = solved.result().summary.get("advice")
        with desk.lock:
            desk.edit("solve", solved, [*warnings, *(advice_lines(advice) if advice else ())])
    except KeyboardInterrupt:
        pass  # stopped before there was a plan
    except (HotrollError, OSError) as error:
        search.failure = desk.plainly(str(error))
    except Exception as error:
        log.warning("the search failed; please report it", exc_info=True)
        search.failure = f"{type(error).__name__}: {error}"
    finally:
        search.running = False
