"""A search's checkpoint, as an Arrow IPC file.

Format 1 is one row whose every column is a list of numbers: `plan.unit` and `plan.member` (the elite), the same for
`start`, a column for each field of `history` and `migrations`, and `state.*`. Only the last depends on how the search
works, and a release that cannot use it goes on from the elite. All else is JSON in the schema's metadata.

Format 2 adds what a reader of format 1 would overlook to its cost: the metadata's `holds`, and the plan `restart`. A
checkpoint that has neither is written in format 1. Either may have the column `origin`.
"""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar, get_type_hints

import numpy as np
import pyarrow as pa

from hotroll._version import __version__
from hotroll.io.run.layout import stamp_of
from hotroll.model.errors import InputError
from hotroll.model.holds import NO_HOLDS, Holds
from hotroll.model.options import Migration, PaperOptions, SearchOptions
from hotroll.model.outcome import HistoryRow, MigrationRow
from hotroll.model.plan import Plan

FORMAT_VERSION = 2

_Row = TypeVar("_Row", HistoryRow, MigrationRow)
_Columns = dict[str, np.ndarray]
_DTYPES = {int: np.int64, float: np.float64, bool: np.int8}


@dataclass(frozen=True)
class Setup:
    """What a run was asked to do; it never changes."""

    options: SearchOptions
    stop: dict[str, Any]
    start: Plan | None = None
    holds: Holds = NO_HOLDS
    input_hash: str = ""
    rules: dict[str, Any] = field(default_factory=dict)  # by dotted key, so that a change can be named
    table_hash: str = ""  # as `input_hash`, but the same for every file format; older checkpoints lack it
    origin: bytes = b""  # what the caller needs to finish the run if it is resumed without its start
    restart: Plan | None = None  # the best plan so far, where the search had to begin again from it


class Position(NamedTuple):
    """How far a run has come."""

    epoch: int = 0
    generation: int = 0
    seconds: float = 0.0
    improved_at: int = 0  # the generation
    stopped_by: str | None = None


@dataclass(frozen=True)
class Checkpoint:
    setup: Setup
    position: Position
    plan: Plan
    history: list[HistoryRow]
    migrations: list[MigrationRow]
    counts: dict[str, int]
    state: _Columns
    version: str = __version__  # of the hotroll that wrote it


def checkpoint_bytes(checkpoint: Checkpoint) -> bytes:
    setup = checkpoint.setup
    columns = _plan_columns("plan", checkpoint.plan) | _plan_columns("start", setup.start)
    columns |= _plan_columns("restart", setup.restart)
    columns |= {"origin": np.frombuffer(setup.origin, np.uint8)} if setup.origin else {}
    columns |= _row_columns("history", HistoryRow, checkpoint.history)
    columns |= _row_columns("migrations", MigrationRow, checkpoint.migrations)
    columns |= {f"state.{name}": np.ascontiguousarray(array) for name, array in checkpoint.state.items()}
    facts = {
        "format_version": 1 if setup.holds.only_keeps_units and setup.restart is None else FORMAT_VERSION,
        "version": checkpoint.version,
        "options": asdict(setup.options),
        "stop": setup.stop,
        "keep_units": setup.holds.keep_units,
        **_holds_facts(setup.holds),
        "input_hash": setup.input_hash,
        "rules": setup.rules,
        "table_hash": setup.table_hash,
        "position": checkpoint.position._asdict(),
        "counts": checkpoint.counts,
    }
    stamp = json.dumps(facts | {"crc32": _checksum(facts, columns)})
    batch = pa.RecordBatch.from_arrays(
        [_one_list(array) for array in columns.values()], names=list(columns), metadata={"hotroll": stamp}
    )
    sink = pa.BufferOutputStream()
    with pa.ipc.new_file(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return sink.getvalue().to_pybytes()


def read_checkpoint(data: bytes, source: str = "checkpoint") -> Checkpoint:
    try:
        reader = pa.ipc.open_file(pa.BufferReader(data))
        facts = stamp_of(reader.schema)
        if facts["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{source}: is in format {facts['format_version']}, from a newer hotroll; this one reads up to format "
                f"{FORMAT_VERSION}, so upgrade hotroll"
            )
        batch = reader.get_batch(0)
        batch.validate(full=True)
        columns = {name: _numbers(batch[name]) for name in batch.schema.names}
        if facts.pop("crc32") != _checksum(facts, columns):  # the kernels trust every index in the state
            raise ValueError("its checksum is wrong")
        return _checkpoint(facts, columns)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OSError, pa.ArrowException) as error:
        raise InputError(
            f"{source}: is damaged or not a checkpoint ({error}); restore it, or start again with `overwrite`"
        ) from error


