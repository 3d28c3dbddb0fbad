"""Parquet and Arrow files, Arrow tables, and pandas and polars frames."""

from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa

from hotroll.io.tables.grid import Grid, RawCell, check_size, to_cell
from hotroll.model.errors import InputError


def read_arrow_file(data: bytes, name: str) -> Grid:
    try:
        if data.startswith(b"PAR1"):
            return _from_arrow(_parquet(data, name), name)
        if data.startswith(b"ARROW1"):
            file = pa.ipc.open_file(data)
            return _from_batches(map(file.get_batch, range(file.num_record_batches)), file.schema, name)
        stream = pa.ipc.open_stream(data)
        return _from_batches(stream, stream.schema, name)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{name} cannot be read as Parquet or Arrow ({error}). Export it again.") from None


def read_frame(frame: Any) -> Grid:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _from_pandas(frame)
    if isinstance(frame, dict) or hasattr(frame, "__arrow_c_stream__"):
        try:
            return _from_arrow(pa.table(frame), "the table")
        except (pa.ArrowException, TypeError) as error:
            raise InputError(f"The {type(frame).__name__} is not a table ({error}). Pass a frame.") from None
    raise InputError(
        f"Cannot read a table from a {type(frame).__name__}. "
        "Pass a path, an Arrow table, or a pandas or (collected) polars frame."
    )


def _parquet(data: bytes, name: str) -> pa.Table:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(data))
    check_size(name, file.metadata.num_rows, file.metadata.num_columns)
    return file.read(use_threads=False)


def _from_batches(batches: Iterable[pa.RecordBatch], schema: pa.Schema, name: str) -> Grid:
    kept, rows = [], 0
    for batch in batches:
        rows += batch.num_rows
        check_size(name, rows, len(schema))
        kept.append(batch)
    return _from_arrow(pa.Table.from_batches(kept, schema), name)


def _from_arrow(table: pa.Table, name: str) -> Grid:
    check_size(name, table.num_rows, table.num_columns)
    kept = [i for i, header in enumerate(table.column_names) if not header.startswith("__index_level_")]
    return _grid(name, [table.column_names[i] for i in kept], [_values(table.column(i)) for i in kept])


def _values(column: pa.ChunkedArray) -> list[Any]:
    if pa.types.is_float32(column.type):  # by way of text, so that 24.3 does not become 24.299999237
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(column.type):  # datetime cannot hold nanoseconds
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    return list(column.to_pylist())


def _from_pandas(frame: Any) -> Grid:
    """Column by column, because Arrow refuses the mixed columns that `read_excel` makes."""
    check_size("the table", *frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    return _grid("the table", list(map(_joined, frame.columns)), columns)


def _joined(header: object) -> object:
    """A header that was read from several rows is a tuple."""
    if not isinstance(header, tuple):
        return header
    return " ".join(str(part) for part in header if not str(part).startswith("Unnamed: "))


def _grid(name: str, header: Sequence[object], columns: Sequence[Sequence[object]]) -> Grid:
    rows: list[list[RawCell]] = [list(map(to_cell, row)) for row in (header, *zip(*columns, strict=True))]
    grid = Grid.of(name, enumerate(rows))
    grid.typed = True
    return grid
