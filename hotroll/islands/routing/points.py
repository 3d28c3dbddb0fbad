"""A matrix of costs of any size as the kernels' integer points, such that plans keep their order.

Scaling alone would let one huge cost round all the others to nothing. So huge costs are first split off as tiers:
whole multiples of an amount that outweighs all the rest of any plan. Any other amount that does so ranks plans
alike, and a tier is put back at the least such.
"""

from typing import NamedTuple

import numpy as np

LONGEST = 1 << 24  # no step costs more, so that sums of a few fit 32 bits
FINE = 100  # points in a usual step, below which rounding changes which plan is best
_MOST_TIERS = 8
_TIER_OCTAVES = 10  # from a tier's amount to its largest multiple
_HEADROOM = 16  # a tier has room to be at least this many times the dearest step below it
_LEAST_ROOM = 1 << 12  # points that tiers always leave to the other costs

Steps = tuple[np.ndarray, np.ndarray]  # an index into a matrix


class Points(NamedTuple):
    matrix: np.ndarray
    scale: float  # points for one unit of the ordinary costs
    proportional: bool  # whether a plan's cost is its points over `scale`
    ordinary: np.ndarray  # the costs without their tiers
    error: np.ndarray  # by how much each step is misjudged


def scale_for(longest: float, whole: bool, room: float = LONGEST) -> float:
    """1 for whole numbers that fit, else the power of ten that keeps the most digits."""
    if longest == 0 or (whole and longest <= room):
        return 1.0
    return float(10.0 ** min(300, np.floor(np.log10(room) - np.log10(longest))))


def points_of(costs: np.ndarray, forbidden: np.ndarray, routes: int) -> Points:
    """`costs` is 0 on the diagonal and where `forbidden`. A plan has at most so many `routes`."""
    if _fits(costs):
        return _scaled(costs, _plain_scale(costs))
    needed = _needed_steps(np.where(forbidden, np.inf, costs))
    tiers: list[np.ndarray] = []
    while len(tiers) < _MOST_TIERS and not _fits(costs, _LEAST_ROOM) and (split := _top_tier(costs, routes)):
        tiers.insert(0, split[0])
        costs = split[1]
    headroom = float(_HEADROOM if tiers else 1)
    for tier in tiers:
        headroom *= max(1, np.abs(tier[needed]).max()) * (2 if tier[needed].any() else 1)
    points = _ordinary_points(costs, needed, max(LONGEST / headroom, _LEAST_ROOM), routes)
    return _with_tiers(points, tiers, routes) if tiers else points


def usual_step(costs: np.ndarray) -> float:
    """A little above the median of the costs that are not 0, so that a half of them may be mere noise."""
    sizes = np.abs(costs[costs != 0])
    return float(np.quantile(sizes, 0.6, method="lower")) if len(sizes) else 0.0


