"""Walk orders through a layout."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estiba.core.report import first_few
from estiba.core.run import Run, pick
from estiba.errors import DataError
from estiba.slotting.problem import Problem, rows_of
from estiba.slotting.result import Result
from estiba.slotting.studies.picking.check import rewalk
from estiba.slotting.studies.picking.floor import Floor, floor_of, from_dock
from estiba.slotting.studies.picking.inputs import (
    Orders,
    Source,
    by_tour,
    product_rows,
    read_layout,
    read_orders,
)
from estiba.slotting.studies.picking.result import TourLayout, Tours

SEARCHED_CROSSINGS = 4  # with more, a search for batches would measure too few tours


def tours(
    problem: Problem,
    layout: Source | Result | TourLayout,
    lines: Source,
    *,
    cross_aisles: Sequence[float],
    routing: str = "optimal",
    capacity: float | None = None,
    batching: str = "search",
    time_limit: float = 10,
    seed: int = 0,
) -> Tours:
    """The tours that a picker walks to collect some orders from a layout.

    Aisles run along y. Slots with the same ``aisle``, or else the same x, are reached from the
    middle of one aisle, whatever their level. Tours start and end at the first dock. A product
    with several slots is picked from the one nearest the dock. A checker walks every tour again.

    Args:
        problem: Its slots and docks are the floor.
        layout: A table or a file of slot and product, or a result of ``solve`` or ``for_tours``.
        lines: A table or a file of order, product, and optionally quantity and time. A line with
            no quantity counts as 1 unit, and a line for 0 units is not picked.
        cross_aisles: The y of each cross-aisle, in the units of ``slots``. There must be one at
            each end of the aisles.
        routing: "optimal" for the shortest route, or a rule: "s_shape", "return", "largest_gap".
        capacity: The units that a trolley holds. With None, each order is a tour.
        batching: How orders share a trolley. "arrival" fills it in order of time, or else in the
            order of the lines. "search" may put any orders together, and proves no optimum.
        time_limit: The most seconds for the search.
        seed: For the search's random numbers.

    Returns:
        The tours, with ``metres`` in all and their ``stops`` in walking order.

    Raises:
        DataError: A product has no slot, an order overfills the trolley, a slot is outside the
            cross-aisles, or a table or an argument is wrong.

    >>> from estiba import slotting
    >>> small = slotting.example("small")
    >>> layout = pd.DataFrame({"slot": ["A2-1", "C1-1"], "product": ["tins", "drinks"]})
    >>> lines = pd.DataFrame({"order": 1, "product": ["tins", "drinks"]})
    >>> round(tours(small, layout, lines, cross_aisles=[0, 3]).metres, 1)
    19.2
    """
    from estiba.slotting.studies.picking.routing.router import ROUTINGS

    pick(routing, ROUTINGS)
    if batching not in ("search", "arrival"):
        raise DataError(f'batching is "search" or "arrival", not {batching!r}.')
    with Run.start(time_limit, seed=seed) as run:
        stock = read_layout(problem, layout, "layout")
        orders = read_orders(problem, lines, capacity)
        # Routing and checking take about twice as long as the reading did.
        spare = min(2 * (time_limit - run.left) + 0.02 * time_limit, run.left / 2)
        search = run.part(most=run.left - spare) if batching == "search" else None
        return checked_tours(problem, stock, orders, cross_aisles, routing, capacity, search)


def checked_tours(
    problem: Problem,
    layout: pd.DataFrame,
    orders: Orders,
    cross_aisles: Sequence[float],
    routing: str,
    capacity: float | None,
    search: Run | None = None,
) -> Tours:
    """``tours`` for validated tables. Orders are batched by arrival, unless there is a search."""
    from estiba.slotting.studies.picking.batching import by_arrival, by_search
    from estiba.slotting.studies.picking.routing.router import ROUTINGS, router_of

    floor = floor_of(problem, cross_aisles)
    rule = ROUTINGS[routing]
    slots = pick_slots(problem, layout, orders, floor)
    if capacity is not None and search:
        stops, start = by_tour(orders.order, floor.point[slots])
        router = router_of(floor, rule, SEARCHED_CROSSINGS)
        tour = by_search(stops, start, orders.units, capacity, router, search)
    else:
        tour = by_arrival(orders.units, capacity)
    found = Tours(
        problem=problem,
        cross_aisles=tuple(sorted(set(map(float, cross_aisles)))),
        routing=routing,
        capacity=capacity,
        batching=None if capacity is None else "search" if search else "arrival",
        **_tables(problem, orders, slots, pd.factorize(tour)[0], floor, rule),
    )
    if violations := rewalk(found, layout, orders.lines).violations:
        head = "The tours were withheld, because the checker rejects them:"
        raise RuntimeError("\n- ".join([head, *first_few(violations, 10)]))
    return found


def pick_slots(problem: Problem, layout: pd.DataFrame, orders: Orders, floor: Floor) -> np.ndarray:
    """For each line, the row of the slot that it is picked from: the nearest to the dock."""
    rows = rows_of(layout["slot"], problem.slots["slot"])
    faces = layout.assign(row=rows).iloc[np.lexsort([rows, from_dock(floor)[rows]])]
    faces = faces.drop_duplicates("product")
    reason = "Add each to the layout, or leave out its lines:"
    return faces["row"].to_numpy()[product_rows(orders, faces["product"], reason)]


def _tables(
    problem: Problem, orders: Orders, slots: np.ndarray, tour: np.ndarray, floor: Floor, rule: int
) -> dict[str, pd.DataFrame]:
    """Route the tours, given the slot of each line and the tour of each order."""
    from estiba.slotting.studies.picking.routing.walk import walk

    line_tour = tour[orders.order]
    points, start = by_tour(line_tour, floor.point[slots])
    walks = walk(points, start, floor, rule)

    visits = np.repeat(np.arange(len(start) - 1), np.diff(start)) * len(floor.x) + walks.stops
    turn = pd.Index(visits).get_indexer(line_tour * len(floor.x) + floor.point[slots])
    stops = orders.lines[["order", "product"]].assign(slot=problem.slots["slot"].array[slots])
    stops.insert(0, "tour", line_tour + 1)
    summary = pd.DataFrame(
        {
            "tour": np.arange(1, len(start)),
            "orders": np.bincount(tour),
            "lines": np.bincount(line_tour),
            "units": np.bincount(tour, orders.units),
            "metres": walks.metres,
            "shortest": walks.shortest,
        }
    )
    in_order = stops.iloc[np.argsort(turn, kind="stable")].reset_index(drop=True)
    return {"stops": in_order, "summary": summary, "path": walks.path}
