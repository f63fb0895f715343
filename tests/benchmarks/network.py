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
from estiba.network.methods.arrays import prepare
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


def textbook(problem, seconds):
    """The cost that HiGHS reaches with the textbook model of a public instance, given as arrays."""
    a = prepare(problem)
    cost = a.freight()[:-1]
    m, n = cost.shape
    sites, capped = sparse.eye_array(m), np.flatnonzero(np.isfinite(a.max_area))
    room = sparse.diags_array(np.nan_to_num(a.max_area, posinf=0))
    rows = [
        [sparse.kron(np.ones((1, m)), sparse.eye_array(n)), None],  # Σ_s x_sc = 1
        [sparse.eye_array(m * n), -sparse.kron(sites, np.ones((n, 1)))],  # x_sc ≤ y_s
        [
            sparse.kron(sites, a.floor.T).tocsr()[capped],
            -room.tocsr()[capped],
        ],  # Σ_c d_c x_sc ≤ M_s y_s
    ]
    matrix = sparse.block_array(rows, format="csr")
    equal, columns = np.arange(matrix.shape[0]) < n, m * n + m
    program = Program(
        cost=np.r_[cost.ravel(), a.fixed_cost],
        matrix=matrix,
        row_low=np.where(equal, 1, -np.inf),
        row_up=equal * 1.0,
        low=np.zeros(columns),
        up=np.ones(columns),
        whole=np.ones(columns, bool),
    )
    try:
        with Run.start(seconds, 1e-4) as run:
            return optimise(program, run).objective
    except TimeoutError:
        return math.inf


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
    costs = np.array([[r.objective for r in results], [textbook(p, seconds) for p in problems]])
    ours, theirs = (costs / np.minimum(known, costs.min(axis=0)) - 1).round(6)
    on_time = max(r.seconds for r in results) <= 1.1 * seconds + 1

    def listed(excess):
        return ", ".join("no plan" if math.isinf(e) else f"{e:.3%}" for e in excess)

    def row(met):
        met = met and on_time and (ours <= theirs).all()
        return Measured(f"{listed(ours)} too dear", met, f"Textbook model: {listed(theirs)}")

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


@target("The optimum", work="Kratica mo1 (100 × 100) and mp1 (200 × 200), in 5 s")
def kratica():
    """Excess over the published optimum. The textbook model goes to HiGHS as ready arrays, with the
    same time limit."""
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
