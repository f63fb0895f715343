"""The Lagrangian bound, and what it says that each route would add to it.

Two kinds of price take the place of the constraints that tie sites and periods together: a prize
for serving each lot, and a price for each site's room in each period. At any prices each site
decides alone whom it would serve, and the sum of those decisions bounds the optimum from below.
Subgradient steps move the prices towards agreement.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.core.run import Run
from estiba.network.methods.lagrangian.instance import Instance, offers, quote, reprice, site_costs

MEMORY = 0.9  # the weight of earlier subgradients in a step
PATIENCE = 30  # rounds without a better bound, before the step is cut
CUT = 0.7
GRACE = 150, 3e7  # the rounds, or quotes, that are done even with no time: a plan needs some
FIRST_STEP, LAST_STEP = 0.05, 1e-5


class Prices:
    """The best multipliers so far: `prize[j]` and `price[k, s]`, and their `bound`."""

    def __init__(self, n: Instance) -> None:
        self.n = n
        self.price = np.repeat(n.rent / n.periods, n.periods, axis=0)
        self.prize = offers(n, self.price).min(axis=1)
        # Steps are in proportion to what a lot costs, so that no unit and no size has its own pace.
        weight = self.prize + np.median(n.fixed[n.usable]) / len(self.prize) ** 0.5
        self.weight = np.clip(weight, weight.mean() / 100 or 1.0, np.inf)
        self.bound, self.step = -np.inf, FIRST_STEP
        self._now, self._stalled, self._rounds = (self.prize, self.price), 0, 0
        self._unserved, self._load = np.zeros_like(self.prize), np.zeros_like(self.price)
        self.often = np.zeros(len(n.fixed))  # how much of late each site has been open
        self._serves = np.zeros(n.cost.shape, bool)

    @property
    def settled(self) -> bool:
        """Whether more steps would change little."""
        return self.step < LAST_STEP

    def climb(self, rounds: int, cost: float, run: Run) -> None:
        """Take some steps, or fewer if the bound proves a plan of this cost."""
        n = self.n
        for _ in range(0 if self.settled else rounds):
            prize, price = self._now
            value, load = _decide(n, prize, price, self._serves)
            opened = self._open(value)
            bound = float(prize.sum() + value[opened].sum())
            self._stalled = 0 if bound > self.bound + 1e-7 * abs(bound) else self._stalled + 1
            if bound > self.bound:
                self.bound, self.prize, self.price = bound, prize, price
            if self._stalled == PATIENCE:
                self.step, self._stalled = self.step * CUT, 0
            self._unserved += (1 - MEMORY) * (_unserved(self._serves, opened) - self._unserved)
            self._load += (1 - MEMORY) * (load - self._load)
            self._rounds += 1
            self.often += max(0.02, 2 / (self._rounds + 1)) * (opened - self.often)
            late = self._rounds >= min(GRACE[0], GRACE[1] / n.cost.size) and run.over
            if self.settled or late or run.closed(cost, self.bound):
                return
            pace = self.step * pace_of(n, self.weight.sum(), opened.sum())
            prize = prize + self.step * self.weight * self._unserved
            self._now = prize, reprice(n, price, self._load, pace)

    def surcharges(self, split: bool) -> np.ndarray:
        """[j, s] No plan that serves the lot from the site is nearer than this to the bound."""
        n = self.n
        value, _ = _decide(n, self.prize, self.price, self._serves)
        opened = self._open(value)
        if opened.sum() == n.max_sites:  # a place among the open sites has its price too
            value -= min(value[n.usable & ~opened].min(initial=0), 0)
        opening = np.maximum(value, 0) * ~opened
        if split:  # a share of a lot may be as small as it likes
            return np.tile(opening, (len(self.prize), 1))
        extra = offers(n, self.price) - self.prize[:, None]
        # Every other open site that wants the lot must do without it, or shut.
        lost = np.clip(-extra, 0, np.where(n.forced, np.inf, np.maximum(-value, 0)) * opened)
        np.maximum(extra, 0, out=extra)
        extra += lost.sum(axis=1, keepdims=True) + opening
        return np.asarray(extra - lost)

    def _open(self, value: np.ndarray) -> np.ndarray:
        n = self.n
        ranked = np.argsort(np.where(n.forced, -np.inf, np.where(n.usable, value, np.inf)))
        opened = n.forced | (n.usable & (value < 0))
        opened[ranked[n.max_sites :]] = False
        return opened


def pace_of(n: Instance, cost: float, sites: int) -> np.ndarray:
    """[g, s] The step at which a site with twice its usual load would double its lots' costs."""
    need = n.unit[:, None]
    usual = np.clip(n.most, need / 1000, need / max(sites, 1))
    return np.asarray(cost / need / usual / n.periods)


@njit
def _decide(
    n: Instance, prize: np.ndarray, price: np.ndarray, serves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each site takes the lots that pay. Fill ``serves``, and return its net cost and its load."""
    value, load, offer = site_costs(n, price), np.zeros_like(price), np.empty(len(n.fixed))
    for j in range(len(prize)):
        quote(n, price, j, offer)
        for s in range(len(offer)):
            serves[j, s] = offer[s] < prize[j]
            if serves[j, s]:
                value[s] += offer[s] - prize[j]
                for i in range(n.first[j], n.first[j + 1]):
                    load[n.resource[i], s] += n.amount[i]
    return value, load


@njit
def _unserved(serves: np.ndarray, opened: np.ndarray) -> np.ndarray:
    """[j] One, less the number of open sites that take the lot."""
    short = np.empty(len(serves))
    for j in range(len(serves)):
        count = 0
        for s in range(len(opened)):
            count += serves[j, s] & opened[s]
        short[j] = 1 - count
    return short
