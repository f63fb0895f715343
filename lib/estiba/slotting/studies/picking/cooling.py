"""The pace of a simulated annealing that must end on time."""

from collections.abc import Iterator

import numpy as np

from estiba.core.run import Run

_GRACE = 0.05  # of the time, so that a slow first round does not change a short search


def cooling(run: Run, rounds: int) -> Iterator[tuple[float, int]]:
    """For each round of work, how far the search has come, from 0 to 1, and a seed.

    The search ends after so many rounds, and is then the same on every run. Where the clock is
    ahead of the rounds, it sets the pace.
    """
    seeds = np.random.default_rng(run.seed)
    seconds = run.left
    for done in range(rounds):
        if run.over:
            return
        by_clock = (1 - run.left / seconds - _GRACE) / (1 - _GRACE)
        yield max(done / rounds, by_clock), int(seeds.integers(2**31))
