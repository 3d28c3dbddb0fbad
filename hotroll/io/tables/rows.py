"""Which rows under the header are slabs. A row that could be one is kept, so that its faults are reported."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache, cached_property
from operator import itemgetter
from string import ascii_letters, digits

from hotroll.io.tables.grid import RawCell, cell_text, quoted, rows_named
from hotroll.io.tables.header_rows import HeaderRows
from hotroll.io.tables.headers import fields_in, parse_header
from hotroll.io.tables.numbers import is_blank, is_error, is_number, parse_number
from hotroll.io.tables.summaries import SUMMARY_LABEL, SUMMARY_WORD, is_bare_label, telling_sums
from hotroll.io.tables.table import InputTable
from hotroll.io.tables.unit_labels import heading_label
from hotroll.model.wording import listed

Row = list[RawCell]

_SIZES = ("width_mm", "thickness_mm", "length_m", "hardness")
_MOST_SHOWN = 20
_SHAPES = str.maketrans(ascii_letters + digits, "A" * len(ascii_letters) + "9" * len(digits))
_DIGIT = re.compile(r"\d")
_LABELLED = "a total, a comment or a repeated header"
_EMPTY = "a note, or a row with no slab in it"
_HEADING = "a unit's heading"
_CODE = re.compile(r"(?!page|p\.?\d{1,2}/)[a-z]+[-_]?\d[\w-]*", re.IGNORECASE | re.ASCII)
_SPACED_CODE = re.compile(r"[A-Z]{3} \d+")  # such as "STD 01"


class RowSorter:
    """Sorts a table's rows. Its columns have their headers, and as yet no cells."""

    def __init__(self, table: InputTable, span: HeaderRows, mapping: Mapping[str, str]) -> None:
        self.table, self.span, self.mapping = table, span, mapping
        self.id, self.unit = self._place("slab_id"), self._place("unit")
        self.sizes = [place for name in _SIZES if (place := self._place(name)) is not None]
        self.first = next(place for place, column in enumerate(table.columns) if column.header)
        self.headers = [_keys(row) for row in table.grid.rows[span.start : span.end]]
        self._vain_sums = 0  # each takes a pass over the table, so they are limited
        # What every slab has a value under; a plan needs no sizes.
        self.needed = [
            place for place in (self.id, *self.sizes, None if self.sizes else self.unit) if place is not None
        ]

    def slab_rows(self) -> tuple[list[Row], list[str]]:
        """The slabs' rows, and the unit whose heading each stands under, if units have headings."""
        grid, rows, units = self.table.grid, list[Row](), list[str]()
        left_out: dict[str, list[int]] = {_LABELLED: [], _EMPTY: []}
        unit = self._heading(grid.rows[self.span.start - 1], bare=False) if self.span.start else None
        headings: list[tuple[int, int]] = []  # each with the number of slabs before it
        block = 0  # the first slab since a row that is none
        doubtful: list[int] = []
        for index, plain in enumerate(self._plain, start=self.span.end):
            row = grid.rows[index]
            reason = None if plain else self._reason(row, rows, block, headed=bool(unit) or not rows)
            if reason is None:
                if not plain and self._may_be_summary(row, rows, block):
                    doubtful.append(index)
                rows.append(row)
                units.append(unit or "")
                self.table.numbers.append(grid.numbers[index])
                continue
            block = len(rows)
            if reason == _HEADING:
                unit = self._heading(row)
                headings.append((index, len(rows)))
            else:
                left_out[reason].append(index)
        # A title such as "Schedule 7" above the header is no heading, even if each page repeats it.
        headed = len(set(units)) > 1 or (bool(rows) and bool(headings) and headings[0][1] == 0)
        left_out[_EMPTY] += [index for index, before in headings if before == len(rows) or not headed]
        for reason, indices in left_out.items():
            self._report(f"left out as {reason}", sorted(indices))
        self._report("read as a slab, so delete it if it is a total or an average", doubtful)
        self._report_slabs_above()
        return rows, units if headed else []

    @cached_property
    def _plain(self) -> list[bool]:
        """For each row, whether it is a slab beyond doubt. Nearly all are, so this is kept quick."""
        rows = self.table.grid.rows[self.span.end :]
        if len(self.needed) < 2:
            return [False] * len(rows)
        needed, width = itemgetter(*self.needed), max(*self.needed, self.first)
        labelled = itemgetter(self.first, self.needed[0])
        header = _at(self.table.grid.rows[self.span.end - 1], self.needed[0])
        has_label = cache(SUMMARY_WORD.search)  # ids differ mostly in their last digits

        def is_plain(row: Row) -> bool:
            if len(row) <= width or "" in (cells := needed(row)) or cells[0] in (cells[1], header):
                return False
            if self.sizes and isinstance(cells[1], str) and not cells[1][0].isdigit():
                return False
            first, slab_id = labelled(row)
            if first == "" and self.id is None:
                return False
            return not (has_label(str(first).rstrip(digits)) or has_label(str(slab_id).rstrip(digits)))

        plain = list(map(is_plain, rows))
        ids = {index: cell_text(row[self.needed[0]]) for index, row in enumerate(rows) if plain[index]}
        # Among other ids, a word may be a label in another language, and a small number a count of slabs.
        words = [index for index, text in ids.items() if not _DIGIT.search(text)]
        counts = [index for index, text in ids.items() if text.isdecimal() and len(text) < 7 and int(text) < len(rows)]
        for odd in (words, counts if self.sizes else []):
            for index in odd if 2 * len(odd) < len(ids) else ():
                plain[index] = False
        if self.id is None and plain:  # with no id to give it away, the last row is always looked at
            plain[-1] = False
        return plain

    @cached_property
    def _slabs(self) -> list[Row]:
        return [row for row, plain in zip(self.table.grid.rows[self.span.end :], self._plain, strict=True) if plain]

    @cached_property
    def _ids(self) -> set[str]:
        return {cell_text(_at(row, self.id)) for row in self._slabs} - {""}

    @cached_property
    def _id_shapes(self) -> set[str]:
        return set(map(_shape, self._ids))

    def _reason(self, row: Row, before: Sequence[Row], block: int, headed: bool) -> str | None:
        """Why a row is no slab, or None."""
        texts, slab_id = _texts(row), cell_text(_at(row, self.id))
        numbered = any(map(is_number, row))
        if not numbered and _keys(row) in self.headers:
            return _LABELLED
        if len(texts) == 1 and texts[0].startswith(("#", "```")) and not is_error(texts[0]):
            return _LABELLED
        if headed and self._heading(row):
            return _HEADING
        if self._is_summary(row, slab_id):
            return _LABELLED
        # With no sound slab to compare with, or under a header in another order, each fault is better reported.
        if not self._slabs or (not numbered and len(fields_in(row, self.mapping)) >= 3):
            return None
        sizes = [_amount(_at(row, place)) for place in self.sizes]
        if is_blank(slab_id) or is_error(slab_id) or (slab_id == "0" and self.sizes and not any(sizes)):
            if not self.sizes:
                return None if numbered else _EMPTY
            if not any(sizes[:2]) and sum(map(bool, sizes)) < 2:
                return _EMPTY
            return _LABELLED if self._is_unlabelled_summary(sizes, before, block) else None
        if _shape(slab_id) in self._id_shapes:
            return None
        if slab_id.isdecimal() and self.sizes and all(sizes[:2]):
            if not _is_count(slab_id, before, block):
                return None
            sums_up = any(map(is_bare_label, texts)) or self._is_unlabelled_summary(sizes, before, block)
            return _LABELLED if sums_up else None
        if _CODE.fullmatch(slab_id):  # such as "Total1"
            sums_up = bool(SUMMARY_WORD.search(slab_id)) and self._is_unlabelled_summary(sizes, before, block)
            return _LABELLED if sums_up else None
        if not self.sizes:
            return _EMPTY if re.search("[:：]", slab_id) or (len(texts) == 1 and " " in slab_id) else None
        if self._is_unlabelled_summary(sizes, before, block):
            return _LABELLED
        in_unit = self.unit is not None and is_number(_at(row, self.unit)) and not re.search("[:：]", slab_id)
        return None if in_unit or sum(map(bool, sizes)) >= 2 else _EMPTY

    def _is_summary(self, row: Row, slab_id: str) -> bool:
        first = _at(row, self.first)
        if self.table.own and is_number(first) and slab_id:
            return False  # in hotroll's own plan, a row with a unit is a slab whatever its id
        filled = all(_at(row, place) != "" for place in self.needed)
        complete = filled and (not self.sizes or _amount(_at(row, self.sizes[0])) is not None)
        if complete and self.sizes and _SPACED_CODE.fullmatch(slab_id):
            return False
        if slab_id and (SUMMARY_LABEL.fullmatch(slab_id) or (not complete and self._is_label(slab_id))):
            return True
        if not complete or (not slab_id and first == ""):
            return any(map(self._is_label, [str(first)] if slab_id else _texts(row)))
        # A label in place of a serial number, with perhaps a count in place of the id.
        serial = self._slabs and is_number(_at(self._slabs[0], self.first))
        if serial and SUMMARY_LABEL.fullmatch(str(first)):
            return True
        return self.id is None and is_bare_label(str(first))

    def _may_be_summary(self, row: Row, before: Sequence[Row], block: int) -> bool:
        """Of a row that is kept as a slab."""
        if self.table.written_by_us or not self.sizes:
            return False
        if self.id is None:
            return bool(SUMMARY_LABEL.fullmatch(str(_at(row, self.first))))
        slab_id = cell_text(_at(row, self.id))
        is_word = not _DIGIT.search(slab_id) or bool(SUMMARY_LABEL.fullmatch(slab_id))
        is_odd = bool(slab_id and self._id_shapes) and _shape(slab_id) not in self._id_shapes
        return is_odd and (is_word or _is_count(slab_id, before, block))

    def _is_label(self, text: str) -> bool:
        return bool(SUMMARY_WORD.search(text)) and not _CODE.fullmatch(text)

    def _is_unlabelled_summary(self, sizes: Sequence[Decimal | None], before: Sequence[Row], block: int) -> bool:
        """Whether a row holds the sums or the means of the slabs above it, or of those from `block` on."""
        if self._vain_sums >= _MOST_SHOWN or not any(sizes):
            return False
        found = self._sums_up(sizes, before[block:]) or (block > 0 and self._sums_up(sizes, before))
        self._vain_sums += not found
        return found

    def _sums_up(self, sizes: Sequence[Decimal | None], rows: Sequence[Row]) -> bool:
        given = {place: size for place, size in zip(self.sizes, sizes, strict=True) if size}
        columns = [[_amount(_at(row, place)) or Decimal(0) for row in rows] for place in given]
        # With no id to be odd, one size that happens to be a mean proves too little.
        return len(rows) > 1 and telling_sums(list(given.values()), columns) > (self.id is None)

    def _heading(self, row: Row, bare: bool = True) -> str | None:
        """The unit that a row heads. With `bare`, a number alone will do."""
        texts, slab_id = _texts(row), cell_text(_at(row, self.id))
        # It may be a slab with nothing but its id, unless another slab has that id.
        if slab_id and _shape(slab_id) in self._id_shapes and slab_id not in self._ids:
            return None
        if len(texts) <= 2 and (label := heading_label(" ".join(texts))):
            return label
        # The unit's length or weight may stand beside its name.
        no_slab = self.sizes and _at(row, self.sizes[0]) == "" and slab_id in ("", texts[0])
        if no_slab and (label := heading_label(texts[0])):
            return None if any(map(SUMMARY_WORD.fullmatch, texts)) else label
        if slab_id and _at(row, self.unit) != "" and not (self.sizes or self.table.grid.merged_into):
            return None  # a plan's whole row, such as slab 10 in unit 10
        in_unit_column = _at(row, self.unit) != "" and row.count("") == len(row) - 1
        is_label = re.fullmatch(r"U?\d{1,6}", texts[0]) or (in_unit_column and not SUMMARY_WORD.search(texts[0]))
        return texts[0] if bare and len(texts) == 1 and is_label and self._slabs else None

    def _place(self, name: str) -> int | None:
        column = self.table.likeliest(name, self.mapping)
        return None if column is None else self.table.columns.index(column)

    def _report(self, verdict: str, indices: Sequence[int]) -> None:
        grid = self.table.grid
        if indices:
            rows = [f"row {grid.numbers[index]} ({quoted(_texts(grid.rows[index])[0])})" for index in indices]
            self.table.warn(f"{verdict}: {listed(rows, _MOST_SHOWN)}.")

    def _report_slabs_above(self) -> None:
        grid, places = self.table.grid, self.sizes or self.needed
        above = zip(grid.numbers[: self.span.start], grid.rows, strict=False)
        if numbers := [n for n, row in above if len(places) > 1 and all(is_number(_at(row, each)) for each in places)]:
            self.table.warn(f"left out as above the header, though with a slab's numbers: {rows_named(numbers)}.")


def _at(row: Row, place: int | None) -> RawCell:
    return row[place] if place is not None and place < len(row) else ""


def _is_count(slab_id: str, before: Sequence[Row], block: int) -> bool:
    """Whether it is the number of the slabs above, or of those from `block` on."""
    return any(count > 1 and slab_id == str(count) for count in (len(before), len(before) - block))


def _texts(row: Row) -> list[str]:
    """A cell merged across columns counts once."""
    return list(dict.fromkeys(cell_text(cell) for cell in row if cell != ""))


def _keys(row: Row) -> dict[int, str]:
    return {place: parse_header(cell_text(cell)).key for place, cell in enumerate(row) if cell != ""}


def _amount(cell: RawCell) -> Decimal | None:
    """A size, even one such as "1250 mm", which is refused later."""
    if isinstance(cell, str):
        cell = re.sub(r"\s*[a-z]{1,2}$", "", cell)
    number = parse_number(cell, ".") or parse_number(cell, ",")
    return number if number and number.is_finite() and abs(number) < 10**15 else None


def _shape(slab_id: str) -> str:
    """The same for ids such as "A-0012" and "B-0345"."""
    return unicodedata.normalize("NFKC", slab_id).translate(_SHAPES)
