"""The course of the search: its start, its cooling, and the bound that it ends with."""

from collections import defaultdict

import numpy as np

from estiba.core.run import Run
from estiba.crossdock.methods.arrays import Loads, Numbering
from estiba.crossdock.methods.baselines.start import best_rule
from estiba.crossdock.methods.bound.door_to_door import door_to_door
from estiba.crossdock.methods.bound.lagrangian import lagrangian
from estiba.crossdock.methods.search.ruin_recreate import (
    anneal,
    empty_floor,
    move_all,
    place,
)
from estiba.crossdock.methods.terminal import Plan, Terminal

TRIES = 2_000  # for each load, if time allows
STAGES = 50
HOT, COLD = 0.05, 0.003  # the temperature, as a share of the median fare
RENT = 0.1  # for a pallet's room over a mean stay, as a share of a pallet's median fare
Costed = tuple[float, np.ndarray]  # a cost, and its plan as rows of load, location and pallets
_BATCH = 100  # tries between two looks at the clock


def search(terminal: Terminal, run: Run) -> tuple[Plan, float] | None:
    """The best plan found, which is never dearer than the rules', and a bound."""
    numbering = Numbering(terminal)
    loads, rule = numbering.loads, best_rule(terminal, run)
    priced = door_to_door(loads, run)
    if rule and (run.over or run.closed(terminal.cost(rule), priced.bound)):
        return rule, priced.bound
    start = (terminal.cost(rule), numbering.flows(rule)) if rule else None
    best = _improve(loads, start, priced.bound, run.part(0.6))
    if best is None:
        return None
    cost, flows = best
    if run.over or run.closed(cost, priced.bound):
        return numbering.plan(flows), priced.bound
    return numbering.plan(flows), lagrangian(loads, priced, cost, run.part(0.9))


def _improve(loads: Loads, start: Costed | None, bound: float, run: Run) -> Costed | None:
    """The best plan met, starting from the better of ``start`` and a greedy one."""
    floor, rng = empty_floor(loads), np.random.default_rng(run.seed)
    sample = loads.fare[:: 1 + len(loads.fare) // 1000]
    paid = sample[(sample > 0) & (sample < np.inf)]
    fare = float(np.median(paid)) if paid.size else 0.0
    pallets = loads.quantity[loads.inbound]
    stay = max(loads.on_hand.sum() / pallets.sum(), 1)
    rent = RENT * fare / stay / (pallets.mean() if loads.per_route else 1)
    heat = fare or float(loads.holding.mean())

    anneal(loads, floor, 0, 0.0, 0.0, run.seed)  # seeds the compiled generator
    for k in np.argsort(loads.period, kind="stable"):  # a first plan, which saves space above all
        while floor.loose[k] and not run.over and place(loads, floor, k, 30 * rent, 0.0, 0):
            pass
    if start and (floor.tally[1] or floor.tally[0] + loads.least_holding > start[0]):
        floor = empty_floor(loads)
        move_all(loads, floor, _parcels(loads, start[1]))

    best = None
    for stage in range(STAGES + 1):
        cost = floor.tally[0] + loads.least_holding
        if not floor.tally[1] and (best is None or cost < best[0]):
            used = np.nonzero(floor.flow)
            best = cost, np.c_[*used, floor.flow[used]]
        if stage == STAGES or run.over or (best and run.closed(best[0], bound)):
            break
        turn, now = run.part(1 / (STAGES - stage)), heat * HOT * (COLD / HOT) ** (stage / STAGES)
        for _ in range(TRIES * len(loads.period) // (STAGES * _BATCH) + 1):
            charged = rent * (10 if floor.tally[1] else 1)
            anneal(loads, floor, _BATCH, now, charged, int(rng.integers(2**31)))
            if turn.over:
                break
    return best


def _parcels(loads: Loads, flows: np.ndarray) -> np.ndarray:
    """A plan as moves, pairing each pick with the last arrivals in its location."""
    moves: list[tuple[int, int, int, int]] = []
    waiting: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for k, a, pallets in sorted(flows.tolist()):
        stack = waiting[loads.product[k], a]
        if loads.inbound[k]:
            stack.append((k, pallets))
            continue
        while pallets > 0:
            i, there = stack.pop()
            moves.append((i, k, a, min(pallets, there)))
            if there > pallets:
                stack.append((i, there - pallets))
            pallets -= there
    for (p, a), stack in waiting.items():  # closing stock, which is its product's last load
        moves += [(i, loads.first[p, -1, 1], a, there) for i, there in stack]
    return np.array(moves)
