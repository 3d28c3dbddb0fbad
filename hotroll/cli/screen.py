"""All that the command prints passes through here: results to standard output, the rest to standard error."""

import io
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hotroll.cli.safe import one_line, printable
from hotroll.model.uri import masked_in

_UNLIMITED = 10_000

out = Console(highlight=False, markup=False, emoji=False)
err = Console(highlight=False, markup=False, emoji=False, stderr=True)
_flag_of: dict[str, str] = {}


def spell(flags: Mapping[str, str]) -> None:
    """Choose the flags, each with the API's name for it, that `with_flags` knows."""
    _flag_of.clear()
    _flag_of.update({name: flag for flag, name in flags.items()})


def with_flags(message: str) -> str:
    """The API names a setting in backticks; here it is a flag."""
    return re.sub(r"`(\w+)`", lambda name: _flag_of.get(name[1], name[0]), message)


def say(text: str = "", style: str = "") -> None:
    out.print(Text(one_line(text), style), soft_wrap=not out.is_terminal)


def suggest(command: str) -> None:
    """A command to be copied, so never broken into lines."""
    out.print(Text(f"  {one_line(command)}", "bold"), soft_wrap=True)


def tell(text: str, style: str = "") -> None:
    err.print(Text(printable(masked_in(text)), style), soft_wrap=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 0) -> None:
    """The first `text_columns` are aligned left, and the others, being numbers, right."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        is_text = index < text_columns
        grid.add_column(Text(one_line(header)), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(one_line(cell)) for cell in row))
    (out if out.is_terminal else Console(width=_UNLIMITED)).print(grid)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            tell(f"warning: {with_flags(record.getMessage())}", "yellow")
        else:
            tell(with_flags(record.getMessage()))


@contextmanager
def showing_log() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Chinese id on an ASCII terminal
    logger, handler = logging.getLogger("hotroll"), _Handler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
