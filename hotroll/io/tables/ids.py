"""Slab ids, which are text however much they look like numbers."""

import re

from hotroll.io.tables.grid import quoted
from hotroll.io.tables.table import Column, InputTable

_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")  # how a spreadsheet saves a long number
_EXACT_DIGITS = 10**15


def read_ids(table: InputTable, column: Column) -> list[str]:
    ids = column.texts()
    for index, (cell, text) in enumerate(zip(column.cells, ids, strict=True)):
        if not text:
            table.fault(index, f"{column.label} is blank")
        elif text in ("#ERROR", "#UNCALCULATED"):
            table.fault(index, f"{column.label} is a formula with no result (store the id as text)")
        elif abs(cell) >= _EXACT_DIGITS if isinstance(cell, float) else _SHORTENED.fullmatch(text):
            table.fault(index, f"{column.label} is {quoted(cell)}, a number that has lost digits (export ids as text)")
    return ids
