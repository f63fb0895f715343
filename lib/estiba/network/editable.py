"""The model with its variables by name, for a reader's own rules and objective."""

import math
from dataclasses import replace
from typing import Any

import pulp

from estiba.core.editable import Editable
from estiba.core.run import Run, pick
from estiba.network.methods.arrays import Plan
from estiba.network.methods.published import all_flows
from estiba.network.methods.values import read_plan, rented
from estiba.network.model import Formulation, Variables, reduced
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.network.solve import CASE

MODELS = {"reduced": reduced, "published": all_flows}
AMPLE = 1000  # the most that a rule can make a site rent, in centres that would hold everything
UNHURRIED = 86_400  # seconds: `build` takes no time limit


class Model(Editable[Any, Result]):
    """A PuLP problem, and its variables by name. Add your own rules to `lp`, then `solve`.

    Sites and areas come back as your rules left them. The result's `objective` is always the
    network's cost: what was proven about an objective of your own is in its `goal`.

    Attributes:
        open: By site, 1 if it opens. The "published" model has these variables only if the problem
            has rules on sites.
        area: By site, the m² rented.
        serve: By (site, customer), 1 if the site serves the customer. Only routes that exist.
            With sourcing "by_product" the key is (site, customer, product). With "split" it is
            (site, customer, product, period), and the variable is a share of that order.
        direct: The same for what goes straight from the plants, with no site in the key.
        ship: By (plant, site, product, period), the units sent. In the "reduced" model, only
            products with a capacity.
        ship_direct: The same by (plant, customer, product, period).
    """

    problem: Problem
    lp: pulp.LpProblem
    open: Variables
    area: Variables
    serve: Variables
    direct: Variables
    ship: Variables
    ship_direct: Variables

    _REPORTS_GOAL = False

    def __init__(self, m: Formulation, method: str) -> None:
        a = m.a
        self.problem, self.lp, self._formulation = a.problem, m.lp, m
        sites, lots = a.sites.tolist(), list(a.lots.itertuples(index=False, name=None))
        self.open = {sites[s]: y for s, y in m.y.items()}
        self.area = {sites[s]: z for s, z in m.z.items()}
        self.serve = {(sites[s], *lots[j]): x for (s, j), x in m.x.items() if s < a.direct}
        keys = [lot if len(lot) > 1 else lot[0] for lot in lots]
        self.direct = {keys[j]: x for (s, j), x in m.x.items() if s == a.direct}
        self.ship, self.ship_direct = {}, {}
        plants, products, periods = map(list, (a.plants, a.products, a.periods))
        places = [*sites, *a.customers]
        for (f, d, p, t), u in m.u.items():
            flows = self.ship if d < a.direct else self.ship_direct
            flows[plants[f], places[d], products[p], periods[t]] = u
        # Rent alone keeps a shut site's area at zero, until an added rule asks for floor there.
        for s, y in m.y.items():
            if a.max_area[s] >= a.whole_area:
                most = min(float(a.max_area[s]), AMPLE * a.whole_area or AMPLE**2)
                m.lp += (
                    m.z[s] <= most * y,
                    f"max_area_{s}" if a.max_area[s] < math.inf else f"rented_is_open_{s}",
                )
        self._seal(CASE, a, method)

    def _plan(self) -> Plan:
        return read_plan(self._formulation)._replace(rented=rented(self._formulation))


def build(problem: Problem, method: str = "reduced") -> Model:
    """The PuLP model of a problem, "reduced" or "published", to add your own rules to.

    Raises:
        Infeasible: The data alone shows that no network exists.
    """
    formulate, a = pick(method, MODELS), CASE.prepare(problem)
    with Run.start(UNHURRIED) as run:
        return Model(formulate(replace(a, rationed=a.limited), run), method)
