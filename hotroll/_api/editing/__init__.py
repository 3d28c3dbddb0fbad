"""Editing a plan by hand: moves, locks, best places, and what the board draws."""

from hotroll._api.editing.working_plan import WorkingPlan

__all__ = ["WorkingPlan"]
