"""Slab ids, which are text however much they look like numbers."""

import re

from hotroll.io.tables.grid import quoted
from hotroll.io.tables.numbers import is_error, why_no_value
from hotroll.io.tables.table import Column, InputTable

_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")  # how a spreadsheet saves a long number
_EXACT_DIGITS = 10**15


def read_ids(table: InputTable, column: Column) -> list[str]:
    ids = column.texts()
    for index, (cell, text) in enumerate(zip(column.cells, ids, strict=True)):
        if not text:
            table.fault(index, f"{column.label} is blank")
        elif text[0] == "#" and is_error(text):
            table.fault(index, f"{column.label} is {quoted(text)}, {why_no_value(text)}")
        elif abs(cell) >= _EXACT_DIGITS if isinstance(cell, float) else _SHORTENED.fullmatch(text):
            table.fault(index, f"{column.label} is {quoted(cell)}, a number that has lost digits (export ids as text)")
    return ids
