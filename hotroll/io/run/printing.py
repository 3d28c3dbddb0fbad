"""What the user chose for the sheet that goes to the mill. A run keeps it in its summary."""

import csv
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from hotroll.io.run.plan_tables import plan_tables
from hotroll.io.tables.headers import parse_header
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.options import LANGUAGES
from hotroll.model.plan import Plan, Score
from hotroll.model.problem import Instance, Pool
from hotroll.model.rules import ZERO
from hotroll.model.wording import did_you_mean

_KEY = "printing"


class Printing(NamedTuple):
    language: str = "en"
    columns: list[str] | None = None  # of the plan's table; None leaves the choice to hotroll


def printing_of(summary: Mapping[str, Any]) -> Printing:
    return Printing(**summary.get(_KEY, {}))


def printing_facts(
    instance: Instance, language: object, columns: object, earlier: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The checked arguments, as a part of a summary. What they leave open is as in the `earlier` summary."""
    chosen = dict((earlier or {}).get(_KEY, {}))
    if language is None and columns is None:
        return {_KEY: chosen} if chosen else {}
    if not isinstance(instance, Pool):
        raise InputError(
            f"{instance.name}: is a routing problem; `language` and `print_columns` are for a mill's sheet"
        )
    if language is not None:
        chosen["language"] = arguments.choice("language", language, LANGUAGES)
    if columns is not None:
        known = _known_columns(instance)
        chosen["columns"] = list(dict.fromkeys(_column(name, known) for name in _names(columns)))
    return {_KEY: chosen}


def _names(columns: object) -> list[str]:
    if isinstance(columns, str):
        text = " ".join((columns if "," in columns else columns.replace("，", ",").replace("、", ",")).splitlines())
        names: list[Any] = next(csv.reader([text[:100_000]], skipinitialspace=True), [])
    else:
        names = list(columns) if isinstance(columns, Iterable) else [None]
    if not all(isinstance(name, str) for name in names) or not any(name.strip() for name in names):
        arguments.refuse("print_columns", "one or more headers, in a list or separated by commas", columns)
    return [name.strip() for name in names if name.strip()]


def _known_columns(pool: Pool) -> dict[str, str]:
    """The plan's columns by their own names and by the export's headers, which count for more."""
    names = plan_tables(pool, Plan({}), Score(ZERO, ZERO, 0, ()))["plan"].column_names
    known = {name: name for name in names}
    known |= {name.removeprefix("input_"): name for name in names if name.startswith("input_")}
    return known | {heading.header: name for name, heading in pool.headings.items() if name in names}


def _column(name: str, known: Mapping[str, str]) -> str:
    alike = {known[header] for header in known if parse_header(header).key == parse_header(name).key}
    if name in known or len(alike) == 1:
        return known.get(name) or alike.pop()
    raise InputError(f'`print_columns`: the plan has no column "{name}"; {did_you_mean(name, known)}')
