"""A network as tables, with the flows recovered from the assignment."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.errors import DataError
from estiba.network.check import check
from estiba.network.methods.arrays import Arrays
from estiba.network.problem import Problem
from estiba.solver import Status

SHEET_ROWS = 1_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked network. The objective is freight, rent and fixed costs over the whole horizon.

    Attributes:
        sites: For each open site: area (m²), peak_period, peak_pallets, customers (how many).
        assignment: For each customer, its site.
        costs: For each open site: inbound, outbound, rent, fixed and total.
        usage: For each open site and period: pallets, and the area used and idle (m²).
        flows: For each leg (inbound, outbound), period, origin, destination and product: quantity
            (units), weight (kg), pallets and cost.
    """

    problem: Problem
    sites: pd.DataFrame
    assignment: pd.DataFrame
    costs: pd.DataFrame
    usage: pd.DataFrame
    flows: pd.DataFrame

    def flows_at(self, site: Any) -> pd.DataFrame:
        """The rows of `flows` that enter or leave one centre."""
        if site not in set(self.sites["site"]):
            known = ", ".join(map(str, self.sites["site"]))
            raise DataError(f"No centre opens at {site!r}. The centres are {known}.")
        flows = self.flows
        centre = np.where(flows["leg"] == "inbound", flows["destination"], flows["origin"])
        return flows[centre == site].reset_index(drop=True)

    def peak_pallets(self, site: Any) -> pd.DataFrame:
        """What one centre holds in the period that sets its area: product, quantity and pallets.

        Pallets are fractional, as in the area formula, and add up to the site's `peak_pallets`.
        """
        flows = self.flows_at(site)
        peak = self.sites.set_index("site").loc[site, "peak_period"]
        held = flows[(flows["leg"] == "outbound") & (flows["period"] == peak)]
        by_product = held.groupby("product", sort=False)[["quantity", "pallets"]].sum()
        return by_product.sort_values("pallets", ascending=False).reset_index()

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """Flows that outgrow an Excel sheet go on in "flows 2", "flows 3" and so on."""
        parts = range(0, len(self.flows), SHEET_ROWS)
        return self._tables() | {
            f"flows {n}" if n > 1 else "flows": self.flows[row : row + SHEET_ROWS]
            for n, row in enumerate(parts, 1)
        }


class Facts(NamedTuple):
    """What a method knows about its plan, and when it began, by `time.perf_counter`."""

    method: str
    status: Status
    bound: float | None
    started: float


def assemble(
    problem: Problem,
    a: Arrays,
    site_of: np.ndarray,
    facts: Facts,
    *,
    rented: np.ndarray | None = None,
    shipped: dict[tuple[Any, ...], float] | None = None,
) -> Result:
    """Work out everything that follows from each customer's site, and check it.

    Args:
        rented: [s] The areas, with NaN for a shut site. By default, the least that will do.
        shipped: Units by (plant, site, product, period). A product that is not here comes from each
            site's cheapest plant.
    """
    customers = np.bincount(site_of, minlength=len(a.sites))
    opened = (customers > 0) | a.forced
    load = a.load(site_of)
    area = a.area_for(load)
    if rented is not None:
        # An idle site that costs nothing is open only by the solver's whim.
        opened |= a.fixed_cost + rented > 1e-6
        area = np.where(rented > area * (1 + 1e-6), rented, area)
    s = np.flatnonzero(opened)
    pallets = load[s] / problem.floor_per_pallet
    used = (load[s] + a.office_area).ravel()

    flows, freight = _flows(a, site_of, shipped or {})
    costs = {
        "inbound": freight[0, s],
        "outbound": freight[1, s],
        "rent": a.rent[s] * area[s],
        "fixed": a.fixed_cost[s],
    }
    total = np.sum(list(costs.values()), axis=0)
    plan = {
        "assignment": pd.DataFrame({"customer": a.customers, "site": a.sites[site_of]}),
        "sites": pd.DataFrame(
            {
                "site": a.sites[s],
                "area": area[s],
                "peak_period": a.periods[pallets.argmax(axis=1)],
                "peak_pallets": pallets.max(axis=1),
                "customers": customers[s],
            }
        ),
        "flows": flows,
    }
    check(problem, plan).require()
    objective = float(total.sum())
    return Result(
        problem=problem,
        method=facts.method,
        status=facts.status,
        objective=objective,
        bound=None if facts.bound is None else min(facts.bound, objective),
        costs=pd.DataFrame({"site": a.sites[s], **costs, "total": total}),
        usage=pd.DataFrame(
            {
                "site": a.sites[s].repeat(len(a.periods)),
                "period": a.periods[np.tile(np.arange(len(a.periods)), len(s))],
                "pallets": pallets.ravel(),
                "used": used,
                "idle": area[s].repeat(len(a.periods)) - used,
            }
        ),
        seconds=time.perf_counter() - facts.started,
        **plan,
    )


def _flows(
    a: Arrays, site_of: np.ndarray, shipped: dict[tuple[Any, ...], float]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The flows table, and the freight as [leg, s]."""
    inbound_f, inbound_s, inbound_p, inbound_t, received = _inbound(a, site_of, shipped)
    outbound_s = site_of[a.c]
    leg = np.repeat([0, 1], [len(received), len(a.quantity)])
    s, p, t = np.r_[inbound_s, outbound_s], np.r_[inbound_p, a.p], np.r_[inbound_t, a.t]
    quantity = np.r_[received, a.quantity]
    weight = quantity * a.weight[p]
    cost = weight * np.r_[a.inbound_rate[inbound_f, inbound_s], a.outbound_rate[outbound_s, a.c]]
    flows = pd.DataFrame(
        {
            "leg": pd.Index(["inbound", "outbound"])[leg],
            "period": a.periods[t],
            "origin": a.plants[inbound_f].append(a.sites[outbound_s]),
            "destination": a.sites[inbound_s].append(a.customers[a.c]),
            "product": a.products[p],
            "quantity": quantity,
            "weight": weight,
            "pallets": quantity / a.units_per_pallet[p],
            "cost": cost,
        },
        copy=False,
    )
    return flows, np.bincount(leg * len(a.sites) + s, cost, 2 * len(a.sites)).reshape(2, -1)


def _inbound(
    a: Arrays, site_of: np.ndarray, shipped: dict[tuple[Any, ...], float]
) -> tuple[np.ndarray, ...]:
    """The plant, site, product, period and units of every inbound flow."""
    names = (a.plants, a.sites, a.products, a.periods)
    given = [index.get_indexer([key[i] for key in shipped]) for i, index in enumerate(names)]
    rest = ~np.isin(a.p, given[2])
    shape = (len(a.periods), len(a.sites), len(a.products))
    cells = np.ravel_multi_index((a.t[rest], site_of[a.c[rest]], a.p[rest]), shape)
    cells, cell = np.unique(cells, return_inverse=True)
    t, s, p = np.unravel_index(cells, shape)
    recovered = (a.cheapest_plant[s, p], s, p, t, np.bincount(cell, a.quantity[rest], len(cells)))
    return tuple(map(np.concatenate, zip(recovered, (*given, list(shipped.values())), strict=True)))
