"""What a running search tells its caller."""

from dataclasses import dataclass
from typing import Literal

Phase = Literal["starting", "compiling", "searching", "saving"]


@dataclass(frozen=True)
class Progress:
    """Passed to the progress callback several times a second.

    Attributes:
        phase: "starting", "compiling" (once after installing), "searching" or "saving".
        seconds: Search time so far.
        fraction: How much of the time limit or of the generations is used; None where the run has neither.
        generation: Generations so far.
        objective: Of the best plan so far; None until there is one.
        feasible: Whether that plan keeps every hard rule.
    """

    phase: Phase
    seconds: float = 0.0
    fraction: float | None = None
    generation: int = 0
    objective: float | None = None
    feasible: bool = False
