"""Turns Ctrl-C and SIGTERM into a request that the epoch loop can honour."""

import contextlib
import inspect
import math
import signal
import threading
import time
from collections.abc import Iterator


class Interrupt:
    """Until `defer` is called there is no plan to save, and a signal raises KeyboardInterrupt as usual."""

    def __init__(self) -> None:
        self._at = math.inf
        self._deferred = self._terminated = False

    def __bool__(self) -> bool:
        return self._at < math.inf

    @property
    def age(self) -> float:
        """Seconds since it was asked for; negative before."""
        return time.monotonic() - self._at

    def request(self) -> None:
        self._at = min(self._at, time.monotonic())

    def defer(self) -> None:
        self._deferred = True

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Only the main thread may set handlers. A signal that the caller ignores, as `&` arranges, stays ignored.

        A SIGTERM is passed on to the caller's own handler, if it has one, when the block ends.
        """
        with contextlib.ExitStack() as stack:
            stack.callback(self._pass_on)
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if signal.getsignal(number) not in (None, signal.SIG_IGN):
                        stack.callback(signal.signal, number, signal.signal(number, self._handle))
            yield

    def _pass_on(self) -> None:
        if self._terminated and callable(handler := signal.getsignal(signal.SIGTERM)):
            self._terminated = False
            with contextlib.suppress(KeyboardInterrupt):  # it asks for what Ctrl-C does, and that has been done
                handler(signal.SIGTERM, inspect.currentframe())

    def _handle(self, number: int, _: object) -> None:
        self._terminated |= number == signal.SIGTERM
        first = not self  # a second signal must not cut the clearing up short
        self.request()
        if first and not self._deferred:
            raise KeyboardInterrupt
