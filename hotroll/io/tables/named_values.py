"""Values that rules name and no slab has. Misspelt or garbled, they would lift a ban unnoticed."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from hotroll.io.code_pages import misreadings
from hotroll.io.tables.grid import quoted
from hotroll.io.tables.table import InputTable
from hotroll.model.errors import InputError
from hotroll.model.wording import listed


def as_named(cells: Iterable[str], named: Collection[str]) -> list[str]:
    """Unicode has two ways to write "ü", and macOS uses the other. Spell each cell as the rules do."""
    texts = list(cells)
    spellings = {unicodedata.normalize("NFC", value): value for value in named}
    composed = {text: unicodedata.normalize("NFC", text) for text in set(texts)}
    return [spellings.get(composed[text], composed[text]) for text in texts]


def check_named_values(table: InputTable, column: str, named: Mapping[str, set[str]], present: set[str]) -> None:
    """`named` has, by what messages call each entry, the values of `column` that it names."""
    unnamed = present.difference(*named.values())
    for by, values in named.items():
        absent = sorted(values - present)
        for value in absent:
            if not value.isascii() and (twins := sorted(misreadings(value) & unnamed)):
                raise InputError(
                    f"{table.name}: {column} has {quoted(twins[0])} where {by} has {quoted(value)}, which is the "
                    "same text in another encoding. Save the rules file and the table as UTF-8."
                )
        folded = set(map(_folded, values))
        if folded and (near := [quoted(value) for value in sorted(unnamed) if _folded(value) in folded]):
            table.warn(f"{column} has {listed(near)}, which {by} spells otherwise and so misses.")
        if absent:
            missing = listed(list(map(quoted, absent)), 40)
            table.warn(f"{by} names {missing}, which no slab has as its {column}. Check the spelling.")


@lru_cache(maxsize=2**14)
def _folded(value: str) -> str:
    return re.sub(r"[\s._-]|。", "", unicodedata.normalize("NFKC", value)).casefold()
