"""An epoch of recombination: clones of good antibodies take grafts from others, and are annealed where they changed."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints, joined
from hotroll.islands.engine import Chain, Engine
from hotroll.islands.graft import graft, matching_groups, overlaps
from hotroll.islands.selection import clones, reselect


def _candidate(
    engine: Engine, host: Antibody, donor: Antibody, common: np.ndarray, fines: np.ndarray, random: np.random.Generator
) -> tuple[float, Ints, Antibody, Chain]:
    """A graft at a random place: its cost for each unit so far, the slots it changes, what they held, its chain."""
    most = min(int(random.integers(tuning.GRAFT_UNITS)) + 1, *common.shape)
    ours, theirs = matching_groups(common, random.choice(np.flatnonzero(donor.sizes)), most, random)
    child, changed = graft(host, np.sort(ours), donor.part(np.sort(theirs)), engine.labels)
    everything = np.arange(len(host.sizes), dtype=np.int32)
    changed = np.union1d(changed, everything[host.sizes == 0][:1]) if engine.divisible else everything
    chain = engine.open(child.part(changed, child.yard), changed, fines, int(random.integers(1 << 62)))
    new, old = chain.current(), engine.score(host.part(changed, host.yard), changed)
    change = new.cost - old.cost + (new.excess - old.excess) * engine.scale / engine.breach
    return (change / len(ours) if change else np.inf), changed, old, chain


def _anneal(chain: Chain, engine: Engine, clock: Iterator[float], now: float, length: int) -> int:
    """Cool over `length` slices, or over what is left of the epoch; return the slices run."""
    heat, slices = (engine.hot / engine.cold) ** (np.log2(length) / tuning.GRAFT_HEAT), 0
    for slices, moment in enumerate(islice(clock, length), start=1):
        cooled = max(slices / length, (moment - now) / max(1 - now, 1e-9))
        chain.anneal(engine.rounds // tuning.SLICES, engine.cold * heat ** (1 - cooled))
    return slices


def recombine(
    engine: Engine,
    population: Sequence[Antibody],
    clock: Iterator[float],
    fines: np.ndarray,
    random: np.random.Generator,
) -> tuple[list[Antibody], int]:
    """Graft until the epoch ends; return the population, best first, and the slices spent."""
    members, slices = list(population), 0
    for now in clock:
        slices += 1  # choosing a graft takes about a slice
        place = random.choice(clones(range(len(members)), 4 * len(members), 1))
        host, donor = members[place], members[(place + 1 + random.integers(max(1, len(members) - 1))) % len(members)]
        if not donor.sizes.any():
            continue
        common = overlaps(host, donor, engine.labels)
        candidates = (_candidate(engine, host, donor, common, fines, random) for _ in range(tuning.GRAFT_CANDIDATES))
        _, changed, old, chain = min(candidates, key=lambda candidate: candidate[0])
        slices += _anneal(chain, engine, clock, now, random.choice(tuning.GRAFT_SLICES))
        new = chain.best()
        if new.rank < old.rank:
            rest = np.setdiff1d(np.arange(len(host.sizes), dtype=np.int32), changed)
            whole = joined([(changed, new), (rest, host.part(rest))])
            child = whole.scored(host.cost + new.cost - old.cost, host.excess + new.excess - old.excess)
            # It replaces what it is most like, not its host, or all would soon be copies of the best.
            members, _ = reselect(members, [child], engine.labels, len(members))
    return members, slices
