"""The distribution network's targets."""

import math
import statistics
import time

import numpy as np
from scipy import sparse

from estiba import network
from estiba.core.highs import optimise
from estiba.core.run import Run
from estiba.core.scaling import Program
from estiba.network.methods.arrays import Plan, prepare
from tests.benchmarks.harness import Measured, target
from tests.network import public
from tests.network.instances import tight, tiny

ABSENT = Measured("Not run: the public instances are not beside the checkout.", False)


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def compile_first():
    network.solve(tiny(), "lagrangian")


def large():
    return network.generate(plants=10, sites=50, customers=500, products=200, periods=12)


def greedy(cost, fixed, demand, room):
    """The cost and each customer's site, from opening the site that saves most until none does.

    Customers go, largest first, to their cheapest open site with room, or else pay a fine.
    """
    fine = 10 * (cost.max() + fixed.max())

    def served_by(opened):
        opened = np.array(opened)
        if np.isinf(room).all():
            chosen = cost[opened].argmin(axis=0)
            return fixed[opened].sum() + cost[opened].min(axis=0).sum(), opened[chosen]
        left = room[opened]
        total = fixed[opened].sum()
        site_of = np.full(len(demand), -1)
        for customer in np.argsort(-demand):
            offers = np.where(left >= demand[customer], cost[opened, customer], fine)
            best = offers.argmin()
            total += offers[best]
            if offers[best] < fine:
                left[best] -= demand[customer]
                site_of[customer] = opened[best]
        return total, site_of

    opened = []
    now = (math.inf, None)
    while shut := [site for site in range(len(fixed)) if site not in opened]:
        site = min(shut, key=lambda site: served_by([*opened, site])[0])
        if (then := served_by([*opened, site]))[0] >= now[0]:
            break
        opened.append(site)
        now = then
    return now


def textbook(problem, seconds):
    """The cost of the greedy start, and the cost that HiGHS reaches from it on the textbook model.

    The model is given as arrays, and neither that nor the greedy counts against the time. Without
    capacities only the sites are integer. With them, one more row asks for enough room in all.
    """
    arrays = prepare(problem)
    cost = arrays.freight()[:-1]
    m, n = cost.shape
    demand = arrays.floor[:, 0]
    capped = np.isfinite(arrays.max_area).any()
    sites = sparse.eye_array(m)
    rows = [
        [sparse.kron(np.ones((1, m)), sparse.eye_array(n)), None],  # Σ_s x_sc = 1
        [sparse.eye_array(m * n), -sparse.kron(sites, np.ones((n, 1)))],  # x_sc ≤ y_s
    ]
    row_up = np.r_[np.ones(n), np.zeros(m * n)]
    if capped:
        room = arrays.max_area
        rows.append([sparse.kron(sites, demand[None]), -sparse.diags_array(room)])  # Σ d x ≤ M y
        rows.append([None, sparse.csr_array(-room[None])])  # Σ_s M_s y_s ≥ Σ_c d_c
        row_up = np.r_[row_up, np.zeros(m), -demand.sum()]
    columns = m * n + m
    program = Program(
        cost=np.r_[cost.ravel(), arrays.fixed_cost],
        matrix=sparse.block_array(rows, format="csr"),
        row_low=np.where(np.arange(len(row_up)) < n, 1, -np.inf),
        row_up=row_up,
        low=np.zeros(columns),
        up=np.ones(columns),
        whole=(np.arange(columns) >= m * n) | capped,
    )
    first, site_of = greedy(cost, arrays.fixed_cost, demand, arrays.max_area)
    assert (site_of >= 0).all()
    serves = np.arange(m)[:, None] == site_of
    start = np.r_[serves.ravel(), serves.any(axis=1)].astype(float)
    try:
        with Run.start(seconds, 1e-4) as run:
            found = optimise(program, run, start=start, options={"mip_heuristic_effort": 0.3})
    except TimeoutError:
        return first, first
    return first, min(first, found.objective)


def interchange(problem, starts=30):
    """The best that Teitz and Bart's add, drop and swap search finds, with none of our code."""
    cost = problem.outbound_rates.pivot(index="site", columns="customer", values="rate").to_numpy()
    fixed, rng, best = problem.sites["fixed_cost"].to_numpy(), np.random.default_rng(0), math.inf
    for _ in range(starts):
        opened, now = list(rng.choice(len(fixed), 4, replace=False)), math.inf
        while True:
            moves = []
            for kept in (opened, *([s for s in opened if s != gone] for gone in opened)):
                nearest = cost[kept].min(axis=0, initial=1e9)
                totals = fixed[kept].sum() + fixed + np.minimum(cost, nearest).sum(axis=1)
                moves += [(totals.min(), [*kept, totals.argmin()])]
                moves += [(fixed[kept].sum() + nearest.sum(), kept)]
            value, opened = min(moves)
            if value >= now * (1 - 1e-12):
                break
            now = value
        best = min(best, now)
    return best


