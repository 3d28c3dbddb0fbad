"""The values of a rules file: tables, numbers, ranges, names and times."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from numbers import Real
from typing import Any

from hotroll.io.tables.numbers import is_blurred
from hotroll.io.times import EXAMPLE, parse_time
from hotroll.model.clock import YEARS
from hotroll.model.rules import INF, KEYS, Penalty
from hotroll.model.wording import did_you_mean, figure

LARGEST = 10**9
EMPTY = "the range is empty, so swap or correct them"
PENALTY_TABLES = [table.name for table in fields(Penalty)]
_ALL_KEYS = [*KEYS, *(f"penalty.{name}" for name in PENALTY_TABLES)]


class ValueReader:
    """Notes each fault and reads on, so that one message lists them all. A value of `None` counts as left out."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.names: dict[str, str] = {}  # of the entries, by path
        self.zones: dict[timedelta | None, str] = {}  # by offset from UTC, the first key whose time has it

    def fault(self, key: str, cause: str) -> None:
        name = self.names.get(key[: key.find("]") + 1])
        self.faults.append(f'{key} ("{name}"): {cause}' if name else f"{key}: {cause}")

    def table(self, data: Any, key: str, known: Collection[str] | None) -> dict[str, Any]:
        if not isinstance(data, Mapping):
            self.fault(key or "rules", f"must be a table of keys and values, not {shown(data)}")
            return {}
        good = {}
        for name, value in data.items():
            if known is not None and name not in known:
                homes = [f"[{full.split('.')[0]}]" for full in _ALL_KEYS if full.endswith(f".{name}")]
                misplaced = homes and key != "soft" and "[" not in key
                remedy = f"it belongs under {' or '.join(homes)}" if misplaced else did_you_mean(str(name), known)
                self.fault(f"{key}.{name}".removeprefix("."), f"unknown key; {remedy}")
            elif value is not None:
                good[name] = value
        return good

    def entries(self, table: dict[str, Any], name: str) -> Iterator[tuple[Any, str]]:
        """Each entry of the list `name`, with its path."""
        entries = table.get(name.rpartition(".")[2], [])
        if not isinstance(entries, list | tuple):
            self.fault(name, f"write [[{name}]], with double brackets, above each entry")
            return
        for place, entry in enumerate(entries, start=1):
            path, label = f"{name}[{place}]", entry.get("name") if isinstance(entry, Mapping) else None
            if isinstance(label, str):
                self.names[path] = " ".join(label.split())
            elif label is not None:
                self.fault(f"{path}.name", f"must be text in quotes, not {shown(label)}")
            yield entry, path

    def number(self, value: Any, key: str, least: int = 0, unbounded: bool = False) -> Decimal:
        """`value` to three decimals; it may be `inf` only if `unbounded`."""
        if isinstance(value, bool) or not (isinstance(value, Real | Decimal) or value == "inf"):
            self.fault(key, f"must be a number{', without quotes' * isinstance(value, str)}, not {shown(value)}")
            return Decimal(least)
        number = Decimal(value) if isinstance(value, int) else Decimal(str(value))
        if unbounded and not number.is_nan() and number == INF:
            return INF
        if number.is_nan() or not least <= number <= LARGEST:
            self.fault(key, f"must be from {least:,} to {LARGEST:,}, not {number}")
            return Decimal(least)
        rounded = number.quantize(Decimal("0.001"), ROUND_HALF_UP)
        return rounded.normalize() if rounded % 1 else Decimal(int(rounded))

    def exact(self, value: Any, key: str, least: int = 0) -> Decimal:
        """A number in a column's own measure, which may be so fine that rounding would make it another rule."""
        faults, number = len(self.faults), self.number(value, key, least)
        if len(self.faults) == faults and is_blurred(Decimal(str(value)), number):
            unit = "a larger unit, such as t for kg" if key.endswith(".rate") else "a smaller unit, such as ppm for %"
            cause = f"{Decimal(str(value)):f} would count as {number}, since numbers have three decimals"
            self.fault(key, f"{cause}; round it, or give its column in {unit}")
        return number

    def limit(self, value: Any, key: str) -> Decimal | int | None:
        name = key.rpartition(".")[2]
        whole = name.endswith(("_slabs", "_position", "_unit"))
        least, whole = (
            (KEYS[key].least, KEYS[key].whole) if key in KEYS else (int(whole and name != "min_slabs"), whole)
        )
        faults = len(self.faults)
        number = self.number(value, key, least, unbounded=name.startswith(("max", "to_")))
        if number == INF:
            return None
        if name in ("rate", "max_rise", "max_drop") and len(self.faults) == faults:
            return self.exact(value, key)
        if whole and number % 1:
            self.fault(key, f"must be a whole number, not {number}")
        return int(number) if whole else number

    def ranges(self, table: dict[str, Any], key: str) -> dict[str, Any]:
        """The numbers in `table`, each minimum being at most its maximum."""
        faults = len(self.faults)
        values = {name: self.limit(value, f"{key}.{name}") for name, value in table.items()}
        if len(self.faults) == faults:
            for name, low in values.items():
                partner = name.replace("min", "max", 1).replace("from_", "to_", 1)
                if low is not None and (high := values.get(partner)) is not None and low > high:
                    self.fault(f"{key}.{name}", f"{figure(low)} is above {key}.{partner}, {figure(high)}; {EMPTY}")
        return values

    def header(self, value: Any, key: str) -> str:
        if isinstance(value, str) and value.strip():
            return value.strip()
        found = "but is missing" if value is None else f"not {shown(value)}"
        self.fault(key, f"must be a column's name in quotes, {found}")
        return ""

    def time(self, value: Any, key: str) -> datetime:
        """The wall-clock time, to the second. Its zone, if it has one, is noted in `zones`."""
        written = parse_time(str(value)) if isinstance(value, str | date) else None
        if written is None or None not in written.readings:
            self.fault(key, f"must be a date and time with the year first, such as {EXAMPLE}:00, not {shown(value)}")
        elif (time := written.readings[None]).year not in YEARS:
            self.fault(key, f"must lie in the years {YEARS[0]} to {YEARS[-1]}, not in {time.year}")
        else:
            if not written.date_only:
                self.zones.setdefault(written.offset, key)
            return time
        return datetime(YEARS[0], 1, 1)

    def flag(self, value: Any, key: str) -> bool:
        if not isinstance(value, bool):
            self.fault(key, f"must be true or false, not {shown(value)}")
        return bool(value)


def shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    return (repr(value) if isinstance(value, str) else str(value).lower())[:60]
