"""Changes to a pool's rules: those that can be tried, those that a given plan needs, and their wording."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from hotroll.model.check import check
from hotroll.model.plan import Breach, Plan
from hotroll.model.problem import Pool
from hotroll.model.rules import ENTRY_LISTS, ENTRY_RULES, INF, KEYS, PRICEABLE_RULES, ZERO, Rules
from hotroll.model.wording import counted, figure, listed

Changes = dict[str, Any]
"""New values by key. A key is one of a rules file, `KEEP`, or a window rule with its cells by (slab id, column)."""

COUNT, KEEP = "units.count", "keep_units"
WINDOWS = {"unit_window": ("earliest_unit", "latest_unit"), "position_window": ("latest_start_m",)}
PRICE = Decimal(1000)  # any price allows a breach; this one is that of the worst jump
_ENTRY = re.compile(r"(\w+)\[(\d+)\]\.(\w+)")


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
        return getattr(getattr(rules, entry[1])[int(entry[2]) - 1], entry[3])
    return rules.value(KEYS[key]) if key in KEYS else None


def is_limit(key: str) -> bool:
    return key.rpartition(".")[2].startswith(("min", "max"))


def keys_in_force(pool: Pool) -> Iterator[str]:
    """A key for each hard rule that may stand in the way; for one that has no limit, its price."""
    rules = pool.rules
    yield from (path for path, key in KEYS.items() if key.rule and key.rule not in rules.soft and _binds(rules, path))
    for name in ENTRY_LISTS:
        for place, entry in enumerate(getattr(rules, name), start=1):
            keys = [f"{name}[{place}].{field}" for field in vars(entry) if is_limit(field) or field == "ban"]
            if ("banned_step" if name == "transition" else name) not in rules.soft:
                yield from (key for key in keys if _binds(rules, key))
    for rule, columns in WINDOWS.items():
        if rule not in rules.soft and any(getattr(s, column) is not None for s in pool.slabs for column in columns):
            yield rule
    always_on = ["triple_change", "width_rise", *(["warm_up_width"] if rules.warm_up else [])]
    yield from (f"soft.{rule}" for rule in always_on if rule not in rules.soft)


def _binds(rules: Rules, key: str) -> bool:
    value = value_of(rules, key)
    return value is not None and value is not False


def lifted(keys: Sequence[str]) -> Changes:
    """The changes that take these keys out of the way. A window is priced, so that few slabs leave theirs."""
    changes: Changes = {}
    for key in keys:
        if key in WINDOWS or key.startswith("soft."):
            changes[f"soft.{key.removeprefix('soft.')}"] = 10 * PRICE
        else:
            changes[key] = 0 if key == KEEP else False if key.endswith(".ban") else None
    return changes


def changed(pool: Pool, changes: Changes) -> Pool:
    rules, slabs = pool.rules, pool.slabs
    for key, value in changes.items():
        if key in KEYS:
            rules = rules.with_value(KEYS[key], value)
        elif entry := _ENTRY.fullmatch(key):
            entries, index = list(getattr(rules, entry[1])), int(entry[2]) - 1
            entries[index] = replace(entries[index], **{entry[3]: value})
            tables: dict[str, Any] = {entry[1]: tuple(entries)}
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
            by_key[_key_that_allows(breach)].append(breach)
        if "" in by_key or any(breaches[0] in allowed[key] for key, breaches in by_key.items()):
            return None
        for key, breaches in by_key.items():
            allowed[key] += breaches
            changes[key], sizes[key] = _allowing(key, allowed[key])
    keys = sorted(changes)
    return Remedy({key: changes[key] for key in keys}, plan, tuple(sizes[key] for key in keys))


def _key_that_allows(breach: Breach) -> str:
    if breach.rule in WINDOWS:
        return breach.rule
    return relaxing_key(breach) or (f"soft.{breach.rule}" if breach.rule in PRICEABLE_RULES else "")


def _allowing(key: str, breaches: Sequence[Breach]) -> tuple[Any, Decimal | int]:
    """The key's value that allows these breaches, and the size of that change."""
    if key in WINDOWS:
        number = int if key == "unit_window" else Decimal
        return {(b.slabs[0], b.key): number(b.value or 0) for b in breaches}, len(breaches)
    if key != COUNT and not is_limit(key):
        return False if key.endswith(".ban") else PRICE, len(breaches)
    size, value = max((abs((b.value or ZERO) - (b.limit or ZERO)), b.value or ZERO) for b in breaches)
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
    if key.endswith(".ban"):
        return f"replace {key} with a penalty"
    if value is None:
        return f"remove {key}"
    before = value_of(pool.rules, key)
    return f"{'raise' if value > before else 'lower'} {key} from {_plain(before)} to {_plain(value)}"


def _plain(number: Decimal | int) -> str:
    return figure(number).replace(",", "")
