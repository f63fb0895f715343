"""Pick a method, run it, and hand back a checked network."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from estiba import solver
from estiba.core.elastic import blame_added
from estiba.errors import DataError, Infeasible
from estiba.network.causes import refuse_hopeless, stretched
from estiba.network.methods.arrays import arrays
from estiba.network.methods.lagrangian.subgradient import Found, relax_and_search
from estiba.network.methods.published import all_flows
from estiba.network.methods.reduced import premises, read_plan, values_of
from estiba.network.model import TOO_LARGE, Formulation, reduced, tie_areas_to_sites
from estiba.network.problem import Problem
from estiba.network.result import Facts, Result, assemble

MODELS = {"reduced": reduced, "published": all_flows}
METHODS = {**MODELS, "lagrangian": None}
PRICES_FROM = 2_000  # routes; below this the solver is done before a search would help


@dataclass(eq=False, repr=False)
class Model(Formulation):
    """A PuLP problem, and its variables by name. Add your own rules to `lp`, then `solve`.

    Attributes:
        open: By site, 1 if it opens. The "published" model has these variables only if the problem
            has rules on sites.
        area: By site, the m² rented.
        serve: By (site, customer), 1 if the site serves the customer. Only routes that exist.
        ship: By (plant, site, product, period), the units sent. In the "reduced" model, only
            products with a capacity.
    """

    def __post_init__(self) -> None:
        self._rows_built, self._aim_built = len(self.lp.constraints()), _aim(self.lp)

    def __repr__(self) -> str:
        return f"<network model: {self.lp.numVariables():,} variables>"

    def solve(self, *, time_limit: float = 60, gap: float = 1e-4, seed: int = 0) -> Result:
        """Solve the model as it stands. Sites and areas come back as your rules left them.

        The result's objective is always the network's cost. If you change the model's objective,
        nothing is proven about that cost, so the status is "feasible" and there is no bound.
        """
        started = time.perf_counter()
        try:
            outcome = solver.solve(self.lp, time_limit=time_limit, gap=gap, seed=seed)
        except Infeasible:
            with suppress(TimeoutError):
                # If the data itself has no network, this raises with the cause.
                solve(self.problem, time_limit=time_limit, gap=0.99, seed=seed)
                error = blame_added(self.lp, self._rows_built)
            raise error from None
        facts = Facts(self._method, outcome.status, outcome.bound, started)
        found = read_plan(self, facts, rented=premises(self))
        if _aim(self.lp) != self._aim_built:
            return replace(found, status="feasible", bound=None)
        if found.objective > outcome.objective * (1 + 1e-6):  # an area was raised to the minimum
            return replace(found, status=solver.status_of(found.objective, found.bound, gap))
        return found


def _aim(lp: pulp.LpProblem) -> tuple[Any, ...]:
    """The objective as it now stands, in a form that can be compared."""
    terms = {variable.name: cost for variable, cost in lp.objective.items() if cost}
    return lp.sense, lp.objective.constant, terms


def build(problem: Problem, method: str = "reduced") -> Model:
    """The PuLP model of a problem, "reduced" or "published", to add your own rules to.

    Raises:
        Infeasible: The data alone shows that no network exists.
    """
    formulate, a = solver.pick(method, MODELS), arrays(problem)
    refuse_hopeless(problem, a)
    formulation = formulate(problem, a)
    tie_areas_to_sites(formulation)
    return Model(**vars(formulation))


def solve(
    problem: Problem,
    method: str = "reduced",
    *,
    time_limit: float = 60,
    gap: float = 1e-4,
    seed: int = 0,
) -> Result:
    """Find the network with the least freight, rent and fixed costs.

    Args:
        method: "reduced" is exact, and has no flow variables. "published" is the thesis's model,
            with all of them. "lagrangian" needs no solver: it gives a plan and a bound for very
            large networks, and takes no plant capacities. On a large network "reduced" runs it
            first, and calls the solver only if the gap is still open.
        time_limit: Seconds, after which the best network so far is returned.
        gap: Stop once the network is proven within this share of the best.

    >>> from estiba import network
    >>> network.solve(network.example()).sites[["site", "area"]].round(3)
              site      area
    0     Medellín   860.123
    1  Bucaramanga   906.328
    2       Ibagué  1177.989
    """
    started = time.perf_counter()
    formulate = solver.pick(method, METHODS)
    solver.check_limits(time_limit, gap, seed)
    a = arrays(problem)
    refuse_hopeless(problem, a)
    if method == "lagrangian" and a.rationed.any():
        raise DataError('method="lagrangian" takes no plant capacities. Use method="reduced".')

    def left() -> float:
        return time_limit - (time.perf_counter() - started)

    found = Found(None, np.inf, 0.0)
    routes = int(np.isfinite(a.outbound_rate).sum())
    if method == "lagrangian":
        found = relax_and_search(a, left(), gap)
    elif method == "reduced" and routes >= PRICES_FROM and not a.rationed.any():
        solver.check_size(routes, TOO_LARGE)
        found = relax_and_search(a, left() / 3, gap)
    if found.site_of is not None:
        status = solver.status_of(found.cost, found.bound, gap)
        if formulate is None or status == "optimal" or left() <= 0:
            facts = Facts(method, status, found.bound, started)
            return assemble(problem, a, found.site_of, facts)
    if formulate is None:
        raise TimeoutError(
            "The search found no network within the maximum areas and max_sites, though one may "
            'exist. Use method="reduced", which finds one or says why there is none.'
        )

    model = formulate(problem, a)
    try:
        outcome = solver.solve(
            model.lp,
            time_limit=max(left(), min(time_limit, 1)),
            gap=gap,
            seed=seed,
            start=None if found.site_of is None else values_of(model, found.site_of),
        )
    except Infeasible:
        lead = "No network fits the limits, with each customer served whole from one centre."
        raise stretched(model, lead, time_limit) from None
    except TimeoutError:
        if found.site_of is not None:
            facts = Facts(method, "feasible", found.bound, started)
            return assemble(problem, a, found.site_of, facts)
        raise TimeoutError(
            f"No network was found in {time_limit:g} s, though one may exist. Raise time_limit."
        ) from None
    bound = max(found.bound, outcome.bound or 0.0)
    proven = "optimal" in (outcome.status, solver.status_of(outcome.objective, bound, gap))
    return read_plan(model, Facts(method, "optimal" if proven else "feasible", bound, started))
