"""Which column is which. Where that is not certain, the user is asked."""

from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches

from hotroll.io.code_pages import misreadings
from hotroll.io.rules.writer import toml_pair, toml_value
from hotroll.io.tables.grid import quoted
from hotroll.io.tables.guesses import Guess, guess_source, guess_units, in_pounds_beside_inches, middle_value
from hotroll.io.tables.headers import parse_header
from hotroll.io.tables.numbers import is_blank
from hotroll.io.tables.sources import made_column
from hotroll.io.tables.table import Column, InputTable
from hotroll.io.tables.temperatures import unread_temperatures
from hotroll.io.tables.vocabulary import FIELDS, KnownColumn
from hotroll.model.errors import InputError
from hotroll.model.rules import ColumnSource
from hotroll.model.wording import listed, shell_word


class ColumnsError(InputError):
    """Columns are missing or ambiguous; `guesses` are entries of `[columns]` that would settle them."""

    def __init__(self, finding: str, guesses: Sequence[Guess], given: Collection[str]) -> None:
        """`given` are the names that `[columns]` has already."""
        self.finding, self.guesses = finding, guesses
        if not given:
            remedy = [
                "Check these lines, and paste them at the end of the rules file, or into a new one:",
                "  [columns]",
            ]
        elif again := [guess.name for guess in guesses if guess.name in given]:
            remedy = [f"Check these lines, and paste them under [columns], in place of those for {listed(again)}:"]
        else:
            remedy = ["Check these lines, and paste them under [columns] in the rules file:"]
        super().__init__("\n".join([finding, *remedy, *(f"  {guess.line}" for guess in guesses)]))

    def for_init(self) -> str:
        """The message where there is no rules file yet."""
        pairs = [
            f"{name}={source if isinstance(source, str) else toml_value(source)}" for name, source, _ in self.guesses
        ]
        flags = " ".join(f"`columns` {shell_word(pair)}" for pair in pairs)
        comments = [f"  {guess.name}: {guess.comment}" for guess in self.guesses if guess.comment]
        return "\n".join([self.finding, f"Say which is which, for example: {flags}", *comments])


def match_columns(
    table: InputTable,
    mapping: Mapping[str, str],
    sources: Mapping[str, ColumnSource],
    required: Collection[str],
    optional: Collection[str],
) -> dict[str, Column]:
    """Find or make the columns of `[columns]`, which are `mapping` and `sources`, then the others by their headers."""
    given = {*mapping, *sources}
    if table.written_by_us:  # its headers are already hotroll's names
        present = {column.header for column in table.columns}
        mapping = {name: name if name in present else mapping[name] for name in mapping}
        mapping = {name: header for name, header in mapping.items() if header in present}
    found = {name: table.called(header) for name, header in mapping.items()}
    # A column that a map reads may be a field in its own right.
    looked_up = {name for name, source in sources.items() if source.map is not None}
    taken = {column for name in found.keys() - looked_up for column in found[name]}
    free = [column for column in table.columns if column not in taken]
    made = [name for name, source in sources.items() if source.reads is None]
    wanted = [name for name in FIELDS if (name in required or name in optional) and name not in made]
    problems: dict[str, str] = {}
    for name in dict.fromkeys([*wanted, *mapping]):
        if not found.get(name):
            exact = [column for column in free if column.header.casefold() == name.casefold()]
            exact = [column for column in exact if column.header == name] or exact
            by_header = name in FIELDS and name not in mapping
            found[name] = exact or (_candidates(FIELDS[name], free, name in required) if by_header else [])
        if name == "position" and "unit" not in required and len(found[name]) > 1:
            found[name] = []  # a slab table's order is its rows', so nothing hangs on this
        if problem := _problem(table, name, found[name], mapping.get(name), name in required):
            problems[name] = problem
    matched = {name: columns[0] for name, columns in found.items() if columns and name not in problems}
    for name, source in sources.items():
        if name in matched or name in made:
            matched[name] = made_column(table, name, source, matched.get(name))
    if problems:
        settled = {name: column for name, column in matched.items() if name not in sources or sources[name].unit}
        raise ColumnsError(_finding(table, problems, found), _guesses(table, problems, found, settled), given)
    _refuse_shared(table, matched)
    return matched