def race(problems, known, seconds):
    """Our excess over the best known cost, the textbook model's, and a row that shows both."""
    compile_first()
    results = [network.solve(problem, time_limit=seconds) for problem in problems]
    starts, solved = zip(*(textbook(problem, seconds) for problem in problems), strict=True)
    costs = np.array([[r.objective for r in results], solved, starts])
    ours, theirs, first = (costs / np.minimum(known, costs.min(axis=0)) - 1).round(6)
    on_time = max(r.seconds for r in results) <= 1.1 * seconds + 1

    def listed(excess):
        return ", ".join(f"{share:.3%}" for share in excess)

    def row(met):
        met = met and on_time and (ours <= theirs).all()
        peer = f"HiGHS on the textbook model: {listed(theirs)}. Its greedy start: {listed(first)}"
        return Measured(f"{listed(ours)} above the best cost", met, peer)

    return ours, row


def public_race(family, seconds):
    names = [name for name in public.HARD if name.startswith(family)]
    return race([public.read(n) for n in names], [public.HARD[n] for n in names], seconds)


def against_the_whole_model(problem, seconds):
    """Our result, and a row that compares it with HiGHS on the model that `build` returns."""
    compile_first()
    ours, model = network.solve(problem, time_limit=seconds), network.build(problem)
    words = f"gap {ours.gap:.3%} in {ours.seconds:.0f} s"
    try:
        theirs = model.solve(time_limit=seconds)
    except TimeoutError:
        return ours, Measured(words, True, "The whole model: no plan")
    gap = "no bound" if theirs.gap is None else f"gap {theirs.gap:.3%}"
    ratio = ours.objective / theirs.objective
    return ours, Measured(
        words, ratio <= 1.0001, f"The whole model: {gap}", f"{ratio:.4f} of its cost"
    )


@target("Every optimum, proven", work="OR-Library cap71 to cap74, and Holmberg p1 to p6")
def public_optima():
    """Each instance becomes a `Problem` with one plant, product and period, solved with `gap=0`."""
    if not public.FOLDER.is_dir():
        return ABSENT
    results = {name: network.solve(public.read(name), gap=0) for name in public.OPTIMA}
    right = sum(
        found.status == "optimal" and math.isclose(found.objective, public.OPTIMA[name])
        for name, found in results.items()
    )
    slowest = max(found.seconds for found in results.values())
    words = f"{right} of {len(results)} optima proven, the slowest in {slowest:.2f} s"
    return Measured(words, right == len(results))


@target("Under 0.3 s, and 10 times as fast as `published`", work="The thesis's case")
def example():
    """`solve` builds, solves, recovers the flows and checks. Medians of five runs, in turn."""
    problem, reading = timed(network.example)
    runs = [[network.solve(problem, m) for m in ("reduced", "published")] for _ in range(5)]
    ours, theirs = (statistics.median(run[i].seconds for run in runs) for i in (0, 1))
    same = math.isclose(runs[0][0].objective, runs[0][1].objective)
    return Measured(
        f"{ours:.3f} s, and {reading:.2f} s to read the files",
        same and ours < 0.3 and theirs >= 10 * ours,
        f"The published model: {theirs:.2f} s",
        f"{theirs / ours:.0f} times as fast",
    )


def by_rules(problem):
    """The checker's costs for the naive rule and the best rule of notebook 3."""
    arrays = prepare(problem)
    freight = arrays.freight()[:-1]
    with_rent = freight + np.outer(arrays.rent, arrays.floor.mean(axis=1))

    def nearest(opened):
        return np.array(opened)[with_rent[opened].argmin(axis=0)]

    def bill(site_of):
        plan = Plan.whole(site_of)
        premises = np.nansum(arrays.fixed_cost + arrays.rent * arrays.least_areas(plan))
        return freight[site_of, plan.lot].sum() + premises

    opened = np.unique(with_rent.argmin(axis=0)).tolist()
    while len(opened) > 1:
        choices = ([site for site in opened if site != shut] for shut in opened)
        fewer = min(choices, key=lambda sites: bill(nearest(sites)))
        if bill(nearest(fewer)) >= bill(nearest(opened)):
            break
        opened = fewer
    plans = (freight.argmin(axis=0), nearest(opened))
    reports = [network.check(problem, arrays.lots.assign(site=arrays.sites[p])) for p in plans]
    assert all(report.ok for report in reports)
    return [report.objective for report in reports]


