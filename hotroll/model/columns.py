"""The columns that rules read, and how: as text, as numbers or as times."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from hotroll.model.entries import Deadline, Entry, Run, StepLimit, Total, UnitTotal, Zone
from hotroll.model.rules import Rules
from hotroll.model.selection import Between, Where

Reading = Literal["text", "number", "time"]


class ColumnUse(NamedTuple):
    column: str
    reading: Reading
    by: str  # the entry, as messages name it
    key: str  # of that entry
    named: frozenset[str] = frozenset()  # the texts that it looks for


def column_uses(rules: Rules) -> Iterator[ColumnUse]:
    """Those of the transitions and the entries. A clock also reads `DURATION` and `AVAILABLE`, if they are there."""
    for place, step in enumerate(rules.transition, start=1):
        named = (step.from_values or frozenset()) | (step.to_values or frozenset())
        yield ColumnUse(step.column, "text", step.label(f"transition[{place}]"), "column", named)
    for path, entry in rules.entries():
        by = entry.label(path)
        yield from (ColumnUse(column, reading, by, key) for key, column, reading in _own_columns(entry))
        for key, where in selections(entry).items():
            for each in where:
                if isinstance(each, Between):
                    yield ColumnUse(each.column, "time" if each.of_times else "number", by, key)
                    continue
                if each.numbers:
                    yield ColumnUse(each.column, "number", by, key)
                if each.texts:
                    yield ColumnUse(each.column, "text", by, key, each.texts)


def selections(entry: Entry) -> dict[str, Where]:
    """By key, those that the entry gives."""
    found = {"where": entry.where} if isinstance(entry, StepLimit | Run | Zone | Total) else {}
    found |= {"if_any": entry.if_any} if isinstance(entry, UnitTotal) else {}
    return {key: where for key, where in found.items() if where}


def _own_columns(entry: Entry) -> Iterator[tuple[str, str, Reading]]:
    if isinstance(entry, StepLimit | Total):
        for key in ("column", "max_rise", "max_drop"):
            if isinstance(column := getattr(entry, key, None), str):
                yield key, column, "number"
    elif isinstance(entry, Run) and entry.same is not None:
        yield "same", entry.same, "text"
    elif isinstance(entry, Deadline):
        yield "column", entry.column, "time"
