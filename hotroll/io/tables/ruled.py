"""The columns that rules read: finding them, and reading each as text, as numbers or as times."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from hotroll.io.rules.writer import toml_pair
from hotroll.io.tables.grid import quoted, rows_named
from hotroll.io.tables.guesses import guess_named
from hotroll.io.tables.headers import parse_header
from hotroll.io.tables.matching import ColumnsError
from hotroll.io.tables.named_values import as_named, check_named_values
from hotroll.io.tables.numbers import is_blurred, is_error, parse_number, read_numbers, why_no_value
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.times import read_durations, read_times
from hotroll.io.tables.vocabulary import FIELDS, QUANTITIES
from hotroll.model.clock import AVAILABLE, DURATION
from hotroll.model.columns import ColumnUse, Reading, column_uses, selections
from hotroll.model.errors import InputError
from hotroll.model.figures import WEIGHT, are_tonnes, strip_tonnes
from hotroll.model.problem import Slab
from hotroll.model.rules import Rules
from hotroll.model.selection import OneOf, selects
from hotroll.model.wording import listed, moment

_LOOKS_LIKE = {
    AVAILABLE: re.compile(r"avail|arriv|ready|release|到料|可用|入库|到达|到库"),
    DURATION: re.compile(r"durat|(?:rolling|cycle|process(?:ing)?)time|takt|时长|节奏|用时"),
}


class RuledColumns:
    """`columns` are by the names that the rules use. `read` fills `amounts` and `times`, with None for a blank."""

    def __init__(self, table: InputTable, matched: Mapping[str, Column], rules: Rules) -> None:
        self._table, self._matched, self._rules = table, matched, rules
        self._uses = [*self._of_the_clock(), *column_uses(rules)]
        self._summed = {total.column for total in rules.unit_total if total.is_plain}
        self.columns = {use.column: self._find(use) for use in self._uses}
        self.amounts: dict[str, list[Decimal | None]] = {}
        self.times: dict[str, list[datetime | None]] = {}

    def read_as(self, reading: Reading) -> dict[str, Column]:
        return {use.column: self.columns[use.column] for use in self._uses if use.reading == reading}

    def read(self, quantities: Mapping[str, list[Any]], mark: str) -> None:
        """`quantities` are the built-in columns, which are read already."""
        table, rules, summed = self._table, self._rules, self._summed
        limits = {use.column for use in self._uses if use.key in ("max_rise", "max_drop")}
        for name, column in self.read_as("number").items():
            if name in QUANTITIES:
                if name in summed and name in QUANTITIES[:4]:  # stored hashes of such pools have these twice
                    self.amounts[name] = quantities[name]
            elif name == DURATION and rules.clock:
                self.amounts[name] = read_durations(table, column, mark, rules.clock)
            else:
                with self._blaming(name):
                    blank = "is blank" if name in summed else None
                    objection = (lambda limit: None if limit >= 0 else "0 or more") if name in limits else None
                    self.amounts[name] = read_numbers(table, column, mark, blank=blank, objection=objection)
                self._warn_if_blurred(name, mark)
        self.times = read_times(table, self.read_as("time"), rules)
        for name, column in self.read_as("text").items():
            if name not in FIELDS:
                _refuse_errors(table, column)

    def respell(self, extra: dict[str, list[str]]) -> None:
        """Numbers and times go out in one spelling, like the plan's own, and texts as the rules spell them."""
        texts = self.read_as("text")
        read: dict[str, Sequence[Decimal | datetime | None]] = {**self.amounts, **self.times}
        for name in extra.keys() & read.keys():
            cells = zip(extra[name], read[name], strict=True)
            if name in texts:
                extra[name] = ["" if value is None else text for text, value in cells]
            else:
                extra[name] = [_spelled(text, value, keep_zeros=name not in self._summed) for text, value in cells]
        for name in extra.keys() & texts.keys():
            extra[name] = as_named(extra[name], self._named(name))

    def warn_of_idle_rules(self, slabs: Sequence[Slab]) -> None:
        """A rule that meets no slab, or only blanks, may be a slip that would lift it unnoticed."""
        table, rules = self._table, self._rules
        for name in self.read_as("text"):
            named: dict[str, set[str]] = {}
            for use in (use for use in self._uses if use.column == name):
                by = "a [[transition]]" if re.fullmatch(r"transition\[\d+\]", use.by) else use.by
                named.setdefault(by, set()).update(use.named)
            check_named_values(table, name, named, {slab.text(name) for slab in slabs})
        idle = [
            entry.label(path)
            for path, entry in rules.entries()
            for where in selections(entry).values()
            if not (len(where) == 1 and isinstance(where[0], OneOf) and not where[0].numbers)  # warned of above
            and not any(selects(where, slab) for slab in slabs)
        ]
        if idle:
            table.warn(f"no slab is selected by {listed(list(dict.fromkeys(idle)), 40)}. Check the values and units.")
        for path, total in rules.entries("unit_total", "plan_total"):
            blank = (i for i, slab in enumerate(slabs) if total.column and slab.number(total.column) is None)
            if rows := [table.numbers[i] for i in blank if selects(total.where, slabs[i])]:
                table.warn(f"{total.column} is blank in {rows_named(rows)}, so {total.label(path)} counts 0 there.")
        self._warn_of_blank_columns(slabs)
        self._warn_of_odd_weights(slabs)
        self._warn_of_unread_clock()

    def _warn_if_blurred(self, name: str, mark: str) -> None:
        table, column = self._table, self.columns[name]
        for cell, number in dict(zip(column.cells, self.amounts[name], strict=True)).items():
            if number is not None and abs(number) < 1 and is_blurred(parse_number(cell, mark) or number, number):
                table.warn(
                    f"{quoted(cell)} in row {table.numbers[column.cells.index(cell)]} of {column.label} counts as "
                    f"{number}, since numbers have three decimals. Give the column in a smaller unit, such as ppm."
                )
                return

    def _warn_of_blank_columns(self, slabs: Sequence[Slab]) -> None:
        """Selections and totals have warnings of their own, and a yard may well have all its slabs at hand."""
        for use in self._uses:
            if use.by.startswith(("step_limit", "deadline", "run")) and use.key != "where":
                read = getattr(Slab, use.reading)
                if all(read(slab, use.column) in (None, "") for slab in slabs):
                    label = self.columns[use.column].label
                    self._table.warn(f"{label} is blank in every row, so the {use.key} of {use.by} has no effect.")

    def _warn_of_odd_weights(self, slabs: Sequence[Slab]) -> None:
        weights = self.amounts.get(WEIGHT, [None])
        if None not in weights and not are_tonnes(filter(None, weights), map(strip_tonnes, slabs)):
            self._table.warn(
                f"{self.columns[WEIGHT].label} is far above what the strips weigh in tonnes. The rules count it as it "
                "is written, so give their limits in its unit."
            )

    def _named(self, column: str) -> set[str]:
        return {value for use in self._uses if use.column == column for value in use.named}

    def _of_the_clock(self) -> Iterator[ColumnUse]:
        if (clock := self._rules.clock) is None:
            return
        # One that [columns] names must be there, as a plan without it would keep no time.
        wanted = {name for name in _LOOKS_LIKE if name in self._rules.columns or self._table.called(name)}
        if DURATION in wanted or clock.slab_seconds is None:
            yield ColumnUse(DURATION, "number", "[clock]" + " without slab_seconds" * (not clock.slab_seconds), "")
        if AVAILABLE in wanted:
            yield ColumnUse(AVAILABLE, "time", "[clock]", "")

    def _find(self, use: ColumnUse) -> Column:
        table, name = self._table, use.column
        found = [self._matched[name]] if name in self._matched else table.called(name)
        if len(found) != 1 or (name in QUANTITIES and name not in self._matched):
            cause = "several columns have that header" if len(found) > 1 else "the table has no such column"
            known = [*(each for each in self._matched if each in FIELDS), *(each.header for each in table.columns)]
            close = [] if found else get_close_matches(name, known, n=1, cutoff=0.75)
            raise ColumnsError(
                f"{table.name}: {use.by} of the rules needs the column {quoted(name)}, and {cause}"
                f"{f'; did you mean {quoted(close[0])}?' if close else '.'} "
                f"Its headers are: {listed([column.label for column in table.columns], 40)}.",
                [guess_named(table, name, found)],
                self._rules.columns,
            )
        if name in ("unit", "position") or (
            name in FIELDS and (use.by.startswith("transition") or use.reading == "time")
        ):
            raise InputError(
                f"{table.name}: {use.by} cannot use {name}, which has a meaning of its own. Give the rule "
                f"another name for it under [columns], beside {name}: my_{name} = {found[0].label}."
            )
        return found[0]

    @contextmanager
    def _blaming(self, column: str) -> Iterator[None]:
        """Adds to the first of a column's faults why it is read as numbers."""
        faults, before = self._table.faults, len(self._table.faults)
        yield
        if len(faults) > before:
            use = next(use for use in self._uses if use.column == column and use.reading == "number")
            hint = "; to select text, put it in quotes" * (use.key in ("where", "if_any"))
            row, text = faults[before]
            faults[before] = row, f"{text} ({use.by} reads this column as numbers{hint})"

    def _warn_of_unread_clock(self) -> None:
        table, used = self._table, {*self._matched.values(), *self.columns.values()}
        if self._rules.clock is None:
            if AVAILABLE not in self._rules.columns and table.called(AVAILABLE):
                table.warn(f"{AVAILABLE} is only carried through. To plan by it, add a [clock] to the rules.")
            return
        for name, pattern in _LOOKS_LIKE.items():
            for column in table.columns if name not in self.columns else ():
                key = parse_header(column.header).key
                if column not in used and (
                    pattern.search(key) or get_close_matches(key, [parse_header(name).key], 1, 0.8)
                ):
                    line = toml_pair(name, table.name_of(column))
                    table.warn(f"{column.label} is only carried through. To plan by it, add {line} under [columns].")


def _spelled(text: str, value: Decimal | datetime | None, keep_zeros: bool) -> str:
    """Leading zeros mark a code, such as an order's number. Stored hashes of summed columns are without them."""
    if isinstance(value, datetime):
        return moment(value)
    return "" if value is None else text if keep_zeros and text.isascii() and text.isdigit() else str(value)


def _refuse_errors(table: InputTable, column: Column) -> None:
    """As text, "#N/A" would be a grade that no rule names."""
    if errors := set(filter(is_error, set(column.cells))):
        for index, cell in enumerate(column.cells):
            if cell in errors:
                table.fault(index, f"{column.label} is {quoted(cell)}, {why_no_value(cell)}")
