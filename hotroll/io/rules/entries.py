"""Reads the `[[lists]]` of a rules file, with their selections, and the clock."""

from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any, get_args

from hotroll.io.rules.values import EMPTY, LARGEST, ValueReader, shown
from hotroll.io.times import zone_name
from hotroll.model.clock import LONGEST_ROLL_CHANGE_MIN, LONGEST_SLAB_S, Clock, Stoppage
from hotroll.model.entries import Deadline, Entry, Section, StepLimit
from hotroll.model.rules import INF, Transition
from hotroll.model.selection import Between, OneOf, Where
from hotroll.model.slab import SLAB_NUMBERS
from hotroll.model.wording import shown as plain

_NUMERIC_COLUMNS = ("width_mm", "thickness_mm", "hardness", "length_m")


class EntryReader(ValueReader):
    def entry(self, kind: type[Entry], data: Any, key: str) -> Entry:
        """Its keys are the fields of `kind`."""
        faults, known = len(self.faults), [field.name for field in fields(kind)]
        table = self.table(data, key, known)
        table.pop("name", None)
        if kind in (StepLimit, Deadline):
            table.setdefault("column", None)
        values: dict[str, Any] = {}
        for name, value in list(table.items()):
            if name in ("where", "if_any"):
                values[name] = self.where(table.pop(name), f"{key}.{name}")
            elif name in ("column", "same") or (kind is StepLimit and name.startswith("max") and _is_name(value)):
                values[name] = self.header(table.pop(name), f"{key}.{name}")
            elif name == "section":
                values[name] = self.section(table.pop(name), f"{key}.{name}")
        entry = kind(name=self.names.get(key, ""), **values, **self.ranges(table, key))
        if len(self.faults) == faults and entry.limit_keys() and not entry.limits_given():
            keys = entry.limit_keys()
            self.fault(key, f"give {', '.join(keys)} or both" if len(keys) == 2 else f"give any of {', '.join(keys)}")
        if isinstance(entry, Deadline) and entry.column in ("slab_id", *SLAB_NUMBERS):
            self.fault(f"{key}.column", f"{entry.column} is not a column of times")
        return entry

    def section(self, value: Any, key: str) -> Any:
        if not isinstance(value, str) or value not in get_args(Section):
            self.fault(key, f'must be "warm_up" or "body", not {shown(value)}')
        return value

    def where(self, data: Any, key: str) -> Where:
        if not isinstance(data, Mapping):
            self.fault(
                key, f'must be columns and their values in braces, as in {{ grade = "SPHC" }}, not {shown(data)}'
            )
            return ()
        conditions = {}
        for name, wanted in data.items():
            column, read = self.header(name, key), self.between if isinstance(wanted, Mapping) else self.one_of
            conditions[column] = read(column, wanted, f"{key}.{column}")
        return tuple(conditions[column] for column in sorted(conditions))

    def one_of(self, column: str, data: Any, key: str) -> OneOf:
        values = list(data) if isinstance(data, list | tuple | set | frozenset) else [data]
        if not values:
            self.fault(key, "the list is empty, so it selects no slab; name a value")
        if odd := [value for value in values if isinstance(value, bool | date | Mapping | list | None)]:
            remedy = "select times by a range, { min = ..., max = ... }" if isinstance(odd[0], date) else ""
            self.fault(
                key, remedy or f"must be text in quotes, a number, a list of these or a range, not {shown(odd[0])}"
            )
            return OneOf(column)
        texts = frozenset(value.strip() for value in values if isinstance(value, str))
        return OneOf(column, texts, frozenset(self.exact(v, key, -LARGEST) for v in values if not isinstance(v, str)))

    def between(self, column: str, data: Any, key: str) -> Between:
        faults = len(self.faults)
        ends: dict[str, Any] = {
            name: self.time(value, f"{key}.{name}")
            if isinstance(value, date) or _is_name(value)
            else self.exact(value, f"{key}.{name}", -LARGEST)
            for name, value in self.table(data, key, ("min", "max")).items()
            if not (isinstance(value, float | Decimal) and str(Decimal(value)) == str(INF if name == "max" else -INF))
        }
        found = Between(column, **ends)
        if len(self.faults) > faults:
            return found
        if not ends:
            self.fault(key, "give min, max or both")
        elif len({isinstance(end, datetime) for end in ends.values()}) > 1:
            self.fault(key, "min and max must both be numbers, or both be times")
        elif found.of_times and column in SLAB_NUMBERS:
            self.fault(key, f"{column} is not a column of times")
        elif len(ends) == 2 and ends["min"] > ends["max"]:
            self.fault(f"{key}.min", f"{plain(ends['min'])} is above its max, {plain(ends['max'])}; {EMPTY}")
        return found

    def clock(self, data: Any) -> Clock:
        table = self.table(data, "clock", ("start", "roll_change_min", "slab_seconds", "stop"))
        if "start" not in table:
            self.fault("clock.start", "is missing; give the time at which the first slab starts")
        start = self.time(table["start"], "clock.start") if "start" in table else datetime.min
        spans = {}
        for name, most in (("roll_change_min", LONGEST_ROLL_CHANGE_MIN), ("slab_seconds", LONGEST_SLAB_S)):
            if name in table:
                faults, spans[name] = len(self.faults), self.number(table[name], f"clock.{name}")
                if spans[name] > most:
                    self.fault(f"clock.{name}", f"must be at most {most:,}, not {plain(spans[name])}")
                elif name == "slab_seconds" and not spans[name] and len(self.faults) == faults:
                    self.fault(f"clock.{name}", "must be above 0")
        stops = tuple(self.stop(*entry) for entry in self.entries(table, "clock.stop"))
        return Clock(start, spans.get("roll_change_min", Decimal(0)), spans.get("slab_seconds"), stops)

    def stop(self, data: Any, key: str) -> Stoppage:
        faults, table = len(self.faults), self.table(data, key, ("name", "from", "to"))
        if not table.keys() >= {"from", "to"}:
            self.fault(key, "give both from and to")
            return Stoppage(datetime.min, datetime.min)
        start, end = (self.time(table[name], f"{key}.{name}") for name in ("from", "to"))
        if len(self.faults) == faults and start >= end:
            self.fault(f"{key}.from", f"{plain(start)} is not before its to, {plain(end)}; {EMPTY}")
        return Stoppage(start, end, self.names.get(key, ""))

    def zoned(self, clock: Clock | None) -> Clock | None:
        """Once all times are read: `clock` with the one zone that they state, if they do."""
        stated = [f"{key} has {zone_name(offset)}" for offset, key in self.zones.items()]
        offset = next(iter(self.zones), None)
        if len(stated) > 1 or (offset is not None and clock is None):
            remedy = "write each time as the plant's own clock shows it, with no zone"
            self.fault(
                list(self.zones.values())[-1],
                f"time zones are mixed: {', and '.join(stated)}; {remedy}" if len(stated) > 1 else remedy,
            )
        return clock and replace(clock, utc_offset=offset)

    def transition(self, data: Any, key: str) -> list[Transition]:
        table = self.table(data, key, ("name", "column", "from", "to", "penalty", "ban", "both_ways"))
        rule = Transition(
            self.header(table.get("column"), f"{key}.column"),
            self.values(table.get("from"), f"{key}.from"),
            self.values(table.get("to"), f"{key}.to"),
            self.number(table.get("penalty", 0), f"{key}.penalty"),
            self.flag(table.get("ban", False), f"{key}.ban"),
            self.names.get(key, ""),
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
            self.fault(key, f"must be a value in quotes or a list of them, not {shown(data)}")
            return None
        return frozenset(value.strip() for value in values)


def _is_name(value: Any) -> bool:
    """Text, but not a number that was put in quotes by mistake."""
    return isinstance(value, str) and value != "inf" and not value.strip().lstrip("-").replace(".", "", 1).isdigit()
