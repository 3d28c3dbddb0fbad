"""The moment from which `total_seconds` counts: the call of `solve`, or a command's start."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_origin: ContextVar[float | None] = ContextVar("origin", default=None)


def origin() -> float:
    earlier = _origin.get()
    return time.monotonic() if earlier is None else earlier


@contextmanager
def counting_from(moment: float) -> Iterator[None]:
    token = _origin.set(moment)
    try:
        yield
    finally:
        _origin.reset(token)
