"""A network as tables, with the flows recovered from the assignment."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from estiba import tables
from estiba.core import result
from estiba.core.status import ROUNDING
from estiba.errors import DataError
from estiba.network.methods.arrays import Arrays, Plan
from estiba.network.problem import Problem

SHEET_ROWS = 1_000_000
CLOSE = 1e-6  # a solver's value this near to what is needed, as a share, is what is needed


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked network. The objective is freight, rent and fixed costs over the whole horizon.

    Attributes:
        sites: For each open site: area (m²), peak_period, peak_pallets, customers (how many).
        assignment: For each customer, its site, which is blank if plants serve it direct. Sourcing
            "by_product" adds a product column, and "split" adds period and share too.
        costs: For each open site: inbound, outbound, rent, fixed and total. Direct rates add a
            column, direct, whose cost stands in a last row with a blank site.
        usage: For each open site and period: pallets, the area used and idle (m²) and, if any site
            has a capacity, the weight sent (kg).
        flows: For each leg (inbound, outbound, direct), period, origin, destination and product:
            quantity (units), weight (kg), pallets and cost.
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
        return flows[(centre == site) & (flows["leg"] != "direct")].reset_index(drop=True)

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


def main_sources(result: Result) -> dict[Any, Any]:
    """The site that sends each customer the most weight, or None if that comes direct."""
    sources = dict(zip(result.assignment["customer"], result.assignment["site"], strict=True))
    if len(sources) < len(result.assignment):
        flows = result.flows[result.flows["leg"] != "inbound"]
        flows = flows.assign(
            origin=flows["origin"].astype(object).where(flows["leg"] != "direct", "")
        )
        sent = flows.groupby(["destination", "origin"], sort=False)["weight"].sum()
        sources |= {c: None if s == "" else s for c, s in sent.sort_values(kind="stable").index}
    return sources


def tabulate(a: Arrays, plan: Plan) -> dict[str, pd.DataFrame]:
    """Work out the tables that follow from each lot's sources."""
    opened, load = a.opened(plan), a.load(plan, a.floor)
    area = a.area_for(load)
    if plan.rented is not None:
        opened = opened | ~np.isnan(plan.rented)
        area = np.where(plan.rented > area * (1 + CLOSE), plan.rented, area)
    s = np.flatnonzero(opened)
    pallets = load[s] / a.problem.floor_per_pallet
    used = (load[s] + a.office_area).ravel()
    pairs = np.unique(plan.source * len(a.customers) + a.buyer[plan.lot])
    customers = np.bincount(pairs // len(a.customers), minlength=a.direct)

    flows, freight = _flows(a, plan)
    costs = pd.DataFrame(
        {
            "site": a.sites[s],
            "inbound": freight[0, s],
            "outbound": freight[1, s],
            "rent": a.rent[s] * area[s],
            "fixed": a.fixed_cost[s],
        }
    )
    if a.has_direct:
        costs = costs.drop(columns="site").reindex(range(len(s) + 1), fill_value=0)
        costs.insert(0, "site", _source_names(a, np.append(s, a.direct)))
        costs["direct"] = np.append(np.zeros(len(s)), freight[2].sum())
    order = np.argsort(plan.lot, kind="stable")
    assignment = a.lots.iloc[plan.lot[order]].reset_index(drop=True)
    assignment["site"] = _source_names(a, plan.source[order])
    return {
        "sites": pd.DataFrame(
            {
                "site": a.sites[s],
                "area": area[s],
                "peak_period": a.periods[pallets.argmax(axis=1)],
                "peak_pallets": pallets.max(axis=1),
                "customers": customers[s],
            }
        ),
        "assignment": assignment.assign(share=plan.share[order]) if a.split else assignment,
        "costs": costs.assign(total=costs.drop(columns="site").sum(axis=1)),
        "usage": pd.DataFrame(
            {
                "site": a.sites[s].repeat(len(a.periods)),
                "period": a.periods[np.tile(np.arange(len(a.periods)), len(s))],
                "pallets": pallets.ravel(),
                "used": used,
                "idle": area[s].repeat(len(a.periods)) - used,
                **({"weight": a.load(plan, a.kilograms)[s].ravel()} if _has_capacity(a) else {}),
            }
        ),
        "flows": flows,
    }


def _has_capacity(a: Arrays) -> bool:
    return bool(tables.filled(a.problem, "sites")["capacity"].notna().any())


def _source_names(a: Arrays, source: np.ndarray) -> pd.Index:
    """Each site's name, and None for what goes direct."""
    return (pd.Index([*a.sites, None], dtype=object) if a.has_direct else a.sites)[source]


def _flows(a: Arrays, plan: Plan) -> tuple[pd.DataFrame, np.ndarray]:
    """The flows table, and the freight as [leg, source]."""
    shares = sparse.csr_array((plan.share, (plan.lot, plan.source)), (len(a.lots), a.direct + 1))
    parts = shares[a.j].tocoo()  # of demand rows, by source
    row, source, units = parts.row, parts.col, parts.data * a.quantity[parts.row]
    wanted = a.t[row], a.destination(source, a.c[row]), a.p[row]
    f, d, p, t, sent = _from_plants(a, wanted, units, plan.shipped or {})
    row, source, units = (column[source < a.direct] for column in (row, source, units))

    leg = np.r_[np.where(d < a.direct, 0, 2), np.ones(len(row), int)]
    p, quantity = np.r_[p, a.p[row]], np.r_[sent, units]
    weight = quantity * a.weight[p]
    cost = weight * np.r_[a.supply_rate[f, d], a.outbound_rate[source, a.c[row]]]
    places = a.sites.append(a.customers)
    flows = pd.DataFrame(
        {
            "leg": pd.Index(["inbound", "outbound", "direct"])[leg],
            "period": a.periods[np.r_[t, a.t[row]]],
            "origin": a.plants[f].append(a.sites[source]),
            "destination": places[np.r_[d, a.direct + a.c[row]]],
            "product": a.products[p],
            "quantity": quantity,
            "weight": weight,
            "pallets": quantity / a.units_per_pallet[p],
            "cost": cost,
        },
        copy=False,
    )
    account = leg * (a.direct + 1) + np.r_[np.minimum(d, a.direct), source]
    return flows, np.bincount(account, cost, 3 * (a.direct + 1)).reshape(3, -1)


def _from_plants(
    a: Arrays, wanted: tuple[np.ndarray, ...], units: np.ndarray, shipped: dict[Any, float]
) -> tuple[np.ndarray, ...]:
    """The f, d, p, t and units of every flow that leaves a plant, given units wanted by t, d, p."""
    f, d, p, t = np.array(list(shipped), int).reshape(-1, 4).T
    sent = np.array(list(shipped.values()), float)
    shape = len(a.periods), *a.supply_price.shape
    asked = np.ravel_multi_index(wanted, shape)
    cells, cell = np.unique(
        np.r_[np.ravel_multi_index((t, d, p), shape), asked], return_inverse=True
    )
    need = np.bincount(cell[len(sent) :], units, len(cells))
    # The solver's rounding is no flow.
    real = sent > ROUNDING * np.where(need > 0, need, a.quantity.max(initial=0))[cell[: len(sent)]]
    short = need - np.bincount(cell[: len(sent)], sent * real, len(cells))
    t2, d2, p2 = np.unravel_index(cells[short > CLOSE * need], shape)
    rest = a.cheapest_plant[d2, p2], d2, p2, t2, short[short > CLOSE * need]
    return tuple(np.r_[x, y[real]] for x, y in zip(rest, (f, d, p, t, sent), strict=True))
