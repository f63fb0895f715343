"""A rack at one moment, as one vector of integers, so that a beam of them is a matrix."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estiba.drivein.methods.kernel.compiler import inlined

Vector = NDArray[np.int32]
Reals = NDArray[np.float64]

# The head of a state.
COST = 0  # reshuffles made, plus pallets that must still move
TRUCK = 1  # the next truck to serve
SERVED = 2  # pallets that it has loaded already
GONE = 3  # pallets retrieved in all
HELD = 4  # pallets waiting for a place: lifted, or off a truck
LIFTED = 5  # how many of those were lifted
MAY_JOIN = 6  # 1 while an arrival may still go in ahead of the lifted ones
LIFTING = 7  # while more may be lifted after a retrieval: its row, plus 1
HEAD = 8

DONE = -3  # the decision, in place of a row, to lift no more
CLOSED = -1  # the limit of a row that can take no pallet now
NO_CUTOFF = 1 << 30


class Layout(NamedTuple):
    """What never changes during a search, and where each part of a state begins."""

    floor: Vector  # for each row: the lowest row of its lane,
    top: Vector  # one past the highest,
    depth: Vector  # its places,
    first: Vector  # and the number of its first place
    arrives: Vector  # for each pallet: its truck,
    due: Vector  # how many pallets leave before it,
    pool: Vector  # its pool,
    lot: Vector  # and its lot's wait in the outlook
    start: Vector  # for each truck: where its pallets begin in `load`,
    kind: Vector  # and 0 if it takes, 1 if it brings, 2 if one pallet may join the lifted
    load: Vector
    horizon: int  # `due` for a pallet that stays, plus its lot's wait if there is an outlook
    never: int  # the limit of a row with nothing behind it: beyond `horizon` only with an outlook
    choice: bool  # an order can be served in more ways than one
    restricted: bool  # only blockers may be lifted
    one_by_one: bool  # and no truck takes more than one pallet
    filled: int  # in a state, for each row: its pallets,
    limit: int  # the earliest `due` behind its next place,
    shadow: int  # and the earliest anywhere in this row or above it
    grid: int  # for each place: its pallet,
    soonest: int  # and the earliest `due` from there to the back of the row
    where: int  # for each pallet: its place, or -1,
    name: int  # and with a choice, the real pallet that now has its departure
    hand: int  # the held pallets, the latest to leave at the end
    row: Vector  # for each place, its row
    wanted: Vector  # room in which to mark pools
    limits: Vector  # room in which to weigh a restacking: for each free place,
    dues: Vector  # each pallet in the aisle,
    columns: Vector  # and each position of a lane


@inlined
def copy_state(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def mix(x: int) -> int:
    x = (x ^ (x >> 30)) * 0x3F58476D1CE4E5B9
    x = (x ^ (x >> 27)) * 0x14D049BB133111EB
    return x ^ (x >> 31)


@inlined
def real(a: Layout, state: Vector, pallet: int) -> int:
    """The pallet that a plan must name, after the exchanges within its pool."""
    return state[a.name + pallet] if a.choice and pallet >= 0 else pallet
