"""A campaign as the user wrote it, validated: inputs, seeds, common settings and a grid."""

import glob
import itertools
import json
import math
import numbers
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from hotroll.io.rules import override
from hotroll.io.source import is_routing_file, rounding_of, rules_of, table_format, unit_count, with_units
from hotroll.io.text import read_text
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.nested import flattened
from hotroll.model.options import OPTIONS, checked, search_options, unused
from hotroll.model.problem import Rounding
from hotroll.model.rules import Rules
from hotroll.model.wording import did_you_mean

FORMAT_VERSION = 1
MAX_RUNS = 1_000_000
UNITS = "units.count"

_SETTINGS = [name for name in OPTIONS if name != "seed"]
_READING = ("rules", "rounding", "sheet", "encoding", "decimal")
_KEYS = ["inputs", "seeds", "grid", "units", "format_version", *_READING, *_SETTINGS]


@dataclass(frozen=True)
class Point:
    """One combination of the grid's values."""

    grid: dict[str, Any]
    settings: dict[str, Any]  # of the solver, with those that all points share
    rules: dict[str, Any]  # changes to the rules, by dotted key


@dataclass(frozen=True)
class Campaign:
    inputs: dict[str, str]  # path by name
    seeds: list[int]
    rules: Rules
    rounding: Rounding
    table_format: dict[str, Any]
    units: int | None
    points: list[Point]


def read_campaign(source: object) -> Campaign:
    """From a TOML file, whose paths count from its own folder, or from a dict."""
    if isinstance(source, Mapping):
        name, data, base = "campaign", source, Path()
    else:
        name = arguments.location("campaign", source)
        text, base = read_text(name), Path(name).parent
        try:
            data = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name}: not a valid TOML campaign file: {error}") from None
    try:
        return _campaign(data, base)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _campaign(data: Mapping[str, Any], base: Path) -> Campaign:
    if arguments.whole("format_version", data.get("format_version", FORMAT_VERSION), 1) > FORMAT_VERSION:
        raise InputError(f"is in format {data['format_version']}, from a newer hotroll; upgrade hotroll")
    for key in data:
        if key not in _KEYS:
            raise InputError(f"unknown key {key!r}; {did_you_mean(str(key), _KEYS)}")
    inputs, seeds, grid = _inputs(data.get("inputs"), base), _seeds(data.get("seeds", [0])), _grid(data)
    if (runs := len(inputs) * len(seeds) * math.prod(map(len, grid.values()))) > MAX_RUNS:
        raise InputError(f"has {runs:,} runs, and the most is {MAX_RUNS:,}; split it")
    units = unit_count(data.get("units"))
    rules = data.get("rules")
    rules = _found(base, arguments.location("rules", rules)) if arguments.is_location(rules) else rules
    campaign = Campaign(
        inputs,
        seeds,
        with_units(rules_of(rules), units),
        rounding_of(data.get("rounding")),
        table_format(data.get("sheet"), data.get("encoding"), data.get("decimal")),
        units,
        _points(grid, checked(data)),
    )
    for point in campaign.points:
        override(campaign.rules, point.rules, "grid")
    _refuse_idle_keys(data, campaign)
    return campaign


def _found(base: Path, path: str) -> Path:
    """Beside the campaign file, or failing that in the current folder."""
    return Path(path) if not (base / path).exists() and Path(path).exists() else base / path


def _inputs(patterns: object, base: Path) -> dict[str, str]:
    patterns = [patterns] if arguments.is_location(patterns) else patterns
    if not isinstance(patterns, list | tuple) or not patterns:
        arguments.refuse("inputs", 'a list of paths or globs, such as ["pools/*.csv"]', patterns)
    inputs: dict[str, tuple[str, str]] = {}  # by real path, so that a file matched twice counts once
    for pattern in (arguments.location("each of inputs", pattern) for pattern in patterns):
        matches = _matches(pattern, base) or _matches(pattern, Path())
        if not matches:
            raise InputError(f"inputs: no file matches {pattern!r} in {base.resolve()}")
        for name, path in matches.items():
            inputs.setdefault(os.path.realpath(path), (name.encode(errors="replace").decode(), str(path)))
    return dict(inputs.values())


def _matches(pattern: str, folder: Path) -> dict[str, Path]:
    names = [pattern] if (folder / pattern).is_file() else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    return {name: folder / name for name in names if (folder / name).is_file() and not name.lower().endswith(".sol")}


def _seeds(seeds: object) -> list[int]:
    if isinstance(seeds, numbers.Integral):
        return list(range(arguments.whole("seeds", seeds, 1, MAX_RUNS)))
    return [OPTIONS["seed"].check("each of seeds", seed) for seed in _values("seeds", seeds)]


def _values(name: str, values: object) -> list[Any]:
    if not isinstance(values, list | tuple | range) or not 0 < len(values) <= MAX_RUNS:
        arguments.refuse(name, "a list of values", values)
    plain = json.loads(json.dumps(list(values), default=_plain))
    if len({repr(float(value) if type(value) is int and abs(value) < 2**53 else value) for value in plain}) < len(
        plain
    ):
        raise InputError(f"{name} holds a value twice")
    return plain


def _plain(value: Any) -> Any:
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real | Decimal) else str(value)


def _grid(data: Mapping[str, Any]) -> dict[str, list[Any]]:
    table = data.get("grid", {})
    if not isinstance(table, Mapping):
        arguments.refuse("grid", "a table of lists", table)
    grid: dict[str, list[Any]] = {}
    for written, values in flattened(table):  # TOML reads units.count as a nested table
        key = UNITS if written == "units" else written.removeprefix("rules.")
        if key in ("seed", "seeds", "inputs", *_READING):
            raise InputError(f"grid: {key} cannot vary in the grid; it belongs above [grid]")
        if "." not in key and key not in _SETTINGS:
            raise InputError(f"grid: unknown key {key!r}; {did_you_mean(key, [*_SETTINGS, UNITS])}")
        if key in grid or data.get("units" if key == UNITS else key) is not None:
            raise InputError(f"{key} is set twice; keep it either in the grid or above it, once")
        grid[key] = _values(f"grid: {written}", values)
    return grid


def _points(grid: dict[str, list[Any]], common: dict[str, Any]) -> list[Point]:
    points, used = [], set[str]()
    for values in itertools.product(*grid.values()):
        chosen = dict(zip(grid, values, strict=True))
        given = {"islands": 1} | common | checked(chosen)
        # In a grid of algorithms, the paper's parameters go to those that have them.
        kept = {name: value for name, value in given.items() if name not in unused(given)}
        search_options(kept)
        used.update(kept)
        points.append(Point(chosen, kept, {key: value for key, value in chosen.items() if "." in key}))
    if idle := sorted(given.keys() - used):
        other = OPTIONS[idle[0]].used_by[0]
        raise InputError(f"no algorithm of the campaign uses {', '.join(idle)}; add algorithm {other!r}")
    return points


def _refuse_idle_keys(data: Mapping[str, Any], campaign: Campaign) -> None:
    routing = [is_routing_file(path) for path in campaign.inputs.values()]
    if all(routing):
        keys = [key for key in _READING if key != "rounding" and data.get(key) is not None]
        if keys := keys + [key for key in campaign.points[0].rules if key != UNITS]:
            raise InputError(f"only slab tables take {', '.join(keys)}, and every input is a routing file")
    if not any(routing) and data.get("rounding") is not None:
        raise InputError("only routing files take rounding, and every input is a slab table")
