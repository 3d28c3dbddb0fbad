"""Private: the `hotroll` command. It parses arguments and shows results; the work is the API's."""

import gc
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from hotroll import HotrollError
from hotroll.cli.parser import build_parser, solve_flags

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    # Until here the process has only been starting, on one thread, so its CPU time is its age.
    began = time.monotonic() - (time.process_time() if argv is None else 0.0)
    if argv is None:
        sys.unraisablehook = _unless_interrupt
    try:
        with _interrupted_once(), _collecting_seldom():
            status = _run(argv, began)
            sys.stdout.flush()
            if argv is None:
                gc.freeze()  # the process is about to end, and need not look for garbage first
            return status
    except KeyboardInterrupt:
        print("hotroll: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # else Python complains as it exits
        return BAD_INPUT


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Imports and a large pool make millions of objects that last, and each full collection walks them all."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _run(argv: Sequence[str] | None, began: float) -> int:
    parser = build_parser()
    if not (sys.argv[1:] if argv is None else argv):
        parser.print_help(sys.stderr)
        return BAD_INPUT
    given = vars(parser.parse_args(argv))
    command, flags = given.pop("command"), given.pop("flags")
    if command == "solve":
        given["started_at"] = began
    from hotroll.cli import commands, screen

    # A remedy may name a flag of solve, except in a sweep, where those settings are the campaign's keys.
    screen.spell(flags if command == "sweep" else solve_flags() | flags)
    try:
        with screen.showing_log():
            return getattr(commands, command)(**given)
    except BrokenPipeError:
        raise
    except HotrollError as error:
        screen.tell(f"hotroll: error: {screen.with_flags(str(error))}")
    except OSError as error:
        screen.tell(f"hotroll: error: {error.filename or command}: {error.strerror or error}")
    except MemoryError:
        screen.tell("hotroll: error: out of memory; use fewer --islands, or a smaller problem")
    except Exception:
        screen.tell(f"{traceback.format_exc()}hotroll: this is a fault in hotroll, not in your input; please report it")
    return BAD_INPUT


@contextmanager
def _interrupted_once() -> Iterator[None]:
    """SIGTERM acts as Ctrl-C, and a second signal does not cut the clearing up short. An ignored one stays ignored."""
    seen: list[int] = []

    def handle(number: int, _: object) -> None:
        seen.append(number)
        if len(seen) == 1:
            raise KeyboardInterrupt

    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) not in (None, signal.SIG_IGN):
                stack.callback(signal.signal, number, signal.signal(number, handle))
        yield


def _unless_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C can land in a finaliser or a fork hook, where Python would print it as a traceback."""
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)
