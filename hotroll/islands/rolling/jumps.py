"""Look-up tables of what each jump in width, thickness, hardness and temperature costs and breaks.

With these a step is priced in six look-ups, so large pools need no table of all pairs.
"""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.layout import MEASURES, STEP_BITS, milli
from hotroll.model.errors import InputError
from hotroll.model.rules import Bands, Rules, WarmUp

LONGEST_TABLE = 10_000_000

Range = tuple[int, int, int]  # a rule, and the least and greatest jump that it allows


def _either_way(rule: int, limit: Decimal | None) -> Range:
    return rule, -milli(limit), milli(limit)


def _measures(rules: Rules) -> Iterator[tuple[Bands, Bands, list[Range]]]:
    """For each of `MEASURES`: its tables down and up, and its limits. A triple change needs all three marks."""
    penalty, body, warm = rules.penalty, rules.body, rules.warm_up or WarmUp()
    tolerance, unchanged = milli(rules.same_width.tolerance_mm), (layout.TRIPLE_CHANGE, 0, 0)
    widths = [
        (layout.TRIPLE_CHANGE, -tolerance, tolerance),
        (layout.WIDTH_RISE, -NO_LIMIT, milli(rules.max_body_rise_mm)),
        (layout.WIDTH_DROP, -milli(body.max_width_drop_mm), NO_LIMIT),
        (layout.WARM_UP_WIDTH, -tolerance, milli(warm.max_width_step_mm)),
    ]
    thicknesses = [
        unchanged,
        _either_way(layout.THICKNESS_JUMP, body.max_thickness_jump_mm),
        _either_way(layout.WARM_UP_THICKNESS, warm.max_thickness_jump_mm),
    ]
    yield penalty.narrower, penalty.wider, widths
    yield penalty.thinner, penalty.thicker, thicknesses
    yield penalty.hardness, penalty.hardness, [unchanged, _either_way(layout.HARDNESS_JUMP, body.max_hardness_jump)]
    for table in (penalty.discharge_temp, penalty.finishing_temp, penalty.coiling_temp):
        yield table, table, [_either_way(layout.TEMP_JUMP, body.max_temp_jump_c)]


def _points(table: Bands, jumps: np.ndarray) -> np.ndarray:
    bounds, points = np.array([(0, 0), *((milli(bound), milli(cost)) for bound, cost in table)]).T
    return points[np.searchsorted(bounds, jumps)]


def jump_tables(kinds: np.ndarray, rules: Rules) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each kind's level in each measure, where each measure's table lies, and the tables end to end."""
    levels, axes = np.zeros((len(kinds), len(MEASURES)), np.int64), np.zeros(len(MEASURES), layout.AXIS)
    tables: list[np.ndarray] = []
    for i, (down, up, ranges) in enumerate(_measures(rules)):
        values = kinds[MEASURES[i]][1:] - kinds[MEASURES[i]][-1]
        resolution = int(np.gcd.reduce(values)) or 1
        levels[1:, i] = values // resolution
        edges = [milli(bound) for bound, _ in (*down, *up)] + [abs(edge) for _, *ends in ranges for edge in ends]
        farthest = max((edge for edge in edges if edge < NO_LIMIT), default=0)  # beyond it, all jumps are alike
        reach = min(int(np.ptp(levels[:, i])), farthest // resolution + 1)
        if reach > LONGEST_TABLE:
            raise InputError(
                f"the slabs' {MEASURES[i]} values, and the rules on them, span {reach * resolution // 1000:,} "
                f"in steps of {resolution / 1000}. Check the column's unit, or round its values."
            )
        jumps = np.arange(-reach, reach + 1) * resolution
        table = np.where(jumps > 0, _points(up, abs(jumps)), _points(down, abs(jumps))) << STEP_BITS
        for rule, least, most in ranges:
            table |= ((jumps < least) | (jumps > most)) << rule
        axes[i] = sum(map(len, tables)) + reach, reach
        tables.append(table)
    return levels, axes, np.concatenate(tables)
