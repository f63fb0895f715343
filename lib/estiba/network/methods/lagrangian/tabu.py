"""Tabu search for the sites: open, shut or swap one at a time.

A set of sites is worth what it would cost if lots could be divided. That is a linear program, and
prices for room bound it from below. So one pass at known prices bounds every neighbour of a set,
and only the promising ones get prices of their own. With no rent or capacity, that pass is exact.
"""

from typing import NamedTuple

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.core.status import ROUNDING
from estiba.network.methods.lagrangian.instance import Instance, only, quote, reprice, site_costs
from estiba.network.methods.lagrangian.subgradient import Prices, pace_of

TRIED = 30  # neighbours priced in one step, at most
ROUNDS = 120  # of prices for one set
TENURE = 2, 8  # steps for which a site that has changed stays as it is
GRACE = 20, 3e6  # the sets, or routes times sets, that are priced even with no time
FIRST_STEP = 0.1


class Priced(NamedTuple):
    """Some open sites, the prices `[k, open site]` of their room, and the bound that those give."""

    value: float
    sites: np.ndarray
    price: np.ndarray


class Tabu:
    """Walks among sets of sites, and keeps in `seen` each that it has priced in full."""

    def __init__(self, prices: Prices, rng: np.random.Generator) -> None:
        self.n, self.prices, self.rng = prices.n, prices, rng
        self.seen: dict[bytes, Priced] = {}
        self._at_least: dict[bytes, float] = {}  # for the sets given up early
        self._visited: set[bytes] = set()

    def walk(self, liking: np.ndarray, steps: int, run: Run) -> None:
        """Start from the sites liked more than a half, and make the best allowed move each step."""
        here = self._price(self._start(liking), self.prices.price, np.inf)
        free_from, record = np.zeros(len(liking) + 1), np.inf
        for step in range(steps):
            if here is None or self._late(run):
                return
            self._visited.add(here.sites.tobytes())
            record = min(record, here.value)
            price = self.prices.price.copy()
            price[:, here.sites] = here.price
            bounds = self._bounds(here.sites, price)
            leaving = np.append(here.sites, -1)
            taboo = (free_from[leaving, None] > step) | (free_from > step)
            bounds[taboo & (bounds >= record)] = np.inf
            best, cutoff, tried = None, self.n.never, 0
            for move in np.argsort(bounds, axis=None, kind="stable"):
                i, s = divmod(move, bounds.shape[1])
                if bounds[i, s] >= cutoff or tried == TRIED or self._late(run):
                    break
                sites = np.sort(np.append(here.sites[here.sites != leaving[i]], s))
                sites = sites[sites < len(liking)]
                limit = min(cutoff, record) if taboo[i, s] else cutoff
                key = sites.tobytes()
                if key in self._visited or self._at_least.get(key, -np.inf) >= limit:
                    continue
                tried += key not in self.seen
                if (there := self._price(sites, price, limit)) and there.value < limit:
                    best, cutoff = there, there.value
                    if cutoff < record:
                        break
            if best is not None:
                free_from[np.setxor1d(here.sites, best.sites)] = step + self.rng.integers(*TENURE)
            here = best

    def _late(self, run: Run) -> bool:
        return len(self._at_least) >= min(GRACE[0], GRACE[1] / self.n.cost.size) and run.over

    def _start(self, liking: np.ndarray) -> np.ndarray:
        """The sites liked best, and enough more for the room and routes that the lots need."""
        n = self.n
        size = (n.most / n.unit[:, None]).min(axis=0)
        for preference in (liking, size):
            order = np.argsort(-np.where(n.forced, np.inf, preference), kind="stable")
            order = order[n.usable[order]]
            enough = (n.need * (1 - ROUNDING) <= n.most[:, order].cumsum(axis=1).T).all(axis=1)
            count = max((n.forced | (n.usable & (liking > 0.5))).sum(), (~enough).sum() + 1)
            if enough[: n.max_sites].any():
                break
        sites = order[: min(count, n.max_sites)]
        stranded = n.cost[:, sites].min(axis=1) == n.never
        while stranded.any() and len(sites) < n.max_sites:
            sites = np.append(sites, (n.cost[stranded] < n.never).sum(axis=0).argmax())
            stranded &= n.cost[:, sites[-1]] == n.never
        return np.sort(sites)

    def _bounds(self, sites: np.ndarray, price: np.ndarray) -> np.ndarray:
        """[open site or none, s or none] The least that shutting one and opening one could cost."""
        n = self.n
        bounds = _neighbours(n, price, sites)
        if price.any():
            bounds = np.maximum(bounds, _neighbours(n, self.prices.price, sites))
        for most, need in zip(n.most, n.need, strict=True):
            room = most[sites].sum() - np.append(most[sites], 0)[:, None] + np.append(most, 0)
            bounds[room < need * (1 - ROUNDING)] = np.inf
        bounds[:, sites] = bounds[:, np.flatnonzero(~n.usable)] = np.inf
        bounds[np.flatnonzero(n.forced[sites])] = bounds[-1, -1] = np.inf
        if len(sites) == n.max_sites:
            bounds[-1] = np.inf
        if len(sites) == 1:
            bounds[0, -1] = np.inf
        return bounds

    def _price(self, sites: np.ndarray, price: np.ndarray, cutoff: float) -> Priced | None:
        """The set with its own prices, unless it turns out to cost more than the cutoff."""
        key = sites.tobytes()
        if key not in self.seen:
            n = only(self.n, sites)
            pace = FIRST_STEP * pace_of(n, self.prices.weight.sum(), len(sites))
            value, price = _ascend(n, price.take(sites, axis=1), pace, cutoff, ROUNDS)
            self._at_least[key] = value
            if value < cutoff:
                self.seen[key] = Priced(value, sites, price)
        return self.seen.get(key)


