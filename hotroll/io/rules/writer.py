"""Writes `Rules` as plain data or as a commented rules file; either reads back unchanged."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from hotroll.io.rules.keys import FORMAT, KEY_COMMENTS, LIMITS, TABLE_COMMENTS
from hotroll.model.rules import Rules, Transition

_COMMENT_COLUMN = 30


def rules_to_dict(rules: Rules) -> dict[str, Any]:
    """The rules as JSON values, keyed as in a rules file. JSON has no infinity, so that is "inf"."""
    data = {
        "format": FORMAT,
        "columns": dict(rules.columns) or None,
        **{name: vars(limits) for name in LIMITS if (limits := getattr(rules, name)) is not None},
        "penalty": vars(rules.penalty),
        "transition": [_transition(rule) for rule in rules.transition] or None,
        "unit_total": [vars(total) for total in rules.unit_total] or None,
        "soft": dict(rules.soft) or None,
    }
    return _plain(data)


def rules_toml(rules: Rules) -> str:
    """A rules file that explains each key, and shows those left out as comments."""
    data = rules_to_dict(rules)
    lines = ["# Rules for hotroll. A limit that is left out does not apply.", f"format = {FORMAT}"]
    for name, comment in TABLE_COMMENTS.items():
        content = data.get(name)
        if isinstance(content, list):
            for entry in content:
                lines += ["", _commented(f"[[{name}]]", comment), *_assignments(entry)]
        elif content is not None:
            lines += ["", _commented(f"[{name}]", comment)]
            lines += _limit_lines(name, content) if name in LIMITS else _assignments(content, text=name == "columns")
        elif name == "soft":
            lines += ["", _commented("# [soft]", comment), "# triple_change = 1000"]
    return "\n".join(lines) + "\n"


def _transition(rule: Transition) -> dict[str, Any]:
    price = {"ban": True} if rule.ban else {"penalty": rule.penalty}
    return {"column": rule.column, "from": rule.from_values, "to": rule.to_values, **price}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal):
        return "inf" if value.is_infinite() else float(value) if value % 1 else int(value)
    return value


def _limit_lines(table: str, limits: dict[str, Any]) -> Iterator[str]:
    for full, comment in KEY_COMMENTS.items():
        section, key = full.split(".")
        if section == table:
            yield _commented(f"{key} = {limits[key]}" if key in limits else f"# {key} =", comment)


def _assignments(table: dict[str, Any], text: bool = False) -> Iterator[str]:
    for key, value in table.items():
        written = _toml(value)
        if not text and key not in ("column", "from", "to"):
            written = written.replace('"inf"', "inf")
        yield f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _toml(key)} = {written}"


def _toml(value: Any) -> str:
    # JSON's strings, numbers and lists are TOML's too, but for a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _commented(line: str, comment: str) -> str:
    return f"{line:<{_COMMENT_COLUMN}}  # {comment}"