@target(
    "Never worse than the best rule",
    work="The thesis's case, and three generated networks of 15 sites and 100 customers",
)
def simple_rules():
    """How much more each rule costs than the optimum. The naive rule gives each customer its
    cheapest route. The best rule adds the rent of the customer's average floor, and then shuts
    centres one at a time while that saves. Both know all the demand, as the optimum does."""
    problems = [network.example(), *(network.generate(seed=seed) for seed in range(3))]
    results = [network.solve(problem, gap=0) for problem in problems]
    costs = np.array([by_rules(problem) for problem in problems])
    naive, best = (costs.T / [result.objective for result in results] - 1).round(6) + 0.0
    proven = sum(result.status == "optimal" for result in results)

    def listed(excess):
        return ", ".join(f"{share:.2%}" for share in excess)

    return Measured(
        f"{proven} of {len(results)} optima proven",
        best.min() >= 0,
        f"The naive rule costs {listed(naive)} more, and the best rule {listed(best)}",
    )


@target("The optimum", work="Kratica mo1 (100 × 100) and mp1 (200 × 200), in 5 s")
def kratica():
    """Excess over the published optimum. HiGHS gets the same time limit, the textbook model as
    ready arrays, more effort for its heuristics, and a greedy plan to start from: open the site
    that saves most, until none saves. Making the arrays and that plan is not counted."""
    if not public.FOLDER.is_dir():
        return ABSENT
    ours, row = public_race("kratica", 5)
    return row(ours.max() == 0)


@target("The best known", work="Generated like Kratica's, 100, 300 and 500 sites square, in 5 s")
def kratica_generated():
    """Excess over the best cost known: ours, the textbook model's, or that of an independent
    interchange search from 30 random starts."""
    problems = [public.kratica(size, seed=size) for size in (100, 300, 500)]
    ours, row = race(problems, [interchange(problem) for problem in problems], 5)
    return row(ours.max() == 0)


@target("Within 0.05%, and never worse", work="Holmberg p30 (30 × 150) and p58 (30 × 200), in 10 s")
def holmberg():
    """Excess over the published optimum, with capacities and single sourcing."""
    if not public.FOLDER.is_dir():
        return ABSENT
    ours, row = public_race("holmberg", 10)
    return row(ours.max() <= 0.0005)


@target(
    "Within 0.2% on average, and never worse", work="Yang p1, p6 and p11 (to 60 × 300), in 30 s"
)
def yang():
    """Excess over the published optimum, with capacities and single sourcing."""
    if not public.FOLDER.is_dir():
        return ABSENT
    ours, row = public_race("yang", 30)
    return row(ours.mean() <= 0.002)


@target("Proven to 0.01%", work="100 sites, 1,000 customers, 20 products and 12 months, in 60 s")
def proof():
    """`generate(sites=100, customers=1000, products=20)`. The whole model is
    `build(problem).solve()`, whose building is not counted."""
    problem = network.generate(sites=100, customers=1000, products=20)
    ours, row = against_the_whole_model(problem, 60)
    return row._replace(met=row.met and ours.status == "optimal")


@target("A plan, and never worse", work="20 sites that are 98% full, 300 customers, in 15 s")
def nearly_full():
    """Generated, with 12 months, and equal maximum areas that the peak month fills to 98%."""
    problem = tight(network.generate(sites=20, customers=300, products=5))
    return against_the_whole_model(problem, 15)[1]


@target(
    "A 1% gap in 60 s",
    work="Split sourcing: 50 sites, 500 customers, 20 products and 12 months",
    memory_mb=1024,
)
def split():
    """Generated. Each of 120,000 orders may be divided, which makes 6 million routes.
    `solve(gap=0.01)`."""
    compile_first()
    problem = network.generate(sites=50, customers=500, products=20).replace(sourcing="split")
    found = network.solve(problem, gap=0.01)
    met = found.gap <= 0.01 and found.seconds <= 60
    return Measured(f"gap {found.gap:.2%} in {found.seconds:.1f} s", met)


@target("A 1% gap in 30 s", work="50 sites, 500 customers, 1.2 million demand rows", memory_mb=1024)
def scale():
    """A generated network with 10 plants, 200 products and 12 months, and `solve(gap=0.01)`.

    The time covers generating and validating the tables, solving, and recovering and checking every
    flow. The Lagrangian prices close this gap, so the solver is not called.
    """
    compile_first()
    found, seconds = timed(lambda: network.solve(large(), gap=0.01, time_limit=30))
    return Measured(f"gap {found.gap:.2%} in {seconds:.1f} s", found.gap <= 0.01 and seconds <= 30)


@target("A 1% gap in 30 s", work="The same network, by the solver alone", memory_mb=1024)
def scale_by_solver():
    """`build(problem).solve(gap=0.01)`, as with rules of your own, timed in the same way."""
    found, seconds = timed(lambda: network.build(large()).solve(gap=0.01, time_limit=30))
    return Measured(f"gap {found.gap:.2%} in {seconds:.1f} s", found.gap <= 0.01 and seconds <= 30)
