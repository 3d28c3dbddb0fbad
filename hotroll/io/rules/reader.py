"""Turns the content of a rules file into `Rules`, or says all that is wrong with it."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import Any

from hotroll.io.rules.entries import EntryReader
from hotroll.io.rules.values import PENALTY_TABLES, shown
from hotroll.io.tables.headers import measure_named, weight_unit_in
from hotroll.io.tables.vocabulary import FIELDS, QUANTITIES
from hotroll.io.times import DATE_ORDERS, SECONDS
from hotroll.model import rules as declared
from hotroll.model.clock import DURATION
from hotroll.model.errors import InputError
from hotroll.model.rules import ENTRY_CLASSES, INF, LIMIT_TABLES, Bands, ColumnSource, Penalty, Rules
from hotroll.model.wording import figure

FORMATS = (1, 2, 3)  # see `writer.format_of`; all keys are read under any of these numbers
MOST_FAULTS = 20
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


class _Reader(EntryReader):
    def rules(self, data: Any) -> Rules | None:
        stamp = data.get("format", 1) if isinstance(data, Mapping) else 1
        if isinstance(stamp, bool) or stamp not in FORMATS:
            newer = isinstance(stamp, int) and stamp > FORMATS[-1]
            cause = f"these rules have format {stamp}, from a newer hotroll; upgrade hotroll"
            self.fault("format", cause if newer else f"must be 1 to {FORMATS[-1]}, not {shown(stamp)}")
            return None
        top = self.table(data, "", ["format", *declared.TABLE_HELP])
        tables = self.table(top.get("penalty", {}), "penalty", PENALTY_TABLES)
        clock = self.clock(top["clock"]) if "clock" in top else None
        parts: dict[str, Any] = {name: self.limits(top[name], name) for name in LIMIT_TABLES if name in top}
        for name, kind in ENTRY_CLASSES.items():
            parts[name] = tuple(self.entry(kind, *entry) for entry in self.entries(top, name))
        rules = Rules(
            **parts,
            clock=self.zoned(clock),
            penalty=Penalty(**{name: self.bands(bands, f"penalty.{name}") for name, bands in tables.items()}),
            transition=tuple(rule for entry in self.entries(top, "transition") for rule in self.transition(*entry)),
            soft=self.prices(top.get("soft", {})),
            columns=self.columns(top.get("columns", {})),
        )
        if rules.deadline and clock is None:
            self.fault("deadline[1]", "a deadline needs a [clock], with the start of the plan")
        for path, zone in rules.entries("zone"):
            if zone.section == "warm_up" and rules.warm_up is None:
                self.fault(f"{path}.section", "without a [warm_up] table no slab is in a warm-up; add one")
        return rules

    def limits(self, data: Any, name: str) -> Any:
        table = self.table(data, name, [field.name for field in fields(LIMIT_TABLES[name])])
        return LIMIT_TABLES[name](**self.ranges(table, name))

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
        if "date_order" in table and (table["date_order"] not in DATE_ORDERS or name in FIELDS):
            orders = ", ".join(f'"{order}"' for order in DATE_ORDERS)
            self.fault(f"{key}.date_order", f"must be one of {orders}, and is only for a column of times")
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
        value = str(value) if isinstance(value, date) else value
        is_text = isinstance(value, str) and (name not in QUANTITIES or not value)
        return value.strip() if is_text else self.number(value, key)

    def unit_of_measure(self, unit: Any, name: str, weighed: bool) -> None:
        key, wanted = f"columns.{name}.unit", FIELDS[name].measure if name in FIELDS else None
        if name == DURATION:
            if not isinstance(unit, str) or unit not in SECONDS:
                self.fault(key, f"must be s, min or h, not {shown(unit)}")
            return
        if wanted is None:
            self.fault(key, f"{name} has no unit of measure to convert to; leave this out")
            return
        text = unit if isinstance(unit, str) else ""
        given = measure_named(text)
        if not (weight_unit_in(f"({text})") if weighed else given and given.quantity == wanted.quantity):
            self.fault(key, f"must be {_UNITS['weight' if weighed else wanted.quantity]}, not {shown(unit)}")
