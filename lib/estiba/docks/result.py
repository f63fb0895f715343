"""A week's plan as tables."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.docks.methods.arrays import Plan, Week, clock, day_name
from estiba.docks.problem import Problem, next_days
from estiba.errors import DataError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked plan. Its objective is the week's forklift travel in minutes, one way.

    Attributes:
        assignment: supplier, door.
        timetable: day, door, supplier, start, slots. The day's first slot is 1.
        door_use: door, suppliers, volume, travel, and the slots of its busiest day, peak_slots.
        workload: day, slots, pallets, travel. A supplier's trips are shared by each day's volume.
    """

    problem: Problem
    assignment: pd.DataFrame
    timetable: pd.DataFrame
    door_use: pd.DataFrame
    workload: pd.DataFrame

    def grid(self, day: Any) -> pd.DataFrame:
        """One day as the gatehouse sees it: a row for each slot, a column for each door."""
        visits, doors = visits_on(self, day), pd.Index(self.door_use.door)
        last = last_slot(self.problem, visits)
        cells = np.full((last, len(doors)), "", object)
        for visit, d in zip(visits.itertuples(), doors.get_indexer(visits.door), strict=True):
            cells[max(visit.start - 1, 0) : visit.start - 1 + visit.slots, d] = visit.supplier
        slots = [(k + 1, clock(self.problem, k)) for k in range(last)]
        return pd.DataFrame(cells, pd.MultiIndex.from_tuples(slots, names=["slot", "time"]), doors)

    def _sheets(self) -> dict[str, pd.DataFrame]:
        sheets = {}
        for number, day in enumerate(self.workload.day, 1):
            title = re.sub(r"[^\w .-]", "_", f"{number} {day_name(day)}")[:31]  # Excel's rules
            sheets[title] = self.grid(day).reset_index(allow_duplicates=True)
        return sheets | self._tables()


def visits_on(plan: Result, day: Any) -> pd.DataFrame:
    """One day's rows of the timetable. A date may be given as text.

    A truck that is still there from the night before is among them, with a start below 1.
    """
    days = {day_name(known): known for known in plan.workload.day}
    if day_name(day) not in days:
        raise DataError(f"There is no day {day!r}. Choose from {', '.join(days)}.")
    day, visits = days[day_name(day)], plan.timetable
    eves = [eve for eve, after in next_days(plan.problem).items() if after == day]
    late = visits[visits.day.isin(eves)]
    late = late.assign(start=late.start - plan.problem.slots_per_day)
    return pd.concat([late[late.start + late.slots > 1], visits[visits.day == day]])


def last_slot(problem: Problem, visits: pd.DataFrame) -> int:
    """The day's last slot, or a later one if a visit runs past closing or midnight."""
    return int(max([problem.slots_per_day, *(visits.start + visits.slots - 1)]))


def timetable_of(week: Week, plan: Plan) -> pd.DataFrame:
    """A plan's visits, by day, door and start."""
    s, t = np.nonzero(week.slots)
    order = np.lexsort((plan.start[s, t], plan.door[s], t))
    s, t = s[order], t[order]
    return pd.DataFrame(
        {
            "day": [week.days[i] for i in t],
            "door": [week.doors[d] for d in plan.door[s]],
            "supplier": [week.suppliers[i] for i in s],
            "start": plan.start[s, t] + 1,
            "slots": week.slots[s, t],
        }
    )


def tables_of(week: Week, plan: Plan) -> dict[str, pd.DataFrame]:
    """The tables of a plan's result."""
    assignment = {"supplier": week.suppliers, "door": [week.doors[d] for d in plan.door]}
    busy = week.slots.copy()
    if week.problem.never_closes:  # slots after midnight count for the day that they fall on
        overnight = (plan.start + week.slots - week.closing).clip(0, week.slots)
        busy -= overnight
        busy[:, 1:] += overnight[:, :-1] * (np.diff(week.opens) == week.closing)
    at_door = plan.door == np.arange(len(week.doors))[:, None]
    travel = week.travel[np.arange(len(plan.door)), plan.door]
    door_use = {
        "door": week.doors,
        "suppliers": at_door.sum(axis=1),
        "volume": [float(f"{load:.12g}") for load in at_door @ week.volume],
        "travel": at_door @ travel,
        "peak_slots": (at_door @ busy).max(axis=1),
    }
    share = week.daily_volume / week.volume[:, None]
    workload = {
        "day": week.days,
        "slots": week.slots.sum(axis=0),
        "pallets": week.trips.sum(axis=1) @ share,
        "travel": travel @ share,
    }
    return {
        "assignment": pd.DataFrame(assignment),
        "timetable": timetable_of(week, plan),
        "door_use": pd.DataFrame(door_use),
        "workload": pd.DataFrame(workload),
    }
