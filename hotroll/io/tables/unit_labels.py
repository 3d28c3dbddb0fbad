"""How tables say which unit a slab is in: on every row, on a unit's first row only, or in a heading above it."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from hotroll.io.tables.grid import UNCALCULATED, RawCell, cell_text
from hotroll.io.tables.numbers import is_blank, why_no_value
from hotroll.io.tables.table import Column, InputTable

_LABEL = r"([a-z]{0,4}-?\d[\da-z-]*|(?-i:[A-Z])|[一二三四五六七八九十]+)"
_UNIT = r"(?:(?:rolling|roll) )?(?:unit|campaign|round|schedule)|(?:轧制|軋制)?(?:单元|單元|单位|辊期|计划)|生产系列"
_HEADINGS = (
    re.compile(rf"(?:{_UNIT}) ?(?:no\.?|nr\.?|number|id|号|编号)? ?[:#]? ?{_LABEL}", re.IGNORECASE),
    re.compile(rf"第? ?{_LABEL} ?[个号#]? ?(?:{_UNIT})", re.IGNORECASE),
)
_REMARK = re.compile(r"\(.*\)|, .*| - .*")  # such as "(continued)"


def heading_label(text: str) -> str | None:
    """The unit in a heading such as "Unit 3", "Campaign: A12 (6 slabs)" or "第3轧制单元"."""
    text = _REMARK.sub("", unicodedata.normalize("NFKC", text[:200])).strip(" -=*:[]【】")
    return next((found[1] for heading in _HEADINGS if (found := heading.fullmatch(text))), None)


def unit_key(cell: RawCell) -> str:
    """The same for 1, "01" and "1.0", and for "U1" and "u1"."""
    text = unicodedata.normalize("NFKC", cell_text(cell)).casefold()
    whole = re.fullmatch(r"'?0*(\d+?)(?:[.,]0{1,2})?", text)
    return whole[1] if whole else text


def use_headings(table: InputTable, column: Column | None, headings: Sequence[str]) -> None:
    """Give each slab the unit of its heading, unless `column`, the table's own for units, gives it one."""
    if column is None:
        table.columns.append(Column("unit", "", headings, origin="the headings between the rows"))
        return
    pairs = list(zip(column.cells, headings, strict=True))
    column.cells = [heading if is_blank(cell) else cell for cell, heading in pairs]
    table.note("Rows that hold only a unit are read as headings")
    if any(not is_blank(cell) and unit_key(cell) != unit_key(heading) for cell, heading in pairs):
        table.warn(f"{column.label} and the units' headings differ. The column counts, and the headings are left out.")


def complete_units(table: InputTable, column: Column) -> None:
    """Where each unit is named on its first row only, fill it down."""
    if UNCALCULATED in column.cells:
        table.fault(column.cells.index(UNCALCULATED), f"{column.label} is {why_no_value(UNCALCULATED)}")
    blank = list(map(is_blank, column.cells))
    if table.own or not blank or blank[0] or 2 * sum(blank) < len(blank):
        return
    if any(a == b and not is_blank(a) for a, b in pairwise(column.cells)):
        return  # units are named on every row, so a blank is a slab outside the plan
    cells = list(column.cells)
    for index in range(1, len(cells)):
        if cells[index] == "":  # "-" says that the slab has no unit
            cells[index] = cells[index - 1]
    if cells != list(column.cells):
        column.cells = cells
        table.warn(
            f"{column.label} names each unit only once, so the units are filled down to the blank rows below. "
            'Put "-" there for a slab that is in no unit.'
        )
