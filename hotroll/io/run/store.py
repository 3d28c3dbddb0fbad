"""Saves a run into its folder, and loads it from the folder alone."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from hotroll.io.folder import Folder, InTheWayError
from hotroll.io.run import layout
from hotroll.io.run.edits import Edits
from hotroll.io.run.plan_tables import plan_tables
from hotroll.io.run.problem_table import problem_from_table, problem_table
from hotroll.io.run.results import Run, provenance
from hotroll.io.text import table_csv
from hotroll.io.vrplib import solution_text
from hotroll.model.check import check, with_stated_cost
from hotroll.model.errors import InputError
from hotroll.model.figures import plan_figures
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool

log = logging.getLogger(__name__)


def claim_folder(folder: Folder, overwrite: bool = False, resume: bool = False) -> None:
    """`Folder.claim`, but a plan that has been edited there is never given up."""
    if overwrite or resume:
        edits_in(folder).refuse()
    folder.claim(overwrite, resume)


def edits_in(folder: Folder, run: Run | None = None) -> Edits:
    """`run` is the one saved there, if it is at hand."""
    if not folder.exists(layout.SUMMARY):
        return Edits(folder, None, {})
    if run is None:
        with suppress(InputError):
            run = load_run(folder)
    return Edits.of(folder, run, _plan_files(run) if run else {})


def save_run(folder: Folder, run: Run, *, documents: bool = True) -> Folder:
    """Write a run in place of any earlier one; `claim_folder` is what asks leave for that. Returns where it is.

    That is a spare folder if a file has come to be in the way since the claim. The earlier result then stays whole,
    as one folder must never hold parts of two plans.
    """
    files = run_files(run, documents=documents)
    ends = {layout.SUMMARY: -1, layout.PROBLEM: 1}
    earlier = sorted(folder.saved_files(), key=lambda name: ends.get(name, 0))
    try:
        if foreign := folder.foreign_files():
            raise InTheWayError(f"{folder}: now holds {', '.join(foreign)}, which no hotroll run there wrote")
        edits = edits_in(folder)
        edits.refuse()
        folder.write_all(edits.copies(earlier) | files, remove=earlier)
    except InTheWayError as error:
        folder = folder.spare()
        folder.write_all(files)
        cause = str(error).splitlines()[0].rstrip(".")
        log.warning("%s. The files there are NOT this result, which is saved beside them, in %s", cause, folder)
    return folder


def run_files(run: Run, *, documents: bool) -> dict[str, bytes]:
    """The files of a run's folder, in the order to write them.

    The problem, which lists the run's files, goes first and the summary last. So a folder with a
    summary is whole, and one whose saving was cut short still knows which files are ours.
    """
    facts = provenance(run.summary)
    files = _plan_files(run) | (_documents(run) if documents else {})
    files |= {layout.TABLE_FILES[name]: _parquet(table, facts) for name, table in run.tables.items()}
    if run.baseline is not None:
        baseline = plan_tables(run.instance, run.baseline, check(run.instance, run.baseline))["plan"]
        files[layout.BASELINE] = _parquet(baseline, facts | {"unknown": run.baseline.unknown})
    files[layout.TABLE_FILES["plan"]] = _parquet(run.tables["plan"], facts | {"unknown": run.plan.unknown})

    listing = {"files": sorted([*files, layout.PROBLEM, layout.SUMMARY])}
    problem = _parquet(problem_table(run.instance), facts | listing)
    return {layout.PROBLEM: problem, **files, layout.SUMMARY: _json(run.summary | listing)}


def amend_run(folder: Folder, run: Run, *, documents: bool) -> None:
    """Bring a saved run's summary up to date, where its plan and tables are unchanged, and add its documents."""
    files = _documents(run) if documents else {}
    listing = {"files": sorted({*filter(folder.exists, folder.saved_files()), *files})}
    folder.write_all(files | {layout.SUMMARY: _json(run.summary | listing)})


def save_documents(folder: Folder, run: Run) -> None:
    """Write plan.xlsx and report.html afresh, unless the plan has been edited."""
    documents, edits = _documents(run), edits_in(folder, run)
    edits.refuse()
    folder.write_all(edits.copies(documents) | documents)


