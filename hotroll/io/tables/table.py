"""A grid's header and data rows, as columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest

from hotroll.io.tables.grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_COLUMNS,
    Grid,
    RawCell,
    cell_text,
    check_size,
    column_letter,
    quoted,
    rows_named,
    too_many_cells,
    too_many_rows,
)
from hotroll.io.tables.headers import measure_named, parse_header
from hotroll.io.tables.vocabulary import BEFORE_ROLLING, FIELDS, KnownColumn, UnitOfMeasure
from hotroll.io.text import unguard
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE
from hotroll.model.wording import counted

MAX_FAULTS = 20
_OWN_HEADER = {"unit", "position", "slab_id", "section", "width_mm", "thickness_mm", "hardness", "length_m"}
_TOTAL = re.compile(r"(?:(?:grand |sub-? ?)?totals?|sum|合\s*计|总\s*计|小\s*计)\s*[:：]?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    header: str  # empty where it has none
    letter: str
    cells: Sequence[RawCell]
    parts: Sequence[str] = ()  # of a header on several rows
    unit: str = ""  # of measure, as [columns] or a row of units gives it
    origin: str = ""  # of a column that is not in the file

    @property
    def label(self) -> str:
        return self.origin or (quoted(self.header) if self.header else f"column {self.letter}")

    @property
    def measure(self) -> UnitOfMeasure | None:
        return measure_named(self.unit) or (None if self.origin else parse_header(self.header).measure)

    @property
    def before_rolling(self) -> bool:
        """As a size, it would be the slab's and not the strip's."""
        return bool(BEFORE_ROLLING.search(parse_header(self.header).key))

    def names(self, known: KnownColumn) -> bool:
        if parse_header(self.header).names(known):
            return True
        by_part = any(parse_header(part).names(known) for part in self.parts)
        return by_part and not (known.measure and known.hints and self.before_rolling)

    def could_be(self, known: KnownColumn) -> bool:
        return self.names(known) or parse_header(self.header).could_be(known)

    def stands_in_for(self, known: KnownColumn) -> bool:
        headers = map(parse_header, (self.header, *self.parts))
        return any((header.stem if known.measure else header.key) in known.fallbacks for header in headers)

    def texts(self) -> list[str]:
        return list(map(cell_text, self.cells))


@dataclass
class InputTable:
    grid: Grid
    columns: list[Column] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # of the data rows
    own: bool = False  # a plan that hotroll wrote
    faults: list[tuple[int, str]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def written_by_us(self) -> bool:
        """A plan or the slabs left in the yard: its headers are hotroll's names, and its values converted."""
        yard = re.search(r'(?:left_in_yard\.\w+|, sheet "Yard")$', self.name)
        return self.own or bool(yard and {"slab_id", "length_m"} <= {column.header for column in self.columns})

    def called(self, header: str) -> list[Column]:
        """The columns with exactly this header, or else in another case or spacing, or else on one of its rows.

        "column F" tells apart those that share a header or have none.
        """
        key = parse_header(header).key
        return (
            [column for column in self.columns if column.header == header]
            or [column for column in self.columns if key and parse_header(column.header).key == key]
            or [column for column in self.columns if key and key in [parse_header(part).key for part in column.parts]]
            or [column for column in self.columns if header == f"column {column.letter}"]
        )

    def name_of(self, column: Column) -> str:
        """What `called` finds this column by, and no other."""
        alone = column.origin or (column.header and self.called(column.header) == [column])
        return column.header if alone else f"column {column.letter}"

    def note(self, text: str) -> None:
        self.grid.notes.append(text)

    def warn(self, text: str) -> None:
        self.grid.warnings.append(f"{self.name}: {text}")

    def fault(self, index: int, text: str) -> None:
        """Record a bad data row; `raise_faults` reports them together."""
        self.faults.append((self.numbers[index], text))

    def raise_faults(self) -> None:
        by_row: dict[int, list[str]] = {}
        for number, text in self.faults:
            by_row.setdefault(number, []).append(text)
        if by_row:
            lines = [f"  row {number}: {'; '.join(by_row[number])}" for number in sorted(by_row)[:MAX_FAULTS]]
            if len(by_row) > MAX_FAULTS:
                lines.append(f"  and {len(by_row) - MAX_FAULTS:,} more rows")
            opening = f"{self.name} has {counted(len(by_row), 'bad row')} to correct or delete:"
            raise InputError("\n".join([opening, *lines]))


def fields_in(row: Sequence[RawCell], mapping: Mapping[str, str]) -> set[str]:
    """The fields that a row's cells could name."""
    texts = [cell for cell in row[:MAX_COLUMNS] if isinstance(cell, str) and cell]
    keys = {parse_header(text).key for text in texts}
    mapped = {name for name, header in mapping.items() if name in FIELDS and parse_header(header).key in keys}
    return mapped.union(*map(_fields_named, texts))


