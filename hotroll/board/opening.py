"""Opening an export, a run or a rules file, and settling an export's columns."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import hotroll
from hotroll import InputError, WorkingPlan
from hotroll.board import rules, rules_text
from hotroll.board.desk import RULES, Desk
from hotroll.board.errors import RefusedError
from hotroll.board.store import Source, Step
from hotroll.io.text import Loaded, read_decoded

MAX_FILE = 64 * 2**20

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".arrow", ".feather")
_MOST_LISTED = 300
# What no file system takes, what would hide the file, and what Windows takes for a device.
_BAD_NAME = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|^[. ]|[. ]$|^$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)', re.I)


def checked_name(name: str) -> str:
    if _BAD_NAME.search(name) or len(name.encode(errors="replace")) > 200:
        raise RefusedError("bad_name", name)
    return name


def files(desk: Desk) -> list[dict[str, Any]]:
    """What can be opened in the folder and those directly under it, the latest first."""
    found = sorted(_openable(desk).items(), key=lambda pair: -pair[1].stat().st_mtime)[:_MOST_LISTED]
    return [{"name": name, "kind": _kind(path), "time": path.stat().st_mtime} for name, path in found]


def open_own_run(desk: Desk) -> None:
    """The board's folder may itself be a run, and may have been solved again since the board last saw it."""
    if _kind(desk.folder) == "run":
        copy = _copy_of_run(desk, desk.folder)
        if copy != desk.store.index.own_run:
            _open_run(desk, copy, desk.folder)
            desk.note(own_run=copy)
    desk.store.drop_unused_inputs()


def open_named(desk: Desk, name: str, keep_slabs: int | None = None) -> None:
    """With `keep_slabs`, an export goes on from the plan on the board."""
    if (path := _openable(desk).get(name)) is None:
        raise RefusedError("no_such_file", name, status=404)
    if path.is_dir():
        _open_run(desk, _copy_of_run(desk, path), path)
    else:
        _open_file(desk, path.name, _content(path), keep_slabs, path)


def open_uploaded(desk: Desk, name: str, data: bytes, keep_slabs: int | None) -> None:
    if Path(checked_name(name)).suffix.lower() not in (*_TABLES, ".toml"):
        raise RefusedError("bad_kind", name)
    _open_file(desk, name, data, keep_slabs, desk.folder / name)


def columns(desk: Desk) -> dict[str, Any]:
    source = _export(desk)
    path, file = desk.store.inputs / source.path, desk.rules_file(desk.step.rules)
    try:
        found = hotroll.columns(path, rules=file, sheet=source.sheet, encoding=source.encoding)
    except InputError:  # the state's trouble says why, and another encoding can still be chosen
        found = {"sheets": [], "headers": [], "fields": []}
    return found | {"format": source.format}


def set_columns(desk: Desk, columns: dict[str, Any]) -> None:
    """Set entries of `[columns]`; None removes one."""
    _export(desk)
    if desk.store.index.typed is not None:
        raise RefusedError("rules_not_in_force")
    text = rules_text.with_columns(desk.step.rules, columns)
    step = replace(desk.step, what="columns", rules=text, advice=[])
    if (trouble := desk.read(step.source, text).trouble).startswith(f"{RULES}:"):
        raise InputError(trouble)
    # An edited plan names its slabs by id, so it means nothing under other ids or units.
    desk.take(_fitted(desk, replace(step, plan=None) if {"slab_id", "unit"} & columns.keys() else step))


def set_format(desk: Desk, sheet: str, encoding: str, decimal: str) -> None:
    source = replace(_export(desk), sheet=sheet or None, encoding=encoding or None, decimal=decimal or None)
    plan = desk.step.plan if source.sheet == _export(desk).sheet else None
    desk.take(_fitted(desk, replace(desk.step, what="columns", source=source, plan=plan, advice=[])))


def fit_rules(desk: Desk) -> None:
    desk.take(_with_fitted_rules(desk, replace(desk.step, what="fit", source=_export(desk), advice=[])))
    desk.note(typed=None)


