"""Score any plan and list the rules that it breaks. No solver, and no code from the methods."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise, product
from typing import NamedTuple

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables, unknown_names
from estiba.core.report import Report
from estiba.core.rules import UNKNOWN_NAME, Rule, Rules
from estiba.core.status import number_text
from estiba.docks.problem import DAY, DOOR, SUPPLIER, TRUCK, Problem, loaded_lines
from estiba.docks.times import day_name, next_days, window_for, windows_of
from estiba.docks.trucks import Truck, labelled, supplier_of
from estiba.tables import Column, Table

_ONE_DOOR = "A plan is read from the model as exactly one door for each supplier."


def _about_times(says: str, instead: str, *, limit: bool = True) -> Rule:
    """A rule of the timetable, with what to change in the data in place of waiving it."""
    why = (
        "The model has no variables for times. The timetable is drawn afterwards, and always "
        f"keeps this rule. Change {instead} instead."
    )
    return Rule(says, limit=limit, fixed=why)


RULES = Rules(
    {
        "closed": Rule("A closed door takes nobody."),
        "volume": Rule("A door takes no more than its max_volume in the week."),
        "suppliers": Rule("No more than max_suppliers share a door."),
        "one door": Rule(
            "The assignment gives each supplier one door, and the timetable agrees with it.",
            limit=False,
            fixed=_ONE_DOOR,
        ),
        "same door": Rule(
            "A supplier uses the same door on all its days.",
            fixed=f"{_ONE_DOOR} To give a visit a door of its own, name it in deliveries.truck.",
        ),
        "route": Rule(
            "A supplier's door has a distance to each of the supplier's zones.",
            limit=False,
            fixed="A drive with no distance has no cost. Add it to the table distances instead.",
        ),
        "visit": _about_times(
            "A supplier has one visit on each day on which it delivers, and no other.",
            "the table deliveries",
            limit=False,
        ),
        "length": _about_times("A visit has the slots that its cargo needs.", "slot_volume"),
        "opening": _about_times("No visit starts before slot 1.", "opening_hour"),
        "closing": _about_times("Every visit ends by closing time.", "slots_per_day"),
        "window": _about_times("A visit starts within its window.", "the table windows"),
        "overlap": _about_times("A door unloads one truck at a time.", "the table doors"),
        "conflict": _about_times(
            "Goods that conflict are not unloaded at neighbouring doors at the same time.",
            "the table conflicts",
        ),
        "unknown name": UNKNOWN_NAME,
    }
)
"""The rules of a dock plan, by name. Only "closed", "volume" and "suppliers" can be waived."""

_SUPPLIER = Column("supplier", "id", "Who comes.", aliases=SUPPLIER)
_TRUCK = Column("truck", "id", "With which truck.", aliases=TRUCK, optional=True)
_DOOR = Column("door", "id", "To which door.", aliases=DOOR)
ASSIGNMENT = Table(
    "assignment", "Each supplier's door.", (_SUPPLIER, _TRUCK, _DOOR), may_be_empty=True
)
TIMETABLE = Table(
    "timetable",
    "Each visit's slots.",
    (
        Column("day", "period", "On which day.", aliases=DAY),
        _DOOR,
        _SUPPLIER,
        _TRUCK,
        Column("start", "integer", "The first slot, from 1.", aliases=("inicio",), minimum=None),
        Column("slots", "integer", "How many slots in a row.", aliases=("turnos",)),
    ),
    may_be_empty=True,
)

VisitKey = tuple[Hashable, Hashable]  # a supplier's label, and a day


class Visit(NamedTuple):
    """One row of a timetable. ``supplier`` is a label, so it tells named trucks apart."""

    supplier: Hashable
    day: Hashable
    door: Hashable
    start: int
    slots: int


def check(problem: Problem, plan: object = None, **own: pd.DataFrame) -> Report:
    """Score a plan, and test it against every rule in ``RULES``.

    Args:
        problem: The tables and settings.
        plan: A result, a dict of tables, or the path of a workbook such as ``to_excel`` writes.
        own: Tables in place of those in ``plan``: ``assignment`` (supplier, door) and
            ``timetable`` (day, door, supplier, start, slots). If the deliveries name trucks, add
            the column truck. A row of the assignment with no truck holds for each of the
            supplier's trucks that has no row of its own.

    Returns:
        The minutes of forklift travel, and a sentence for each violation.

    Raises:
        DataError: A table is missing, or can't be read.
    """
    assignment, timetable = read_plan(problem, plan, own, ASSIGNMENT, TIMETABLE)
    return verdict(problem, assignment, timetable)


def read_plan(
    problem: Problem, plan: object, own: Mapping[str, object], *wanted: Table
) -> list[pd.DataFrame]:
    """A plan's tables. Their column truck counts only if the deliveries name trucks too."""
    found = plan_tables(problem, plan, own, *wanted)
    if tables.filled(problem, "deliveries").truck.notna().any():
        return found
    return [table.drop(columns="truck", errors="ignore") for table in found]


