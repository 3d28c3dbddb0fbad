"""Slabs of an earlier run, under rules that may read columns which that run only carried."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from hotroll.io.tables.slabs import REQUIRED, read_slabs
from hotroll.model.clock import AVAILABLE, DURATION
from hotroll.model.columns import column_uses
from hotroll.model.problem import SLAB_NUMBERS, Slab
from hotroll.model.rules import Rules


def reread(slabs: Sequence[Slab], before: Rules, now: Rules) -> list[Slab]:
    """Raises `InputError` where the slabs lack what the rules need now."""
    if not slabs or _needs(now) <= _needs(before):
        return list(slabs)
    columns = {name: [slab.text(name) for slab in slabs] for name in REQUIRED}
    carried = {name.casefold(): name for slab in slabs for name in slab.extra}
    for name in sorted({column for column, _ in _needs(now)}):
        source = name if name in SLAB_NUMBERS else carried.get(name.casefold())
        source = source or carried.get(now.headers.get(name, "").casefold())
        if source and not (name in now.columns and source != name and _converts(now, name)):
            columns[name] = [slab.text(source) for slab in slabs]
    read = read_slabs(pa.table(columns), replace(now, columns={})).slabs
    return [
        replace(old, extra=old.extra | new.extra, amounts=old.amounts | new.amounts, times=old.times | new.times)
        for old, new in zip(slabs, read, strict=True)
    ]


def _needs(rules: Rules) -> set[tuple[str, str]]:
    needs: set[tuple[str, str]] = {(use.column, use.reading) for use in column_uses(rules)}
    if rules.clock:
        needs |= {(DURATION, "number"), (AVAILABLE, "time")}
        needs |= {(DURATION, "no blanks")} if rules.clock.slab_seconds is None else set()
    return needs


def _converts(rules: Rules, name: str) -> bool:
    """Whether `[columns]` makes something else of the column's cells, so that the carried text will not do."""
    source = rules.columns[name]
    return not isinstance(source, str) and bool(source.map or source.unit)
