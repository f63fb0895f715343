import time
from contextlib import suppress
from statistics import fmean

from estiba import DataError, docks
from estiba.docks.solve import METHODS
from tests.benchmarks.harness import Measured, target
from tests.docks.weeks import booked_week

RULES_OF_THUMB = {"first_free": "the first free door", "nearest": "the nearest free door"}


def slowest(problems, most_gap, most_seconds, **options):
    """The longest solve, with its check, and the widest gap, beside both rules of thumb."""
    seconds = []
    gaps = []
    ratios = {method: [] for method in RULES_OF_THUMB}
    for problem in problems:
        began = time.perf_counter()
        result = docks.solve(problem, **options)
        seconds.append(time.perf_counter() - began)
        docks.check(problem, result).require()
        gaps.append(result.gap)
        for method, shares in ratios.items():
            with suppress(DataError):  # the rule runs out of doors
                shares.append(result.objective / docks.solve(problem, method).objective)
    peers = []
    for method, shares in ratios.items():
        failures = len(gaps) - len(shares)
        note = f" (no plan for {failures} of {len(gaps)})" if failures else ""
        peers.append(RULES_OF_THUMB[method] + note)
    means = [f"{fmean(shares):.3f}" if shares else "none" for shares in ratios.values()]
    return Measured(
        ours=f"Within {max(gaps):.3%} of the bound, in {max(seconds):.1f} s",
        met=max(gaps) <= most_gap and max(seconds) <= most_seconds,
        peer="; ".join(peers).capitalize(),
        ratio=f"{'; '.join(means)} of their travel",
    )


@target("Within 0.1% of the bound, in 3 s", work="A week of 271 suppliers at 18 doors")
def week():
    """The worst of five generated weeks (seeds 0 to 4; 0 is the example), at the defaults. In
    every row, the first free door is chosen without knowing the distances or who books later. The
    nearest free door is chosen with the whole week known, as our plan is. Ratios are means."""
    return slowest((docks.generate(seed=seed) for seed in range(5)), 1e-3, 3)


@target("Within 1% in 10 s", work="The same week, with goods that may not stand side by side")
def contamination():
    """The same five weeks, keeping food and pet food from cleaning products and perfumery."""
    return slowest((docks.generate(seed=s, contamination=True) for s in range(5)), 0.01, 10)


@target("Within 5% in 20 s", work="A week of about 500 appointments at 18 doors, 80% full")
def booked():
    """The worst of six generated weeks (``booked_week``, seeds 0 to 5), at ``time_limit=18`` and
    ``gap=0.01``. Each truck starts within one slot of its appointment, and two goods conflict."""
    docks.solve(booked_week(1, doors=12), gap=0.05)  # compiles, if there is no cache
    return slowest(map(booked_week, range(6)), 0.05, 20, time_limit=18, gap=0.01)


@target("Within 1% in 60 s", work="2,700 suppliers at 180 doors", memory_mb=1024)
def large():
    """One generated week with 80 zones, with and without the contamination rule, at ``gap=0.01``.
    At the default gap the search may go on until the time limit."""
    weeks = (docks.generate(2700, 180, contamination=c) for c in (False, True))
    return slowest(weeks, 0.01, 60, gap=0.01)


@target(
    "Within 1% in 60 s",
    work="2,700 suppliers who all want the same few of 180 doors",
    memory_mb=1024,
)
def crowded():
    """The large week with its 80 zones merged into 8, which is harder, at ``gap=0.01``."""
    problem = docks.generate(2700, 180)
    lines = problem.deliveries
    merged = "z" + ((lines.zone.str[1:].astype(int) - 1) % 8 + 1).astype(str)
    return slowest([problem.replace(deliveries=lines.assign(zone=merged))], 0.01, 60, gap=0.01)


@target("At most 10% over the limit, plus a second", work="The large week, at `time_limit=2`")
def time_limit():
    """The slowest of the five methods on 2,700 suppliers with the contamination rule."""
    problem = docks.generate(2700, 180, contamination=True)
    seconds = max(docks.solve(problem, method, time_limit=2).seconds for method in METHODS)
    return Measured(ours=f"A checked plan in {seconds:.1f} s", met=seconds <= 3.2)
