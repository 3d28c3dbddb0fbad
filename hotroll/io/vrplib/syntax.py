"""The TSPLIB layout: `KEY : value` lines and sections of numbers."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hotroll.io.text import read_text
from hotroll.model.errors import InputError
from hotroll.model.problem import MAX_SIZE
from hotroll.model.wording import did_you_mean

LARGEST = 1e12
"""Sums of larger numbers would lose whole units in floating point."""
LARGEST_COST = 1e300
"""A cost in a matrix may be far larger, as is often done to bar a step. A plan's sum must stay finite."""

_KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")
_UNSUPPORTED = {
    "DISTANCE": "limits on a route's length",
    "DURATION": "limits on a route's duration",
    "SERVICE_TIME": "service times",
    "TIME_WINDOW": "time windows",
    "RELEASE_TIME": "release times",
    "PICKUP": "pickups",
    "BACKHAUL": "backhauls",
    "PRIZE": "optional customers",
    "FIXED_EDGES": "fixed edges",
    "EDGE_DATA": "edge lists",
    "CAPACITY_SECTION": "mixed fleets",
    "VEHICLES_": "rules for single vehicles",
}
_KEYWORD = re.compile(r"(?!(?i:inf|infinity|nan)\b)([A-Za-z]\w*)\s*[:=：]?\s*(.*)")


@dataclass
class VrplibFile:
    path: str
    values: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # numbered lines
    lines: dict[str, int] = field(default_factory=dict)  # where each key is

    def __contains__(self, key: str) -> bool:
        return key in self.lines

    def error(self, key: str, cause: str, line: int | None = None) -> InputError:
        line = line or self.lines.get(key)
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {key}: {cause}")

    def require(self, key: str) -> None:
        if key not in self:
            raise self.error(key, "it is missing; add it, or check that the file is a whole CVRPLIB or TSPLIB file")

    def word(self, key: str) -> str:
        return "".join(self.values.get(key, "").upper().split()[:1])

    def positive(self, key: str) -> float:
        self.require(key)
        numbers = self._numbers(key, self.lines[key], self.values[key])
        if len(numbers) != 1 or numbers[0] <= 0:
            raise self.error(key, f"must be one number above 0, not {self.values[key][:40]!r}")
        return float(numbers[0])

    def whole(self, key: str) -> int:
        if not (number := self.positive(key)).is_integer():
            raise self.error(key, f"must be a whole number, not {number:g}")
        return int(number)

    @cached_property
    def dimension(self) -> int:
        count = self.whole("DIMENSION")
        if not 2 <= count <= MAX_SIZE + 1:
            raise self.error("DIMENSION", f"is {count:,}; hotroll takes a depot and 1 to {MAX_SIZE:,} customers")
        return count

    @cached_property
    def nodes(self) -> range:
        """The file's own node numbers: from 1, or from 0 where it has a node 0."""
        rows = self.sections.get("NODE_COORD_SECTION") or self.sections.get("DEMAND_SECTION", [])
        first = 0 if any(text.split()[0] == "0" for _, text in rows) else 1
        return range(first, first + self.dimension)

    def stream(self, key: str) -> NDArray[np.float64]:
        """A section as one run of numbers, whatever its line breaks."""
        self.require(key)
        return np.concatenate([np.empty(0), *(self._numbers(key, *row) for row in self.sections[key])])

    def per_node(self, key: str, width: int) -> NDArray[np.float64]:
        """A section with a line for each node: its number and `width` values."""
        self.require(key)
        table = np.full((self.dimension, width), np.nan)
        for line, text in self.sections[key]:
            node, *values = self._numbers(key, line, text).tolist()
            if len(values) != width:
                raise self.error(key, f"expected a node's number and {width} more, not {text[:60]!r}", line)
            if node % 1 or int(node) not in self.nodes:
                raise self.error(key, f"there is no node {node:g}, as DIMENSION is {self.dimension}", line)
            row = table[int(node) - self.nodes.start]
            if not np.isnan(row[0]):
                raise self.error(key, f"node {node:g} is listed twice", line)
            row[:] = values
        if len(absent := np.flatnonzero(np.isnan(table[:, 0]))):
            count = f"it has {self.dimension - len(absent):,} nodes, but DIMENSION is {self.dimension:,}"
            raise self.error(key, f"{count}; the first one missing is node {self.nodes[absent[0]]}")
        return table

    def _numbers(self, key: str, line: int, text: str) -> NDArray[np.float64]:
        try:
            numbers = np.array(text.split(), dtype=np.float64)
        except ValueError:
            word = next((word for word in text.split() if not re.fullmatch(r"[-+]?\d*\.?\d+", word)), text)
            remedy = "; use a decimal point, and spaces between numbers" if re.search("[,;]", word) else ""
            raise self.error(key, f"{word[:40]!r} is not a number{remedy}", line) from None
        if key == "EDGE_WEIGHT_SECTION":
            if len(bad := numbers[~(np.abs(numbers) <= LARGEST_COST) & (numbers != np.inf)]):
                raise self.error(key, f"{bad[0]} is no cost; give 0 to {LARGEST_COST:g}, or inf to forbid it", line)
        elif not (np.abs(numbers) <= LARGEST).all():
            raise self.error(key, f"numbers must be finite and at most {LARGEST:,.0f}: {text[:60]!r}", line)
        return numbers


def parse(path: str | Path) -> VrplibFile:
    document = VrplibFile(str(path))
    section: list[tuple[int, str]] | None = None
    for line, raw in enumerate(read_text(path).split("\n"), start=1):
        text = raw.strip().strip("\x1a")
        if not text or text.startswith("#"):
            continue
        if "EOF" in document:
            raise document.error("EOF", f"the file goes on after it, with {text[:40]!r}; keep one instance a file")
        if keyword := _KEYWORD.match(text):
            section = _add_key(document, keyword[1].upper(), keyword[2], line)
        elif section is not None:
            section.append((line, text))
        else:
            raise InputError(f"{path}, line {line}: expected KEY : value or a section's name, not {text[:40]!r}")
    document.require("DIMENSION")
    return document


def _add_key(document: VrplibFile, key: str, rest: str, line: int) -> list[tuple[int, str]] | None:
    """Record a key; where it opens a section, return the list that takes the section's lines."""
    if key not in (*_KEYS, *_SECTIONS, "EOF"):
        if feature := next((feature for part, feature in _UNSUPPORTED.items() if part in key), None):
            raise document.error(key, f"hotroll does not support {feature}, and will not ignore them", line)
        remedy = did_you_mean(key, [*_KEYS, *_SECTIONS])
        raise document.error(key[:40], f"unknown key, which might change the problem; {remedy}", line)
    if key in document and key != "COMMENT":
        raise document.error(key, f"it is given twice, first on line {document.lines[key]}", line)
    document.lines[key] = line
    if key in _SECTIONS:
        return document.sections.setdefault(key, [(line, rest)] if rest else [])
    document.values[key] = rest.strip('"')
    if key == "DIMENSION":
        _ = document.dimension  # refuses an oversized file before its sections are parsed
    return None
