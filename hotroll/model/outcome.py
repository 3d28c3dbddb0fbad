"""What a finished search hands to the store."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from hotroll.model.plan import Plan

COORDINATOR = -1
"""Stands for the coordinator wherever a row names an island."""


class HistoryRow(NamedTuple):
    """An island's best so far; for `COORDINATOR`, the global elite."""

    epoch: int
    generation: int
    seconds: float
    island: int
    objective: float
    feasible: bool
    steps: int  # search steps that this island has made so far


class MigrationRow(NamedTuple):
    epoch: int
    source: int
    target: int
    objective: float
    accepted: bool


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    history: list[HistoryRow]
    migrations: list[MigrationRow]
    generations: int
    search_seconds: float
    stopped_by: str  # time_limit, generations, no_improvement, target or interrupt
    details: dict[str, Any] = field(default_factory=dict)  # further facts for the summary, as JSON values


@dataclass(frozen=True)
class Bound:
    """No plan that keeps the hard rules has an objective below `value`."""

    value: Decimal
    seconds: float
    method: str
    finished: bool  # False where its time limit cut it short; the value still holds
