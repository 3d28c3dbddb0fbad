"""A mill's rules, each declared once: its name and scope in `RULES`, and its keys in the classes below.

Classes and fields are named as in the rules file; `None` means no limit. The file's reader and writer, the kernels'
indices and limits, and the report's marks all follow from these declarations. A plant's own rules are in `entries`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hotroll.model.clock import Clock
from hotroll.model.entries import Deadline, Entry, PlanTotal, Price, Run, StepLimit, UnitTotal, Zone

ZERO, INF = Decimal(0), Decimal("inf")

Bands = tuple[tuple[Decimal, Decimal], ...]
"""Bands of (largest jump, points), rising and ending in `INF`."""

Scope = Literal["body_step", "any_step", "warm_up_step", "slab", "stretch", "unit", "plan"]
"""What one breach is about. A stretch is several slabs in a row."""

STEP_SCOPES = ("body_step", "any_step", "warm_up_step")

# Checkpoints store their fines in this order, so a new rule goes at the end.
RULES: dict[str, Scope] = {
    "each_slab_once": "plan",
    "width_rise": "body_step",
    "triple_change": "body_step",
    "width_drop": "body_step",
    "thickness_jump": "body_step",
    "hardness_jump": "body_step",
    "temp_jump": "body_step",
    "banned_step": "any_step",
    "warm_up_width": "warm_up_step",
    "warm_up_thickness": "warm_up_step",
    "warm_up_slabs": "stretch",
    "warm_up_length": "stretch",
    "warm_up_hardness": "slab",
    "thickness_reversals": "slab",
    "same_width": "stretch",
    "unit_length": "unit",
    "unit_slabs": "unit",
    "unit_total": "unit",
    "unit_window": "slab",
    "position_window": "slab",
    "unit_count": "plan",
    "step_limit": "any_step",
    "run": "stretch",
    "zone": "slab",
    "plan_total": "plan",
    "not_available": "slab",
    "deadline": "slab",
}
# Each with what to do instead of pricing it.
UNPRICEABLE_RULES = {"each_slab_once": "give slabs a skip_penalty column", "unit_count": "leave units.count out"}
PRICEABLE_RULES = tuple(rule for rule in RULES if rule not in UNPRICEABLE_RULES)


class Key(NamedTuple):
    """A number in a rules file. It is a lower limit if its name starts with `min`, and whole if its type is `int`."""

    table: str
    name: str
    whole: bool
    help: str
    rule: str = ""  # the rule that it limits
    kernel: str = ""  # its field in the kernels' `limits`, if they read it there
    least: int = 0  # the least value that a file may give
    always_stored: bool = False  # even at its default. Never for a new key, as stored hashes of rules would change


def _key(help: str, default: Decimal | None = None, **facts: Any) -> Any:
    return field(default=default, metadata={"help": help, **facts})


def _bands(bounds: str, points: str) -> Bands:
    return tuple(zip(map(Decimal, f"{bounds} inf".split()), map(Decimal, points.split()), strict=True))


_WIDTH = _bands("5 10 20 30 50 70 90 115 140 165 190 215 250 359", "1 2 5 10 15 20 30 50 70 90 120 150 200 500 1000")


@dataclass(frozen=True)
class Penalty:
    narrower: Bands = _WIDTH
    wider: Bands = _WIDTH
    thicker: Bands = _bands("0.3 0.6 0.9 1.2", "3 6 15 50 200")
    thinner: Bands = _bands("0.3 0.6 0.9 1.2", "6 12 30 100 400")
    hardness: Bands = _bands("1 2 3 4", "5 15 35 60 100")
    discharge_temp: Bands = _bands("5 10 15 20 30", "1 3 6 12 30 1000")
    finishing_temp: Bands = _bands("10 20 30 40 50 60", "1 3 5 10 20 30 1000")
    coiling_temp: Bands = _bands("10 20 30 40 50 60 70 80 90 100 110 120", "1 3 5 7 10 15 20 30 40 50 70 90 1000")


@dataclass(frozen=True)
class Units:
    count: int | None = _key("leave it out and the solver chooses", rule="unit_count", least=1)
    change_penalty: Decimal = _key("points for each unit, where count is left out", Decimal(500), always_stored=True)
    min_length_m: Decimal | None = _key("least rolled length of a unit", rule="unit_length", kernel="min_length")
    max_length_m: Decimal | None = _key("most rolled length of a unit", rule="unit_length", kernel="max_length")
    min_slabs: int | None = _key("fewest slabs in a unit", rule="unit_slabs", kernel="min_slabs")
    max_slabs: int | None = _key("most slabs in a unit", rule="unit_slabs", kernel="max_slabs", least=1)


@dataclass(frozen=True)
class SameWidth:
    tolerance_mm: Decimal = _key("widths this close count as the same", ZERO, kernel="tolerance", always_stored=True)
    max_length_m: Decimal | None = _key("longest run of the same width", rule="same_width", kernel="max_run")


@dataclass(frozen=True)
class Body:
    max_width_drop_mm: Decimal | None = _key("largest drop in width", rule="width_drop")
    max_thickness_jump_mm: Decimal | None = _key("largest change in thickness", rule="thickness_jump")
    max_hardness_jump: Decimal | None = _key("largest change in hardness group", rule="hardness_jump")
    max_temp_jump_c: Decimal | None = _key("largest change in any one temperature", rule="temp_jump")
    max_thickness_reversals: int | None = _key(
        "how often thickness may change direction", rule="thickness_reversals", kernel="max_reversals"
    )
    max_width_rise_mm: Decimal | None = _key("largest rise in width, if above the tolerance", rule="width_rise")


@dataclass(frozen=True)
class WarmUp:
    min_slabs: int | None = _key("fewest warm-up slabs", rule="warm_up_slabs", kernel="min_warm_slabs")
    max_slabs: int | None = _key("most warm-up slabs", rule="warm_up_slabs", kernel="max_warm_slabs")
    max_length_m: Decimal | None = _key("longest warm-up", rule="warm_up_length", kernel="max_warm_length")
    max_hardness: Decimal | None = _key(
        "hardest group that may warm the rolls", rule="warm_up_hardness", kernel="max_warm_hardness"
    )
    max_width_step_mm: Decimal | None = _key("largest rise in width", rule="warm_up_width")
    max_thickness_jump_mm: Decimal | None = _key("largest change in thickness", rule="warm_up_thickness")


@dataclass(frozen=True)
class Transition:
    """A `[[transition]]`: points for, or a ban on, any step between values of a text column.

    A side that is `None` stands for any value other than the opposite slab's. A step pays every
    transition that it matches, and is one `banned_step` breach however many bans it matches.
    """

    column: str
    from_values: frozenset[str] | None = None
    to_values: frozenset[str] | None = None
    penalty: Decimal = ZERO
    ban: bool = False
    name: str = ""

    def label(self, path: str) -> str:
        return f'{path} "{self.name}"' if self.name else path


@dataclass(frozen=True)
class ColumnSource:
    """An entry of `[columns]` that says more than a header. It has one of the first four keys."""

    header: str | None = None
    from_weight: str | None = None  # the header of the weights that give `length_m`
    value: Decimal | str | None = None  # the same for every slab
    row_number: bool = False
    unit: str | None = None  # of measure
    map: dict[str, Decimal | str] | None = None  # by the text under `header`
    date_order: str | None = None  # of dates such as 01/02/2022: "dmy", "mdy" or "ymd"

    @property
    def reads(self) -> str | None:
        return self.header or self.from_weight


def _table(help: str, default: Any = None, *, kw_only: bool = False, **facts: type) -> Any:
    """A table of the file. `limits` is its class if it holds only `_key`s, and `entries` if it is a `[[list]]`."""
    return field(default=default, kw_only=kw_only, metadata={"help": help, **facts})


@dataclass(frozen=True)
class Rules:
    columns: dict[str, str | ColumnSource] = field(
        default_factory=dict, kw_only=True, metadata={"help": "our name = your file's header"}
    )
    units: Units = _table("a unit is the run between two changes of the work rolls", Units(), limits=Units)
    same_width: SameWidth = _table(
        "rolling one width for long wears a groove into the rolls", SameWidth(), limits=SameWidth
    )
    warm_up: WarmUp | None = _table(
        "the slabs before a unit's widest; remove this table and the whole unit is body", limits=WarmUp
    )
    body: Body = _table("from the widest slab to the unit's end", Body(), limits=Body)
    penalty: Penalty = _table("[largest jump, points] for each step; no jump costs nothing", Penalty())
    transition: tuple[Transition, ...] = _table(
        "a step between values of a text column; a side left out means any other value", (), entries=Transition
    )
    unit_total: tuple[UnitTotal, ...] = _table("limits on a column's sum in each unit", (), entries=UnitTotal)
    step_limit: tuple[StepLimit, ...] = _table(
        "limits on a column's change from one slab to the next", (), kw_only=True, entries=StepLimit
    )
    run: tuple[Run, ...] = _table("limits on selected slabs in a row", (), kw_only=True, entries=Run)
    zone: tuple[Zone, ...] = _table("where in its unit a selected slab may start", (), kw_only=True, entries=Zone)
    plan_total: tuple[PlanTotal, ...] = _table(
        "limits on a column's sum over several units", (), kw_only=True, entries=PlanTotal
    )
    clock: Clock | None = _table("the mill rolls the units in order, and never waits for a slab", kw_only=True)
    deadline: tuple[Deadline, ...] = _table(
        "a slab ends by its time in this column", (), kw_only=True, entries=Deadline
    )
    soft: dict[str, Decimal] = field(
        default_factory=dict, metadata={"help": "rule = points for each breach; rules that are not listed are hard"}
    )

    @property
    def headers(self) -> dict[str, str]:
        """By name, the header that each entry of `[columns]` reads, if it reads one."""
        read = {name: source if isinstance(source, str) else source.reads for name, source in self.columns.items()}
        return {name: header for name, header in read.items() if header is not None}

    @property
    def max_body_rise_mm(self) -> Decimal:
        """The most that a body step may widen."""
        return max(self.same_width.tolerance_mm, self.body.max_width_rise_mm or ZERO)

    def entries(self, *rules: str) -> Iterator[tuple[str, Any]]:
        """The entries of these rules, or of all `ENTRY_RULES`, each after its path, such as `zone[2]`."""
        for rule in rules or ENTRY_RULES:
            for place, entry in enumerate(getattr(self, rule), start=1):
                yield f"{rule}[{place}]", entry

    def hard_entries(self, rule: str) -> Iterator[tuple[str, Any]]:
        return ((path, entry) for path, entry in self.entries(rule) if self.price(rule, entry) is None)

    def entry_at(self, path: str) -> Any:
        """The entry or transition at a path such as `zone[2]`; None for the empty path."""
        name, _, place = path.partition("[")
        return getattr(self, name)[int(place[:-1]) - 1] if path else None

    def price(self, rule: str, entry: Entry | None = None) -> Price | None:
        """What a breach costs: by its entry, else by `[soft]`. None where it is hard."""
        if entry is not None and entry.price is not None:
            return entry.price
        return Price(self.soft[rule]) if rule in self.soft else None

    def value(self, key: Key) -> Any:
        return getattr(getattr(self, key.table), key.name, None)  # a table that is left out sets no limit

    @cached_property
    def limits(self) -> dict[str, list[tuple[str, Any]]]:
        """By rule, the path and the value of each of its keys that is set."""
        return {
            rule: [(path, limit) for path, key in keys.items() if (limit := self.value(key)) is not None]
            for rule, keys in RULE_KEYS.items()
        }

    def with_value(self, key: Key, value: Decimal | int | None) -> "Rules":
        number = int(value) if key.whole and value is not None else value
        return replace(self, **{key.table: replace(getattr(self, key.table), **{key.name: number})})


TABLE_HELP = {table.name: table.metadata["help"] for table in fields(Rules)}
LIMIT_TABLES = {table.name: table.metadata["limits"] for table in fields(Rules) if "limits" in table.metadata}
ENTRY_LISTS = [table.name for table in fields(Rules) if "entries" in table.metadata]
ENTRY_CLASSES = {
    table.name: table.metadata["entries"] for table in fields(Rules) if table.name in RULES.keys() & ENTRY_LISTS
}
ENTRY_RULES = list(ENTRY_CLASSES)  # whose entries are each an `Entry`
KEYS = {
    f"{table}.{key.name}": Key(table, key.name, key.type in (int, int | None), **key.metadata)
    for table, limits in LIMIT_TABLES.items()
    for key in fields(limits)
}
RULE_KEYS = {rule: {path: key for path, key in KEYS.items() if key.rule == rule} for rule in RULES}
