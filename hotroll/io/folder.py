"""A folder on a local disk or any pyarrow file system, whose files are written whole or not at all."""

import errno
import os
import posixpath
import re
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from copy import copy
from pathlib import Path
from typing import NoReturn

import pyarrow as pa
from pyarrow import fs

from hotroll.io.claim import InUseError, sole_writer
from hotroll.io.run import layout
from hotroll.model.errors import HotrollError, InputError
from hotroll.model.uri import masked, masked_in

_PARTIAL = re.compile(r"\.hotroll-[0-9a-f]{32}\.part")


class InTheWayError(HotrollError):
    """A file cannot be replaced, as when a spreadsheet has it open. The folder is as it was."""


class Folder:
    """Where a run is kept: a local path or a pyarrow file-system URI."""

    def __init__(self, location: str | Path) -> None:
        text = os.fspath(location)
        if not text:
            raise InputError("the output folder has no name; give one, such as runs/today")
        self.location, self._uri = masked(text), text if "://" in text else ""
        self.is_spare = False
        self._given_up: tuple[str, ...] = ()  # files that go with the next write
        try:
            self._fs, self._path = _resolve(text)
        except (pa.ArrowException, OSError, ValueError) as error:
            self._fail(InputError, f"cannot be opened ({error}); give a local path or a pyarrow URI", error)

    def __str__(self) -> str:
        return self.location

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep every other hotroll out. Whoever claims or prepares a folder holds it, from before that to the end."""
        self._refuse_file()
        with ExitStack() as stack:
            try:
                with self._explaining("create the folder or write to it"):
                    stack.enter_context(sole_writer(self._fs, self._path))
            except InUseError:
                raise InputError(
                    f"{self}: is in use by another hotroll run; wait for that to end, or choose another folder"
                ) from None
            yield

    def claim(self, overwrite: bool = False, resume: bool = False) -> None:
        """Make the folder ready for a run, before any time is spent on it.

        `overwrite` gives up an earlier run: its checkpoint goes once the new run has something to write, and its
        result when the new one is saved. A file that hotroll did not write is never given up.
        """
        present = set(self.names())
        if foreign := self.foreign_files():
            raise InputError(
                f"{self}: holds {', '.join(foreign)}, which no hotroll run there wrote and the result would replace; "
                "move it away or choose another folder (`overwrite` replaces only an earlier result)"
            )
        resuming = resume and layout.CHECKPOINT in present
        if not (overwrite or resuming):
            self._refuse_earlier_run(present)
        self.prepare(replacing=(*layout.RESULT_FILES, layout.CHECKPOINT))
        self._given_up = (layout.CHECKPOINT,) if overwrite and not resume else ()

    def prepare(self, replacing: Iterable[str]) -> None:
        """Prove that files can be written and renamed here, and these replaced; clear what a killed writer left."""
        self._create()
        present = self.names()
        if isinstance(self._fs, fs.LocalFileSystem):
            for name in sorted(set(replacing).intersection(present)):
                with self._explaining(f"replace {name}", InTheWayError):
                    _try_replacing(self._at(name))
        with self._staged({"to the folder": b"new", "a second file": b"old"}) as staged:
            try:
                self._fs.move(*staged.values())
            except (OSError, pa.ArrowException) as error:
                remedy = "choose a folder on another file system, and copy the result here"
                self._fail(HotrollError, f"cannot rename a file ({error}), which saving safely needs; {remedy}", error)
        for name in filter(_PARTIAL.fullmatch, present):
            with suppress(HotrollError):  # it does no harm where it is
                self.remove(name)

    def spare(self) -> "Folder":
        """A new folder inside this one, for what cannot take the place of the files here."""
        name = time.strftime("saved-%Y%m%d-%H%M%S")
        while self.exists(name):
            name += "+"
        spare = self.sub(name)
        spare.is_spare = True
        return spare

    def foreign_files(self) -> list[str]:
        """The files that a result would replace, though no run here wrote them."""
        return sorted(set(self.names()).intersection(layout.RESULT_FILES) - self.saved_files())

    def saved_files(self) -> set[str]:
        """The files that belong to the run saved here, even if its saving was cut short."""
        records = (name for name in (layout.PROBLEM, layout.SUMMARY) if self.exists(name))
        return {file for name in records for file in layout.listed_files(name, self.read(name))}

    def write(self, name: str, data: bytes) -> None:
        self.write_all({name: data})

    def write_all(self, files: Mapping[str, bytes], remove: Sequence[str] = ()) -> None:
        """Remove some files, then put others in place, in order; nothing changes until all are on disk.

        Old files are only set aside at first, so that all come back if one proves to be locked. A lone file is
        replaced in one step, and so is never missing.
        """
        self._create()
        leaving = [*remove, *(name for name in self._given_up if name not in files), *(files if len(files) > 1 else ())]
        present = set(self.names()) if leaving else set()
        aside = {name: self._partial() for name in leaving if name in present}
        with self._staged(files) as staged:
            moves = [(name, self._at(name), partial) for name, partial in aside.items()]
            self._move_all(moves + [(name, partial, self._at(name)) for name, partial in staged.items()])
        self._discard(aside.values())
        self._given_up = ()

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
        child._given_up = ()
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

    def _refuse_file(self) -> None:
        with self._explaining("create the folder"):
            if self._fs.get_file_info(self._path).type == fs.FileType.File:
                raise InputError(f"{self}: is a file; the output needs a folder")

    def _create(self) -> None:
        self._refuse_file()
        with self._explaining("create the folder"):
            self._fs.create_dir(self._path)

    def _partial(self) -> str:
        return self._at(f".hotroll-{uuid.uuid4().hex}.part")

    @contextmanager
    def _staged(self, files: Mapping[str, bytes]) -> Iterator[dict[str, str]]:
        staged = {name: self._partial() for name in files}
        try:
            for name, partial in staged.items():
                with self._explaining(f"write {name}"):
                    self._put(partial, files[name])
            yield staged
        finally:
            self._discard(staged.values())

    def _discard(self, partials: Iterable[str]) -> None:
        for partial in partials:
            with suppress(OSError):
                self._fs.delete_file(partial)

    def _move_all(self, moves: Sequence[tuple[str, str, str]]) -> None:
        """Each is a file's name, a source and a target. If one fails or is interrupted, those before it are undone."""
        undo: list[tuple[str, str]] = []
        try:
            for name, source, target in moves:
                with self._explaining(f"replace {name}", InTheWayError):
                    self._fs.move(source, target)
                undo.append((target, source))
        finally:
            if len(undo) < len(moves):
                for move in reversed(undo):
                    with suppress(OSError):  # one file that stays locked must not keep the others away
                        self._fs.move(*move)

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
    def _explaining(self, action: str, kind: type[HotrollError] = HotrollError) -> Iterator[None]:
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
            self._fail(kind, f"cannot {action}: {cause}", error)

    def _fail(self, kind: type[HotrollError], message: str, cause: Exception) -> NoReturn:
        failure = kind(f"{self}: {masked_in(message, self._uri)}")
        if self._uri == self.location or not self._uri:
            raise failure from cause
        try:
            raise failure from None
        finally:
            failure.__context__ = None  # the file system's own error may quote the secrets


def _try_replacing(path: str) -> None:
    """Fails, and changes nothing, if a program has locked the file."""
    os.rename(path, path)  # Windows refuses this for any open file
    try:
        os.close(os.open(path, os.O_RDWR))  # and its shares refuse this, from any system
    except OSError as error:
        is_read_only = error.errno == errno.EACCES and not os.access(path, os.W_OK)
        if os.name == "nt" or not is_read_only:  # elsewhere a read-only file can still be replaced
            raise


def _resolve(location: str) -> tuple[fs.FileSystem, str]:
    if "://" in location:
        return fs.FileSystem.from_uri(location)
    return fs.LocalFileSystem(), Path(os.path.expanduser(location)).resolve().as_posix()
