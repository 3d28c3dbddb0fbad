"""`WorkingPlan`: a plan that is being edited."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

from hotroll._api.editing import views
from hotroll._api.editing.arrangement import Arrangement
from hotroll._api.editing.opening import Opened, opened
from hotroll._api.editing.places import best_places
from hotroll._api.problem import Problem
from hotroll._api.result import Result
from hotroll._api.solve import solve
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.check import check, judge_unit
from hotroll.model.errors import InputError

Part = Literal["verdict", "plan", "slabs", "rules", "charts"]

_UNITS_CACHED = 4096
_SCORES_CACHED = 16  # a move that is made has mostly just been tried


class WorkingPlan:
    """A pool's plan with its locks. It never changes: each edit returns a new one, so undoing is keeping the old.

    `source` is a `Result`, or a `Problem`, which opens with the table's own plan or else with every slab in the yard.
    `rules` replace a result's. With `start` and `keep_slabs`, as in `solve`, a problem goes on from an earlier plan.
    Slabs are named by id and units by number; the unit `None` is the yard.
    """

    def __init__(
        self,
        source: Problem | Result,
        *,
        rules: Location | Mapping[str, Any] | None = None,
        start: Any = None,
        keep_slabs: int = 0,
    ) -> None:
        self._opened: Opened = opened(source, rules, start, arguments.whole("keep_slabs", keep_slabs, 0))
        self._now = self._opened.arrangement
        # A move changes two units at most. The plans made from this one share these, and they go with the last.
        judge = lru_cache(_UNITS_CACHED)(judge_unit)
        self._score = lru_cache(_SCORES_CACHED)(lambda now: check(now.pool, now.plan, judge))
        self._unit_view = lru_cache(_UNITS_CACHED)(views.unit_view)
        run = self._opened.run
        is_as_run = run is not None and (run.instance, run.plan) == (self._now.pool, self._now.plan)
        self._found = run if is_as_run else None

    @property
    def state(self) -> dict[str, Any]:
        """The plan and its locks, as JSON values for `restore`."""
        now = self._now
        return {
            "units": [self._ids(unit) for unit in now.units],
            "locked": self._ids(sorted(now.locked)),
            "locked_units": sorted(now.locked_units),
            "keep_slabs": now.keep_slabs,
        }

    def restore(self, state: Mapping[str, Any]) -> WorkingPlan:
        """These slabs as `state` had them. Any that it does not name are in the yard."""
        try:
            units = [self._members(unit) for unit in state["units"]]
            locked, locked_units = self._members(state["locked"]), state["locked_units"]
            keep = arguments.whole("keep_slabs", state["keep_slabs"], 0)
        except (KeyError, TypeError):
            arguments.refuse("state", "the `state` of a WorkingPlan", state)
        pool, members = self._now.pool, [member for unit in units for member in unit]
        if len(set(members)) < len(members) or tuple(members[: len(pool.rolled.begun)]) != pool.rolled.begun:
            raise InputError("`state` repeats a slab, or does not begin with those that have been rolled")
        now = Arrangement(pool, tuple(map(tuple, filter(None, units)))).keeping(keep)
        return self._with(now.with_locks(list(filter(now.can_lock, locked)), locked_units, True))

    def move(self, slabs: Iterable[str], unit: int | None, before: str | None = None) -> WorkingPlan:
        """Put `slabs`, in this order, before a slab of `unit` or else at its end.

        The number after the last unit's opens a new one. A unit that is left empty goes, and later ones move up.
        """
        follower = None if before is None else self._members([before])[0]
        return self._with(self._now.moved(self._some(slabs), _unit(unit), follower))

    def move_unit(self, unit: int, to: int) -> WorkingPlan:
        """Roll a unit earlier or later, so that its number is `to`."""
        return self._with(self._now.with_unit_moved(arguments.whole("unit", unit, 1), arguments.whole("to", to, 1)))

    def lock(
        self,
        *,
        slabs: Iterable[str] = (),
        units: Iterable[int] = (),
        locked: bool = True,
        keep_slabs: int | None = None,
    ) -> WorkingPlan:
        """A locked slab stays in its unit, and a locked unit as it is. The next `keep_slabs` to roll stay in place."""
        numbers = [arguments.whole("units", unit, 1) for unit in units]
        now = self._now.with_locks(self._members(slabs), numbers, arguments.flag("locked", locked))
        return self._with(now if keep_slabs is None else now.keeping(arguments.whole("keep_slabs", keep_slabs, 0)))

    def places(self, slabs: Iterable[str], unit: int | None = None) -> list[dict[str, Any]]:
        """Good places for `slabs`, anywhere or in one unit, the best first.

        Each has `unit` and `before` for `move`, the `position` that they would take, and the verdict on that plan.
        """
        return [
            {"unit": each.unit, "position": each.position}
            | {"before": None if each.before is None else self._ids([each.before])[0]}
            | views.verdict_view(each.score)
            for each in best_places(self._now, self._some(slabs), _unit(unit), self._score)
        ]

    def solve(self, *, move_penalty: float | None = None, **settings: Any) -> WorkingPlan:
        """Search from this plan, leaving what is locked or kept. The settings are those of `hotroll.solve`."""
        now, state = self._now, self.state
        if now.units:
            settings |= {"start": state["units"], "keep_slabs": now.keep_slabs, "move_penalty": move_penalty}
            settings |= {"locked_slabs": state["locked"], "locked_units": state["locked_units"]}
        elif now.locked or now.pool.rolled:
            return self._begun().solve(**settings)
        found = solve(Problem._of(now.pool), **settings)
        solved = self._with(replace(now, units=tuple(tuple(self._members(unit)) for unit in found.sequences)))
        solved._found = found._run
        return solved

    def result(self, *, language: str | None = None, print_columns: str | Iterable[str] | None = None) -> Result:
        """The plan as `check` would give it, to read or to save, with its changes from the earlier plan marked."""
        from hotroll._api.editing.results import run_of

        return Result(run_of(self._opened, self._now, self._found, language, print_columns))

    def view(self, part: Part = "verdict", *, language: str = "en") -> Any:
        """JSON values. The verdict has `feasible`, `objective`, `penalty`, and counts of `hard` and `priced` breaches.

        "rules" is the text of a rules file. The other parts are what the board draws, and their keys may change.
        """
        match arguments.choice("part", part, ("verdict", "plan", "slabs", "rules", "charts")):
            case "verdict":
                return views.verdict_view(self._score(self._now))
            case "plan":
                changes = views.changes_view(self._now, self._opened)
                return views.plan_view(self._now, self._score(self._now), self._unit_view) | changes
            case "slabs":
                return views.slabs_view(self._now.pool)
            case "rules":
                return views.rules_view(self._now.pool)
        return views.charts_view(self.result()._run, language)

    def __repr__(self) -> str:
        return f"<WorkingPlan {self._now.pool.name!r}: {len(self._now.units)} units>"

    def _with(self, now: Arrangement) -> WorkingPlan:
        changed = copy.copy(self)
        changed._now, changed._found = now, self._found if now.units == self._now.units else None
        return changed

    def _begun(self) -> WorkingPlan:
        """Locks and unit numbers reach the search through its start, which must hold a slab."""
        now = self._now
        free = [member for member in range(now.pool.size) if member not in now.locked]
        if not free:
            raise InputError("every slab is locked in the yard, so there is nothing to plan; unlock some")
        return self._with(now.moved(free[:1], now.new_unit, None))

    def _ids(self, members: Iterable[int]) -> list[str]:
        return [self._now.pool.slabs[member].slab_id for member in members]

    def _members(self, slabs: Iterable[str]) -> list[int]:
        if isinstance(slabs, str) or not isinstance(slabs, Iterable):
            arguments.refuse("slabs", "a list of slab ids", slabs)
        try:
            return [self._opened.members[str(slab)] for slab in slabs]
        except KeyError as error:
            raise InputError(f"{self._now.pool.name}: has no slab {error.args[0]}") from None

    def _some(self, slabs: Iterable[str]) -> list[int]:
        if not (members := list(dict.fromkeys(self._members(slabs)))):
            arguments.refuse("slabs", "a list of one or more slab ids", slabs)
        return members


def _unit(unit: object) -> int | None:
    return None if unit is None else arguments.whole("unit", unit, 1)
