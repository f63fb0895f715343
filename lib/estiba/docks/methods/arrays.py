"""A problem as arrays, indexed by supplier s, door d and day t, for the methods to share."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from estiba import tables
from estiba.docks.problem import Problem, loaded_lines
from estiba.docks.times import day_name, next_days, window_for, windows_of
from estiba.errors import DataError

DUST = 5e-10  # the share by which rounding may carry a sum over its limit
MOST_CELLS = 10_000_000  # twenty times a week of 2,700 suppliers at 180 doors


@dataclass(frozen=True, eq=False)
class Week:
    """The numbers that the methods work on. Slots count from 0 here, and from 1 in tables.

    Attributes:
        suppliers: Their labels. A named truck is a supplier of its own.
        trips: [s, z] forklift trips to each zone.
        minutes: [d, z] one-way drive; infinite where there is no route.
        travel: [s, d] the week's driving; infinite where s can't use d, even alone.
        slots: [s, t] the length of the visit, or 0 where there is none.
        earliest, latest: [s, t] the first and last slot in which the visit may start.
        opens: [t] the day's first slot, on one timeline for the whole week.
        hours: [t] the slots from opening until the day's last visit must have ended.
        cargo: [s, t] the mix of goods on the truck, as an index into ``clash``.
        clash: [cargo, cargo] whether two trucks may not stand side by side.
    """

    problem: Problem
    suppliers: list[Hashable]
    doors: list[Hashable]
    zones: list[Hashable]
    days: list[Hashable]
    volume: np.ndarray
    daily_volume: np.ndarray
    max_volume: np.ndarray
    max_suppliers: np.ndarray
    is_open: np.ndarray
    trips: np.ndarray
    minutes: np.ndarray
    travel: np.ndarray
    slots: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    opens: np.ndarray
    hours: np.ndarray
    cargo: np.ndarray
    clash: np.ndarray

    @property
    def closing(self) -> int:
        """The slots in a day."""
        return self.problem.slots_per_day

    def runs_on(self, t: int) -> bool:
        """Whether a visit of day t can still be under way when the next of the days opens."""
        return 0 <= t < len(self.days) - 1 and bool(
            self.opens[t] + self.hours[t] > self.opens[t + 1]
        )

    def day_name(self, t: int) -> str:
        """Day t in words."""
        return day_name(self.days[t])

    def of_suppliers(self, rows: np.ndarray) -> "Week":
        """The week of the suppliers at these positions, which may repeat."""
        return replace(
            self,
            suppliers=[self.suppliers[s] for s in rows],
            volume=self.volume[rows],
            daily_volume=self.daily_volume[rows],
            trips=self.trips[rows],
            travel=self.travel[rows],
            slots=self.slots[rows],
            earliest=self.earliest[rows],
            latest=self.latest[rows],
            cargo=self.cargo[rows],
        )

    def total(self, door: np.ndarray) -> float:
        """The minutes of travel when supplier s is at ``door[s]``."""
        return float(self.travel[np.arange(len(door)), door].sum())


@dataclass(frozen=True, eq=False)
class Plan:
    """Each supplier's door, [s], and each visit's first slot, [s, t]."""

    door: np.ndarray
    start: np.ndarray


@dataclass(frozen=True)
class Jam:
    """Visits, as (s, t), that have no timetable at the doors that their suppliers were given."""

    visits: list[tuple[int, int]]


def round_up(amount: np.ndarray) -> np.ndarray:
    """The ceiling, forgiving the dust that a sum such as 0.1 + 2.7 + 0.2 leaves."""
    return np.where(amount > 0, np.maximum(np.ceil(np.round(amount, 9)), 1), 0)


def driving(trips: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """[s, d] the week's minutes of travel, whatever the door's limits. Infinite with no route."""
    no_route = np.isinf(minutes)
    travel = trips @ np.where(no_route, 0, minutes).T
    travel[trips @ no_route.T > 0] = np.inf
    return travel


def _require_size(suppliers: int, doors: int, zones: int, days: int) -> None:
    """Raise DataError if a week's arrays would be too large."""
    cells = suppliers * max(doors, zones, days)
    if cells > MOST_CELLS:
        raise DataError(
            f"{suppliers:,} suppliers, {doors:,} doors, {zones:,} zones and {days:,} days need "
            f"tables of {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Plan each building, and each week, by itself."
        )


