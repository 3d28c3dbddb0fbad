"""A second Python process that runs functions for this one, so that whatever they do to a process is done to it.

Messages are pickles on its standard input and output. It ends when it is closed, or when this process dies.
"""

import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import IO, Any, NoReturn

_POLL_SECONDS = 0.2
_CLEARING_SECONDS = 10.0
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from hotroll.runtime.helper import serve; serve()"


class HelperLostError(Exception):
    """The process could not be started, or has died."""


class HelperSilentError(Exception):
    """The process has said nothing for longer than its caller would wait."""


class Helper:
    def __init__(self, environment: Mapping[str, str]) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise HelperLostError("this program has no Python interpreter to start")
        command = [sys.executable, "-c", _PROGRAM, *map(os.path.abspath, sys.path)]
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        try:
            with _sheltered() as apart:
                self._process = subprocess.Popen(command, env={**os.environ, **environment}, **pipes, **apart)
        except OSError as error:
            raise HelperLostError(str(error)) from error
        assert self._process.stdin
        self._requests = self._process.stdin
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._callbacks: Sequence[Callable[..., Any]] = ()
        self._last_words = b""
        _in_background(_receive, self._process.stdout, self._inbox.put)
        self._listener = _in_background(self._listen, self._process.stderr)

    def begin(self, function: Callable[..., Any], *args: Any, callbacks: Sequence[Callable[..., Any]] = ()) -> None:
        """Start `function(*args, *callbacks)` there. The callbacks run here, within `result`."""
        self._callbacks = callbacks
        self._send((function, args, len(callbacks)))

    def result(self, give_up: Callable[[float], bool] = lambda silent_seconds: False) -> Any:
        """What the function returns or raises. After an error of a callback, the helper is good only for closing."""
        while True:
            kind, value = self._next(give_up)
            if kind == "log":
                logger, level, text = value
                logging.getLogger(logger).log(level, "%s", text)
            elif kind == "callback":
                number, args = value
                self._send(self._callbacks[number](*args))
            elif kind == "error":
                raise value
            else:
                return value

    def close(self) -> None:
        """Also waits for what clears up after it, which holds its standard error open."""
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._requests.close()
        self._listener.join(_CLEARING_SECONDS)

    def _send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # it has died, as `result` will say
            _send(self._requests, message)

    def _next(self, give_up: Callable[[float], bool]) -> Any:
        since = time.monotonic()
        while True:
            try:
                message = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if give_up(time.monotonic() - since):
                    raise HelperSilentError from None
                continue
            if message is None:
                self.close()
                status = f"its process ended with status {self._process.returncode}"
                raise HelperLostError(self._last_words.decode(errors="replace") or status)
            return pickle.loads(message)

    def _listen(self, errors: IO[bytes]) -> None:
        with errors:
            for line in errors:
                self._last_words = line.strip() or self._last_words


@contextlib.contextmanager
def _sheltered() -> Iterator[dict[str, Any]]:
    """Options for a process that, with its children, outlasts Ctrl-C and a SIGTERM sent to a whole job."""
    if sys.platform == "win32":
        yield {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})  # this thread's, inherited
    try:
        yield {"start_new_session": True}
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _in_background(function: Callable[..., Any], *args: Any) -> threading.Thread:
    thread = threading.Thread(target=function, args=args, name="hotroll helper", daemon=True)
    thread.start()
    return thread


def _send(stream: IO[bytes], message: object) -> None:
    """Pickled twice, so that the thread that receives it imports nothing."""
    stream.write(pickle.dumps(pickle.dumps(message, pickle.HIGHEST_PROTOCOL)))
    stream.flush()


def _receive(stream: IO[bytes], take: Callable[[bytes | None], object]) -> None:
    """Each message, and then None."""
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            take(pickle.load(stream))
    take(None)


def serve() -> NoReturn:
    """The helper's main program."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    _in_background(_receive, requests, lambda message: os._exit(0) if message is None else inbox.put(message))

    def call_back(number: int, *args: Any) -> Any:
        _send(replies, ("callback", (number, args)))
        return pickle.loads(inbox.get())

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _send(replies, ("log", (record.name, record.levelno, record.getMessage())))

    logging.getLogger("hotroll").addHandler(Forwarder())
    logging.getLogger("hotroll").setLevel(logging.INFO)
    while True:
        try:
            function, args, callbacks = pickle.loads(inbox.get())
            _send(replies, ("value", function(*args, *(partial(call_back, n) for n in range(callbacks)))))
        except Exception as error:
            _send(replies, ("error", _portable(error)))


def _portable(error: Exception) -> Exception:
    """With its traceback, and of a class for which the caller need import no library."""
    story = "".join(traceback.format_exception(error))
    if type(error).__module__.partition(".")[0] not in ("builtins", "hotroll"):
        error = RuntimeError(f"{type(error).__name__}: {error}")
    if type(error).__module__ == "builtins":  # hotroll's own say all in their message
        error.add_note(story)
    return error
