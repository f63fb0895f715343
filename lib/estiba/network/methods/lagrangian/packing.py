"""Make a plan fit maximum areas that are almost full, by moving and swapping customers."""

import time

import numpy as np

from estiba.network.methods.arrays import Arrays

STEPS = 100  # for each customer, before giving up
BATCH = 200_000  # numbers in the largest temporary array
RISE = 2  # of a fine, when no exchange pays


def repack(
    a: Arrays, cost: np.ndarray, site_of: np.ndarray, opened: np.ndarray, deadline: float
) -> np.ndarray | None:
    """Turn a plan that overfills some sites into one that doesn't, or give up.

    Each m² too many, at each site and in each period, pays a fine. An overfull site makes the move
    or swap that saves the most in fines and `cost` [s, c] together. Where none saves anything, its
    fines go up, so the cheap remedies are tried first and a dead end doesn't stay one.
    """
    sites, count = np.flatnonzero(opened), len(site_of)
    # A move is a swap with the empty stand-in that each open site is given here.
    floor = np.vstack([a.floor, np.zeros((len(sites), len(a.periods)))])
    cost = np.hstack([cost, np.zeros((len(cost), len(sites)))])
    home, everyone = np.r_[site_of, sites], np.arange(len(floor))
    excess = a.load(site_of) - np.where(opened, a.max_area - a.office_area, np.inf)[:, None]
    first = (cost[home, everyone].sum() or 1.0) / (a.floor.sum() or 1.0)
    fine = np.full(excess.shape, first)
    rng, at_once = np.random.default_rng(0), max(BATCH // floor.size, 1)

    for _ in range(STEPS * count):
        overfull = np.flatnonzero((excess > 1e-9).any(axis=1))
        if not len(overfull):
            return home[:count]
        if time.monotonic() > deadline:
            break
        s = rng.choice(overfull)
        leavers = rng.permutation(np.flatnonzero(home[:count] == s))[:at_once]
        shift = floor[leavers, None] - floor  # [leaver, partner, t]
        fines = (fine * np.maximum(excess, 0)).sum(axis=1)
        change = (
            np.einsum("lpt,t->lp", np.maximum(excess[s] - shift, 0), fine[s])
            + np.einsum("lpt,pt->lp", np.maximum(excess[home] + shift, 0), fine[home])
            + cost[:, leavers][home].T
            + cost[s]
            - (fines[s] + cost[s, leavers])[:, None]
            - (fines[home] + cost[home, everyone])
        )
        change[:, home == s] = np.inf
        leaver, partner = np.unravel_index(change.argmin(), change.shape)
        if change[leaver, partner] < -1e-9 * fines[s]:
            excess[s] -= shift[leaver, partner]
            excess[home[partner]] += shift[leaver, partner]
            home[leavers[leaver]] = home[partner]
            if partner < count:
                home[partner] = s
        else:
            fine[s] = np.minimum(np.where(excess[s] > 0, RISE, 1) * fine[s], 1e100)
    return None
