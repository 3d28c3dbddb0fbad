"""The mill's sheet of a workbook, as a reader sees it: a copy of the plan for printing, which must not be edited.

Its last row has a check code of the slabs' rows, by which a change is noticed whatever program saved it.
"""

import hashlib
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from hotroll.io.tables.grid import Grid

NAMES = ("Mill sheet", "轧制单")
_CODE = re.compile(r"(?:Check code|校验码) ([0-9A-F]{8})")
_NOTES = ("Notes", "备注")
_ID = 2  # after the unit and the position


def check_code(rows: Iterable[Sequence[object]]) -> str:
    """`rows` are without their notes, where the planner may write. One of a unit's headings counts as a place only."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(repr(list(map(_kept, row)) if _is_slab(row) else None).encode())
    return digest.hexdigest()[:8].upper()


def is_mill_sheet(sheet: str, grid: Grid) -> bool:
    return sheet in NAMES or _stated_code(grid) is not None


def is_unchanged(grid: Grid) -> bool:
    header, *rows = grid.rows
    notes = max((place for place, cell in enumerate(header) if cell in _NOTES), default=len(header))
    last = max((place for place, row in enumerate(rows) if _is_slab(row)), default=0)
    return check_code(row[:notes] for row in rows[: last + 1] if any(row[:notes])) == _stated_code(grid)


def printed_order(grid: Grid) -> list[tuple[str, str]]:
    """Each slab's unit and id, from the top."""
    return [(_kept(row[0]), str(row[_ID])) for row in grid.rows[1:] if _is_slab(row)]


def _stated_code(grid: Grid) -> str | None:
    return next((found[1] for row in grid.rows[:-20:-1] if (found := _CODE.fullmatch(str(row[0])))), None)


def _is_slab(row: Sequence[object]) -> bool:
    return len(row) > _ID and row[_ID] not in ("", None)


@lru_cache(maxsize=2**14)  # most columns have few distinct cells
def _kept(cell: object) -> str:
    """What is left of a cell after any spreadsheet has saved it."""
    if isinstance(cell, int | float | Decimal):
        return f"{float(cell) + 0.0:.12g}"
    return "".join(filter(str.isalnum, str(cell or "").strip()[:200]))
