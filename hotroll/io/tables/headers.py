"""What a header says: a name, whatever its case and spacing, and perhaps a unit of measure."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from hotroll.io.tables.grid import MAX_COLUMNS, RawCell
from hotroll.io.tables.vocabulary import FIELDS, MEASURES, WEIGHT_UNITS, KnownColumn, UnitOfMeasure

_BRACKETS = re.compile(r"[(\[{【]([^)\]}】]*)[)\]}】]")
_WORD = re.compile(r"[\u4e00-\u9fff]+|[^\W_\u4e00-\u9fff]+")
_CHINESE = re.compile(r"[\u4e00-\u9fff]")
_FILLERS = ("deg", "degree", "degrees", "单位")
_SIZE = re.compile(r"dimensions?|sizes?|尺寸|规格")  # "成品尺寸 宽度" says no more than "成品宽度"
_SIMPLIFIED = str.maketrans(
    "寬長號軋鋼溫爐終單編順組級標稱帶訂計劃熱產鑄遲開額設噸貨種捲",
    "宽长号轧钢温炉终单编顺组级标称带订计划热产铸迟开额设吨货种卷",
)
_NAMES = frozenset(name for field in FIELDS.values() for name in field.names)


class Header(NamedTuple):
    key: str  # letters and digits only, in lower case
    stem: str  # the key without the unit
    measure: UnitOfMeasure | None
    remark: str  # what stands in brackets and is not a known unit

    def names(self, field: KnownColumn) -> bool:
        name, chinese, other = self._spellings(field)
        # "板坯号 MAT_NO" is told by its Chinese half, but "宽度 min" is not the width.
        by_chinese = not field.measure and not field.hints and len(chinese) > 2 and other[:1].isalpha()
        return name in field.names or (
            chinese in field.names and (by_chinese or other in field.names | field.fallbacks)
        )

    def stands_in_for(self, field: KnownColumn) -> bool:
        name, chinese, other = self._spellings(field)
        return name in field.fallbacks or (chinese in field.fallbacks and other in field.names | field.fallbacks)

    def _spellings(self, field: KnownColumn) -> tuple[str, str, str]:
        """The name and its two halves, for a header may give it in both languages."""
        name = _SIZE.sub("", self.stem) if field.measure else self.key
        return name, "".join(_CHINESE.findall(name)), _CHINESE.sub("", name)

    def could_be(self, field: KnownColumn) -> bool:
        return self.names(field) or any(hint in self.key for hint in field.hints)


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    text = unicodedata.normalize("NFKC", text[:200].replace("º", "°")).casefold().translate(_SIMPLIFIED)
    text = re.sub(r"""[(\[]\s*(?:"|′′|”)\s*[)\]]""", "(in)", text)
    words = _words(text)
    key, remark = "".join(words), ""
    for bracket in _BRACKETS.finditer(text):
        if measure := measure_named(bracket[1]):
            rest = parse_header(text.replace(bracket[0], " "))  # "width_mm (mm)" says it twice
            return Header(key, rest.stem if rest.measure == measure else rest.key, measure, "")
        if "".join(_words(bracket[1])) not in _NAMES:  # "宽度 (Width)" is a translation
            remark = bracket[1]
    if len(words) > 1 and words[-1] in MEASURES:
        stem = words[:-2] if words[-2] == "in" else words[:-1]  # "width in mm"
        measure = MEASURES[words[-1]]  # "宽度/mm Width/mm" says it twice
        return Header(key, "".join(word for word in stem if MEASURES.get(word) != measure), measure, "")
    for spelling, measure in MEASURES.items():  # "WidthMM"
        if key not in _NAMES and key.endswith(spelling) and key.removesuffix(spelling) in _NAMES:
            return Header(key, key.removesuffix(spelling), measure, "")
    return Header(key, key, None, remark)


@lru_cache(maxsize=4096)
def field_named(text: str) -> str | None:
    """One at most, or a whole line that was split at the wrong separator would count for several."""
    header = parse_header(text)
    return next((each.name for each in FIELDS.values() if header.could_be(each) or header.stands_in_for(each)), None)


def fields_in(row: Sequence[RawCell], mapping: Mapping[str, str]) -> set[str]:
    """The fields that a row's cells could name."""
    texts = [cell for cell in row[:MAX_COLUMNS] if isinstance(cell, str) and cell]
    keys = {parse_header(text).key for text in texts}
    mapped = {name for name, header in mapping.items() if name in FIELDS and parse_header(header).key in keys}
    return mapped.union(filter(None, map(field_named, texts)))


def measure_named(text: str) -> UnitOfMeasure | None:
    words = _words(unicodedata.normalize("NFKC", text).casefold())
    return MEASURES.get("".join(words[1:] if len(words) > 1 and words[0] == "in" else words))


def weight_unit_in(header: str) -> str | None:
    """The unit of weight that ends a header, as in "Weight (t)", "weight_kg", "WeightLbs" or "重量吨"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?=吨|千克|公斤|磅)", " ", header.translate(_SIMPLIFIED))
    words = _words(unicodedata.normalize("NFKC", spaced).casefold())
    return WEIGHT_UNITS.get("".join(words[-2:])) or WEIGHT_UNITS.get("".join(words[-1:]))


def _words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text) if word not in _FILLERS]
