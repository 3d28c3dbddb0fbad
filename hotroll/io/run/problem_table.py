"""A whole problem as one Arrow table, so that a run folder stands alone, and the hashes of its content."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

import pyarrow as pa

from hotroll.io.rules import rules_from_dict, rules_to_dict
from hotroll.io.run.layout import stamp_of, stamped
from hotroll.model.problem import SLAB_NUMBERS, Heading, Instance, Pool, Rolled, Routing, Slab

UNIT_NUMBERS = ("earliest_unit", "latest_unit")
_ROUTING_RULES = ("capacity", "rounding", "routes")
_input_hashes: WeakKeyDictionary[Pool, str] = WeakKeyDictionary()  # a run asks before its search and after it


def fingerprint(instance: Instance) -> dict[str, str]:
    """SHA-256 of the input and of the rules, by content: the file's name and format play no part."""
    if isinstance(instance, Pool):
        rules = rules_to_dict(replace(instance.rules, columns={}))  # what they select shows in the input
        if instance not in _input_hashes:
            _input_hashes[instance] = _hash([*map(_slab_record, instance.slabs), *rolled_records(instance)])
        return {"input": _input_hashes[instance], "rules": _hash(rules)}
    digest = hashlib.sha256()
    for array in (instance.demands, instance.coords, instance.matrix):
        digest.update(b"-" if array is None else array.astype("<f8", order="C", copy=False).data)
    if instance.items is not None:
        digest.update(json.dumps(instance.items).encode())
    return {"input": digest.hexdigest(), "rules": _hash(routing_rules(instance))}


def rolled_records(pool: Pool) -> list[Any]:
    """What is rolled, to be hashed; nothing where nothing is."""
    units = [[slab if isinstance(slab, str) else _slab_record(slab) for slab in unit] for unit in pool.rolled.units]
    return [units, len(pool.rolled.begun)] if pool.rolled else []


def format_of(instance: Instance) -> int:
    """A reader of format 1 would take rolled slabs for slabs to plan."""
    return 2 if isinstance(instance, Pool) and instance.rolled else 1


def problem_table(instance: Instance) -> pa.Table:
    if isinstance(instance, Routing):
        facts: dict[str, Any] = {
            "kind": "routing",
            "name": instance.name,
            "items": instance.items,
            "depot": instance.depot,
        }
        return stamped(_node_table(instance), facts | routing_rules(instance))
    facts = {"kind": "rolling", "name": instance.name, "rules": rules_to_dict(instance.rules)}
    rolled = instance.rolled
    if rolled:  # the slabs of whole rolled units follow the pool's, and None stands for each in the stamp
        units = [[slab if isinstance(slab, str) else None for slab in unit] for unit in rolled.units]
        facts["rolled"] = {"units": units, "begun": len(rolled.begun)}
    table = _slab_table([*instance.slabs, *(slab for unit in rolled.known.values() for slab in unit)])
    return stamped(table, facts | {"format_version": format_of(instance), "headings": instance.headings})


def _slab_table(slabs: Sequence[Slab]) -> pa.Table:
    texts = pa.map_(pa.string(), pa.string())
    schema = pa.schema({**dict.fromkeys(("slab_id", *SLAB_NUMBERS), pa.string()), "extra": texts, "amounts": texts})
    numbers = {name: map(attrgetter(name), slabs) for name in SLAB_NUMBERS}
    columns = {
        "slab_id": [slab.slab_id for slab in slabs],
        **{name: [None if value is None else _exact(value) for value in values] for name, values in numbers.items()},
        "extra": [slab.extra for slab in slabs],
        "amounts": [{name: _exact(value) for name, value in slab.amounts.items()} for slab in slabs],
    }
    table = pa.table(columns, schema)
    if any(slab.times for slab in slabs):
        table = table.append_column("times", pa.array(list(map(_times, slabs)), texts))
    return table


def _pool(slabs: list[Slab], stamp: dict[str, Any], source: str) -> Pool:
    stored = stamp.get("rolled", {"units": [], "begun": 0})
    size = len(slabs) - sum(unit.count(None) for unit in stored["units"])
    rows = iter(slabs[size:])
    units = tuple(tuple(next(rows) if name is None else name for name in unit) for unit in stored["units"])
    rolled = Rolled(units, tuple(range(size - stored["begun"], size)))
    headings = {name: Heading(*heading) for name, heading in stamp.get("headings", {}).items()}
    return Pool(tuple(slabs[:size]), rules_from_dict(stamp["rules"], source), stamp["name"], rolled, headings=headings)


def problem_from_table(table: pa.Table, source: str) -> Instance:
    stamp = stamp_of(table.schema)
    if stamp["kind"] == "rolling":
        return _pool(list(map(_slab, table.to_pylist())), stamp, source)
    arrays = {
        name: table[name].combine_chunks().flatten().to_numpy().reshape(len(table), -1).copy()
        for name in ("coords", "matrix")
        if name in table.column_names
    }
    limits = {key: stamp[key] for key in _ROUTING_RULES}
    names = {"name": stamp["name"], "items": tuple(stamp.get("items") or ()) or None, "depot": stamp.get("depot", 0)}
    return Routing(table["demand"].to_numpy().copy(), vehicles=stamp.get("vehicles"), **names, **arrays, **limits)


def routing_rules(routing: Routing) -> dict[str, Any]:
    capacity = None if routing.capacity is None else float(routing.capacity)
    limit = {} if routing.vehicles is None else {"vehicles": routing.vehicles}  # left out, it changes no hash
    return {"capacity": capacity, "rounding": routing.rounding, "routes": routing.routes, **limit}


def _node_table(routing: Routing) -> pa.Table:
    columns = {"demand": pa.array(routing.demands, pa.float64())}
    for name, array in (("coords", routing.coords), ("matrix", routing.matrix)):
        if array is not None:
            columns[name] = pa.FixedSizeListArray.from_arrays(pa.array(array.ravel(), pa.float64()), array.shape[1])
    return pa.table(columns)


def _slab_record(slab: Slab) -> dict[str, Any]:
    """Numbers are kept as text, which is exact. Blanks are left out, so that a new field changes no hash."""
    numbers = {name: _exact(value) for name in SLAB_NUMBERS if (value := getattr(slab, name)) is not None}
    amounts = {name: _exact(value) for name, value in slab.amounts.items()}
    times = {"times": _times(slab)} if slab.times else {}
    return {"slab_id": slab.slab_id, **numbers, "extra": slab.extra, "amounts": amounts, **times}


def _times(slab: Slab) -> dict[str, str]:
    return {name: time.isoformat(" ") for name, time in slab.times.items()}


def _slab(record: dict[str, Any]) -> Slab:
    numbers: dict[str, Any] = {
        name: int(text) if name in UNIT_NUMBERS else Decimal(text)
        for name in SLAB_NUMBERS
        if (text := record.get(name)) is not None
    }
    amounts = {name: Decimal(text) for name, text in record["amounts"]}
    times = {name: datetime.fromisoformat(text) for name, text in record.get("times", ())}
    return Slab(record["slab_id"], **numbers, extra=dict(record["extra"]), amounts=amounts, times=times)


@lru_cache(maxsize=2**14)  # a pool has few distinct numbers
def _exact(value: Decimal | int) -> str:
    return f"{Decimal(value).normalize():f}"


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
