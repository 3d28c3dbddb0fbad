"""A first rules file for a slab table: the text that `hotroll init` writes."""

import logging
import os
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hotroll.io.rules import rules_from_dict, rules_toml
from hotroll.io.tables.matching import ColumnsError
from hotroll.io.tables.slabs import REQUIRED, SlabTable, read_slabs
from hotroll.model.check.unit import length
from hotroll.model.errors import InputError
from hotroll.model.fit import ENOUGH_UNITS, ROUND_M, fit_rules
from hotroll.model.wording import counted, figure

log = logging.getLogger(__name__)


def fitted_rules_text(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, object] | None = None,
) -> str:
    given = rules_from_dict({"columns": columns}, "`columns`")
    try:
        table = read_slabs(path, given, sheet=sheet, encoding=encoding, decimal=decimal)
    except ColumnsError as error:
        raise InputError(error.for_init()) from None
    for warning in table.warnings:
        log.warning("%s", warning)
    found = {name: table.headers[name] for name in REQUIRED} | table.headers
    headers = {name: header for name, header in found.items() if name in REQUIRED or name != header}
    rules, reasons = fit_rules(table.slabs, table.own_plan)
    rules = replace(rules, columns=headers)
    lines = [*textwrap.wrap(_account(table), 108), "", "How the table was read:"]
    lines += [f"  {line}".replace(str(path), Path(path).name) for line in (*table.notes, *table.warnings)]
    comments = [f"# {''.join(filter(str.isprintable, line))}".rstrip() for line in lines]
    return "\n".join([*comments, "", rules_toml(rules, reasons)])


def _account(table: SlabTable) -> str:
    slabs = counted(len(table.slabs), "slab")
    free = "The count of units is left to the solver, so that the rules suit any day's pool."
    if not table.own_plan:
        return (
            f"Fitted to {slabs}, {figure(length(table.slabs))} m in all. The table shows no rolled units, so "
            f"max_length_m is an assumption. {free} Put in your mill's own limits, warm-up and penalties before you "
            "roll a plan."
        )
    count = len(table.own_plan.units)
    odd = ", leaving out any odd unit that lies far beyond the others" if count >= ENOUGH_UNITS else ""
    return (
        f"Fitted to {slabs} and the table's {counted(count, 'rolled unit')}. Each limit is the most extreme value seen "
        f"in them{odd}; lengths are rounded up to {ROUND_M} m. {free} A rule that the mill broke, or that another pool "
        "may be unable to keep, has a price under [soft]; remove its line to make it hard. The prices are assumptions, "
        "and the penalties are the defaults."
    )
