"""Numbers as people write them, read exactly, to three decimals."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Decimal

from hotroll.io.tables.grid import UNCALCULATED, RawCell, quoted
from hotroll.io.tables.table import Column, InputTable
from hotroll.model.errors import InputError

NO_VALUE = frozenset(["", "-", "--", "–", "—", "na", "n/a", "nan", "null", "none", "<na>", "\\n", "无"])
_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_LARGEST = 10**9
_ERROR = re.compile(r"#(?:ERROR!?|UNCALCULATED|N/A|NV|NAME\?|DIV/0!|(?:VALUE|REF|NUM|NULL|SPILL|CALC|WERT|BEZUG)!)")
_THOUSANDTH = Decimal("0.001")
_NOISE = Decimal("1e-9")  # what floating point leaves of a 0


def _spelling(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def is_blank(cell: RawCell) -> bool:
    return isinstance(cell, str) and cell.lower() in NO_VALUE


def is_error(cell: RawCell) -> bool:
    """A formula that failed or was never calculated, in a workbook or in the text that one was saved as."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_number(cell: RawCell) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def why_no_value(error: RawCell) -> str:
    if error == UNCALCULATED:
        return "a formula with no stored result (open the workbook, recalculate it with Ctrl+Alt+F9, and save it)"
    return "a spreadsheet error"


def parse_number(cell: RawCell, mark: str) -> Decimal | None:
    """None where the cell is no number with this decimal mark."""
    if not isinstance(cell, str):
        return Decimal(str(cell))
    if cell.isascii() and cell.isdigit():
        return Decimal(cell)
    # Full-width digits are digits, but a footnote's superscript is not.
    text = cell if cell.isascii() or re.search("[²³¹⁰-₉①-⑳]", cell) else unicodedata.normalize("NFKC", cell)
    text = text.replace("−", "-").removeprefix("'")
    if not _SPELLINGS[mark].fullmatch(text):
        return None
    return Decimal(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(",", "."))


def rounded(value: Decimal) -> Decimal:
    """To three decimals, with one spelling for each value: 4, never 4.0 or 4E+0."""
    value = value.quantize(_THOUSANDTH, ROUND_HALF_UP)
    return Decimal(int(value)) if value == int(value) else value.normalize()


def is_blurred(written: Decimal, counted: Decimal) -> bool:
    """Whether rounding has moved a number by over 1%, as it does a steel's share of carbon or boron."""
    return 100 * abs(written - counted) > abs(written) > _NOISE


def decimal_mark(table: InputTable, columns: Iterable[Column], stated: str | None) -> str:
    """The stated mark, or the one that the table's own numbers prove."""
    if stated is not None:
        if stated.lower() not in _MARKS:
            raise InputError(f"`decimal` must be point or comma, not {quoted(stated)}.")
        return _MARKS[stated.lower()]
    proofs, doubts = _evidence(table, columns)
    if len(proofs) == 2:
        raise InputError(
            f"{table.name} mixes decimal points ({proofs['.']}) and decimal commas ({proofs[',']}). "
            "Use one of them throughout; `decimal` point or `decimal` comma lists the rows that differ."
        )
    if proofs:
        ((mark, proof),) = proofs.items()
        if mark == "," or "," in doubts:
            grouping = doubts.get("." if mark == "," else ",")
            thousands = f"; so the mark in {grouping} separates thousands" if grouping else ""
            table.note(f"Decimal {'commas' if mark == ',' else 'points'}, as {proof} shows{thousands}")
        return mark
    # Programs and comma-separated files write decimal points; elsewhere 1.250 is as open as 1,250.
    doubt = doubts.get(",") or (None if table.grid.typed or table.grid.separator == "," else doubts.get("."))
    if doubt:
        raise InputError(
            f"{table.name}: {doubt} could be two numbers, as its mark may separate decimals or thousands. "
            "Give `decimal` comma (1,250 is 1.25) or `decimal` point (1,250 is 1250)."
        )
    return "."


def _evidence(table: InputTable, columns: Iterable[Column]) -> tuple[dict[str, str], dict[str, str]]:
    """By mark: the first cell that is a number only with it, and the first that has it and reads both ways."""
    proofs: dict[str, str] = {}
    doubts: dict[str, str] = {}
    for column in columns:
        for cell in dict.fromkeys(column.cells):
            if not isinstance(cell, str) or cell.isdigit():
                continue
            if "." in proofs and "." in doubts and "," not in cell and cell.isascii() and cell.count(".") < 2:
                continue  # nothing new, and the usual case in a long column
            point, comma = parse_number(cell, "."), parse_number(cell, ",")
            if point == comma:
                continue
            if point is None or comma is None:
                kind, mark = proofs, "," if point is None else "."
            else:
                kind, mark = doubts, "," if point > comma else "."
            if mark not in kind:
                kind[mark] = f"{quoted(cell)} in row {table.numbers[column.cells.index(cell)]} of {column.label}"
    return proofs, doubts


def read_numbers(
    table: InputTable,
    column: Column,
    mark: str,
    *,
    blank: str | None = "is blank",
    convert: Callable[[Decimal], Decimal] | None = None,
    objection: Callable[[Decimal], str | None] | None = None,
) -> list[Decimal | None]:
    """A column's values, with None for blank and bad cells. `blank` is the fault of a blank, if it is one."""
    values: dict[RawCell, Decimal] = {}
    faults: dict[RawCell, str] = {}
    for cell in set(column.cells):  # a pool has few distinct values
        number = parse_number(cell, mark)
        if is_blank(cell):
            fault = blank and (f"({quoted(cell)}) {blank}" if cell else blank)
        elif number is None:
            fault = f"is {quoted(cell)}, {_why_no_number(str(cell), mark)}"
        elif abs(number) >= _LARGEST or abs(number := convert(number) if convert else number) >= _LARGEST:
            fault = f"is {quoted(cell)}, which is too large"
        elif objection and (must := objection(rounded(number))):
            fault = f"is {quoted(cell)}, but must be {must}"
        else:
            values[cell], fault = rounded(number), None
        if fault:
            faults[cell] = f"{column.label} {fault}"
    if faults:
        for index, cell in enumerate(column.cells):
            if cell in faults:
                table.fault(index, faults[cell])
    return list(map(values.get, column.cells))


def _why_no_number(cell: str, mark: str) -> str:
    if cell.startswith("#"):
        return why_no_value(cell)
    if parse_number(cell, "," if mark == "." else ".") is not None:
        return f"not a number with a decimal {'point' if mark == '.' else 'comma'}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[A-Za-z]{3}", cell):
        return "a date, not a number (a spreadsheet may have changed it)"
    if re.fullmatch(r"[\d.,]+\s*[^\d\s.,]{1,6}", cell):
        return "not a plain number (a unit belongs in the header)"
    return "not a number"
