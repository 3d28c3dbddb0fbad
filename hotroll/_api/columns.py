"""`columns`: which column of a slab file is which, and what else each could be."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hotroll.io.rules import override, rules_to_dict
from hotroll.io.source import rules_of, table_format
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.clock import AVAILABLE, DURATION
from hotroll.model.errors import InputError
from hotroll.model.figures import WEIGHT
from hotroll.model.rules import Rules

_SAMPLES = 3
_MOST_WORDS = 60
_UNITS = {"mm": ["mm", "cm", "m", "in"], "m": ["m", "km", "mm", "ft"], "°C": ["C", "F", "K"]}


def columns(
    slabs: Location,
    *,
    rules: Location | Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """A slab file's `sheets`, its `headers` with their first values, and hotroll's `fields`.

    Each field has a `source`, as under `[columns]`, which is a guess if it is `doubtful`, and likely `candidates`.
    Where the sheet is in doubt, there are no headers and no fields.
    """
    from hotroll.io.tables.guesses import middle_value
    from hotroll.io.tables.load import load_table, sheet_names
    from hotroll.io.tables.slabs import REQUIRED
    from hotroll.io.tables.vocabulary import FIELDS

    path, given, layout = arguments.location("slabs", slabs), rules_of(rules), table_format(sheet, encoding, None)
    sheets = sheet_names(path)
    try:
        table = load_table(path, given.headers, REQUIRED, layout["sheet"], layout["encoding"])
    except InputError:
        if len(sheets) < 2:
            raise
        return {"sheets": sheets, "headers": [], "fields": []}

    headers = []
    for column in table.columns:
        texts = list(dict.fromkeys(filter(None, column.texts())))
        words = texts if len(texts) <= _MOST_WORDS and middle_value(column) is None else None
        headers.append({"name": table.name_of(column), "samples": texts[:_SAMPLES], "words": words})
    sources, doubts = _sources(path, given, layout, table)
    fields = []
    for name in dict.fromkeys([*REQUIRED, *doubts, *FIELDS, WEIGHT, DURATION, AVAILABLE, *sources]):
        known = FIELDS.get(name)
        likely = [each for each in table.columns if (each.could_be(known) if known else each.header == name)]
        fields.append(
            {
                "name": name,
                "required": name in REQUIRED,
                "source": sources.get(name) or (name if table.called(name) else None),
                "doubtful": name in doubts,
                "candidates": list(map(table.name_of, likely)),
                "units": _UNITS[known.measure.symbol] if known and known.measure else [],
            }
        )
    return {"sheets": sheets, "headers": headers, "fields": fields}


def _sources(path: str, rules: Rules, layout: Mapping[str, Any], table: Any) -> tuple[dict[str, Any], list[str]]:
    """Each name's source, with guesses put in until the file can be read; and the names that needed one."""
    from hotroll.io.tables.matching import ColumnsError
    from hotroll.io.tables.slabs import REQUIRED, read_slabs

    sources: dict[str, Any] = rules_to_dict(rules).get("columns", {})
    doubts: list[str] = []
    found: Mapping[str, Any] = {n: table.name_of(c) for n in REQUIRED if (c := table.likeliest(n, rules.headers))}
    with suppress(InputError):  # its message is for whoever reads the slabs
        while True:
            try:
                found = read_slabs(path, override(rules, {"columns": sources}, "columns"), **layout).headers
                break
            except ColumnsError as error:
                if not (guesses := {name: source for name, source, _ in error.guesses if name not in doubts}):
                    break
                sources, doubts = sources | guesses, [*doubts, *guesses]
    unguessed = {name: None for name in doubts if isinstance(sources[name], str) and not table.called(sources[name])}
    return {name: header for name, header in found.items() if isinstance(header, str)} | sources | unguessed, doubts
