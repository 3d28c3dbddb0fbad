"""Recombination: a group of one antibody's units takes the place of the most alike group in another."""

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints


def overlaps(host: Antibody, donor: Antibody, labels: np.ndarray) -> np.ndarray:
    """How much each of the host's units has in common with each of the donor's; common labels weigh less."""
    counts = np.bincount(labels[host.genes])
    shuffle = np.random.default_rng(0).random(len(host.genes))  # pairs the genes of one label at random
    ours, theirs = (each.homes()[np.lexsort((shuffle, labels[each.genes]))] for each in (host, donor))
    shape = len(host.sizes) + 1, len(donor.sizes) + 1
    weights = counts[np.sort(labels[host.genes])] ** -tuning.GRAFT_RARITY
    return np.bincount(ours * shape[1] + theirs, weights, shape[0] * shape[1]).reshape(shape)[:-1, :-1]


def matching_groups(common: np.ndarray, seed: int, most: int, random: np.random.Generator) -> tuple[Ints, Ints]:
    """Grow a group on each side from the donor's unit `seed`, and stop where they match best."""
    ours, theirs = [], [seed]
    our_mass, their_mass = common.sum(axis=1) + 1e-9, common.sum(axis=0) + 1e-9
    to_theirs, to_ours = common[:, seed].copy(), np.zeros(common.shape[1])
    noise_a, noise_b = np.split(random.uniform(1 - tuning.GRAFT_NOISE, 1, sum(common.shape)), [len(our_mass)])
    noise_b[seed] = -1
    best, size = np.inf, 1
    for count in range(1, most + 1):
        a = int(((to_theirs / our_mass + 1e-9) * noise_a).argmax())
        ours.append(a)
        noise_a[a] = -1
        to_ours += common[a]
        mismatch = our_mass[ours].sum() + their_mass[theirs].sum() - 2 * to_ours[theirs].sum()
        if mismatch / count <= best:
            best, size = mismatch / count, count
        b = int(((to_ours / their_mass + 1e-9) * noise_b).argmax())
        theirs.append(b)
        noise_b[b] = -1
        to_theirs += common[:, b]
    return np.array(ours[:size], np.int32), np.array(theirs[:size], np.int32)


def _ranks(keys: np.ndarray) -> np.ndarray:
    """How many earlier entries have the same key."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks


def graft(host: Antibody, ours: Ints, piece: Antibody, labels: np.ndarray) -> tuple[Antibody, Ints]:
    """The host with `piece` in the slots `ours`, and the slots that changed. What drops out goes to the yard.

    Genes of one label are interchangeable: the piece takes those that it frees first, then any in the yard.
    """
    homes, kinds = host.homes(), labels[host.genes]
    freed = np.isin(homes, ours)
    order = np.lexsort((homes < len(host.sizes), ~freed, kinds))
    wanted = labels[piece.genes]
    taken = order[np.searchsorted(kinds[order], wanted) + _ranks(wanted)]
    new_homes, places = np.where(freed, len(host.sizes), homes), np.arange(len(homes))
    new_homes[taken], places[taken] = np.repeat(ours, piece.sizes), np.arange(len(taken))
    sizes = np.bincount(new_homes, minlength=len(host.sizes) + 1)[:-1].astype(np.int32)
    changed = np.union1d(ours, np.flatnonzero(sizes != host.sizes)).astype(np.int32)
    return Antibody(host.genes[np.lexsort((places, new_homes))], sizes), changed
