"""Lines up labelled frames, series and pairs with the rows of a cost matrix."""

import numbers
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hotroll.model.errors import InputError
from hotroll.model.problem import Label
from hotroll.model.wording import listed

Labels = tuple[Label, ...]

_AUTOMATIC = re.compile(r"column_\d+")  # what polars calls columns that were given no names


def label_of(value: Any) -> Label:
    """Whole numbers stay so, and all else becomes text. Labels match by their text: a CSV's headers are all text."""
    if isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return str(value)


def key_of(label: Any) -> str:
    return str(label_of(label)).strip()


def row_labels(values: Any) -> Labels | None:
    """The index of a frame or series, or the keys of a mapping."""
    if isinstance(values, Mapping):
        return tuple(map(label_of, values))
    index = getattr(values, "index", None)
    return tuple(map(label_of, index)) if isinstance(index, Iterable) else None


def column_labels(values: Any) -> Labels | None:
    names = getattr(values, "column_names", getattr(values, "columns", None))
    if names is None or all(_AUTOMATIC.fullmatch(str(name)) for name in names):
        return None
    return tuple(map(label_of, names))


def is_numbering(labels: Labels | None) -> bool:
    """Whether these are only the numbers that a frame gets when it is given no labels."""
    return labels is None or labels == tuple(range(len(labels)))


def matrix_labels(costs: Any) -> Labels | None:
    """The rows' labels or, where only the columns have any, theirs."""
    rows, columns = row_labels(costs), column_labels(costs)
    if is_numbering(rows) and columns is not None and set(map(key_of, columns)) != set(map(str, range(len(columns)))):
        return columns
    return None if is_numbering(rows) else rows


def order_of(given: Labels | None, labels: Labels | None, count: int, what: str) -> np.ndarray:
    """Where each of the matrix's `count` rows is among `given`. With no labels on one side, places must do."""
    wanted, keys = [key_of(label) for label in labels or range(count)], [key_of(label) for label in given or ()]
    if keys == wanted or (set(keys) != set(wanted) and (labels is None or is_numbering(given))):
        return np.arange(count)
    refuse_repeats(wanted, "costs: the rows")
    refuse_repeats(keys, what)
    places, known = {key: place for place, key in enumerate(keys)}, set(wanted)
    faults = {"lack": [key for key in wanted if key not in places], "have": [key for key in keys if key not in known]}
    if causes := [f"they {verb} {listed(names)}" for verb, names in faults.items() if names]:
        raise InputError(
            f"{what} cannot be lined up with the labels of the rows of costs: {', and '.join(causes)}. "
            "Give both the same labels, or pass .to_numpy() to go by position"
        )
    return np.array([places[key] for key in wanted])


def aligned(frame: Any, values: np.ndarray, labels: Labels | None, name: str) -> np.ndarray:
    """The `values` of a square frame, with rows and columns in the order of the rows of costs."""
    rows, columns = row_labels(frame), column_labels(frame)
    if rows is None and columns is None:
        return values
    down = order_of(rows, labels, len(values), f"{name}: the rows")
    return values[np.ix_(down, order_of(columns, labels, len(values), f"{name}: the columns"))]


def refuse_repeats(labels: Iterable[Label], what: str) -> None:
    if repeated := [key for key, times in Counter(map(key_of, labels)).items() if times > 1]:
        raise InputError(f"{what} have the label {listed(repeated)} more than once; give each a label of its own")
