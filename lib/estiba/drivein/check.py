"""Replay a list of moves, one by one, as a forklift would have to drive them.

It uses no solver, and shares no rule with the models or the search.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.drivein.problem import LANE, LEVEL, PALLET, POSITION, Place, Problem, moment, turns
from estiba.tables import Column, Table

Blocks = Callable[[Place, Place], bool]

_ACTIONS = {
    "store": ("almacenar",),
    "retrieve": ("recuperar", "despachar"),
    "lift": ("levantar", "retirar"),
    "put_back": ("reponer",),
}
MOVES = Table(
    "moves",
    "What the forklift does, in working order.",
    (
        Column("pallet", "id", "The pallet moved.", aliases=PALLET),
        Column("action", "choice", "What is done.", aliases=("acción",), choices=_ACTIONS),
        Column("lane", "id", "Where it is put, or taken from.", aliases=LANE),
        Column("level", "integer", "1 is the floor.", aliases=LEVEL, minimum=None),
        Column("position", "integer", "1 is the back.", aliases=POSITION, minimum=None),
    ),
    may_be_empty=True,
)


def check(
    problem: Problem,
    plan: Any = None,
    *,
    restricted: bool = False,
    blocks: Blocks | None = None,
    **own: pd.DataFrame,
) -> Report:
    """Say whether a plan can be carried out, and count its reshuffles.

    Args:
        plan: A result, or a table of moves: pallet, action, lane, level, position.
        restricted: Also forbid lifting a pallet that is not in the way.
        blocks: For another kind of rack, ``blocks(front, back)`` says whether a pallet in one
            place bars the way to another place of the same lane.
    """
    (moves,) = plan_tables(problem, plan, own, MOVES)
    replay = _Replay(problem, restricted, blocks or _in_the_way)
    violations = []
    rows = moves[["pallet", "action", *Place._fields]].itertuples(index=False)
    for number, (pallet, action, *place) in enumerate(rows, 1):
        for rule, what in replay.move(pallet, action, Place(*place)):
            violations.append(f"{rule}: move {number} ({action} {pallet}): {what}")
    violations += [f"{rule}: {what}" for rule, what in replay.end()]
    return Report(int((moves.action == "lift").sum()), violations)


def _in_the_way(front: Place, back: Place) -> bool:
    return front.level <= back.level and front.position > back.position


_Faults = Iterator[tuple[str, str]]


class _Replay:
    def __init__(self, problem: Problem, restricted: bool, blocks: Blocks) -> None:
        self.restricted, self.blocks = restricted, blocks
        self.may_join = problem.put_back_with_arrival
        self.lanes = {
            lane: [Place(lane, t + 1, k + 1) for t in range(levels) for k in range(depth)]
            for lane, levels, depth in problem.rack[["lane", "levels", "depth"]].values.tolist()
        }
        self.bit = {p: 1 << i for lane in self.lanes.values() for i, p in enumerate(lane)}
        self.full = dict.fromkeys(self.lanes, 0)  # for each lane, a bit for each place in use
        self.around: dict[Place, tuple[int, int]] = {}
        self.at: dict[Place, Hashable] = {}
        self.place_of: dict[Hashable, Place] = {}
        pallets = tables.filled(problem, "pallets").set_index("pallet")
        self.names = set(pallets.index)
        self.to_store = pallets.arrives.dropna().to_dict()
        self.to_retrieve = pallets.leaves.dropna().to_dict()
        self.orders = _Orders(problem, pallets)
        for pallet, *place in pallets.loc[pallets.arrives.isna(), [*Place._fields]].itertuples():
            self._set(pallet, Place(*place))
            self.orders.receive(pallet)
        self.clearing: dict[Hashable, Place] = {}  # lifted since the last move of another kind
        self.aisle: dict[Hashable, None] = {}  # lifted before that, and not yet put back
        self.joined = False  # an arrival has gone in with them
        self.just_retrieved = False  # and nothing has been put in since
        self.now: tuple[Any, bool] | None = None

    def move(self, pallet: Hashable, action: str, place: Place) -> _Faults:
        if pallet not in self.names:
            yield "unknown pallet", "the problem has no such pallet"
        elif place not in self.bit:
            yield "unknown place", f"the rack has no {place}"
        elif action in ("store", "put_back"):
            yield from self._stop_lifting()
            yield from self._bring(pallet, action, place)
        else:
            yield from self._take(pallet, action, place)

    def end(self) -> _Faults:
        yield from self._stop_lifting()
        yield from self._left_in_aisle("at the end")
        for pallet, when in self.to_store.items():
            yield "missing", f"pallet {pallet} arrives at {moment(when)} and is never stored"
        for pallet, when in self.to_retrieve.items():
            yield "missing", f"pallet {pallet} leaves at {moment(when)} and is never retrieved"
        yield from self.orders.unserved()

    def _bring(self, pallet: Hashable, action: str, place: Place) -> _Faults:
        if action == "put_back":
            if pallet not in self.aisle:
                yield "not lifted", "it is not standing in the aisle"
                return
            del self.aisle[pallet]
        elif pallet not in self.to_store:
            yield "stored twice", "it is opening stock, or has been stored already"
            return
        else:
            yield from self._in_turn(self.to_store.pop(pallet), arrives=True)
            self.orders.receive(pallet)
            if self.may_join and not self.joined:
                self.joined = True
            else:
                yield from self._left_in_aisle("before this arrival")
        if place in self.at:
            yield "occupied", f"pallet {self.at[place]} is at {place}"
        yield from self._reach(place)
        if empty := self._around(place)[1] & ~self.full[place.lane]:
            back = self._first(place.lane, empty)
            rule = "gap" if back.level == place.level else "balance"
            yield rule, f"at {place} it shuts off {back}, which is empty"
        self._set(pallet, place)

    def _take(self, pallet: Hashable, action: str, place: Place) -> _Faults:
        if self.place_of.get(pallet) != place:
            yield "wrong place", f"it is not at {place}, but {self.place_of.get(pallet, 'outside')}"
            if pallet not in self.place_of:
                return
        place = self.place_of.pop(pallet)
        self.at.pop(place, None)
        self.full[place.lane] &= ~self.bit[place]
        yield from self._reach(place)
        if action == "lift":
            self.clearing[pallet] = place
            return
        yield from self._left_in_aisle("before the next retrieval")
        if pallet in self.to_retrieve:
            yield from self._in_turn(self.to_retrieve.pop(pallet), arrives=False)
        elif (when := self.orders.next_for(pallet)) is not None:
            yield from self._in_turn(when, arrives=False)
            yield from self.orders.serve(pallet)
        else:
            yield "stays", "it has no departure, and no order is open for it"
        if self.restricted:
            needed = [place]
            for other, was in reversed(self.clearing.items()):
                if was.lane == place.lane and any(self.blocks(was, back) for back in needed):
                    needed.append(was)
                else:
                    yield "restricted", f"pallet {other} was lifted, but was not in the way"
        self.aisle |= dict.fromkeys(self.clearing)
        self.clearing, self.joined, self.just_retrieved = {}, False, True

    def _reach(self, place: Place) -> _Faults:
        if taken := self._around(place)[0] & self.full[place.lane]:
            front = self._first(place.lane, taken)
            yield "blocked", f"pallet {self.at[front]}, at {front}, is in the way"

    def _around(self, place: Place) -> tuple[int, int]:
        """The bits of the places that block this one, and of those that it blocks."""
        if place not in self.around:
            others = [(1 << i, p) for i, p in enumerate(self.lanes[place.lane]) if p != place]
            self.around[place] = (
                sum(bit for bit, other in others if self.blocks(other, place)),
                sum(bit for bit, other in others if self.blocks(place, other)),
            )
        return self.around[place]

    def _first(self, lane: Hashable, bits: int) -> Place:
        return next(place for place in self.lanes[lane] if self.bit[place] & bits)

    def _in_turn(self, when: Any, arrives: bool) -> _Faults:
        if self.now is not None and when < self.now[0]:
            yield "order", f"it is due at {moment(when)}, and it is already {moment(self.now[0])}"
        elif self.now is not None and (when, arrives) < self.now:
            yield "order", f"at {moment(when)} pallets must leave before others come in"
        self.now = when, arrives

    def _stop_lifting(self) -> _Faults:
        """The lifting is over, and the latest lifts have cleared the way for nothing."""
        for pallet in self.clearing:
            if not self.just_retrieved:
                yield "lift", f"pallet {pallet} was lifted, but not during a retrieval"
            elif self.restricted:
                yield "restricted", f"pallet {pallet} was lifted, but was not in the way"
        self.aisle |= dict.fromkeys(self.clearing)
        self.clearing, self.just_retrieved = {}, False

    def _left_in_aisle(self, when: str) -> _Faults:
        if self.aisle:
            yield "aisle", f"{', '.join(map(str, self.aisle))} must be put back {when}"

    def _set(self, pallet: Hashable, place: Place) -> None:
        self.at[place], self.place_of[pallet] = pallet, place
        self.full[place.lane] |= self.bit[place]


class _Orders:
    """The open orders. A pallet with no departure of its own serves the next for its product."""

    def __init__(self, problem: Problem, pallets: pd.DataFrame) -> None:
        self.open: dict[Hashable, deque[list[Any]]] = defaultdict(deque)  # time, pallets to go
        totals = problem.orders.groupby(["time", "product"], sort=False).quantity.sum()
        for (when, product), quantity in sorted(totals.items(), key=lambda line: line[0][0]):
            if quantity:
                self.open[product].append([when, quantity])
        free = pallets.assign(turn=turns(problem))[pallets.leaves.isna()]
        self.product, self.turn = free["product"].to_dict(), free.turn.to_dict()
        self.lots: dict[Hashable, Counter[int]] = defaultdict(Counter)  # in the rack, by turn

    def receive(self, pallet: Hashable) -> None:
        if pallet in self.product:
            self.lots[self.product[pallet]][self.turn[pallet]] += 1

    def next_for(self, pallet: Hashable) -> Any:
        queue = self.open.get(self.product.get(pallet))
        return queue[0][0] if queue else None

    def serve(self, pallet: Hashable) -> _Faults:
        product, turn = self.product[pallet], self.turn[pallet]
        order, lots = self.open[product][0], self.lots[product]
        order[1] -= 1
        lots[turn] -= 1
        if not lots[turn]:
            del lots[turn]
        if (left := sum(n for other, n in lots.items() if other < turn) - order[1]) > 0:
            yield "rotation", f"the truck would leave {left:,} of an older lot of {product} behind"
        if not order[1]:
            self.open[product].popleft()

    def unserved(self) -> _Faults:
        for product, queue in self.open.items():
            for when, short in queue:
                yield "missing", f"the order for {product} at {moment(when)} is {short:,} short"
