"""Columns that look like temperatures and are not read. Passed over in silence, they would lift a penalty."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from hotroll.io.rules.writer import toml_pair
from hotroll.io.tables.guesses import middle_value
from hotroll.io.tables.headers import parse_header
from hotroll.io.tables.table import Column
from hotroll.io.tables.vocabulary import WEIGHT

_WORDS = re.compile(r"temp(?!er(?!at)|l|o|t)|tmp|°|\bdeg\b|celsius|fahrenheit|温|溫|темп|온도")
_SHORT = re.compile(r"\b(?:t|[fr][edt]t?|ct|[sfr]rt|dt|tc|tf)\d?\b")  # such as FDT, FT7 and RDT
_STAGE_ALONE = re.compile(
    r"(?:t|aim|target|actual)?(?:fin|finish|finishing|coiler|coiling|dis|discharge|furnace|reheat|dropout|downcoiler|fm"
    r"|rhf)(?:exit|out|aim|target|actual)?|tcoil|[fr]\d(?:exit|out)|(?:目标|额定)?(?:出炉|开轧|终轧|卷取)t?"
)
_COOLEST = 100  # below this, a column with a short name is something else
# The first that matches counts. Roughing and charging temperatures have no penalty table.
_STAGES = (
    ("", r"rough|\brm\b|\br[dt]t?\d?\b|\bfet\b|entry|(?<!dis)charg|ambient|water|粗轧|入炉|装炉|入口|开轧|中间|水温"),
    ("coiling_temp_c", r"coil(?:er|ing)|tcoil|\bdc\b|\bct\b|卷取|卷曲|haspel|смотк|권취"),
    ("finishing_temp_c", r"finish|tfin|\bfm\b|\bf[dr]?t\d?\b|终轧|精轧|endwalz"),
    (
        "discharge_temp_c",
        r"discharg|tdis|heat|furnace|drop ?out|extract|soak|\bsrt\b|\brhf\b|炉|加热|均热|抽出|出钢|ofen",
    ),
)
_BY_VALUE = (("coiling_temp_c", 760), ("finishing_temp_c", 1050), ("discharge_temp_c", 1400))


def unread_temperatures(carried: Collection[Column], read: Collection[str]) -> Iterator[tuple[Column, str]]:
    """Each such column with what to do about it. `read` are the names that have a column already."""
    taken = set(read)
    columns = [column for column in carried if _looks_like_one(column)]
    # Those whose headers name a stage have the first claim to it.
    for column in sorted(columns, key=lambda column: _stage_named(column) is None):
        name = _stage_named(column)
        if name is None and (value := middle_value(column)):
            name = next((name for name, most in _BY_VALUE if value <= most), None)
        if name and name not in taken:
            taken.add(name)
            yield column, f"To plan by it, name it under [columns], as in {toml_pair(name, column.header)}."
        else:
            line = toml_pair(f"temperature_{column.letter.lower()}", column.header)
            yield (
                column,
                f"If it is no discharge, finishing or coiling temperature to plan by, [columns] may say {line}.",
            )


def _spaced(column: Column) -> str:
    header = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", column.header))
    return header.casefold()


def _looks_like_one(column: Column) -> bool:
    if all(cell == "" for cell in column.cells):
        return False
    if _WORDS.search(_spaced(column)):
        return True
    measure = column.measure
    hinted = (measure and measure.quantity == "temperature") or (_SHORT.search(_spaced(column)) and not measure)
    key = parse_header(column.header).key
    return (
        bool(hinted or _STAGE_ALONE.fullmatch(key))
        and not (WEIGHT.search(key) or "length" in key)
        and (middle_value(column) or 0) >= _COOLEST
    )


def _stage_named(column: Column) -> str | None:
    text = f"{_spaced(column)} {parse_header(column.header).key}"
    return next((name for name, words in _STAGES if re.search(words, text)), None)
