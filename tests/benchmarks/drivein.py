"""Drive-in racks. Every plan is replayed by the checker, and compiling is not timed."""

import time

from estiba import drivein
from tests.benchmarks.harness import Measured, target
from tests.drivein import mill, small

SIZES = ["lanes", "levels", "depth"]


def timed(problem, run=drivein.solve, **options):
    drivein.solve(small.fifo(1, 3, 4), effort=0.01)
    drivein.solve(small.fifo(1, 3, 4), "greedy", iterations=2)
    began = time.perf_counter()
    result = run(problem, **options)
    seconds = time.perf_counter() - began
    report = drivein.check(problem, result.moves)
    assert report.ok and report.objective == result.objective
    return result, seconds


def _table_5(**options):
    table = drivein.published("fifo")
    sizes = table[SIZES].values.tolist()
    results, seconds = zip(
        *(timed(small.fifo(*s), time_limit=20, **options) for s in sizes), strict=True
    )
    table = table.assign(ours=[r.objective for r in results], seconds=seconds)
    words = (
        f"{table.ours.sum():,} reshuffles in {sum(seconds):.0f} s, the slowest rack "
        f"{max(seconds):.1f} s; {sum(r.status == 'optimal' for r in results)} proven optimal; "
        f"lower bound {sum(r.bound for r in results):,}"
    )
    return table, words


@target(
    "At 20 s each at most: none above the published greedy, and 1,410 in all",
    work="The 45 FIFO racks of Table 5, lifting only blockers",
)
def fifo_racks():
    """The default search with time_limit=20."""
    table, words = _table_5()
    above, total = (table.ours > table.greedy).sum(), table.greedy.sum()
    return Measured(
        f"{words}; {above} above the published greedy",
        bool(table.ours.sum() <= 1410 and not above and table.seconds.max() <= 20),
        f"The published greedy: {total:,} in {table.greedy_seconds.sum():,.0f} s",
        f"{table.ours.sum() / total:.2f} of the reshuffles",
    )


@target(
    "At 20 s each at most: none above any figure of Table 5, and 1,260 in all",
    work="The same racks, with restacking",
)
def fifo_racks_unrestricted():
    """The search with restricted=False and time_limit=20."""
    table, words = _table_5(restricted=False)
    best = table[["ilp1", "ilp2", "greedy"]].min(axis=1)
    above = (table.ours > best).sum()
    return Measured(
        f"{words}; {above} above a published figure",
        bool(table.ours.sum() <= 1260 and not above and table.seconds.max() <= 20),
        f"The best of ILP1, ILP2 and the greedy on each rack, as published: {best.sum():,.0f}",
        f"{table.ours.sum() / best.sum():.2f} of the reshuffles",
    )


@target("Each found and proven in under 1 s", work="The authors' 30 RANDOM instances")
def known_optima():
    """The default search on the instances that the authors solved with CPLEX."""
    if not small.KNOWN.exists():
        return Measured("Not measured: the authors' instances are not present", False)
    runs = [(*timed(problem), optimum) for problem, optimum in small.known_optima()]
    proven = sum(r.objective == optimum and r.status == "optimal" for r, _, optimum in runs)
    slowest = max(seconds for _, seconds, _ in runs)
    return Measured(
        f"{proven} of {len(runs)} optima found and proven, the slowest in {slowest:.2f} s",
        proven == len(runs) and slowest < 1,
    )


@target(
    "Fewer reshuffles in total than the greedy given the same time",
    work="135 generated RANDOM racks, in the 45 published sizes",
)
def random_racks():
    """Three instances of each size. The greedy gets the search's time, or 0.5 s if that is more,
    with no limit on its runs."""
    ours = theirs = spent = 0
    for size in drivein.published("random")[SIZES].to_dict("records"):
        for seed in range(3):
            problem = drivein.generate("random", **size, seed=seed)
            result, seconds = timed(problem)
            limit = max(seconds, 0.5)
            rival, _ = timed(problem, method="greedy", iterations=10**9, time_limit=limit)
            ours, theirs, spent = ours + result.objective, theirs + rival.objective, spent + seconds
    return Measured(
        f"{ours} reshuffles in {spent:.0f} s",
        ours < theirs,
        f"The greedy: {theirs}",
        f"{ours / theirs:.2f} of the reshuffles",
    )


@target("Each in 3 s", work="A generated week in Frunar's chamber")
def frunar_week():
    """Twenty weeks with the published totals, planned whole and by rolling horizon."""
    weeks = [drivein.generate("frunar", seed=seed) for seed in range(20)]
    runs = [timed(week) for week in weeks]
    whole = max(seconds for _, seconds in runs)
    rolled = max(timed(week, drivein.rolling)[1] for week in weeks)
    return Measured(
        f"The slowest took {whole:.2f} s, or {rolled:.2f} s by rolling horizon; "
        f"{sum(r.status == 'optimal' for r, _ in runs)} of 20 proven optimal",
        max(whole, rolled) <= 3,
    )


@target(
    "936 reshuffles or fewer in 20 s, which is 20% under 1,171",
    work="A generated store of 576 places, 95% full, for 18 days",
)
def crowded_store():
    """24 lanes of 4 × 6. The search with time_limit=20: at effort=5 with restacking, and at
    effort=12 without."""
    problem = drivein.generate("store", lanes=24, levels=4, depth=6, occupancy=0.95, days=18)
    (free, seconds), (only, only_seconds) = (
        timed(problem, restricted=restricted, effort=effort, time_limit=20)
        for restricted, effort in ((False, 5), (True, 12))
    )
    rival, _ = timed(problem, method="dedicated")
    rule, _ = timed(problem, method="best_fit")
    return Measured(
        f"With restacking {free.objective:,} in {seconds:.0f} s (bound {free.bound}, gap "
        f"{free.gap:.0%}). Lifting only blockers, {only.objective:,} in {only_seconds:.0f} s "
        f"(bound {only.bound}, gap {only.gap:.0%})",
        free.objective <= 936 and seconds <= 21,
        f"One product per lane, with no dates: {rival.objective:,}. Best fit: {rule.objective:,}",
        f"{free.objective / rule.objective:.2f} and {only.objective / rule.objective:.2f} "
        "of best fit",
    )


