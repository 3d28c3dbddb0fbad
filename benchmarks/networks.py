"""Instances as the peers and the verifier see them. None of hotroll's readers is used here."""

import csv
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

FORBIDDEN_STEP = 20_000
"""What a routing solver is charged for a step that the rules forbid."""


@dataclass(frozen=True)
class Network:
    """Node 0 is the depot, and all numbers are whole."""

    demands: np.ndarray
    capacity: int
    coords: np.ndarray | None = None
    matrix: np.ndarray | None = None
    ids: tuple[str | int, ...] = ()  # of the slabs or coils that nodes 1, 2, ... stand for

    def costs(self, origins: Any, targets: Any) -> np.ndarray:
        if self.matrix is not None:
            return self.matrix[origins, targets]
        assert self.coords is not None
        return np.floor(np.linalg.norm(self.coords[origins] - self.coords[targets], axis=-1) + 0.5).astype(np.int64)

    def full_matrix(self) -> np.ndarray:
        matrix = np.empty((len(self.demands),) * 2, dtype=np.int64)
        for node, row in enumerate(matrix):
            row[:] = self.costs(node, slice(None))
        np.fill_diagonal(matrix, 0)
        return matrix


def changeovers(path: Path) -> np.ndarray:
    """A galvanizing line's costs between coils. The file has -1 for a forbidden step, which becomes infinite."""
    costs = np.loadtxt(path, delimiter=";", ndmin=2)
    return np.where(costs == -1, np.inf, costs)


def routing_network(path: Path) -> Network:
    if path.suffix == ".txt":  # an open sequence, closed by a depot that costs nothing
        costs = changeovers(path)
        dearer_than_any_plan = len(costs) * costs[np.isfinite(costs)].max() + 1
        steps = np.pad(np.minimum(costs, dearer_than_any_plan), (1, 0)).astype(np.int64)
        return Network(np.zeros(len(steps), dtype=int), 1, matrix=steps, ids=tuple(range(len(costs))))
    if path.suffix == ".atsp":  # vrplib cannot read a matrix whose rows wrap
        numbers = path.read_text().partition("EDGE_WEIGHT_SECTION")[2].replace("EOF", "").split()
        nodes = round(len(numbers) ** 0.5)
        return Network(np.zeros(nodes, dtype=int), 1, matrix=np.array(numbers, dtype=np.int64).reshape(nodes, nodes))
    import vrplib

    fields = vrplib.read_instance(path, compute_edge_weights=False)
    matrix = fields["edge_weight"].astype(np.int64) if "edge_weight" in fields else None
    return Network(fields["demand"], fields["capacity"], fields.get("node_coord"), matrix)


def pool_network(slabs: Path, rules: Path) -> tuple[Network, int]:
    """A pool without temperatures, under a length cap and the two rules that are always on; and its unit count."""
    with slabs.open(newline="") as file:
        rows = list(csv.DictReader(file))
    limits = tomllib.loads(rules.read_text())

    def thousandths(values: Any) -> np.ndarray:
        return np.rint(np.array(values, dtype=float) * 1000)

    def points(table: str, jumps: np.ndarray) -> np.ndarray:
        bounds, prices = zip(*limits["penalty"][table], strict=True)
        return np.where(jumps > 0, np.array(prices)[np.searchsorted(thousandths(bounds), jumps)], 0)

    columns = (thousandths([row[name] for row in rows]) for name in ("width_mm", "thickness_mm", "hardness"))
    kinds, kind_of = np.unique(np.column_stack(list(columns)), axis=0, return_inverse=True)
    width, thickness, hardness = (values[None, :] - values[:, None] for values in kinds.T)
    tolerance = thousandths(limits["same_width"]["tolerance_mm"])
    forbidden = (width > tolerance) | ((abs(width) > tolerance) & (thickness != 0) & (hardness != 0))
    steps = points("wider", width) + points("narrower", -width) + points("hardness", abs(hardness))
    steps += points("thicker", thickness) + points("thinner", -thickness) + FORBIDDEN_STEP * forbidden
    matrix = np.pad(steps[np.ix_(kind_of, kind_of)], (1, 0))
    lengths = np.ceil([0, *(float(row["length_m"]) for row in rows)]).astype(int)
    ids, units = tuple(row["slab_id"] for row in rows), limits["units"]
    return Network(lengths, int(units["max_length_m"]), matrix=matrix, ids=ids), units["count"]
