import statistics
import tempfile
import time

from estiba import crossdock
from tests.benchmarks.harness import target


@target("The paper's example proven optimal in under 1 s")
def example():
    """Read, build, solve and check, on the first call after the import."""
    began = time.perf_counter()
    result = crossdock.solve(crossdock.example())
    seconds = time.perf_counter() - began
    return f"{result.objective:,.2f}, {result.status}, in {seconds:.2f} s", (
        result.status == "optimal" and seconds < 1
    )


@target("A slider's answer on screen in under 1.5 s")
def slider():
    """From letting go to the drawn figure, for eight positions of each slider of notebook 1 that
    solves. JupyterLab, the kernel and Chromium all share the one core."""
    from tests.browser.lab import jupyterlab

    waits = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        jupyterlab(scratch) as lab,
        lab.open("01_crossdock.ipynb") as notebook,
    ):
        notebook.run_all()
        for panel in notebook.panels()[1:]:
            for control in panel.locator(".widget-slider").all():
                for eighth in range(8, 0, -1):
                    notebook.drag(control, eighth / 8, wait=False)
                    began = time.perf_counter()
                    notebook.wait(pause=0)
                    notebook.state(panel)
                    waits.append(time.perf_counter() - began)
    typical = statistics.median(waits)
    return f"Median {typical:.2f} s, slowest {max(waits):.2f} s of {len(waits)}", max(waits) < 1.5


@target("5 products, 8 locations, 4 periods: the default at least 5 times as fast as `published`")
def against_the_printed_model():
    """Geometric mean of the ratio over `generate(5, 8, 4)` with seeds 0 to 9. `published` is
    stopped at 20 s, which can only understate the ratio."""
    pairs = [
        (crossdock.solve(problem), crossdock.solve(problem, "published", time_limit=20))
        for problem in (crossdock.generate(5, 8, 4, seed=seed) for seed in range(10))
    ]
    ratios = [theirs.seconds / ours.seconds for ours, theirs in pairs]
    agree = all(
        ours.status == "optimal" and theirs.bound - 1 <= ours.objective <= theirs.objective * 1.0001
        for ours, theirs in pairs
    )
    stopped = sum(theirs.status != "optimal" for _, theirs in pairs)
    mean = statistics.geometric_mean(ratios)
    return (
        f"{mean:.1f} times (from {min(ratios):.1f} to {max(ratios):.0f}); ours took at most "
        f"{max(ours.seconds for ours, _ in pairs):.1f} s; `published` was stopped on {stopped}",
        agree and mean >= 5,
    )


@target(
    "30 products, 60 locations, 6 + 6 doors, 24 periods: cheaper than the rule, with a proven gap, "
    "in 30 s and 1 GB",
    memory_mb=1024,
)
def large():
    """`generate(30, 60, 24, doors=6)` with `time_limit=30`."""
    problem = crossdock.generate(30, 60, 24, doors=6)
    result, rule = crossdock.solve(problem, time_limit=30), crossdock.solve(problem, "nearest")
    on_travel = (result.objective - result.bound) / result.costs.travel.sum()
    return (
        f"{1 - result.objective / rule.objective:.1%} cheaper than the rule, gap {result.gap:.1%} "
        f"({on_travel:.1%} of travel alone), in {result.seconds:.1f} s",
        result.objective < rule.objective and result.seconds <= 30,
    )
