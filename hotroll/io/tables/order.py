"""The rolling order of a plan whose rows stand in another order than their `unit` and `position` give.

A planner changes a plan of hotroll's by typing those numbers or by moving rows, and either leaves the other stale.
Its `start_m` tells which was done: as written, each row starts where the row above ends.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby, pairwise
from typing import Any

from hotroll.io.tables.grid import RawCell, cell_text, quoted, rows_named
from hotroll.io.tables.numbers import is_blank, parse_number
from hotroll.io.tables.table import Column, InputTable
from hotroll.model.errors import InputError

Units = Mapping[int, Sequence[int]]  # each unit's rows
Places = Sequence[Decimal | None]

_BREAKS_OF_A_MOVE, _BREAKS_BY_HAND = 3, 8
_NUMBERS_COUNT = "the units and positions give the order, and the rows are in another"


def rolling_order(table: InputTable, units: Units, places: Places | None, mark: str, moved: bool | None) -> Units:
    """`units` are in row order, and `places` are the positions. `moved` says whether rows were, where that is known."""
    numbered = {unit: sorted(units[unit], key=lambda row: (places and places[row]) or 0) for unit in sorted(units)}
    order = [row for rows in numbered.values() for row in rows]
    if order == sorted(order):
        _warn_of_ties(table, numbered, places)
        return numbered
    rank = {row: place for place, row in enumerate(order)}
    breaks = sum(rank[b] != rank[a] + 1 for a, b in pairwise(sorted(order)))
    unit_of = {row: unit for unit, rows in units.items() for row in rows}
    runs = [list(rows) for _, rows in groupby(sorted(order), unit_of.__getitem__)]
    if table.grid.typed or not is_hotrolls(table):
        # Other plans may be in any order, but one that is nearly in order has probably had rows moved.
        if table.own or (2 * breaks < len(order) and (len(runs) > len(units) or numbered != units)):
            table.warn(f"{_NUMBERS_COUNT}. To go by the rows, correct the units and clear the positions.")
    elif (
        len(runs) > len(units) and breaks > max(_BREAKS_OF_A_MOVE, len(order) / 4) and (key := _sorted_by(table, mark))
    ):
        table.warn(f"{_NUMBERS_COUNT}: they are taken to be only sorted by {key.label}.")
    elif breaks > max(_BREAKS_BY_HAND, 3 * len(order) / 4):
        table.warn(f"{_NUMBERS_COUNT}: they are taken to be only shuffled.")
    else:
        chain = _Chain(table, mark)
        if moved is None:
            heads = [unit_of[row] for row in chain.heads if row in unit_of]  # a whole unit moves with no break
            # Programs renumber the units of a text file, and that looks the same.
            moved = not chain.is_telling or chain.is_broken or (heads != sorted(heads) and not table.grid.separator)
        if moved:
            in_blocks = [unit_of[rows[0]] for rows in runs] == sorted(units)
            if not (in_blocks and places and chain.is_telling and chain.agrees_with(places)):
                raise _doubt(table, unit_of, runs, rank)
            rows = [table.numbers[b] for unit in units.values() for a, b in pairwise(unit) if rank[b] < rank[a]]
            table.warn(
                f"rows have been moved and keep their old positions (see {rows_named(rows)}). The order of the rows "
                "counts, and each slab is in the unit that its row names."
            )
            return {unit: units[unit] for unit in numbered}
        table.warn(f"{_NUMBERS_COUNT}. The numbers count, since each row still follows its old neighbour.")
    _warn_of_ties(table, numbered, places)
    return numbered


def is_hotrolls(table: InputTable) -> bool:
    """Even with some columns deleted, or its headers in another case."""
    return table.own or bool(table.called("start_m") and (table.called("section") or table.called("penalty")))


class _Chain:
    """Which rows end where another starts. It goes by whole metres, as a sheet that is saved as CSV shows them."""

    def __init__(self, table: InputTable, mark: str) -> None:
        self.starts, lengths = (_numbers(table, header, mark) for header in ("start_m", "length_m"))
        self._ending_at = defaultdict(list)
        for row, (start, length) in enumerate(zip(self.starts, lengths, strict=True)):
            if start is not None and length is not None:
                self._ending_at[round(start + length)].append(row)
        self.heads = [row for row, start in enumerate(self.starts) if start == 0]
        self._before = {row: rows for row, start in enumerate(self.starts) if start and (rows := self._ending(start))}

    def _ending(self, start: Decimal) -> list[int]:
        return [row for near in (-1, 0, 1) for row in self._ending_at.get(round(start) + near, ())]

    @property
    def is_telling(self) -> bool:
        return 2 * (len(self.heads) + len(self._before)) > len(self.starts)

    @property
    def is_broken(self) -> bool:
        """A row that was deleted or added leaves a gap, but parts no two that belong together."""
        return any(self._above(row) not in before for row, before in self._before.items())

    def _above(self, row: int) -> int | None:
        return next((above for above in range(row - 1, -1, -1) if self.starts[above] is not None), None)

    def agrees_with(self, places: Places) -> bool:
        """Whether the positions are as hotroll wrote them."""
        follows = (
            any((places[other] or 0) + 1 == places[row] for other in before) for row, before in self._before.items()
        )
        return all(places[row] in (1, None) for row in self.heads) and all(follows)


def _numbers(table: InputTable, header: str, mark: str) -> Places:
    column = next(iter(table.called(header)), None)
    if column is None:
        return [None] * len(table.numbers)
    cells = set(column.cells)
    readings = [{cell: parse_number(cell, each) for cell in cells} for each in (mark, "," if mark == "." else ".")]
    values = max(readings, key=lambda reading: sum(value is not None for value in reading.values()))
    return [value if (value := values[cell]) is not None and abs(value) < 10**15 else None for cell in column.cells]


def _sorted_by(table: InputTable, mark: str) -> Column | None:
    """A spreadsheet sorts either way, with blanks last."""
    for column in table.columns:
        filled = [cell for cell in column.cells if not is_blank(cell)]
        if len(set(column.cells)) > 1 and filled == list(column.cells[: len(filled)]):
            for keys in _sort_keys(filled, mark):
                if keys in (sorted(keys), sorted(keys, reverse=True)):
                    return column
    return None


def _sort_keys(cells: Sequence[RawCell], mark: str) -> Iterator[list[Any]]:
    yield [cell_text(cell).casefold() for cell in cells]
    if None not in (numbers := [parse_number(cell, mark) for cell in cells]):
        yield numbers


def _doubt(table: InputTable, unit_of: Mapping[int, int], runs: list[list[int]], rank: Mapping[int, int]) -> InputError:
    """Rows of one unit among another's may have been moved there, or the others around them: it looks the same."""
    rows = [row for run in runs for row in run]
    early, late = next((a, b) for a, b in pairwise(rows) if rank[b] < rank[a])

    def place(row: int) -> str:
        positions = [column.cells[row] for column in table.called("position")]
        position = f", position {quoted(positions[0])}" if positions and positions[0] != "" else ""
        return f"row {table.numbers[row]} (unit {unit_of[row]}{position})"

    return InputError(
        f"{table.name}: the rows give one plan and their numbers another: {place(late)} stands below {place(early)}.\n"
        "  To go by the rows, type the new unit in each row that you moved, and clear the cells under position.\n"
        "  To go by the numbers, sort the rows by unit and then by position."
    )


def _warn_of_ties(table: InputTable, units: Units, places: Places | None) -> None:
    steps = (step for rows in units.values() for step in pairwise(rows))
    if places and (tied := [table.numbers[b] for a, b in steps if places[a] == places[b]]):
        table.warn(f"the position repeats within a unit in {rows_named(tied)}; row order decides between them.")
