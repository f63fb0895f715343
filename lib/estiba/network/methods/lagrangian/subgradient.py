"""A plan and a lower bound with no solver, for networks too large for one.

Three prices take the place of the constraints that tie sites and periods together: a prize for
serving each customer, a share of each site's rent for each period, and a toll on floor at sites
that are too full. At any prices each site decides alone whom it would serve, and the sum of those
decisions bounds the optimum from below. The prices are then nudged towards agreement, and the sites
that they open seed a local search.
"""

import time
from dataclasses import dataclass

import numpy as np

from estiba.core.progress import progress
from estiba.network.methods.arrays import Arrays
from estiba.network.methods.lagrangian.local_search import Search

ROUNDS = 1500
SEARCH_EVERY = 50
PATIENCE = 25  # rounds without a better bound, before the step is cut
SMALLEST_STEP = 2e-3


@dataclass(frozen=True)
class Found:
    """The best plan found, as each customer's site, and what is known of the optimum."""

    site_of: np.ndarray | None
    cost: float
    bound: float


class Prices:
    """The multipliers of the relaxation."""

    def __init__(self, a: Arrays, freight: np.ndarray) -> None:
        self.a, self.freight = a, freight
        sites, periods = len(a.sites), len(a.periods)
        self.capped = np.isfinite(a.max_area)[:, None]
        self.room = np.where(self.capped, a.max_area[:, None] - a.office_area, 0.0)
        self.prize = (freight + np.outer(a.rent, a.floor.mean(axis=1))).min(axis=0)
        # The last share is that of the minimum area, which sets the rent where no period does.
        self.share = np.full((sites, periods + 1), 1 / (periods + 1))
        self.toll = np.zeros((sites, periods))
        self.typical_floor = float(a.floor.mean()) or 1.0

    def relax(self) -> tuple[float, np.ndarray, np.ndarray]:
        """The bound at these prices, the sites that open, and whom each site would serve."""
        a, by_period, by_minimum = self.a, self.share[:, :-1], self.share[:, -1]
        per_m2 = a.rent[:, None] * by_period + self.toll
        loss = np.minimum(self.freight + per_m2 @ a.floor.T - self.prize, 0.0)
        empty = by_minimum * a.min_area + (1 - by_minimum) * a.office_area
        value = a.fixed_cost + a.rent * empty - (self.toll * self.room).sum(1) + loss.sum(1)
        ranked = np.argsort(np.where(a.forced, -np.inf, np.where(a.usable, value, np.inf)))
        opened = np.zeros(len(value), bool)
        opened[ranked[: a.max_sites]] = True
        opened &= a.forced | (a.usable & (value < 0))
        return float(self.prize.sum() + value[opened].sum()), opened, loss < 0

    def nudge(self, opened: np.ndarray, serves: np.ndarray, step: float, short: float) -> None:
        """Take a subgradient step that aims to raise the bound by `step` times `short`."""
        a = self.a
        load = serves @ a.floor
        unserved = 1.0 - serves[opened].sum(axis=0)
        # Floor is counted in customers, so that tolls and prizes move at a like pace.
        excess = (load - self.room) * (opened[:, None] & self.capped) / self.typical_floor
        excess = np.where(self.toll > 0, excess, np.maximum(excess, 0)) / len(a.periods)
        length = (unserved**2).sum() + (excess**2).sum() * len(a.periods)
        move = step * short / max(length, 1.0)
        self.prize += move * unserved
        self.toll = np.maximum(self.toll + move * excess / self.typical_floor, 0.0)

        area = np.column_stack([load + a.office_area, np.full(len(load), a.min_area)])
        peak = np.maximum(area.max(axis=1, keepdims=True), 1e-9)
        self.share *= np.exp(min(step, 0.5) * (area / peak - 1))
        self.share = np.maximum(self.share, 1e-4)
        self.share /= self.share.sum(axis=1, keepdims=True)


def relax_and_search(a: Arrays, time_limit: float, gap: float) -> Found:
    """Improve bound and plan in turn, until they meet, the prices settle or time runs out."""
    deadline = time.monotonic() + time_limit
    freight = np.where(a.fits(), a.freight(), np.inf)
    prices, search = Prices(a, freight), Search(a, freight, deadline)
    search.start_from(a.usable)
    bound, step, stalled = 0.0, 1.0, 0
    with progress(ROUNDS, "Pricing") as bar:
        for round_ in range(1, ROUNDS + 1):
            value, opened, serves = prices.relax()
            bound, stalled = max(bound, value), 0 if value > bound else stalled + 1
            if stalled == PATIENCE:
                step, stalled = step * 0.6, 0
            if round_ % SEARCH_EVERY == 0:
                search.start_from(opened)
            closed = bound >= search.cost * (1 - gap)
            if closed or step < SMALLEST_STEP or time.monotonic() > deadline:
                break
            aim = search.cost if search.site_of is not None else 1.1 * bound + 1
            prices.nudge(opened, serves, step, aim - value)
            bar.update()
    if bound < search.cost * (1 - gap):
        search.exchange_sites()
    return Found(search.site_of, search.cost, min(bound, search.cost))
