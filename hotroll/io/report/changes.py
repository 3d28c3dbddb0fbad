"""What a replan has changed, in a planner's words."""

from collections import Counter
from typing import Any

from hotroll.io.report.readout import Figure, Listing
from hotroll.io.run.results import Run
from hotroll.model.problem import Pool
from hotroll.model.wording import counted

_KINDS = ("new", "moved", "gone")


def change_figures(run: Run) -> list[Figure]:
    if "changes" not in run.tables:
        return []
    counts = Counter(run.tables["changes"]["plan_change"].to_pylist())
    note = ", ".join(f"{counts[kind]:,} {kind}" for kind in _KINDS)
    return [Figure("Changes", sum(counts[kind] for kind in _KINDS), note)]


def change_listing(run: Run) -> Listing | None:
    """Rolled slabs are only counted, as there is nothing to do about them."""
    if "changes" not in run.tables or not isinstance(pool := run.instance, Pool):
        return None
    marks = run.tables["changes"].to_pylist()
    rows = [
        (mark["slab_id"], "moved to the yard" if _is_put_back(mark) else kind, mark["previous_unit"], mark["unit"])
        for kind in _KINDS
        for mark in marks
        if mark["plan_change"] == kind
    ]
    notes = [] if rows else ["No slab is new, moved or gone."]
    if units := len(pool.rolled.units):
        notes.append(f"Rolled already, and not shown: {counted(units, 'whole unit')}.")
    if begun := len(pool.rolled.begun):
        notes.append(
            f"Rolled already, and shown in grey: the first {counted(begun, 'slab')} of unit {pool.first_unit}."
        )
    return Listing("Changes", ("Slab", "Change", "From unit", "To unit"), rows, " ".join(notes))


def taken_out(run: Run) -> list[str]:
    """The slabs that the plan before would have rolled, and this one does not."""
    marks = run.tables["changes"].to_pylist() if "changes" in run.tables else []
    return [mark["slab_id"] for mark in marks if mark["plan_change"] == "gone" or _is_put_back(mark)]


def _is_put_back(mark: dict[str, Any]) -> bool:
    return mark["plan_change"] == "moved" and mark["unit"] is None