def verdict(
    problem: Problem, assignment: pd.DataFrame | None, timetable: pd.DataFrame | None
) -> Report:
    """The report on validated tables. If one is None, the rules that need it are passed over."""
    lines = loaded_lines(problem)
    visits = [] if timetable is None else _visits_in(timetable)
    violations = [
        *_unknown_names(problem, "assignment", assignment),
        *_unknown_names(problem, "timetable", timetable),
    ]

    # The door at which each line is unloaded: its supplier's, unless that changes in the week.
    used = _doors_used(visits)
    door_of = {label: doors[0] for label, doors in used.items()}
    if assignment is not None:
        assigned = doors_assigned(lines, assignment)
        violations += _one_door(assigned, used)
        door_of = {label: doors[-1] for label, doors in assigned.items() if doors}
    door_on = {
        (visit.supplier, visit.day): visit.door for visit in visits if len(used[visit.supplier]) > 1
    }
    unloaded_at = [door_on.get(key, door_of.get(key[0])) for key in _visit_keys(lines)]
    lines = lines.assign(door=pd.Series(unloaded_at, index=lines.index, dtype=object))

    placed = lines.dropna(subset="door")
    travel, missing_routes = _travel(problem, placed)
    violations += [*_same_door(used), *_door_limits(problem, placed), *missing_routes]
    if timetable is not None:
        violations += _lengths(problem, lines, visits)
        violations += _hours(problem, visits)
        violations += _windows(problem, visits)
        violations += _meetings(problem, lines, visits)
    return Report(travel, violations)


def doors_assigned(lines: pd.DataFrame, assignment: pd.DataFrame) -> dict[Hashable, list[Hashable]]:
    """For each label in the lines, the doors of its own rows, or else of its supplier's."""
    rows = defaultdict(list)
    for label, door in zip(labelled(assignment).supplier, assignment.door, strict=True):
        rows[label].append(door)
    labels = dict.fromkeys(lines.supplier)
    return {label: rows.get(label) or rows.get(supplier_of(label), []) for label in labels}


def slots_needed(problem: Problem, lines: pd.DataFrame) -> dict[VisitKey, int]:
    """The length of each visit that the lines call for."""
    work: dict[VisitKey, float] = defaultdict(float)
    loads = zip(_visit_keys(lines), lines.volume, lines.palletised, strict=True)
    for key, volume, palletised in loads:
        work[key] += volume * (1 if palletised else problem.loose_factor)
    return {key: _whole(amount / problem.slot_volume) for key, amount in work.items()}


def _visits_in(timetable: pd.DataFrame) -> list[Visit]:
    timetable = labelled(timetable)
    return list(map(Visit, *(timetable[name].tolist() for name in Visit._fields)))


def _visit_keys(lines: pd.DataFrame) -> list[VisitKey]:
    return list(zip(lines.supplier.tolist(), lines.day.tolist(), strict=True))


def _doors_used(visits: list[Visit]) -> dict[Hashable, list[Hashable]]:
    """The doors at which the timetable puts each supplier, each once."""
    used: dict[Hashable, list[Hashable]] = {}
    for label, door in dict.fromkeys((visit.supplier, visit.door) for visit in visits):
        used.setdefault(label, []).append(door)
    return used


