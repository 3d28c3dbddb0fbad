"""A replan's origin, as its checkpoint holds it: what has been rolled, and facts about the start."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa

from hotroll.io.run.layout import CHECKPOINT, stamp_of, stamped
from hotroll.io.run.problem_table import problem_from_table, problem_table
from hotroll.model.problem import Pool


def origin_bytes(pool: Pool, facts: Mapping[str, Any]) -> bytes:
    """The export's slabs are left out, since a run is resumed with them."""
    begun = tuple(pool.slabs[member] for member in pool.rolled.begun)
    rolled = replace(pool, slabs=begun, rolled=replace(pool.rolled, begun=tuple(range(len(begun)))))
    table = stamped(problem_table(rolled), {"start": facts})
    sink = pa.BufferOutputStream()
    with pa.CompressedOutputStream(sink, "zstd") as stream, pa.ipc.new_stream(stream, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def read_origin(data: bytes) -> tuple[Pool, dict[str, Any]]:
    """A pool of the begun slabs alone, and the facts. The checkpoint's checksum has vouched for `data`."""
    table = pa.ipc.open_stream(pa.CompressedInputStream(pa.BufferReader(data), "zstd")).read_all()
    pool = problem_from_table(table, CHECKPOINT)
    assert isinstance(pool, Pool)
    return pool, stamp_of(table.schema)["start"]