def _open_file(desk: Desk, name: str, data: bytes, keep_slabs: int | None, place: Path) -> None:
    if name.lower().endswith(".toml"):
        rules.open_text(desk, name, *_rules_in(name, data))
        return
    typed, source = desk.store.index.typed, Source(desk.store.keep(name, data))
    if keep_slabs is not None:
        with desk.store.scratch() as scratch:
            desk.plan.result().save(scratch / "earlier")
            source = replace(source, earlier=_copy_of_run(desk, scratch / "earlier"), keep_slabs=keep_slabs)
        if desk.step.source:
            source = replace(source, **desk.step.source.format)
    step = replace(desk.step, what="open", source=source, plan=None, advice=[])
    beside = [file for file in (place.with_suffix(".toml"), place.with_name(RULES)) if _is_within(desk, file)]
    if beside and step.rules_origin != "given":
        text, warning = _rules_in(beside[0].name, _content(beside[0]))
        step = replace(step, rules=text, rules_name=beside[0].name, rules_origin="given", rules_warning=warning)
    desk.take(_fitted(desk, step))
    if typed is not None:  # rules that did not suit the last export may be meant for this one
        rules.open_text(desk, "", typed)


def _open_run(desk: Desk, copy: str, folder: Path) -> None:
    plan = WorkingPlan(hotroll.load(desk.store.inputs / copy))
    desk.take(Step("open", Source(copy, is_run=True), plan.view("rules"), folder.name, "given"))


def _copy_of_run(desk: Desk, folder: Path) -> str:
    files = {name: Path(path) for name, path in hotroll.load(folder).files.items() if name != "report.html"}
    if links := [name for name in files if (folder / name).exists() and not _is_within(desk, folder / name)]:
        raise InputError(f"{folder.name}: {links[0]} is a link out of the board's folder; put a copy in its place")
    return desk.store.keep(folder.name or "run", {n: path.read_bytes() for n, path in files.items() if path.is_file()})


def _fitted(desk: Desk, step: Step) -> Step:
    """An export with no rules gets fitted ones as soon as it can be read."""
    if step.rules_origin == "none":
        with suppress(InputError):
            return _with_fitted_rules(desk, step)
    return step


def _with_fitted_rules(desk: Desk, step: Step) -> Step:
    assert step.source
    path, given = desk.store.inputs / step.source.path, rules_text.columns_in(step.rules)
    text = hotroll.init(path, columns=given, **step.source.format)
    return replace(step, rules=text, rules_name="", rules_origin="fitted", rules_warning="")


def _export(desk: Desk) -> Source:
    if desk.step.source is None or desk.step.source.is_run:
        raise RefusedError("no_export")
    return desk.step.source


def _content(file: Path) -> bytes:
    if file.stat().st_size > MAX_FILE:
        raise RefusedError("too_large", MAX_FILE // 2**20, status=413)
    return file.read_bytes()


def _rules_in(name: str, data: bytes) -> tuple[str, str]:
    """A rules file's text, and a warning if its encoding is a guess."""
    text, encoding, inferred = read_decoded(Loaded(name, data))
    if not text.strip():  # on the board, no text means no limits
        raise InputError(f"{name}: the file is empty; write rules in it, or open another")
    guess = f"{name} is not UTF-8 and is read as {encoding}. If its text under Rules is wrong, save it as UTF-8."
    return text, guess if inferred else ""


def _openable(desk: Desk) -> dict[str, Path]:
    def inside(folder: Path) -> list[Path]:
        try:  # "~$" begins the file that Excel keeps beside an open workbook
            return [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
        except OSError:
            return []

    paths = inside(desk.folder)
    paths += [path for folder in paths if not _kind(folder) for path in inside(folder)]
    if _kind(desk.folder):  # a run's own tables are no exports
        own = {*hotroll.load(desk.folder).files, "checkpoint.arrow"}
        paths = [desk.folder, *(path for path in paths if path.parent != desk.folder or path.name not in own)]
    return {path.relative_to(desk.folder).as_posix(): path for path in paths if _kind(path) and _is_within(desk, path)}


def _is_within(desk: Desk, path: Path) -> bool:
    return path.exists() and path.resolve().is_relative_to(desk.folder)


def _kind(path: Path) -> str:
    with suppress(OSError):
        if path.is_dir():
            return "run" if all((path / name).is_file() for name in ("summary.json", "problem.parquet")) else ""
        if path.is_file():
            return "rules" if path.suffix.lower() == ".toml" else "export" if path.suffix.lower() in _TABLES else ""
    return ""
