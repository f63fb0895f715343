"""Drive-in racks. Every plan is replayed by the checker, and compiling is not timed."""

import time

from estiba import drivein
from tests.benchmarks.harness import target
from tests.drivein import small

SIZES = ["lanes", "levels", "depth"]


def timed(problem, run=drivein.solve, **options):
    drivein.solve(small.fifo(1, 1, 1))
    began = time.perf_counter()
    result = run(problem, **options)
    seconds = time.perf_counter() - began
    report = drivein.check(problem, result.moves)
    assert report.ok and report.objective == result.objective
    return result, seconds


@target("The 45 FIFO racks, at 20 s each at most: none above the published greedy, 1,410 in all")
def fifo_racks():
    """The default search with time_limit=20. Table 5 has 1,648 reshuffles in 3,813 s."""
    table = drivein.published("fifo")
    runs = [timed(small.fifo(*size), time_limit=20) for size in table[SIZES].values.tolist()]
    ours, seconds = [result.objective for result, _ in runs], [s for _, s in runs]
    above, proven = (table.greedy < ours).sum(), sum(r.status == "optimal" for r, _ in runs)
    return (
        f"{sum(ours):,} reshuffles in {sum(seconds):.0f} s, the slowest rack {max(seconds):.1f} s; "
        f"{(table.greedy > ours).sum()} below the published greedy, {above} above, {proven} proven "
        f"optimal; lower bound {sum(r.bound for r, _ in runs):,}.",
        sum(ours) <= 1410 and not above and max(seconds) <= 20,
    )


@target("Each of the authors' 30 RANDOM optima in under 1 s")
def known_optima():
    """The default search on the instances that the authors solved with CPLEX."""
    if not small.KNOWN.exists():
        return "Not measured: the authors' instances are not present.", False
    runs = [(*timed(problem), optimum) for problem, optimum in small.known_optima()]
    proven = sum(r.objective == optimum and r.status == "optimal" for r, _, optimum in runs)
    slowest = max(seconds for _, seconds, _ in runs)
    return (
        f"{proven} of {len(runs)} found and proven, the slowest in {slowest:.2f} s.",
        proven == len(runs) and slowest < 1,
    )


@target("On the 45 RANDOM sizes, fewer reshuffles in total than the greedy given the same time")
def random_racks():
    """Three generated instances of each size. The greedy gets the search's time, or 0.5 s if that
    is more, with no limit on its runs."""
    ours = theirs = spent = 0
    for size in drivein.published("random")[SIZES].to_dict("records"):
        for seed in range(3):
            problem = drivein.generate("random", **size, seed=seed)
            result, seconds = timed(problem)
            limit = max(seconds, 0.5)
            rival, _ = timed(problem, method="greedy", iterations=10**9, time_limit=limit)
            ours, theirs, spent = ours + result.objective, theirs + rival.objective, spent + seconds
    return f"{ours} reshuffles in {spent:.0f} s, against the greedy's {theirs}.", ours < theirs


@target("A Frunar week in 3 s")
def frunar_week():
    """Twenty generated weeks with the published totals, planned whole and by rolling horizon."""
    weeks = [drivein.generate("frunar", seed=seed) for seed in range(20)]
    runs = [timed(week) for week in weeks]
    whole = max(seconds for _, seconds in runs)
    rolled = max(timed(week, drivein.rolling)[1] for week in weeks)
    return (
        f"The slowest took {whole:.2f} s, or {rolled:.2f} s by rolling horizon; "
        f"{sum(r.status == 'optimal' for r, _ in runs)} of 20 proven optimal.",
        max(whole, rolled) <= 3,
    )


@target("6,000 places and 20,000 events in 60 s and 1 GB", memory_mb=1024)
def whole_cold_store():
    """250 generated lanes of 4 × 6, 95% full, for 18 days: too crowded for the search to reach its
    bound and stop early. The greedy then gets the same time."""
    problem = drivein.generate("store", lanes=250, levels=4, depth=6, occupancy=0.95, days=18)
    events = int(problem.pallets[["arrives", "leaves"]].count().sum())
    result, seconds = timed(problem)
    rival, _ = timed(problem, method="greedy", iterations=10**9, time_limit=seconds)
    return (
        f"{events:,} events in {seconds:.0f} s: {result.objective:,} reshuffles (lower bound "
        f"{result.bound:,}), against the greedy's {rival.objective:,}.",
        events >= 20_000 and seconds <= 60,
    )


@target("On the 1 × 3 × 4 FIFO rack, ILP1 proves 11 and ILP2 gets 10")
def integer_programs():
    """HiGHS, for up to 90 s each. The publication's CPLEX took 205 s and 2,113 s."""
    runs = [timed(small.fifo(1, 3, 4), method=m, time_limit=90) for m in ("ilp1", "ilp2")]
    words = [f"{r.method.upper()}: {r.objective}, {r.status}, in {s:.0f} s" for r, s in runs]
    (ilp1, _), (ilp2, _) = runs
    return f"{'; '.join(words)}.", (ilp1.status, ilp1.objective, ilp2.objective) == (
        "optimal",
        11,
        10,
    )