def _whole(amount: float) -> int:
    return max(1, math.ceil(round(amount, 9)))


def _on(who: Hashable, day: Hashable) -> str:
    return f"{who} on {day_name(day)}"


def _unknown_names(problem: Problem, name: str, table: pd.DataFrame | None) -> Iterator[str]:
    if table is None:
        return
    deliveries = tables.filled(problem, "deliveries")
    yield from unknown_names(name, table.supplier, deliveries.supplier.unique().tolist())
    yield from unknown_names(name, table.door, problem.doors.door.tolist())
    if "day" in table:
        yield from unknown_names(name, table.day, deliveries.day.drop_duplicates().tolist())
    if "truck" in table:
        known = set(labelled(deliveries).supplier)
        for row, label in labelled(table).supplier.items():
            if isinstance(label, Truck) and label not in known:
                yield f"unknown name: {name}, row {row}: the problem has no {label}."


def _one_door(
    assigned: dict[Hashable, list[Hashable]], used: dict[Hashable, list[Hashable]]
) -> Iterator[str]:
    for label, doors in assigned.items():
        visited = used.get(label, [])
        if len(doors) > 1 and Counter(doors) == Counter(visited):
            continue  # both tables say that it changes door, which the rule "same door" reports
        if len(doors) != 1:
            yield f"one door: {label} has {len(doors)} doors in the assignment"
        elif visited and doors[0] not in visited:
            yield f"one door: {label} comes to door {visited[0]}, but its door is {doors[0]}"


def _same_door(used: dict[Hashable, list[Hashable]]) -> Iterator[str]:
    for label, doors in used.items():
        if len(doors) > 1:
            yield f"same door: {label} uses the doors {', '.join(map(str, doors))}"


def _travel(problem: Problem, lines: pd.DataFrame) -> tuple[float, list[str]]:
    """The minutes of travel, and a violation for each drive that has no distance."""
    volume: dict[tuple[Hashable, Hashable, Hashable], float] = defaultdict(float)
    for line in lines.itertuples():
        volume[line.supplier, line.door, line.zone] += line.volume
    routes = problem.distances
    ends = zip(routes.door.tolist(), routes.zone.tolist(), strict=True)
    metres = dict(zip(ends, routes.metres.tolist(), strict=True))
    driven = 0.0
    missing = []
    for (label, door, zone), amount in volume.items():
        if (door, zone) in metres:
            driven += _whole(amount / problem.trip_volume) * metres[door, zone]
        else:
            missing.append(f"route: {label} is at door {door}, which has no distance to {zone}")
    metres_a_minute = problem.speed * 1000 / 60
    return driven / metres_a_minute, missing


def _door_limits(problem: Problem, lines: pd.DataFrame) -> Iterator[str]:
    suppliers = defaultdict(set)
    volumes = defaultdict(list)
    for line in lines.itertuples():
        suppliers[line.door].add(line.supplier)
        volumes[line.door].append(line.volume)
    for row in tables.filled(problem, "doors").itertuples():
        count = len(suppliers[row.door])
        load = math.fsum(volumes[row.door])
        if row.closed and count:
            yield f"closed: door {row.door} is closed, but has {count} supplier(s)"
        if pd.notna(row.max_volume) and load > row.max_volume * (1 + 1e-9):
            most = number_text(row.max_volume)
            yield f"volume: door {row.door} gets {number_text(load)} m³, and takes {most}"
        if pd.notna(row.max_suppliers) and count > row.max_suppliers:
            yield f"suppliers: door {row.door} has {count}, and takes {row.max_suppliers}"


def _lengths(problem: Problem, lines: pd.DataFrame, visits: list[Visit]) -> Iterator[str]:
    """Each delivery has one visit, of the right length."""
    needed = slots_needed(problem, lines)
    count = Counter((visit.supplier, visit.day) for visit in visits)
    for key in needed:
        if count[key] != 1:
            yield f"visit: {_on(*key)} needs one visit, and has {count[key]}"
    for visit in visits:
        key = (visit.supplier, visit.day)
        if key not in needed:
            yield f"visit: {_on(*key)} has slots, but nothing to deliver"
        elif visit.slots != needed[key]:
            yield f"length: {_on(*key)} has {visit.slots} slots, and needs {needed[key]}"


