"""A slab's numeric columns: their units, the values that they allow, and those that are plausible."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from hotroll.io.tables.grid import quoted, rows_named
from hotroll.io.tables.headers import parse_header
from hotroll.io.tables.numbers import is_blank, read_numbers
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS, MEASURES, KnownColumn, UnitOfMeasure
from hotroll.model.errors import InputError


def _positive(value: Decimal) -> str | None:
    return None if value > 0 else "above 0"


def _not_negative(value: Decimal) -> str | None:
    return None if value >= 0 else "0 or more"


def _unit_number(value: Decimal) -> str | None:
    return None if value >= 1 and value == int(value) else "a whole number from 1"


_BLANK = "is blank"
_NO_TEMP = "is blank (give a temperature for every slab or for none)"
# In the order of Slab's fields: what is wrong with a value, and with a blank.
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
QUANTITIES = tuple(_DEMANDS)
_MISTAKEN_FOR = {"mm": ("m", "in", "cm"), "m": ("km", "mm", "ft"), "°C": ("f",)}


def read_quantity(table: InputTable, name: str, column: Column, mark: str) -> list[Any]:
    """The column's values in hotroll's unit; empty where an optional column is wholly blank."""
    field, (objection, blank) = FIELDS[name], _DEMANDS[name]
    if blank != _BLANK and all(map(is_blank, column.cells)):
        table.note(f"{name}: {column.label} is blank throughout, and not used")
        return []
    stated = _stated_measure(table, field, column)
    convert, how = None, ""
    if field.measure and stated and stated != field.measure:
        convert, how = partial(stated.convert, to=field.measure), f", converted from {stated.symbol}"
    elif field.measure:
        how = f", in {stated.symbol}" if stated else f", taken to be in {field.measure.symbol}"
    table.note(f"{name}: {column.label}{how}")
    values = read_numbers(table, column, mark, blank=blank, convert=convert, objection=objection)
    _warn_if_implausible(table, field, column, values, converted=convert is not None)
    return [None if value is None else int(value) for value in values] if objection is _unit_number else values


def _stated_measure(table: InputTable, field: KnownColumn, column: Column) -> UnitOfMeasure | None:
    header = parse_header(column.header)
    if field.measure is None:
        return None
    if header.measure and header.measure.quantity != field.measure.quantity:
        raise InputError(
            f"{table.name}: {column.label} is in {header.measure.symbol}, and {field.name} is a "
            f"{field.measure.quantity}. Correct the header or [columns]."
        )
    if header.remark:
        table.warn(
            f"{quoted(header.remark)} in {column.label} is not a known unit, "
            f"so the column is taken to be in {field.measure.symbol}."
        )
    return header.measure


def _warn_if_implausible(
    table: InputTable, field: KnownColumn, column: Column, values: list[Decimal | None], converted: bool
) -> None:
    if field.plausible is None:
        return
    low, high = (Decimal(str(bound)) for bound in field.plausible)
    odd = {n: v for n, v in zip(table.numbers, values, strict=True) if v is not None and not low <= v <= high}
    if not odd:
        return
    symbol = f" {field.measure.symbol}" if field.measure else ""
    advice = "Check the values."
    if len(odd) > len(values) / 2:
        middle = sorted(odd.values())[len(odd) // 2]
        advice = _advice(field, column, middle, converted) or advice
    table.warn(
        f"{column.label} gives an implausible {field.name} of {next(iter(odd.values()))}{symbol} "
        f"(usual: {low} to {high}{symbol}); see {rows_named(list(odd))}. {advice}"
    )


def _advice(field: KnownColumn, column: Column, value: Decimal, converted: bool) -> str | None:
    """What to try where a whole column is implausible."""
    if field.measure is None or field.plausible is None:
        return "Hardness is a group number, not a measured hardness."
    if converted:
        return "Check the unit in its header."
    low, high = field.plausible
    stem, others = parse_header(field.name).stem, (MEASURES[each] for each in _MISTAKEN_FOR[field.measure.symbol])
    advice = []
    if fitting := [each.symbol for each in others if low <= each.convert(value, field.measure) <= high]:
        advice.append(f'If it is in {" or ".join(fitting)}, say so in the header, as in "{stem} ({fitting[0]})".')
    if stem in ("thickness", "length"):
        advice.append("It must be the rolled strip's, not the slab's.")
    return " ".join(advice)
