"""Pick a method, run it, and hand back a checked network."""

import time

import numpy as np

from estiba import solver
from estiba.errors import DataError, Infeasible
from estiba.network.all_flows import all_flows
from estiba.network.arrays import arrays
from estiba.network.causes import refuse_hopeless, stretched
from estiba.network.lagrangian import Found, relax_and_search
from estiba.network.model import TOO_LARGE, Model, Variables, read_plan, reduced
from estiba.network.problem import Problem
from estiba.network.result import Facts, Result, assemble

MODELS = {"reduced": reduced, "published": all_flows}
METHODS = {**MODELS, "lagrangian": None}
PRICES_FROM = 2_000  # routes; below this the solver is done before a search would help


def build(problem: Problem, method: str = "reduced") -> Model:
    """The PuLP model of a problem, "reduced" or "published", to add your own rules to.

    Raises:
        Infeasible: The data alone shows that no network exists.
    """
    formulate, a = solver.pick(method, MODELS), arrays(problem)
    refuse_hopeless(problem, a)
    return formulate(problem, a)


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
            start=None if found.site_of is None else _values(model, found.site_of),
        )
    except Infeasible:
        lead = "No network fits the limits, with each customer served whole from one centre."
        raise stretched(model, lead, time_limit) from None
    bound = max(found.bound, outcome.bound or 0.0)
    return read_plan(model, Facts(method, outcome.status, bound, started))


def _values(model: Model, site_of: np.ndarray) -> Variables:
    """A plan as values of the reduced model's variables, for the solver to improve on."""
    a = model._arrays
    opened = np.isin(np.arange(len(a.sites)), site_of) | a.forced
    areas = a.area_for(a.load(site_of)) * opened
    chosen = set(zip(a.sites[site_of], a.customers, strict=True))
    values = {x: float(route in chosen) for route, x in model.serve.items()}
    values.update(zip(model.open.values(), opened.astype(float).tolist(), strict=True))
    values.update(zip(model.area.values(), areas.tolist(), strict=True))
    return values