def _hours(problem: Problem, visits: list[Visit]) -> Iterator[str]:
    closing = problem.slots_per_day
    never_closes = problem.never_closes
    last_slot: dict[tuple[Hashable, Hashable], int] = defaultdict(int)
    for visit in visits:
        who = _on(visit.supplier, visit.day)
        if visit.start < 1:
            yield f"opening: {who} starts in slot {visit.start}, and the first is 1"
        if not never_closes:
            key = (visit.door, visit.day)
            last_slot[key] = max(last_slot[key], visit.start + visit.slots - 1)
        elif visit.start > closing:
            yield f"closing: {who} starts in slot {visit.start}, and the day's last is {closing}"
        elif visit.slots > closing:
            yield f"length: {who} has {visit.slots} slots, more than a day"
    for (door, day), slot in last_slot.items():
        if slot > closing:
            yield f"closing: door {_on(door, day)} runs to slot {slot} of {closing}"


def _windows(problem: Problem, visits: list[Visit]) -> Iterator[str]:
    windows = windows_of(problem)
    for visit in visits if windows else ():
        window = window_for(windows, visit.supplier, visit.day)
        starts = f"{_on(visit.supplier, visit.day)} starts in slot {visit.start}"
        if window.earliest is not None and visit.start < window.earliest:
            yield f"window: {starts}, before its earliest, {window.earliest}"
        if window.latest is not None and visit.start > window.latest:
            yield f"window: {starts}, after its latest, {window.latest}"


def _meetings(problem: Problem, lines: pd.DataFrame, visits: list[Visit]) -> Iterator[str]:
    """Two trucks at one door, or goods that conflict at neighbouring doors, in the same slot."""
    goods = defaultdict(set)
    for line in lines.dropna(subset="goods").itertuples():
        goods[line.supplier, line.day].add(line.goods)
    conflicts = set(zip(problem.conflicts.goods_a, problem.conflicts.goods_b, strict=True))
    conflicts |= {(second, first) for first, second in conflicts}
    next_door = dict(pairwise(problem.doors.door.tolist())) if conflicts else {}
    queues = _queues(problem, visits)

    for (door, day), queue in queues.items():
        for position, one in enumerate(queue):
            who = _on(one.supplier, day)
            for other in queue[position + 1 :]:
                slot = _first_shared_slot(one, other, day)
                if slot is not None:
                    yield f"overlap: {who} shares door {door} with {other.supplier} in slot {slot}"
            for other in queues.get((next_door.get(door), day), []):
                slot = _first_shared_slot(one, other, day)
                if slot is None:
                    continue
                carried = product(goods[one.supplier, one.day], goods[other.supplier, other.day])
                if met := conflicts.intersection(carried):
                    here, there = min(met, key=str)
                    yield (
                        f"conflict: {who} unloads {here} at door {door} in slot {slot}, while "
                        f"{other.supplier} unloads {there} at door {other.door}"
                    )


def _queues(problem: Problem, visits: list[Visit]) -> dict[tuple[Hashable, Hashable], list[Visit]]:
    """The visits by door and day. One that runs past midnight is under the next day too."""
    queues = defaultdict(list)
    next_day = next_days(problem)
    for visit in visits:
        queues[visit.door, visit.day].append(visit)
        start = visit.start - problem.slots_per_day  # as the next day counts its slots
        if visit.day in next_day and start + visit.slots > 1:
            queues[visit.door, next_day[visit.day]].append(visit._replace(start=start))
    return queues


def _first_shared_slot(one: Visit, other: Visit, day: Hashable) -> int | None:
    if one.day == other.day != day:  # both came the day before, and met then
        return None
    first = max(one.start, other.start)
    end = min(one.start + one.slots, other.start + other.slots)
    return first if first < end else None