@njit
def _ascend(
    n: Instance, price: np.ndarray, pace: np.ndarray, cutoff: float, rounds: int
) -> tuple[float, np.ndarray]:
    """With every site open, raise the bound by subgradient steps. Return it, and its prices."""
    best, best_price, offer = -np.inf, price, np.empty(len(n.fixed))
    mean, shrink = np.zeros_like(price), 0.003 ** (1 / rounds)
    for round_ in range(rounds):
        value, load = site_costs(n, price).sum(), np.zeros_like(price)
        for j in range(len(n.cost)):
            quote(n, price, j, offer)
            cheapest = 0
            for s in range(1, len(offer)):
                if offer[s] < offer[cheapest]:
                    cheapest = s
            value += offer[cheapest]
            for i in range(n.first[j], n.first[j + 1]):
                load[n.resource[i], cheapest] += n.amount[i]
        if value > best:
            best, best_price = value, price
        mean = 0.5 * (mean + load) if round_ else load
        before, price = price, reprice(n, price, mean, pace * shrink**round_)
        if best >= cutoff or (price == before).all():
            break
    return best, best_price


@njit
def _neighbours(n: Instance, price: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """[open site or none, s or none] The cost at these prices, after shutting and opening one."""
    count = len(n.fixed)
    table, offer = np.zeros((len(sites) + 1, count + 1)), np.full(count + 1, n.never)
    for j in range(len(n.cost)):
        quote(n, price, j, offer[:count])
        home, first, second = 0, np.inf, n.never
        for i in range(len(sites)):
            if offer[sites[i]] < first:
                home, first, second = i, offer[sites[i]], min(first, second)
            else:
                second = min(second, offer[sites[i]])
        stays, leaves = table[len(sites)], table[home]
        for s in range(count + 1):
            stays[s] += min(first, offer[s])
            leaves[s] += min(second, offer[s]) - min(first, offer[s])
    costs = site_costs(n, price)
    for s in range(count + 1):
        table[-1, s] += costs[s] if s < count else 0
        for i in range(len(sites)):
            table[-1, s] += costs[sites[i]]
        for i in range(len(sites)):
            table[i, s] += table[-1, s] - costs[sites[i]]
    return table
