"""Which slabs a `where` selects, worked out apart from the checker."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from hotroll.model.problem import Slab
from hotroll.model.selection import OneOf, Where


class Selector:
    """Tests each different value of a column once."""

    def __init__(self, slabs: Sequence[Slab]) -> None:
        self._slabs = slabs
        self._columns: dict[tuple[str, str], tuple[list[Any], np.ndarray]] = {}

    def column(self, name: str, reading: str) -> tuple[list[Any], np.ndarray]:
        """Its different values, read as "text", "number" or "time", and each slab's place among them."""
        if (name, reading) not in self._columns:
            read, places = getattr(Slab, reading), dict[Any, int]()
            codes = [places.setdefault(read(slab, name), len(places)) for slab in self._slabs]
            self._columns[name, reading] = list(places), np.array(codes, np.int64)
        return self._columns[name, reading]

    def selected(self, where: Where) -> np.ndarray:
        chosen = np.ones(len(self._slabs), bool)
        for each in where:
            if isinstance(each, OneOf):
                chosen &= self._among(each.column, "text", each.texts) | self._among(
                    each.column, "number", each.numbers
                )
                continue
            values, codes = self.column(each.column, "time" if isinstance(each.min or each.max, datetime) else "number")
            inside = [v is not None for v in values]
            if each.min is not None:
                inside = [so_far and v >= each.min for so_far, v in zip(inside, values, strict=True)]
            if each.max is not None:
                inside = [so_far and v <= each.max for so_far, v in zip(inside, values, strict=True)]
            chosen &= np.array(inside, bool)[codes]
        return chosen

    def _among(self, name: str, reading: str, wanted: frozenset[Any]) -> np.ndarray:
        if not wanted:
            return np.zeros(len(self._slabs), bool)
        values, codes = self.column(name, reading)
        return np.array([value in wanted for value in values], bool)[codes]
