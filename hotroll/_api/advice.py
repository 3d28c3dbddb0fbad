"""Advice where no plan keeps the rules: the short searches behind it, their budget, and its place in the summary."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pyarrow as pa

from hotroll.io.run.layout import stamped
from hotroll.io.run.results import Run, provenance
from hotroll.io.run.summary import number
from hotroll.model.check import check
from hotroll.model.diagnose import obstacles, refusal
from hotroll.model.diagnose.changes import COUNT, KEEP, WINDOWS, Remedy, changed, described, remedy_for, value_of
from hotroll.model.diagnose.excerpt import excerpt_of, is_divisible
from hotroll.model.diagnose.times import late_arrivals
from hotroll.model.diagnose.trials import MOST_CHANGES, Trials
from hotroll.model.errors import InputError
from hotroll.model.holds import NO_HOLDS, Holds
from hotroll.model.options import Migration, SearchOptions, Stop
from hotroll.model.outcome import Outcome
from hotroll.model.plan import Plan, Score
from hotroll.model.problem import Instance, Pool
from hotroll.model.rolled import from_unit_1
from hotroll.model.wording import advice_lines, counted
from hotroll.runtime.interrupt import Interrupt
from hotroll.runtime.run import search

log = logging.getLogger(__name__)

_SHARE = 0.25  # of the run's generations, and of its time if it had a limit
_LEAST_GENERATIONS, _LEAST_SECONDS = 150, 2.0
_REFUSAL_GENERATIONS = 400  # there is no run to take a share of
_SEARCHES = 40  # that the generations are meant for
_SHORTEST = 4  # generations
_SLABS_PER_GENERATION = 200  # setting up a search of so many, and checking its plan, takes about as long as one
_LARGEST_REFUSED = 5_000  # slabs; beyond this a first plan takes longer than a refusal should
_CHECKED_SLABS = 100_000  # over all remedies, each of which is checked on the whole pool
_ANY_PLAN = 1e30  # a target that every feasible plan meets
_RENUMBERED = "Below, unit {} is called unit 1, and units.count and plan totals are less the rolled units before it."
_TAKEN = "The search ended with hard breaches, and a further short search found this plan. A longer one may do better."


class Advice(NamedTuple):
    summary: dict[str, Any]
    plan: Plan | None  # feasible under the first remedy, or under the unchanged rules

    def as_result(self) -> tuple[Plan, "Advice"] | None:
        """A plan that keeps the unchanged rules, and what is left to say once that is the result."""
        if self.plan is None or self.summary["finding"] != "search_longer":
            return None
        return self.plan, Advice(self.summary | {"message": _TAKEN}, None)

    def added_to(self, run: Run) -> Run:
        assert isinstance(run.instance, Pool)
        tables = dict(run.tables)
        if self.plan and self.plan.units:
            rows = [
                {"unit": unit, "position": position, "slab_id": run.instance.slabs[member].slab_id}
                for unit, members in self.plan.units.items()
                for position, member in enumerate(members, start=1)
            ]
            tables["advised"] = stamped(pa.Table.from_pylist(rows), provenance(run.summary))
        return replace(run, summary=run.summary | {"advice": self.summary}, tables=tables)


def advice_after(run: Run, outcome: Outcome, holds: Holds, interrupted: Interrupt) -> Advice | None:
    """For a pool's run that ended with hard breaches. None if it is interrupted or fails."""
    if interrupted:
        return None
    pool = run.instance
    assert isinstance(pool, Pool)
    seconds = max(_LEAST_SECONDS, _SHARE * outcome.search_seconds)
    timed = outcome.details["stop"]["time_limit"] is not None  # else the clock must play no part
    generations = max(_LEAST_GENERATIONS, int(_SHARE * outcome.generations))
    broken = {breach.unit for breach in run.score.breaches if breach.hard}
    size = sum(len(unit) for place, unit in run.plan.units.items() if place in broken or not is_divisible(pool))
    if size > _SLABS_PER_GENERATION * generations / 2:  # the budget would not last for two searches
        units = "broken units" if is_divisible(pool) else "units"
        message = f"The {units} hold {size:,} slabs, too many to seek advice for. Search for longer first."
        summary = {"finding": "nothing_found", "message": message, "remedies": [], "searches": 0, "cut_short": True}
        return Advice(summary, None)
    searcher = _Searcher(outcome.details["seed"], generations, seconds if timed else math.inf)
    searcher.hold(pool, run.plan, holds)
    advice = searcher.guarded(lambda: _advice(pool, run.plan, run.score, holds, searcher, proven=False))
    if searcher.interrupt:
        interrupted.request()
    return advice


