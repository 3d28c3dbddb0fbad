"""Numbers and names as messages show them."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches


def figure(value: Decimal | float) -> str:
    """`value` with thousands separators, at most three decimals and no trailing zeros."""
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A remedy for the unknown `word`: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), names, n=1)
    return f"did you mean {names[close[0]]}?" if close else f"expected one of: {listed(list(names.values()), 25)}"
