"""The shortest tour, by Ratliff and Rosenthal's recursion (Operations Research 31, 1983).

A shortest way between two stops uses no aisle but theirs, so only aisles with stops are *columns*
of the recursion. The dock is one more column, which can't be walked along.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.studies.picking.routing.router import Router
from estiba.slotting.studies.picking.routing.states import (
    CLOSED,
    FROM_BACK,
    FROM_BOTH,
    FROM_FRONT,
    IMPOSSIBLE,
    SKIP,
    THROUGH,
    TWICE,
    WAYS,
)


@njit
def one_block_metres(stops: np.ndarray, router: Router) -> float:
    """The recursion written out for two cross-aisles. Searches call it millions of times.

    Between two columns, a tour runs once along each cross-aisle (``odd``), twice along the
    ``front`` or the ``back``, or twice along both, in ``one`` piece or in ``two``.
    """
    xs, ys = router.x, router.y
    low, high = router.crossings[0], router.crossings[1]
    through = high - low
    odd = front = back = one = two = np.inf
    unbegun = 0.0
    at = min(xs[stops[0]], router.dock_x)
    docked = False
    stop = 0
    while stop < len(stops) or not docked:
        is_dock = not docked and (stop == len(stops) or router.dock_x <= xs[stops[stop]])
        x = router.dock_x if is_dock else xs[stops[stop]]
        across = 2 * (x - at)
        at = x
        odd += across
        front = min(front, one) + across
        back = min(back, one) + across
        one += 2 * across
        two += 2 * across

        if is_dock:
            docked = True
            twice = once = from_both = np.inf
            from_front = 0.0 if router.entry == low else np.inf
            from_back = np.inf if router.entry == low else 0.0
        else:
            first = last = ys[stops[stop]]
            gap = 0.0
            while stop < len(stops) and xs[stops[stop]] == x:
                gap = max(gap, ys[stops[stop]] - last)
                last = ys[stops[stop]]
                stop += 1
            once = through
            twice = 2 * through
            from_front = 2 * (last - low)
            from_back = 2 * (high - first)
            from_both = 2 * (through - gap)
        in_and_out = min(from_front, from_back, from_both)
        single = min(unbegun, front, back)
        odd, front, back, one, two = (
            min(odd + in_and_out, min(single, one, two) + once),
            min(unbegun, front) + from_front,
            min(unbegun, back) + from_back,
            min(one + in_and_out, odd + once, min(single, two) + twice),
            min(two + in_and_out, single + from_both, front + from_back, back + from_front),
        )
        unbegun = np.inf
    return min(front, back, one)


@njit
def shortest_edges(stops: np.ndarray, router: Router) -> tuple[float, np.ndarray, np.ndarray]:
    """The recursion for any number of cross-aisles.

    Returns:
        The metres, the first stop of each column as in ``_columns``, and the choice at each step
        of each column.
    """
    following = router.following
    steps, states, _ = following.shape
    blocks = len(router.crossings) - 1
    starts = _columns(stops, router)
    columns = len(starts) - 1
    last = (columns - 1) * steps + blocks  # no cross-aisle leaves the last column
    came_from = np.empty((last, states), np.int32)
    metres = np.full(states, np.inf)
    after = np.empty(states)
    price = np.empty(WAYS)
    metres[0] = 0

    stop = 0
    for turn in range(last):
        column, step = divmod(turn, steps)
        if step < blocks:
            end = block_end(stops, stop, starts[column + 1], step, router)
            _price_block(stops[stop:end], step, starts[column] == starts[column + 1], router, price)
            stop = end
        else:
            across = _x(stops, starts, column + 1, router) - _x(stops, starts, column, router)
            for edges in range(WAYS):
                price[edges] = edges * across if edges <= 2 else np.inf
        after[:] = np.inf
        for choice in range(WAYS):
            if price[choice] < np.inf:
                for state in range(states):
                    new = following[step, state, choice]
                    if new != IMPOSSIBLE and metres[state] + price[choice] < after[new]:
                        after[new] = metres[state] + price[choice]
                        came_from[turn, new] = state * WAYS + choice
        metres, after = after, metres

    best = 0
    shortest = np.inf
    for state in range(states):
        if following[blocks, state, CLOSED] == 1 and metres[state] < shortest:
            best = state
            shortest = metres[state]
    choices = np.zeros((columns, steps), np.int64)
    for turn in range(last - 1, -1, -1):
        best, choices[turn // steps, turn % steps] = divmod(came_from[turn, best], WAYS)
    return shortest, starts, choices


@njit
def block_end(stops: np.ndarray, stop: int, end: int, block: int, router: Router) -> int:
    """Where, from ``stop`` to ``end``, the stops of one aisle leave a block."""
    while stop < end and router.y[stops[stop]] <= router.crossings[block + 1]:
        stop += 1
    return stop


@njit
def widest_gap(stops: np.ndarray, router: Router) -> tuple[int, float]:
    """The stop that follows the widest gap between stops of one aisle, and the gap's metres."""
    after = 0
    widest = 0.0
    for stop in range(1, len(stops)):
        gap = router.y[stops[stop]] - router.y[stops[stop - 1]]
        if gap > widest:
            after = stop
            widest = gap
    return after, widest


@njit
def _columns(stops: np.ndarray, router: Router) -> np.ndarray:
    """The first stop of each column, and then the end. The dock's column has no stops."""
    starts = np.empty(len(stops) + 2, np.int64)
    count = 0
    before = -np.inf
    for stop in range(len(stops) + 1):
        x = router.x[stops[stop]] if stop < len(stops) else np.inf
        for _ in range(int(x > before) + int(before < router.dock_x <= x)):
            starts[count] = stop
            count += 1
        before = x
    return starts[:count]


@njit
def _x(stops: np.ndarray, starts: np.ndarray, column: int, router: Router) -> float:
    is_dock = starts[column] == starts[column + 1]
    return router.dock_x if is_dock else router.x[stops[starts[column]]]


@njit
def _price_block(
    stops: np.ndarray, block: int, is_dock: bool, router: Router, price: np.ndarray
) -> None:
    """Fill in the metres of each way to walk a block of an aisle that has these stops."""
    low, high = router.crossings[block], router.crossings[block + 1]
    price[:] = np.inf
    if is_dock:
        way = FROM_FRONT if router.entry == low else FROM_BACK if router.entry == high else SKIP
        price[way] = 0
        return
    price[THROUGH] = high - low
    price[TWICE] = 2 * (high - low)
    if not len(stops):
        price[SKIP] = 0
        return
    price[FROM_FRONT] = 2 * (router.y[stops[-1]] - low)
    price[FROM_BACK] = 2 * (high - router.y[stops[0]])
    after, gap = widest_gap(stops, router)
    if after:
        price[FROM_BOTH] = 2 * (high - low - gap)
