"""The compiled inner loops: the rules of the rack, two greedy rules, and one step of a beam.

Everything rests on one fact. A pallet put in front of one that leaves earlier will have to be
lifted, and no other pallet will. So a reshuffle is charged when the pallet is *placed*, and each
row needs only its ``limit``: the earliest departure among the pallets behind its next place.

A state is one vector of integers, so that a beam is a matrix. All the compiled functions share this
file because numba's cache notices a change only in the file of the function that is called.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from estiba.drivein.schedule import OUT, Schedule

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
HEAD = 7

CLOSED = -1  # the limit of a row that can take no pallet now
NO_CUTOFF = 1 << 30

# Nothing here allocates, and counting references to the layout's arrays would triple the run time.
compiled = njit(cache=True, error_model="numpy", nogil=True, _nrt=False)
inlined = njit(error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True)


class Layout(NamedTuple):
    """What never changes during a search, and where each part of a state begins."""

    floor: Vector  # for each row: the lowest row of its lane,
    top: Vector  # one past the highest,
    depth: Vector  # its places,
    first: Vector  # and the number of its first place
    arrives: Vector  # for each pallet: its truck,
    due: Vector  # and how many pallets leave before it
    start: Vector  # for each truck: where its pallets begin in `load`,
    kind: Vector  # and 0 if it takes, 1 if it brings, 2 if one pallet may join the lifted
    load: Vector
    never: int  # `due` for a pallet that stays
    one_by_one: bool  # no truck takes more than one pallet
    filled: int  # in a state, for each row: its pallets,
    limit: int  # the earliest `due` behind its next place,
    shadow: int  # and the earliest anywhere in this row or above it
    grid: int  # for each place: its pallet,
    soonest: int  # and the earliest `due` from there to the back of the row
    where: int  # for each pallet: its place, or -1
    hand: int  # the held pallets, the latest to leave at the end
    row: Vector  # for each place, its row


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
    _open(layout, state, np.array(schedule.stock, dtype=np.int32, order="C"))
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


# The rules


@compiled
def _open(a: Layout, state: Vector, stock: Vector) -> None:
    for i in range(len(stock)):
        _hold(a, state, np.int64(stock[i, 0]))
        _place(a, state, np.int64(0), np.int64(stock[i, 1]))
    _unload(a, state)


@inlined
def _refresh(a: Layout, state: Vector, row: int) -> None:
    """Work out again the limits in the lane of a row."""
    shadow = a.never
    for r in range(a.top[row] - 1, a.floor[row] - 1, -1):
        count = state[a.filled + r]
        if count > 0:
            shadow = min(shadow, state[a.soonest + a.first[r] + count - 1])
        state[a.shadow + r] = shadow
        limit = a.never
        if count == a.depth[r]:
            limit = CLOSED
        elif count > 0:
            for above in range(r, a.top[row]):
                if state[a.filled + above] < count:
                    limit = CLOSED
                    break
                limit = min(limit, state[a.soonest + a.first[above] + count - 1])
        state[a.limit + r] = limit


@inlined
def _hold(a: Layout, state: Vector, pallet: int) -> None:
    i = a.hand + state[HELD]
    while i > a.hand and a.due[state[i - 1]] > a.due[pallet]:
        state[i] = state[i - 1]
        i -= 1
    state[i] = pallet
    state[HELD] += 1


@inlined
def _is_new(a: Layout, state: Vector, pallet: int) -> bool:
    """Whether a held pallet came off the last truck, and not out of the rack."""
    return state[SERVED] == 0 and a.arrives[pallet] == state[TRUCK] - 1


@inlined
def _may_place(a: Layout, state: Vector, held: int) -> bool:
    return state[LIFTED] == 0 or state[MAY_JOIN] == 1 or not _is_new(a, state, state[a.hand + held])


@inlined
def _latest(a: Layout, state: Vector) -> int:
    """The held pallet that leaves last, of those that may go in now."""
    held = state[HELD] - 1
    while not _may_place(a, state, held):
        held -= 1
    return held


@inlined
def _place(a: Layout, state: Vector, held: int, row: int) -> None:
    pallet = state[a.hand + held]
    state[HELD] -= 1
    for i in range(a.hand + held, a.hand + state[HELD]):
        state[i] = state[i + 1]
    if state[LIFTED] > 0:
        if _is_new(a, state, pallet):
            state[MAY_JOIN] = 0
        else:
            state[LIFTED] -= 1
    if state[LIFTED] == 0:
        state[MAY_JOIN] = 0
    due, count = a.due[pallet], state[a.filled + row]
    if state[a.limit + row] < due:
        state[COST] += 1
    place = a.first[row] + count
    state[a.grid + place] = pallet
    state[a.soonest + place] = min(due, state[a.soonest + place - 1]) if count else due
    state[a.where + pallet] = place
    state[a.filled + row] += 1
    _refresh(a, state, row)


@inlined
def _retrieve(a: Layout, state: Vector, pallet: int) -> None:
    """Lift whatever blocks a pallet, and put the pallet on its truck."""
    place = state[a.where + pallet]
    row = np.int64(a.row[place])
    position = place - a.first[row]
    for r in range(a.floor[row], row + 1):
        for k in range(position + 1, state[a.filled + r]):
            blocker = np.int64(state[a.grid + a.first[r] + k])
            _hold(a, state, blocker)
            state[LIFTED] += 1
            # Blocking a pallet of the same truck is free, unless that one is taken first.
            if a.due[blocker] == a.due[pallet]:
                state[COST] += 1
        state[a.filled + r] = min(state[a.filled + r], position + 1)
    state[a.filled + row] = position
    state[a.where + pallet] = -1
    _refresh(a, state, row)
    state[GONE] += 1
    state[SERVED] += 1
    truck = state[TRUCK]
    if state[SERVED] == a.start[truck + 1] - a.start[truck]:
        state[TRUCK] += 1
        state[SERVED] = 0


@inlined
def _unload(a: Layout, state: Vector) -> None:
    """If it is the turn of a truck that brings pallets, take hold of them."""
    truck = state[TRUCK]
    if truck == len(a.kind) or a.kind[truck] == 0 or (state[HELD] > 0 and a.kind[truck] == 1):
        return
    state[MAY_JOIN] = state[LIFTED] > 0
    for i in range(a.start[truck + 1] - 1, a.start[truck] - 1, -1):
        _hold(a, state, np.int64(a.load[i]))
    state[TRUCK] += 1


@inlined
def _easiest(a: Layout, state: Vector) -> int:
    """The pallet with the fewest blockers, of those that the truck is waiting for."""
    best, fewest = -1, len(a.row)
    for i in range(a.start[state[TRUCK]], a.start[state[TRUCK] + 1]):
        place = state[a.where + a.load[i]]
        if place < 0:
            continue
        row, blockers = a.row[place], 0
        for r in range(a.floor[row], row + 1):
            blockers += max(0, state[a.filled + r] - (place - a.first[row]) - 1)
        if blockers < fewest:
            best, fewest = a.load[i], blockers
            if blockers == 0:
                break
    return best


@inlined
def _decide(a: Layout, state: Vector, which: int, row: int) -> None:
    """Retrieve pallet `which`, or place the held pallet of that index, and go on."""
    if row == OUT:
        _retrieve(a, state, which)
    else:
        _place(a, state, which, row)
    _unload(a, state)


# Two greedy rules


@inlined
def _score(a: Layout, state: Vector, due: int, w: Reals, scores: Reals) -> int:
    """Our rule: score every row for a pallet, and return the row with the lowest score.

    A good place costs what it spoils: the places in front of it, which can then take only pallets
    that leave sooner than this one. A place that forces a reshuffle comes after all the good ones.
    The weights `w` are listed in ``search.py``.
    """
    now, best, lowest = state[GONE], 0, np.inf
    wait = max(due - now, 0)
    patience = wait / (wait + w[0])
    for r in range(len(a.depth)):
        limit = state[a.limit + r]
        score = np.inf
        if limit != CLOSED:
            wait = max(limit - now, 0)
            worth = wait / (wait + w[0])
            level, room = r - a.floor[r] + 1, a.depth[r] - state[a.filled + r] - 1
            if limit >= due:
                score = (worth - patience) * (w[1] + w[2] * room)
                score += w[3] * level + w[4] * room + w[5] * worth
                for below in range(r, a.floor[r] - 1, -1):
                    if state[a.shadow + below] <= due:
                        break
                    wait = state[a.shadow + below] - now
                    score += (wait / (wait + w[0]) - patience) * room
            else:
                score = 1e6 + w[6] * worth + w[7] * level + w[8] * room + w[9] * level * room
            if score < lowest:
                best, lowest = r, score
        scores[r] = score
    return best


@inlined
def _draw(a: Layout, state: Vector, due: int, alpha: float, scores: Reals, luck: int) -> int:
    """The published rule: a row at random among those that block few earlier leavers."""
    low, high = np.inf, 0.0
    for r in range(len(a.depth)):
        limit, blocked = state[a.limit + r], 0.0
        if limit == CLOSED:
            scores[r] = np.inf
            continue
        if limit < due:
            for above in range(r, a.top[r]):
                for k in range(state[a.filled + r]):
                    blocked += a.due[state[a.grid + a.first[above] + k]] < due
        scores[r], low, high = blocked, min(low, blocked), max(high, blocked)
    threshold, candidates = low + alpha * (high - low) + 1e-9, 0
    for r in range(len(a.depth)):
        candidates += scores[r] <= threshold
    skip = (_mix(luck) >> 8) % candidates
    for r in range(len(a.depth)):
        skip -= scores[r] <= threshold
        if skip < 0:
            break
    return r


@compiled
def roll_out(
    a: Layout, state: Vector, w: Reals, luck: int, scores: Reals, plan: Vector, cutoff: int
) -> int:
    """Carry on greedily to the end, the end of `plan`, or a cost of `cutoff`.

    With `luck` 0 the rule is ours. Other values seed the published rule, with alpha in ``w[0]``.
    Returns the number of decisions written in `plan`.
    """
    for step in range(len(plan)):
        if state[COST] >= cutoff or (state[HELD] == 0 and state[TRUCK] == len(a.kind)):
            return step
        if state[HELD] == 0:
            which = pallet = _easiest(a, state)
            row = OUT
        else:
            which = _latest(a, state)
            pallet = state[a.hand + which]
            due = np.int64(a.due[pallet])
            if luck:
                row = _draw(a, state, due, w[0], scores, luck + step)
            else:
                row = _score(a, state, due, w, scores)
        plan[step, 0], plan[step, 1] = pallet, row
        _decide(a, state, which, row)
    return len(plan)


# The beam


@inlined
def _copy(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def _trapped(a: Layout, state: Vector) -> int:
    """How many held pallets have no good place left. Placing others first cannot make one."""
    if state[HELD] == 0:
        return 0
    latest = CLOSED
    for r in range(len(a.depth)):
        latest = max(latest, state[a.limit + r])
    trapped = 0
    while trapped < state[HELD] and a.due[state[a.hand + state[HELD] - trapped - 1]] > latest:
        trapped += 1
    return trapped


@inlined
def _mix(x: int) -> int:
    x = (x ^ (x >> 30)) * 0x3F58476D1CE4E5B9
    x = (x ^ (x >> 27)) * 0x14D049BB133111EB
    return x ^ (x >> 31)


@inlined
def _fingerprint(a: Layout, state: Vector) -> int:
    """Equal for states that have the same futures.

    Like lanes may be swapped, and so may pallets that leave together. And of a pallet that must
    move it matters only when it will be lifted, provided that trucks take one pallet each.
    """
    total = _mix(np.int64(state[TRUCK]) * 2 + state[MAY_JOIN] + 1)
    for i in range(state[HELD]):
        pallet = state[a.hand + i]
        total += _mix(-2 * np.int64(a.due[pallet]) - _is_new(a, state, pallet) - 7)
    lane = 0
    for r in range(len(a.depth)):
        lane = _mix(lane - a.depth[r])
        for k in range(state[a.filled + r]):
            due = np.int64(a.due[state[a.grid + a.first[r] + k]])
            lifted_at = due
            if a.one_by_one and k > 0:
                for above in range(r, a.top[r]):
                    lifted_at = min(lifted_at, state[a.soonest + a.first[above] + k - 1])
            if lifted_at < due:
                total += _mix(_mix(due + 1) + lifted_at)
                due = np.int64(a.never + 1)
            lane = _mix(lane + due + 1)
        if r + 1 == a.top[r]:
            total += _mix(lane)
            lane = 0
    return total


@compiled
def expand(
    a: Layout,
    states: Vector,
    w: Reals,
    branches: int,
    cutoff: int,
    scores: Reals,
    children: Vector,
    origins: NDArray[np.int64],
) -> int:
    """Take one decision in each of the states that are least advanced, and copy the others.

    With ``branches == 0`` every possible decision is tried. Otherwise the pallet is the greedy's,
    and only its best rows are. Children that must reach `cutoff` are dropped. For each of the
    others `origins` gets parent, pallet (-1 for a copy), row and fingerprint. Returns how many
    there are, or -1 if they do not fit.
    """
    behind, most, made = 1 << 60, 0, 0
    for i in range(len(states)):
        progress = np.int64(states[i, TRUCK]) + states[i, GONE]
        if progress < behind or (progress == behind and states[i, HELD] > most):
            behind, most = progress, states[i, HELD]
    for i in range(len(states)):
        state = states[i]
        waits = state[TRUCK] + state[GONE] > behind or state[HELD] < most
        placing = not waits and most > 0
        if waits:
            begin, end = 0, 1
        elif placing:
            begin = _latest(a, state) if branches else 0
            end = begin + 1 if branches else most
        else:
            begin = a.start[state[TRUCK]]
            end = begin + 1 if branches else a.start[state[TRUCK] + 1]
        for option in range(begin, end):
            which, pallet, tries = option, -1, 1
            if placing:
                if not _may_place(a, state, option):
                    continue
                pallet, tries = state[a.hand + option], len(a.depth)
                _score(a, state, np.int64(a.due[pallet]), w, scores)
            elif not waits:
                which = pallet = _easiest(a, state) if branches else a.load[option]
                if state[a.where + pallet] < 0:
                    continue
            choosy, last = placing and 0 < branches < tries, -np.inf
            for attempt in range(branches if choosy else tries):
                row = attempt if placing else OUT
                if choosy:  # the next higher score, which passes over the twins of a row
                    lowest = np.inf
                    for r in range(tries):
                        if last < scores[r] < lowest:
                            row, lowest = r, scores[r]
                    last = lowest
                if placing and (last == np.inf or scores[row] == np.inf):
                    continue
                if made == len(children):
                    return -1
                child = children[made]
                _copy(state, child)
                if not waits:
                    _decide(a, child, which, row)
                if child[COST] + _trapped(a, child) < cutoff:
                    origins[made, 0], origins[made, 1], origins[made, 2] = i, pallet, row
                    origins[made, 3] = _fingerprint(a, child)
                    made += 1
    return made


@compiled
def look_ahead(
    a: Layout,
    states: Vector,
    chosen: NDArray[np.int64],
    w: Reals,
    scores: Reals,
    spare: Vector,
    plan: Vector,
    outcomes: NDArray[np.int64],
) -> None:
    """Roll out the chosen states. `outcomes` gets the cost reached and the decisions taken."""
    for i in range(len(chosen)):
        _copy(states[chosen[i]], spare)
        outcomes[i, 1] = roll_out(a, spare, w, np.int64(0), scores, plan, np.int64(NO_CUTOFF))
        outcomes[i, 0] = spare[COST]


@compiled
def luckiest(
    a: Layout,
    opening: Vector,
    w: Reals,
    lucks: NDArray[np.int64],
    scores: Reals,
    spare: Vector,
    plan: Vector,
    cutoff: int,
) -> int:
    """The luck with which the published rule does best, or 0 if none gets below `cutoff`."""
    best = 0
    for luck in lucks:
        _copy(opening, spare)
        stretch = 1
        while roll_out(a, spare, w, luck * stretch, scores, plan, cutoff) == len(plan):
            stretch += 1
        if spare[COST] < cutoff:
            best, cutoff = luck, np.int64(spare[COST])  # type: ignore[assignment]
    return best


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
