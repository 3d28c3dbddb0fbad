"""A first rules file for a slab table: the text that `hotroll init` writes."""

import logging
import os
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from math import ceil, floor
from pathlib import Path

from hotroll.io.rules import override, rules_from_dict, rules_toml
from hotroll.io.tables.matching import ColumnsError
from hotroll.io.tables.slabs import REQUIRED, SlabTable, read_slabs
from hotroll.model.check import check
from hotroll.model.check.unit import length, unit_breaches, warm_up_count
from hotroll.model.errors import InputError
from hotroll.model.problem import Pool, Slab
from hotroll.model.rules import KEYS, Rules, SameWidth, Units, WarmUp
from hotroll.model.wording import counted, figure

log = logging.getLogger(__name__)

# Assumed where the table shows no rolled units.
_USUAL_UNIT_M = 70_000
_LONGEST_UNIT_M = 85_000
_SAME_WIDTH_MM = 5  # a larger rise is taken for a real one
_ROUND_M = 100
_NOT_FITTED = ("", "unit_count", "unit_slabs")  # the first stands for keys that limit no rule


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
    fit = _from_rolled_units if table.own_plan else _from_length
    rules, account = fit(table, Rules(columns=headers))
    lines = [*textwrap.wrap(account, 108), "", "How the table was read:"]
    lines += [f"  {line}".replace(str(path), Path(path).name) for line in (*table.notes, *table.warnings)]
    comments = [f"# {''.join(filter(str.isprintable, line))}".rstrip() for line in lines]
    return "\n".join([*comments, "", rules_toml(rules)])


def _from_length(table: SlabTable, rules: Rules) -> tuple[Rules, str]:
    total = length(table.slabs)
    count = max(ceil(total / _USUAL_UNIT_M), *(slab.earliest_unit or 1 for slab in table.slabs))
    count = min(count, len(table.slabs))
    longest = max(Decimal(_LONGEST_UNIT_M), *(slab.length_m for slab in table.slabs))
    return replace(rules, units=Units(count, max_length_m=longest)), (
        f"Fitted to {counted(len(table.slabs), 'slab')}, {figure(total)} m in all. The table shows no rolled units, so "
        f"the count assumes about {_USUAL_UNIT_M:,} m a unit, and max_length_m is an assumption too. Put in your "
        "mill's own limits, warm-up and penalties before you roll a plan."
    )


def _from_rolled_units(table: SlabTable, rules: Rules) -> tuple[Rules, str]:
    assert table.own_plan is not None
    units = [[table.slabs[index] for index in unit] for unit in table.own_plan.units.values()]
    rules = replace(rules, same_width=SameWidth(_tolerance(units)), warm_up=WarmUp())
    if not any(warm_up_count(unit, rules) for unit in units):
        rules = replace(rules, warm_up=None)
    limits = _limits_seen(units, rules)
    # Slabs outside the table's own plan need units too, unless they may stay in the yard.
    required = length([slab for slab in table.slabs if slab.skip_penalty is None])
    count = max(len(units), ceil(required / limits["units.max_length_m"]))
    if count * limits["units.min_length_m"] > length(table.slabs):
        del limits["units.min_length_m"]
    fitted = override(rules, {**limits, "units.count": len(units)}, "the fitted rules")
    account = (
        f"Fitted to {counted(len(table.slabs), 'slab')} and the table's {counted(len(units), 'rolled unit')}. Each "
        f"limit is the most extreme value seen in them, with lengths rounded outwards to {_ROUND_M} m. One odd unit "
        "can set a limit that your mill would not allow, so check each. The penalties are the defaults."
    )
    if left := check(Pool(table.slabs, fitted), table.own_plan).counts:
        breaches = ", ".join(f"{rule} ({number:,})" for rule, number in left.items())
        account += f" The table's own order still breaks: {breaches}. To allow a rule at a price, list it under [soft]."
    return replace(fitted, units=replace(fitted.units, count=count)), account


def _tolerance(units: Sequence[Sequence[Slab]]) -> Decimal:
    """The largest small rise in width from where a unit reaches its full width."""
    tolerance = Decimal(0)
    for unit in units:
        widths = [slab.width_mm for slab in unit]
        shoulder = max(widths) - _SAME_WIDTH_MM
        start = next(index for index, width in enumerate(widths) if width >= shoulder)
        rises = (after - before for before, after in pairwise(widths[start:]))
        tolerance = max([tolerance, *(rise for rise in rises if rise <= _SAME_WIDTH_MM)])
    return tolerance


def _limits_seen(units: Sequence[Sequence[Slab]], rules: Rules) -> dict[str, Decimal]:
    """Under limits that nothing meets, the checker names every value, so the two cannot disagree on one."""
    keys = {path: key for path, key in KEYS.items() if key.rule not in _NOT_FITTED and getattr(rules, key.table)}
    for key in keys.values():
        unmeetable = Decimal(10**15 if key.name.startswith("min") else -1)
        rules = replace(rules, **{key.table: replace(getattr(rules, key.table), **{key.name: unmeetable})})
    seen = defaultdict(list)
    for unit in units:
        for breach in unit_breaches(1, unit, rules):
            if breach.key in keys and breach.value is not None:
                seen[breach.key].append(breach.value)
    if units[0][0].discharge_temp_c is units[0][0].finishing_temp_c is units[0][0].coiling_temp_c is None:
        seen.pop("body.max_temp_jump_c", None)
    return {key: _extreme(key, values) for key, values in seen.items()}


def _extreme(key: str, values: Sequence[Decimal]) -> Decimal:
    value, outwards = (min(values), floor) if ".min_" in key else (max(*values, Decimal(0)), ceil)
    return Decimal(outwards(value / _ROUND_M) * _ROUND_M) if key.endswith("length_m") else value
