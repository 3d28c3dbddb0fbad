"""Changes to a pool's rules: those that can be tried, those that a given plan needs, and their wording."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from hotroll.model.check import check
from hotroll.model.clock import AVAILABLE
from hotroll.model.plan import Breach, Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import ENTRY_RULES, INF, KEYS, PRICEABLE_RULES, ZERO, Rules
from hotroll.model.wording import counted, figure, listed

Changes = dict[str, Any]
"""New values by key. A key is one of a rules file, `KEEP`, or a window rule with its cells by (slab id, column).

In a trial it may also be an entry's path, which lifts all its limits.
"""

COUNT, KEEP = "units.count", "keep_units"
WINDOWS = {"unit_window": ("earliest_unit", "latest_unit"), "position_window": ("latest_start_m",)}
PRICE = Decimal(1000)  # any price allows a breach; this one is that of the worst jump
_ENTRY = re.compile(r"(?P<path>(?P<list>\w+)\[(?P<place>\d+)\])(?:\.(?P<key>\w+))?")
_RISE = "body.max_width_rise_mm"


@dataclass(frozen=True)
class Remedy:
    """Changes under which the checker has found `plan` feasible."""

    changes: Changes
    plan: Plan
    sizes: tuple[Decimal | int, ...]  # of the changes, in the order of their keys


def relaxing_key(breach: Breach) -> str:
    """The breach's key, unless that is no limit of its rule: a wider tolerance moves every warm-up and run."""
    return "" if breach.key in KEYS and KEYS[breach.key].rule != breach.rule else breach.key


def pricing_key(breach: Breach, rules: Rules) -> str:
    """The key that prices the breach, or that would; empty where none can."""
    if breach.entry and breach.rule in ENTRY_RULES:
        entry = rules.entry_at(breach.entry)
        if entry.price is not None:
            return f"{breach.entry}.{'penalty' if getattr(entry, 'rate', None) is None else 'rate'}"
        if breach.hard and not getattr(entry, "is_plain", False):
            return f"{breach.entry}.penalty"
    return f"soft.{breach.rule}" if breach.rule in PRICEABLE_RULES else ""


def value_of(rules: Rules, key: str) -> Any:
    if entry := _ENTRY.fullmatch(key):
        return getattr(rules.entry_at(entry["path"]), entry["key"])
    return rules.value(KEYS[key]) if key in KEYS else None


def is_limit(key: str) -> bool:
    return key.rpartition(".")[2].startswith(("min", "max", "from_", "to_"))


def is_price(key: str) -> bool:
    return key.startswith("soft.") or key.endswith(".penalty")


def is_whole(key: str) -> bool:
    return KEYS[key].whole if key in KEYS else key == KEEP or key.endswith(("_slabs", "_position"))


def keys_in_force(pool: Pool) -> Iterator[str]:
    """A key for each hard rule that may stand in the way; for one that has no limit, its price."""
    rules = pool.rules
    for path, key in KEYS.items():
        if key.rule and key.rule not in rules.soft and _binds(rules, path) and path != _RISE:
            yield path
    if "banned_step" not in rules.soft:
        yield from (f"transition[{place}].ban" for place, step in enumerate(rules.transition, start=1) if step.ban)
    last = []  # a plant has many entries, so each is lifted whole before any is lifted key by key
    for path, entry in (found for rule in ENTRY_RULES for found in rules.hard_entries(rule)):
        keys = [f"{path}.{key}" for key in entry.limits_given()]
        if not entry.limit_keys():
            yield f"{path}.penalty"
        elif len(keys) > 1 and not getattr(entry, "is_plain", False):
            yield path
            last += keys
        else:
            yield from keys
    if rules.clock and "not_available" not in rules.soft and any(AVAILABLE in slab.times for slab in pool.slabs):
        yield "soft.not_available"
    for rule, columns in WINDOWS.items():
        if rule not in rules.soft and any(getattr(s, column) is not None for s in pool.slabs for column in columns):
            yield rule
    always_on = ["triple_change", "width_rise", *(["warm_up_width"] if rules.warm_up else [])]
    yield from (f"soft.{rule}" for rule in always_on if rule not in rules.soft)
    yield from last


def _binds(rules: Rules, key: str) -> bool:
    value = value_of(rules, key)
    return value is not None and value is not False


def lifted(keys: Sequence[str]) -> Changes:
    """The changes that take these keys out of the way. A window is priced, so that few slabs leave theirs."""
    changes: Changes = {}
    for key in keys:
        if key in WINDOWS or key == _RISE:
            changes["soft.width_rise" if key == _RISE else f"soft.{key}"] = 10 * PRICE
        elif is_price(key):
            changes[key] = 10 * PRICE
        else:
            changes[key] = 0 if key == KEEP else False if key.endswith(".ban") else None
    return changes


