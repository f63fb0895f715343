"""The bound of an empty floor: every pallet takes the shortest way between its two doors.

Where a product leaves by several doors, the tables don't say which pallet goes to which. A
transportation problem for each product then pairs the doors as cheaply as the quantities allow.
A fare that is paid once for a route is spread over the most pallets that the route could carry.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from estiba.core.clock import finishing
from estiba.core.highs import optimise
from estiba.core.run import Run
from estiba.core.scaling import Program
from estiba.crossdock.methods.arrays import Loads
from estiba.errors import Infeasible


class Priced(NamedTuple):
    """A bound, and the price for a pallet of each load that proves it."""

    bound: float
    prices: np.ndarray


def door_to_door(loads: Loads, run: Run) -> Priced:
    """The bound. Raises ``Infeasible`` if the routes can't join a product's doors."""
    keys = np.c_[loads.product, loads.inbound, loads.door]
    ends, end_of = np.unique(keys, axis=0, return_inverse=True)  # a product at a door
    cheapest, detour = np.zeros(len(keys)), np.zeros((len(ends), len(loads.capacity)))
    for end in range(len(ends)):
        members = np.flatnonzero(end_of.ravel() == end)
        fare = loads.fare[members]
        if loads.per_route:
            fare /= np.minimum(loads.quantity[members, None], loads.capacity)
        cheapest[members] = fare.min(axis=1)
        detour[end] = (fare - cheapest[members, None]).min(axis=0)

    pairs: list[tuple[Any, Any, float]] = []
    for i in np.flatnonzero(ends[:, 1]):
        gates = np.flatnonzero((ends[:, 0] == ends[i, 0]) & (ends[:, 1] == 0))
        ways = (detour[i] + detour[gates]).min(axis=1)
        pairs += [(i, j, way) for j, way in zip(gates, ways, strict=True) if way < np.inf]
    if not pairs:
        raise Infeasible("No location joins an inbound door to an outbound one.")
    came, went, cost = np.array(pairs).T
    pallets, n = np.bincount(end_of.ravel(), loads.quantity), len(pairs)
    matrix = sparse.csr_array(
        (np.ones(2 * n), (np.r_[came, went].astype(int), np.tile(np.arange(n), 2))),
        shape=(len(ends), n),
    )
    program = Program(
        cost=cost, matrix=matrix, row_low=pallets, row_up=pallets,
        low=np.zeros(n), up=np.full(n, np.inf), whole=np.zeros(n, bool),
    )  # fmt: skip

    bound = loads.least_holding + float(cheapest @ loads.quantity)
    # It takes a moment, so it gets one even when the solve's time is over.
    with suppress(TimeoutError), finishing(), Run.start(max(run.left / 4, 0.5)) as own:
        best = optimise(program, own)
        if best.bound is not None and best.duals is not None:
            return Priced(bound + best.bound, cheapest + best.duals[end_of.ravel()])
    return Priced(bound, cheapest)
