"""From the values of a model's variables to a plan, and back."""

import numpy as np

from estiba.core.run import Found, Run
from estiba.core.status import ROUNDING
from estiba.errors import Infeasible
from estiba.network.causes import stretched
from estiba.network.methods.arrays import Plan
from estiba.network.model import Formulation, Variables

CRUMB = 1e-7  # a share of a lot that is only the solver's rounding


def solved(m: Formulation, run: Run) -> Found:
    """The best plan of a model with every route, or the reason why it has none."""
    try:
        bound = run.solve(m.lp).bound
    except Infeasible:
        raise stretched(m, run) from None
    return Found(read_plan(m), bound)


def read_plan(m: Formulation) -> Plan:
    """The plan that a solve left in x and u."""
    source, lot = m.routes.nonzero()
    share = np.array([x.value() for x in m.x.values()], float)
    shut = [s for s, y in m.y.items() if (y.value() or 0) < 0.5]
    used = (share > CRUMB) & ~np.isin(source, shut)
    source, lot, share = source[used], lot[used], share[used]
    shipped = {key: units for key, u in m.u.items() if (units := u.value())}
    return Plan(source, lot, share / np.bincount(lot, share)[lot], shipped=shipped)


def rented(m: Formulation) -> np.ndarray:
    """[s] The m² that the solver rented at each site that it opened, and NaN at the others."""
    area = np.array([z.value() or 0.0 for z in m.z.values()])
    opened = area > ROUNDING * m.a.whole_area
    if m.y:  # an idle site with no floor and no cost is open only by the solver's whim
        opened = (opened | (m.a.fixed_cost > 0)) & [(y.value() or 0) > 0.5 for y in m.y.values()]
    return np.where(opened, area, np.nan)


def values_of(m: Formulation, plan: Plan) -> Variables:
    """A plan as values of the model's variables, for the solver to improve on."""
    a = m.a
    share, opened = np.zeros(m.routes.shape), a.opened(plan)
    share[plan.source, plan.lot] = plan.share
    areas = a.area_for(a.load(plan, a.floor)) * opened
    values = {} if plan.shipped is None else {u: plan.shipped.get(k, 0.0) for k, u in m.u.items()}
    for variables, numbers in ((m.x, share[m.routes]), (m.y, opened * 1.0), (m.z, areas)):
        values.update(zip(variables.values(), numbers.tolist(), strict=True))
    return values