@target("1,332 reshuffles or fewer", work="The same store, by one pass of best fit")
def best_fit():
    """It knows every departure, as the search does. One product per lane knows none."""
    problem = drivein.generate("store", lanes=24, levels=4, depth=6, occupancy=0.95, days=18)
    result, seconds = timed(problem, method="best_fit")
    rival, _ = timed(problem, method="dedicated")
    return Measured(
        f"{result.objective:,} reshuffles in {seconds:.1f} s",
        result.objective <= 1332,
        f"One product per lane: {rival.objective:,}",
        f"{result.objective / rival.objective:.2f} of the reshuffles",
    )


@target(
    "20,000 events in 60 s and 1 GB, with 5,714 reshuffles or fewer",
    work="A generated store of 6,000 places, 95% full, for 18 days",
    memory_mb=1024,
)
def whole_cold_store():
    """250 lanes of 4 × 6: too crowded for the search to reach its bound and stop early. The greedy
    then gets the same time."""
    problem = drivein.generate("store", lanes=250, levels=4, depth=6, occupancy=0.95, days=18)
    events = int(problem.pallets[["arrives", "leaves"]].count().sum())
    result, seconds = timed(problem)
    rival, _ = timed(problem, method="greedy", iterations=10**9, time_limit=seconds)
    naive, rule = (timed(problem, method=m)[0].objective for m in ("dedicated", "best_fit"))
    return Measured(
        f"{events:,} events in {seconds:.0f} s: {result.objective:,} reshuffles (lower bound "
        f"{result.bound:,})",
        events >= 20_000 and seconds <= 60 and result.objective <= 5714,
        f"One product per lane, with no dates: {naive:,}. The published greedy: "
        f"{rival.objective:,}. Best fit: {rule:,}",
        f"{result.objective / rule:.2f} of best fit",
    )


def _mill(rotation):
    if not mill.FOLDER.exists():
        return Measured("Not measured: the mill's log is not present", False)
    problem = mill.problem(rotation)
    drivein.solve(small.fifo(1, 3, 4), effort=0.01)
    found = []
    for method in ("search", "dedicated", "best_fit"):
        result = drivein.solve(problem, method, time_limit=120)
        found.append((result.objective, result.seconds))
        del result
    (ours, seconds), (theirs, _), (rule, _) = found
    return Measured(
        f"{ours:,} reshuffles in {seconds:.0f} s",
        ours < theirs and seconds <= 120,
        f"Dedicated lanes, with no dates: {theirs:,}. Best fit: {rule:,}",
        f"{ours / rule:.2f} of best fit" if rule else "",
    )


_MILL = "In 120 s and 1 GB, with fewer reshuffles than dedicated lanes"


@target(_MILL, work="A real mill's 89 days and 411,830 moves, oldest lot first", memory_mb=1024)
def mill_oldest_lot():
    """The default search and best fit know every order in advance. One lot per lane knows none.
    The lanes
    are taken to be drive-in racks, and each method lays out the first stock itself."""
    return _mill("oldest_lot")


@target(_MILL, work="The same mill, where any pallet of a product will do", memory_mb=1024)
def mill_any_pallet():
    """As with the oldest lot first, against one product per lane."""
    return _mill("any")


@target(
    "No more reshuffles than dedicated lanes over 8 days, and a quarter fewer over 89, in 300 s "
    "and 1 GB",
    work="The same mill, oldest lot first, seeing only two days ahead",
    memory_mb=1024,
)
def mill_rolling():
    """``rolling`` with look_ahead=2, which plans again each day, against one lot per lane."""
    if not mill.FOLDER.exists():
        return Measured("Not measured: the mill's log is not present", False)
    drivein.solve(small.fifo(1, 3, 4), effort=0.01)
    ours, theirs = [], []
    for days in (8, 89):
        problem = mill.problem("oldest_lot", days)
        result = drivein.rolling(problem, look_ahead=2, time_limit=240)
        ours.append(result.objective)
        seconds = result.seconds
        del result
        theirs.append(drivein.solve(problem, "dedicated").objective)
    return Measured(
        f"{ours[0]:,} reshuffles in 8 days, and {ours[1]:,} in 89, planned in {seconds:.0f} s",
        ours[0] <= theirs[0] and ours[1] <= 0.75 * theirs[1] and seconds <= 300,
        f"Dedicated lanes: {theirs[0]:,} and {theirs[1]:,}",
        f"{ours[1] / theirs[1]:.2f} of the reshuffles",
    )


@target("ILP1 proves 11 and ILP2 gets 10", work="The integer programs on the 1 × 3 × 4 FIFO rack")
def integer_programs():
    """HiGHS, for up to 90 s each, started from a short search."""
    runs = [timed(small.fifo(1, 3, 4), method=m, time_limit=90) for m in ("ilp1", "ilp2")]
    words = [f"{r.method.upper()}: {r.objective}, {r.status}, in {s:.0f} s" for r, s in runs]
    (ilp1, _), (ilp2, _) = runs
    return Measured(
        "; ".join(words),
        (ilp1.status, ilp1.objective, ilp2.objective) == ("optimal", 11, 10),
        "The publication's CPLEX, on its own hardware: 205 s and 2,113 s",
    )
