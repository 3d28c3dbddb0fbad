"""Checksums for numba's cache files. numba has none: it fails on a file that is cut short, and runs a garbled one."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_LENGTH = 4


def seal_cache(dispatcher: Any) -> None:
    """End each of this kernel's files with a checksum, which pickle ignores, and never load one where that is wrong."""
    files = dispatcher._cache._cache_file
    open_for_write, load = files._open_for_write, files.load

    @contextmanager
    def open_sealing(path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with open_for_write(path) as file:
            file.write(content.getvalue() + _seal(content.getvalue()))

    def load_sound(key: object) -> object:
        index = Path(files._index_path)
        for file in damaged_files(index.parent, f"{index.stem}.*"):
            with suppress(FileNotFoundError):  # another process has seen it too
                file.unlink()
        return load(key)

    files._open_for_write, files.load = open_sealing, load_sound


def damaged_files(folder: Path, pattern: str = "*/*") -> list[Path]:
    return [file for file in folder.glob(pattern) if file.suffix in (".nbi", ".nbc") and _is_damaged(file)]


def _is_damaged(file: Path) -> bool:
    try:
        data = file.read_bytes()
    except OSError as error:
        return not isinstance(error, FileNotFoundError)
    return len(data) <= _LENGTH or data[-_LENGTH:] != _seal(data[:-_LENGTH])


def _seal(content: bytes) -> bytes:
    return zlib.crc32(content, 1).to_bytes(_LENGTH)
