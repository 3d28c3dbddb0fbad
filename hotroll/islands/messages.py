"""What passes between the coordinator and the islands: plain data, never kernels."""

from dataclasses import dataclass

GENERATION_SECONDS = 0.01
"""About how long a generation of the default algorithm takes; it turns time limits into effort."""


@dataclass(frozen=True)
class Budget:
    """One epoch's share of a run.

    `start` and `end` are the run's progress, from 0 to 1, and set the temperature. A run with neither a
    time limit nor a number of generations counts on: each whole number starts another round of cooling.
    """

    generations: int | None  # run exactly this many...
    seconds: float | None  # ...or until this time is up; with both, whichever comes first
    start: float
    end: float
    total_generations: int  # expected from progress 0 to 1
