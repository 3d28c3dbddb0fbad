"""A small day of three units, and what is left of it in a later export."""

from datetime import datetime

import pyarrow as pa

import hotroll

QUICK = {"generations": 4, "islands": 1, "backend": "threads"}
A, B, C = ([f"{unit}{place}" for place in (1, 2, 3, 4)] for unit in "abc")
WIDTHS = {name: top - 10 * place for unit, top in ((A, 1800), (B, 1500), (C, 1200)) for place, name in enumerate(unit)}
WIDTHS |= {"n1": 1485, "n2": 1460}
RULES = {"units": {"count": 3}}
CLOCK = {"clock": {"start": datetime(2024, 1, 1, 6), "roll_change_min": 10, "slab_seconds": 60}}


def export(names, rules=RULES, **columns):
    """Each slab is 500 m long and weighs 20 t; a step down its own unit costs 2 points."""
    same = {"thickness_mm": 3, "hardness": 2, "length_m": 500, "weight_t": 20} | columns
    rows = [{"slab_id": name, "width_mm": WIDTHS[name], **same} for name in names]
    return hotroll.Problem(pa.Table.from_pylist(rows), rules=rules)


def morning(rules=RULES, **keywords):
    return hotroll.check(export(A + B + C, rules), [A, B, C], **keywords)


def units_of(result):
    return dict(zip(result.units["unit"].to_pylist(), result.sequences, strict=True))
