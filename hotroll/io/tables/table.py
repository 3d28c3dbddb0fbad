"""A table as columns, with what was noted and found wrong while reading it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hotroll.io.tables.grid import Grid, RawCell, cell_text, quoted
from hotroll.io.tables.headers import measure_named, parse_header
from hotroll.io.tables.vocabulary import BEFORE_ROLLING, FIELDS, KnownColumn, UnitOfMeasure
from hotroll.model.errors import InputError
from hotroll.model.wording import counted

MAX_FAULTS = 20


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
        headers = () if self.origin else (self.header, *self.parts)
        stated = [measure_named(self.unit), *(parse_header(header).measure for header in headers)]
        if len(self.parts) > 1:
            stated += map(measure_named, self.parts)
        return next(filter(None, stated), None)

    @property
    def before_rolling(self) -> bool:
        """As a size, it would be the slab's and not the strip's."""
        return bool(BEFORE_ROLLING.search(parse_header(self.header).key))

    def names(self, known: KnownColumn) -> bool:
        if any(parse_header(header).names(known) for header in (self.header, " ".join(reversed(self.parts)))):
            return True
        if known.measure and known.hints and self.before_rolling:
            return False
        return any(parse_header(part).names(known) for part in self._telling_parts)

    def could_be(self, known: KnownColumn) -> bool:
        return self.names(known) or parse_header(self.header).could_be(known)

    def stands_in_for(self, known: KnownColumn) -> bool:
        return any(parse_header(header).stands_in_for(known) for header in (self.header, *self._telling_parts))

    @property
    def _telling_parts(self) -> list[str]:
        """Over "Weight", "Slab" is no id and "Unit" no unit."""
        keys = [parse_header(part).key for part in self.parts]
        vague = ("slab", "板坯") if keys[-1:] == ["unit"] else ("slab", "板坯", "unit")
        return [part for part, key in zip(self.parts, keys, strict=True) if key not in vague]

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

    def likeliest(self, name: str, mapping: Mapping[str, str]) -> Column | None:
        """The likeliest column for a field, before `match_columns` raises any doubt about it."""
        known = FIELDS[name]
        found = (
            (self.called(mapping[name]) if name in mapping else [])
            or [column for column in self.columns if column.header == name]
            or [column for column in self.columns if column.names(known)]
            or [column for column in self.columns if column.could_be(known)]
            or [column for column in self.columns if name == "slab_id" and column.stands_in_for(known)]
        )
        return found[0] if found else None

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
