"""Which pallets to move, and where, to save the most within a budget of moves.

A change of layout is a set of routes (see ``jobs``). A chain takes a move for each pallet, and a
ring one more. Simulated annealing exchanges the pallets bound for two slots, which can start,
lengthen, join, split or undo a route. Each move has a price, as in Lagrangian relaxation: above
the usual price while the budget is overspent, and below it while moves are left.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.methods.arrays import EMPTY

STAGES = 400
TRIALS_PER_MOVE, FEWEST_TRIALS, MOST_TRIALS = 100, 2_000, 100_000  # in a stage
HOT, COLD = 1.2, 0.1  # the temperature, in the price of a move over the log of the slots
TIE = 1e-11  # of two changes that save as much, the one with fewer moves wins
NOWHERE = -1


def anneal(
    rate: np.ndarray, burden: np.ndarray, now: np.ndarray, budget: int, longest: int
) -> dict[int, int]:
    """The slot that each pallet should go to, for those that move.

    Args:
        rate, burden, now: For each slot, its trips today, the price of one, and its product.
        longest: The most moves in one route.
    """
    target = np.where(now == EMPTY, NOWHERE, np.arange(len(now)))
    trials = int(np.clip(TRIALS_PER_MOVE * budget + 10 * len(now), FEWEST_TRIALS, MOST_TRIALS))
    dearest = float(rate.max() * np.ptp(burden) / 3)  # no swap is worth more
    target = _search(rate, burden, target, budget, longest, dearest, trials)
    return {a: b for a, b in enumerate(target.tolist()) if b not in (a, NOWHERE)}


@njit
def _route(slot: int, target: np.ndarray, source: np.ndarray) -> tuple[int, int]:
    """The lowest slot on the route through a slot, which names it, and the moves that it takes."""
    if target[slot] == slot:
        return slot, 0
    name, moves, at = slot, 0, slot
    while target[at] != NOWHERE:
        at = target[at]
        name, moves = min(name, at), moves + 1
        if at == slot:
            return name, moves + 1
    at = slot
    while source[at] != NOWHERE:
        at = source[at]
        name, moves = min(name, at), moves + 1
    return name, moves


@njit
def _moves(a: int, b: int, target: np.ndarray, source: np.ndarray) -> tuple[int, int]:
    """The moves on the routes through two slots: in all, and on the longer."""
    one, moves = _route(a, target, source)
    other, more = _route(b, target, source)
    return moves + more * (one != other), max(moves, more)


@njit
def _exchange(a: int, b: int, target: np.ndarray, source: np.ndarray) -> None:
    source[a], source[b] = source[b], source[a]
    for slot in (a, b):
        if source[slot] != NOWHERE:
            target[source[slot]] = slot


@njit
def _search(
    rate: np.ndarray,
    burden: np.ndarray,
    target: np.ndarray,
    budget: int,
    longest: int,
    usual: float,
    trials: int,
) -> np.ndarray:
    """``target`` is where each slot's pallet is bound, and ``source`` is its inverse."""
    np.random.seed(0)
    source, best, count = target.copy(), target.copy(), len(target)
    traffic = rate.copy()  # of the pallet that is bound for each slot
    saved, record, moves, give = 0.0, 0.0, 0, 3 + budget / 4
    for stage in range(STAGES):
        price = usual * np.exp((moves - budget) / give)
        heat = usual * HOT * (COLD / HOT) ** (stage / STAGES) / np.log(count + 1)
        changed = np.flatnonzero(traffic != rate)
        for trial in range(trials):
            a, b = int(np.random.random() * count), int(np.random.random() * count)
            if len(changed) and trial % 4:  # most trials rework a route that exists
                a = changed[a % len(changed)]
                if trial % 4 == 1:
                    b = changed[b % len(changed)]
            gain = (traffic[a] - traffic[b]) * (burden[a] - burden[b])
            if a == b or source[a] == source[b]:
                continue
            # Most trials fail even if they take the fewest moves that they might.
            fewest = int(source[a] == a) + int(source[b] == b) or -3
            if gain - price * fewest < -12 * heat:
                continue
            before, _ = _moves(a, b, target, source)
            _exchange(a, b, target, source)
            after, longer = _moves(a, b, target, source)
            net = gain - price * (after - before)
            if longer > longest or (net < 0 and net < heat * np.log(np.random.random())):
                _exchange(a, b, target, source)
                continue
            traffic[a], traffic[b] = traffic[b], traffic[a]
            saved, moves = saved + gain, moves + after - before
            price = usual * np.exp((moves - budget) / give)
            if moves <= budget and saved - TIE * moves > record:
                record, best = saved - TIE * moves, target.copy()
        usual *= min(max(price / usual, 0.25), 4.0) ** 0.5
    return best
