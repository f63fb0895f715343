"""Best fit: the best rule that we have found for placing each pallet once, with no search.

Put the waiting pallet that leaves last where it blocks no earlier leaver and wastes least: its time
to spare until the first departure behind it, plus a toll on the time that it takes from each free
place in front. If every place blocks an earlier leaver, take the one where it is lifted latest.

Time is counted in retrievals. Where orders leave a choice, a place beside the pallet's own lot
comes first among the good places, and among the bad ones. The toll is the one of ``TOLLS`` that
does best on the problem's own trucks.
"""

import numpy as np

from estiba.core.run import Run
from estiba.drivein.methods import kernel
from estiba.drivein.methods.kernel.state import NO_CUTOFF, Layout, Vector

TOLLS = (0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)


def best_fit(layout: Layout, opening: Vector, run: Run, bound: int = 0) -> tuple[int, Vector]:
    """The cost and the decisions of the rule at its best toll. The first is always tried."""
    layout = layout._replace(restricted=True)
    cost = NO_CUTOFF
    for toll in TOLLS:
        total, decisions = kernel.complete(layout, opening, np.array([float(toll)]), cutoff=cost)
        if total < cost:
            cost = total
            plan = decisions
        if cost <= bound or run.over:
            break
    return cost, plan
