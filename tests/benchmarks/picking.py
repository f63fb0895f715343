"""Order picking. The checker walks every tour again, and compiling is not timed."""

from time import perf_counter

import numpy as np
import pandas as pd

from estiba import slotting
from tests.benchmarks.course import slowest
from tests.benchmarks.harness import Measured, target
from tests.shared import SHARED
from tests.slotting.studies.picking.floors import henn, in_order, lines_of, retail, store


def warm():
    problem = store([0, 3], [1, 2], range(3))
    lines = lines_of([0, 1], [2], [1])
    slotting.tours(problem, in_order(problem), lines, cross_aisles=[0, 3], capacity=3)
    slotting.for_tours(problem, lines, cross_aisles=[0, 3])


def timed(study, *data, **options):
    began = perf_counter()
    return study(*data, **options), perf_counter() - began


def km(problem, layout, lines, **walking):
    return slotting.tours(problem, layout, lines, batching="arrival", **walking).metres / 1000


def simple_layouts(problem, march, crossings):
    """The layouts that need no search, made from March's orders."""
    products = problem.products
    picks = march["product"].value_counts().reindex(products["product"], fill_value=0)
    counted = problem.replace(products=products.assign(trips=picks.to_numpy()))
    slots = problem.slots
    to_an_end = abs(slots[["y"]].to_numpy() - crossings).min(axis=1)
    ends = slots["slot"].to_numpy()[np.lexsort([slots["x"], to_an_end])][: len(picks)]
    fastest = picks.sort_values(ascending=False, kind="stable").index
    return {
        "Random": slotting.solve(problem, "random").plan(0),
        "In order of stock code": in_order(problem),
        "`slotting.solve`": slotting.solve(counted).plan(0),
        "Fast movers at both ends": pd.DataFrame({"slot": ends, "product": fastest}),
    }


@target(
    "Within 0.3% of the proven optima on average, at 10 s each",
    work="Batching and routing Henn's eight instances, of 40 to 100 orders",
    memory_mb=1024,
)
def henn_instances():
    """`tours` with its defaults. The instances are from Henn, Koch, Doerner, Strauss and Wäscher
    (2010), and their optima from Wahlen and Gschwind (2023)."""
    warm()
    gaps, arrival, times = [], [], []
    for case in pd.read_csv(SHARED / "benchmarks/henn/optima.csv").itertuples():
        walking = {"cross_aisles": [0, 47], "capacity": case.capacity}
        found, seconds = timed(slotting.tours, *henn(case.instance), **walking)
        gaps.append(found.metres / case.optimum - 1)
        arrival.append(1000 * km(*henn(case.instance), **walking) / case.optimum - 1)
        times.append(seconds)
    return Measured(
        f"{np.mean(gaps):.2%} above the optima on average, and {max(gaps):.2%} at worst; "
        f"{gaps.count(0)} reached. The slowest took {max(times):.1f} s",
        min(gaps) >= 0 and np.mean(gaps) <= 0.003 and max(times) <= 10,
        f"Batching by arrival: {np.mean(arrival):.0%} above",
    )


@target(
    "In 1 s, and ten times the orders in at most twelve times as long",
    work="The shortest routes of the retailer's 2,824 orders",
    memory_mb=1024,
)
def retail_routes():
    """The whole of `tours`, with reading and checking, at the best of three runs. The larger log
    holds each order ten times."""
    problem, *months = retail()
    once = pd.concat(months)
    tenfold = pd.concat([once.assign(order=once["order"] + f"-{copy}") for copy in range(10)])
    layout = in_order(problem)
    small, large = (
        min(
            timed(slotting.tours, problem, layout, lines, cross_aisles=[0, 76])[1] for _ in range(3)
        )
        for lines in (once, tenfold)
    )
    return Measured(
        f"{small:.2f} s, and {large:.1f} s for ten times the orders",
        small <= 1 and large <= 12 * small,
        ratio=f"{large / small:.1f} times as long",
    )


@target(
    "Fitted to March in 60 s: at most 485 km in April",
    work="A layout for the retailer's 2,741 products",
    memory_mb=1024,
)
def retail_layout():
    """Each layout is made from March's orders alone, and each order takes its shortest route. The
    figures are for March and then April. The floor is our assumption: see `data/real/retail`."""
    warm()
    problem, march, april = retail()
    found, seconds = timed(slotting.for_tours, problem, march, cross_aisles=[0, 76], time_limit=60)
    layouts = {"`for_tours`": found.layout, **simple_layouts(problem, march, [0, 76])}
    walked = {
        name: [km(problem, layout, lines, cross_aisles=[0, 76]) for lines in (march, april)]
        for name, layout in layouts.items()
    }
    ours, *others = (f"{name}: {a:.0f} and {b:.0f} km" for name, (a, b) in walked.items())
    unseen, *simple = (b for _, b in walked.values())
    return Measured(
        f"{ours}, in {seconds:.0f} s",
        unseen <= 485 and seconds <= 60,
        ". ".join(others),
        f"{unseen / min(simple):.2f} of the best of those in April",
    )


@target(
    "Shorter in April than every simple layout",
    work="The same orders on other floors",
    memory_mb=1024,
)
def other_floors():
    """As before, with the default of 30 s. The figures are April's."""
    warm()
    floors = {
        "50 aisles of 31 m, dock in the middle": (retail(50, 30, (75, 0)), [0, 31], "optimal"),
        "10 aisles of 151 m, S-shape": (retail(10, 150), [0, 151], "s_shape"),
        "A third cross-aisle": (retail(), [0, 37.5, 76], "optimal"),
    }
    ours, best = {}, {}
    for name, ((problem, march, april), crossings, routing) in floors.items():
        walking = {"cross_aisles": crossings, "routing": routing}
        ours[name] = km(problem, slotting.for_tours(problem, march, **walking), april, **walking)
        simple = simple_layouts(problem, march, crossings).values()
        best[name] = min(km(problem, layout, april, **walking) for layout in simple)
    return Measured(
        ". ".join(f"{name}: {walked:.0f} km" for name, walked in ours.items()),
        all(ours[name] < best[name] for name in floors),
        "The best simple layout: " + ", ".join(f"{walked:.0f} km" for walked in best.values()),
        ", ".join(f"{ours[name] / best[name]:.2f}" for name in floors),
    )


@target(
    "Each larger budget saves more in April",
    work="From stock-code order, within a budget of moves",
    memory_mb=1024,
)
def budgets():
    """On the first floor, fitted to March in 10 s each."""
    warm()
    problem, march, april = retail()
    today = in_order(problem)
    walking = {"cross_aisles": [0, 76]}
    before = km(problem, today, april, **walking)
    saved = {}
    for budget in (30, 150, 1000):
        limits = {"today": today, "max_moves": budget, "time_limit": 10}
        found = slotting.for_tours(problem, march, **walking, **limits)
        saved[len(found.moves)] = 1 - km(problem, found, april, **walking) / before
    return Measured(
        ", ".join(f"{moves:,} moves save {share:.1%}" for moves, share in saved.items()),
        len(saved) == 3 and all(np.diff([0, *saved.values()]) > 0),
    )


@target("In 120 s and 600 MB", work="Notebook 14", memory_mb=600)
def notebook():
    """Top to bottom, in a new kernel."""
    return slowest(["14_*.ipynb"], 120)
