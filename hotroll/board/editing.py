"""Moves and locks. `unit` is None for the yard, and `before` is None for a unit's end."""

from typing import Any

from hotroll.board.desk import Desk


def move(desk: Desk, slabs: list[str], unit: int | None, before: str | None = None) -> None:
    desk.edit("move", desk.plan.move(slabs, unit, before))


def preview(desk: Desk, slabs: list[str], unit: int | None, before: str | None = None) -> dict[str, Any]:
    return desk.plan.move(slabs, unit, before).view()


def places(desk: Desk, slabs: list[str], unit: int | None = None) -> list[dict[str, Any]]:
    return desk.plan.places(slabs, unit)


def move_unit(desk: Desk, unit: int, to: int) -> None:
    desk.edit("move_unit", desk.plan.move_unit(unit, to))


def lock_slabs(desk: Desk, slabs: list[str], locked: bool) -> None:
    desk.edit("lock" if locked else "unlock", desk.plan.lock(slabs=slabs, locked=locked))


def lock_unit(desk: Desk, unit: int, locked: bool) -> None:
    desk.edit("lock" if locked else "unlock", desk.plan.lock(units=[unit], locked=locked))


def keep(desk: Desk, count: int) -> None:
    desk.edit("keep", desk.plan.lock(keep_slabs=count))
