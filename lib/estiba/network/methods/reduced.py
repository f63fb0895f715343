"""The default method: the model of model.py, cut down by a search before HiGHS sees it.

A small model is solved as it stands. For a large one the Lagrangian search gives a plan, a bound,
and for each route the least that a plan which uses it can cost. Where lots may be divided or plants
have capacities, HiGHS places the lots again at the sites of that plan. Then every route that cannot
give a cheaper plan is removed, and HiGHS solves the rest for the proof.
"""

from typing import TYPE_CHECKING

import numpy as np

from estiba.core.run import Found, Run
from estiba.errors import DataError, Infeasible
from estiba.network import model
from estiba.network.methods.arrays import Arrays, Plan
from estiba.network.methods.data import model_data
from estiba.network.methods.formulation import Formulation

if TYPE_CHECKING:
    from estiba.network.methods.lagrangian.search import Search

SEARCH_FROM = 2_000  # routes; below this the solver is done before a search would help
MOST_ROUTES = 100_000  # with more, HiGHS takes a gigabyte and seldom improves anything
PROVABLE = 0.003  # a gap that HiGHS has some chance to close
CHOICES = 3  # routes for each lot, on average, when the lots are placed again


def reduced(a: Arrays, run: Run) -> Found:
    """Find the best network, and prove it if there is time."""
    if np.isfinite(a.freight()).sum() < SEARCH_FROM:
        return _formulated(a, run).solved(run)
    from estiba.network.methods.lagrangian.search import Search

    run = run.part(most=max(run.left - a.finishing, run.left / 2))
    best = _Best(a, Search(a, run.seed))
    for stage, share in (
        (best.search, 0.15 if a.rationed.any() else 0.25),
        (best.search_on, 0.7),
        (best.place_again, 0.6 if a.rationed.any() else 0.15),
        (best.prove, 1),
        (best.search, 1),  # there is time for this only if the model was too large for HiGHS
    ):
        stage(run.part(share))
        if run.over or (best.plan is not None and run.closed(best.cost, best.bound)):
            break
    if best.plan is None:
        raise run.no_plan()
    return Found(best.plan, min(best.bound, best.cost))


def _formulated(a: Arrays, run: Run, routes: np.ndarray | None = None) -> Formulation:
    lp = run.problem("network")
    data = model_data(a, routes, most_needed=a.whole_area)
    return Formulation.of(a, lp, model.formulate(lp, data))


class _Best:
    """The best `plan` so far, its `cost` and the `bound`, and the stages that improve them."""

    def __init__(self, a: Arrays, lagrangian: "Search") -> None:
        self.a = a
        self.lagrangian = lagrangian
        self.plan: Plan | None = None
        self.cost = np.inf
        self.bound = 0.0

    def search(self, run: Run) -> None:
        found = self.lagrangian
        found.improve(run)
        self.bound = max(self.bound, found.bound)
        if found.cost < self.cost and not self.a.rationed.any():
            self.plan = found.plan
            self.cost = found.cost

    def search_on(self, run: Run) -> None:
        """While a proof is far away, the search gains more than HiGHS would."""
        if not (self.a.rationed.any() or self.a.split):
            self.search(run.part(gap=max(run.gap, PROVABLE)))

    def place_again(self, run: Run) -> None:
        """Unlike the search, HiGHS can divide lots and keep the plants' capacities."""
        needed = self.a.split or self.plan is None
        if needed and (routes := self.lagrangian.near_routes(CHOICES)) is not None:
            self._solve(routes, run)

    def prove(self, run: Run) -> None:
        least = self.lagrangian.least_costs()
        routes = least < self.cost * (1 - run.gap) if self.plan else np.isfinite(self.a.freight())
        if (bound := self._solve(routes, run, decisive=True)) is not None:
            self.bound = max(self.bound, least[~routes].min(initial=bound))

    def _solve(self, routes: np.ndarray, run: Run, decisive: bool = False) -> float | None:
        """Solve the model with only these routes and those of the plan, and return its bound."""
        if start := self.plan or self.lagrangian.plan:
            routes[start.source, start.lot] = True
        if self.plan and routes.sum() > MOST_ROUTES:
            return None
        try:
            run.require_time()
            formulation = _formulated(self.a, run, routes)
            outcome = run.solve(formulation.lp, start=start and formulation.start(start))
        except TimeoutError:
            return None
        except Infeasible:
            if decisive and not self.plan:
                raise formulation.why_infeasible(run) from None
            return None
        except DataError:  # the model is too large, or its numbers range too widely
            if decisive and not self.plan:
                raise
            return None
        if outcome.objective < self.cost:
            self.plan = formulation.plan()
            self.cost = outcome.objective
        return outcome.bound
