"""A slab's numeric columns: their units, the values that they allow, and those that are plausible."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from hotroll.io.tables.grid import quoted, rows_named
from hotroll.io.tables.guesses import Guess, guess_units, guess_weight
from hotroll.io.tables.headers import measure_named, parse_header
from hotroll.io.tables.numbers import is_blank, read_numbers
from hotroll.io.tables.sources import lengths_from_weight
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS, KnownColumn, UnitOfMeasure
from hotroll.model.errors import InputError


def _positive(value: Decimal) -> str | None:
    return None if value > 0 else "above 0"


def _not_negative(value: Decimal) -> str | None:
    return None if value >= 0 else "0 or more"


def _unit_number(value: Decimal) -> str | None:
    return None if value >= 1 and value == int(value) else "a whole number from 1"


_WITH_UNIT = re.compile(r"(\d(?:[\d.,' ]{0,20}\d)?)\s*([^\d\s.,]{1,12})")
_BLANK = "is blank"
_NO_TEMP = "is blank (give a temperature for every slab or for none)"
# What is wrong with a value, and with a blank.
_DEMANDS: dict[str, tuple[Callable[[Decimal], str | None], str | None]] = {
    "width_mm": (_positive, _BLANK),
    "thickness_mm": (_positive, _BLANK),
    "hardness": (_not_negative, _BLANK),
    "length_m": (_positive, _BLANK),
    "discharge_temp_c": (_not_negative, _NO_TEMP),
    "finishing_temp_c": (_not_negative, _NO_TEMP),
    "coiling_temp_c": (_not_negative, _NO_TEMP),
    "earliest_unit": (_unit_number, None),
    "latest_unit": (_unit_number, None),
    "latest_start_m": (_not_negative, None),
    "skip_penalty": (_not_negative, None),
}


def lift_unit_from_cells(field: KnownColumn, column: Column) -> None:
    """Where every value has the same unit after it, as in "1210 mm", that is the column's."""
    if field.measure is None or not _WITH_UNIT.fullmatch(str(column.cells[0])):
        return
    split = {cell: _WITH_UNIT.fullmatch(str(cell)) for cell in set(column.cells) if not is_blank(cell)}
    numbers = {cell: found[1] for cell, found in split.items() if found}
    units = {found[2].replace('"', "in") if found else "" for found in split.values()}
    measure, *others = set(map(measure_named, units))
    if measure and not others and column.measure in (None, measure):
        column.cells, column.unit = [numbers.get(cell, cell) for cell in column.cells], min(units)


def read_quantities(table: InputTable, columns: Mapping[str, Column], mark: str, weighed: bool) -> dict[str, list[Any]]:
    """With `weighed`, the column for `length_m` holds weights."""
    values: dict[str, list[Any]] = {}
    measured = {name: column for name, column in columns.items() if not (weighed and name == "length_m")}
    guesses = guess_units(table, measured, mark)
    for name, column in columns.items():
        if weighed and name == "length_m":
            guesses[name] = guess_weight(column)
            column = lengths_from_weight(table, column, mark, values)
        values[name] = _read_quantity(table, name, column, mark)
        _warn_if_doubtful(table, FIELDS[name], column, values[name], guesses.get(name))
    return values


def _read_quantity(table: InputTable, name: str, column: Column, mark: str) -> list[Any]:
    """The column's values in hotroll's unit; empty where an optional column is wholly blank."""
    field, (objection, blank) = FIELDS[name], _DEMANDS[name]
    if blank != _BLANK and all(map(is_blank, column.cells)):
        table.note(f"{name}: {column.label} is blank throughout, and not used")
        return []
    stated = _stated_measure(table, field, column)
    convert, how = None, ""
    if field.measure and stated and stated != field.measure:
        convert, how = partial(stated.convert, to=field.measure), f", converted from {stated.symbol}"
    elif field.measure and not column.origin:
        how = f", in {stated.symbol}" if stated else f", taken to be in {field.measure.symbol}"
    table.note(f"{name}: {column.label}{how}")
    values = read_numbers(table, column, mark, blank=blank, convert=convert, objection=objection)
    return [None if value is None else int(value) for value in values] if objection is _unit_number else values


def _stated_measure(table: InputTable, field: KnownColumn, column: Column) -> UnitOfMeasure | None:
    header, stated = parse_header(column.header), column.measure
    if field.measure is None or column.origin:
        return stated
    if stated and stated.quantity != field.measure.quantity:
        raise InputError(
            f"{table.name}: {column.label} is in {stated.symbol}, and {field.name} is a "
            f"{field.measure.quantity}. Correct the header or [columns]."
        )
    if stated and header.measure not in (None, stated):
        table.warn(f"{column.label} is read in {stated.symbol}, as [columns] says, though its header says otherwise.")
    if header.remark and not stated:
        table.warn(
            f"{quoted(header.remark)} in {column.label} is not a known unit, "
            f"so the column is taken to be in {field.measure.symbol}."
        )
    return stated


def _warn_if_doubtful(
    table: InputTable, field: KnownColumn, column: Column, values: list[Decimal | None], guess: Guess | None
) -> None:
    """`guess` is the unit that the column's values, or the units of the other columns, suggest."""
    if field.plausible is None or not values:
        return
    low, high = (Decimal(str(bound)) for bound in field.plausible)
    odd = {n: v for n, v in zip(table.numbers, values, strict=True) if v is not None and not low <= v <= high}
    symbol = f" {field.measure.symbol}" if field.measure else ""
    mostly = len(odd) > len(values) / 2
    if odd:
        advice = _advice(field, column, guess) if mostly else "Check the values."
        table.warn(
            f"{column.label} gives an implausible {field.name} of {next(iter(odd.values()))}{symbol} "
            f"(usual: {low} to {high}{symbol}); see {rows_named(list(odd))}. {advice}"
        )
    if guess and not mostly and not column.origin:
        table.warn(
            f"{column.label} states no unit and is taken to be in{symbol}, though it may be in {guess.unit}. "
            f"Give its unit under [columns], as in {guess.pair}"
        )


def _advice(field: KnownColumn, column: Column, guess: Guess | None) -> str:
    """What to try where a whole column is implausible."""
    if field.measure is None:
        return "Hardness is a group number, not a measured hardness."
    if column.origin:
        return f"Check the units under [columns]{f', as in {guess.pair}' if guess and guess.unit else '.'}"
    stem = parse_header(field.name).stem
    of_strip = "It must be the rolled strip's, not the slab's. " if stem in ("thickness", "length") else ""
    if guess is None:
        return f"{of_strip}Check its unit."
    symbol = "°F" if guess.unit == "F" else guess.unit
    return (
        f'{of_strip}If it is in {symbol}, say so in the header, as in "{stem} ({symbol})", '
        f"or under [columns]: {guess.pair}"
    )
