"""A folder on a local disk or any pyarrow file system, whose files are written whole or not at all."""

import errno
import os
import posixpath
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path

import pyarrow as pa
from pyarrow import fs

from hotroll.io.run import layout
from hotroll.model.errors import HotrollError, InputError

_PARTIAL = re.compile(r"\.hotroll-[0-9a-f]{32}\.part")


class Folder:
    """Where a run is kept: a local path or a pyarrow file-system URI."""

    def __init__(self, location: str | Path) -> None:
        text = os.fspath(location)
        if not text:
            raise InputError("the output folder has no name; give one, such as runs/today")
        self.location = re.sub(r"(?<=://)[^/]*@", "", text)  # shown in messages, so without any password
        try:
            self._fs, self._path = _resolve(text)
        except (pa.ArrowException, OSError) as error:
            cause = str(error).replace(text, self.location)
            raise InputError(f"{self}: cannot be opened ({cause}); give a local path or a pyarrow URI") from error

    def __str__(self) -> str:
        return self.location

    def claim(self, overwrite: bool = False, resume: bool = False) -> None:
        """Make the folder ready for a run, before any time is spent on it.

        `overwrite` gives up an earlier run: its checkpoint goes now, and its result when the new one
        is saved. A file that hotroll did not write is never given up.
        """
        present = set(self.names())
        if foreign := sorted(present.intersection(layout.RESULT_FILES) - self.saved_files()):
            raise InputError(
                f"{self}: holds {', '.join(foreign)}, which no hotroll run there wrote and the result would replace; "
                "move it away or choose another folder (`overwrite` replaces only an earlier result)"
            )
        resuming = resume and layout.CHECKPOINT in present
        if not (overwrite or resuming):
            self._refuse_earlier_run(present)
        self.prepare()
        if overwrite and not resume:
            self.remove(layout.CHECKPOINT)

    def prepare(self) -> None:
        """Create the folder, prove it writable, and clear away what a killed writer left."""
        self._create()
        for name in filter(_PARTIAL.fullmatch, self.names()):
            self.remove(name)
        with self._staged({"to the folder": b"hotroll"}):
            pass

    def saved_files(self) -> set[str]:
        """The files that belong to the run saved here, even if its saving was cut short."""
        records = (name for name in (layout.PROBLEM, layout.SUMMARY) if self.exists(name))
        return {file for name in records for file in layout.listed_files(name, self.read(name))}

    def write(self, name: str, data: bytes) -> None:
        self.write_all({name: data})

    def write_all(self, files: Mapping[str, bytes], remove: Sequence[str] = ()) -> None:
        """Remove some files, then put others in place, in order; nothing changes until all are on disk."""
        self._create()
        with self._staged(files) as staged:
            for name in remove:
                self.remove(name)
            for name, partial in staged.items():
                with self._explaining(f"write {name}"):
                    self._fs.move(partial, self._at(name))

    def read(self, name: str) -> bytes:
        with self._explaining(f"read {name}"), self._fs.open_input_file(self._at(name)) as file:
            return file.read()

    def exists(self, name: str) -> bool:
        with self._explaining(f"look for {name}"):
            return self._fs.get_file_info(self._at(name)).type != fs.FileType.NotFound

    def remove(self, name: str) -> None:
        if self.exists(name):
            with self._explaining(f"remove {name}"):
                self._fs.delete_file(self._at(name))

    def names(self, subfolder: str = "") -> list[str]:
        """The sorted names of the files and folders directly inside; none if it does not exist."""
        path = self._at(subfolder) if subfolder else self._path
        with self._explaining("list the folder"):
            if self._fs.get_file_info(path).type != fs.FileType.Directory:
                return []
            return sorted(info.base_name for info in self._fs.get_file_info(fs.FileSelector(path)))

    def sub(self, name: str) -> "Folder":
        child = copy(self)
        base, mark, query = self.location.partition("?") if "://" in self.location else (self.location, "", "")
        child.location, child._path = posixpath.join(base, name) + mark + query, self._at(name)
        return child

    def located(self, names: set[str]) -> dict[str, str]:
        """The location of each of these files that is here."""
        return {name: str(self.sub(name)) for name in sorted(names) if self.exists(name)}

    def _at(self, name: str) -> str:
        return posixpath.join(self._path, name)

    def _refuse_earlier_run(self, present: set[str]) -> None:
        if layout.SUMMARY in present:
            raise InputError(f"{self}: already holds a result; choose another folder, or replace it with `overwrite`")
        if layout.CHECKPOINT in present:
            raise InputError(
                f"{self}: holds an unfinished run; go on with `resume`, replace it with `overwrite`, "
                "or choose another folder"
            )
        if layout.PROBLEM in present:
            raise InputError(f"{self}: holds part of a result; choose another folder, or replace it with `overwrite`")

    def _create(self) -> None:
        with self._explaining("create the folder"):
            if self._fs.get_file_info(self._path).type == fs.FileType.File:
                raise InputError(f"{self}: is a file; the output needs a folder")
            self._fs.create_dir(self._path)

    @contextmanager
    def _staged(self, files: Mapping[str, bytes]) -> Iterator[dict[str, str]]:
        staged = {name: self._at(f".hotroll-{uuid.uuid4().hex}.part") for name in files}
        try:
            for name, partial in staged.items():
                with self._explaining(f"write {name}"):
                    self._put(partial, files[name])
            yield staged
        finally:
            for partial in staged.values():
                with suppress(OSError):
                    self._fs.delete_file(partial)

    def _put(self, path: str, data: bytes) -> None:
        if isinstance(self._fs, fs.LocalFileSystem):
            with open(path, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # else a power cut after the rename could leave an empty file
        else:
            with self._fs.open_output_stream(path, compression=None) as stream:
                stream.write(data)

    @contextmanager
    def _explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            number = getattr(error, "errno", None)
            if number in (errno.ENOSPC, errno.EDQUOT):
                cause = "the disk is full; free some space or choose another folder"
            else:
                cause = (
                    f"{os.strerror(number) if number else error}; check the path and its permissions, "
                    "and close any program that has the file open"
                )
            raise HotrollError(f"{self}: cannot {action}: {cause}") from error


def _resolve(location: str) -> tuple[fs.FileSystem, str]:
    if "://" in location:
        return fs.FileSystem.from_uri(location)
    return fs.LocalFileSystem(), Path(os.path.expanduser(location)).resolve().as_posix()