def load_run(folder: Folder) -> Run:
    """Read a run back; its plan is scored again by the checker."""
    if not folder.exists(layout.SUMMARY):
        remedy = (
            "the run is unfinished: go on with `hotroll solve ... --resume`"
            if folder.exists(layout.CHECKPOINT)
            else "give the `out` folder of `hotroll solve` or `hotroll check`"
        )
        raise InputError(f"{folder}: has no {layout.SUMMARY}; {remedy}")
    with _reading(folder, layout.SUMMARY) as data:
        summary = json.loads(data)
        _refuse_newer(folder, summary["format_version"])
        files = set(summary.pop("files"))
        stated_cost = Decimal(summary["stated_cost"]) if "stated_cost" in summary else None
    with _reading(folder, layout.PROBLEM) as data:
        instance = problem_from_table(_own_table(data, summary), str(folder.sub(layout.PROBLEM)))
    tables = {}
    for name, file in layout.TABLE_FILES.items():
        if file in files:
            with _reading(folder, file) as data:
                tables[name] = _own_table(data, summary)
    plan = _load_plan(folder, layout.TABLE_FILES["plan"], instance)
    baseline = _load_plan(folder, layout.BASELINE, instance) if layout.BASELINE in files else None
    baseline = baseline and replace(baseline, by_hotroll="note" not in summary.get("baseline", {}))
    score = with_stated_cost(check(instance, plan), stated_cost)
    return Run(instance, plan, score, summary, tables, plan_figures(instance, plan), baseline)


def _plan_files(run: Run) -> dict[str, bytes]:
    if not isinstance(run.instance, Pool):
        return {layout.PLAN_SOL: _utf8(solution_text(run.plan, run.score.penalty, run.instance))}
    names = layout.CSV_FILES
    return {file: table_csv(run.tables[name], ".15g") for name, file in names.items() if name in run.tables}


def _documents(run: Run) -> dict[str, bytes]:
    from hotroll.io.report.run import run_page
    from hotroll.io.report.workbook import workbook

    return {layout.WORKBOOK: workbook(run), layout.REPORT: _utf8(run_page(run))}


def _json(summary: dict[str, Any]) -> bytes:
    return _utf8(json.dumps(summary, indent=2, ensure_ascii=False) + "\n")


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")  # a file name need not be valid Unicode


def _parquet(table: pa.Table, facts: dict[str, Any]) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(layout.stamped(table, facts), sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def _table(data: bytes) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)


def _own_table(data: bytes, summary: dict[str, Any]) -> pa.Table:
    table = _table(data)
    if provenance(layout.stamp_of(table.schema)) != provenance(summary):
        raise ValueError("it is not from the same run as the summary")
    return table


def _load_plan(folder: Folder, file: str, instance: Instance) -> Plan:
    with _reading(folder, file) as data:
        table = _table(data)
        if isinstance(instance, Pool):
            index = {slab.slab_id: i for i, slab in enumerate(instance.slabs)}
            members = [index[slab_id] for slab_id in table["slab_id"].to_pylist()]
        else:
            index = instance.nodes_by_name()
            members = [index[str(label)] for label in table["node"].to_pylist()]
        units: dict[int, list[int]] = {}
        for number, member in zip(table["unit"].to_pylist(), members, strict=True):
            units.setdefault(number, []).append(member)
        unknown = tuple(layout.stamp_of(table.schema)["unknown"])
        return Plan({number: tuple(unit) for number, unit in units.items()}, unknown)


def _refuse_newer(folder: Folder, version: int) -> None:
    if version > layout.FORMAT_VERSION:
        raise InputError(
            f"{folder}: is in format {version}, from a newer hotroll; this one reads up to format "
            f"{layout.FORMAT_VERSION}, so upgrade hotroll"
        )


@contextmanager
def _reading(folder: Folder, file: str) -> Iterator[bytes]:
    """A file's bytes; whatever goes wrong in making sense of them is laid to the file."""
    remedy = "restore it, or rebuild the folder from its plan with `hotroll check INPUT PLAN --out NEW_DIR`"
    if not folder.exists(file):
        raise InputError(f"{folder}: {file} is missing; {remedy}")
    try:
        yield folder.read(file)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, OSError, pa.ArrowException) as error:
        raise InputError(f"{folder}: {file} is damaged or not hotroll's ({error}); {remedy}") from error
