"""Improving a cooled antibody a few units at a time: with grafts from other antibodies, or by reheating."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.engine import Chain, Engine
from hotroll.islands.graft import graft, matching_groups, overlaps
from hotroll.islands.groups import Groups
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


def _grafting(
    engine: Engine,
    host: Antibody,
    donor: Antibody,
    clock: Iterator[float],
    now: float,
    fines: np.ndarray,
    random: np.random.Generator,
) -> tuple[_Trial, int]:
    """Anneal the most promising of a few grafts; return it, and the slices spent."""
    common = overlaps(host, donor, engine.labels)
    trials = [_grafted(engine, host, donor, common, fines, random) for _ in range(tuning.GRAFT_CANDIDATES)]
    slices = len(list(islice(clock, len(trials) - 1)))  # choosing takes about a slice for each
    trial, length = min(trials, key=lambda trial: trial.promise), random.choice(tuning.GRAFT_SLICES)
    return trial, slices + _anneal(trial.chain, engine, clock, now, length, np.log2(length) / tuning.GRAFT_HEAT)


def _melt(chain: Chain, engine: Engine, clock: Iterator[float], length: int) -> int:
    """Cool as far as hot from a heat at which forbidden steps are no obstacle; return the slices run."""
    slices = 0
    for slices, _ in enumerate(islice(clock, length), start=1):
        cooled = (slices - 1) / (length - 1)
        chain.let_go()
        chain.anneal(engine.tuned.rounds // tuning.SLICES, engine.molten * (engine.hot / engine.molten) ** cooled)
    chain.let_go()
    return slices


def _reheating(
    engine: Engine,
    groups: Groups,
    melting: bool,
    clock: Iterator[float],
    now: float,
    fines: np.ndarray,
    random: np.random.Generator,
) -> tuple[_Trial, int]:
    """Heat and cool a group of related units; return it, and the slices spent."""
    host, slots = groups.plan, groups.draw(random.choice(engine.tuned.reheated_units), random)
    chain = engine.open(host.part(slots, host.yard), slots, fines, int(random.integers(1 << 62)))
    trial, blocks = _Trial(0, slots, chain.current(), chain), groups.blocks(slots)
    if melting:
        length = max(4, blocks // tuning.MELT_SIZE)
        return trial, _melt(chain, engine, clock, length) + _anneal(chain, engine, clock, now, length, 1)
    needed = 2 + round((blocks / engine.tuned.slice_blocks) ** tuning.REHEAT_POWER)
    length = min(needed, tuning.LONGEST_REHEAT)
    return trial, _anneal(chain, engine, clock, now, length, engine.tuned.reheat * (length / needed) ** 0.5)


def recombine(
    engine: Engine,
    host: Antibody,
    donors: Sequence[Antibody],
    clock: Iterator[float],
    fines: np.ndarray,
    random: np.random.Generator,
) -> tuple[Antibody, int]:
    """Graft or, with no donor, reheat until the epoch ends; return the host as it is then, and the slices spent."""
    donors, slices, groups = [donor for donor in donors if donor.sizes.any()], 0, None
    for now in clock:
        engine, melting = engine.within(host), bool(engine.molten) and random.random() < tuning.MELTS
        if donors and not melting:
            trial, spent = _grafting(engine, host, donors[random.integers(len(donors))], clock, now, fines, random)
        else:
            groups = groups if groups and groups.plan is host else Groups(engine, host)
            trial, spent = _reheating(engine, groups, melting, clock, now, fines, random)
        host = patched(engine, host, gains(engine, trial.old, trial.chain.best(), trial.slots))
        slices += 1 + spent
    return host, slices
