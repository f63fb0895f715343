"""The states of Ratliff and Rosenthal's recursion, worked out for any number of cross-aisles.

A tour is a connected set of walks in which an even number meet at every junction. The recursion
decides the walks from left to right. Its state holds a mark for one junction on each cross-aisle:
whether an odd number of walks meet there so far, and which piece of the tour it belongs to. This
is the method of Cambazard and Catusse (2018) for tours on a grid.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

# The ways to walk an aisle between two cross-aisles. The first three also count the walks along a
# cross-aisle to the next aisle.
NOT_AT_ALL, ONCE, TWICE, FROM_FRONT, FROM_BACK, FROM_BOTH = range(6)
UNTOUCHED = 3  # in place of NOT_AT_ALL along a cross-aisle, if the tour misses the junction too
UNBEGUN, FINISHED = 0, 1  # the numbers of two states

Mark: TypeAlias = tuple[int, int]  # 1 if odd, and the piece, which is 0 away from the tour
State: TypeAlias = tuple[Mark, ...]  # empty once the tour is finished
_AWAY = (0, 0)


class Steps(NamedTuple):
    """What each decision at an aisle can do: first one for each block, then for each cross-aisle.

    Attributes:
        changes: Rows of a state, a way to walk, and the state that follows.
        start: The row at which each decision's changes begin.
        states: The most states at any moment.
    """

    changes: np.ndarray
    start: np.ndarray
    states: int


@cache
def steps_for(crossings: int) -> Steps:
    """Every state that can be reached, and the changes between them.

    >>> steps = steps_for(2)
    >>> len(np.unique(steps.changes[steps.start[1] : steps.start[2], 0]))  # the paper's seven
    7
    """
    decisions = [(_along_aisle, block) for block in range(crossings - 1)]
    decisions += [(_across, crossing) for crossing in range(crossings)]
    numbers = [{(_AWAY,) * crossings: UNBEGUN, (): FINISHED} for _ in decisions]
    changes: list[list[tuple[int, int, int]]] = [[] for _ in decisions]
    waiting = [(step, state) for step, known in enumerate(numbers) for state in known]
    while waiting:
        step, state = waiting.pop()
        decide, place = decisions[step]
        following = (step + 1) % len(decisions)
        known = numbers[following]
        for way, marks in decide(state, place):
            after = _renumbered(marks)
            if after not in known:
                known[after] = len(known)
                waiting.append((following, after))
            changes[step].append((numbers[step][state], way, known[after]))
    return Steps(
        changes=np.concatenate(changes).astype(np.uint32),
        start=np.cumsum([0, *map(len, changes)]),
        states=max(map(len, numbers)),
    )


def _along_aisle(state: State, block: int) -> Iterator[tuple[int, State]]:
    """The ways to walk from the junction of this number to the one behind it."""
    yield NOT_AT_ALL, state
    if not state:
        return
    yield FROM_FRONT, _touched(state, block)
    yield FROM_BACK, _touched(state, block + 1)
    both = _touched(_touched(state, block), block + 1)
    yield FROM_BOTH, both

    front, back = both[block][1], both[block + 1][1]
    joined = [(odd, front if piece == back else piece) for odd, piece in both]
    yield TWICE, tuple(joined)
    for junction in (block, block + 1):
        joined[junction] = (1 - joined[junction][0], front)
    yield ONCE, tuple(joined)


def _across(state: State, crossing: int) -> Iterator[tuple[int, State]]:
    """The ways to leave a junction for the next aisle's, which takes its place in the state."""
    if not state or state[crossing] == _AWAY:
        yield UNTOUCHED, state
        if state:
            yield TWICE, _touched(state, crossing)
        return
    odd, piece = state[crossing]
    yield (ONCE if odd else TWICE), state
    if not odd:
        rest = (*state[:crossing], _AWAY, *state[crossing + 1 :])
        pieces = {other for _, other in rest if other}
        if piece in pieces:
            yield NOT_AT_ALL, rest
        elif not pieces:
            yield NOT_AT_ALL, ()


def _touched(state: State, junction: int) -> State:
    """The state with this junction on the tour, as a new piece if it was not."""
    if state[junction] != _AWAY:
        return state
    new = 1 + max(piece for _, piece in state)
    return (*state[:junction], (0, new), *state[junction + 1 :])


def _renumbered(state: State) -> State:
    """The pieces numbered from the front, so that equal states look alike."""
    numbers = {0: 0}
    return tuple((odd, numbers.setdefault(piece, len(numbers))) for odd, piece in state)
