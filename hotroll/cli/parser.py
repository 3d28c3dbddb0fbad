"""The commands and their flags. A flag that is left out is not passed on, so the defaults are the API's."""

import argparse
import difflib
from collections.abc import Sequence
from typing import Any, NoReturn, get_args

from hotroll import __version__
from hotroll.cli.safe import printable
from hotroll.model.options import (
    BACKENDS,
    BOUND_SECONDS,
    LANGUAGES,
    OPTIONS,
    ROUNDINGS,
    Migration,
    PaperOptions,
    SearchOptions,
    Stop,
)
from hotroll.model.uri import masked_in

_EPILOG = """\
to begin:
  hotroll generate --out pool
  hotroll solve pool/slabs.csv --rules pool/rules.toml --out run

exit status: 0 the plan keeps every hard rule, 1 it does not, 2 bad input or usage"""

_INPUT = "a slab table (csv, tsv, xlsx, xls, parquet, arrow), or a .vrp, .atsp or .tsp file"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations: a new flag must not break a script that shortened an old one.
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(masked_in(message))}\nSee `{self.prog} --help`.\n")


class _Command(_Parser):
    _intermixing = False

    @property
    def flags(self) -> dict[str, str]:
        """Each flag, with the API's name for it."""
        return {flag: action.dest for flag, action in self._option_string_actions.items()}

    def parse_known_args(self, args: Sequence[str] | None = None, namespace: Any = None) -> Any:  # type: ignore[override]
        """Let flags stand between INPUT and PLAN, and answer an unknown flag with the nearest one."""
        if self._intermixing:
            return super().parse_known_args(args, namespace)
        flags = self.flags
        for word in args or ():
            if word.startswith("--") and word != "--" and (flag := word.partition("=")[0]) not in flags:
                near = difflib.get_close_matches(flag, flags, n=1)
                self.error(f"unknown option {flag}" + (f"; did you mean {near[0]}?" if near else ""))
        self.set_defaults(flags=flags)
        self._intermixing = True
        try:
            return self.parse_intermixed_args(args, namespace), []
        finally:
            self._intermixing = False


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hotroll",
        description="Plans hot strip mills, and solves CVRPLIB and TSPLIB files.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"hotroll {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", parser_class=_Command)
    for name, define, usage, purpose in (
        ("solve", _solve, "INPUT [--rules FILE] --out DIR", "search for the best plan"),
        ("check", _check, "INPUT [PLAN] [--rules FILE]", "score a plan and list its breaches"),
        ("init", _init, "SLABS", "write a rules file fitted to a slab table"),
        ("report", _report, "DIR", "draw the report of a run or a sweep again"),
        ("board", _board, "[DIR]", "edit a plan on screen, in a page served to this machine alone"),
        ("sweep", _sweep, "CAMPAIGN.toml --out DIR", "run a campaign of inputs, seeds and settings"),
        ("generate", _generate, "--out DIR", "make up a pool, with rules that some plan is known to meet"),
    ):
        described = purpose[0].upper() + purpose[1:] + "."
        define(commands.add_parser(name, help=purpose, description=described, usage=f"%(prog)s {usage} [options]"))
    return parser


def solve_flags() -> dict[str, str]:
    _solve(command := _Command())
    return command.flags


def _solve(command: argparse.ArgumentParser) -> None:
    command.add_argument("input", metavar="INPUT", help=_INPUT)
    _problem(command)
    _output(command, required=True)("--resume", action="store_true", help="go on from the checkpoint in DIR")

    _options(command, "stopping (the first one reached; default: a time that suits the size)", Stop)

    add = command.add_argument_group("replanning and bounding").add_argument
    add("--start", metavar="PLAN", help="improve this plan or run folder; it may be incomplete or break rules")
    add("--keep-units", type=int, metavar="N", help="leave the start's first N units exactly as they are")
    add("--keep-slabs", type=int, metavar="N", help="keep its first N slabs still in INPUT; those before are rolled")
    add("--move-penalty", type=float, metavar="POINTS", help="for each slab that changes unit; not in the objective")
    add("--bound", action="store_true", help="prove a lower bound after the search (slab pools only)")
    add("--bound-time-limit", type=float, metavar="SECONDS", help=f"for the bound (default {BOUND_SECONDS:g})")

    add = _options(command, "search", SearchOptions, Migration)
    add("--backend", choices=BACKENDS, help="default: ray, a private one unless there is an address")
    _address(add)
    _options(command, "the paper's parameters (hdaic and daic)", PaperOptions)


def _options(command: argparse.ArgumentParser, title: str, *groups: type) -> Any:
    add = command.add_argument_group(title).add_argument
    for option in (option for option in OPTIONS.values() if option.group in groups):
        word, about = option.name.replace("_", "-"), option.help.replace("%", "%%")
        kinds = [kind for kind in get_args(option.type) or [option.type] if kind is not type(None)]
        if kinds == [bool] and option.default:
            add(f"--no-{word}", dest=option.name, action="store_false", help=about)
        elif kinds == [bool]:
            add(f"--{word}", action="store_true", help=about)
        elif isinstance(kinds[0], type):
            add(f"--{word}", type=kinds[0], metavar=option.metavar, help=about)
        else:  # a Literal, which may be optional
            add(f"--{word}", choices=get_args(kinds[0]) or kinds, help=about)
    return add


def _check(command: argparse.ArgumentParser) -> None:
    command.add_argument("input", metavar="INPUT", help=f"{_INPUT}; or a run folder, to score the plan edited there")
    about = "a plan table, a .sol or .tour file, or a run folder (default: INPUT's own unit column and row order)"
    command.add_argument("plan", metavar="PLAN", nargs="?", default=None, help=about)
    _problem(command)
    _output(command, required=False)


def _init(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("slabs", metavar="SLABS", help="a slab table")
    add("--out", metavar="FILE", help="default: rules.toml; - prints it")
    add("--overwrite", action="store_true", help="replace FILE")
    about = "settle a column, as in width_mm=Width or 'hardness={ value = 1 }'; may repeat"
    add("--column", dest="columns", action="append", metavar="NAME=HEADER", help=about)
    _table_format(add)


def _report(command: argparse.ArgumentParser) -> None:
    command.add_argument("folder", metavar="DIR", help="the --out folder of solve, check or sweep")
    _documents(command.add_argument)


def _board(command: argparse.ArgumentParser) -> None:
    about = "holds the exports, and gets the saved runs; or a run folder to open (default: the current folder)"
    command.add_argument("folder", metavar="DIR", nargs="?", default=".", help=about)
    command.add_argument("--port", type=int, metavar="N", help="default: 8642, or any free one if that is taken")


def _sweep(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("campaign", metavar="CAMPAIGN.toml", help="inputs, rules, seeds, a time_limit or generations, and a [grid]")
    add("--out", metavar="DIR", required=True, help="runs that are already there are not made again")
    _address(add)


def _generate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--out", metavar="DIR", required=True, help="gets slabs.csv, rules.toml and known_plan.csv")
    add("--overwrite", action="store_true", help="replace those files")
    add("--slabs", type=int, default=200, metavar="N", help="default 200")
    add("--seed", type=int, metavar="N", help="default 0")
    add("--units", type=int, metavar="K", help="default: suits the number of slabs")
    add("--distinct-temps", action="store_true", help="give each slab temperatures of its own")
    add("--windows", action="store_true", help="add earliest_unit, latest_unit and latest_start_m")
    add("--optional", type=float, metavar="SHARE", help="of the slabs that may stay in the yard, from 0 to 1")
    add("--plant-rules", action="store_true", help="add rules on steel grade and tonnes")
    add("--named-rules", action="store_true", help="add step limits, runs, zones and totals on selected slabs")
    add("--clock", action="store_true", help="add a clock, with arrivals, due dates and hot charging")


def _problem(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("input").add_argument
    add("--rules", metavar="FILE", help="for a slab table; `hotroll init` writes one")
    add("--units", type=int, metavar="K", help="fix the number of units or routes")
    add("--rounding", choices=ROUNDINGS, help="of a routing file's distances (default nearest)")
    _table_format(add)


def _table_format(add: Any) -> None:
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or by number from 1")
    add("--encoding", metavar="NAME", help="of a text table, such as gbk or cp1252 (default: detected)")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")


def _output(command: argparse.ArgumentParser, required: bool) -> Any:
    add = command.add_argument_group("output").add_argument
    add("--out", metavar="DIR", required=required, help="a folder or pyarrow URI for the plan, tables and report")
    add("--overwrite", action="store_true", help="replace an earlier result in DIR")
    add("--json", action="store_true", help="print the summary as JSON, alone on standard output")
    _documents(add)
    return add


def _documents(add: Any) -> None:
    add("--baseline", metavar="PLAN", help="a plan to compare with, such as the mill's own")
    add("--language", choices=LANGUAGES, help="of the mill's sheet in plan.xlsx (default en)")
    add("--print-columns", metavar="A,B,...", help="that sheet's columns, by the export's headers or hotroll's names")


def _address(add: Any) -> None:
    add("--address", metavar="RAY_ADDRESS", help="of a running Ray cluster (default: $RAY_ADDRESS, else a private Ray)")
