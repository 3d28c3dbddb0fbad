"""Step costs as TSPLIB defines them. Plane Euclidean instances stay as coordinates; the rest become a matrix."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hotroll.io.vrplib.syntax import VrplibFile
from hotroll.model.problem import MAX_MATRIX_NODES, Rounding
from hotroll.model.spacing import usual_spacing

Floats = NDArray[np.float64]

_PLANE: dict[str, Rounding] = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down", "EXACT_2D": "exact"}
_ROUND: dict[Rounding, Callable[[Floats], Floats]] = {
    "nearest": lambda exact: np.floor(exact + 0.5),
    "exact": lambda exact: exact,
    "up": np.ceil,
    "down": np.floor,
}
# Which triangle is filled row by row, and whether with its diagonal. By symmetry, columns of one are rows of the other.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_ROW": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "UPPER_COL": (True, False),
    "UPPER_DIAG_COL": (True, True),
    "LOWER_COL": (False, False),
    "LOWER_DIAG_COL": (False, True),
}


def _geographic(a: Floats, b: Floats) -> Floats:
    """One more than the kilometres between points given as degrees.minutes, with TSPLIB's own constants."""
    p, q = (3.141592 * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (a, b))
    east = np.cos(p[1] - q[:, 1])
    cosine = ((1 + east) * np.cos(p[0] - q[:, 0]) - (1 - east) * np.cos(p[0] + q[:, 0])) / 2
    return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


_METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC_3D": lambda a, b: np.sqrt(((a - b) ** 2).sum(axis=1)),
    "MAN_2D": lambda a, b: np.abs(a - b).sum(axis=1),
    "MAN_3D": lambda a, b: np.abs(a - b).sum(axis=1),
    "MAX_2D": lambda a, b: np.abs(a - b).max(axis=1),
    "MAX_3D": lambda a, b: np.abs(a - b).max(axis=1),
    "ATT": lambda a, b: np.sqrt(((a - b) ** 2).sum(axis=1) / 10),
    "GEO": _geographic,
}


def read_costs(
    document: VrplibFile, rounding: Rounding, warn: Callable[[str], object]
) -> tuple[Floats | None, Floats | None, Rounding]:
    """Coordinates, matrix and rounding. The default, "nearest", yields to a type that names its own rounding."""
    document.require("EDGE_WEIGHT_TYPE")
    kind = document.word("EDGE_WEIGHT_TYPE")
    if kind not in (known := ["EXPLICIT", *_PLANE, *_METRICS]):
        raise document.error("EDGE_WEIGHT_TYPE", f"{kind!r} is not supported; use one of {', '.join(known)}")
    if kind != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in document:
        raise document.error("EDGE_WEIGHT_SECTION", f"EDGE_WEIGHT_TYPE is {kind}; make it EXPLICIT, or remove this")
    if rounding == "nearest":
        rounding = "up" if kind == "ATT" else _PLANE.get(kind, rounding)
    if kind in _PLANE:
        return _coords(document, kind, rounding, warn), None, rounding
    if document.dimension > MAX_MATRIX_NODES:
        cause = f"{kind} needs a full table of costs, for which the limit is {MAX_MATRIX_NODES:,} nodes"
        raise document.error("DIMENSION", f"is {document.dimension:,}, but {cause}; EUC_2D needs none")
    if kind == "EXPLICIT":
        shown = next((key for key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if key in document), None)
        return (document.per_node(shown, 2) if shown else None), _explicit(document), rounding
    coords = _coords(document, kind, rounding, warn)
    matrix = np.empty((len(coords), len(coords)))
    for row, point in zip(matrix, coords, strict=True):
        row[:] = _ROUND[rounding](_METRICS[kind](point, coords))
    np.fill_diagonal(matrix, 0)
    return coords[:, [1, 0] if kind == "GEO" else [0, 1]], matrix, rounding  # a map has longitude across


def _coords(document: VrplibFile, kind: str, rounding: Rounding, warn: Callable[[str], object]) -> Floats:
    coords = document.per_node("NODE_COORD_SECTION", 3 if kind.endswith("3D") else 2)
    if rounding != "exact" and kind != "GEO" and (spacing := usual_spacing(coords)) < 1:
        warn(
            f"{document.path}: neighbouring nodes lie about {spacing:.2g} apart, so rounding to whole numbers wipes "
            "out the distances between them; pass `rounding` exact, or scale the coordinates up"
        )
    return coords


def _explicit(document: VrplibFile) -> Floats:
    document.require("EDGE_WEIGHT_FORMAT")
    layout, count = document.word("EDGE_WEIGHT_FORMAT"), document.dimension
    if layout == "FULL_MATRIX":
        given = np.ones((count, count), dtype=bool)
    elif layout in _TRIANGLES:
        lower, diagonal = _TRIANGLES[layout]
        given = np.tri(count, k=0 if diagonal else -1, dtype=bool)
        given = given if lower else given.T
    else:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise document.error("EDGE_WEIGHT_FORMAT", f"{layout!r} is not supported; use one of {known}")
    numbers = document.stream("EDGE_WEIGHT_SECTION")
    if len(numbers) != given.sum():
        cause = f"it has {len(numbers):,} numbers, but a {layout} of DIMENSION {count:,} has {given.sum():,}"
        raise document.error("EDGE_WEIGHT_SECTION", cause)
    matrix = np.zeros((count, count))
    matrix[given] = numbers
    matrix = np.where(given, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if matrix.min() < 0:
        i, j = (document.nodes[index] for index in np.argwhere(matrix < 0)[0])
        raise document.error(
            "EDGE_WEIGHT_SECTION", f"the cost from node {i} to node {j} is negative; inf forbids a step"
        )
    return matrix
