"""Why a problem has no plan.

A rack that is not full always has a legal place, and lifted pallets can always go back where they
were. So once the tables are valid, overflow is the only possible cause.
"""

import numpy as np

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.problem import Problem, moment
from estiba.errors import Infeasible


def require_room(problem: Problem, schedule: Schedule) -> None:
    """Raise Infeasible if the rack ever has more pallets than places."""
    over = np.flatnonzero(schedule.in_store > schedule.places)
    if not len(over):
        return

    def when(truck: int) -> str:
        return moment(problem.pallets.arrives[schedule.trucks[truck][1][0]])

    first, worst = int(over[0]), int(schedule.in_store.argmax())
    peak = schedule.in_store[worst]
    later = f" The peak is {peak:,} pallets, at {when(worst)}." if worst != first else ""
    raise Infeasible(
        f"The rack overflows at {when(first)}: {schedule.in_store[first]:,} pallets for "
        f"{schedule.places:,} places.{later} It needs {peak - schedule.places:,} more."
    )
