"""From the values of a model's variables to a plan, and back."""

import numpy as np

from estiba.network.model import Formulation, Variables
from estiba.network.result import Facts, Result, assemble


def premises(model: Formulation) -> np.ndarray:
    """[s] The m² that the solver rented at each site that it opened, and NaN at the others."""
    area = np.array([z.value() or 0.0 for z in model.area.values()])
    if not model.open:
        return np.where(area > 1e-6, area, np.nan)
    return np.where([(y.value() or 0) > 0.5 for y in model.open.values()], area, np.nan)


def read_plan(model: Formulation, facts: Facts, rented: np.ndarray | None = None) -> Result:
    """The checked result for the values that a solve left in the variables."""
    a = model._arrays
    chosen = {customer: site for (site, customer), x in model.serve.items() if x.value() > 0.5}
    site_of = a.sites.get_indexer([chosen[customer] for customer in a.customers])
    shipped = {key: u.value() for key, u in model.ship.items() if (u.value() or 0) > 1e-7}
    return assemble(model.problem, a, site_of, facts, rented=rented, shipped=shipped)


def values_of(model: Formulation, site_of: np.ndarray) -> Variables:
    """A plan as values of the reduced model's variables, for the solver to improve on."""
    a = model._arrays
    opened = np.isin(np.arange(len(a.sites)), site_of) | a.forced
    areas = a.area_for(a.load(site_of)) * opened
    chosen = set(zip(a.sites[site_of], a.customers, strict=True))
    values = {x: float(route in chosen) for route, x in model.serve.items()}
    values.update(zip(model.open.values(), opened.astype(float).tolist(), strict=True))
    values.update(zip(model.area.values(), areas.tolist(), strict=True))
    return values
