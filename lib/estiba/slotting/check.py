"""Judge a plan from the rules alone. Nothing here is shared with the model or the methods."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core import result
from estiba.core.plans import plan_tables
from estiba.core.status import number_text
from estiba.slotting.problem import PLAN, Problem, rows_of


@dataclass(frozen=True, repr=False)
class Report(result.Report):
    """The verdict on a plan, with all three objectives. ``objective`` is the cost."""

    time: float
    area: float

    @property
    def cost(self) -> float:
        """The handling cost of the plan, which is also its ``objective``."""
        return self.objective

    def _lines(self) -> tuple[str, list[str]]:
        if not self.ok:
            return super()._lines()
        cost, time, area = map(number_text, (self.cost, self.time, self.area))
        return f"The plan keeps every rule. Cost {cost}, time {time}, area {area}.", []


def check(
    problem: Problem,
    plan: result.Result | pd.DataFrame | Mapping[str, pd.DataFrame] | str | PathLike[str],
) -> Report:
    """Score a table or a file of slot and product, and list the rules that it breaks.

    Given a result, it checks every plan on the front against its row, and scores the first.
    """
    rules = _Rules(problem)
    if isinstance(plan, result.Result):
        return rules.judge_front(plan)
    (table,) = plan_tables(problem, plan, {}, PLAN)
    slots, products = rules.locate(table["slot"], table["product"].dropna())
    unknown = [*_unknown(table["slot"], slots), *_unknown(table["product"].dropna(), products)]
    return rules.judge(slots[table["product"].notna().to_numpy()], products, unknown)


def _unknown(names: pd.Series, rows: np.ndarray) -> Iterator[str]:
    for name in names[rows < 0].drop_duplicates().tolist():
        yield f"unknown {names.name}: the problem has no {names.name} {name!r}"


class _Rules:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.slots, self.products = problem.slots["slot"], problem.products["product"]
        self.x, self.y = problem.slots["x"].to_numpy(), problem.slots["y"].to_numpy()
        if problem.positions == "metres":
            self.x = self.x - (self.x.min() - problem.pitch_x)
            self.y = self.y - (self.y.min() - problem.pitch_y)
        self.cost, self.time = _one_trip(problem)
        loads = (problem.products["quantity"] / problem.slot_capacity).tolist()
        self.need = np.array([max(math.ceil(round(n, 9)), n > 0) for n in loads], dtype=float)
        self.trips = problem.products["trips"].to_numpy() / np.maximum(self.need, 1)

    def locate(self, slots: pd.Series, products: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        return rows_of(slots, self.slots), rows_of(products, self.products)

    def judge(self, slots: np.ndarray, products: np.ndarray, violations: list[str]) -> Report:
        """Judge pallets given as row numbers, where -1 is a name that the problem lacks."""
        known = (slots >= 0) & (products >= 0)
        slots, products = slots[known], products[known]
        pallets = np.bincount(slots, minlength=len(self.slots))
        for slot in np.flatnonzero(pallets > 1):
            violations.append(
                f"one pallet per slot: slot {self.slots[slot]} is given {pallets[slot]} pallets"
            )
        held = np.bincount(products, minlength=len(self.products))
        for product in np.flatnonzero(held != self.need):
            violations.append(
                f"slots needed: product {self.products[product]} needs "
                f"{self.need[product]:,.0f} and is given {held[product]:,}"
            )
        violations += self._misplaced(slots, products)
        trips = self.trips[products]
        area = (self.x[slots].max(initial=0) * self.y[slots].max(initial=0)).round(6).item()
        # Not `@`: BLAS shares a long product among threads, and waits for them on a busy machine.
        cost, time = (float((trips * price[slots]).sum()) for price in (self.cost, self.time))
        return Report(cost, violations, time, area)

    def _misplaced(self, slots: np.ndarray, products: np.ndarray) -> Iterator[str]:
        allowed = self.problem.allowed
        pinned = self.problem.pinned
        if not len(allowed) and not len(pinned):
            return
        placed = list(zip(self.products[products], self.slots[slots], strict=True))
        zone_of = dict(zip(self.slots, tables.filled(self.problem, "slots")["zone"], strict=True))
        pairs = set(zip(allowed["product"], allowed["zone"], strict=True))
        listed = set(allowed["product"])
        for product, slot in placed:
            if product in listed and (product, zone_of[slot]) not in pairs:
                yield f"allowed: product {product} is in slot {slot}, outside its zones"
        kept = set(placed)
        for product, slot in zip(pinned["product"], pinned["slot"], strict=True):
            if (product, slot) not in kept:
                yield f"pinned: slot {slot} must hold product {product}"

    def judge_front(self, found: Any) -> Report:
        names = found.problem.slots["slot"], found.problem.products["product"]
        slots, products = self.locate(*names)
        same = found.problem is self.problem or found.problem == self.problem
        reports, violations = [], []
        for row, claimed in enumerate(found.front[["cost", "time", "area"]].to_numpy().tolist()):
            layout = found._layouts[row]
            used = np.flatnonzero(layout >= 0)
            report = self.judge(slots[used], products[layout[used]], [])
            scored = [report.cost, report.time, report.area]
            if same and not np.allclose(claimed, scored, rtol=1e-7, atol=0):
                report.violations.append(f"front: it says {claimed}, and the plan scores {scored}")
            reports.append(report)
            violations += [f"{line} (row {row} of the front)" for line in report.violations]
        return Report(reports[0].cost, violations, reports[0].time, reports[0].area)


def _one_trip(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The cost and the time of a trip to each slot, dock by dock."""
    slots, docks = tables.filled(problem, "slots"), problem.docks
    starts = list(zip(docks["x"], docks["y"], docks["share"] / docks["share"].sum(), strict=True))
    up, in_metres = slots["level"].to_numpy(), problem.positions == "metres"
    if problem.heights == "levels":
        up = problem.pitch_level * (up - 1)
    step_x, step_y = (1, 1) if in_metres else (problem.pitch_x, problem.pitch_y)
    front = slots["y"].min() - problem.pitch_y if in_metres else 0
    cost, time = np.zeros(len(slots)), np.full(len(slots), problem.fork_time)
    for x, y, share in starts or [((slots["x"].min() + slots["x"].max()) / 2, front, 1)]:
        legs = np.abs([step_x * (slots["x"] - x), step_y * (slots["y"] - y)])
        motions = np.vstack([legs / problem.drive_speed, up / problem.lift_speed])
        if problem.metric == "chebyshev":
            metres, minutes = legs.max(axis=0), motions.max(axis=0)
        else:
            metres, minutes = legs.sum(axis=0), motions.sum(axis=0)
        cost += 2 * share * (metres * problem.drive_cost + up * problem.lift_cost)
        time += 2 * share * minutes
    return (
        np.where(slots["cost"].isna(), cost, slots["cost"]),
        np.where(slots["time"].isna(), time, slots["time"]),
    )
