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

__all__ = ["complete", "expand", "finished", "look_ahead", "luckiest", "prepare"]


def prepare(schedule: Schedule) -> tuple[Layout, Vector]:
    """The layout of a schedule, and its opening state."""
    lane, trucks, pallets = schedule.lane, schedule.trucks, len(schedule.leaves)
    depth = schedule.depth[lane]
    stays = schedule.leaves == len(trucks)
    never = pallets - int(stays.sum()) // 2
    due = np.where(stays, never, np.searchsorted(np.sort(schedule.leaves), schedule.leaves))
    sizes = [len(load) for _, load in trucks]
    in_hand = max(sizes, default=0) + int((schedule.levels * schedule.depth).max()) + 1
    parts = [HEAD, *[len(lane)] * 3, *[schedule.places] * 2, pallets, in_hand]
    *offsets, size = np.cumsum(parts).tolist()
    columns = (
        schedule.floor[lane],
        schedule.floor[lane + 1],
        depth,
        np.cumsum(depth) - depth,
        schedule.arrives,
        due,
        np.cumsum([0, *sizes]),
        np.array([brings for brings, _ in trucks], dtype=int) + schedule.joins,
        [pallet for _, load in trucks for pallet in load],
    )
    layout = Layout._make(
        [
            *(np.array(column, dtype=np.int32) for column in columns),
            never,
            all(brings or len(load) == 1 for brings, load in trucks),
            *offsets,
            np.repeat(np.arange(len(lane), dtype=np.int32), depth),
        ]
    )
    state = np.zeros(size, dtype=np.int32)
    state[layout.limit : layout.grid] = never
    state[layout.where : layout.hand] = -1
    open_rack(layout, state, np.array(schedule.stock, dtype=np.int32, order="C"))
    return layout, state


def finished(layout: Layout, state: Vector) -> bool:
    return bool(state[HELD] == 0 and state[TRUCK] == len(layout.kind))


def complete(
    layout: Layout, state: Vector, weights: Reals, luck: int = 0, cutoff: int = NO_CUTOFF
) -> tuple[int, Vector]:
    """The cost and the decisions of a greedy run from a state. It gives up at `cutoff`."""
    state, scores = state.copy(), np.empty(len(layout.depth))
    stretches = [np.empty((0, 2), dtype=np.int32)]
    while state[COST] < cutoff and not finished(layout, state):
        plan = np.empty((4 * len(layout.load), 2), dtype=np.int32)
        steps = roll_out(layout, state, weights, luck * len(stretches), scores, plan, cutoff)
        stretches.append(plan[:steps])
    return int(state[COST]), np.concatenate(stretches)


def _compile() -> None:
    """Compile everything now, or load it from the cache, so that no time limit pays for it."""
    one, none = np.ones(1, dtype=np.int64), np.empty((0, 4), dtype=np.int64)
    layout, state = prepare(Schedule.from_times(one, one, np.zeros(1), np.ones(1), none[:, :2]))
    weights, scores, no_states = np.ones(10), np.empty(1), np.empty((0, len(state)), dtype=np.int32)
    plan = complete(layout, state, weights)[1]
    expand(layout, no_states, weights, 0, 0, scores, no_states, none)
    look_ahead(layout, no_states, one[:0], weights, scores, state, plan, none)
    luckiest(layout, state, weights, one[:0], scores, state, plan, 0)


_compile()
