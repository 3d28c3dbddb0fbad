"""Run the three stages of the bound under one clock, and keep the best that any of them proves."""

from concurrent.futures import ThreadPoolExecutor, wait
from decimal import Decimal
from functools import partial
from math import isfinite
from time import monotonic

from hotroll.bound.counting import counting_bound
from hotroll.bound.integer import branch_and_bound
from hotroll.bound.kinds import group
from hotroll.bound.linear import linear_root
from hotroll.bound.loads import build_loads
from hotroll.bound.network import build_network
from hotroll.bound.plant import unavoidable_cost
from hotroll.bound.program import Countdown, ProofStopped
from hotroll.bound.relaxation import FlowModel
from hotroll.bound.resolution import resolution_of, round_up
from hotroll.model.check import check
from hotroll.model.outcome import Bound
from hotroll.model.plan import Plan
from hotroll.model.problem import Pool
from hotroll.model.sums import unit_range

MAX_KINDS = 1000
"""The flow model's arcs grow with the square of this."""

_GRACE_SECONDS = 0.5  # a solver that takes longer to stop is left to do so on its own


def lower_bound(pool: Pool, time_limit: float, incumbent: Plan | None = None) -> Bound:
    """A value that no plan keeping the hard rules can beat. Ctrl-C, like the time limit, returns the best so far.

    A good `incumbent` narrows the search; one that breaks a hard rule is ignored.
    """
    started, clock = monotonic(), Countdown(time_limit)
    proof = _Proof(pool, clock)
    # HiGHS does not see Ctrl-C, so it runs in a thread while this one waits.
    executor = ThreadPoolExecutor(1, thread_name_prefix="hotroll-bound")
    work = None
    try:
        work = executor.submit(proof.run, incumbent)  # Ctrl-C can come while the thread starts
        while clock.left() and not work.done():
            wait([work], min(clock.left(), 0.2))
    except KeyboardInterrupt:
        pass
    finally:
        clock.stop()
        executor.shutdown(wait=False)
    finished = work is not None and bool(wait([work], _GRACE_SECONDS).done) and work.result()
    value, method = proof.best
    return Bound(value, monotonic() - started, method, finished)


class _Proof:
    def __init__(self, pool: Pool, clock: Countdown) -> None:
        self._pool, self._clock = pool, clock
        self._unavoidable = Decimal(0)  # every stage leaves it out
        self.best = Decimal(0), "counting"

    def run(self, incumbent: Plan | None) -> bool:
        """Whether it did all that it can, rather than being stopped."""
        try:
            if self._pool.slabs:
                self._prove(incumbent)
        except ProofStopped:
            return False
        return True

    def _prove(self, incumbent: Plan | None) -> None:
        pool, clock = self._pool, self._clock
        resolution, units, kinds = resolution_of(pool), unit_range(pool), group(pool)
        self._unavoidable = unavoidable_cost(pool)
        self._offer("counting", resolution, counting_bound(kinds, units, clock))
        clock.check()
        score = None if incumbent is None else check(pool, incumbent)
        ceiling = score.objective if score is not None and score.feasible else Decimal("inf")

        traits = list(kinds.traits)
        while len(kinds) > MAX_KINDS:
            clock.check()
            if not traits:
                return
            del traits[0]
            kinds = group(pool, traits)
        network = build_network(kinds)
        model = FlowModel(network, build_loads(network), units)

        root = linear_root(model, clock, partial(self._offer, "flow model", resolution))
        if root is not None and self.best[0] < ceiling:
            report = partial(self._offer, "flow model with branching", resolution)
            branch_and_bound(model, root, float(ceiling - self._unavoidable), float(resolution), clock, report)

    def _offer(self, method: str, resolution: Decimal, bound: float) -> None:
        # An infinite bound says that there is no plan; the finite one so far then holds too.
        if isfinite(bound) and (value := round_up(bound, resolution) + self._unavoidable) > self.best[0]:
            self.best = value, method
