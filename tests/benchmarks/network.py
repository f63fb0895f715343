"""The distribution network's targets."""

import math
import statistics
import time

from estiba import network
from tests.benchmarks.harness import target
from tests.network import public


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def large():
    return network.generate(plants=10, sites=50, customers=500, products=200, periods=12)


@target("Every optimum of OR-Library cap71 to cap74 and Holmberg p1 to p6")
def public_optima():
    """Each instance becomes a `Problem` with one plant, product and period, solved with `gap=0`."""
    if not public.FOLDER.is_dir():
        return "Not run: the public instances are not beside the checkout.", False
    results = {name: network.solve(public.read(name), gap=0) for name in public.OPTIMA}
    right = sum(
        found.status == "optimal" and math.isclose(found.objective, public.OPTIMA[name])
        for name, found in results.items()
    )
    slowest = max(found.seconds for found in results.values())
    return f"{right} of {len(results)} proven, the slowest in {slowest:.2f} s", right == len(
        results
    )


@target("The example, built and solved, in under 0.3 s and 10 times as fast as `published`")
def example():
    """`solve` builds, solves, recovers the flows and checks. Medians of five runs, in turn."""
    problem, reading = timed(network.example)
    methods = ("reduced", "published")
    runs = [[network.solve(problem, method) for method in methods] for _ in range(5)]
    ours, theirs = (statistics.median(run[i].seconds for run in runs) for i in (0, 1))
    same = math.isclose(runs[0][0].objective, runs[0][1].objective)
    return (
        f"{ours:.3f} s against {theirs:.2f} s, {theirs / ours:.0f} times as fast; "
        f"reading the files takes {reading:.2f} s",
        same and ours < 0.3 and theirs >= 10 * ours,
    )


@target("50 sites, 500 customers and 1.2 million demand rows: a 1% gap in 30 s", memory_mb=1024)
def scale():
    """A generated network with 10 plants, 200 products and 12 months, and `solve(gap=0.01)`.

    The time covers generating and validating the tables, solving, and recovering and checking every
    flow. The Lagrangian prices close this gap, so the solver is not called.
    """
    found, seconds = timed(lambda: network.solve(large(), gap=0.01, time_limit=30))
    return f"gap {found.gap:.2%} in {seconds:.1f} s", found.gap <= 0.01 and seconds <= 30


@target("The same network by the solver alone: a 1% gap in 30 s", memory_mb=1024)
def scale_by_solver():
    """`build(problem).solve(gap=0.01)`, as with rules of your own, timed in the same way."""
    found, seconds = timed(lambda: network.build(large()).solve(gap=0.01, time_limit=30))
    return f"gap {found.gap:.2%} in {seconds:.1f} s", found.gap <= 0.01 and seconds <= 30
