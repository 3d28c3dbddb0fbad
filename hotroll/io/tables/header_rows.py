"""Where a grid's header is. It may take several rows: groups above names, two languages, and units below."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from hotroll.io.tables.grid import HEAD_ROWS, Grid, RawCell, cell_text, column_letter, quoted, rows_named
from hotroll.io.tables.headers import field_named, fields_in, measure_named, parse_header, weight_unit_in
from hotroll.io.tables.numbers import is_blank, is_error, is_number
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS
from hotroll.model.wording import listed

_MOST_ROWS = 2  # above the row that names the most fields, and as many below
_OWN_HEADER = {"unit", "position", "slab_id", "section", "width_mm", "thickness_mm", "hardness", "length_m"}
_GROUP = re.compile(
    r"(?:slab|strip|coil|product|order|target|actual|板坯|坯料|原料|来料|成品|钢卷|带钢|订单|目标|实际)?"
    r"(?:data|info|sizes?|dimensions?|temp|temperatures?|信息|参数|尺寸|规格|温度)?"
)
_LABELS = ("slab_id", "unit", "position")


class HeaderRows(NamedTuple):
    start: int  # in the grid's rows
    end: int  # the first data row


def find_header(grid: Grid, mapping: Mapping[str, str]) -> int:
    """The first row that names the most fields; where none names two, the first of the fullest rows."""
    head = grid.rows[: 1 if grid.typed else HEAD_ROWS]
    scores = [len(fields_in(row, mapping)) for row in head]
    if max(scores) < 2:
        scores = [len(set(row) - {""}) for row in head]
    return scores.index(max(scores))


def is_own(header: Sequence[RawCell]) -> bool:
    return _OWN_HEADER.issubset(header)


def header_rows(grid: Grid, mapping: Mapping[str, str]) -> HeaderRows:
    at = find_header(grid, mapping)
    start, end = at, at + 1
    if is_own(grid.rows[at]):
        return HeaderRows(start, end)
    while end < len(grid.rows) and end - at <= _MOST_ROWS and _continues(grid.rows[at], grid.rows[end], mapping):
        end += 1
    while start > 0 and at - start < _MOST_ROWS and grid.numbers[start - 1] + 1 == grid.numbers[start]:
        if not _stands_over(grid.rows[start - 1], grid.rows[start]):
            break
        start -= 1
    return HeaderRows(start, end)


def headed_columns(table: InputTable, span: HeaderRows) -> list[Column]:
    """A column for each place in the header, as yet without cells."""
    grid = table.grid
    rows = [list(map(cell_text, row)) for row in grid.rows[span.start : span.end]]
    units = rows.pop() if len(rows) > 1 and _gives_units(rows[-2], rows[-1]) else []
    if len(rows) > 1:
        table.note(f"The headers of {rows_named(grid.numbers[span.start :][: len(rows)])} are joined")
    for index in reversed(range(len(rows) - 1)):
        rows[index] = _spread(rows[index], rows[index + 1])
    columns, unknown = [], []
    for index, (unit, *cells) in enumerate(zip_longest(units, *rows, fillvalue="")):
        parts = list(dict.fromkeys(filter(None, cells)))
        column = Column(" ".join(parts), column_letter(index), (), parts)
        if measure_named(unit) not in (None, column.measure):
            column.header += f" ({unit.strip('()[]')})"
        elif not measure_named(unit) and not is_blank(unit) and unit not in parts:
            column.unit = unit
            if not weight_unit_in(unit) and not _says_unit(unit):
                unknown.append(f"{quoted(unit)} under {column.label}")
        columns.append(column)
    if units:
        table.note(f"Row {grid.numbers[span.end - 1]} gives the columns' units")
    if unknown:
        row = grid.numbers[span.end - 1]
        table.warn(f"row {row} gives units and is no slab. Left out, as no known unit: {listed(unknown)}.")
    return columns


def _pairs(upper: Sequence[RawCell], lower: Sequence[RawCell]) -> list[tuple[str, str]]:
    return list(zip_longest(map(cell_text, upper), map(cell_text, lower), fillvalue=""))


def _holds_labels(row: Sequence[RawCell]) -> bool:
    """Unlike a slab, which has numbers, or a line such as "Date: 2 May"."""
    return not any(is_number(cell) or is_error(cell) or re.search("[:：]", str(cell)) for cell in row)


def _says_unit(text: str) -> bool:
    return text.casefold().strip("()[]:：") in ("unit", "units", "uom", "单位", "單位")


def _gives_units(upper: Sequence[RawCell], lower: Sequence[RawCell]) -> bool:
    pairs = _pairs(upper, lower)
    # A plan's "M" under `unit` or `slab_id` is data, and so is a row with an id.
    labels = [cell for header, cell in pairs if field_named(header) in _LABELS]
    others = [cell for header, cell in pairs if field_named(header) not in _LABELS and cell != header]
    measured = any(measure_named(cell) or cell.strip("()[]").casefold() in ("t", "kg", "lb", "吨") for cell in others)
    sizes_named = any(field_named(cell) not in (None, *_LABELS) for cell in others)
    return measured and not sizes_named and not any(re.search(r"\d", cell) for cell in labels)


def _continues(header: Sequence[RawCell], row: Sequence[RawCell], mapping: Mapping[str, str]) -> bool:
    if not _holds_labels([cell for cell in row if not _says_unit(str(cell))]):
        return False
    if _gives_units(header, row) or len(fields_in(row, mapping)) >= 2:
        return True
    # Words such as "Target" and "Actual" under a name that spans them, beside names that need none.
    pairs = _pairs(header, row)
    spanned = any(low and (not up or up == pairs[index - 1][0]) for index, (up, low) in enumerate(pairs) if index)
    alone = any(up and low in ("", up) for up, low in pairs)
    return spanned and alone and len({low for up, low in pairs if low not in ("", up)}) >= 2


def _stands_over(upper: Sequence[RawCell], lower: Sequence[RawCell]) -> bool:
    """Whether `upper` is a part of the header, and not a title."""
    pairs = [pair for pair in _pairs(upper, lower) if any(pair)]
    labels = {up for up, _ in pairs if up}
    if not _holds_labels(upper) or (len(labels) == 1 and pairs[0][0]):
        return False
    names = [low for _, low in pairs if low]
    return (
        any(up == low or (field_named(up) and not low) for up, low in pairs)
        or sum(field_named(up) == field_named(low) is not None for up, low in pairs) >= 2
        or any(map(_is_group, labels))
        or (len(labels) > 1 and len(set(names)) < len(names))
    )


def _is_group(label: str) -> bool:
    header = parse_header(label)
    return bool((header.stem or header.measure) and _GROUP.fullmatch(header.stem))


def _spread(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Without merged cells, as in CSV, a group's label stands only over the first of its columns."""
    spread, group = [], ""
    for up, low in _pairs(upper, lower):
        if up or not low:
            # A translation, such as 硬度 over Hardness, is no group.
            translated = field_named(up) in FIELDS and field_named(up) == field_named(low)
            group = up if low not in ("", up) and not translated else ""
        spread.append(up or group)
    return spread
