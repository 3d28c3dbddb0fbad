"""What goes wrong, on its way to the page: the board's own refusals, and the warnings that the API logs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hotroll import InputError


class RefusedError(InputError):
    """`code` is a key of assets/words.js, so that the page words it in the planner's language, with `facts`."""

    def __init__(self, code: str, *facts: object, status: int = 400) -> None:
        super().__init__(" ".join(map(str, (code, *facts))))
        self.code, self.facts, self.status = code, facts, status


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.heard: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.heard.append(record.getMessage())


@contextmanager
def warnings_heard() -> Iterator[list[str]]:
    """Those of this thread. A planner looks at the page, and not at the terminal."""
    logger, listener = logging.getLogger("hotroll"), _Listener()
    logger.addHandler(listener)
    try:
        yield listener.heard
    finally:
        logger.removeHandler(listener)