def changed(pool: Pool, changes: Changes) -> Pool:
    rules, slabs = pool.rules, pool.slabs
    for key, value in changes.items():
        if key in KEYS:
            rules = rules.with_value(KEYS[key], value)
        elif entry := _ENTRY.fullmatch(key):
            entries, index = list(getattr(rules, entry["list"])), int(entry["place"]) - 1
            names = [entry["key"]] if entry["key"] else entries[index].limit_keys()
            number = int(value) if value is not None and is_whole(key) else value
            entries[index] = replace(entries[index], **dict.fromkeys(names, number))
            tables: dict[str, Any] = {entry["list"]: tuple(entries)}
            rules = replace(rules, **tables)
        elif key in WINDOWS:
            cells: dict[str, dict[str, Any]] = defaultdict(dict)
            for (slab_id, column), cell in value.items():
                cells[slab_id][column] = cell
            slabs = tuple(replace(slab, **cells[slab.slab_id]) if slab.slab_id in cells else slab for slab in slabs)
        elif key != KEEP:
            rules = replace(rules, soft=rules.soft | {key.removeprefix("soft."): value})
    return replace(pool, slabs=slabs, rules=rules)


def remedy_for(pool: Pool, plan: Plan, kept: Sequence[tuple[int, ...]] = ()) -> Remedy | None:
    """The least changes that make `plan` feasible, or None where none can. `kept` are the units it should open with."""
    changes: Changes = {}
    sizes: dict[str, Decimal | int] = {}
    same = next((i for i, unit in enumerate(kept) if plan.units.get(pool.first_unit + i) != unit), len(kept))
    if same < len(kept):
        changes[KEEP], sizes[KEEP] = same, len(kept) - same
    allowed: dict[str, list[Breach]] = defaultdict(list)
    # One breach may hide another, as where a step matches two bans.
    while hard := [breach for breach in check(changed(pool, changes), plan).breaches if breach.hard]:
        by_key = defaultdict(list)
        for breach in hard:
            by_key[_key_that_allows(breach, pool.rules)].append(breach)
        if "" in by_key or any(breaches[0] in allowed[key] for key, breaches in by_key.items()):
            return None
        for key, breaches in by_key.items():
            allowed[key] += breaches
            changes[key], sizes[key] = _allowing(key, allowed[key])
    keys = sorted(changes)
    return Remedy({key: changes[key] for key in keys}, plan, tuple(sizes[key] for key in keys))


def _key_that_allows(breach: Breach, rules: Rules) -> str:
    if breach.rule in WINDOWS:
        return breach.rule
    # A time, or a limit that is a column, is each slab's own.
    in_cells = breach.rule in ("not_available", "deadline")
    in_cells |= breach.rule == "step_limit" and isinstance(value_of(rules, breach.key), str)
    return ("" if in_cells else relaxing_key(breach)) or pricing_key(breach, rules)


def _allowing(key: str, breaches: Sequence[Breach]) -> tuple[Any, Decimal | int]:
    """The key's value that allows these breaches, and the size of that change."""
    if key in WINDOWS:
        number = int if key == "unit_window" else Decimal
        return {(b.slabs[0], b.key): number(b.value or 0) for b in breaches}, len(breaches)
    if key != COUNT and not is_limit(key):
        return PRICE if is_price(key) else False if key.endswith(".ban") else None, len(breaches)
    given = breaches[0].limit or ZERO  # later ones were found under a changed limit
    size, value = max((abs((b.value or ZERO) - given), b.value or ZERO) for b in breaches)
    writable = value >= (KEYS[key].least if key in KEYS else 0)
    return (value, size) if writable else (None, INF)


def described(pool: Pool, key: str, value: Any) -> str:
    """A change as an instruction. Numbers are written as a rules file takes them."""
    if key in WINDOWS:
        cells = [f"{column} of {slab_id} to {_plain(cell)}" for (slab_id, column), cell in value.items()]
        return f"set {listed(cells)}"
    if key == KEEP:
        return f"keep only {counted(value, 'unit')} of the start" if value else "keep no unit of the start"
    if key.startswith("soft."):
        return f"allow {key.removeprefix('soft.')} at a price, such as {key} = {_plain(value)}"
    path = found["path"] if (found := _ENTRY.fullmatch(key)) else ""
    entry = pool.rules.entry_at(path)
    named = f'{key} ("{entry.name}")' if entry and entry.name else key
    if is_price(key):
        return f"allow {entry.label(path)} at a price, such as {key} = {_plain(value)}"
    if key.endswith(".ban"):
        return f"replace {named} with a penalty"
    if value is None:  # an entry needs a limit
        return f"remove {entry.label(path) if entry and len(entry.limits_given()) == 1 else named}"
    before = value_of(pool.rules, key)
    return f"{'raise' if value > before else 'lower'} {named} from {_plain(before)} to {_plain(value)}"


def _plain(number: Decimal | int) -> str:
    return figure(number).replace(",", "")
