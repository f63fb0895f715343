"""A week's plan as tables."""

import re
import time
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from estiba import solver
from estiba.core import result
from estiba.docks.check import check
from estiba.docks.methods.arrays import Plan, Week, clock, day_name
from estiba.docks.problem import Problem
from estiba.errors import DataError
from estiba.markup import as_text


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(result.Result):
    """A checked plan. Its objective is the week's forklift travel in minutes, one way.

    Attributes:
        assignment: supplier, door.
        timetable: day, door, supplier, start, slots. The day's first slot is 1.
        door_use: door, suppliers, volume, travel, and the slots of its busiest day, peak_slots.
        workload: day, slots, pallets, travel. A supplier's trips are shared by each day's volume.
        violations: The rules that the plan breaks. Only method "two_phase" can have any.
    """

    problem: Problem
    assignment: pd.DataFrame
    timetable: pd.DataFrame
    door_use: pd.DataFrame
    workload: pd.DataFrame
    violations: tuple[str, ...] = ()

    def grid(self, day: Any) -> pd.DataFrame:
        """One day as the gatehouse sees it: a row for each slot, a column for each door."""
        visits, doors = visits_on(self, day), pd.Index(self.door_use.door)
        last = last_slot(self.problem, visits)
        cells = np.full((last, len(doors)), "", object)
        for visit, d in zip(visits.itertuples(), doors.get_indexer(visits.door), strict=True):
            cells[visit.start - 1 : visit.start - 1 + visit.slots, d] = visit.supplier
        slots = [(k + 1, clock(self.problem, k)) for k in range(last)]
        return pd.DataFrame(cells, pd.MultiIndex.from_tuples(slots, names=["slot", "time"]), doors)

    def _sheets(self) -> dict[str, pd.DataFrame]:
        sheets = (
            {"violations": pd.DataFrame({"violation": self.violations})} if self.violations else {}
        )
        for number, day in enumerate(self.workload.day, 1):
            title = re.sub(r"[^\w .-]", "_", f"{number} {day_name(day)}")[:31]  # Excel's rules
            sheets[title] = self.grid(day).reset_index(allow_duplicates=True)
        return sheets | self._tables()

    def _warning(self) -> str:
        return (
            f"This timetable can't be worked: the checker finds {len(self.violations):,} "
            "violation(s). See .violations."
        )

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *[self._warning()] * bool(self.violations)])

    def _repr_html_(self) -> str:
        warning = as_text(f"<p><b>✗ {escape(self._warning())}</b></p>") if self.violations else ""
        return super()._repr_html_() + warning


def visits_on(plan: Result, day: Any) -> pd.DataFrame:
    """One day's rows of the timetable. A date may be given as text."""
    days = {day_name(known): known for known in plan.workload.day}
    if day_name(day) not in days:
        raise DataError(f"There is no day {day!r}. Choose from {', '.join(days)}.")
    return plan.timetable[plan.timetable.day == days[day_name(day)]]


def last_slot(problem: Problem, visits: pd.DataFrame) -> int:
    """The day's last slot, or a later one if a visit runs past closing."""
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


def checked(
    week: Week,
    plan: Plan,
    method: str,
    bound: float | None,
    gap: float,
    began: float,
    extra: float = 0,
) -> Result:
    """Tabulate a plan and have the checker score it. ``extra`` is an analyst's own cost terms."""
    assignment = pd.DataFrame(
        {"supplier": week.suppliers, "door": [week.doors[d] for d in plan.door]}
    )
    timetable = timetable_of(week, plan)
    report = check(week.problem, assignment=assignment, timetable=timetable)
    if method != "two_phase":
        report.require()
    objective = report.objective + round(extra, 6)
    bound = None if bound is None else min(bound, objective)

    at_door = plan.door == np.arange(len(week.doors))[:, None]
    travel = week.travel[np.arange(len(plan.door)), plan.door]
    door_use = {
        "door": week.doors,
        "suppliers": at_door.sum(axis=1),
        "volume": (at_door @ week.volume).round(9),
        "travel": at_door @ travel,
        "peak_slots": (at_door @ week.slots).max(axis=1),
    }
    share = week.daily_volume / week.volume[:, None]
    workload = {
        "day": week.days,
        "slots": week.slots.sum(axis=0),
        "pallets": week.trips.sum(axis=1) @ share,
        "travel": travel @ share,
    }
    return Result(
        problem=week.problem,
        method=method,
        status=solver.status_of(objective, bound, gap) if report.ok else "feasible",
        objective=objective,
        bound=bound,
        assignment=assignment,
        timetable=timetable,
        door_use=pd.DataFrame(door_use),
        workload=pd.DataFrame(workload),
        violations=tuple(report.violations),
        seconds=time.perf_counter() - began,
    )
