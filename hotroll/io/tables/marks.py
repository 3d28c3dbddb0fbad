"""What calamine does not tell of a sheet: errors, formulas, and hidden and struck-out rows. Places count from 0."""

from dataclasses import dataclass, field

from hotroll.io.tables.grid import ERROR, UNCALCULATED, RawCell

Place = tuple[int, int]  # row and column


@dataclass
class Marks:
    errors: list[Place] = field(default_factory=list)
    without_result: list[Place] = field(default_factory=list)  # formulas
    unproven: list[Place] = field(default_factory=list)  # formulas in a file that no spreadsheet has calculated
    hidden: list[int] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)
    incomplete: bool = False  # it may have errors that are not listed

    def put_into(self, rows: list[list[RawCell]]) -> None:
        """calamine gives these cells as blanks or zeros, which would lift a window or let a slab stay for nothing."""

        def inside(places: list[Place]) -> list[Place]:
            return [(row, column) for row, column in places if row < len(rows) and column < len(rows[row])]

        # Programs that write a formula store 0 or "" for it, unless they are told its result.
        calculated = {column for row, column in inside(self.unproven) if rows[row][column]}
        stand_ins = [place for place in self.unproven if place[1] not in calculated]
        for places, mark in ((self.errors, ERROR), (self.without_result + stand_ins, UNCALCULATED)):
            for row, column in inside(places):
                rows[row][column] = rows[row][column] or mark
