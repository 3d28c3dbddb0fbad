"""A hash of a pool's values that does not depend on how a file format spells them."""

import hashlib
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from operator import attrgetter

from hotroll.io.run.problem_table import rolled_records
from hotroll.model.columns import column_uses
from hotroll.model.problem import SLAB_NUMBERS, Pool

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def table_hash(pool: Pool) -> str:
    """Two pools with the same hash and rules are the same problem to the search."""
    slabs = pool.slabs
    numbers = {name: list(map(attrgetter(name), slabs)) for name in SLAB_NUMBERS}
    for name in {name for slab in slabs for name in slab.amounts}:
        numbers[f"amounts.{name}"] = [slab.amounts.get(name) for slab in slabs]
    columns: dict[str, object] = {"slab_id": [slab.slab_id for slab in slabs]}
    for name, values in numbers.items():
        if spelt := {value: f"{value:.3f}" for value in set(values) - {None}}:  # so a new field changes no hash
            columns[name] = [spelt.get(value) for value in values]
    for name in {name for slab in slabs for name in slab.times}:
        columns[f"times.{name}"] = [str(slab.time(name)) for slab in slabs]
    for name in {name for slab in slabs for name in slab.extra}:
        texts = [slab.extra.get(name, "") for slab in slabs]
        plain = {text: _plain(text) for text in set(texts)}
        columns[f"extra.{name}"] = [[plain[text] for text in texts], _as_rules_see(pool, name, texts)]
    if pool.rolled:
        columns["rolled"] = rolled_records(pool)
    return hashlib.sha256(json.dumps(columns, sort_keys=True).encode()).hexdigest()


def _plain(text: str) -> str:
    """One spelling for 23, 23.0, 023 and 23,0, for a date and its midnight, and for TRUE and true."""
    if _NUMBER.fullmatch(text):
        return f"{float(text.replace(',', '.')) + 0.0:.15g}"  # the digits that a spreadsheet keeps
    if _ISO_DATE.match(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text).isoformat()
    return text.lower() if text.lower() in ("true", "false") else text


def _as_rules_see(pool: Pool, column: str, texts: Sequence[str]) -> list[str | int] | None:
    """To a rule on text "1.0" is not "1". What counts is which cells are equal, and which of them it names."""
    uses = [use for use in column_uses(pool.rules) if use.column == column and use.reading == "text"]
    if not uses:
        return None
    named = {value for use in uses for value in use.named}
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    return [text if text in named else numbers[text] for text in texts]
