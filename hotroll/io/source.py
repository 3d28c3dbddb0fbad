"""A problem's source, read by its kind, and the arguments that say how. Each reader is imported when needed."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hotroll.io.rules import override, read_rules, rules_from_dict
from hotroll.model import arguments
from hotroll.model.options import ROUNDINGS
from hotroll.model.problem import MAX_SIZE, Pool, Rounding, Routing
from hotroll.model.rules import Rules

if TYPE_CHECKING:
    from hotroll.io.tables.slabs import SlabTable

log = logging.getLogger(__name__)

ROUTING_SUFFIXES = (".vrp", ".atsp", ".tsp")


def is_routing_file(source: object) -> bool:
    return isinstance(source, str) and Path(source).suffix.lower() in ROUTING_SUFFIXES


def rules_of(rules: object) -> Rules:
    if rules is None:
        return Rules()
    if isinstance(rules, Mapping):
        return rules_from_dict(rules, "rules")
    if not arguments.is_location(rules):
        arguments.refuse("rules", "a path or a dict", rules)
    return read_rules(Path(arguments.location("rules", rules)))


def with_units(rules: Rules, units: int | None) -> Rules:
    return rules if units is None else override(rules, {"units.count": units}, "units")


def table_format(sheet: object, encoding: object, decimal: object) -> dict[str, Any]:
    """How a table file is to be read, as keyword arguments of the readers."""
    return {
        "sheet": sheet if sheet is None or isinstance(sheet, str) else arguments.whole("sheet", sheet, 1),
        "encoding": None if encoding is None else arguments.text("encoding", encoding),
        "decimal": None if decimal is None else arguments.choice("decimal", decimal, (".", ",", "point", "comma")),
    }


def unit_count(units: object) -> int | None:
    return None if units is None else arguments.whole("units", units, 1, MAX_SIZE)


def rounding_of(rounding: object) -> Rounding:
    return "nearest" if rounding is None else arguments.choice("rounding", rounding, ROUNDINGS)


def routing_of(
    path: str, rounding: Rounding, routes: int | None, warn: Callable[[str], object] = log.warning
) -> Routing:
    from hotroll.io.vrplib import read_routing

    return read_routing(Path(path), rounding=rounding, routes=routes, warn=warn)


def pool_of(source: Any, rules: Rules, layout: Mapping[str, Any]) -> tuple[Pool, "SlabTable"]:
    from hotroll.io.tables.slabs import read_slabs

    table = read_slabs(source, rules, **layout)
    for warning in table.warnings:
        log.warning("%s", warning)
    name = Path(source).name if isinstance(source, str) else "table"
    return Pool(table.slabs, rules, name, headings=table.headings), table
