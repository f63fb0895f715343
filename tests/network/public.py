"""Public location instances, as network problems: one plant, one product, one period, no rent."""

import numpy as np
import pandas as pd

from estiba import network
from tests.shared import SHARED

FOLDER = SHARED / "benchmarks"
OPTIMA = {
    "orlib/cap71": 932615.750,
    "orlib/cap72": 977799.400,
    "orlib/cap73": 1010641.450,
    "orlib/cap74": 1034976.975,
    "holmberg/p1": 8848,
    "holmberg/p2": 7913,
    "holmberg/p3": 9314,
    "holmberg/p4": 10714,
    "holmberg/p5": 8838,
    "holmberg/p6": 7777,
}

HARD = {
    "kratica/mo1": 1156.909,
    "kratica/mp1": 2460.101,
    "holmberg/p30": 11331,
    "holmberg/p58": 37239,
    "yang/p1": 30181,
    "yang/p6": 27977,
    "yang/p11": 35648,
}


def read(name):
    m, n, *rest = map(float, (FOLDER / f"{name}.txt").read_text().split())
    m, n, rest = int(m), int(n), np.array(rest)
    capacity, fixed_cost = rest[: 2 * m].reshape(m, 2).T
    rest = rest[2 * m : 2 * m + n + m * n]
    if name.startswith(("orlib", "kratica")):
        capacity, demand, cost = np.nan, np.ones(n), rest.reshape(n, m + 1)[:, 1:].T
    else:
        demand, cost = rest[:n], rest[n:].reshape(m, n)
    return as_network(capacity, fixed_cost, demand, cost)


def kratica(size, seed):
    """A generated instance of Kratica's kind: a site with cheap routes is dear to open."""
    rng = np.random.default_rng(seed)
    cost = rng.uniform(2, 10, (size, size)) * rng.integers(1, 5, size)
    routes = cost.sum(axis=1)
    fixed_cost = np.interp(routes, [routes.min(), routes.max()], [3 * size, size / 2])
    return as_network(np.nan, fixed_cost, np.ones(size), cost)


def as_network(capacity, fixed_cost, demand, cost):
    m, n = cost.shape
    site, customer = np.indices((m, n)).reshape(2, -1)
    return network.Problem(
        sites=pd.DataFrame(
            {"site": range(m), "rent": 0, "fixed_cost": fixed_cost, "max_area": capacity}
        ),
        products=pd.DataFrame({"product": ["goods"], "weight": 1, "units_per_pallet": 1}),
        supply=pd.DataFrame({"plant": ["plant"], "product": "goods"}),
        inbound_rates=pd.DataFrame({"plant": "plant", "site": range(m), "rate": 0}),
        outbound_rates=pd.DataFrame(
            {"site": site, "customer": customer, "rate": (cost / demand).ravel()}
        ),
        demand=pd.DataFrame(
            {"period": 1, "customer": range(n), "product": "goods", "quantity": demand}
        ),
        pallet_area=1,
        aisle_factor=1,
        levels=1,
        min_area=0,
    )
