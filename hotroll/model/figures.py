"""The figures that a manager asks of a plan: tonnes, the share on time and the share charged hot."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from hotroll.model.clock import in_seconds, to_the_second
from hotroll.model.entries import Deadline
from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Pool, Slab
from hotroll.model.timetable import timetable

STEEL_KG_PER_M3 = 7850
WEIGHT = "weight_t"

_PLAIN_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]+)?")
_HOT = re.compile(r"(?<![a-z])(?:hot|warm|heiss)|热|熱|горяч")
_DUE = re.compile(r"(?<![a-z])(?:due|ship|deliver)|交货|交期")


class Share(NamedTuple):
    slabs: int
    of: int

    @property
    def percent(self) -> float | None:
        return 100 * self.slabs / self.of if self.of else None


class DeadlineFigures(NamedTuple):
    entry: str  # such as deadline[1]
    name: str  # the entry's, or else its column's
    hot_charge: bool  # else it is a due date
    met: Share  # of the rolled slabs that have a time in its column
    hours_late: Decimal  # of them all together


class Figures(NamedTuple):
    """Of the rolled slabs. Without a clock there are only the tonnes."""

    tonnes: Decimal
    weights: Sequence[Decimal]  # of each, in the plan's order
    weighed: bool  # the tonnes are those of `weight_t`, and not worked out from the strips' sizes
    start: datetime | None = None
    end: datetime | None = None
    on_time: Share | None = None  # of the slabs that have a due date
    charged_hot: Share | None = None  # of all slabs, as mills report it
    deadlines: tuple[DeadlineFigures, ...] = ()


_TONNES_PER_MM2_M = Decimal(STEEL_KG_PER_M3) / 10**9


def plan_figures(instance: Instance, plan: Plan) -> Figures:
    if not isinstance(instance, Pool):
        return Figures(Decimal(0), (), False)
    slabs = [instance.slabs[member] for _, unit in sorted(plan.units.items()) for member in unit]
    weights, weighed = slab_tonnes(slabs)
    tonnes = round(sum(weights, Decimal(0)), 3)
    timings = [timing for unit in timetable(instance, plan).values() for timing in unit]
    if not timings:
        return Figures(tonnes, weights, weighed)

    deadlines = []
    kept: dict[bool, dict[int, bool]] = {}  # for hot charging and for due dates: does each slab keep all of its times?
    for place, deadline in enumerate(instance.rules.deadline, start=1):
        times = ((row, slab.time(deadline.column)) for row, slab in enumerate(slabs))
        late = {row: max(in_seconds(timings[row].end - time), Decimal(0)) for row, time in times if time is not None}
        hot = is_hot_charge(deadline)
        keeps = kept.setdefault(hot, {})
        keeps |= {row: keeps.get(row, True) and not seconds for row, seconds in late.items()}
        met = Share(sum(not seconds for seconds in late.values()), len(late))
        hours = round(sum(late.values(), Decimal(0)) / 3600, 3)
        deadlines.append(DeadlineFigures(f"deadline[{place}]", deadline.name or deadline.column, hot, met, hours))
    return Figures(
        tonnes,
        weights,
        weighed,
        to_the_second(timings[0].start),
        to_the_second(timings[-1].end),
        on_time=Share(sum(kept[False].values()), len(kept[False])) if False in kept else None,
        charged_hot=Share(sum(kept[True].values()), len(slabs)) if True in kept else None,
        deadlines=tuple(deadlines),
    )


def is_hot_charge(deadline: Deadline) -> bool:
    """By its name or its column's; where they do not tell, a penalty with no rate is the price of reheating."""
    for words in (deadline.name.casefold(), deadline.column.casefold()):
        if _DUE.search(words) or _HOT.search(words):
            return not _DUE.search(words)
    return deadline.penalty is not None and deadline.rate is None


def slab_tonnes(slabs: Sequence[Slab]) -> tuple[list[Decimal], bool]:
    """Each slab's `weight_t` and True; or, unless all have one in tonnes, the weights of their strips and False."""
    texts, strips = [slab.text(WEIGHT) for slab in slabs], list(map(strip_tonnes, slabs))
    if slabs and all(map(_PLAIN_NUMBER.fullmatch, set(texts))):  # it is only text unless a rule reads it
        weights = [Decimal(text.replace(",", ".")) for text in texts]
        if are_tonnes(weights, strips):
            return weights, True
    return strips, False


def strip_tonnes(slab: Slab) -> Decimal:
    return slab.width_mm * slab.thickness_mm * slab.length_m * _TONNES_PER_MM2_M


def are_tonnes(weights: Iterable[Decimal], strips: Iterable[Decimal]) -> bool:
    """Kilograms and pounds come to a thousand times what the strips weigh, or more."""
    return sum(weights) <= 100 * sum(strips)
