"""What a column probably is, and in which unit. A guess is only ever advised, as a line for `[columns]`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, NamedTuple

from hotroll.io.rules.writer import toml_pair
from hotroll.io.tables.headers import parse_header, weight_unit_in
from hotroll.io.tables.numbers import is_blank, parse_number
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS, GRADE, KILOGRAMS, MEASURES, WEIGHT, KnownColumn

_SAMPLE = 200
_MOST_MAPPED = 60
_MISTAKEN_FOR = {"mm": ("m", "in", "cm"), "m": ("km", "mm", "ft"), "°C": ("F", "K")}
_USUAL = {"width_mm": 1350, "thickness_mm": 4, "length_m": 700}
_HEAVIEST_KG = 100_000
_ID = re.compile(r"(?:slab|coil|piece|serial|id|no|nr|number|号)$")
_NO_SIZE = re.compile(rf"{WEIGHT.pattern}|{GRADE.pattern}|(?:id|no|nr|number|号)$|temp|温")


class Guess(NamedTuple):
    name: str
    source: str | dict[str, Any]  # as under [columns]
    comment: str = ""

    @property
    def unit(self) -> str | None:
        return None if isinstance(self.source, str) else self.source.get("unit")

    @property
    def pair(self) -> str:
        return toml_pair(self.name, self.source)

    @property
    def line(self) -> str:
        return self.pair + (f"  # {self.comment}" if self.comment else "")


def middle_value(column: Column, mark: str = ".") -> Decimal | None:
    """The median of the first cells, or None unless most of them are numbers."""
    cells = [cell for cell in column.cells[:_SAMPLE] if not is_blank(cell)]
    other = "," if mark == "." else "."
    numbers = sorted(n for cell in cells if (n := parse_number(cell, mark) or parse_number(cell, other)) is not None)
    return numbers[len(numbers) // 2] if 2 * len(numbers) > len(cells) else None


def guess_units(table: InputTable, columns: Mapping[str, Column], mark: str) -> dict[str, Guess]:
    """For the columns that are read in hotroll's unit and seem to be in another."""
    guesses, inches = {}, False
    for name, field in FIELDS.items():
        if name in columns and field.measure and field.plausible and not columns[name].origin:
            column = columns[name]
            converted = column.measure not in (None, field.measure)
            unit = None if converted else _likely_unit(field, middle_value(column, mark), inches and not column.measure)
            inches = inches or unit == "in" or column.measure == MEASURES["in"]
            if unit:
                source = {"header": table.name_of(column), "unit": unit}
                guesses[name] = Guess(name, source, "its values suggest this unit")
    return guesses


def _likely_unit(field: KnownColumn, value: Decimal | None, inches: bool) -> str | None:
    """`inches` says that another size is in inches. Then feet are likely, though they would pass as metres."""
    if value is None or field.measure is None:
        return None
    converted = {
        unit: MEASURES[unit.lower()].convert(value, field.measure) for unit in _MISTAKEN_FOR[field.measure.symbol]
    }
    fitting = [unit for unit in converted if field.is_plausible(converted[unit]) and (inches or unit != "ft")]
    if inches and (imperial := [unit for unit in fitting if unit in ("in", "ft")]):
        return imperial[0]
    if field.is_plausible(value) or not fitting:
        return None
    usual = _USUAL.get(field.name)
    return min(fitting, key=lambda unit: abs((converted[unit] / usual).ln())) if usual else fitting[0]


def guess_weight(column: Column) -> Guess:
    source, weight = {"from_weight": column.header}, middle_value(column) or 0
    if weight_unit_in(f"({column.unit})") or weight_unit_in(column.header):
        return Guess("length_m", source)
    if weight * KILOGRAMS["t"] > _HEAVIEST_KG:
        return Guess("length_m", source | {"unit": "kg"}, 'or unit = "lb"')
    return Guess("length_m", source, "in tonnes")


def in_pounds_beside_inches(guesses: list[Guess], columns: Iterable[Column]) -> list[Guess]:
    """Taken for kilograms, pounds would give lengths that are plausible, and over twice too long."""
    if not any(guess.unit == "in" for guess in guesses) and MEASURES["in"] not in (each.measure for each in columns):
        return guesses
    return [
        Guess(name, source | {"unit": "lb"}, 'or unit = "kg"')
        if isinstance(source, dict) and source.get("unit") == "kg"
        else Guess(name, source, comment)
        for name, source, comment in guesses
    ]


def guess_source(name: str, candidates: Sequence[Column], free: Sequence[Column]) -> Guess:
    """For a name that is missing or in doubt. `free` are the columns that nothing else has claimed."""
    field = FIELDS.get(name)
    free = [column for column in free if column.header]
    of_strip = [column for column in candidates if not (field and field.measure and column.before_rolling)]
    if of_strip:
        return Guess(name, next((each for each in of_strip if field and each.names(field)), of_strip[0]).header)
    if name == "slab_id":
        return _guess_id(free)
    if name == "hardness":
        return _guess_hardness(free)
    numeric = {column: value for column in free if (value := middle_value(column))}
    if name == "length_m" and (weights := [each for each in numeric if WEIGHT.search(parse_header(each.header).key)]):
        return guess_weight(weights[0])
    if field and field.plausible:
        for column, value in numeric.items():
            is_other = column.before_rolling or _NO_SIZE.search(parse_header(column.header).key)
            if field.is_plausible(value) and not is_other:
                return Guess(name, column.header, "a guess from its values")
    if candidates:
        return Guess(name, candidates[0].header, "only if that is the rolled strip's")
    if name == "length_m":
        return Guess(name, {"value": _USUAL[name]}, "put in the usual length of a strip, in m")
    return Guess(name, "HEADER", "put in the column's header")


def guess_named(table: InputTable, name: str, candidates: Sequence[Column]) -> Guess:
    """For a column that a rule names, such as "grade"."""
    key = parse_header(name).key
    keys = {parse_header(column.header).key: column for column in reversed(table.columns) if column.header}
    like = [each for each in keys if key in each] + get_close_matches(key, keys)
    like += [each for kind in (WEIGHT, GRADE) if kind.search(key) for each in keys if kind.search(each)]
    others = [keys[each] for each in like if not keys[each].names(FIELDS["hardness"])]
    if found := [*candidates, *others]:
        return Guess(name, table.name_of(found[0]))
    return Guess(name, "HEADER", "put in the column's header")


def _guess_id(free: Sequence[Column]) -> Guess:
    for column in free:
        texts, key = column.texts(), parse_header(column.header).key
        if (
            _ID.search(key)
            and not (GRADE.search(key) or WEIGHT.search(key))
            and all(texts)
            and len(set(texts)) == len(texts)
        ):
            return Guess("slab_id", column.header, "or { row_number = true }")
    return Guess("slab_id", {"row_number": True})


def _guess_hardness(free: Sequence[Column]) -> Guess:
    for column in free:
        grades = dict.fromkeys(column.texts(), 1)
        if GRADE.search(parse_header(column.header).key) and 0 < len(grades) <= _MOST_MAPPED:
            source = {"header": column.header, "map": grades}
            return Guess("hardness", source, "put in each grade's hardness group; or { value = 1 }")
    return Guess("hardness", {"value": 1}, "then hardness plays no part")
