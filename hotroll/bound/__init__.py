"""A proven lower bound on the objective of a pool's plans."""

from decimal import Decimal
from time import monotonic

from hotroll.bound.counting import counting_bound, unit_range
from hotroll.bound.kinds import group
from hotroll.model.outcome import Bound
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool


def lower_bound(pool: Pool, time_limit: float, incumbent: Plan | None = None) -> Bound:
    """A value that no plan keeping the hard rules can beat, found in about `time_limit` seconds at most."""
    started = monotonic()
    value = counting_bound(group(pool), unit_range(pool), started + time_limit)
    seconds = monotonic() - started
    return Bound(Decimal(int(value)), seconds, "counting", seconds < time_limit)
