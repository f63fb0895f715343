"""A network as the compiled searches see it: sites with room, and lots that use it.

Room comes in kinds g: floor, and kilograms if a site has a capacity. Each kind has a resource k for
each period. Offices are folded into the fixed cost, and "direct" is a free site, always open.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from estiba.core.compiler import njit
from estiba.network.methods.arrays import Arrays


class Instance(NamedTuple):
    """Lot j uses ``amount[i]`` of ``resource[i]``, for i from ``first[j]`` to ``first[j + 1]``."""

    cost: np.ndarray  # [j, s]
    never: float  # the cost of a route that does not exist: more than any plan
    first: np.ndarray
    resource: np.ndarray
    amount: np.ndarray
    use: np.ndarray  # [j, k] the same in full, with one more row of zeros
    periods: int
    need: np.ndarray  # [g] the peak of all lots together
    unit: np.ndarray  # [g] the same, or 1 where that is 0
    fixed: np.ndarray  # [s]
    rent: np.ndarray  # [g, s]
    least: np.ndarray  # [g, s] the room that is paid for even if it is not used
    most: np.ndarray  # [g, s]
    forced: np.ndarray  # [s]
    usable: np.ndarray  # [s]
    max_sites: int


def instance(a: Arrays) -> Instance:
    """The instance of a problem, without its plants' capacities."""
    count = a.direct + a.has_direct

    def with_direct(values: np.ndarray, value: float) -> np.ndarray:
        return np.append(values, value)[:count]

    uses, nothing = [a.floor], np.zeros(count)
    rent, least = [with_direct(a.rent, 0)], [nothing + a.min_area - a.office_area]
    most = [with_direct(a.max_area - a.office_area, np.inf)]
    if np.isfinite(a.site_capacity).any():
        uses, rent, least = [*uses, a.kilograms], [*rent, nothing], [*least, nothing]
        most.append(with_direct(a.site_capacity, np.inf))
    need = np.array([use.sum(axis=0).max() for use in uses])
    use = sparse.csr_array(np.hstack(uses))
    cost = np.ascontiguousarray(np.where(a.fits(), a.freight(), np.inf)[:count].T)
    dearest = cost.max(axis=1, where=np.isfinite(cost), initial=0).sum()
    never = 4 * float(dearest + a.fixed_cost.sum() + a.rent.sum() * a.whole_area) or 1.0
    return Instance(
        cost=np.minimum(cost, never, out=cost),
        never=never,
        first=use.indptr.astype(np.int64),
        resource=use.indices.astype(np.int64),
        amount=use.data,
        use=np.vstack([use.toarray(), np.zeros(use.shape[1])]),
        periods=len(a.periods),
        need=need,
        unit=np.where(need > 0, need, 1.0),
        fixed=with_direct(a.fixed_cost + a.rent * a.office_area, 0),
        rent=np.array(rent),
        least=np.array(least),
        most=np.maximum(np.minimum(most, need[:, None]), least),
        forced=with_direct(a.forced, True),
        usable=with_direct(a.usable, True),
        max_sites=a.max_sites + a.has_direct,
    )


def only(n: Instance, sites: np.ndarray) -> Instance:
    """The instance with just these sites."""
    by_site = ("cost", "fixed", "rent", "least", "most", "forced", "usable")
    return n._replace(**{name: getattr(n, name).take(sites, axis=-1) for name in by_site})


@njit
def quote(n: Instance, price: np.ndarray, j: int, offer: np.ndarray) -> None:
    """Fill ``offer[s]`` with what lot j costs at each site, when room costs ``price[k, s]``."""
    for s in range(len(offer)):
        offer[s] = n.cost[j, s]
    for i in range(n.first[j], n.first[j + 1]):
        row, amount = price[n.resource[i]], n.amount[i]
        for s in range(len(offer)):
            offer[s] += amount * row[s]


@njit
def offers(n: Instance, price: np.ndarray) -> np.ndarray:
    """[j, s] Every quote."""
    table = np.empty_like(n.cost)
    for j in range(len(table)):
        quote(n, price, j, table[j])
    return table


@njit
def site_costs(n: Instance, price: np.ndarray) -> np.ndarray:
    """[s] What an open site costs, if it rents the room that suits it and sells it at the price."""
    costs = n.fixed.copy()
    for s in range(len(costs)):
        for g in range(len(n.need)):
            margin = n.rent[g, s]
            for k in range(g * n.periods, (g + 1) * n.periods):
                margin -= price[k, s]
            costs[s] += margin * (n.least[g, s] if margin > 0 else n.most[g, s])
    return costs


@njit
def reprice(n: Instance, price: np.ndarray, load: np.ndarray, step: np.ndarray) -> np.ndarray:
    """New prices, each moved by ``step[g, s]`` for each unit of load above the room rented.

    The room rented is that at which the new prices add up to the rent, as far as its limits allow.
    """
    moved = np.empty_like(price)
    for s in range(price.shape[1]):
        for g in range(len(n.need)):
            low, high, pace = g * n.periods, (g + 1) * n.periods, step[g, s]
            cut = -np.inf
            before = n.periods + 1
            for k in range(low, high):
                moved[k, s] = price[k, s] + pace * load[k, s]
            for _ in range(n.periods):  # Michelot's projection on a simplex
                total, count = 0.0, 0
                for k in range(low, high):
                    if moved[k, s] >= cut:
                        total += moved[k, s]
                        count += 1
                if count == 0 or count == before:
                    break
                cut = (total - n.rent[g, s]) / count
                before = count
            cut = min(max(cut, pace * n.least[g, s]), pace * n.most[g, s])
            for k in range(low, high):
                moved[k, s] = max(moved[k, s] - cut, 0.0)
    return moved
