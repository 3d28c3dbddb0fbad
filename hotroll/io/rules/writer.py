"""Writes `Rules` as plain data or as a commented rules file; either reads back unchanged."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from hotroll.io.times import zone_name
from hotroll.model.clock import DURATION, Clock, Stoppage
from hotroll.model.entries import Entry
from hotroll.model.rules import ENTRY_RULES, KEYS, LIMIT_TABLES, RULES, TABLE_HELP, ColumnSource, Rules, Transition
from hotroll.model.selection import Between, OneOf

_COMMENT_COLUMN = 30
_FIRST_RULES = list(RULES)[: list(RULES).index("step_limit")]  # those of format 1


class _Time(str):
    """Text to JSON, and a date and time to TOML."""


def rules_to_dict(rules: Rules) -> dict[str, Any]:
    """The rules as JSON values, keyed as in a rules file. JSON has no infinity, so that is "inf"."""
    tables = {name: getattr(rules, name) or None for name in TABLE_HELP}
    offset = rules.clock.utc_offset if rules.clock else None
    return _plain({"format": format_of(rules), **tables, "penalty": vars(rules.penalty)}, offset)


def format_of(rules: Rules) -> int:
    """The lowest that holds these rules, so that an older hotroll reads all that it can, and hashes stay the same.

    2 adds entries in braces to `[columns]`, and 3 a plant's own rules and the clock.
    """
    sources = {name: source for name, source in rules.columns.items() if isinstance(source, ColumnSource)}
    if (
        rules.clock
        or rules.body.max_width_rise_mm is not None
        or any(rules.entries(*(name for name in ENTRY_RULES if name != "unit_total")))
        or not all(total.is_plain for total in rules.unit_total)
        or any(transition.name for transition in rules.transition)
        or rules.soft.keys() - _FIRST_RULES
        or any(source.date_order or (source.unit and name == DURATION) for name, source in sources.items())
    ):
        return 3
    return 2 if sources else 1


def rules_toml(rules: Rules, reasons: Mapping[str, str] | None = None) -> str:
    """A rules file that explains each key, and shows those left out as comments. `reasons` are for `[soft]`."""
    data = rules_to_dict(rules)
    lines = ["# Rules for hotroll. A limit that is left out does not apply.", f"format = {data['format']}"]
    for name, comment in TABLE_HELP.items():
        content = data.get(name)
        if isinstance(content, list):
            for entry in content:
                lines += ["", _commented(f"[[{name}]]", comment), *_assignments(entry, text=True)]
        elif name == "clock" and content:
            stops = content.pop("stop", [])
            lines += ["", _commented("[clock]", comment), *_assignments(content)]
            for stop in stops:
                lines += ["", _commented("[[clock.stop]]", "no work is done"), *_assignments(stop, text=True)]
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
        sides = {"from": table.from_values, "to": table.to_values}
        return {"name": table.name or None, "column": table.column, **sides, **price}
    if isinstance(table, Stoppage):
        return {"name": table.name or None, "from": table.start, "to": table.end}
    values = ((key, getattr(table, key.name)) for key in fields(table))
    keys = {key.name: value for key, value in values if value != key.default or key.metadata.get("always_stored")}
    if isinstance(table, Clock):
        keys |= {"stop": keys.get("stops"), "stops": None, "utc_offset": None}
    elif isinstance(table, Entry):  # in reading order: which slabs, what limits, and at what price
        chosen: dict[str, Any] = {
            key: {each.column: _wanted(each) for each in keys.pop(key)} for key in ("if_any", "where") if key in keys
        }
        price = {key: keys.pop(key, None) for key in ("penalty", "rate")}
        return {"name": keys.pop("name", None), **chosen, **keys, **price}
    return keys


def _wanted(condition: OneOf | Between) -> Any:
    if isinstance(condition, Between):
        return {"min": condition.min, "max": condition.max}
    values = [*sorted(condition.texts), *sorted(condition.numbers)]
    return values[0] if len(values) == 1 else values


def _plain(value: Any, offset: timedelta | None) -> Any:
    if is_dataclass(value):
        value = _stored_keys(value)
    if isinstance(value, dict):
        return {key: _plain(item, offset) for key, item in value.items() if item is not None}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, list | tuple):
        return [_plain(item, offset) for item in value]
    if isinstance(value, datetime):
        return _Time(value.isoformat(" ") + ("" if offset is None else zone_name(offset)))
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
        if not text:
            written = written.replace('"inf"', "inf")
        yield f"{_toml_key(key)} = {written}"


def toml_pair(key: str, value: Any) -> str:
    return f"{_toml_key(key)} = {toml_value(value)}"


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(toml_pair(*pair) for pair in value.items())} }}"
    if isinstance(value, _Time):
        return value
    # JSON's strings, numbers and lists are TOML's too, but for a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _commented(line: str, comment: str) -> str:
    return f"{line:<{_COMMENT_COLUMN}}  # {comment}"
