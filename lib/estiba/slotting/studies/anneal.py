"""Which pallets to move, and where, to save the most within a budget of moves.

A change of layout is a set of routes (see ``routes``). A chain takes a move for each pallet, and a
ring one more. Simulated annealing exchanges the pallets bound for two slots, which can start,
lengthen, join, split or undo a route. Each move has a price, as in Lagrangian relaxation: above
the usual price while the budget is overspent, and below it while moves are left.

No pallet is sent where it may not stand. Mending a slot that breaks a rule today is worth more than
any saving.
"""

import numpy as np

from estiba.core.compiler import njit
from estiba.slotting.methods.arrays import EMPTY, Zones

STAGES = 400
TRIALS_PER_MOVE, FEWEST_TRIALS, MOST_TRIALS = 100, 2_000, 100_000  # in a stage
HOT, COLD = 1.2, 0.1  # the temperature, in the price of a move over the log of the slots
TIE = 1e-11  # of two changes that save as much, the one with fewer moves wins
NOWHERE = -1

# Today's layout, and then the fields of ``Zones``: of_slot, of_product, permits and pinned.
Rules = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def anneal(
    rate: np.ndarray, burden: np.ndarray, now: np.ndarray, budget: int, longest: int, zones: Zones
) -> dict[int, int]:
    """The slot that each pallet should go to, for those that move.

    Args:
        rate, burden, now: For each slot, its trips today, the price of one, and its product.
        budget: The most moves in all.
        longest: The most moves in one route.
        zones: Where each product may stand.
    """
    target = np.where(now == EMPTY, NOWHERE, np.arange(len(now)))
    trials = int(np.clip(TRIALS_PER_MOVE * budget + 10 * len(now), FEWEST_TRIALS, MOST_TRIALS))
    dearest = float(rate.max() * np.ptp(burden) / 3)  # no swap is worth more
    broken = ~zones.fits(now, np.arange(len(now)))
    if broken.any():
        dearest = 1.0
    rules = (now, zones.of_slot, zones.of_product, zones.permits, zones.pinned)
    target = _search(
        rate, burden, target, budget, longest, dearest, trials, rules, zones.restrict, broken
    )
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
def moves_through(a: int, b: int, target: np.ndarray, source: np.ndarray) -> tuple[int, int]:
    """The moves on the routes through two slots: in all, and on the longer."""
    one, moves = _route(a, target, source)
    other, more = _route(b, target, source)
    return moves + more * (one != other), max(moves, more)


@njit
def exchange(a: int, b: int, target: np.ndarray, source: np.ndarray) -> None:
    source[a], source[b] = source[b], source[a]
    for slot in (a, b):
        if source[slot] != NOWHERE:
            target[source[slot]] = slot


@njit
def _breaks(origin: int, slot: int, rules: Rules) -> int:
    """What it means to give a slot the pallet from ``origin``, which may be ``NOWHERE``.

    It is 0 if that keeps the rules, 1 if it breaks them as today's layout does, and otherwise 2.
    """
    now, zone, group, permits, pinned = rules
    product = EMPTY if origin == NOWHERE else now[origin]
    if pinned[slot] != EMPTY:
        fits = product == pinned[slot]
    else:
        fits = product == EMPTY or permits[group[product], zone[slot]]
    if fits:
        return 0
    return 1 if origin == slot or (origin == NOWHERE and now[slot] == EMPTY) else 2


@njit
def _search(
    rate: np.ndarray,
    burden: np.ndarray,
    target: np.ndarray,
    budget: int,
    longest: int,
    usual: float,
    trials: int,
    rules: Rules,
    restricted: bool,
    broken: np.ndarray,
) -> np.ndarray:
    """``target`` is where each slot's pallet is bound, and ``source`` is its inverse."""
    np.random.seed(0)
    source, best, count = target.copy(), target.copy(), len(target)
    traffic = rate.copy()  # of the pallet that is bound for each slot
    saved, record, moves, give = 0.0, 0.0, 0, 3 + budget / 4
    for stage in range(STAGES):
        price = usual * np.exp((moves - budget) / give)
        heat = usual * HOT * (COLD / HOT) ** (stage / STAGES) / np.log(count + 1)
        changed = np.flatnonzero((traffic != rate) | broken)
        for trial in range(trials):
            a, b = int(np.random.random() * count), int(np.random.random() * count)
            if len(changed) and trial % 4:  # most trials rework a route that exists
                a = changed[a % len(changed)]
                if trial % 4 == 1:
                    b = changed[b % len(changed)]
            gain = (traffic[a] - traffic[b]) * (burden[a] - burden[b])
            if a == b or source[a] == source[b]:
                continue
            if restricted:
                at_a = _breaks(source[b], a, rules)
                at_b = _breaks(source[a], b, rules)
                if max(at_a, at_b) == 2:
                    continue
                mended = _breaks(source[a], a, rules) + _breaks(source[b], b, rules) - at_a - at_b
                gain += mended * (2 * budget + 1)  # a move saves or loses at most 1
            # Most trials fail even if they take the fewest moves that they might.
            fewest = int(source[a] == a) + int(source[b] == b) or -3
            if gain - price * fewest < -12 * heat:
                continue
            before, _ = moves_through(a, b, target, source)
            exchange(a, b, target, source)
            after, longer = moves_through(a, b, target, source)
            net = gain - price * (after - before)
            if longer > longest or (net < 0 and net < heat * np.log(np.random.random())):
                exchange(a, b, target, source)
                continue
            traffic[a], traffic[b] = traffic[b], traffic[a]
            saved, moves = saved + gain, moves + after - before
            price = usual * np.exp((moves - budget) / give)
            if moves <= budget and saved - TIE * moves > record:
                record, best = saved - TIE * moves, target.copy()
        usual *= min(max(price / usual, 0.25), 4.0) ** 0.5
    return best
