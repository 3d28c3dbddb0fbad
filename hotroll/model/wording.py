"""Numbers, names, verdicts and remedies, as the terminal, the documents and messages show them."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from hotroll.model.clock import to_the_second

OBJECTIVE_PARTS = ("priced_breaches", "skipped_slabs", "roll_changes")  # besides the penalty


def figure(value: Decimal | float) -> str:
    """`value` with thousands separators, at most three decimals and no trailing zeros; a tiny one is not 0."""
    if 1e-12 < abs(float(value)) < 0.0005:
        return f"{float(value):.3g}"
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def moment(time: datetime) -> str:
    return to_the_second(time).isoformat(" ")


def time_span(seconds: Decimal) -> str:
    """Such as "45 s", "12 min" or "3 h 5 min"."""
    if seconds < 120:
        return f"{figure(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{count:,} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)


def shown(cell: str | float | Decimal | datetime | None) -> str:
    if isinstance(cell, datetime):
        return moment(cell)
    return "" if cell is None else cell if isinstance(cell, str) else figure(cell)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A remedy for the unknown `word`: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), names, n=1)
    return f"did you mean {names[close[0]]}?" if close else f"expected one of: {listed(list(names.values()), 25)}"


def verdict(hard: int, priced: int = 0, *, kept: str, broken: str) -> str:
    """Whether a plan with so many breaches may be used; `kept` or `broken` leads the sentence."""
    if hard:
        return f"{broken} {counted(hard, 'breach')} of hard rules".lstrip()
    return f"{kept}, with {counted(priced, 'breach')} of priced rules" if priced else kept


def ways_to_allow(breach: Mapping[str, Any]) -> str:
    """The remedy for a hard breach in a summary's `breach_details`; empty where the rules offer none."""
    ways = {"relax": breach["relax"], "set a price in": breach["price"]}
    return " or ".join(f"{verb} {key}" for verb, key in ways.items() if key)


def advice_lines(advice: Mapping[str, Any]) -> list[str]:
    """A summary's `advice`: what was found, then each remedy."""
    return [advice["message"], *(f"  - {remedy['message']}" for remedy in advice["remedies"])]


def shell_word(word: str) -> str:
    """One word of a command to be copied into this system's shell. Windows' cmd knows only double quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:/\\-]+", word):
        return word
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')  # a backslash would hide the quote after it
    return f'"{escaped}"'
