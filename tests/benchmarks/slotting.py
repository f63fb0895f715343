"""The slotting case: the thesis's size, and ten times that."""

from time import perf_counter

from estiba import slotting
from tests.benchmarks.harness import target


def timed(problem, *method, **options):
    began = perf_counter()
    result = slotting.solve(problem, *method, **options)
    return result, perf_counter() - began


@target("The thesis's size: the exact front in 2 s, reaching areas 350 and 306")
def exact_front():
    """`solve` with its defaults on trial 6 and on the company's data, with every plan checked.
    The time for all the corner points (`max_points=None`) is given too, and has no target."""
    said, met = [], True
    for name, label, least in ((6, "Trial 6", 350), ("company", "Company", 306)):
        problem = slotting.example(name)
        result, seconds = timed(problem)
        whole, longer = timed(problem, max_points=None)
        area = result.front["area"].min()
        said.append(
            f"{label}: area {area}, {len(result.front):,} points in {seconds:.2f} s "
            f"(all {len(whole.front):,} in {longer:.1f} s)."
        )
        met = met and seconds <= 2 and area == least
    return " ".join(said), met


@target("NSGA-II at the published settings in 15 s, and below the exact hypervolume on five seeds")
def nsga2_against_exact():
    """Population 100, 100 generations, mutation 0.2, seeds 0 to 4, on trial 6 and on the company's
    data. The first run includes importing pymoo. Hypervolumes share one reference point."""
    shares, times = [], []
    for name in (6, "company"):
        problem = slotting.example(name)
        best = slotting.hypervolume(problem, slotting.solve(problem).front)
        for seed in range(5):
            result, seconds = timed(problem, "nsga2", seed=seed)
            shares.append(slotting.hypervolume(problem, result.front) / best)
            times.append(seconds)
    return (
        f"The slowest of {len(times)} runs took {max(times):.1f} s. They reached "
        f"{min(shares):.0%} to {max(shares):.0%} of the exact front's hypervolume.",
        max(times) <= 15 and max(shares) < 1,
    )


@target("25,000 slots and 2,000 products: at least 100 points in 30 s and 1 GB", memory_mb=1024)
def large_front():
    """A generated rack of 100 × 50 × 5 at 70% and at 30% occupancy, where there are far more
    boxes to try. `solve` with its defaults, with every plan checked."""
    said, met = [], True
    for occupancy in (0.7, 0.3):
        result, seconds = timed(slotting.generate(100, 50, 5, products=2000, occupancy=occupancy))
        said.append(f"{occupancy:.0%} full: {len(result.front):,} points in {seconds:.1f} s.")
        met = met and len(result.front) >= 100 and seconds <= 30
    return " ".join(said), met