def warn_of_near_misses(table: InputTable, matched: Mapping[str, Column], carried: Collection[Column]) -> None:
    """A misspelt optional column would otherwise lift its rule unnoticed."""
    remedies = dict(unread_temperatures(carried, matched))
    missing = {parse_header(name).stem: name for name in FIELDS if name not in matched and "_" in name}
    for column in carried:
        close = get_close_matches(parse_header(column.header).stem, missing, n=1, cutoff=0.82)
        if column in remedies:
            table.warn(f"{column.label} looks like a temperature, and is only carried through. {remedies[column]}")
        elif close:
            line = toml_pair(missing[close[0]], column.header)
            table.warn(f"{column.label} is only carried through. To plan by it, name it under [columns], as in {line}.")


def _candidates(field: KnownColumn, columns: list[Column], required: bool) -> list[Column]:
    if possible := [column for column in columns if column.could_be(field)]:
        # Beside a column that is plainly the strip's, the slab's own size is no rival.
        of_strip = [column for column in possible if not column.before_rolling]
        return of_strip if field.measure and len(of_strip) == 1 and of_strip[0].names(field) else possible
    others = [column for column in columns if column.stands_in_for(field)]
    if required:
        return others
    # A temperature's set point is taken only where that raises no question.
    return others if field.measure and len(others) == 1 and not any(map(is_blank, others[0].cells)) else []


def _problem(table: InputTable, name: str, columns: list[Column], mapped: str | None, required: bool) -> str | None:
    if len(columns) > 1:
        twins = len({column.header for column in columns}) < len(columns)
        labels = [f"{column.label} (column {column.letter})" if twins else column.label for column in columns]
        return f"{name} could be any of {listed(labels, 12)}"
    if columns:
        if mapped:
            return None
        if name == "hardness" and _holds_words(columns[0]):
            return f"hardness is a group number, and {columns[0].label} holds words"
        if columns[0].names(FIELDS[name]) or columns[0].stands_in_for(FIELDS[name]):
            return None
        return f"{name} could be {columns[0].label}, if that is the rolled strip's"
    if mapped is None:
        return f"no column is {name}" if required else None
    absent = f"[columns] gives {name} = {quoted(mapped)}, and there is no such column"
    if not mapped.isascii() and (garbled := sorted(misreadings(mapped) & {each.header for each in table.columns})):
        return f"{absent}; {quoted(garbled[0])} is the same text in another encoding, so save both files as UTF-8"
    if required or (name in FIELDS and name not in ("unit", "position")):
        return absent
    table.warn(f"{absent}.")  # one rules file serves tables with and without a plan
    return None


def _holds_words(column: Column) -> bool:
    return len(column.cells) > 1 and middle_value(column) is None and all(text[:1].isalpha() for text in column.texts())


def _finding(table: InputTable, problems: Mapping[str, str], found: Mapping[str, list[Column]]) -> str:
    lines = [f"{table.name}: cannot tell which column is which.", *(f"  {problem}" for problem in problems.values())]
    if not all(found[name] for name in problems):
        lines.append(f"Its headers are: {listed([column.label for column in table.columns], 40)}.")
        if len(table.columns) == 1 and table.grid.separator:
            lines.append("That is one column: separate the values by commas, semicolons or tabs.")
        elif not any(found.values()):
            lines.append("If those are values, add a header row above them.")
        if table.grid.code_page:
            lines.append(f"If they look garbled, the file is not {table.grid.code_page}: name its `encoding`.")
    return "\n".join(lines)


def _guesses(
    table: InputTable, problems: Collection[str], found: Mapping[str, list[Column]], settled: Mapping[str, Column]
) -> list[Guess]:
    """A line for each problem, and for each unit of measure that would be the next one."""
    guesses, chosen = {}, dict(settled)
    for name in problems:
        free = [column for column in table.columns if column not in chosen.values()]
        candidates = found[name] or (_candidates(FIELDS[name], free, True) if name in FIELDS else [])
        if name == "hardness":
            candidates = [column for column in candidates if not _holds_words(column)]
        guesses[name] = guess = guess_source(name, candidates, free)
        if isinstance(guess.source, str) and (columns := table.called(guess.source)):
            chosen[name] = columns[0]
            guesses[name] = guess._replace(source=table.name_of(columns[0]))
    likely_mark = "," if table.grid.separator == ";" else "."
    return in_pounds_beside_inches([*(guesses | guess_units(table, chosen, likely_mark)).values()], chosen.values())


def _refuse_shared(table: InputTable, matched: Mapping[str, Column]) -> None:
    """Only a pin, which is both ends of a window, or a copy under a name of the user's may share a column."""
    seen: dict[Column, str] = {}
    for name, column in matched.items():
        if name in FIELDS:
            first = seen.setdefault(column, name)
            if first != name and {first, name} - {"earliest_unit", "latest_unit", "unit"}:
                raise InputError(f"{table.name}: {column.label} cannot be both {first} and {name}. Correct [columns].")
