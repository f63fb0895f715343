"""Score any plan and list the rules that it breaks. No solver, and no code from the methods."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.core.status import number_text
from estiba.docks.problem import DAY, DOOR, SUPPLIER, Problem, next_days
from estiba.tables import Column, Table

_SUPPLIER = Column("supplier", "id", "Who comes.", aliases=SUPPLIER)
_DOOR = Column("door", "id", "To which door.", aliases=DOOR)
ASSIGNMENT = Table("assignment", "Each supplier's door.", (_SUPPLIER, _DOOR), may_be_empty=True)
TIMETABLE = Table(
    "timetable",
    "Each visit's slots.",
    (
        Column("day", "period", "On which day.", aliases=DAY),
        _DOOR,
        _SUPPLIER,
        Column("start", "integer", "The first slot, from 1.", aliases=("inicio",), minimum=None),
        Column("slots", "integer", "How many slots in a row.", aliases=("turnos",)),
    ),
    may_be_empty=True,
)


def check(problem: Problem, plan: Any = None, **own: pd.DataFrame) -> Report:
    """Check a result, or your own ``assignment`` and ``timetable``, against every rule.

    The objective is the minutes of forklift travel. Each violation starts with its rule: unknown,
    one door, closed, route, volume, suppliers, visit, length, opening, closing, window, overlap
    or conflict.
    """
    assignment, timetable = plan_tables(problem, plan, own, ASSIGNMENT, TIMETABLE)
    lines = [line for line in _rows(tables.filled(problem, "deliveries")) if line["volume"] > 0]
    door_of = dict(zip(assignment.supplier, assignment.door, strict=True))
    visits = _rows(timetable)
    travel, lost = _travel(problem, lines, door_of)
    violations = [
        *_names(problem, assignment, timetable),
        *_doors(problem, lines, assignment),
        *lost,
        *_visits(problem, lines, visits, door_of),
        *_hours(problem, visits),
        *_meetings(problem, lines, visits),
    ]
    return Report(travel, violations)


Rows = list[dict[str, Any]]


def _rows(table: pd.DataFrame) -> Rows:
    columns = [table[name].tolist() for name in table]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def _whole(amount: float) -> int:
    return max(1, math.ceil(round(amount, 9)))


def _visit(supplier: Any, day: Any) -> str:
    return f"{supplier} on {str(day).removesuffix(' 00:00:00')}"


def _names(problem: Problem, assignment: pd.DataFrame, timetable: pd.DataFrame) -> Iterator[str]:
    for column, known in (("supplier", problem.deliveries.supplier), ("door", problem.doors.door)):
        names = set(known)
        for name in dict.fromkeys([*assignment[column], *timetable[column]]):
            if name not in names:
                yield f"unknown: the problem has no {column} {name}"


def _travel(problem: Problem, lines: Rows, door_of: dict[Any, Any]) -> tuple[float, list[str]]:
    volume: dict[tuple[Any, Any], float] = defaultdict(float)
    for line in lines:
        volume[line["supplier"], line["zone"]] += line["volume"]
    routes = problem.distances
    metres = dict(zip(zip(routes.door, routes.zone, strict=True), routes.metres, strict=True))
    driven, lost = 0.0, []
    for (supplier, zone), amount in volume.items():
        if (door := door_of.get(supplier)) is None:
            continue
        if (door, zone) in metres:
            driven += _whole(amount / problem.trip_volume) * metres[door, zone]
        else:
            lost.append(f"route: {supplier} is at door {door}, which has no distance to {zone}")
    return driven / (problem.speed * 1000 / 60), lost


def _doors(problem: Problem, lines: Rows, assignment: pd.DataFrame) -> Iterator[str]:
    volume: dict[Any, float] = defaultdict(float)
    for line in lines:
        volume[line["supplier"]] += line["volume"]
    count = Counter(assignment.supplier)
    for supplier in volume:
        if count[supplier] != 1:
            yield f"one door: {supplier} has {count[supplier]} doors in the assignment"
    guests = defaultdict(set)
    for supplier, door in zip(assignment.supplier, assignment.door, strict=True):
        if supplier in volume:
            guests[door].add(supplier)
    for row in _rows(tables.filled(problem, "doors")):
        door, most, seats = row["door"], row["max_volume"], row["max_suppliers"]
        load = math.fsum(volume[supplier] for supplier in guests[door])
        if row["closed"] and guests[door]:
            yield f"closed: door {door} is closed, but has {len(guests[door])} supplier(s)"
        if pd.notna(most) and load > most * (1 + 1e-9):
            yield f"volume: door {door} gets {number_text(load)} m³, and takes {number_text(most)}"
        if pd.notna(seats) and len(guests[door]) > seats:
            yield f"suppliers: door {door} has {len(guests[door])}, and takes {seats}"


def _visits(problem: Problem, lines: Rows, visits: Rows, door_of: dict[Any, Any]) -> Iterator[str]:
    work: dict[tuple[Any, Any], float] = defaultdict(float)
    for line in lines:
        slowness = 1 if line["palletised"] else problem.loose_factor
        work[line["supplier"], line["day"]] += line["volume"] * slowness
    count = Counter((visit["supplier"], visit["day"]) for visit in visits)
    for key in work:
        if count[key] != 1:
            yield f"visit: {_visit(*key)} needs one visit, and has {count[key]}"
    for visit in visits:
        key = visit["supplier"], visit["day"]
        if key not in work:
            yield f"visit: {_visit(*key)} has slots, but nothing to deliver"
        elif visit["slots"] != (needed := _whole(work[key] / problem.slot_volume)):
            yield f"length: {_visit(*key)} has {visit['slots']} slots, and needs {needed}"
        if (door := door_of.get(key[0], visit["door"])) != visit["door"]:
            yield f"one door: {_visit(*key)} is at door {visit['door']}, but its door is {door}"


def _hours(problem: Problem, visits: Rows) -> Iterator[str]:
    windows = {
        (row["supplier"], None if pd.isna(row["day"]) else row["day"]): row
        for row in _rows(tables.filled(problem, "windows"))
    }
    last: dict[tuple[Any, Any], int] = defaultdict(int)
    for visit in visits:
        supplier, day, start = visit["supplier"], visit["day"], visit["start"]
        starts = f"{_visit(supplier, day)} starts in slot {start}"
        if not problem.never_closes:
            last[visit["door"], day] = max(last[visit["door"], day], start + visit["slots"] - 1)
        elif start > problem.slots_per_day:
            yield f"closing: {starts}, and the day's last is {problem.slots_per_day}"
        elif visit["slots"] > problem.slots_per_day:
            yield f"length: {_visit(supplier, day)} has {visit['slots']} slots, more than a day"
        if start < 1:
            yield f"opening: {starts}, and the first is 1"
        if window := windows.get((supplier, day), windows.get((supplier, None))):
            earliest, latest = window["earliest_start"], window["latest_start"]
            if pd.notna(earliest) and start < earliest:
                yield f"window: {starts}, before its earliest, {earliest}"
            if pd.notna(latest) and start > latest:
                yield f"window: {starts}, after its latest, {latest}"
    for key, slot in last.items():
        if slot > problem.slots_per_day:
            yield f"closing: door {_visit(*key)} runs to slot {slot} of {problem.slots_per_day}"


def _meetings(problem: Problem, lines: Rows, visits: Rows) -> Iterator[str]:
    goods = defaultdict(set)
    for line in lines:
        if pd.notna(line["goods"]):
            goods[line["supplier"], line["day"]].add(line["goods"])
    pairs = list(zip(problem.conflicts.goods_a, problem.conflicts.goods_b, strict=True))
    pairs += [(b, a) for a, b in pairs]
    doors = problem.doors.door.tolist()
    next_to = dict(pairwise(doors)) if pairs else {}
    queues, next_day = defaultdict(list), next_days(problem)
    for visit in visits:
        queues[visit["door"], visit["day"]].append(visit)
        start = visit["start"] - problem.slots_per_day  # as the next day counts its slots
        if visit["day"] in next_day and start + visit["slots"] > 1:
            queues[visit["door"], next_day[visit["day"]]].append(visit | {"start": start})

    def together(one: dict[str, Any], other: dict[str, Any], day: Any) -> int | None:
        if one["day"] == other["day"] != day:  # both came the day before, and met then
            return None
        first = max(one["start"], other["start"])
        end = min(one["start"] + one["slots"], other["start"] + other["slots"])
        return first if first < end else None

    for (door, day), queue in queues.items():
        for position, one in enumerate(queue):
            who = _visit(one["supplier"], day)
            for other in queue[position + 1 :]:
                if (slot := together(one, other, day)) is not None:
                    guest = other["supplier"]
                    yield f"overlap: {who} shares door {door} with {guest} in slot {slot}"
            for other in queues.get((next_to.get(door), day), []):
                if (slot := together(one, other, day)) is None:
                    continue
                here, there = (goods[truck["supplier"], truck["day"]] for truck in (one, other))
                if met := next(((a, b) for a, b in pairs if a in here and b in there), None):
                    yield (
                        f"conflict: {who} unloads {met[0]} at door {door} in slot {slot}, while "
                        f"{other['supplier']} unloads {met[1]} at door {other['door']}"
                    )
