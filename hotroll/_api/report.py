"""`report`: draw a folder's documents again."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from hotroll._api.plans import optional_plan
from hotroll._api.problem import Problem
from hotroll._api.result import Result, folder_at
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError
from hotroll.sweeps.run import SweepResult, gathered


def report(
    folder: Location,
    *,
    baseline: Any = None,
    language: str | None = None,
    print_columns: str | Iterable[str] | None = None,
) -> Result | SweepResult:
    """Write a run's report and workbook again, compared with `baseline` if given, or a sweep's report and tables.

    `language` and `print_columns` are for the mill's sheet, in place of the run's own.
    """
    from hotroll.io.run.layout import DOCUMENTS
    from hotroll.io.run.printing import printing_facts
    from hotroll.io.run.results import with_baseline
    from hotroll.io.run.store import load_run, save_documents
    from hotroll.sweeps.store import GATHERED, MANIFEST, SweepStore

    place = folder_at("folder", folder)
    with place.held() if place.names() else nullcontext():  # a wrong name is not to be created
        if place.exists(MANIFEST):
            given = {"baseline": baseline, "language": language, "print_columns": print_columns}
            for name in (name for name, value in given.items() if value is not None):
                raise InputError(f"{place}: holds a sweep, and `{name}` is for one run; give a folder under its runs/")
            store = SweepStore.open(place)
            place.prepare(replacing=GATHERED)
            return gathered(store)
        run = load_run(place)
        run = replace(run, summary=run.summary | printing_facts(run.instance, language, print_columns, run.summary))
        if compared := optional_plan("baseline", baseline, Problem._of(run.instance)):
            run = with_baseline(run, compared)
        place.prepare(replacing=DOCUMENTS)
        save_documents(place, run)
    return Result(run, place)
