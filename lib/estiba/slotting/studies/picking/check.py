"""Walk every tour again, from the tables alone. Nothing here is shared with the router."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from estiba.core.report import Report
from estiba.slotting.problem import Problem, rows_of
from estiba.slotting.studies.picking.result import Tours

CLOSE = 1e-6  # metres


def rewalk(tours: Tours, layout: pd.DataFrame, lines: pd.DataFrame) -> Report:
    """Measure the tours along their paths, and list the rules that they break.

    Args:
        tours: The tours to judge.
        layout: Slot and product.
        lines: Order, product and quantity, with a row for each pair.
    """
    slots, crossings, dock = _geometry(tours.problem, tours.cross_aisles)
    path = tours.path
    before = path.groupby("tour").shift()
    legs = path.assign(x0=before["x"], y0=before["y"]).dropna()
    metres = (legs["x"] - legs["x0"]).abs() + (legs["y"] - legs["y0"]).abs()
    claimed = tours.summary.set_index("tour")["metres"]
    error = metres.groupby(legs["tour"]).sum().sub(claimed, fill_value=0).abs()
    wrong = error > CLOSE * (1 + claimed.max())
    violations = [
        *_picks(tours, layout, lines),
        *_ways(path, legs, slots, crossings, dock),
        *_visits(tours, slots),
        *(f"length: tour {tour} is not as long as its path" for tour in wrong.index[wrong]),
    ]
    return Report(float(metres.sum()), violations)


def _geometry(
    problem: Problem, cross_aisles: Sequence[float]
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """In metres: where the picker stands for each slot, the cross-aisles, and the dock."""
    slots = problem.slots
    in_metres = problem.positions == "metres"
    scale = np.array([1, 1] if in_metres else [problem.pitch_x, problem.pitch_y], dtype=float)
    stands = slots[["x", "y"]].astype(float)
    if "aisle" in slots:
        for rows in slots.groupby("aisle", sort=False).groups.values():
            sides = slots.loc[rows, "x"]
            stands.loc[rows, "x"] = (sides.min() + sides.max()) / 2
    if len(problem.docks):
        dock = problem.docks[["x", "y"]].to_numpy()[0]
    else:
        front = slots["y"].min() - problem.pitch_y if in_metres else 0
        dock = np.array([(slots["x"].min() + slots["x"].max()) / 2, front])
    return (stands * scale).set_axis(slots["slot"]), np.array(cross_aisles) * scale[1], dock * scale


def _picks(tours: Tours, layout: pd.DataFrame, lines: pd.DataFrame) -> Iterator[str]:
    stops = tours.stops
    both = pd.concat([lines.assign(times=-1), stops.assign(times=1)])
    extra = both.groupby(["order", "product"], sort=False)["times"].sum()
    for order, product in extra.index[extra != 0]:
        yield f"every line once: order {order}, product {product}"

    places = stops[["slot", "product"]].drop_duplicates()
    held = rows_of(places["slot"], layout["slot"])
    products = layout["product"].drop_duplicates()
    stocked = rows_of(layout["product"], products)[held]
    wrong = (held < 0) | (stocked != rows_of(places["product"], products))
    for slot, product in places[wrong].itertuples(index=False):
        yield f"right slot: slot {slot} does not hold product {product}"

    carried = stops[["tour", "order"]].drop_duplicates()
    for order in carried["order"][carried["order"].duplicated()].unique():
        yield f"whole orders: order {order} is on more than one tour"
    units = carried["order"].map(lines.groupby("order", sort=False)["quantity"].sum())
    loads = units.groupby(carried["tour"])
    full = loads.size() > 1 if tours.capacity is None else loads.sum() > tours.capacity * (1 + 1e-8)
    for tour in full.index[full]:
        yield f"capacity: tour {tour} carries too much"


def _ways(
    path: pd.DataFrame,
    legs: pd.DataFrame,
    slots: pd.DataFrame,
    crossings: np.ndarray,
    dock: np.ndarray,
) -> Iterator[str]:
    ends = pd.concat([path.drop_duplicates("tour"), path.drop_duplicates("tour", keep="last")])
    for tour in ends["tour"][(ends[["x", "y"]] - dock).abs().max(axis=1) > CLOSE].unique():
        yield f"dock: tour {tour} does not start and end there"

    low = np.minimum(legs["y"], legs["y0"])
    high = np.maximum(legs["y"], legs["y0"])
    along = (legs["x"] - legs["x0"]).abs() <= CLOSE
    on_crossing = (high - low <= CLOSE) & _among(low, crossings)
    inside = (low >= crossings.min() - CLOSE) & (high <= crossings.max() + CLOSE)
    in_aisle = along & inside & _among(legs["x"], slots["x"].to_numpy())
    reach = abs(crossings - dock[1]).min() + CLOSE  # the dock's own way to a cross-aisle
    by_dock = along & _among(legs["x"], dock[:1]) & (high - dock[1] <= reach)
    by_dock &= dock[1] - low <= reach
    for tour in legs["tour"][~(on_crossing | in_aisle | by_dock)].unique():
        yield f"aisles: tour {tour} goes through a rack"


def _among(values: pd.Series, known: np.ndarray) -> np.ndarray:
    known = np.unique(known)
    nearest = np.searchsorted(known, values - CLOSE).clip(max=len(known) - 1)
    return abs(known[nearest] - values.to_numpy()) <= CLOSE


def _visits(tours: Tours, slots: pd.DataFrame) -> Iterator[str]:
    """Follow each path, and tick off the tour's stops in their order."""
    path = tours.path
    corners = (path["x"] + 1j * path["y"]).tolist()
    places = slots.reindex(tours.stops["slot"])
    wanted = (places["x"] + 1j * places["y"]).tolist()
    rows_of_path = path.groupby("tour").indices
    for tour, rows in tours.stops.groupby("tour").indices.items():
        ahead = [corners[row] for row in reversed(rows_of_path.get(tour, ()))]
        for row in rows.tolist():
            while ahead and not abs(ahead[-1] - wanted[row]) <= CLOSE:
                ahead.pop()
        if not ahead:
            yield f"walking order: tour {tour} does not pass its stops in their order"
