"""Slot for tours, and test the saving on later orders."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from estiba.core.run import Run, pick
from estiba.errors import DataError
from estiba.slotting.causes import require_room
from estiba.slotting.check import check
from estiba.slotting.methods.arrays import EMPTY, Warehouse, layout_of
from estiba.slotting.problem import Problem, require_whole
from estiba.slotting.result import Result
from estiba.slotting.studies.picking.floor import floor_of
from estiba.slotting.studies.picking.inputs import (
    Orders,
    Source,
    product_rows,
    read_layout,
    read_orders,
)
from estiba.slotting.studies.picking.result import TourLayout
from estiba.slotting.studies.picking.tours import checked_tours

SEARCHED_CROSSINGS = 3  # with more, the search would try too few layouts
EARLIER = 0.75  # the share of the orders to which the trial layout is fitted
TRIAL = 0.25  # its share of the time


class _Saving(NamedTuple):
    test: str
    orders: int
    before: float
    after: float
    saving: float


def for_tours(
    problem: Problem,
    lines: Source,
    *,
    cross_aisles: Sequence[float],
    routing: str = "optimal",
    capacity: float | None = None,
    today: Source | Result | TourLayout | None = None,
    max_moves: int | None = None,
    time_limit: float = 30,
    seed: int = 0,
) -> TourLayout:
    """A layout that makes the tours of some orders short, found by simulated annealing.

    It claims no optimum. A layout always looks best on the orders that it was fitted to. So if the
    lines have times, a trial layout is first fitted to the earliest three quarters of the orders
    and tested on the rest, and the result leads with that saving.

    Args:
        problem: The floor, the products with the slots that they need, and the tables ``allowed``
            and ``pinned``. Its trips, costs and times are not used.
        lines: A table or a file of order, product, and optionally quantity and time.
        cross_aisles: The y of each cross-aisle, in the units of ``slots``.
        routing: How pickers walk: "optimal", "s_shape", "return" or "largest_gap".
        capacity: The units that a trolley holds. Orders share it as they arrive. With None, each
            order is a tour.
        today: Today's layout, as ``tours`` takes it. The saving is measured against it, and the
            result lists the moves. Without it, the saving is against the best rule of thumb.
        max_moves: The most moves from today's layout. Without a limit, nearly everything moves.
        time_limit: The most seconds, for the trial and the final layout together.
        seed: For the search's random numbers.

    Returns:
        The ``layout``, the ``metres`` of the tours in it, its ``savings``, and the ``moves``.

    Raises:
        DataError: A product has no stock, an order overfills the trolley, a slot is outside the
            cross-aisles, or a table or an argument is wrong.
        Infeasible: The products do not fit in the slots where they may stand.
    """
    from estiba.slotting.studies.picking.batching import by_arrival
    from estiba.slotting.studies.picking.fit import Fitter, Lines
    from estiba.slotting.studies.picking.routing.router import ROUTINGS, router_of
    from estiba.slotting.studies.picking.worklist import worklist

    pick(routing, ROUTINGS)
    if max_moves is not None:
        require_whole(max_moves=max_moves, least=0)
        if today is None:
            raise DataError("max_moves counts the moves from today's layout, so give today too.")

    def numbered(some: Orders) -> Lines:
        stocked = np.flatnonzero(warehouse.need)
        reason = "Give each a quantity in the table products, or leave out its lines:"
        rows = product_rows(some, problem.products["product"].iloc[stocked], reason)
        return by_arrival(some.units, capacity)[some.order], stocked[rows]

    def walked(layout: np.ndarray, some: Orders) -> float:
        stock = _table(problem, layout)
        return checked_tours(problem, stock, some, cross_aisles, routing, capacity).metres

    def saving(test: str, some: Orders, layout: np.ndarray, rules: Iterable[np.ndarray]) -> _Saving:
        others = rules if fitter.now is None else [fitter.now]
        asked = numbered(some)
        before = walked(min(others, key=lambda other: fitter.metres(other, asked)), some)
        after = walked(layout, some)
        return _Saving(test, some.count, before, after, 1 - after / before if before else 0.0)

    with Run.start(time_limit, seed=seed) as run:
        floor = floor_of(problem, cross_aisles)
        orders = read_orders(problem, lines, capacity)
        warehouse = Warehouse.of(problem)
        require_room(problem, warehouse)
        everything = numbered(orders)
        fitter = Fitter(warehouse, floor, router_of(floor, ROUTINGS[routing], SEARCHED_CROSSINGS))
        if today is not None:
            fitter = fitter.from_today(_today(problem, today), max_moves)
        rules = fitter.rules(everything)
        before = run.left
        walked(rules[0], orders)
        # To finish takes about four more such walks, and as long again to list the moves.
        finish = (before - run.left) * (5 if today is None else 10)
        spare = min(finish + 0.02 * time_limit, run.left / 2)
        search = run.part(most=run.left - spare)

        tests = []
        if cut := _first_unseen(orders):
            earlier = numbered(orders.between(0, cut))
            early_rules = fitter.rules(earlier)
            trial, _ = fitter.fit(earlier, early_rules, search.part(TRIAL))
            tests.append(saving("unseen", orders.between(cut, orders.count), trial, early_rules))
        layout, targets = fitter.fit(everything, rules, search)
        fitted = saving("fitted", orders, layout, rules)

        table = _table(problem, layout)
        check(problem, table).require()
        moves = None
        if fitter.now is not None:
            moves = worklist(warehouse, fitter.now, targets, everything, floor, fitter.router)
    return TourLayout(
        problem=problem,
        metres=fitted.after,
        baseline="the best of five rules of thumb" if today is None else "today's layout",
        layout=table,
        savings=pd.DataFrame([*tests, fitted]),
        moves=moves,
    )


def _today(problem: Problem, today: Source | Result | TourLayout) -> np.ndarray:
    table = read_layout(problem, today, "today")
    report = check(problem, table)._waiving(("allowed", "pinned"))
    if not report.ok:
        raise DataError(f"today is not a layout for this problem. {report!r}")
    return layout_of(problem, table)


def _first_unseen(orders: Orders) -> int:
    """The number of the first order that is kept for the test. It is 0 if none can be."""
    if orders.times is None:
        return 0
    later = np.flatnonzero(orders.times.ne(orders.times.shift()))[1:]
    return int(later[abs(later - EARLIER * orders.count).argmin()]) if len(later) else 0


def _table(problem: Problem, layout: np.ndarray) -> pd.DataFrame:
    used = np.flatnonzero(layout != EMPTY)
    slots = problem.slots["slot"].array[used]
    return pd.DataFrame({"slot": slots, "product": problem.products["product"].array[layout[used]]})