def _checkpoint(facts: Mapping[str, Any], columns: _Columns) -> Checkpoint:
    options = facts["options"]
    groups = {"migration": Migration(**options["migration"]), "paper": PaperOptions(**options["paper"])}
    start, restart = (_plan(name, columns) if f"{name}.unit" in columns else None for name in ("start", "restart"))
    return Checkpoint(
        Setup(
            SearchOptions(**options | groups),
            facts["stop"],
            start,
            _holds(facts),
            facts["input_hash"],
            facts["rules"],
            facts.get("table_hash", ""),
            columns["origin"].tobytes() if "origin" in columns else b"",
            restart,
        ),
        Position(**facts["position"]),
        _plan("plan", columns),
        _rows("history", HistoryRow, columns),
        _rows("migrations", MigrationRow, columns),
        facts["counts"],
        {name.removeprefix("state."): array for name, array in columns.items() if name.startswith("state.")},
        facts["version"],
    )


def _holds_facts(holds: Holds) -> dict[str, Any]:
    if holds.only_keeps_units:
        return {}
    locks = {"locked": sorted(holds.locked), "locked_units": sorted(holds.locked_units)}
    return {"holds": {"keep_slabs": holds.keep_slabs, **locks, "move_penalty": str(holds.move_penalty)}}


def _holds(facts: Mapping[str, Any]) -> Holds:
    if (more := facts.get("holds")) is None:
        return Holds(facts["keep_units"])
    locks = frozenset(more["locked"]), frozenset(more["locked_units"])
    return Holds(facts["keep_units"], more["keep_slabs"], *locks, Decimal(more["move_penalty"]))


def _plan_columns(name: str, plan: Plan | None) -> _Columns:
    if plan is None:
        return {}
    return {
        f"{name}.unit": _array((number for number, unit in plan.units.items() for _ in unit), int),
        f"{name}.member": _array((member for unit in plan.units.values() for member in unit), int),
    }


def _plan(name: str, columns: _Columns) -> Plan:
    units: dict[int, list[int]] = {}
    for number, member in zip(columns[f"{name}.unit"].tolist(), columns[f"{name}.member"].tolist(), strict=True):
        units.setdefault(number, []).append(member)
    return Plan({number: tuple(unit) for number, unit in units.items()})


def _row_columns(name: str, kind: type[_Row], rows: Sequence[_Row]) -> _Columns:
    return {
        f"{name}.{column}": _array((row[i] for row in rows), type_)
        for i, (column, type_) in enumerate(get_type_hints(kind).items())
    }


def _rows(name: str, kind: type[_Row], columns: _Columns) -> list[_Row]:
    values = (map(type_, columns[f"{name}.{column}"].tolist()) for column, type_ in get_type_hints(kind).items())
    return [kind(*row) for row in zip(*values, strict=True)]


def _array(values: Iterable[Any], type_: type) -> np.ndarray:
    return np.fromiter(values, _DTYPES[type_])


def _one_list(array: np.ndarray) -> pa.Array:
    """Built from buffers, because `pa.array` imports pandas where there is one, which takes longer than an epoch."""
    values = pa.Array.from_buffers(pa.from_numpy_dtype(array.dtype), len(array), [None, pa.py_buffer(array)])
    offsets = pa.py_buffer(np.array([0, len(array)], np.int64))
    return pa.Array.from_buffers(pa.large_list(values.type), 1, [None, offsets], children=[values])


def _numbers(column: pa.Array) -> np.ndarray:
    return np.from_dlpack(column.flatten()).copy()


def _checksum(facts: Mapping[str, Any], columns: _Columns) -> int:
    checksum = zlib.crc32(json.dumps([facts, {name: array.dtype.str for name, array in columns.items()}]).encode())
    for array in columns.values():
        checksum = zlib.crc32(array.data, checksum)
    return checksum
