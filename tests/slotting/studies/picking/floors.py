"""Floors and orders for the tests and benchmarks of picking, and a tour's length by brute force."""

from itertools import pairwise, permutations, product

import numpy as np
import pandas as pd

from estiba import slotting
from tests.shared import ROOT, SHARED


def store(xs, ys, products, dock=(0, 0), sides="L", **tables):
    """A problem in metres, with slots named as in 3-12L, and one slot for each product."""
    rows = [(f"{x:g}-{y:g}{side}", x, y, 1) for x, y, side in product(xs, ys, sides)]
    return slotting.Problem(
        slots=pd.DataFrame(rows, columns=["slot", "x", "y", "level"]),
        products=pd.DataFrame({"product": products, "quantity": 1, "trips": 1}),
        docks=pd.DataFrame({"dock": ["D"], "x": dock[0], "y": dock[1], "share": 1}),
        positions="metres",
        metric="manhattan",
        **tables,
    )


def in_order(problem):
    """The layout that fills the slots with the products, both as they are listed."""
    products = problem.products["product"]
    return pd.DataFrame({"slot": problem.slots["slot"][: len(products)], "product": products})


def lines_of(*orders):
    rows = [(number, name) for number, order in enumerate(orders, 1) for name in order]
    return pd.DataFrame(rows, columns=["order", "product"])


def brute_metres(places, crossings, dock):
    """The shortest tour from a dock through some (x, y), over every order of them."""
    entry = min(crossings, key=lambda y: abs(y - dock[1]))

    def between(a, b):
        if a[0] == b[0]:
            return abs(a[1] - b[1])
        return abs(a[0] - b[0]) + min(abs(a[1] - y) + abs(b[1] - y) for y in crossings)

    home = (dock[0], entry)
    places = set(places)
    legs = {(a, b): between(a, b) for a, b in product([home, *places], repeat=2)}
    walks = (sum(map(legs.get, pairwise([home, *order, home]))) for order in permutations(places))
    return min(walks) + 2 * abs(dock[1] - entry)


def retail(aisles=20, bays=75, dock=(0, 0)):
    """The retailer's products on a floor of our own, with March's lines and April's."""
    log = pd.read_csv(ROOT / "data/real/retail/lines.csv.gz", dtype={"InvoiceNo": str})
    log.columns = ["order", "product", "quantity", "time"]
    log = log[(log["quantity"] > 0) & log["product"].str.match(r"\d{5}")]
    log = log.assign(product=log["product"].str.upper(), time=pd.to_datetime(log["time"]))
    lines = log.drop_duplicates(["order", "product"]).drop(columns="quantity")
    products = np.unique(lines["product"])
    problem = store(range(0, 3 * aisles, 3), range(1, bays + 1), products, dock, "LR")
    in_march = lines["time"].dt.month == 3
    return problem, lines[in_march], lines[~in_march]


def henn(name):
    """One of Henn's instances: its problem, layout and lines. Cross-aisles run at 0 and 47."""
    lines = pd.read_csv(SHARED / "benchmarks/henn/lines.csv").query("instance == @name")
    places = zip(lines["aisle"], lines["cell"], lines["side"], strict=True)
    names = [f"{5 * aisle}-{1.5 + cell:g}{side[0].upper()}" for aisle, cell, side in places]
    lines = lines.assign(product=names)[["order", "product", "quantity"]]
    products = lines["product"].unique()
    problem = store(range(0, 50, 5), 1.5 + np.arange(45), products, sides="LR")
    return problem, pd.DataFrame({"slot": products, "product": products}), lines
