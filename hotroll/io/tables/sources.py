"""Columns that `[columns]` makes: a constant, row numbers, a map from another column, and length from weight."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from hotroll.io.rules.writer import toml_pair
from hotroll.io.tables.grid import RawCell, quoted, rows_named
from hotroll.io.tables.headers import parse_header, weight_unit_in
from hotroll.io.tables.named_values import as_named
from hotroll.io.tables.numbers import is_blank, read_numbers, rounded
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS, KILOGRAMS
from hotroll.model.errors import InputError
from hotroll.model.figures import STEEL_KG_PER_M3
from hotroll.model.rules import ColumnSource
from hotroll.model.wording import listed

_MM2_PER_M2 = 10**6


def sources_in_force(table: InputTable, columns: Mapping[str, str | ColumnSource]) -> dict[str, ColumnSource]:
    """The entries that say more than a header, less those for which a column of hotroll's own name stands in."""
    present = {column.header.casefold() for column in table.columns}

    def stands_in(name: str, source: ColumnSource) -> bool:
        absent = source.reads is not None and not table.called(source.reads)
        return name.casefold() in present and (table.written_by_us or absent)

    sources = {name: source for name, source in columns.items() if isinstance(source, ColumnSource)}
    return {name: source for name, source in sources.items() if not stands_in(name, source)}


def made_column(table: InputTable, name: str, source: ColumnSource, read: Column | None) -> Column:
    """The column that `source` gives; `read` is the one under its header. Length from weight comes later."""
    count = len(table.numbers)
    if read is None:
        if source.row_number:
            return Column(name, "", range(1, count + 1), origin="the slabs counted from 1")
        assert source.value is not None
        _warn_if_overruled(table, name)
        column = Column(name, "", [source.value] * count, origin=f"{quoted(source.value)} for every slab")
    elif source.map is not None:
        column = Column(name, "", _mapped(table, name, source.map, read), origin=f"the map from {read.label}")
    else:
        column = read
    column.unit = source.unit or column.unit
    return column


def lengths_from_weight(
    table: InputTable, column: Column, mark: str, sizes: Mapping[str, Sequence[Decimal | None]]
) -> Column:
    """The rolled lengths that these weights give at the strips' widths and thicknesses."""
    stated = weight_unit_in(f"({column.unit})") or weight_unit_in(column.header)
    unit = stated or "t"
    if not stated and (remark := column.unit or parse_header(column.header).remark):
        table.warn(f"{quoted(remark)} in {column.label} is not a known unit, so the weights are taken to be in t.")
    weights = read_numbers(
        table,
        column,
        mark,
        convert=lambda weight: weight * KILOGRAMS[unit],
        objection=lambda weight: None if weight > 0 else "above 0",
    )
    table.raise_faults()
    lengths: list[RawCell] = [
        rounded(kg * _MM2_PER_M2 / (STEEL_KG_PER_M3 * width * thickness)) if kg and width and thickness else ""
        for kg, width, thickness in zip(weights, sizes["width_mm"], sizes["thickness_mm"], strict=True)
    ]
    origin = f"the weight {column.label} ({'in' if stated else 'taken to be in'} {unit}) at {STEEL_KG_PER_M3:,} kg/m³"
    return Column("length_m", "", lengths, origin=origin)


def _mapped(table: InputTable, name: str, values: Mapping[str, Decimal | str], column: Column) -> list[RawCell]:
    texts = as_named(column.texts(), values)
    if missing := dict.fromkeys(text for text in texts if text not in values and not is_blank(text)):
        rows = [number for number, text in zip(table.numbers, texts, strict=True) if text in missing]
        example = next(iter(missing))
        raise InputError(
            f"{table.name}: {column.label} has {listed(list(map(quoted, missing)), 40)} ({rows_named(rows)}), which "
            f"the map of {name} under [columns] lacks. Add each to the map, as in {toml_pair(example, 1)}."
        )
    return [values.get(text, "") for text in texts]


def _warn_if_overruled(table: InputTable, name: str) -> None:
    for column in table.columns:
        if name in FIELDS and column.names(FIELDS[name]):
            table.warn(f"[columns] gives every slab the same {name}, so {column.label} is only carried through.")
