"""Judge a plan from the rules alone. Nothing here is shared with the model or the methods."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Protocol, TypeAlias, cast

import numpy as np
import pandas as pd

from estiba import tables
from estiba.core import result
from estiba.core.plans import plan_tables, unknown_names
from estiba.core.rules import UNKNOWN_NAME, Rule, Rules
from estiba.core.status import number_text
from estiba.slotting.problem import PLAN, Problem, rows_of

RULES = Rules(
    {
        "slots needed": Rule(
            "Each product has exactly the slots that its quantity fills.", limit=False
        ),
        "one pallet per slot": Rule("A slot holds at most one pallet."),
        "allowed": Rule("A product that is in the table allowed stands only in its zones."),
        "pinned": Rule("A slot that is in the table pinned holds its product."),
        "front": Rule(
            "Each row of a front gives the true cost, time and area of its plan.",
            fixed="A result may not misstate its own plans.",
        ),
        "unknown name": UNKNOWN_NAME,
    }
)
"""The rules that ``check`` applies, by the names that its violations and ``waive`` use."""

Plan: TypeAlias = result.Result | pd.DataFrame | Mapping[str, pd.DataFrame] | str | PathLike[str]


@dataclass(frozen=True, repr=False)
class Report(result.Report):
    """The verdict on a plan, with all three objectives.

    Attributes:
        objective: The handling cost, in money per period.
        time: The handling time, in minutes per period.
        area: The box around the slots in use, in rack cells, or in m² for slots in metres.
    """

    time: float
    area: float

    @property
    def cost(self) -> float:
        """The handling cost, in money per period. It is the same as ``objective``."""
        return self.objective

    def _lines(self) -> tuple[str, list[str]]:
        if not self.ok:
            return super()._lines()
        cost, time, area = map(number_text, (self.cost, self.time, self.area))
        return f"The plan keeps every rule. Cost {cost}, time {time}, area {area}.", []


class _Found(Protocol):
    """What the checker reads from a slotting result."""

    problem: Problem
    front: pd.DataFrame
    _plans: Sequence[tuple[np.ndarray, np.ndarray]]
    _selected: int | None


def check(problem: Problem, plan: Plan) -> Report:
    """Score a plan, and list the rules that it breaks.

    Args:
        problem: The slots, the products and where they may stand.
        plan: A table or a file of slot and product. Or a result: then every plan on its front is
            checked against its row, and the score is that of the cheapest, or of the one that
            you chose with ``select``.

    Returns:
        The cost, the time, the area and the violations.

    Raises:
        DataError: The plan can't be read as a table of slot and product.
    """
    judge = _Judge(problem)
    if isinstance(plan, result.Result) and plan.problem.schema is problem.schema:
        return judge.front(cast(_Found, plan))
    (table,) = plan_tables(problem, plan, {}, PLAN)
    return judge.table(table)


class _Judge:
    """A problem's rules and prices, ready for many plans."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        slots = tables.filled(problem, "slots")
        self.slots = slots["slot"]
        self.products = problem.products["product"]
        self.x = slots["x"].to_numpy()
        self.y = slots["y"].to_numpy()
        if problem.positions == "metres":
            self.x = self.x - (self.x.min() - problem.pitch_x)
            self.y = self.y - (self.y.min() - problem.pitch_y)
        self.cost, self.time = _one_trip(problem)
        loads = (problem.products["quantity"] / problem.slot_capacity).tolist()
        self.need = np.array([max(math.ceil(round(load, 9)), load > 0) for load in loads], float)
        self.trips = problem.products["trips"].to_numpy() / np.maximum(self.need, 1)

        # A pair of a product and a zone is one number, and so is a pair of a product and a slot.
        allowed = problem.allowed
        self.zone, self.zones = pd.factorize(slots["zone"], use_na_sentinel=False)
        listed = rows_of(allowed["product"], self.products)
        self.listed = np.isin(np.arange(len(self.products)), listed)
        self.allowed = listed * len(self.zones) + rows_of(allowed["zone"], pd.Series(self.zones))
        self.pinned_slots = rows_of(problem.pinned["slot"], self.slots)
        self.pinned_products = rows_of(problem.pinned["product"], self.products)

    def table(self, table: pd.DataFrame) -> Report:
        """Judge a validated table of slot and product."""
        unknown = [
            *unknown_names("plan", table["slot"], self.slots.tolist()),
            *unknown_names("plan", table["product"], self.products.tolist()),
        ]
        table = table.dropna(subset="product")
        slots = rows_of(table["slot"], self.slots)
        report = self.pallets(slots, rows_of(table["product"], self.products))
        return replace(report, violations=unknown + report.violations)

    def front(self, found: _Found) -> Report:
        """Judge every plan of a result, which may be that of another problem."""
        their_slots = found.problem.slots["slot"]
        their_products = found.problem.products["product"]
        slot_rows = rows_of(their_slots, self.slots)
        product_rows = rows_of(their_products, self.products)
        same = found.problem is self.problem or found.problem == self.problem
        reports = []
        violations = []
        for row, claimed in enumerate(found.front[["cost", "time", "area"]].to_numpy().tolist()):
            slots, products = found._plans[row]
            if (slot_rows[slots] < 0).any() or (product_rows[products] < 0).any():
                names = {
                    "slot": their_slots.array[slots],
                    "product": their_products.array[products],
                }
                report = self.table(pd.DataFrame(names))
            else:
                report = self.pallets(slot_rows[slots], product_rows[products])
            scored = [report.cost, report.time, report.area]
            if same and not np.allclose(claimed, scored, rtol=1e-7, atol=0):
                report.violations.append(f"front: it says {claimed}, and the plan scores {scored}")
            reports.append(report)
            where = f" (row {row} of the front)" if len(found.front) > 1 else ""
            violations += [line + where for line in report.violations]
        return replace(reports[found._selected or 0], violations=violations)

    def pallets(self, slots: np.ndarray, products: np.ndarray) -> Report:
        """Judge pallets given as row numbers, where -1 is a name that the problem lacks."""
        known = (slots >= 0) & (products >= 0)
        slots = slots[known]
        products = products[known]
        violations = [
            *self._shared_slots(slots),
            *self._wrong_counts(products),
            *self._outside_zones(slots, products),
            *self._unpinned(slots, products),
        ]
        trips = self.trips[products]
        # Not `@`: BLAS shares a long product among threads, and waits for them on a busy machine.
        cost = float((trips * self.cost[slots]).sum())
        time = float((trips * self.time[slots]).sum())
        area = (self.x[slots].max(initial=0) * self.y[slots].max(initial=0)).round(6).item()
        return Report(cost, violations, time, area)

    def _shared_slots(self, slots: np.ndarray) -> Iterator[str]:
        pallets = np.bincount(slots, minlength=len(self.slots))
        for slot in np.flatnonzero(pallets > 1):
            yield f"one pallet per slot: slot {self.slots[slot]} is given {pallets[slot]} pallets"

    def _wrong_counts(self, products: np.ndarray) -> Iterator[str]:
        held = np.bincount(products, minlength=len(self.products))
        for product in np.flatnonzero(held != self.need):
            yield (
                f"slots needed: product {self.products[product]} needs "
                f"{self.need[product]:,.0f} and is given {held[product]:,}"
            )

    def _outside_zones(self, slots: np.ndarray, products: np.ndarray) -> Iterator[str]:
        if not len(self.allowed):
            return
        pairs = products * len(self.zones) + self.zone[slots]
        outside = self.listed[products] & ~np.isin(pairs, self.allowed)
        for slot, product in zip(slots[outside], products[outside], strict=True):
            yield (
                f"allowed: product {self.products[product]} is in slot {self.slots[slot]}, "
                "outside its zones"
            )

    def _unpinned(self, slots: np.ndarray, products: np.ndarray) -> Iterator[str]:
        if not len(self.pinned_slots):
            return
        wanted = self.pinned_products * len(self.slots) + self.pinned_slots
        for pin in np.flatnonzero(~np.isin(wanted, products * len(self.slots) + slots)):
            slot = self.slots[self.pinned_slots[pin]]
            product = self.products[self.pinned_products[pin]]
            yield f"pinned: slot {slot} must hold product {product}"


