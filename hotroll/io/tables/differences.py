"""Where a plan's copy of the slabs' columns differs from the slab table, whose values alone are scored."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache

from hotroll.io.run.plan_tables import carried_columns
from hotroll.io.tables.grid import BLANKS, RawCell, cell_text, quoted
from hotroll.io.tables.numbers import is_blank, parse_number
from hotroll.io.tables.order import is_hotrolls
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.text import unguard
from hotroll.io.times import parse_time
from hotroll.model.problem import SLAB_NUMBERS, Pool, Slab
from hotroll.model.rules import ColumnSource
from hotroll.model.wording import counted

_MOST_SHOWN = 5
_LONGEST = 1000  # a workbook cuts very long text short


def warn_of_differences(table: InputTable, ids: Sequence[str], pool: Pool) -> bool:
    """Returns whether there are any."""
    by_id = {slab.slab_id: slab for slab in pool.slabs}
    known = [(row, by_id[slab_id]) for row, slab_id in enumerate(ids) if slab_id in by_id]
    same, found = cache(_same), []
    for name, column in _shared_columns(table, pool):
        for row, slab in known:
            if not same(column.cells[row], value := _value(slab, name), name.endswith("_m")):
                found.append((row, column, value))
    if found:
        cells = [
            f"row {table.numbers[row]} has {quoted(column.cells[row])} under {column.label} for slab "
            f"{quoted(ids[row])}, and the table {quoted(str(value))}"
            for row, column, value in sorted(found, key=lambda each: each[0])[:_MOST_SHOWN]
        ]
        table.warn(
            f"the plan and the slab table differ in {counted(len(found), 'cell')}: {'; '.join(cells)}. "
            "The table's values are scored, so make such changes there."
        )
    return bool(found)


def _shared_columns(table: InputTable, pool: Pool) -> Iterator[tuple[str, Column]]:
    columns = {column.header: column for column in table.columns}
    names = {name: name for name in SLAB_NUMBERS}
    if is_hotrolls(table):
        names |= carried_columns(pool)
    else:  # its headers are the export's, and its values are not converted
        names |= {name: heading.header for name, heading in pool.headings.items() if name in names}
        converted = {name for name, heading in pool.headings.items() if heading.measure}
        converted |= {name for name, source in pool.rules.columns.items() if isinstance(source, ColumnSource)}
        names = {name: header for name, header in names.items() if name not in converted}
    return ((name, columns[header]) for name, header in names.items() if header in columns)


def _value(slab: Slab, name: str) -> str | datetime:
    return slab.time(name) or slab.text(name)


def _same(cell: RawCell, value: str | datetime, is_length: bool) -> bool:
    """Whatever a spreadsheet has made of its spelling."""
    text, ours = cell_text(cell), str(value).strip(BLANKS)
    if ours[:_LONGEST].casefold() in (text[:_LONGEST].casefold(), unguard(text)[:_LONGEST].casefold()):
        return True
    if is_blank(cell) or is_blank(ours):
        return is_blank(cell) and is_blank(ours)
    for a in _readings(cell):
        slack = Decimal("0.5") if is_length and a == a.to_integral_value() else Decimal("0.0005")  # as it is shown
        if any(abs(a - b) <= slack for b in _readings(ours)):
            return True
    return not _minutes(text).isdisjoint(_minutes(ours))


def _readings(cell: RawCell) -> list[Decimal]:
    return [number for mark in ".," if (number := parse_number(cell, mark)) is not None and number.is_finite()]


def _minutes(text: str) -> set[datetime]:
    written = parse_time(text)
    return {time.replace(second=0, microsecond=0) for time in written.readings.values()} if written else set()
