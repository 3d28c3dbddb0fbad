"""A rules file as text that is being edited: the lines of its faults, and changes that keep its comments."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from hotroll.board.desk import RULES
from hotroll.board.errors import RefusedError
from hotroll.model.rules import KEYS, LIMIT_TABLES, PRICEABLE_RULES

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(?:\.[0-9]+)?|inf")
# The form's fields, by table.
FORM = {table: [key.name for key in KEYS.values() if key.table == table] for table in LIMIT_TABLES}
FORM["soft"] = list(PRICEABLE_RULES)


@dataclass(frozen=True)
class Fault:
    key: str  # empty where no one key is at fault
    line: int | None  # from 1
    cause: str


def faults(message: str, text: str) -> list[Fault]:
    """A reader's message, taken apart and laid to the lines of `text`."""
    if not message.startswith(f"{RULES}: "):
        return [_misfit(message, text)] if message else []
    message = message.removeprefix(f"{RULES}: ")
    if cause := message.partition("not a valid TOML rules file: ")[2]:
        place = re.search(r"at line (\d+)", cause)
        return [Fault("", int(place[1]) if place else len(text.rstrip().split("\n")), cause)]
    first, *more = message.split("\n  ")
    pairs = (fault.partition(": ") for fault in more or [first])
    return [Fault(key, _line_of(key, text), cause) if cause else Fault("", None, key) for key, _, cause in pairs]


def values(text: str) -> dict[str, dict[str, str]] | None:
    """The limits and prices as they are written, right or wrong, by table. None if the text is not TOML."""
    try:
        data = _document(text).unwrap()
    except RefusedError:
        return None
    tables = {name: data[name] for name in FORM if isinstance(data.get(name), dict)}
    return {name: {key: str(value) for key, value in table.items()} for name, table in tables.items()}


def columns_in(text: str) -> dict[str, Any]:
    return _document(text).unwrap().get("columns", {})


def with_typed(text: str, path: str, typed: str) -> str:
    """Set a field of the form, or leave it out if blank. What is no number goes in as text, to be shown as a fault."""
    table, _, name = path.partition(".")
    if table not in FORM or not name:
        raise RefusedError("bad_request", path)
    typed = typed.strip()
    return _with(text, table, {name: tomlkit.value(typed) if _NUMBER.fullmatch(typed) else typed or None})


def with_warm_up(text: str, wanted: bool) -> str:
    document = _document(text)
    if wanted:
        document.setdefault("warm_up", tomlkit.table())
    else:
        document.pop("warm_up", None)
    return tomlkit.dumps(document)


def with_columns(text: str, columns: Mapping[str, Any]) -> str:
    return _with(text, "columns", {name: source and _inline(source) for name, source in columns.items()})


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if not isinstance(value, str | int | float):
        raise RefusedError("bad_request", "columns")
    return value


def _with(text: str, table: str, changes: Mapping[str, Any]) -> str:
    """None removes a key."""
    document = _document(text)
    for name, value in changes.items():
        if value is not None:
            if not isinstance(document.get(table), dict):
                document[table] = tomlkit.table()
            document[table][name] = value
        elif isinstance(document.get(table), dict):
            document[table].pop(name, None)
    return tomlkit.dumps(document)


def _document(text: str) -> Any:
    try:
        return tomlkit.parse(text)
    except (TOMLKitError, ValueError, RecursionError):
        raise RefusedError("rules_not_in_force") from None


def _misfit(message: str, text: str) -> Fault:
    """Sound rules may still not suit the slabs. The message then names an entry, or quotes a value of theirs."""
    if entry := re.search(r"\b[a-z_.]+\[\d+\](?:\.\w+)*", message):
        return Fault(entry[0], _line_of(entry[0], text), message)
    lines = [line.partition("#")[0] for line in text.split("\n")]
    quoted = re.findall(r'"[^"\n]+"', message)
    return Fault("", next((n for word in quoted for n, line in enumerate(lines, 1) if word in line), None), message)


def _line_of(key: str, text: str) -> int | None:
    """The line of the key, or else of the nearest thing that holds it."""
    holders = [(len(path), line) for path, line in _paths(text) if re.match(rf"{re.escape(path)}(?:$|[.,\[])", key)]
    return max(holders)[1] if holders else None


def _paths(text: str) -> Iterator[tuple[str, int]]:
    table, entries = "", dict[str, int]()
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"\s*(\[\[?)\s*([A-Za-z_][\w.]*)\s*\]", line):
            table = heading[2]
            if heading[1] == "[[":
                entries[table] = entries.get(table, 0) + 1
                table += f"[{entries[table]}]"
            yield table, number
        elif pair := re.match(r'\s*"?([^#="]+?)"?\s*=', line):
            yield f"{table}.{pair[1]}".removeprefix("."), number
