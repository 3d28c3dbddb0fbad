"""Checks on what callers pass in. Each returns the clean value or raises `InputError` naming the argument."""

import math
import numbers
import os
import reprlib
from collections.abc import Collection
from decimal import Decimal
from typing import Any, NoReturn, TypeGuard

from hotroll.model.errors import InputError
from hotroll.model.uri import masked

Location = str | os.PathLike[str]


def refuse(name: str, wanted: str, value: object) -> NoReturn:
    # The command line shows a name in backticks as its flag.
    value = masked(value) if isinstance(value, str) else value  # before it is shortened beyond recognition
    raise InputError(f"{f'`{name}`' if name.isidentifier() else name} must be {wanted}, not {reprlib.repr(value)}")


def is_location(value: object) -> TypeGuard[Location]:
    return isinstance(value, str | os.PathLike)


def is_table(value: object) -> bool:
    """Whether this is an Arrow table or a data frame, told without importing their libraries."""
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "columns")


def location(name: str, value: object, *, uri: bool = False) -> str:
    path = os.fspath(value) if is_location(value) else None
    if not isinstance(path, str) or not path.strip() or "\0" in path:
        refuse(name, "a path", value)
    if "://" in path and not uri:
        raise InputError(f"{masked(path)}: is a URI, and only a run's or a sweep's folder can be; give a local path")
    return os.path.expanduser(path)


def whole(name: str, value: object, least: int, most: int = 10**15) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        refuse(name, f"a whole number, {least} or more", value)
    if int(value) > most:
        refuse(name, f"at most {most:,}", value)
    return int(value)


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        refuse(name, "a number", value)
    try:
        if math.isfinite(value):
            return float(value)
    except (OverflowError, ValueError):
        pass
    refuse(name, "a finite number", value)


def positive(name: str, value: object) -> float:
    if (found := number(name, value)) <= 0:
        refuse(name, "above 0", value)
    return found


def probability(name: str, value: object) -> float:
    if not 0 <= (found := number(name, value)) <= 1:
        refuse(name, "from 0 to 1", value)
    return found


def fraction(name: str, value: object) -> float:
    if not 0 < (found := number(name, value)) < 1:
        refuse(name, "above 0 and below 1", value)
    return found


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        refuse(name, "true or false", value)
    return value


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        refuse(name, "text", value)
    return value


def choice(name: str, value: object, choices: Collection[str]) -> Any:
    if not isinstance(value, str) or value not in choices:
        refuse(name, "one of " + ", ".join(map(repr, choices)), value)
    return value


def callback(name: str, value: object) -> None:
    if value is not None and not callable(value):
        refuse(name, "a function of one argument", value)


def named(names: Collection[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
