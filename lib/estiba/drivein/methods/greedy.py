"""The publication's randomised greedy algorithm (its Algorithms 1 to 3), and its calibration.

Each pallet goes to a legal place drawn from those whose cost is within a share alpha of the range
from the cheapest to the dearest. Lifted pallets go back latest to leave first. The publication
describes the cost as the potential reshuffles; here it is the earlier leavers that a place blocks.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from estiba.core.progress import progress
from estiba.core.run import Run
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.matching import easiest_first
from estiba.drivein.options import share, whole
from estiba.drivein.problem import Problem

_LUCKIEST = 2**40


def greedy(schedule: Schedule, run: Run, alpha: float, iterations: int, bound: int) -> np.ndarray:
    """The decisions of the best of many runs. It stops early at the bound."""
    from estiba.drivein.methods import kernel

    rng, weights = np.random.default_rng(run.seed), np.array([float(alpha)])
    layout, opening = kernel.prepare(easiest_first(schedule))
    cost, plan = kernel.complete(layout, opening, weights, int(rng.integers(1, _LUCKIEST)))
    batch = max(1, 200_000 // (len(plan) * len(schedule.lane) + 1))
    spare, scores = opening.copy(), np.empty(len(schedule.lane))
    stretch = np.empty((max(4 * len(layout.load), 1), 2), dtype=np.int32)
    for done in range(1, iterations, batch):
        if cost <= bound or run.over:
            break
        lucks = rng.integers(1, _LUCKIEST, min(batch, iterations - done))
        if luck := kernel.luckiest(layout, opening, weights, lucks, scores, spare, stretch, cost):
            cost, plan = kernel.complete(layout, opening, weights, luck)
    return plan


def calibrate(
    problem: Problem, alphas: Iterable[float] | None = None, *, runs: int = 1000, seed: int = 0
) -> pd.DataFrame:
    """Run the randomised greedy many times for each value of alpha, as the publication does.

    Args:
        problem: The rack, its pallets and its orders.
        alphas: Values from 0 (only the cheapest places) to 1 (any). By default 0, 0.1, ... 1.
        runs: How many runs to make for each.
        seed: The same seed gives the same runs.

    Returns:
        A row for each run: alpha, run, reshuffles.

    Raises:
        Infeasible: The rack overflows, or an order asks for more than it holds.
    """
    from estiba.drivein.methods import kernel

    alphas = [n / 10 for n in range(11)] if alphas is None else [share("alpha", a) for a in alphas]
    runs, rng = whole("runs", runs), np.random.default_rng(whole("seed", seed, least=0))
    layout, opening = kernel.prepare(easiest_first(Schedule.of(problem)))
    rows = []
    with progress(len(alphas), "Calibrating") as bar:
        for alpha in alphas:
            weights = np.array([alpha])
            for run, luck in enumerate(rng.integers(1, _LUCKIEST, runs).tolist(), 1):
                rows.append((alpha, run, kernel.complete(layout, opening, weights, luck)[0]))
            bar.update()
    return pd.DataFrame(rows, columns=["alpha", "run", "reshuffles"])
