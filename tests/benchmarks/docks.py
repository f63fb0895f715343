import time

from estiba import docks
from tests.benchmarks.harness import target


def slowest(problems, **options):
    """The longest solve, with its check, and the widest gap."""
    seconds, gaps = [], []
    for problem in problems:
        began = time.perf_counter()
        result = docks.solve(problem, **options)
        seconds.append(time.perf_counter() - began)
        docks.check(problem, result).require()
        gaps.append(result.gap)
    return f"{max(gaps):.3%} in {max(seconds):.1f} s", max(gaps), max(seconds)


@target("The 271-supplier week with its timetable, within 0.1% of the bound, in 3 s")
def week():
    """The worst of five generated weeks (seeds 0 to 4; 0 is the example), at the defaults."""
    words, gap, seconds = slowest(docks.generate(seed=seed) for seed in range(5))
    return words, gap <= 1e-3 and seconds <= 3


@target("With the contamination rule: within 1% in 10 s")
def contamination():
    """The same five weeks, keeping food and pet food from cleaning products and perfumery."""
    words, gap, seconds = slowest(docks.generate(seed=s, contamination=True) for s in range(5))
    return words, gap <= 0.01 and seconds <= 10


@target("2,700 suppliers and 180 doors: within 1% in 60 s", memory_mb=1024)
def large():
    """One generated week with 80 zones, with and without the contamination rule, at ``gap=0.01``.
    At the default gap the search may go on until the time limit."""
    weeks = (docks.generate(2700, 180, contamination=c) for c in (False, True))
    words, gap, seconds = slowest(weeks, gap=0.01)
    return words, gap <= 0.01 and seconds <= 60


@target("2,700 suppliers who all want the same few of 180 doors: within 1% in 60 s", memory_mb=1024)
def crowded():
    """The large week with its 80 zones merged into 8, which is harder, at ``gap=0.01``."""
    problem = docks.generate(2700, 180)
    lines = problem.deliveries
    merged = "z" + ((lines.zone.str[1:].astype(int) - 1) % 8 + 1).astype(str)
    words, gap, seconds = slowest([problem.replace(deliveries=lines.assign(zone=merged))], gap=0.01)
    return words, gap <= 0.01 and seconds <= 60
