"""One function for each command. It takes the parsed flags and returns the exit status."""

import json
import sys
from pathlib import Path
from shlex import quote
from typing import Any

import hotroll
from hotroll._api.plans import given_plan
from hotroll._api.problem import is_routing_file, table_format
from hotroll._api.result import folder_at
from hotroll.cli import closing, screen
from hotroll.cli.progress import Meter
from hotroll.cli.safe import one_line, printable
from hotroll.model import arguments
from hotroll.model.errors import InputError
from hotroll.model.wording import counted

_PROBLEM_FLAGS = ("rules", "units", "rounding", "sheet", "encoding", "decimal")


def solve(input: str, out: str, json: bool = False, **flags: Any) -> int:
    from hotroll.io.run import layout

    problem = _problem(input, flags)
    with Meter() as meter:
        result = hotroll.solve(problem, out=out, on_progress=meter.search, **flags)
    if json:
        _print_stored(out, layout.SUMMARY)
    else:
        closing.show_result(result)
        _say_saved(out)
        if result.summary["stopped_by"] == "interrupt":
            instead = " in place of --overwrite" if flags.get("overwrite") else ""
            screen.say(f"To go on with the search, run the same command with --resume{instead}.")
    return _status(result.feasible)


def check(input: str, plan: str | None, json: bool = False, **flags: Any) -> int:
    from hotroll.io.run.results import score_summary

    result = hotroll.check(_problem(input, flags), plan, **flags)
    if json:
        for breach in result.breaches:
            if breach.rule == "stated_cost":  # the five keys have no room for its two numbers
                screen.tell(screen.with_flags(breach.message))
        _print_json(score_summary(result._run.score))
    else:
        closing.show_result(result)
        if "out" in flags:
            _say_saved(flags["out"])
    return _status(result.feasible)


def init(slabs: str, out: str = "rules.toml", overwrite: bool = False, **flags: Any) -> int:
    from hotroll.io.rules.fit import fitted_rules_text

    source, target = arguments.location("SLABS", slabs), Path(arguments.location("out", out))
    if is_routing_file(source):
        raise InputError(f"{source}: is a routing file, which needs no rules")
    if out != "-" and target.exists():
        if target.is_dir() or (Path(source).exists() and target.samefile(source)):
            raise InputError(f"{out}: is a folder or the slab table itself; give --out a name such as rules.toml")
        if not overwrite:
            raise InputError(f"{out}: already exists; choose another name with --out, or replace it with --overwrite")
    layout = table_format(flags.get("sheet"), flags.get("encoding"), flags.get("decimal"))
    text = fitted_rules_text(source, columns=_columns(flags.get("columns", [])), **layout)
    if out == "-":
        sys.stdout.write(printable(text))
        return 0
    folder_at("out", target.absolute().parent).write(target.name, text.encode(errors="replace"))
    screen.say(f"Wrote {out}. Read its limits and set them to the mill's; then plan with:")
    screen.suggest(f"hotroll solve {quote(slabs)} --rules {quote(out)} --out run{_repeated(layout)}")
    return 0


def report(folder: str, baseline: str | None = None) -> int:
    from hotroll._api.sweep import gathered
    from hotroll.io.run import layout
    from hotroll.io.run.results import with_baseline
    from hotroll.io.run.store import save_documents
    from hotroll.sweeps.store import MANIFEST, SweepStore

    place = folder_at("DIR", folder)
    if place.exists(MANIFEST):
        if baseline is not None:
            raise InputError(f"{place}: holds a sweep, and --baseline is for one run; give a folder under its runs/")
        closing.show_sweep(gathered(SweepStore.open(place)))
        screen.say(f"Wrote {place.sub(layout.REPORT)}")
        return 0
    run = hotroll.load(folder)._run
    if baseline is not None:
        run = with_baseline(run, given_plan("baseline", baseline, hotroll.Problem._of(run.instance)).plan)
    save_documents(place, run)
    closing.show_result(hotroll.Result(run))
    screen.say(f"Wrote {place.sub(layout.REPORT)} and {place.sub(layout.WORKBOOK)}")
    return 0


def sweep(campaign: str, out: str, **flags: Any) -> int:
    with Meter() as meter:
        done = hotroll.sweep(campaign, out=out, on_progress=meter.sweep, **flags)
    closing.show_sweep(done)
    screen.say(f"Saved in {folder_at('out', out)}: results.parquet, summary.csv, report.html and each run under runs/")
    return _status(not done.missing and all(done.results["feasible"].to_pylist()))


def generate(slabs: int, out: str, **flags: Any) -> int:
    problem = hotroll.generate(slabs, out=out, **flags)
    table, rules = (quote(str(Path(out, name))) for name in ("slabs.csv", "rules.toml"))
    screen.say(f"Generated {counted(problem.size, 'slab')} in {out}, with rules that known_plan.csv keeps. Plan with:")
    screen.suggest(f"hotroll solve {table} --rules {rules} --out run")
    return 0


def _problem(source: str, flags: dict[str, Any]) -> hotroll.Problem:
    """Read the problem, taking its flags out of `flags`, and say how it was read."""
    given = {name: flags.pop(name) for name in _PROBLEM_FLAGS if name in flags}
    problem = hotroll.Problem(source, **given)
    screen.tell(one_line(f"{source}: {counted(problem.size, 'customer' if is_routing_file(source) else 'slab')}"))
    for note in problem.notes:
        screen.tell(f"  {one_line(note)}", "dim")
    if "rules" not in given and not is_routing_file(source):
        screen.tell("warning: with no --rules, units have no limits; `hotroll init` writes a rules file", "yellow")
    return problem


def _columns(pairs: list[str]) -> dict[str, str] | None:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, _, header = pair.partition("=")
        if not header or name.strip() in columns:
            raise InputError(f"--column {pair}: give NAME=HEADER, such as width_mm=Width, once for each name")
        columns[name.strip()] = header
    return columns or None


def _say_saved(out: str) -> None:
    from hotroll.io.run import layout

    folder = folder_at("out", out)
    chief = (layout.PLAN_CSV, layout.PLAN_SOL, layout.YARD_CSV, layout.WORKBOOK, layout.REPORT, layout.SUMMARY)
    screen.say(f"Saved in {folder}: {', '.join(filter(folder.exists, chief))} and Parquet tables")


def _print_stored(out: str, name: str) -> None:
    _print_json(json.loads(folder_at("out", out).read(name)))


def _print_json(value: object) -> None:
    print(json.dumps(value, indent=2))  # in ASCII, so no character of it can steer a terminal


def _repeated(flags: dict[str, Any]) -> str:
    return "".join(f" --{name} {quote(value)}" for name, value in flags.items() if value is not None)


def _status(feasible: bool) -> int:
    return 0 if feasible else 1
