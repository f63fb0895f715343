"""The model with its variables by name, for a reader's own rules, objective or formulation."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pulp

from estiba.core.editable import Editable, Formulate
from estiba.core.result import OWN
from estiba.core.run import pick
from estiba.errors import DataError
from estiba.network import model
from estiba.network.causes import notice_misspelt, refuse_hopeless
from estiba.network.methods.arrays import Arrays, Plan, prepare
from estiba.network.methods.data import model_data
from estiba.network.methods.formulation import Formulation
from estiba.network.methods.published import all_flows, published_data
from estiba.network.model import Data, Flows, Variables
from estiba.network.problem import Problem
from estiba.network.result import Result
from estiba.network.solve import CASE

_DATA = {"reduced": model_data, "published": published_data}
_NEEDED = ("open", "area", "serve")
_OPTIONAL = ("direct", "ship", "ship_direct")


class _Recipe(NamedTuple):
    arrays: Arrays
    formulate: Formulate[Data]
    data: Data


class Model(Editable[Arrays, Result]):
    """A PuLP problem, and its variables by name. Add your own rules to `lp`, then `solve`.

    Sites and areas come back as your rules left them.

    Attributes:
        data: The numbers that the model was built from, as `model.py` describes them.
        open: By site, 1 if it opens. The "published" model has these variables only if the problem
            has rules on sites.
        area: By site, the m² rented.
        serve: By (site, customer), 1 if the site serves the customer. Only routes that exist.
            With sourcing "by_product" the key is (site, customer, product). With "split" it is
            (site, customer, product, period), and the variable is a share of that order.
        direct: The same for what goes straight from the plants, with no site in the key.
        ship: By (plant, site, product, period), the units sent. Except in the "published" model,
            only products that a plant with a capacity supplies.
        ship_direct: The same by (plant, customer, product, period).
    """

    problem: Problem
    lp: pulp.LpProblem
    data: Data
    open: Variables
    area: Variables
    serve: Variables
    direct: Variables
    ship: Flows
    ship_direct: Flows

    _REPORTS_GOAL = False

    def __init__(self, m: _Recipe, method: str) -> None:
        """Call `build` to make one."""
        arrays, formulate, data = m
        self.direct = {}
        self.ship = {}
        self.ship_direct = {}
        self._formulate(arrays.problem, formulate, data, _NEEDED)
        named = {name: getattr(self, name) for name in (*_NEEDED, *_OPTIONAL)}
        self._formulation = Formulation.of(arrays, self.lp, named)
        self._seal(CASE, arrays, method)

    def _plan(self) -> Plan:
        rented = self._formulation.rented()
        if self._method == "published" and not self.open and not self._loosened:
            # This model asks for the smallest area only at a site that serves someone.
            rented = np.maximum(rented, self._prepared.min_area)
        return self._formulation.plan()._replace(rented=rented)


def build(
    problem: Problem, method: str = "reduced", *, formulate: Formulate[Data] | None = None
) -> Model:
    """The PuLP model of a problem, to add your own rules to.

    Args:
        problem: The tables and settings.
        method: "reduced" is the model in `model.py`. "published" is the thesis's model, with a
            variable for every flow.
        formulate: Your own function of (lp, data), usually from an edited copy of `model.py`. It
            must return "open", "area" and "serve", keyed as `Model` describes. It may also return
            "direct", "ship" and "ship_direct", and further variables under names of your own.

    Returns:
        The model, not yet solved.

    Raises:
        Infeasible: The data alone shows that no network exists. Your own model is not tested so,
            since its rules may differ.
        DataError: The model would be too large, or `formulate` returns something else.
    """
    data_of = pick(method, _DATA)
    if formulate is not None and method == "published":
        raise DataError('formulate takes the place of the model. Leave out method="published".')
    arrays = prepare(problem, prune=False)
    if formulate is not None:
        notice_misspelt(arrays)
        return Model(_Recipe(arrays, formulate, data_of(arrays)), OWN)
    refuse_hopeless(arrays)
    ours = partial(all_flows, arrays) if method == "published" else model.formulate
    return Model(_Recipe(arrays, ours, data_of(arrays)), method)
