"""What the sheets and the charts say of each row of a rolling plan."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from hotroll.io.report.words import say
from hotroll.io.run.plan_tables import breach_rows, breaches_by_unit, carried_columns
from hotroll.io.run.results import Run
from hotroll.model.columns import column_uses
from hotroll.model.figures import is_hot_charge
from hotroll.model.plan import Breach
from hotroll.model.problem import Pool

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,5})(\.[0-9]{1,15})?")  # longer ones are codes, such as order numbers


def unit_rows(run: Run) -> Iterator[tuple[dict[str, Any], range]]:
    """Each row of the units' table, with its slabs' rows in the plan's."""
    first = 0
    for unit in run.tables["units"].to_pylist():
        yield unit, range(first, first := first + unit["slabs"])


def row_breaches(run: Run) -> dict[int, list[Breach]]:
    ids, by_unit = run.tables["plan"]["slab_id"].to_pylist(), breaches_by_unit(run.score)
    found = defaultdict(list)
    for unit, rows in unit_rows(run):
        own = ids[rows.start : rows.stop]
        for breach in by_unit[unit["unit"]]:
            for row in breach_rows(own, breach):
                found[rows[row]].append(breach)
    return dict(sorted(found.items()))


def row_marks(run: Run) -> dict[int, str]:
    """The style of each row that has one."""
    sections = enumerate(run.tables["plan"]["section"].to_pylist())
    marks = {row: section for row, section in sections if section == "warm_up"}
    for row, breaches in row_breaches(run).items():
        marks[row] = "hard" if any(breach.hard for breach in breaches) else "priced"
    return marks | {row: "rolled" for row, (change, _) in row_changes(run).items() if change == "rolled"}


def row_changes(run: Run) -> dict[int, tuple[str, int | None]]:
    """What a replan says of each row that it marks, and the unit from which the slab was moved."""
    plan = run.tables["plan"]
    if "changes" not in run.tables:
        return {}
    marks = zip(plan["plan_change"].to_pylist(), plan["previous_unit"].to_pylist(), strict=True)
    return {row: mark for row, mark in enumerate(marks) if mark[0]}


def missed_time(pool: Pool, breach: Breach, language: str) -> str:
    """A word for the breach of a time; empty for any other."""
    if breach.rule == "deadline":
        return say(language, "cold charge" if is_hot_charge(pool.rules.entry_at(breach.entry)) else "late")
    return say(language, "too early") if breach.rule == "not_available" else ""


def with_numbers(run: Run, table: pa.Table) -> dict[str, list[Any]]:
    """Carried columns are text; those that hold only plain numbers become numbers, so that they can be summed."""
    columns = table.to_pydict()
    if isinstance(pool := run.instance, Pool):
        labels = {use.column for use in column_uses(pool.rules) if use.reading == "text"}  # to these "1.0" is not "1"
        for name in (name for column, name in carried_columns(pool).items() if column not in labels):
            texts = set(columns.get(name, ())) - {None, ""}
            if texts and all(isinstance(text, str) and _PLAIN_NUMBER.fullmatch(text) for text in texts):
                columns[name] = [float(text) if text else text for text in columns[name]]
    return columns
