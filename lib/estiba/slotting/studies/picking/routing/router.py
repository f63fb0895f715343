"""A floor and a way of routing, in the form that compiled code reads."""

from typing import NamedTuple

import numpy as np

from estiba.slotting.studies.picking.floor import Floor, with_fewer_crossings
from estiba.slotting.studies.picking.routing.states import transitions

OPTIMAL, S_SHAPE, RETURN, LARGEST_GAP = range(4)
ROUTINGS = {"optimal": OPTIMAL, "s_shape": S_SHAPE, "return": RETURN, "largest_gap": LARGEST_GAP}
MOST_CROSSINGS = 5  # for the recursion, whose states grow fivefold with each cross-aisle


class Router(NamedTuple):
    """What routing needs to know. A tour's *stops* are points of the floor, in ascending order.

    Attributes:
        rule: A value of ``ROUTINGS``.
        x, y, crossings, dock_x, entry: As in ``Floor``.
        approach: The metres from the dock to its cross-aisle and back.
        following: The recursion's table, from ``transitions``.
    """

    rule: int
    x: np.ndarray
    y: np.ndarray
    crossings: np.ndarray
    dock_x: float
    entry: float
    approach: float
    following: np.ndarray


def router_of(floor: Floor, rule: int, most: int = MOST_CROSSINGS) -> Router:
    """A router that uses at most so many of the floor's cross-aisles."""
    crossings = with_fewer_crossings(floor, most).crossings
    return Router(
        rule=rule,
        x=floor.x,
        y=floor.y,
        crossings=crossings,
        dock_x=floor.dock_x,
        entry=floor.entry,
        approach=2 * abs(floor.dock_y - floor.entry),
        following=transitions(len(crossings) if rule == OPTIMAL else 2),
    )
