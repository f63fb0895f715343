"""The states of Ratliff and Rosenthal's recursion, for any number of cross-aisles.

A tour is a set of edges, some used twice, that is connected and meets every junction an even
number of times. The recursion chooses the edges from left to right. All that it must remember is,
for the latest junction of each cross-aisle, whether an odd number of edges meets it, and which
other junctions it is joined to. That is a *state*.

An aisle takes a *step* for each of its blocks, and then one for each cross-aisle that leaves it.
"""

from functools import cache

import numpy as np

# The ways to walk one block of an aisle. On a cross-aisle, the choice is 0, 1 or 2 edges.
SKIP, THROUGH, TWICE, FROM_FRONT, FROM_BACK, FROM_BOTH = range(6)
WAYS = 6
CLOSED = WAYS  # the table's last column is 1 where a state is a whole tour
IMPOSSIBLE = -1

State = tuple[tuple[int, bool], ...]  # for each junction: its piece, or 0 if unused, and if odd


@cache
def transitions(crossings: int) -> np.ndarray:
    """For each step, state and choice, the state at the next step. State 0 has no edges."""
    blocks = crossings - 1
    steps = blocks + crossings
    empty = ((0, False),) * crossings
    numbers: list[dict[State, int]] = [{empty: 0} for _ in range(steps)]
    waiting = [(step, empty) for step in range(steps)]
    rows = {}
    while waiting:
        step, state = waiting.pop()
        reached: list[State | None]
        if step < blocks:
            reached = [_along_aisle(state, step, way) for way in range(WAYS)]
        else:
            reached = [_along_crossing(state, step - blocks, edges) for edges in range(WAYS)]
        known = numbers[(step + 1) % steps]
        for new in reached:
            if new and new not in known:
                known[new] = len(known)
                waiting.append(((step + 1) % steps, new))
        row = [known[new] if new else IMPOSSIBLE for new in reached]
        rows[step, numbers[step][state]] = [*row, _is_tour(state)]

    table = np.full((steps, max(map(len, numbers)), WAYS + 1), IMPOSSIBLE, np.int32)
    for place, row in rows.items():
        table[place] = row
    return table


def _along_aisle(state: State, block: int, way: int) -> State:
    pieces = [piece for piece, _ in state]
    odd = [is_odd for _, is_odd in state]
    for junction, unused in ((block, FROM_BACK), (block + 1, FROM_FRONT)):
        if way not in (SKIP, unused):
            pieces[junction] = pieces[junction] or max(pieces) + 1
            odd[junction] ^= way == THROUGH
    if way in (THROUGH, TWICE):
        pieces = [pieces[block] if piece == pieces[block + 1] else piece for piece in pieces]
    return _renumbered(pieces, odd)


def _along_crossing(state: State, junction: int, edges: int) -> State | None:
    """None if the junction is left odd, a piece is cut off, or the edges start from nowhere."""
    pieces = [piece for piece, _ in state]
    odd = [is_odd for _, is_odd in state]
    piece = pieces[junction]
    if edges > 2 or edges % 2 != odd[junction] or (edges and not piece):
        return None
    if not edges:
        pieces[junction] = 0
        if piece and piece not in pieces:
            return None
    return _renumbered(pieces, odd)


def _renumbered(pieces: list[int], odd: list[bool]) -> State:
    in_order = list(dict.fromkeys([0, *pieces]))
    return tuple(zip(map(in_order.index, pieces), odd, strict=True))


def _is_tour(state: State) -> bool:
    return max(piece for piece, _ in state) == 1 and not any(odd for _, odd in state)
