"""One function for each command. It takes the parsed flags and returns the exit status."""

import json
import sys
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import hotroll
from hotroll.cli import closing, screen
from hotroll.cli.progress import Meter
from hotroll.cli.safe import one_line, printable
from hotroll.model.uri import masked
from hotroll.model.wording import counted, shell_word

_PROBLEM_FLAGS = ("rules", "units", "rounding", "sheet", "encoding", "decimal")
_CHIEF_FILES = (
    "plan.csv",
    "plan.sol",
    "left_in_yard.csv",
    "plan_changes.csv",
    "plan.xlsx",
    "report.html",
    "summary.json",
)


def solve(input: str, out: str, json: bool = False, **flags: Any) -> int:
    problem = _problem(input, flags)
    with Meter() as meter:
        result = hotroll.solve(problem, out=out, on_progress=meter.search, **flags)
    if json:
        _print_json(result.summary | {"files": list(result.files)} | _saved_in(result))
    else:
        closing.show_result(result)
        _say_saved(result)
        if advised := result.files.get("advised_plan.parquet"):
            then = "Make the first change, then" if result.summary["advice"]["remedies"] else "You can also"
            screen.say(f"{then} go on from the feasible plan that was found, by adding:")
            screen.suggest(f"--start {shell_word(advised)}")
        if result.summary["stopped_by"] == "interrupt":
            instead = " in place of --overwrite" if flags.get("overwrite") else ""
            screen.say(f"To go on with the search, run the same command with --resume{instead}.")
    _refuse_displaced(result, out, "run the command with `resume`, and without `overwrite`")
    return _status(result.feasible)


def check(input: str, plan: str | None, json: bool = False, **flags: Any) -> int:
    result = hotroll.check(_problem(input, flags), plan, **flags)
    if json:
        for breach in result.breaches:
            if breach.rule == "stated_cost":  # the five keys have no room for its two numbers
                screen.tell(screen.with_flags(breach.message))
        summary, keys = result.summary, ("feasible", "penalty", "objective", "units", "breaches")
        _print_json({key: summary[key] for key in keys} | _saved_in(result))
    else:
        closing.show_result(result)
        if "out" in flags:
            _say_saved(result)
    _refuse_displaced(result, flags.get("out", ""), "run the command again")
    return _status(result.feasible)


def init(slabs: str, out: str = "rules.toml", columns: Sequence[str] = (), **flags: Any) -> int:
    text = hotroll.init(slabs, out=None if out == "-" else out, columns=_columns(columns), **flags)
    if out == "-":
        sys.stdout.write(printable(text))
        return 0
    repeated = "".join(f" --{name} {shell_word(flags[name])}" for name in _PROBLEM_FLAGS if name in flags)
    screen.say(f"Wrote {out}. Read its limits and set them to the mill's; then plan with:")
    screen.suggest(f"hotroll solve {shell_word(slabs)} --rules {shell_word(out)} --out run{repeated}")
    return 0


def report(folder: str, **flags: Any) -> int:
    drawn = hotroll.report(folder, **flags)
    if isinstance(drawn, hotroll.SweepResult):
        closing.show_sweep(drawn)
    else:
        closing.show_result(drawn)
    files = drawn.files
    screen.say("Wrote " + " and ".join(files[name] for name in ("report.html", "plan.xlsx") if name in files))
    _refuse_displaced(drawn, folder, "run the command again")
    return 0


def board(folder: str, port: int | None = None) -> int:
    from hotroll.board import opened

    with suppress(KeyboardInterrupt), opened(folder, port) as served:
        screen.tell("Open this address in a browser on this machine. Ctrl-C stops the board, and your work is kept.")
        print(served.address, flush=True)
        served.run()
    return 0


def sweep(campaign: str, out: str, **flags: Any) -> int:
    with Meter() as meter:
        done = hotroll.sweep(campaign, out=out, on_progress=meter.sweep, **flags)
    closing.show_sweep(done)
    _refuse_displaced(done, out, "run the command again")
    screen.say(f"Saved in {done.folder}: results.parquet, summary.csv, report.html and each run under runs/")
    return _status(not done.missing and all(done.results["feasible"].to_pylist()))


def generate(slabs: int, out: str, **flags: Any) -> int:
    problem = hotroll.generate(slabs, out=out, **flags)
    table, rules = (shell_word(str(Path(out, name))) for name in ("slabs.csv", "rules.toml"))
    screen.say(f"Generated {counted(problem.size, 'slab')} in {out}, with rules that known_plan.csv keeps. Plan with:")
    screen.suggest(f"hotroll solve {table} --rules {rules} --out run")
    return 0


def _problem(source: str, flags: dict[str, Any]) -> hotroll.Problem:
    """Read the problem, taking its flags out of `flags`, and say how it was read."""
    given = {name: flags.pop(name) for name in _PROBLEM_FLAGS if name in flags}
    problem = hotroll.Problem(source, **given)
    is_routing = problem.kind == "routing"
    screen.tell(one_line(f"{source}: {counted(problem.size, 'customer' if is_routing else 'slab')}"))
    for note in problem.notes:
        screen.tell(f"  {one_line(note)}", "dim")
    if "rules" not in given and not is_routing and not Path(source).expanduser().is_dir():
        screen.tell("warning: with no --rules, units have no limits; `hotroll init` writes a rules file", "yellow")
    return problem


def _columns(pairs: Sequence[str]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for pair in pairs:
        name, _, source = (part.strip() for part in pair.partition("="))
        if not source or name in columns:
            raise hotroll.InputError(f"--column {pair}: give NAME=HEADER, such as width_mm=Width, once for each name")
        columns[name] = _column_source(pair, source)
    return columns


def _column_source(pair: str, text: str) -> Any:
    """A bare header, or what would stand after the equals sign under [columns]."""
    try:
        return tomllib.loads(f"source = {text}")["source"] if text.startswith(("{", '"')) else text
    except (ValueError, RecursionError):
        if text.startswith("{"):
            example = """'thickness_mm={ header = "Gauge", unit = "in" }'"""
            raise hotroll.InputError(f"--column {pair}: write it as under [columns], such as {example}") from None
        return text


def _say_saved(result: hotroll.Result) -> None:
    screen.say(f"Saved in {result.folder}: {', '.join(filter(result.files.get, _CHIEF_FILES))} and Parquet tables")


def _saved_in(result: hotroll.Result) -> dict[str, Any]:
    return {"saved_in": result.folder} if result.displaced else {}


def _refuse_displaced(result: hotroll.Result | hotroll.SweepResult, out: str, how: str) -> None:
    """After status 0 or 1 a script reads `out`, where it would take the earlier result for this one."""
    if result.displaced:
        whole = result.folder if isinstance(result, hotroll.Result) else result.files["results.parquet"]
        raise hotroll.HotrollError(
            f"the files in {masked(out)} are NOT this result, as one was in the way. It is whole in {whole}. "
            f"To have it in their place with no more search, close or move that file and {how}"
        )


def _print_json(value: object) -> None:
    print(json.dumps(value, indent=2))  # in ASCII, so no character of it can steer a terminal


def _status(feasible: bool) -> int:
    return 0 if feasible else 1
