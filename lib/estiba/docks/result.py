"""A week's plan as tables."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estiba.core import result
from estiba.core.report import Report
from estiba.docks.methods.arrays import Plan, Week, driving
from estiba.docks.problem import Problem
from estiba.docks.times import day_name, next_days, time_of_day
from estiba.docks.today import price
from estiba.docks.trucks import Truck, label_columns, labelled
from estiba.errors import DataError

_LONGEST_SHEET_NAME = 31  # Excel's limit


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked plan. Its cost is the week's forklift travel in minutes, counted one way.

    ``against`` takes today's ``assignment``, today's ``timetable``, or both. There, a timetable
    needs only day, supplier and door. With no starts, today's doors get the best times possible.

    Attributes:
        problem: The problem that was solved.
        assignment: Each supplier's door. If the deliveries name trucks, this table and the next
            have the column truck too.
        timetable: For each visit: day, door, supplier, start and slots. A day's first slot is 1.
        door_use: For each door: suppliers, volume (m³), travel (minutes), and peak_slots, the
            slots of its busiest day.
        workload: For each day: slots, pallets (forklift trips) and travel (minutes). A supplier's
            trips are shared among its days in proportion to their volume.
    """

    problem: Problem
    assignment: pd.DataFrame
    timetable: pd.DataFrame
    door_use: pd.DataFrame
    workload: pd.DataFrame

    def grid(self, day: Hashable) -> pd.DataFrame:
        """One day as the gatehouse sees it.

        Args:
            day: One of the problem's days. A date may be given as text, such as "2021-06-14".

        Returns:
            A row for each slot and a column for each door, with who is unloading there.

        Raises:
            DataError: The problem has no such day.
        """
        visits = labelled(visits_on(self, day))
        doors = pd.Index(self.door_use.door)
        last = last_slot(self.problem, visits)
        cells = np.full((last, len(doors)), "", object)
        for visit, d in zip(visits.itertuples(), doors.get_indexer(visits.door), strict=True):
            first = visit.start - 1
            name = str(visit.supplier) if isinstance(visit.supplier, Truck) else visit.supplier
            cells[max(first, 0) : first + visit.slots, d] = name
        slots = [(passed + 1, time_of_day(self.problem, passed)) for passed in range(last)]
        return pd.DataFrame(cells, pd.MultiIndex.from_tuples(slots, names=["slot", "time"]), doors)

    def _price_today(self, today: object, own: dict[str, object]) -> Report:
        return price(self.problem, today, own)

    def _sheets(self) -> dict[str, pd.DataFrame]:
        sheets = {}
        for number, day in enumerate(self.workload.day, 1):
            title = re.sub(r"[^\w .-]", "_", f"{number} {day_name(day)}")[:_LONGEST_SHEET_NAME]
            sheets[title] = self.grid(day).reset_index(allow_duplicates=True)
        return sheets | self._tables()


def visits_on(plan: Result, day: Hashable) -> pd.DataFrame:
    """One day's rows of the timetable. A date may be given as text.

    A truck that is still there from the night before is among them, with a start below 1.
    """
    days = {day_name(known): known for known in plan.workload.day}
    if day_name(day) not in days:
        raise DataError(f"There is no day {day!r}. Choose from {', '.join(days)}.")
    day = days[day_name(day)]
    visits = plan.timetable
    days_before = [before for before, after in next_days(plan.problem).items() if after == day]
    late = visits[visits.day.isin(days_before)]
    late = late.assign(start=late.start - plan.problem.slots_per_day)
    return pd.concat([late[late.start + late.slots > 1], visits[visits.day == day]])


def last_slot(problem: Problem, visits: pd.DataFrame) -> int:
    """The day's last slot, or a later one if a visit runs past closing or midnight."""
    return int(max([problem.slots_per_day, *(visits.start + visits.slots - 1)]))


def tabulate(week: Week, plan: Plan) -> dict[str, pd.DataFrame]:
    """The tables of a plan's result."""
    doors = [week.doors[d] for d in plan.door]
    travel = driving(week.trips, week.minutes)[np.arange(len(plan.door)), plan.door]
    travel[np.isinf(travel)] = 0  # a reader's model chose a door with no route: check says so
    return {
        "assignment": pd.DataFrame({**label_columns(week.suppliers), "door": doors}),
        "timetable": timetable_of(week, plan),
        "door_use": _door_use(week, plan, travel),
        "workload": _workload(week, travel),
    }


def timetable_of(week: Week, plan: Plan) -> pd.DataFrame:
    """A plan's visits, by day, door and start."""
    suppliers, days = np.nonzero(week.slots)
    order = np.lexsort((plan.start[suppliers, days], plan.door[suppliers], days))
    suppliers = suppliers[order]
    days = days[order]
    return pd.DataFrame(
        {
            "day": [week.days[t] for t in days],
            "door": [week.doors[d] for d in plan.door[suppliers]],
            **label_columns([week.suppliers[s] for s in suppliers]),
            "start": plan.start[suppliers, days] + 1,
            "slots": week.slots[suppliers, days],
        }
    )


def _door_use(week: Week, plan: Plan, travel: np.ndarray) -> pd.DataFrame:
    busy = week.slots.copy()
    if week.problem.never_closes:  # slots after midnight count for the day that they fall on
        overnight = (plan.start + week.slots - week.closing).clip(0, week.slots)
        busy -= overnight
        busy[:, 1:] += overnight[:, :-1] * (np.diff(week.opens) == week.closing)
    at_door = plan.door == np.arange(len(week.doors))[:, None]
    return pd.DataFrame(
        {
            "door": week.doors,
            "suppliers": at_door.sum(axis=1),
            "volume": [float(f"{load:.12g}") for load in at_door @ week.volume],
            "travel": at_door @ travel,
            "peak_slots": (at_door @ busy).max(axis=1),
        }
    )


def _workload(week: Week, travel: np.ndarray) -> pd.DataFrame:
    share = week.daily_volume / week.volume[:, None]
    return pd.DataFrame(
        {
            "day": week.days,
            "slots": week.slots.sum(axis=0),
            "pallets": week.trips.sum(axis=1) @ share,
            "travel": travel @ share,
        }
    )