def prepare(problem: Problem) -> Week:
    """Turn the tables into arrays. A supplier who brings nothing is left out, as in the thesis."""
    lines = loaded_lines(problem)
    days = tables.in_order(problem.deliveries.day)
    doors = tables.filled(problem, "doors")
    s, suppliers = pd.factorize(lines.supplier)
    z, zones = pd.factorize(lines.zone)
    t = pd.Index(days).get_indexer(lines.day)
    _require_size(len(suppliers), len(doors), len(zones), len(days))

    volume = lines.volume.to_numpy(float)
    by_zone = sparse.coo_array((volume, (s, z)), (len(suppliers), len(zones))).toarray()
    work = volume * np.where(lines.palletised.to_numpy(bool), 1, problem.loose_factor)
    by_day = sparse.coo_array((work, (s, t)), (len(suppliers), len(days))).toarray()
    trips = round_up(by_zone / problem.trip_volume)
    slots = round_up(by_day / problem.slot_volume).clip(max=2**40).astype(np.int64)

    routes = problem.distances[problem.distances.zone.isin(zones)]
    minutes = np.full((len(doors), len(zones)), np.inf)
    route = pd.Index(doors.door).get_indexer(routes.door), zones.get_indexer(routes.zone)
    minutes[route] = routes.metres * 60 / (1000 * problem.speed)

    max_volume = doors.max_volume.astype(float).fillna(np.inf).to_numpy()
    max_suppliers = doors.max_suppliers.astype(float).fillna(np.inf).to_numpy()
    is_open = ~doors.closed.to_numpy(bool) & (max_suppliers > 0)
    weekly = by_zone.sum(axis=1)
    too_large = weekly[:, None] > max_volume * (1 + DUST)
    travel = driving(trips, minutes)
    travel[~is_open | too_large] = np.inf

    earliest, latest = _windows(problem, suppliers.tolist(), days, slots)
    closing = problem.slots_per_day
    next_day = next_days(problem)
    strides = [2 if problem.never_closes and day not in next_day else 1 for day in days]
    cargo, clash = _cargoes(problem, lines.goods.tolist(), s, t, slots)
    return Week(
        problem=problem,
        suppliers=suppliers.tolist(),
        doors=doors.door.tolist(),
        zones=zones.tolist(),
        days=days,
        volume=weekly,
        daily_volume=sparse.coo_array((volume, (s, t)), slots.shape).toarray(),
        max_volume=max_volume,
        max_suppliers=max_suppliers,
        is_open=is_open,
        trips=trips,
        minutes=minutes,
        travel=travel,
        slots=slots,
        earliest=earliest,
        latest=latest,
        opens=closing * np.cumsum([0, *strides[:-1]]),
        hours=(latest + slots).max(axis=0, where=slots > 0, initial=closing),
        cargo=cargo,
        clash=clash,
    )


def _windows(
    problem: Problem, suppliers: list[Hashable], days: list[Hashable], slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[s, t] the first and the last slot in which each visit may start."""
    earliest = np.zeros_like(slots)
    latest = problem.slots_per_day - slots
    if problem.never_closes:  # any slot will do, for a visit of up to a day
        latest[latest >= 0] = problem.slots_per_day - 1
    if windows := windows_of(problem):
        for s, t in np.argwhere(slots).tolist():
            window = window_for(windows, suppliers[s], days[t])
            if window.earliest is not None:
                earliest[s, t] = window.earliest - 1
            if window.latest is not None:
                latest[s, t] = min(latest[s, t], window.latest - 1)
    return earliest, latest


def _cargoes(
    problem: Problem, goods: list[Hashable], s: np.ndarray, t: np.ndarray, slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    pairs = list(zip(problem.conflicts.goods_a, problem.conflicts.goods_b, strict=True))
    index = {name: g for g, name in enumerate(dict.fromkeys(n for pair in pairs for n in pair))}
    conflict = np.zeros((len(index), len(index)), bool)
    for a, b in pairs:
        conflict[index[a], index[b]] = conflict[index[b], index[a]] = True

    on_board: dict[tuple[int, int], set[int]] = {}
    for supplier, day, name in zip(s.tolist(), t.tolist(), goods, strict=True):
        if pd.notna(name) and name in index:
            on_board.setdefault((supplier, day), set()).add(index[name])
    mixes = {frozenset[int](): 0} | {frozenset([g]): g + 1 for g in index.values()}
    cargo = np.zeros_like(slots)
    for visit, mix in on_board.items():
        cargo[visit] = mixes.setdefault(frozenset(mix), len(mixes))
    holds = np.array([[g in mix for g in range(len(index))] for mix in mixes], bool)
    return cargo, holds @ conflict @ holds.T