@lru_cache(maxsize=4096)
def _fields_named(text: str) -> list[str]:
    header = parse_header(text)
    # One at most, or a whole line that was split at the wrong separator would count for several.
    return [each.name for each in FIELDS.values() if header.could_be(each) or header.key in each.fallbacks][:1]


def find_header(grid: Grid, mapping: Mapping[str, str]) -> int:
    """The first row that names the most fields; where none names two, the first of the fullest rows."""
    head = grid.rows[: 1 if grid.typed else HEAD_ROWS]
    scores = [len(fields_in(row, mapping)) for row in head]
    if max(scores) < 2:
        scores = [len(row) - row.count("") for row in head]
    return scores.index(max(scores))


def is_own(header: Sequence[RawCell]) -> bool:
    return _OWN_HEADER.issubset(header)


def to_table(grid: Grid, mapping: Mapping[str, str]) -> InputTable:
    if not grid.rows:
        raise InputError(f"{grid.name} is empty. It needs a header row, then a row for each slab.")
    at = find_header(grid, mapping)
    table = InputTable(grid, own=is_own(grid.rows[at]))
    headers, start = _headers(grid, at)
    if at:
        table.note(f"The header is in row {grid.numbers[at]}; the rows above it are left out")
    rows = _data_rows(table, at, start)
    if len(rows) > MAX_SIZE:
        raise too_many_rows(grid.name)
    if grid.separator:
        _check_lengths(table, rows, headers)
    # The slabs left in the yard are tomorrow's input, and only their file's name marks them as hotroll's.
    if grid.separator and (table.own or grid.name.endswith("left_in_yard.csv")):
        headers = list(map(unguard, headers))
        rows = [[unguard(str(cell)) for cell in row] for row in rows]
    if len(rows) * len(headers) > MAX_CELLS:
        raise too_many_cells(grid.name)
    for index, (header, *cells) in enumerate(zip_longest(headers, *rows, fillvalue="")):
        if header or cells.count("") < len(cells):
            table.columns.append(Column(str(header), column_letter(index), cells))
    check_size(grid.name, len(rows), len(table.columns))
    return table


def _headers(grid: Grid, at: int) -> tuple[list[str], int]:
    """The headers, joined with a row of units under them, and the index of the first data row."""
    headers = list(map(cell_text, grid.rows[at]))
    below = grid.rows[at + 1] if at + 1 < len(grid.rows) else []
    pairs = list(zip_longest(headers, map(cell_text, below), fillvalue=""))
    measured = any(measure_named(unit) for header, unit in pairs if _is_measured(header))
    if not measured or any(re.search(r"\d", unit) for _, unit in pairs):
        return headers, at + 1
    grid.notes.append(f"Row {grid.numbers[at + 1]} gives the columns' units")
    return [_with_unit(header, unit) for header, unit in pairs], at + 2


def _with_unit(header: str, unit: str) -> str:
    is_news = measure_named(unit) not in (None, parse_header(header).measure)
    return f"{header} ({unit.strip('()[]')})" if is_news else header


def _is_measured(header: str) -> bool:
    """A plan's "M" under `unit` or `slab_id` is data."""
    return not {"unit", "slab_id", "position"}.intersection(_fields_named(header))


def _data_rows(table: InputTable, at: int, start: int) -> list[list[RawCell]]:
    grid, rows, left_out = table.grid, [], []
    header = grid.rows[at]
    for number, row in zip(grid.numbers[start:], grid.rows[start:], strict=True):
        if row == header or (not (grid.typed or table.own) and _is_aside(row, last=number == grid.numbers[-1])):
            left_out.append(number)
        else:
            rows.append(row)
            table.numbers.append(number)
    if left_out:
        table.warn(f"left out as a total, a comment or a repeated header: {rows_named(left_out)}.")
    return rows


def _is_aside(row: list[RawCell], last: bool) -> bool:
    blanks = row.count("")
    first = str(next(cell for cell in row if cell != "") if blanks else row[0])
    if first.startswith(("#", "```")) and len(row) - blanks == 1:
        return True
    return bool((blanks or last) and _TOTAL.fullmatch(first))


def _check_lengths(table: InputTable, rows: list[list[RawCell]], headers: list[str]) -> None:
    """A separator too many or too few moves every later value to the wrong column."""
    named = max((index + 1 for index, header in enumerate(headers) if header), default=0)
    width, lengths = len(headers), set(map(len, rows))
    for index, row in enumerate(rows):
        if len(row) > width and any(row[width:]):
            separator = quoted(table.grid.separator or "")
            table.fault(index, f"{len(row)} cells under {width} headers (put quotes round a value with {separator})")
            del row[width:]
    uneven = [n for n, row in zip(table.numbers, rows, strict=True) if not named <= len(row) <= width]
    if uneven and (len(lengths) > 1 or min(lengths) < named):
        table.warn(f"not one cell for each header in {rows_named(uneven)}. Check that no value has slipped a column.")
