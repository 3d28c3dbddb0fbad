"""The records of an xls workbook, searched for what calamine does not tell. [MS-XLS] defines them."""

import io
from collections.abc import Iterator
from struct import unpack_from

from olefile import OleFileIO

from hotroll.io.tables.marks import Marks

_BOF, _EOF, _FONT, _STYLE, _SHEET, _RECALC_ID = 0x809, 0x0A, 0x31, 0xE0, 0x85, 0x1C1
_ROW, _FORMULA, _BOOL_OR_ERROR = 0x208, 0x06, 0x205
_CELLS = {_FORMULA, _BOOL_OR_ERROR, 0x203, 0x204, 0x27E, 0xBD, 0xFD}  # each begins with its row, column and style
_STRUCK, _HIDDEN = 0x08, 0x20
_ERROR_RESULT, _NO_NUMBER = 2, b"\xff\xff"


class XlsSource:
    def __init__(self, data: bytes) -> None:
        with OleFileIO(io.BytesIO(data)) as file:
            self._stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
        records = list(self._records(0))
        self._starts = [unpack_from("<I", body)[0] for kind, body in records if kind == _SHEET]
        fonts = [bool(body[2] & _STRUCK) for kind, body in records if kind == _FONT]
        fonts.insert(4, False)  # the format has no font 4
        used = [unpack_from("<H", body)[0] for kind, body in records if kind == _STYLE]
        self._struck = {style for style, font in enumerate(used) if font < len(fonts) and fonts[font]}
        # Spreadsheets say which version calculated the formulas; programs that only write them do not.
        self._calculated = any(kind == _RECALC_ID for kind, _ in records)

    def marks(self, sheet: int) -> Marks:
        """`sheet` counts from 0."""
        marks, struck = Marks(), set()
        for kind, body in self._records(self._starts[sheet]):
            if kind == _ROW and body[12] & _HIDDEN:
                marks.hidden.append(unpack_from("<H", body)[0])
            if kind not in _CELLS:
                continue
            row, column, style = unpack_from("<3H", body)
            if style in self._struck:
                struck.add(row)
            failed = kind == _FORMULA and body[12:14] == _NO_NUMBER and body[6] == _ERROR_RESULT
            if failed or (kind == _BOOL_OR_ERROR and body[7]):
                marks.errors.append((row, column))
            elif kind == _FORMULA and not self._calculated:
                marks.unproven.append((row, column))
        marks.struck = sorted(struck)
        return marks

    def _records(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """Those of the sheet, or of the workbook as a whole, that starts here, without its charts'."""
        depth = 0
        while offset + 4 <= len(self._stream):
            kind, size = unpack_from("<2H", self._stream, offset)
            offset += 4 + size
            depth += (kind == _BOF) - (kind == _EOF)
            if depth == 0:
                return
            if depth == 1:
                yield kind, self._stream[offset - size : offset]
