"""Improving a cooled antibody a few units at a time: with grafts from other antibodies, or by annealing afresh."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.engine import Chain, Engine
from hotroll.islands.graft import graft, matching_groups, overlaps
from hotroll.islands.parts import divide
from hotroll.islands.patches import gains, patched


class _Trial(NamedTuple):
    promise: float  # what it adds to the cost so far, for each unit; the less, the better
    slots: Ints
    old: Antibody  # what the slots held
    chain: Chain


def _grafted(
    engine: Engine, host: Antibody, donor: Antibody, common: np.ndarray, fines: np.ndarray, random: np.random.Generator
) -> _Trial:
    """A graft at a random place."""
    most = min(int(random.integers(engine.tuned.graft_units)) + 1, *common.shape)
    ours, theirs = matching_groups(common, random.choice(np.flatnonzero(donor.sizes)), most, random)
    child, changed = graft(host, np.sort(ours), donor.part(np.sort(theirs)), engine.labels)
    empty = host.slots[host.sizes == 0]
    changed = np.union1d(changed, random.permutation(empty)[:1]) if engine.divisible else host.slots
    chain = engine.open(child.part(changed, child.yard), changed, fines, int(random.integers(1 << 62)))
    new, old = chain.current(), engine.score(host.part(changed, host.yard), changed)
    change = new.cost - old.cost + (new.excess - old.excess) * engine.scale / engine.breach
    return _Trial(change / len(ours) if change else np.inf, changed, old, chain)


def _anneal(chain: Chain, engine: Engine, clock: Iterator[float], now: float, length: int, heat: float) -> int:
    """Cool over `length` slices, or over what is left of the epoch; return the slices run."""
    ratio, slices = (engine.hot / engine.cold) ** heat, 0
    for slices, moment in enumerate(islice(clock, length), start=1):
        cooled = max(slices / length, (moment - now) / max(1 - now, 1e-9))
        chain.anneal(engine.tuned.rounds // tuning.SLICES, engine.cold * ratio ** (1 - cooled))
    return slices


def recombine(
    engine: Engine,
    host: Antibody,
    donors: Sequence[Antibody],
    clock: Iterator[float],
    fines: np.ndarray,
    random: np.random.Generator,
) -> tuple[Antibody, int]:
    """Graft until the epoch ends; return the host as it is then, and the slices spent."""
    donors, slices = [donor for donor in donors if donor.sizes.any()], 0
    if not donors:
        return reanneal(engine, host, clock, fines, random)
    for now in clock:
        if engine.molten and random.random() < tuning.MELTS:
            host, spent = _melted(engine, host, clock, now, fines, random)
            slices += 1 + spent
            continue
        engine, donor = engine.within(host), donors[random.integers(len(donors))]
        common = overlaps(host, donor, engine.labels)
        trials = [_grafted(engine, host, donor, common, fines, random) for _ in range(tuning.GRAFT_CANDIDATES)]
        slices += 1 + len(list(islice(clock, len(trials) - 1)))  # choosing takes about a slice for each
        _, slots, old, chain = min(trials, key=lambda trial: trial.promise)
        length = random.choice(tuning.GRAFT_SLICES)
        slices += _anneal(chain, engine, clock, now, length, np.log2(length) / tuning.GRAFT_HEAT)
        host = patched(engine, host, gains(engine, old, chain.best(), slots))
    return host, slices


def _costly_group(engine: Engine, host: Antibody, random: np.random.Generator) -> Ints:
    """Slots of related units or, where a few hold much of the cost, of those few; the costlier, the likelier."""
    size = engine.tuned.reannealed_units
    count = int(np.count_nonzero(host.sizes)) // size
    if count < 1 or not engine.divisible:
        return host.slots
    weights = engine.unit_scores(host, host.slots)[:, 0].astype(float) ** 2 + 1
    if engine.uneven and random.random() < tuning.COSTLIEST:
        return np.sort(random.choice(host.slots, size, replace=False, p=weights / weights.sum()))
    groups = [part.slots for part in divide(engine, host, count, random)]
    shares = np.array([weights[slots].sum() for slots in groups])
    return groups[random.choice(len(groups), p=shares / shares.sum())]


def _melted(
    engine: Engine, host: Antibody, clock: Iterator[float], now: float, fines: np.ndarray, random: np.random.Generator
) -> tuple[Antibody, int]:
    """Solve a group of units afresh, from a heat at which forbidden steps are no obstacle."""
    slots = _costly_group(engine, host, random)
    part = host.part(slots, host.yard)
    chain = engine.open(part, slots, fines, int(random.integers(1 << 62)))
    old, length, slices = chain.current(), max(4, len(part.genes) // tuning.MELT_SIZE), 0
    for slices, _ in enumerate(islice(clock, length), start=1):
        cooled = (slices - 1) / (length - 1)
        chain.let_go()
        chain.anneal(engine.tuned.rounds // tuning.SLICES, engine.molten * (engine.hot / engine.molten) ** cooled)
    chain.let_go()
    slices += _anneal(chain, engine, clock, now, length, 1)
    return patched(engine, host, gains(engine, old, chain.best(), slots)), slices


def reanneal(
    engine: Engine, host: Antibody, clock: Iterator[float], fines: np.ndarray, random: np.random.Generator
) -> tuple[Antibody, int]:
    """Heat and cool groups of related units until the time is up; return the host, and the slices spent."""
    slices = 0
    for now in clock:
        if engine.molten and random.random() < tuning.MELTS:
            host, spent = _melted(engine, host, clock, now, fines, random)
            slices += 1 + spent
            continue
        engine, slots = engine.within(host), _costly_group(engine, host, random)
        part = host.part(slots, host.yard)
        chain = engine.open(part, slots, fines, int(random.integers(1 << 62)))
        old = chain.current()
        slices += 1 + _anneal(
            chain,
            engine,
            clock,
            now,
            random.choice(tuning.REANNEAL_SLICES),
            random.uniform(0.5, 1) * engine.tuned.reheat,
        )
        host = patched(engine, host, gains(engine, old, chain.best(), slots))
    return host, slices
