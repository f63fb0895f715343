"""The compiled inner loops of the search and the greedy. Importing this compiles them."""

import numpy as np

from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.kernel.beam import expand, look_ahead
from estiba.drivein.methods.kernel.roll_outs import luckiest, roll_out
from estiba.drivein.methods.kernel.rules import open_rack
from estiba.drivein.methods.kernel.state import (
    COST,
    HEAD,
    HELD,
    NO_CUTOFF,
    TRUCK,
    Layout,
    Reals,
    Vector,
)

__all__ = ["advance", "complete", "expand", "finished", "look_ahead", "luckiest", "prepare"]


def prepare(schedule: Schedule, restricted: bool = True) -> tuple[Layout, Vector]:
    """The layout of a schedule, and its opening state."""
    lane, trucks, pallets = schedule.lane, schedule.trucks, len(schedule.leaves)
    depth = schedule.depth[lane]
    stays = schedule.leaves == len(trucks)
    horizon = never = pallets - int(stays.sum()) // 2
    lot = np.zeros(pallets, dtype=np.int64)
    if schedule.outlook is not None:
        lot = schedule.outlook
        never += int(lot.max(initial=0)) + 1
    due = np.where(stays, horizon + lot, np.searchsorted(np.sort(schedule.leaves), schedule.leaves))
    sizes = [len(load) for _, load in trucks]
    lifted = (schedule.levels * schedule.depth).max() if restricted else schedule.places
    in_hand = max(sizes, default=0) + int(lifted) + 1
    parts = [HEAD, *[len(lane)] * 3, *[schedule.places] * 2, pallets]
    parts += [pallets * schedule.has_choice, in_hand]
    *offsets, size = np.cumsum(parts).tolist()
    columns = (
        schedule.floor[lane],
        schedule.floor[lane + 1],
        depth,
        np.cumsum(depth) - depth,
        schedule.arrives,
        due,
        np.unique(schedule.pool, return_inverse=True)[1],
        lot,
        np.cumsum([0, *sizes]),
        np.array([brings for brings, _ in trucks], dtype=int) + schedule.joins,
        [pallet for _, load in trucks for pallet in load],
    )
    layout = Layout._make(
        [
            *(np.array(column, dtype=np.int32) for column in columns),
            horizon,
            never,
            schedule.has_choice,
            restricted,
            restricted
            and not schedule.has_choice
            and all(brings or len(load) == 1 for brings, load in trucks),
            *offsets,
            np.repeat(np.arange(len(lane), dtype=np.int32), depth),
            np.zeros(pallets, dtype=np.int32),
            *np.empty((3, schedule.places), dtype=np.int32),
        ]
    )
    state = np.zeros(size, dtype=np.int32)
    state[layout.limit : layout.grid] = never
    state[layout.where : layout.name] = -1
    state[layout.name : layout.hand] = np.arange(layout.hand - layout.name)
    open_rack(layout, state, np.array(schedule.stock, dtype=np.int32, order="C"))
    return layout, state


def finished(layout: Layout, state: Vector) -> bool:
    return bool(state[HELD] == 0 and state[TRUCK] == len(layout.kind))


def advance(
    layout: Layout,
    state: Vector,
    weights: Reals,
    steps: int,
    luck: int = 0,
    cutoff: int = NO_CUTOFF,
) -> Vector:
    """Take up to so many greedy decisions in a state, and return them."""
    plan, scores = np.empty((steps, 2), dtype=np.int32), np.empty(len(layout.depth))
    return plan[: roll_out(layout, state, weights, luck, scores, plan, cutoff)]


def complete(
    layout: Layout, state: Vector, weights: Reals, luck: int = 0, cutoff: int = NO_CUTOFF
) -> tuple[int, Vector]:
    """The cost and the decisions of a greedy run from a state. It gives up at `cutoff`."""
    state, steps = state.copy(), 4 * len(layout.load)
    stretches = [np.empty((0, 2), dtype=np.int32)]
    while state[COST] < cutoff and not finished(layout, state):
        stretches.append(advance(layout, state, weights, steps, luck * len(stretches), cutoff))
    return int(state[COST]), np.concatenate(stretches)


def _compile() -> None:
    """Compile everything at the first solve, so that a later and harder one does not pause."""
    one, none = np.ones(1, dtype=np.int64), np.empty((0, 4), dtype=np.int64)
    layout, state = prepare(Schedule.from_times(one, one, np.zeros(1), np.ones(1), none[:, :2]))
    weights, scores, no_states = np.ones(12), np.empty(1), np.empty((0, len(state)), dtype=np.int32)
    plan = complete(layout, state, weights)[1]
    expand(layout, no_states, weights, 0, 0, scores, plan, no_states, none)
    look_ahead(layout, no_states, one[:0], weights, scores, state, plan, none)
    luckiest(layout, state, weights, one[:0], scores, state, plan, 0)


_compile()
