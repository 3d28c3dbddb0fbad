"""Rules files: TOML in and out, and changes to single keys."""

import json
import logging
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from hotroll.io.rules.reader import rules_from_dict
from hotroll.io.rules.writer import rules_to_dict, rules_toml
from hotroll.io.text import read_decoded
from hotroll.model.errors import InputError
from hotroll.model.rules import ENTRY_LISTS, Rules

__all__ = ["override", "read_rules", "rules_from_dict", "rules_to_dict", "rules_toml"]

log = logging.getLogger(__name__)

# Slips of people who write TOML by hand, and their remedies.
_SLIPS = (
    (r"(start|from|to)\s*=\s*\d+[-/.:]\d+[-/.:]?", "write a time in full, as in 2022-01-02 06:00:00"),
    (r"=\s*\{[^}]*$", "keep all that is within braces on one line"),
    (r"^```", "remove the ``` lines that came with the copied text"),
    (r"[“”‘’„]", "use straight quotes"),
    (r"[，＝：＃［］　\u00a0]", "use plain ASCII spaces and punctuation"),
    (r"=\s*-?\d+[, ]\d", "write numbers with a decimal point and no thousands separator, such as 40000 or 2.5"),
    (r"=\s*-?[\d.]+\s*[A-Za-z°]+\s*(#|$)", "write the number alone, in the unit that the key names"),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "write true or false"),
    (r"\b(Inf|INF|[Ii]nfinity)\b", "write inf"),
    (r"=\s*(#|$)", "give a value, or remove the line"),
    (r"^\s*\w+\s*:", "write key = value"),
    (r"=\s*[^\s\"'\[\d+.-]", "put text in quotes"),
)


def read_rules(path: str | Path) -> Rules:
    text, encoding, inferred = read_decoded(path)
    try:
        data = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path}: not a valid TOML rules file: {error}{_faulty_line(text, str(error))}") from None
    if not text.strip():
        raise InputError(f"{path}: the file is empty; write rules in it, or leave it out to use the defaults")
    rules = rules_from_dict(data, str(path))
    # Comments do no harm if garbled, and a garbled header is refused when no column has it.
    values = json.dumps({**data, "columns": None}, ensure_ascii=False, default=str)
    if inferred and (sample := next((each for each in values.split('"') if not each.isascii()), None)):
        log.warning(
            '%s is not UTF-8 and is read as %s, which gives "%s". If that is wrong, save it as UTF-8.',
            path,
            encoding,
            sample,
        )
    return rules


def override(rules: Rules, changes: Mapping[str, Any], source: str) -> Rules:
    """`rules` with keys such as "units.count" or "unit_total[1].max" set; `None` removes one."""
    data = rules_to_dict(rules)
    for key, value in changes.items():
        section, dot, name = key.partition(".")
        table = _table_to_change(data, section, source) if dot else data
        if value is None and (name or key) in table:
            del table[name or key]
        else:
            table[name or key] = value
    return rules_from_dict(data, source)


def _table_to_change(data: dict[str, Any], section: str, source: str) -> dict[str, Any]:
    if (entry := re.fullmatch(r"(\w+)\[(\d+)\]", section)) and entry[1] in ENTRY_LISTS:
        entries = data.get(entry[1], [])
        if not 1 <= int(entry[2]) <= len(entries):
            raise InputError(f"{source}: {section}: the rules have {len(entries)} [[{entry[1]}]], counted from 1")
        return entries[int(entry[2]) - 1]
    table = data.setdefault(section, {})
    if not isinstance(table, dict):
        raise InputError(f"{source}: {section}: not a single table; name an entry of a list as in unit_total[1].max")
    return table


def _faulty_line(text: str, error: str) -> str:
    lines = text.rstrip().split("\n")
    place = re.search(r"at line (\d+)", error)
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()[:120]
    if "overwrite" in error or "twice" in error:
        return f": {line!r}; give each key and each [table] once"
    remedy = next((f"; {remedy}" for slip, remedy in _SLIPS if re.search(slip, line)), "")
    return f": {line!r}{remedy}"
