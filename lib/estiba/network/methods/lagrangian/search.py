"""Prices, sites and lots in turn: a plan and a bound with no solver."""

import numpy as np

from estiba.core.run import Run
from estiba.core.status import ROUNDING
from estiba.network.methods.arrays import Arrays, Plan
from estiba.network.methods.lagrangian.annealing import anneal
from estiba.network.methods.lagrangian.instance import instance, offers, only
from estiba.network.methods.lagrangian.subgradient import Prices
from estiba.network.methods.lagrangian.tabu import Priced, Tabu

# The first turn's effort, which each later turn doubles.
ROUNDS = 150  # of prices
STEPS = 10  # of the tabu search
SETS = 2  # of sites that get a first, short annealing
MOVES = 30  # of that annealing, for each lot
MANY = 2_000  # lots; more get no more moves, since prices place small lots well
PATIENCE = 4  # turns with no better plan, before giving up


class Search:
    """Keeps the best `plan` seen, or None, with its `cost`.

    Plants' capacities are left out, so where there are any, only the `bound` holds as it is.
    """

    def __init__(self, a: Arrays, seed: int) -> None:
        self.a, self.n, self.rng = a, instance(a), np.random.default_rng(seed)
        self.prices = Prices(self.n)
        self.tabu = Tabu(self.prices, self.rng)
        self.plan: Plan | None = None
        self.cost = np.inf
        self._priced: Priced | None = None  # the plan's sites
        self._effort, self._idle = 1, 0
        self._annealed: dict[bytes, float] = {}  # the cheapest plan so far for a set of sites

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return min(max(self.prices.bound, 0.0), self.cost)

    def improve(self, run: Run) -> None:
        """Take ever longer turns, until the gap closes, the time is over or they stop paying."""
        while self._idle < PATIENCE and not self._done(run):
            before, effort = self.cost, self._effort
            self.prices.climb(ROUNDS * effort, self.cost, run.part(0.4))
            if self._done(run):
                return
            for start in range(1 + effort // 4):
                noise = self.rng.uniform(-0.6, 0.6, len(self.n.fixed)) * (start > 0)
                self.tabu.walk(self.prices.often + noise, STEPS * min(effort, 4), run.part(0.3))
            sets = sorted(self.tabu.seen.items(), key=lambda item: item[1].value)
            for _, priced in [item for item in sets if item[0] not in self._annealed][
                : SETS * effort
            ]:
                self._place(priced, MOVES, run)
            # Dividing lots flatters a set with no room to spare, so real plans pick the finalists.
            sets.sort(key=lambda item: self._annealed.get(item[0], np.inf))
            for _, priced in sets[:2]:
                self._place(priced, 2 * MOVES * effort, run)
            if run.over:
                return
            self._effort *= 2
            self._idle = 0 if self.cost < before * (1 - 1e-5) else self._idle + 1

    def near_routes(self, each: int) -> np.ndarray | None:
        """[source, j] The routes that are nearly cheapest at the best sites: so many a lot."""
        best = self._priced
        if best is None or self.a.split:
            best = min(self.tabu.seen.values(), key=lambda priced: priced.value, default=None)
        if best is None or best.value >= self.n.never:
            return None
        n = only(self.n, best.sites)
        extra = offers(n, best.price)
        extra -= extra.min(axis=1, keepdims=True)
        last = min(each * len(extra), extra.size - 1)
        routes = np.zeros((self.a.direct + 1, len(extra)), bool)
        routes[best.sites] = (
            (extra <= np.partition(extra, last, None)[last]) & (n.cost < n.never)
        ).T
        return routes

    def least_costs(self) -> np.ndarray:
        """[source, j] No plan that uses the route costs less."""
        n, least = self.n, np.full((self.a.direct + 1, len(self.a.lots)), np.inf)
        extra = self.prices.surcharges(self.a.split)
        least[: len(n.fixed)] = np.where(n.cost < n.never, self.prices.bound + extra, np.inf).T
        return least

    def _place(self, priced: Priced, moves: int, run: Run) -> None:
        """Anneal the lots among some sites, if that could do any good."""
        a, (value, sites, price) = self.a, priced
        if value >= self.cost * (1 - max(run.gap / 2, ROUNDING)) or self._done(run):
            return
        moves *= min(len(a.lots), MANY)
        found = anneal(only(self.n, sites), price, moves, self.rng, run)
        cost = np.inf
        if found is not None:
            plan = Plan.whole(sites[found])
            premises = a.fixed_cost + a.rent * a.area_for(a.load(plan, a.floor))
            cost = float(premises[a.opened(plan)].sum() + self.n.cost[plan.lot, plan.source].sum())
            if cost < self.cost:
                self.plan, self.cost, self._priced = plan, cost, priced
        self._annealed[sites.tobytes()] = min(cost, self._annealed.get(sites.tobytes(), np.inf))

    def _done(self, run: Run) -> bool:
        return self.plan is not None and (run.over or run.closed(self.cost, self.bound))
