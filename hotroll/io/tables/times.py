"""Columns of times and of durations. Reading stops where day and month could be swapped, or time zones are mixed."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from hotroll.io.rules.writer import toml_pair
from hotroll.io.tables.grid import RawCell, cell_text, quoted, rows_named
from hotroll.io.tables.numbers import is_blank, is_error, parse_number, read_numbers, why_no_value
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.times import EXAMPLE, SECONDS, DateOrder, WrittenTime, parse_time, zone_name
from hotroll.model.clock import DURATION, LONGEST_SLAB_S, Clock, to_the_second
from hotroll.model.errors import InputError
from hotroll.model.rules import ColumnSource, Rules
from hotroll.model.wording import figure, moment

_NO_TIME = re.compile(r"nat|[0 :./-]+", re.IGNORECASE)  # databases write zeros for none
_SERIALS = 30_000, 80_000  # a spreadsheet's day numbers, from 1982 to 2119
_SERIAL_ZERO = datetime(1899, 12, 30)
_FIRST_YEAR = 1971  # earlier dates stand in for none
_FAR = timedelta(days=366)
_SPAN = re.compile(r"(?:0 days )?(\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_USUAL_SECONDS = 20, 1800
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class _Parsed(NamedTuple):
    name: str
    column: Column
    cells: dict[RawCell, WrittenTime]  # those that are times, as they first appear

    def place(self, table: InputTable, cell: RawCell) -> str:
        return f"{quoted(cell)} in row {table.numbers[self.column.cells.index(cell)]} of {self.column.label}"

    @property
    def unsettled(self) -> dict[RawCell, WrittenTime]:
        return {cell: written for cell, written in self.cells.items() if None not in written.readings}


def read_times(table: InputTable, columns: Mapping[str, Column], rules: Rules) -> dict[str, list[datetime | None]]:
    """By name, each column's wall-clock times, with None for blank and bad cells."""
    parsed = [_Parsed(name, column, dict(_written(column))) for name, column in columns.items()]
    _refuse_mixed_zones(table, parsed, rules.clock)
    possible = {each.name: _possible_orders(table, each, rules.columns.get(each.name)) for each in parsed}
    # One export has one order, so a column that shows it settles those that do not.
    shown = {order for orders in possible.values() if len(orders) == 1 for order in orders}
    times = {}
    for each in parsed:
        orders = possible[each.name]
        order = _one_order(table, each, orders & shown if len(orders & shown) == 1 else orders)
        times[each.name] = _read(table, each, order)
        table.note(f"{each.name}: {each.column.label}, as times{f', {_ORDER_NAMES[order]}' if order else ''}")
        _warn_if_doubtful(table, each, times[each.name], rules)
    return times