def _one_trip(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The cost and the time of a trip to each slot, worked out dock by dock."""
    slots = tables.filled(problem, "slots")
    in_metres = problem.positions == "metres"
    step_x = 1 if in_metres else problem.pitch_x
    step_y = 1 if in_metres else problem.pitch_y
    up = slots["level"].to_numpy()
    if problem.heights == "levels":
        up = problem.pitch_level * (up - min(up.min(), 1))

    docks = problem.docks
    starts = list(zip(docks["x"], docks["y"], docks["share"] / docks["share"].sum(), strict=True))
    if not starts:
        middle = (slots["x"].min() + slots["x"].max()) / 2
        front = slots["y"].min() - problem.pitch_y if in_metres else 0
        starts = [(middle, front, 1)]

    cost = np.zeros(len(slots))
    time = np.full(len(slots), problem.fork_time)
    combine = np.max if problem.metric == "chebyshev" else np.sum
    for x, y, share in starts:
        legs = np.abs([step_x * (slots["x"] - x), step_y * (slots["y"] - y)])
        motions = np.vstack([legs / problem.drive_speed, up / problem.lift_speed])
        cost += 2 * share * (combine(legs, axis=0) * problem.drive_cost + up * problem.lift_cost)
        time += 2 * share * combine(motions, axis=0)
    return (
        np.where(slots["cost"].isna(), cost, slots["cost"]),
        np.where(slots["time"].isna(), time, slots["time"]),
    )
