"""Price today's plan from whatever a warehouse has written down: doors, times, or both.

Travel depends only on the doors. Where no times are given, today's doors get the freedom that
ours have: any timetable that keeps the rules.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from estiba.core.report import Report, first_few
from estiba.core.run import Run
from estiba.docks.check import (
    ASSIGNMENT,
    RULES,
    TIMETABLE,
    doors_assigned,
    read_plan,
    slots_needed,
    verdict,
)
from estiba.docks.methods.arrays import Jam, Plan, Week, prepare
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import all_limits
from estiba.docks.methods.timetable import exactly
from estiba.docks.problem import Problem, loaded_lines
from estiba.docks.trucks import labelled
from estiba.errors import DataError, DataNotice
from estiba.tables import Table

SECONDS = 10  # for finding a timetable for today's doors


def _with_optional(table: Table, *names: str) -> Table:
    columns = (replace(one, optional=True) if one.name in names else one for one in table.columns)
    return replace(table, columns=tuple(columns))


# A table that comes with no name is read as the assignment, so that may be a list of visits too.
_DOORS = replace(_with_optional(TIMETABLE, "day", "start", "slots"), name=ASSIGNMENT.name)
_VISITS = replace(_with_optional(TIMETABLE, "start", "slots"), optional=True)
_ABOUT_STARTS = ("opening", "closing", "window", "overlap", "conflict")


def price(problem: Problem, today: object, own: Mapping[str, object]) -> Report:
    """The verdict on today's plan. The arguments are those of ``Result.against``."""
    assignment, timetable = _read(problem, today, own)
    if timetable is not None and _complete(timetable, "start"):
        return verdict(problem, assignment, _with_lengths(problem, timetable))
    if timetable is not None:
        timetable = _with_lengths(problem, timetable.assign(start=1))
    report = verdict(problem, assignment, timetable)._waiving(_ABOUT_STARTS)
    if not all(RULES[rule].limit for rule in report.broken):
        return report  # it has no true cost, and is about to be refused
    week = prepare(problem)
    unavoidable = _without_timetable(*_at_doors(week, assignment, timetable))
    return replace(report, violations=[*report.violations, *unavoidable])


def _read(
    problem: Problem, today: object, own: Mapping[str, object]
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The assignment and the timetable, with None for one that isn't given."""
    try:
        # With the assignment required, a workbook's timetable is dropped once doors are edited.
        doors, visits = read_plan(problem, today, own, _DOORS, _VISITS)
    except DataError:
        doors, visits = read_plan(problem, today, own, replace(_DOORS, optional=True), _VISITS)
    if not visits.empty:
        return None if doors.empty else doors, visits
    if doors.empty:
        raise DataError(
            "Today's plan has no rows. Give assignment= with supplier and door, or timetable= "
            "with day, supplier, door and, if you know it, start."
        )
    return (None, doors) if _complete(doors, "day") else (doors, None)


def _complete(table: pd.DataFrame, column: str) -> bool:
    """Whether a column is filled in. Raises DataError if only a part of it is."""
    if column not in table or table[column].isna().all():
        return False
    for row in table.index[table[column].isna()]:
        raise DataError(
            f"Today's plan, row {row}: {column} is blank. Give it in every row, or in none."
        )
    return True


def _with_lengths(problem: Problem, timetable: pd.DataFrame) -> pd.DataFrame:
    """The timetable, with the slots that a visit needs wherever none are given."""
    needed = slots_needed(problem, loaded_lines(problem))
    visits = zip(labelled(timetable).supplier, timetable.day, strict=True)
    lengths = pd.Series([needed.get(visit, 0) for visit in visits], index=timetable.index)
    return timetable.assign(slots=timetable.get("slots", lengths).fillna(lengths).astype(int))


def _at_doors(
    week: Week, assignment: pd.DataFrame | None, timetable: pd.DataFrame | None
) -> tuple[Week, np.ndarray]:
    """The week with each supplier once for each door that it uses, and [s] those doors."""
    supplier_at = {label: s for s, label in enumerate(week.suppliers)}
    door_at = {door: d for d, door in enumerate(week.doors)}
    slots: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(len(week.days), int))
    if timetable is not None:
        for visit in labelled(timetable).itertuples():
            s = supplier_at[visit.supplier]
            t = week.days.index(visit.day)
            slots[s, door_at[visit.door]][t] = week.slots[s, t]
    elif assignment is not None:
        for label, doors in doors_assigned(loaded_lines(week.problem), assignment).items():
            slots[supplier_at[label], door_at[doors[0]]] = week.slots[supplier_at[label]]
    rows, door = np.transpose(list(slots))
    return replace(week.of_suppliers(rows), slots=np.array(list(slots.values()))), door


def _without_timetable(week: Week, door: np.ndarray) -> Iterator[str]:
    """The violations that no timetable for these doors can avoid."""
    booked = np.zeros((len(week.doors), len(week.days)), int)
    np.add.at(booked, door, week.slots)
    overfull = booked > week.hours
    for d, t in np.argwhere(overfull):
        yield (
            f"closing: door {week.doors[d]} on {week.day_name(t)} needs {booked[d, t]} slots, "
            f"and has {week.hours[t]}"
        )
    rest = replace(week, slots=np.where(overfull[door], 0, week.slots))
    if not rest.slots.any():
        return
    try:
        with Run.start(SECONDS) as run:
            found = exactly(Board(rest, all_limits(rest)), door, run)
    except TimeoutError:
        warnings.warn(
            f"Today's doors are priced, but {SECONDS} s were too few to learn whether they have a "
            "timetable that keeps the windows and conflicts. Give the starts to have them checked.",
            DataNotice,
            stacklevel=2,
        )
        return
    if not isinstance(found, Plan):
        yield from (_jammed(week, door, jam) for jam in found)


def _jammed(week: Week, door: np.ndarray, jam: Jam) -> str:
    """A jam as a violation of the rule that is its likeliest cause."""
    if len({door[s] for s, _ in jam.visits}) > 1:  # only a conflict links two doors
        rule = "conflict"
    elif week.problem.windows.empty:
        rule = "overlap"
    else:
        rule = "window"
    visits = [
        f"{week.suppliers[s]} at door {week.doors[door[s]]} on {week.day_name(t)}"
        for s, t in jam.visits
    ]
    return f"{rule}: no timetable has room for all of {', '.join(first_few(visits, 6))}"