def read_durations(table: InputTable, column: Column, mark: str, clock: Clock) -> list[Decimal | None]:
    """In seconds. Cells such as 0:01:40 need no unit."""
    words = re.findall(r"[^\W_]+", (column.unit or column.header).casefold())
    unit = words[-1] if words and words[-1] in SECONDS else "s"
    spans = {cell: found for cell in set(column.cells) if (found := _SPAN.fullmatch(str(cell)))}
    in_unit = {
        cell: (3600 * int(found[1]) + 60 * int(found[2]) + Decimal(found[3])) / SECONDS[unit]
        for cell, found in spans.items()
    }
    seconds = read_numbers(
        table,
        Column(column.header, column.letter, [in_unit.get(cell, cell) for cell in column.cells], origin=column.origin),
        mark,
        blank=None if clock.slab_seconds else "is blank, and the rules have no clock.slab_seconds",
        convert=lambda value: value * SECONDS[unit],
        objection=lambda value: None if 0 < value <= LONGEST_SLAB_S else "above 0 and at most a day",
    )
    table.note(f"{DURATION}: {column.label}, in {unit}")
    given = sorted(filter(None, seconds))
    if given and not _USUAL_SECONDS[0] <= (middle := given[len(given) // 2]) <= _USUAL_SECONDS[1]:
        line = toml_pair(DURATION, {"header": table.name_of(column), "unit": "min"})
        table.warn(
            f"{column.label} gives a slab about {figure(middle)} s, which is implausible. "
            f"If it is in another unit, say so under [columns], as in {line}"
        )
    return seconds


def _written(column: Column) -> Iterator[tuple[RawCell, WrittenTime]]:
    for cell in dict.fromkeys(column.cells):
        if written := parse_time(cell_text(cell)) or _serial(cell):
            yield cell, written


def _serial(cell: RawCell) -> WrittenTime | None:
    """A workbook's date that has lost its format."""
    days = parse_number(cell.replace(",", ".") if isinstance(cell, str) else cell, ".")
    if days is None or not _SERIALS[0] <= days <= _SERIALS[1]:
        return None
    return WrittenTime({None: to_the_second(_SERIAL_ZERO + timedelta(days=float(days)))}, None, not days % 1)


def _refuse_mixed_zones(table: InputTable, columns: list[_Parsed], clock: Clock | None) -> None:
    zones: dict[timedelta | None, str] = {}
    for each in columns:
        for cell, written in each.cells.items():
            if not written.date_only and written.offset not in zones:
                zones[written.offset] = f"{each.place(table, cell)} has {zone_name(written.offset)}"
    remedy = "Save every time as the plant's own clock shows it, with no zone."
    if len(zones) == 1 and clock and not table.written_by_us:
        (offset,), ours = zones, clock.utc_offset
        # A local offset beside none is one wall clock, but UTC is seldom a plant's.
        if offset != ours and (None not in (offset, ours) or timedelta() in (offset, ours)):
            zones[ours] = f"clock.start has {zone_name(ours)}"
            if offset is not None:
                remedy += f" Or, if the plant's clock is at {zone_name(offset)}, end the rules' times with that."
    if len(zones) > 1:
        raise InputError(f"{table.name}: time zones are mixed: {', and '.join(zones.values())}. {remedy}")


def _possible_orders(table: InputTable, each: _Parsed, source: str | ColumnSource | None) -> set[DateOrder | None]:
    """Those in which all its dates exist; none if it needs no order."""
    unsettled = each.unsettled
    if not unsettled:
        return set()
    if settled := [cell for cell in each.cells if cell not in unsettled]:
        raise InputError(
            f"{table.name}: {each.place(table, next(iter(unsettled)))} is written in another way than "
            f"{each.place(table, settled[0])}. A spreadsheet that took only some of them for dates may have swapped "
            f"their day and month. Export the column again, with the year first, as in {EXAMPLE}."
        )
    if isinstance(source, ColumnSource) and source.date_order:
        return {source.date_order}  # type: ignore[arg-type]  # the rules' reader has checked it
    orders: set[DateOrder | None] = {"dmy", "mdy", "ymd"}
    narrowing: list[RawCell] = []
    for cell, written in unsettled.items():
        if not orders <= written.readings.keys():
            orders, narrowing = orders & written.readings.keys(), [*narrowing, cell]
        if not orders:
            places = " and ".join(each.place(table, cell) for cell in narrowing[-2:])
            raise InputError(
                f"{table.name}: {places} have day and month in different orders. Write all as in {EXAMPLE}."
            )
    return orders


def _one_order(table: InputTable, each: _Parsed, orders: set[DateOrder | None]) -> DateOrder | None:
    for cell, written in each.unsettled.items():
        readings = {order: time for order, time in sorted(written.readings.items()) if order in orders}
        if len(set(readings.values())) > 1:
            header = table.name_of(each.column)
            lines = [
                f"  {toml_pair(each.name, {'header': header, 'date_order': order})}  # {time.day} {time:%B %Y}"
                for order, time in readings.items()
            ]
            finding = f"{table.name}: day and month could be swapped in {each.place(table, cell)}."
            remedy = f"Save the times with the year first, as in {EXAMPLE}, or put one of these under [columns]:"
            raise InputError("\n".join([f"{finding} {remedy}", *lines]))
    return min(filter(None, orders), default=None)


def _read(table: InputTable, each: _Parsed, order: DateOrder | None) -> list[datetime | None]:
    times = {cell: written.readings.get(order) for cell, written in each.cells.items()}
    for index, cell in enumerate(each.column.cells):
        if (time := times.get(cell)) is None:
            if not is_blank(cell) and not _NO_TIME.fullmatch(cell_text(cell)):
                table.fault(index, f"{each.column.label} is {quoted(cell)}, {_why_no_time(cell, order)}")
        elif time.year < _FIRST_YEAR:
            table.fault(index, f"{each.column.label} is {quoted(cell)}; if that stands for no time, leave it blank")
    return list(map(times.get, each.column.cells))


def _why_no_time(cell: RawCell, order: DateOrder | None) -> str:
    text = cell_text(cell)
    if is_error(cell):
        return why_no_value(cell)
    if re.fullmatch(r"\d[.,]\d+E\+\d+", text, re.IGNORECASE):
        return "a time that a spreadsheet has shortened (export it again, as text)"
    if re.fullmatch(r"\d\d?:\d\d(?::\d\d)?", text):
        return "a time of day with no date"
    return f"no date with the {_ORDER_NAMES[order]}" if order else f"not a date and time such as {EXAMPLE}"


def _warn_if_doubtful(table: InputTable, each: _Parsed, times: list[datetime | None], rules: Rules) -> None:
    given = {number: time for number, time in zip(table.numbers, times, strict=True) if time is not None}
    if not given or rules.clock is None:
        return
    start, label = rules.clock.start, each.column.label
    deadline = any(entry.column == each.name for entry in rules.deadline)
    if deadline and not any(time.hour or time.minute or time.second for time in given.values()):
        table.warn(f"{label} has dates with no time of day, so each is the start of its day, 00:00.")
    if min(given.values()) - start > _FAR or start - max(given.values()) > _FAR:
        table.warn(f"all times in {label} lie over a year from clock.start, {moment(start)}. Check both.")
    elif deadline and max(given.values()) <= start:
        table.warn(f"all times in {label} have passed at clock.start, {moment(start)}. Check both.")
    elif deadline and (old := [number for number, time in given.items() if start - time > _FAR]):
        table.warn(f"{label} is over a year before clock.start in {rows_named(old)}. Check the values.")
