"""A first rules file for a slab table: the text that `hotroll init` writes."""

import logging
import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from hotroll.io.rules import rules_from_dict, rules_toml
from hotroll.io.rules.writer import toml_value
from hotroll.io.tables.grid import quoted
from hotroll.io.tables.matching import ColumnsError
from hotroll.io.tables.slabs import REQUIRED, SlabTable, read_slabs
from hotroll.io.times import DATE_ORDERS, parse_time
from hotroll.model.check.unit import length
from hotroll.model.clock import Clock
from hotroll.model.errors import InputError
from hotroll.model.fit import ENOUGH_UNITS, ROUND_M, Fit, fit_rules, with_clock
from hotroll.model.fit_clock import fit_clock
from hotroll.model.wording import counted, figure, shell_word

log = logging.getLogger(__name__)

_START = re.compile(r"start|begin|开始|开轧", re.IGNORECASE)
_NOT_ROLLING = re.compile(r"due|ship|deliver|avail|arriv|cast|until|交货|发货|到料|入库|连铸|切割", re.IGNORECASE)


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
    found = {name: table.headers[name] for name in REQUIRED} | table.headers
    headers = {name: header for name, header in found.items() if name in REQUIRED or name != header}
    rules, reasons = fit_rules(table.slabs, table.own_plan)
    rules, account = replace(rules, columns=headers), _account(table)
    if rules.zone:
        account += " The [[zone]] prices opening a unit on wider strip than the mill did."
    if found_clock := next(_clocks(table), None):
        column, clock = found_clock
        try:  # a clock reads columns that were only text so far
            table = read_slabs(path, replace(rules, clock=clock), sheet=sheet, encoding=encoding, decimal=decimal)
        except InputError as error:
            log.warning("the rules get no clock, since with one the table cannot be read. %s", error)
        else:
            rules, reasons = with_clock(Fit(rules, reasons), clock, table.slabs)
            account += (
                f" The [clock] is fitted to the times in {quoted(column)}. For another day, set its start and its "
                "stops, and add a [[deadline]] for each column of due times."
            )
    for warning in table.warnings:
        log.warning("%s", warning)
    lines = [*textwrap.wrap(account, 108), "", "How the table was read:"]
    lines += [f"  {line}".replace(str(path), Path(path).name) for line in (*table.notes, *table.warnings)]
    comments = [f"# {''.join(filter(str.isprintable, line))}".rstrip() for line in lines]
    return "\n".join([*comments, "", rules_toml(rules, reasons)])


def _clocks(table: SlabTable) -> Iterator[tuple[str, Clock]]:
    """From each column whose times follow the rolled order at a mill's pace; starts come first."""
    units = (
        [[table.slabs[member] for member in unit] for unit in table.own_plan.units.values()] if table.own_plan else []
    )
    columns = [name for name in (units[0][0].extra if units else ()) if not _NOT_ROLLING.search(name)]
    for column in sorted(columns, key=lambda name: not _START.search(name)):
        cells = list(dict.fromkeys(slab.extra[column] for unit in units for slab in unit))
        if not any(map(parse_time, cells[:5])):
            continue
        written = {cell: time for cell in cells if (time := parse_time(cell))}
        offsets = {time.offset for time in written.values() if not time.date_only} or {None}
        if len(offsets) > 1:
            continue
        stated = getattr(table.headers.get(column), "date_order", None)
        orders = [
            o for o in (None, *([stated] if stated else DATE_ORDERS)) if all(o in t.readings for t in written.values())
        ]
        by_order = ({cell: time.readings[order] for cell, time in written.items()} for order in orders)
        readings = ([[times.get(slab.extra[column]) for slab in unit] for unit in units] for times in by_order)
        clocks = set(filter(None, map(fit_clock, readings)))
        if len(clocks) > 1:
            line = shell_word(f"{column}={toml_value({'header': column, 'date_order': 'dmy'})}")
            log.warning(
                "day and month could be swapped in %s. To fit a clock to it, give `columns` %s", quoted(column), line
            )
        elif clocks:
            yield column, replace(clocks.pop(), utc_offset=offsets.pop())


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
