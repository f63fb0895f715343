import statistics
import tempfile
import time

from estiba import crossdock
from tests.benchmarks.harness import Measured, target
from tests.crossdock.terminal import terminal
from tests.shared import SHARED

REAL = SHARED / "real" / "terminal"
OPEN_FIRST = 1_026_169  # metres, by a rule that fills open zones first and sees only inbound doors


@target("Proven optimal in under 1 s", work="The paper's terminal")
def example():
    """Read, build, solve and check, on the first call after the import."""
    began = time.perf_counter()
    result = crossdock.solve(crossdock.example())
    seconds = time.perf_counter() - began
    return Measured(
        ours=f"{result.objective:,.2f}, {result.status}, in {seconds:.2f} s",
        met=result.status == "optimal" and seconds < 1,
        peer="Published: 47,375.50 in 3.68 s, with CBC on the authors' computer",
    )


@target("On screen in under 1.5 s", work="A slider's answer in notebook 1")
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
    ours = f"Median {typical:.2f} s, slowest {max(waits):.2f} s of {len(waits)}"
    return Measured(ours=ours, met=max(waits) < 1.5)


@target(
    "At least 5 times as fast as `published`",
    work="Prove the optimum for 5 products, 8 locations and 4 periods (generated)",
)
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
    return Measured(
        ours=f"At most {max(ours.seconds for ours, _ in pairs):.1f} s",
        met=agree and mean >= 5,
        peer=f"The paper's model: up to {max(theirs.seconds for _, theirs in pairs):.0f} s, "
        f"and stopped on {stopped} of 10",
        ratio=f"{mean:.1f} times as fast (from {min(ratios):.1f} to {max(ratios):.0f})",
    )


def on_time(result, limit):
    return result.seconds <= 1.1 * limit + 1


@target(
    "At least 15% cheaper than `nearest`, with a gap of 3% or less, in 30 s and 1 GB",
    work="30 products, 60 locations, 6 + 6 doors, 24 periods (generated)",
    memory_mb=1024,
)
def large():
    """`generate(30, 60, 24, doors=6)` with `time_limit=30`. `nearest` knows nothing of the future,
    `best_fit` knows averages, and the search knows every truck."""
    problem = crossdock.generate(30, 60, 24, doors=6)
    result = crossdock.solve(problem, time_limit=30)
    rule = crossdock.solve(problem, "nearest")
    best_fit = crossdock.solve(problem, "best_fit")
    on_travel = (result.objective - result.bound) / result.costs.travel.sum()
    saving = 1 - result.objective / rule.objective
    return Measured(
        ours=f"{result.objective:,.0f}, gap {result.gap:.1%} ({on_travel:.1%} of travel alone), "
        f"in {result.seconds:.1f} s",
        met=saving >= 0.15 and result.gap <= 0.03 and on_time(result, 30),
        peer=f"`nearest`: {rule.objective:,.0f}. `best_fit`: {best_fit.objective:,.0f}",
        ratio=f"{saving:.1%} cheaper than `nearest`, and "
        f"{1 - result.objective / best_fit.objective:.1%} than `best_fit`",
    )


def real(rows):
    if not REAL.exists():
        raise FileNotFoundError(f"The real terminal's log is not in {REAL}.")
    return terminal(REAL, rows)


def fortnight(rows, rule, time_limit, good):
    problem = real(rows)
    result = crossdock.solve(problem, time_limit=time_limit)
    plain = crossdock.solve(problem, rule)
    best_fit = crossdock.solve(problem, "best_fit")
    return Measured(
        ours=f"{result.objective:,.0f} m, gap {result.gap:.1%}, in {result.seconds:.1f} s",
        met=good(result) and on_time(result, time_limit),
        peer=f"`{rule}`: {plain.objective:,.0f} m. `best_fit`: {best_fit.objective:,.0f} m",
        ratio=f"{1 - result.objective / plain.objective:.1%} shorter than `{rule}`, and "
        f"{1 - result.objective / best_fit.objective:.1%} than `best_fit`",
    )


@target(
    "A plan in 5 s and 1 GB",
    work="A real terminal's 8,401 pallets in 84 zones, in 5 s",
    memory_mb=1024,
)
def zones_quickly():
    """Two weeks of SLAPStack's CrossStacks, as `tests/crossdock/terminal.py` states them, with
    `time_limit=5`. `nearest` gets stuck here."""
    return fortnight(9, "open_first", 5, lambda result: result.bound is not None)


@target(
    f"At least 10% under {OPEN_FIRST:,} m, in 60 s and 1 GB",
    work="The same 84 zones, in 60 s",
    memory_mb=1024,
)
def zones():
    """The same, with `time_limit=60`."""
    return fortnight(9, "open_first", 60, lambda result: result.objective <= 0.9 * OPEN_FIRST)


@target(
    "A gap of 4% or less, in 60 s and 1 GB",
    work="The same pallets in 714 lanes, in 60 s",
    memory_mb=1024,
)
def lanes():
    """Each row of a bay is a location, and `time_limit=60`. Here `nearest` beats `open_first`."""
    return fortnight(1, "nearest", 60, lambda result: result.gap <= 0.04)


@target(
    "At most 842,000 m on 84 zones and 811,700 m on 714 lanes, in 5 s each",
    work="`best_fit` on the same pallets",
)
def best_fit():
    """The rule alone, with the time that it takes to choose its toll."""
    on_zones = crossdock.solve(real(9), "best_fit")
    on_lanes = crossdock.solve(real(1), "best_fit")
    return Measured(
        ours=f"{on_zones.objective:,.0f} m on zones in {on_zones.seconds:.1f} s, and "
        f"{on_lanes.objective:,.0f} m on lanes in {on_lanes.seconds:.1f} s",
        met=on_zones.objective <= 842_000
        and on_lanes.objective <= 811_700
        and max(on_zones.seconds, on_lanes.seconds) <= 5,
    )


@target(
    "Within 5.2% of the bound on each, as 842,000 m is on 84 zones",
    work="`best_fit` on five other zonings",
)
def best_fit_on_other_zonings():
    """Zones of 2, 4, 7, 11 and 14 rows of a bay. The bound is the door-to-door distance, which is
    the same for every zoning."""
    bound = crossdock.solve(real(9), "search", time_limit=0.01).bound
    metres = [crossdock.solve(real(rows), "best_fit").objective for rows in (2, 4, 7, 11, 14)]
    return Measured(
        ours=f"From {min(metres):,.0f} m to {max(metres):,.0f} m",
        met=max(metres) <= 1.052 * bound,
        peer=f"The bound: {bound:,.0f} m",
        ratio=f"{min(metres) / bound - 1:.1%} to {max(metres) / bound - 1:.1%} above it",
    )
