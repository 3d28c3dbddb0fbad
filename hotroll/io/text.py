"""Text files in whatever encoding they were saved, and CSV that a spreadsheet will not run."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from hotroll.io.code_pages import decodes, likeliest_code_page
from hotroll.model.errors import InputError

MAX_BYTES = 256 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_REMEDY = "Save the file as UTF-8, or name a table's encoding, as in `encoding` cp1250."
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠\t\r\n]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")


class Decoded(NamedTuple):
    text: str
    encoding: str
    inferred: bool  # a code page: nothing in the file proves it


@dataclass(frozen=True)
class Loaded(os.PathLike[str]):
    """A file that has been fetched already, as from a URI. Readers take it in place of a path."""

    name: str
    data: bytes

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """A file's text, with `\\n` for every kind of line end."""
    return read_decoded(path, encoding).text


def read_decoded(path: str | os.PathLike[str], encoding: str | None = None) -> Decoded:
    """As `read_text`, and which encoding that took."""
    decoded = decode(read_bytes(path), str(path), encoding)
    return decoded._replace(text=decoded.text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    if isinstance(path, Loaded):
        return path.data
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with Path(path).open("rb") as file:
            # A pipe states no size, so the read is bounded too.
            if os.fstat(file.fileno()).st_size <= MAX_BYTES and len(data := file.read(MAX_BYTES + 1)) <= MAX_BYTES:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path} cannot be read: {cause}. Check its permissions, or close what holds it.") from None
    raise InputError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB. Split it, or drop unused columns.")


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Go by the byte-order mark, else `encoding`, else UTF-16 or UTF-8, else the likeliest code page."""
    stated = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding) or _bare_utf16(data)
    if not stated and (zero := data.rstrip(b"\0").find(b"\0")) >= 0:
        raise InputError(f"{_line(name, data, zero)}: a zero byte, so this is not a text file. Save it as UTF-8 text.")
    codec = stated or ("utf-8" if _is_utf8(data) else _code_page(data, name))
    try:
        text = data.decode(codec)
    except LookupError:
        raise InputError(f"Unknown encoding {codec!r}. Try utf-8, utf-16, gbk or cp1252.") from None
    except UnicodeError as error:
        place = _line(name, data, getattr(error, "start", 0))
        raise InputError(f"{place}: this is not {codec} text. {_REMEDY}") from None
    # DOS programs end a file with Ctrl-Z.
    return Decoded(text.lstrip("\ufeff").rstrip("\x1a\0"), codec, inferred=not stated and codec != "utf-8")


def csv_text(rows: Iterable[Iterable[Any]], number_format: str = "", line_end: str = "\r\n") -> str:
    return _csv(([_csv_cell(value, number_format) for value in row] for row in rows), line_end)


def table_csv(table: Any, number_format: str = "") -> bytes:
    """An Arrow table as CSV. Without the byte-order mark, Excel takes UTF-8 for a local code page."""

    def texts(column: Any) -> Iterable[str]:
        values = column.to_pylist()
        distinct = {value: _quoted(_csv_cell(value, number_format)) for value in set(values)}  # mostly few
        return map(distinct.__getitem__, values)

    # The csv module would look at every cell again, which takes longer than all the rest.
    lines = map(",".join, zip(*map(texts, table.columns), strict=True))
    text = csv_text([table.column_names]) + "".join((line or '""') + "\r\n" for line in lines)
    return text.encode("utf-8-sig", errors="replace")


def _quoted(cell: str) -> str:
    return _csv([[cell]], "\r\n")[:-2] if _NEEDS_QUOTES.search(cell) else cell


def _csv_cell(value: Any, number_format: str) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return "" if value is None else guard(value) if isinstance(value, str) else format(value, number_format)


def _csv(rows: Iterable[Iterable[str]], line_end: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def guard(cell: str) -> str:
    """Put an apostrophe before a CSV cell that a spreadsheet would take for a formula."""
    # Text that already looks guarded gets one too, so that `unguard` is exact.
    return f"'{cell}" if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _line(name: str, data: bytes, offset: int) -> str:
    number = data.count(b"\n", 0, offset) + 1
    return f"{name}, line {number}"


def _is_utf8(data: bytes) -> bool:
    """Also where a few bytes are damaged: read as a code page, all the rest would be garbled."""
    if decodes(data, "utf-8"):
        return True
    text = data[: 2**22].decode(errors="replace")
    not_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return not_ascii > 4 * text.count("\ufffd")


def _bare_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 zero."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:4096]) // 8, 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes, name: str) -> str:
    if (codec := likeliest_code_page(data)) is None:
        raise InputError(f"{name}: its encoding cannot be told. {_REMEDY}")
    return codec