def refuse_impossible(instance: Instance, seed: int) -> None:
    """As `diagnose`, but with checked advice in the message where some is found."""
    plain = from_unit_1(instance) if isinstance(instance, Pool) else instance
    if not (reasons := obstacles(plain)):
        if isinstance(plain, Pool) and (warning := late_arrivals(plain)):
            log.warning("%s", warning)
        return
    if plain is not instance:
        raise refusal(instance, [_RENUMBERED.format(instance.first_unit)] * (instance.first_unit > 1) + reasons)
    advice = None
    if isinstance(instance, Pool) and instance.size <= _LARGEST_REFUSED:
        searcher = _Searcher(seed, _REFUSAL_GENERATIONS, math.inf)
        advice = searcher.guarded(lambda: _advice_without_a_plan(instance, searcher))
    raise refusal(instance, reasons, advice_lines(advice.summary) if advice and advice.plan else ())


class _Searcher:
    """Effort is counted in generations, so that a repeatable run gets repeatable advice."""

    def __init__(self, seed: int, generations: int, seconds: float) -> None:
        self._seed, self._generations, self._seconds = seed, generations, seconds
        self.interrupt = Interrupt()
        self._used, self._began = 0.0, math.inf
        self.searches = 0
        self._holds, self._held, self._members = NO_HOLDS, Plan({}), dict[str, int]()

    def hold(self, pool: Pool, plan: Plan, holds: Holds) -> None:
        """Every search is to keep these holds on `plan`, whichever of the pool's slabs it is given."""
        self._holds, self._held = holds, plan
        self._members = {slab.slab_id: member for member, slab in enumerate(pool.slabs)}

    def guarded(self, work: Callable[[], Advice]) -> Advice | None:
        try:
            with self.interrupt.listening():
                log.info("Seeking what stands in the way of a feasible plan (Ctrl-C skips it)")
                return work()
        except KeyboardInterrupt:
            log.warning("the search for advice was interrupted, so none is given")
        except Exception as error:
            log.warning("the search for advice failed (%s: %s), so none is given", type(error).__name__, error)
        return None

    def spent(self) -> float:
        return max(self._used / self._generations, max(0, time.monotonic() - self._began) / self._seconds)

    def search(self, pool: Pool, start: Plan, keep: int, to_the_end: bool) -> Plan:
        length = max(_SHORTEST, min(pool.size // 2, self._generations // _SEARCHES))
        options = SearchOptions(self._seed ^ (self.searches + 1), migration=Migration(interval=length // _SHORTEST))
        stop = Stop(generations=length, target=None if to_the_end else _ANY_PLAN)
        given = start if start.units else None
        places = {self._members[s.slab_id]: place for place, s in enumerate(pool.slabs) if s.slab_id in self._members}
        holds = self._holds.carried_over(self._held, places, start, keep)
        try:
            outcome = search(pool, options, stop, backend="inline", start=given, holds=holds)
        except InputError:  # the kept units leave no room under this count
            return start
        if self.interrupt:  # the search may have taken the signal for its own
            raise KeyboardInterrupt
        self._began = min(self._began, time.monotonic() - outcome.search_seconds)  # loading the kernels does not count
        self._used += outcome.generations + pool.size / _SLABS_PER_GENERATION
        self.searches += 1
        return outcome.plan


def _advice_without_a_plan(pool: Pool, searcher: _Searcher) -> Advice:
    count = pool.rules.units.count
    plan = searcher.search(changed(pool, {COUNT: count and min(count, pool.size)}), Plan({}), 0, to_the_end=False)
    return _advice(pool, plan, check(pool, plan), NO_HOLDS, searcher, proven=True)


def _advice(pool: Pool, plan: Plan, score: Score, holds: Holds, searcher: _Searcher, proven: bool) -> Advice:
    """`proven` says that arithmetic has ruled out every plan."""
    keep, first = holds.keep_units, pool.first_unit
    broken = {b.unit - first + 1 for b in score.breaches if b.hard and b.unit is not None}
    excerpt = excerpt_of(from_unit_1(pool), Plan.of(plan.units.values()), broken, keep)
    trials = Trials(excerpt.pool, excerpt.plan, excerpt.keep, searcher)
    found = trials.remedies()[: max(1, _CHECKED_SLABS // pool.size)]
    kept = [plan.units[number] for number in range(first, first + keep)]
    checked = [remedy_for(pool, Plan.of(excerpt.put_back(each.plan).units.values(), first), kept) for each in found]
    remedies = [remedy for remedy in checked if remedy and len(remedy.changes) <= MOST_CHANGES]
    remedies = [remedy for remedy in remedies if KEEP in remedy.changes or not any(holds.broken(plan, remedy.plan))]
    fewest = min((len(remedy.changes) for remedy in remedies), default=None)
    remedies = [remedy for remedy in remedies if len(remedy.changes) == fewest]
    summary = {
        "finding": "nothing_found" if fewest is None else "change_rules" if fewest else "search_longer",
        "message": _message(fewest, remedies, searcher.searches, trials.cut_short, proven),
        "remedies": [_remedy_summary(pool, remedy, keep) for remedy in remedies if remedy.changes],
        "searches": searcher.searches,
        "cut_short": trials.cut_short,
    }
    return Advice(summary, remedies[0].plan if remedies else None)


def _message(fewest: int | None, remedies: Sequence[Remedy], searches: int, cut_short: bool, proven: bool) -> str:
    if fewest == 0:
        return "The rules can be kept as they are: a further search found a feasible plan. Search for longer."
    effort = counted(searches, "short search") + (", too few to try everything," if cut_short else "")
    longer = "" if proven else " A longer search may yet keep the rules as they are."
    if fewest is None:
        return f"In {effort} no change of up to {MOST_CHANGES} keys gave a feasible plan.{longer}"
    no_single = "no single change gave a feasible plan, but " if fewest > 1 else ""
    which = "each line below" if len(remedies) > 1 else "the line below"
    gave = "did" if no_single else "gave a feasible plan"
    return f"In {effort} {no_single}{which} {gave}, as the checker confirmed; no smaller change was found.{longer}"


def _remedy_summary(pool: Pool, remedy: Remedy, keep: int) -> dict[str, Any]:
    changes: list[dict[str, Any]] = []
    for key, value in remedy.changes.items():
        if key in WINDOWS:
            slabs = {slab.slab_id: slab for slab in pool.slabs}
            changes += [
                {"key": column, "slab": name, "from": number(getattr(slabs[name], column)), "to": number(cell)}
                for (name, column), cell in value.items()
            ]
        elif key.endswith(".section"):
            changes.append({"key": key, "from": value_of(pool.rules, key), "to": None})
        elif isinstance(value, bool):
            changes.append({"key": key, "from": not value, "to": value})
        else:
            before = keep if key == KEEP else value_of(pool.rules, key)
            changes.append({"key": key, "from": number(before), "to": number(value)})
    text = ", and ".join(described(pool, key, value) for key, value in remedy.changes.items())
    return {"message": f"{text[0].upper()}{text[1:]}.", "changes": changes}
