"""Private: the `hotroll` command. It parses arguments and shows results; the work is the API's."""

import os
import sys
import time
import traceback
from collections.abc import Sequence

from hotroll._api import clock
from hotroll.cli.parser import build_parser, solve_flags
from hotroll.model.errors import HotrollError
from hotroll.runtime.interrupt import Interrupt

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    # Until here the process has only been starting, on one thread, so its CPU time is its age.
    began = time.monotonic() - (time.process_time() if argv is None else 0.0)
    if argv is None:
        sys.unraisablehook = _unless_interrupt
    try:
        with clock.counting_from(began), Interrupt().listening():
            status = _run(argv)
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        print("hotroll: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # else Python complains as it exits
        return BAD_INPUT


def _run(argv: Sequence[str] | None) -> int:
    parser = build_parser()
    if not (sys.argv[1:] if argv is None else argv):
        parser.print_help(sys.stderr)
        return BAD_INPUT
    given = vars(parser.parse_args(argv))
    command, flags = given.pop("command"), given.pop("flags")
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


def _unless_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C can land in a finaliser or a fork hook, where Python would print it as a traceback."""
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)
