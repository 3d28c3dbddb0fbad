"""Raw rows of cells, whatever format they came from, and the limits on their size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE
from hotroll.model.wording import listed

RawCell = str | int | float | Decimal
"""Trimmed text (empty for a blank), or a number that the format itself stores as one."""

HEAD_ROWS = 100  # the header is among this many non-empty rows
MAX_ROWS = MAX_SIZE + 2 * HEAD_ROWS
MAX_CELLS = 20_000_000
MAX_COLUMNS = 1_000

BLANKS = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"

# What a workbook's cell is read as where it has no value to give.
ERROR, UNCALCULATED = "#ERROR", "#UNCALCULATED"


class TooLargeError(InputError):
    """A sheet or a file is past a limit on size."""


@dataclass
class Grid:
    name: str  # for messages: the file, and its sheet
    rows: list[list[RawCell]]  # the non-empty ones
    numbers: list[int]  # each row's number as the user sees it
    separator: str | None = None  # of a text file
    typed: bool = False  # made by a program: the first row is the header, and a point is a decimal point
    code_page: str | None = None  # where it was inferred
    merged_into: set[int] = field(default_factory=set)  # columns that a cell further left is merged across
    printed: list["Grid"] = field(default_factory=list)  # the mill's sheets beside a plan of hotroll's
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, name: str, rows: Iterable[tuple[int, list[RawCell]]]) -> "Grid":
        grid = cls(name, [], [])
        for number, row in rows:
            if row.count("") < len(row):
                grid.rows.append(row)
                grid.numbers.append(number)
                if len(grid.rows) > MAX_ROWS:
                    raise too_many_rows(name)
        return grid


def too_many_rows(name: str) -> InputError:
    return TooLargeError(f"{name} has more rows than the limit of {MAX_SIZE:,} slabs. Split it into smaller pools.")


def too_many_cells(name: str) -> InputError:
    return TooLargeError(
        f"{name} spans more than the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. "
        "Delete unused columns, and stray cells far from the table."
    )


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise too_many_rows(name)
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_many_cells(name)


def to_cell(value: object) -> RawCell:
    if isinstance(value, str):
        return value.strip(BLANKS)
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return value if value == value else ""  # NaN is a frame's blank
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip(BLANKS)
    return "" if value is None else str(value)


def cell_text(cell: RawCell) -> str:
    """Workbooks store 101 as 101.0, which would be another id."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def quoted(cell: RawCell) -> str:
    """A cell for a message: short, and with control characters spelled out."""
    text = cell_text(cell)
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def rows_named(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listed(list(map(str, numbers)), 5)}"


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