def without_huge(steps: np.ndarray, customers: int) -> np.ndarray:
    """Leave out a minority of steps that each cost about a whole plan: a search as hot as those never settles."""
    sizes = np.sort(steps[steps > 0])
    upper = sizes[max(0, len(sizes) - 1) // 2 :]
    before_leaps = upper[:-1][upper[1:] > upper[:-1] * max(customers / 2, _HEADROOM)]
    return steps[steps <= before_leaps[0]] if len(before_leaps) else steps


def _plain_scale(costs: np.ndarray, room: float = LONGEST) -> float:
    whole = all((row == np.round(row)).all() for row in costs)
    return scale_for(float(max(costs.max(), -costs.min())), whole, room)


def _fits(costs: np.ndarray, room: float = LONGEST) -> bool:
    """Whether scaling alone loses nothing."""
    scale = _plain_scale(costs, room)
    return all(np.allclose(row * scale, np.round(row * scale), rtol=1e-15, atol=0) for row in costs)


def _scaled(costs: np.ndarray, scale: float) -> Points:
    matrix = np.round(costs * scale)
    return Points(matrix, scale, True, costs, np.abs(matrix / scale - costs))


def _spread(costs: np.ndarray, routes: int) -> float:
    """No two plans differ by more: each leaves a customer once, and the depot once for each route."""
    ranges = np.ptp(costs, axis=1)
    return float(ranges[1:].sum() + routes * ranges[0])


def _top_tier(costs: np.ndarray, routes: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The multiples of an amount that outweighs what is left over, and what is left over."""
    sizes = np.abs(costs)
    floors = sizes.max() / 2.0 ** np.arange(1, _TIER_OCTAVES + 1)
    sizes = np.sort(sizes[sizes > floors[-1]])
    amounts = np.unique(sizes[np.searchsorted(sizes, floors, side="right")]).tolist()
    while amounts:
        amount = amounts.pop()
        for rows in (costs[:20], costs):  # a few rows mostly suffice to rule it out
            multiples = np.round(rows / amount)
            rest = rows - multiples * amount
            rest[(np.abs(multiples) > 1) & (np.abs(rest) <= np.spacing(np.abs(rows)))] = 0  # the product's own error
            if _spread(rest, routes) >= amount:
                break
        else:
            return multiples.astype(np.int16), rest
        if not amounts and (remainder := np.abs(rest).max()) > floors[-1]:  # on to a common divisor, as Euclid does
            amounts.append(remainder)
    return None


def _needed_steps(costs: np.ndarray) -> Steps:
    """Steps as dear as a plan will need: the cheapest into and out of each node, and a tree that joins customers."""
    np.fill_diagonal(costs, np.inf)
    nodes = np.arange(len(costs))
    steps = [*zip(nodes, costs.argmin(axis=1), strict=True), *zip(costs.argmin(axis=0), nodes, strict=True)]
    outside, gaps, nearest, node = nodes > 1, np.full(len(costs), np.inf), nodes.copy(), 1
    while outside.any():  # Prim's algorithm
        either_way = np.minimum(costs[node], costs[:, node])
        nearest[either_way < gaps] = node
        gaps = np.minimum(gaps, either_way)
        node = int(nodes[outside][gaps[outside].argmin()])
        outside[node] = False
        steps.append(min((node, nearest[node]), (nearest[node], node), key=lambda step: costs[step]))
    starts, ends = np.array(steps).T
    return starts, ends


def _ordinary_points(costs: np.ndarray, needed: Steps, room: float, routes: int) -> Points:
    """Within `room`. Where the costs span too wide a range for that, the steps that plans take come first."""
    sizes, scale = np.abs(costs), _plain_scale(costs, room)
    usual = usual_step(costs[needed])
    if usual * scale >= FINE**2 or _fits(costs, room):
        return _scaled(costs, scale)
    dearest = sizes[needed].max() or sizes[sizes > 0].min()
    likely = sizes <= dearest * (len(costs) + routes)  # a dearer step would cost more than a whole plan should
    if likely.all():
        matrix = costs * scale
    else:
        scale = _plain_scale(np.where(likely, costs, 0), room / 2)
        matrix = np.where(likely, costs, 0) * scale
        logs = np.log(sizes[~likely]) - np.log(sizes[likely].max())
        matrix[~likely] = np.sign(costs[~likely]) * room / 2 * (1 + logs / logs.max())
    proportional = bool(likely.all())

    # Huge steps that are needed and form no tier: the others are magnified, as far as they stay below them.
    small = sizes <= usual * FINE * len(costs)
    if usual * scale < FINE and not small.all():
        below = np.where(small, costs, 0)
        finer = _plain_scale(below, min(_LEAST_ROOM, np.abs(matrix[~small]).min() / (len(costs) + routes) + 1))
        if below.any() and finer > scale:
            matrix[small], scale, proportional = costs[small] * finer, finer, False
    matrix = np.round(matrix)
    return Points(matrix, scale, proportional, costs, np.abs(matrix / scale - costs))


def _with_tiers(points: Points, tiers: list[np.ndarray], routes: int) -> Points:
    """Put the tiers back, lowest first. Where there is no room to outweigh all below, they share what there is."""
    common = max(1, int(np.gcd.reduce(points.matrix.astype(np.int64), axis=None)))
    ordinary = points.matrix / common
    for crowded in (False, True):
        matrix, error = ordinary, points.error.copy()
        for place, tier in enumerate(tiers):
            weight, dearest = _spread(matrix, routes) + 1, max(1, np.abs(matrix).max())
            if crowded:
                share = (LONGEST / dearest) ** (1 / (len(tiers) - place))
                allowed = max(dearest, np.floor(dearest * (share - 1) / np.abs(tier).max()))
                if allowed < weight:
                    weight, error[tier != 0] = allowed, np.inf
            matrix = matrix + weight * tier.astype(np.float64)
        if np.abs(matrix).max() <= LONGEST:
            break
    error[np.abs(matrix) > LONGEST] = np.inf
    return Points(matrix.clip(-LONGEST, LONGEST), points.scale / common, False, points.ordinary, error)
