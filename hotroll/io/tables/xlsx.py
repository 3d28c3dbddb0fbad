"""The XML of an xlsx workbook, searched for what calamine does not tell."""

import re
from functools import cached_property
from xml.etree import ElementTree
from zipfile import ZipFile

from hotroll.io.tables.grid import MAX_ROWS, TooLargeError, check_size
from hotroll.io.tables.marks import Marks, Place
from hotroll.model.problem import MAX_SIZE

_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^<>]*(?<!/)>')
_REFERENCE = re.compile(rb' r="([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(rb' t="e"[^<>]*>')
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^<>]*/>|(?: [^<>]*)?>[^<]*</(?:\w+:)?f>)\s*(<(?:\w+:)?v>[^<])?")
_ROW = re.compile(rb"row ([^<>]*hidden=\"(?:1|true)\"[^<>]*)>")
_STRUCK_TEXT = re.compile(rb'<strike(?: val="(?:1|true)")? ?/>')


class XlsxSource:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._book = ElementTree.fromstring(archive.read("xl/workbook.xml"))

    def part_of(self, sheet: str) -> str:
        entry = next(each for each in self._book.iterfind(".//{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return target[1:] if target.startswith("/") else f"xl/{target}"

    def marks(self, sheet: str, name: str) -> Marks:
        """`name` is the sheet's for messages."""
        xml, marks = self._archive.read(self.part_of(sheet)), Marks()
        _check_extent(xml, name)

        def add(places: list[Place], offset: int) -> None:
            if place := _place(xml, offset):
                places.append(place)
            else:
                marks.incomplete = True

        for found in _ERROR_CELL.finditer(xml):
            add(marks.errors, found.end())
        never_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in self._book.iterfind("{*}calcPr"))
        for found in _FORMULA.finditer(xml) if b"f>" in xml else ():
            if not found[1] and b't="str"' not in xml[xml.rfind(b"c ", 0, found.start()) : found.start()]:
                add(marks.without_result, found.start())
            elif never_calculated:
                add(marks.unproven, found.start())
        if b' hidden="' in xml:
            numbers = (re.search(rb'\br="(\d+)"', attributes) for attributes in _ROW.findall(xml))
            marks.hidden = [int(number[1]) - 1 for number in numbers if number]
        struck = [_place(xml, found.end()) for pattern in self._struck for found in pattern.finditer(xml)]
        marks.struck = sorted({place[0] for place in struck if place})
        return marks

    @cached_property
    def _struck(self) -> list[re.Pattern[bytes]]:
        """Each ends within a cell that is struck out: by its style, its shared text or its own text."""
        patterns = [_STRUCK_TEXT]
        if styles := self._with_strikes("xl/styles.xml"):
            fonts = [_is_struck(font) for font in styles[0].iterfind("{*}fonts/{*}font")]
            used = [int(style.get("fontId", 0)) for style in styles[0].iterfind("{*}cellXfs/{*}xf")]
            if numbers := [str(number) for number, font in enumerate(used) if font < len(fonts) and fonts[font]]:
                patterns.append(re.compile(rf' s="(?:{"|".join(numbers)})"[^<>]*(?<!/)>'.encode()))
        if texts := self._with_strikes("xl/sharedStrings.xml"):
            numbers = [str(number) for number, text in enumerate(texts[0]) if _is_struck(text)]
            patterns.append(re.compile(rf' t="s"[^<>]*><v>(?:{"|".join(numbers)})</v>'.encode()))
        return patterns

    def _with_strikes(self, part: str) -> list[ElementTree.Element]:
        """The part, if anything in it is struck out."""
        xml = self._archive.read(part) if part in self._archive.namelist() else b""
        return [ElementTree.fromstring(xml)] if b"strike" in xml else []


def _is_struck(element: ElementTree.Element) -> bool:
    return any(each.get("val", "1") in ("1", "true") for each in element.iterfind(".//{*}strike"))


def _place(xml: bytes, before: int) -> Place | None:
    """Of the cell that is open at this offset."""
    found = _REFERENCE.match(xml, max(xml.rfind(b' r="', 0, before), 0))
    return (int(found[2]) - 1, _column_index(found[1])) if found else None


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _check_extent(xml: bytes, name: str) -> None:
    """calamine allocates the whole rectangle, so one far cell could exhaust memory."""
    last = _place(xml, max(xml.rfind(b"</c>"), xml.rfind(b":c>"), 0))
    rows = last[0] + 1 if last else 0
    if rows > MAX_ROWS:
        raise TooLargeError(
            f"{name} reaches row {rows:,}, past the limit of {MAX_SIZE:,} slabs. "
            "Split it into smaller pools, delete stray cells below the table, or choose another `sheet`."
        )
    check_size(name, rows, max(map(_column_index, set(_WIDE_CELL.findall(xml))), default=0) + 1)
