"""Finds what stands in the way of a feasible plan, by short searches with rules lifted.

A search is never believed. The checker says what each plan that it returns would need, and the least need is kept.
"""

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations
from typing import Protocol

from hotroll.model.diagnose.changes import (
    COUNT,
    KEEP,
    WINDOWS,
    Changes,
    Remedy,
    changed,
    is_limit,
    is_price,
    is_whole,
    keys_in_force,
    lifted,
    remedy_for,
    value_of,
)
from hotroll.model.diagnose.pool import pool_obstacles
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool

MOST_REMEDIES = 4
MOST_CHANGES = 3  # in one remedy; a longer list says no more than the breaches do
_LIFTING_SHARE = 0.7  # of the effort; the rest is for making the changes small
_MOST_PROBES = 16  # for one value


class Searcher(Protocol):
    def spent(self) -> float:
        """The share of the allowed effort that is used up."""

    def search(self, pool: Pool, start: Plan, keep: int, to_the_end: bool) -> Plan:
        """A short search, which ends at its first feasible plan unless it is to go `to_the_end`."""


class Trials:
    def __init__(self, pool: Pool, plan: Plan, keep: int, searcher: Searcher) -> None:
        self._pool, self._plan, self._searcher = pool, plan, searcher
        self._kept = [plan.units[number] for number in range(1, keep + 1)]
        self._least: dict[tuple[str, ...], Remedy] = {}  # by the keys that it changes
        self.cut_short = False
        self._note(plan)

    def remedies(self) -> list[Remedy]:
        """The remedies with the fewest changes, best first. One with no change shows that the rules can be kept."""
        broken = next(iter(self._least), ())
        keys = list(dict.fromkeys([*broken, *[KEEP] * bool(self._kept), *keys_in_force(self._pool)]))
        self._lift([])
        for key in keys:
            self._lift([key])
        if (count := self._pool.rules.units.count) and (COUNT,) not in self._least:
            for near in filter(None, (count + 1, count - 1)):
                self._try({COUNT: near}, self._plan, _LIFTING_SHARE)
        if self._fewest() > 1:
            self._lift_several(keys)
        for remedy in self._best():
            for key in remedy.changes:
                self._tighten(tuple(remedy.changes), key)
        return self._best()

    def _fewest(self) -> int:
        return min(map(len, self._least), default=MOST_CHANGES + 1)

    def _best(self) -> list[Remedy]:
        fewest = min(self._fewest(), MOST_CHANGES)
        best = [remedy for keys, remedy in self._least.items() if len(keys) == fewest]
        return sorted(best, key=lambda remedy: sum(map(_reluctance, remedy.changes)))[:MOST_REMEDIES]

    def _lift_several(self, keys: Sequence[str]) -> None:
        """Lift every key, then put back those that the simplest plan can do without; failing that, try pairs."""
        self._lift(keys)
        for key in keys:
            simplest = min(self._least, key=len, default=())
            if key in simplest and len(simplest) > 2:
                self._lift([other for other in simplest if other != key], self._least[simplest].plan)
        for pair in combinations(keys, 2):
            if self._fewest() > 2:
                self._lift(pair)

    def _tighten(self, keys: tuple[str, ...], key: str) -> None:
        """Probe by turns just short of the best value, which may settle it, and halfway to the last failure."""
        if key not in (COUNT, KEEP) and not is_limit(key):
            return
        grain = Decimal(1 if is_whole(key) else "0.001")
        failed = len(self._kept) if key == KEEP else value_of(self._pool.rules, key)
        for turn in range(_MOST_PROBES):
            best = self._least[keys]
            value = best.changes[key]
            if value is None or abs(value - failed) <= grain or len(keys) > self._fewest():
                return
            halfway = (Decimal(value + failed) / 2).quantize(grain)
            probe = halfway if turn % 2 else value + grain.copy_sign(failed - value)
            self._try(best.changes | {key: probe}, best.plan, 1.0)
            if self._least[keys].changes[key] == value:
                failed = probe

    def _lift(self, keys: Sequence[str], start: Plan | None = None) -> None:
        self._try(lifted(keys), start or self._plan, _LIFTING_SHARE)

    def _try(self, changes: Changes, start: Plan, share: float) -> None:
        if () in self._least:
            return
        if self._searcher.spent() >= share:
            self.cut_short = True
            return
        pool, keep = changed(self._pool, changes), int(changes.get(KEEP, len(self._kept)))
        count = pool.rules.units.count
        if any(pool_obstacles(pool)) or (count is not None and count < keep):
            return
        if KEEP in changes:  # another plan need not open with the kept units
            start = self._plan
        fewer_breaches = any(map(is_price, changes))
        self._note(self._searcher.search(pool, start, keep, to_the_end=fewer_breaches))

    def _note(self, plan: Plan) -> None:
        if remedy := remedy_for(self._pool, plan, self._kept):
            known = self._least.get(tuple(remedy.changes))
            if known is None or remedy.sizes < known.sizes:
                self._least[tuple(remedy.changes)] = remedy


def _reluctance(key: str) -> int:
    """A limit that the user chose is the likeliest culprit, and a rule that is always on the least likely."""
    if key.startswith("soft."):
        return 3
    return 2 if key == COUNT else 1 if key in WINDOWS or is_price(key) else 0
