"""The rules that a plan was judged by, each with its price and its breaches."""

from collections import defaultdict
from collections.abc import Iterator

from hotroll.io.report.readout import Cell, Listing
from hotroll.io.rules import rules_to_dict
from hotroll.io.rules.writer import toml_pair
from hotroll.io.run.results import Run
from hotroll.model.entries import Price
from hotroll.model.problem import Pool
from hotroll.model.rules import ENTRY_RULES, RULE_KEYS, Rules
from hotroll.model.wording import figure

_WITHOUT_KEYS = {
    "each_slab_once": "each slab is rolled once, unless it may stay in the yard",
    "width_rise": "the body does not widen",
    "triple_change": "no body step changes width, thickness and hardness at once",
    "warm_up_width": "the warm-up does not narrow",
    "unit_count": "units are numbered with no gap",
    "banned_step": "no step that a [[transition]] bans",
    "unit_window": "each slab keeps its earliest_unit and latest_unit",
    "position_window": "each slab keeps its latest_start_m",
    "not_available": "no slab starts before its available_at",
}


def rule_listing(run: Run) -> Listing | None:
    """The plant's own rules come first, under their names."""
    if not isinstance(pool := run.instance, Pool):
        return None
    broken = defaultdict(list)
    for breach in run.score.breaches:
        broken[breach.entry if breach.rule in ENTRY_RULES else breach.rule].append(breach)
    rows: list[tuple[Cell, ...]] = []
    marks = {}
    for key, name, says, price in (*_entries(pool.rules), *_built_in(pool, set(broken))):
        if breaches := broken[key]:
            marks[len(rows)] = "hard" if price is None else "priced"
        cost = None if price is None else float(sum(breach.cost for breach in breaches))
        rows.append((name, says, _price(price, key), len(breaches), cost))
    return Listing("Rules", ("Rule", "What it asks", "Price", "Breaches", "Cost"), rows, marks=marks)


def _entries(rules: Rules) -> Iterator[tuple[str, str, str, Price | None]]:
    written = rules_to_dict(rules)
    for rule in ENTRY_RULES:
        for (path, entry), keys in zip(rules.entries(rule), written.get(rule, ()), strict=True):
            says = ", ".join(toml_pair(*pair) for pair in keys.items() if pair[0] not in ("name", "penalty", "rate"))
            yield path, entry.name or path, f"{path}: {says}" if entry.name else says, rules.price(rule, entry)


def _built_in(pool: Pool, broken: set[str]) -> Iterator[tuple[str, str, str, Price | None]]:
    rules, slabs = pool.rules, pool.slabs
    applies = {
        "width_rise": True,
        "triple_change": True,
        "warm_up_width": rules.warm_up is not None,
        "banned_step": any(transition.ban for transition in rules.transition),
        "unit_window": any(slab.earliest_unit or slab.latest_unit for slab in slabs),
        "position_window": any(slab.latest_start_m is not None for slab in slabs),
        "not_available": any("available_at" in slab.times for slab in slabs) and rules.clock is not None,
    }
    for rule, keys in RULE_KEYS.items():
        limits = [f"{path} = {figure(value)}" for path, key in keys.items() if (value := rules.value(key)) is not None]
        if limits or rule in broken or applies.get(rule):
            says = ", ".join(limits) or _WITHOUT_KEYS.get(rule, "")
            if rule == "banned_step" and (names := [each.name for each in rules.transition if each.ban and each.name]):
                says += f": {', '.join(dict.fromkeys(names))}"
            yield rule, rule, says, rules.price(rule)


def _price(price: Price | None, key: str) -> str:
    if price is None:
        return "hard"
    parts = [f"{figure(price.penalty)} a breach"] if price.penalty or not price.rate else []
    per = "an hour" if key.startswith("deadline") else "for each 1 missed"
    return " + ".join([*parts, *([f"{figure(price.rate)} {per}"] if price.rate else [])])
