"""Turns the content of a rules file into `Rules`, or says all that is wrong with it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields, replace
from decimal import ROUND_HALF_UP, Decimal
from numbers import Real
from typing import Any

from hotroll.io.tables.headers import measure_named, weight_unit_in
from hotroll.io.tables.vocabulary import FIELDS, QUANTITIES
from hotroll.model import rules as declared
from hotroll.model.errors import InputError
from hotroll.model.rules import INF, KEYS, LIMIT_TABLES, Bands, ColumnSource, Penalty, Rules, Transition, UnitTotal
from hotroll.model.wording import did_you_mean, figure

FORMATS = (1, 2)  # 2 adds tables as entries of [columns]; they are read under either number
LARGEST = 10**9
MOST_FAULTS = 20
_PENALTY_TABLES = [table.name for table in fields(Penalty)]
_ALL_KEYS = [*KEYS, *(f"penalty.{name}" for name in _PENALTY_TABLES)]
_NUMERIC_COLUMNS = ("width_mm", "thickness_mm", "hardness", "length_m")
_ORIGINS = ("header", "value", "from_weight", "row_number")
_UNITS = {"length": "mm, cm, m, km, in, ft or yd", "temperature": "C, F or K", "weight": "t, kg, lb or short ton"}


def rules_from_dict(data: Mapping[str, Any], source: str) -> Rules:
    """`source` names where `data` came from, for messages."""
    reader = _Reader()
    rules = reader.rules(data)
    if rules is not None and not reader.faults:
        return rules
    if len(reader.faults) == 1:
        raise InputError(f"{source}: {reader.faults[0]}")
    lines = "".join(f"\n  {fault}" for fault in reader.faults[:MOST_FAULTS])
    raise InputError(f"{source}: {len(reader.faults)} faults in the rules:{lines}")


class _Reader:
    """Notes each fault and reads on, so that one message lists them all. A value of `None` counts as left out."""

    def __init__(self) -> None:
        self.faults: list[str] = []

    def fault(self, key: str, cause: str) -> None:
        self.faults.append(f"{key}: {cause}")

    def rules(self, data: Any) -> Rules | None:
        stamp = data.get("format", 1) if isinstance(data, Mapping) else 1
        if isinstance(stamp, bool) or stamp not in FORMATS:
            newer = isinstance(stamp, int) and stamp > FORMATS[-1]
            cause = f"these rules have format {stamp}, from a newer hotroll; upgrade hotroll"
            self.fault("format", cause if newer else f"must be {' or '.join(map(str, FORMATS))}, not {_shown(stamp)}")
            return None
        top = self.table(data, "", ["format", *declared.TABLE_HELP])
        tables = self.table(top.get("penalty", {}), "penalty", _PENALTY_TABLES)
        return Rules(
            **{name: self.limits(top[name], name) for name in LIMIT_TABLES if name in top},
            penalty=Penalty(**{name: self.bands(bands, f"penalty.{name}") for name, bands in tables.items()}),
            transition=tuple(rule for entry in self.entries(top, "transition") for rule in self.transition(*entry)),
            unit_total=tuple(self.unit_total(*entry) for entry in self.entries(top, "unit_total")),
            soft=self.prices(top.get("soft", {})),
            columns=self.columns(top.get("columns", {})),
        )

    def table(self, data: Any, key: str, known: Collection[str] | None) -> dict[str, Any]:
        if not isinstance(data, Mapping):
            self.fault(key or "rules", f"must be a table of keys and values, not {_shown(data)}")
            return {}
        good = {}
        for name, value in data.items():
            if known is not None and name not in known:
                homes = [f"[{full.split('.')[0]}]" for full in _ALL_KEYS if full.endswith(f".{name}")]
                misplaced = homes and key != "soft"
                remedy = f"it belongs under {' or '.join(homes)}" if misplaced else did_you_mean(str(name), known)
                self.fault(f"{key}.{name}".removeprefix("."), f"unknown key; {remedy}")
            elif value is not None:
                good[name] = value
        return good

    def entries(self, top: dict[str, Any], name: str) -> Iterator[tuple[Any, str]]:
        entries = top.get(name, [])
        if not isinstance(entries, list | tuple):
            self.fault(name, f"write [[{name}]], with double brackets, above each entry")
            return
        for place, entry in enumerate(entries, start=1):
            yield entry, f"{name}[{place}]"

    def number(self, value: Any, key: str, least: int = 0, unbounded: bool = False) -> Decimal:
        """`value` to three decimals; it may be `inf` only if `unbounded`."""
        if isinstance(value, bool) or not (isinstance(value, Real | Decimal) or value == "inf"):
            self.fault(key, f"must be a number{', without quotes' * isinstance(value, str)}, not {_shown(value)}")
            return Decimal(least)
        number = Decimal(value) if isinstance(value, int) else Decimal(str(value))
        if unbounded and not number.is_nan() and number == INF:
            return INF
        if number.is_nan() or not least <= number <= LARGEST:
            self.fault(key, f"must be from {least:,} to {LARGEST:,}, not {number}")
            return Decimal(least)
        rounded = number.quantize(Decimal("0.001"), ROUND_HALF_UP)
        return rounded.normalize() if rounded % 1 else Decimal(int(rounded))

    def limit(self, value: Any, key: str) -> Decimal | int | None:
        least, whole = (KEYS[key].least, KEYS[key].whole) if key in KEYS else (0, False)
        number = self.number(value, key, least, unbounded=key.rpartition(".")[2].startswith("max"))
        if number == INF:
            return None
        if whole and number % 1:
            self.fault(key, f"must be a whole number, not {number}")
        return int(number) if whole else number

    def limits(self, data: Any, name: str) -> Any:
        table = self.table(data, name, [field.name for field in fields(LIMIT_TABLES[name])])
        return LIMIT_TABLES[name](**self.ranges(table, name))

    def ranges(self, table: dict[str, Any], key: str) -> dict[str, Any]:
        """The numbers in `table`, each minimum being at most its maximum."""
        faults = len(self.faults)
        values = {name: self.limit(value, f"{key}.{name}") for name, value in table.items()}
        if len(self.faults) == faults:
            for name, low in values.items():
                partner = name.replace("min", "max", 1)
                if low is not None and (high := values.get(partner)) is not None and low > high:
                    self.fault(f"{key}.{name}", f"{figure(low)} is above {key}.{partner}, {figure(high)}")
        return values

    def bands(self, data: Any, key: str) -> Bands:
        pairs = isinstance(data, list | tuple) and all(isinstance(b, list | tuple) and len(b) == 2 for b in data)
        if not pairs or not data:
            self.fault(key, "must be a list of [largest jump, points], such as [[5, 1], [20, 4], [inf, 50]]")
            return ()
        faults = len(self.faults)
        bands = tuple(
            (self.number(jump, f"{key}, band {place}", unbounded=True), self.number(points, f"{key}, band {place}"))
            for place, (jump, points) in enumerate(data, start=1)
        )
        jumps = [jump for jump, _ in bands]
        if len(self.faults) == faults and jumps != sorted(set(jumps)):
            self.fault(key, f"the jumps must rise from band to band, but are {', '.join(map(str, jumps))}")
        elif len(self.faults) == faults and jumps[-1] != INF:
            self.fault(key, f"the last band must be [inf, points], to price jumps above {figure(jumps[-1])}")
        return bands

    def prices(self, data: Any) -> dict[str, Decimal]:
        table = self.table(data, "soft", (*declared.PRICEABLE_RULES, *declared.UNPRICEABLE_RULES))
        for rule, instead in declared.UNPRICEABLE_RULES.items():
            if rule in table:
                self.fault(f"soft.{rule}", f"this rule cannot be priced; {instead} instead")
        return {rule: self.number(price, f"soft.{rule}") for rule, price in table.items()}

    def columns(self, data: Any) -> dict[str, str | ColumnSource]:
        return {
            name: self.source(value, name) if isinstance(value, Mapping) else self.header(value, f"columns.{name}")
            for name, value in self.table(data, "columns", None).items()
        }

    def source(self, data: Any, name: str) -> str | ColumnSource:
        key, faults = f"columns.{name}", len(self.faults)
        table = self.table(data, key, [field.name for field in fields(ColumnSource)])
        if not self.flag(table.get("row_number", False), f"{key}.row_number"):
            table.pop("row_number", None)
        if len(self.faults) == faults and sum(origin in table for origin in _ORIGINS) != 1:
            self.fault(key, "give just one of header, value, from_weight and row_number = true")
        for only, owner in (("from_weight", "length_m"), ("row_number", "slab_id")):
            if only in table and name != owner:
                self.fault(f"{key}.{only}", f"this is only for {owner}")
        for header in table.keys() & {"header", "from_weight"}:
            table[header] = self.header(table[header], f"{key}.{header}")
        if "value" in table:
            table["value"] = self.cell(table["value"], name, f"{key}.value")
            if name == "slab_id":
                self.fault(f"{key}.value", "ids must differ; use row_number = true")
        if "map" in table:
            table["map"] = self.value_map(table["map"], name)
            if "header" not in table:
                self.fault(f"{key}.map", "a map needs the header of the column that it reads")
        if "unit" in table:
            self.unit_of_measure(table["unit"], name, weighed="from_weight" in table)
        return table["header"] if table.keys() == {"header"} else ColumnSource(**table)

    def value_map(self, data: Any, name: str) -> dict[str, Decimal | str]:
        key, values = f"columns.{name}.map", {}
        for text, value in self.table(data, key, None).items():
            if isinstance(value, Mapping):
                self.fault(f"{key}.{text}", 'put quotes round a value with a dot in it, as in "St52.3" = 4')
            else:
                values[str(text).strip()] = self.cell(value, name, f"{key}.{text}")
        return values

    def cell(self, value: Any, name: str, key: str) -> Decimal | str:
        """A value for the column `name`; "" is a blank."""
        is_text = isinstance(value, str) and (name not in QUANTITIES or not value)
        return value.strip() if is_text else self.number(value, key)

    def unit_of_measure(self, unit: Any, name: str, weighed: bool) -> None:
        key, wanted = f"columns.{name}.unit", FIELDS[name].measure if name in FIELDS else None
        if wanted is None:
            self.fault(key, f"{name} has no unit of measure to convert to; leave this out")
            return
        text = unit if isinstance(unit, str) else ""
        given = measure_named(text)
        if not (weight_unit_in(f"({text})") if weighed else given and given.quantity == wanted.quantity):
            self.fault(key, f"must be {_UNITS['weight' if weighed else wanted.quantity]}, not {_shown(unit)}")

    def header(self, value: Any, key: str) -> str:
        if isinstance(value, str) and value.strip():
            return value.strip()
        found = "but is missing" if value is None else f"not {_shown(value)}"
        self.fault(key, f"must be a column's name in quotes, {found}")
        return ""

    def unit_total(self, data: Any, key: str) -> UnitTotal:
        table = self.table(data, key, ("column", "min", "max"))
        column = self.header(table.pop("column", None), f"{key}.column")
        total = UnitTotal(column, **self.ranges(table, key))
        if total.min is None and total.max is None:
            self.fault(key, "give min, max or both")
        return total

    def transition(self, data: Any, key: str) -> list[Transition]:
        table = self.table(data, key, ("column", "from", "to", "penalty", "ban", "both_ways"))
        rule = Transition(
            self.header(table.get("column"), f"{key}.column"),
            self.values(table.get("from"), f"{key}.from"),
            self.values(table.get("to"), f"{key}.to"),
            self.number(table.get("penalty", 0), f"{key}.penalty"),
            self.flag(table.get("ban", False), f"{key}.ban"),
        )
        if rule.column in _NUMERIC_COLUMNS:
            self.fault(f"{key}.column", f"{rule.column} is not a text column; price its jumps under [penalty]")
        if rule.ban == ("penalty" in table):
            self.fault(key, "give either a penalty or ban = true")
        both_ways = self.flag(table.get("both_ways", False), f"{key}.both_ways")
        return [rule, *self.way_back(rule, key)] if both_ways else [rule]

    def way_back(self, rule: Transition, key: str) -> list[Transition]:
        """Transitions for the reverse steps that `rule` does not match already."""
        origins, targets = rule.from_values, rule.to_values
        if origins == targets:
            return []
        if origins is not None and targets is not None:
            sides = ((targets - origins, origins), (targets & origins, origins - targets))
            return [replace(rule, from_values=a, to_values=b) for a, b in sides if a and b]
        if not rule.ban and len(origins or targets or ()) > 1:
            self.fault(f"{key}.both_ways", "a step within the list would pay twice; list the other side's values too")
        return [replace(rule, from_values=targets, to_values=origins)]

    def values(self, data: Any, key: str) -> frozenset[str] | None:
        if data is None:
            return None
        values = data if isinstance(data, list | tuple) else [data]
        if not values or not all(isinstance(value, str) for value in values):
            self.fault(key, f"must be a value in quotes or a list of them, not {_shown(data)}")
            return None
        return frozenset(value.strip() for value in values)

    def flag(self, value: Any, key: str) -> bool:
        if not isinstance(value, bool):
            self.fault(key, f"must be true or false, not {_shown(value)}")
        return bool(value)


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    return (repr(value) if isinstance(value, str) else str(value).lower())[:60]
