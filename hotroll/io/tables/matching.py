"""Which column is which. Where that is not certain, the user is asked."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches

from hotroll.io.rules.writer import toml_value
from hotroll.io.tables.grid import quoted
from hotroll.io.tables.headers import parse_header
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.vocabulary import FIELDS, KnownColumn
from hotroll.model.errors import InputError
from hotroll.model.wording import listed


class ColumnsError(InputError):
    """Columns are missing or ambiguous; `examples` gives each such name a header that it could stand for."""

    def __init__(self, finding: str, choices: Mapping[str, list[Column]] | None = None) -> None:
        self.finding = finding
        self.examples = {name: found[0].header if found else "HEADER" for name, found in (choices or {}).items()}
        lines = [f"  {name} = {toml_value(header)}" for name, header in self.examples.items()]
        remedy = ["Rename the headers, or say which is which in the rules file, for example:", "  [columns]", *lines]
        super().__init__("\n".join([finding, *remedy]) if lines else finding)


def match_columns(
    table: InputTable, mapping: Mapping[str, str], required: Collection[str], optional: Collection[str]
) -> dict[str, Column]:
    """Find the columns of `mapping`, which is `[columns]`, then the other fields by their headers."""
    wanted = [name for name in FIELDS if name in required or name in optional]
    if table.own:  # its headers are already hotroll's names
        present = {column.header for column in table.columns}
        mapping = {name: name if name in present else mapping[name] for name in mapping}
        mapping = {name: header for name, header in mapping.items() if header in present}
    found = {name: columns_called(table, header) for name, header in mapping.items()}
    taken = {column for columns in found.values() for column in columns}
    free = [column for column in table.columns if column not in taken]
    problems: dict[str, str] = {}
    for name in dict.fromkeys([*wanted, *mapping]):
        if not found.get(name):
            exact = [column for column in free if column.header.casefold() == name.casefold()]
            by_header = name in FIELDS and name not in mapping
            found[name] = exact or (_candidates(FIELDS[name], free, name in required) if by_header else [])
        if name == "position" and "unit" not in required and len(found[name]) > 1:
            found[name] = []  # a slab table's order is its rows', so nothing hangs on this
        if problem := _problem(table, name, found[name], mapping.get(name), name in required):
            problems[name] = problem
    if problems:
        raise _columns_error(table, problems, found)
    matched = {name: columns[0] for name, columns in found.items() if columns}
    _refuse_shared(table, matched)
    return matched


def columns_called(table: InputTable, header: str) -> list[Column]:
    """The columns with exactly this header, or else with it in another case or spacing."""
    key = parse_header(header).key
    exact = [column for column in table.columns if column.header == header]
    return exact or [column for column in table.columns if key and parse_header(column.header).key == key]


def warn_of_near_misses(table: InputTable, matched: Mapping[str, Column], carried: Collection[Column]) -> None:
    """A misspelt optional column would otherwise lift its rule unnoticed."""
    missing = {parse_header(name).stem: name for name in FIELDS if name not in matched and "_" in name}
    no_temps = not any(name.endswith("_temp_c") for name in matched)
    for column in carried:
        stem = parse_header(column.header).stem
        close = [missing[each] for each in get_close_matches(stem, missing, n=1, cutoff=0.82)]
        if close or (no_temps and stem.endswith(("temp", "temperature", "温度"))):
            name = close[0] if close else "finishing_temp_c"
            table.warn(
                f"{column.label} is only carried through. To plan by it, name it under [columns], "
                f"as in {name} = {toml_value(column.header)}."
            )


def _candidates(field: KnownColumn, columns: list[Column], required: bool) -> list[Column]:
    headers = {column: parse_header(column.header) for column in columns}
    named = [column for column, header in headers.items() if header.could_be(field)]
    return named or [column for column, header in headers.items() if required and header.key in field.fallbacks]


def _problem(table: InputTable, name: str, columns: list[Column], mapped: str | None, required: bool) -> str | None:
    if len(columns) > 1:
        twins = len({column.header for column in columns}) < len(columns)
        labels = [f"{column.label} (column {column.letter})" if twins else column.label for column in columns]
        return f"{name} could be any of {listed(labels, 12)}" + ("; give them different headers" if twins else "")
    if columns:
        header = parse_header(columns[0].header)
        if mapped or header.names(FIELDS[name]) or header.key in FIELDS[name].fallbacks:
            return None
        return f"{name} could be {columns[0].label}, if that is the rolled strip's"
    if mapped is None:
        return f"no column is {name}" if required else None
    absent = f"[columns] gives {name} = {quoted(mapped)}, and there is no such column"
    if required or (name in FIELDS and name not in ("unit", "position")):
        return absent
    table.warn(f"{absent}.")  # one rules file serves tables with and without a plan
    return None


def _columns_error(table: InputTable, problems: Mapping[str, str], found: Mapping[str, list[Column]]) -> ColumnsError:
    lines = [f"{table.name}: cannot tell which column is which.", *(f"  {problem}" for problem in problems.values())]
    if not all(found[name] for name in problems):
        lines.append(f"Its headers are: {listed([column.label for column in table.columns], 40)}.")
        if len(table.columns) == 1 and table.grid.separator:
            lines.append("That is one column: separate the values by commas, semicolons or tabs.")
        elif not any(found.values()):
            lines.append("If those are values, add a header row above them.")
        if table.grid.code_page:
            lines.append(f"If they look garbled, the file is not {table.grid.code_page}: name its `encoding`.")
    return ColumnsError("\n".join(lines), {name: found[name] for name in problems})


def _refuse_shared(table: InputTable, matched: Mapping[str, Column]) -> None:
    """Only a pin, which is both ends of a window, or a copy under a name of the user's may share a column."""
    seen: dict[Column, str] = {}
    for name, column in matched.items():
        if name in FIELDS:
            first = seen.setdefault(column, name)
            if first != name and {first, name} - {"earliest_unit", "latest_unit", "unit"}:
                raise InputError(f"{table.name}: {column.label} cannot be both {first} and {name}. Correct [columns].")
