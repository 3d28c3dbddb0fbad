"""Writes `Rules` as plain data or as a commented rules file; either reads back unchanged."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from typing import Any

from hotroll.model.rules import KEYS, LIMIT_TABLES, TABLE_HELP, Rules, Transition

_COMMENT_COLUMN = 30


def rules_to_dict(rules: Rules) -> dict[str, Any]:
    """The rules as JSON values, keyed as in a rules file. JSON has no infinity, so that is "inf"."""
    tables = {name: getattr(rules, name) or None for name in TABLE_HELP}
    # The lowest format that holds these rules, so that an older hotroll reads all that it can.
    version = 1 if all(isinstance(source, str) for source in rules.columns.values()) else 2
    return _plain({"format": version, **tables, "penalty": vars(rules.penalty)})


def rules_toml(rules: Rules, reasons: Mapping[str, str] | None = None) -> str:
    """A rules file that explains each key, and shows those left out as comments. `reasons` are for `[soft]`."""
    data = rules_to_dict(rules)
    lines = ["# Rules for hotroll. A limit that is left out does not apply.", f"format = {data['format']}"]
    for name, comment in TABLE_HELP.items():
        content = data.get(name)
        if isinstance(content, list):
            for entry in content:
                lines += ["", _commented(f"[[{name}]]", comment), *_assignments(entry)]
        elif name == "soft" and content and reasons:
            lines += ["", _commented("[soft]", comment)]
            lines += [_commented(f"{rule} = {price}", reasons[rule]) for rule, price in content.items()]
        elif content is not None:
            lines += ["", _commented(f"[{name}]", comment)]
            lines += _key_lines(name, content) if name in LIMIT_TABLES else _assignments(content, name == "columns")
        elif name == "soft":
            lines += ["", _commented("# [soft]", comment), "# triple_change = 1000"]
    return "\n".join(lines) + "\n"


def _stored_keys(table: Any) -> dict[str, Any]:
    """Keys at their defaults are left out, so that a new key changes no stored hash of the rules."""
    if isinstance(table, Transition):
        price = {"ban": True} if table.ban else {"penalty": table.penalty}
        return {"column": table.column, "from": table.from_values, "to": table.to_values, **price}
    values = ((key, getattr(table, key.name)) for key in fields(table))
    return {key.name: value for key, value in values if value != key.default or key.metadata.get("always_stored")}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = _stored_keys(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal):
        return "inf" if value.is_infinite() else float(value) if value % 1 else int(value)
    return value


def _key_lines(table: str, limits: dict[str, Any]) -> Iterator[str]:
    for key in KEYS.values():
        if key.table == table:
            yield _commented(f"{key.name} = {limits[key.name]}" if key.name in limits else f"# {key.name} =", key.help)


def _assignments(table: dict[str, Any], text: bool = False) -> Iterator[str]:
    for key, value in table.items():
        written = toml_value(value)
        if not text and key not in ("column", "from", "to"):
            written = written.replace('"inf"', "inf")
        yield f"{_toml_key(key)} = {written}"


def toml_pair(key: str, value: Any) -> str:
    return f"{_toml_key(key)} = {toml_value(value)}"


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(toml_pair(*pair) for pair in value.items())} }}"
    # JSON's strings, numbers and lists are TOML's too, but for a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _commented(line: str, comment: str) -> str:
    return f"{line:<{_COMMENT_COLUMN}}  # {comment}"
