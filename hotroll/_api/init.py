"""`init`: a rules file fitted to a slab table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hotroll._api.result import folder_at
from hotroll.io.source import is_routing_file, table_format
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError


def init(
    slabs: Location,
    *,
    out: Location | None = None,
    overwrite: bool = False,
    columns: Mapping[str, str | Mapping[str, Any]] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> str:
    """The text of a rules file fitted to a slab file, also written to `out`.

    `columns` is as `[columns]` in a rules file: by name, a header or a dict such as {"header": "Gauge", "unit": "in"}.
    """
    from hotroll.io.rules.fit import fitted_rules_text

    source, replacing = arguments.location("slabs", slabs), arguments.flag("overwrite", overwrite)
    target = None if out is None else Path(arguments.location("out", out))
    if is_routing_file(source):
        raise InputError(f"{source}: is a routing file, which needs no rules")
    if target and target.exists():
        if target.is_dir() or (Path(source).exists() and target.samefile(source)):
            raise InputError(f"{out}: is a folder or the slab table itself; give `out` a name such as rules.toml")
        if not replacing:
            raise InputError(f"{out}: already exists; choose another name with `out`, or replace it with `overwrite`")
    if not isinstance(columns, Mapping | None):
        arguments.refuse("columns", "a dict of headers by name", columns)
    text = fitted_rules_text(source, columns=columns, **table_format(sheet, encoding, decimal))
    if target:
        folder_at("out", target.absolute().parent).write(target.name, text.encode(errors="replace"))
    return text
