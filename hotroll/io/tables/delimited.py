"""CSV and TSV, with the separator that makes the best header."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from hotroll.io.tables.grid import BLANKS, HEAD_ROWS, MAX_CELLS, Grid, RawCell, too_many_cells, too_many_rows
from hotroll.io.text import decode
from hotroll.model.errors import InputError

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", "，": "full-width commas"}
_MAX_LINES = 2**21  # a spreadsheet may save its million empty rows
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(data: bytes, name: str, encoding: str | None, likeness: Callable[[Sequence[RawCell]], int]) -> Grid:
    """`likeness` says how much a row looks like the header."""
    text, codec, inferred = decode(data, name, encoding)
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise too_many_rows(name)
    if markup := re.match(r'\s*(<(?:\?xml|!doctype|html|table)|\[\s*\{|\{\s*")', text[:1000], re.IGNORECASE):
        kind = "HTML or XML" if markup[1].startswith("<") else "JSON"
        raise InputError(f"{name} holds {kind}, not a table. Save it as CSV or xlsx.")
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[: 2**16], each, likeness))
    if text.count(separator) > MAX_CELLS:
        raise too_many_cells(name)
    grid = Grid.of(name, _rows(text, separator, name))
    grid.separator, grid.code_page = separator, codec if inferred else None
    grid.notes.append(f"{name}: {codec} text, separated by {_SEPARATORS.get(separator, repr(separator))}")
    return grid


def _fit(head: str, separator: str, likeness: Callable[[Sequence[RawCell]], int]) -> tuple[int, int]:
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice(filter(any, reader), HEAD_ROWS))
    widths = sorted(map(len, rows)) or [0]
    return max(map(likeness, rows), default=0), widths[len(widths) // 2]


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[RawCell]]]:
    # Strictness catches a stray quote, which would swallow the rows after it; spaces after a closing one do no harm.
    mark = re.escape(separator)
    padded = re.compile(rf'((?:^|{mark}) *"(?:[^"\r\n]|"")*") +(?={mark}|\r|$)', re.MULTILINE)
    if '" ' in text:
        text = padded.sub(r"\1", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    wrapped, line = '="' in text, 1
    try:
        for row in reader:
            if wrapped:  # ="007" is how exports keep a spreadsheet from dropping zeros
                row = [kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in row]
            yield line, [cell.strip(BLANKS) for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'{name}, row {line}: a quotation mark (") is not closed, or a cell is too long ({error}). '
            "Close or remove the mark."
        ) from None
