"""Replay a list of moves, one by one, as a forklift would have to drive them.

It uses no solver, and shares no rule with the models or the search.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables, unknown_names
from estiba.core.result import Report
from estiba.core.rules import UNKNOWN_NAME, Rule, Rules
from estiba.drivein.problem import (
    LANE,
    LEVEL,
    PALLET,
    POSITION,
    Blocks,
    Place,
    Problem,
    Time,
    moment,
    opening_stock,
    places_by_lane,
    turns,
)
from estiba.tables import Column, Table

_TRACKED = "The checker must know where each pallet is."
_STEPPED = "The model's steps are built on it."
_LOADED = "The model's steps are the trucks' loads: change the tables instead."

RULES = Rules(
    {
        # A plan that drives through pallets has left out lifts, so its cost would be too low.
        "blocked": Rule(
            "The forklift reaches a place only if no pallet is in its way.", limit=False
        ),
        "gap": Rule("No pallet is put in front of an empty place on its own level."),
        "balance": Rule("No pallet is put where it shuts off an empty place on another level."),
        "restricted": Rule("If the plan is restricted, only pallets in the way are lifted."),
        "rotation": Rule("Under rotation, a truck leaves no pallet of an older lot behind."),
        "occupied": Rule("A place holds one pallet.", fixed=_TRACKED),
        "lift": Rule("Pallets are lifted only during a retrieval.", fixed=_STEPPED),
        "aisle": Rule("Lifted pallets go back before the next event.", fixed=_STEPPED),
        "order": Rule("Trucks are served in order of time, outgoing ones first.", fixed=_STEPPED),
        "missing": Rule(
            "Every arrival is stored, and every truck is loaded.", limit=False, fixed=_LOADED
        ),
        "stays": Rule("A pallet leaves only if a truck asks for it.", limit=False, fixed=_LOADED),
        "stored twice": Rule(
            "A pallet is stored once, when it arrives.", limit=False, fixed=_TRACKED
        ),
        "not lifted": Rule("Only a lifted pallet is put back.", limit=False, fixed=_TRACKED),
        "wrong place": Rule(
            "A pallet is taken from the place where it stands.", limit=False, fixed=_TRACKED
        ),
        "unknown name": UNKNOWN_NAME,
    }
)
"""The rules that ``check`` applies, by the names that start its violations."""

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

_Faults = Iterator[tuple[str, str]]  # the name of a rule, and what breaks it


def check(
    problem: Problem,
    plan: object = None,
    *,
    restricted: bool = False,
    blocks: Blocks | None = None,
    **own: pd.DataFrame,
) -> Report:
    """Say whether a plan can be carried out, and count its reshuffles.

    Args:
        problem: The rack, its pallets and its orders.
        plan: A result, the path of its workbook, or a table of moves in working order, with the
            columns pallet, action, lane, level and position.
        restricted: Also forbid lifting a pallet that is not in the way.
        blocks: For another kind of rack, ``blocks(front, back)`` says whether a pallet in one
            place bars the way to another place of the same lane.
        own: ``moves=``, a table to use in place of the plan's.

    Returns:
        The number of lifts as ``objective``, and a violation for each move that breaks one of
        the ``RULES``.

    Raises:
        DataError: The plan is not a table of moves.
    """
    (moves,) = plan_tables(problem, plan, own, MOVES)
    replay = _Replay(problem, restricted, blocks or _in_the_way)
    violations = unknown_names("moves", moves.pallet, replay.names)
    violations += unknown_names("moves", moves.lane, replay.lanes)
    rows = moves[["pallet", "action", *Place._fields]].itertuples()
    for number, (row, pallet, action, *address) in enumerate(rows, 1):
        place = Place(*address)
        if pallet not in replay.names or place.lane not in replay.lanes:
            continue
        if place not in replay.bit:
            violations.append(f"unknown name: moves, row {row}: the rack has no {place}.")
            continue
        for rule, what in replay.move(pallet, action, place):
            violations.append(f"{rule}: move {number} ({action} {pallet}): {what}")
    violations += [f"{rule}: {what}" for rule, what in replay.end()]
    return Report(int((moves.action == "lift").sum()), violations)


def _in_the_way(front: Place, back: Place) -> bool:
    return front.level <= back.level and front.position > back.position


class _Replay:
    """The rack, the aisle and the work still to do. Each move gives the faults that it makes."""

    def __init__(self, problem: Problem, restricted: bool, blocks: Blocks) -> None:
        self.restricted = restricted
        self.blocks = blocks
        self.may_join = problem.put_back_with_arrival

        self.lanes = places_by_lane(problem)
        self.bit = {place: 1 << i for lane in self.lanes.values() for i, place in enumerate(lane)}
        self.full = dict.fromkeys(self.lanes, 0)  # for each lane, a bit for each place in use
        self.around: dict[Place, tuple[int, int]] = {}
        self.at: dict[Place, Hashable] = {}
        self.place_of: dict[Hashable, Place] = {}

        pallets = tables.filled(problem, "pallets").set_index("pallet")
        self.names = set(pallets.index)
        self.to_store = pallets.arrives.dropna().to_dict()
        self.to_retrieve = pallets.leaves.dropna().to_dict()
        self.orders = _Orders(problem, pallets)
        for pallet, place in opening_stock(problem).items():
            self._set(pallet, place)
            self.orders.receive(pallet)

        self.clearing: dict[Hashable, Place] = {}  # lifted since the last move of another kind
        self.aisle: dict[Hashable, None] = {}  # lifted before that, and not yet put back
        self.joined = False  # an arrival has gone in with them
        self.just_retrieved = False  # and nothing has been put in since
        self.now: tuple[Time, bool] | None = None  # the last truck's time, and whether it brought

    def move(self, pallet: Hashable, action: str, place: Place) -> _Faults:
        if action in ("store", "put_back"):
            yield from self._stop_lifting()
            yield from self._bring(pallet, action, place)
        else:
            yield from self._take(pallet, action, place)

    def end(self) -> _Faults:
        yield from self._stop_lifting()
        for pallet in self.aisle:
            yield "missing", f"pallet {pallet} is lifted and never put back"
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
            shut_off = {
                "gap" if back.level == place.level else "balance": back
                for back in self._places(place.lane, empty)
            }
            for rule, back in shut_off.items():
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
        yield from self._load(pallet)
        if self.restricted:
            needed = [place]
            for other, was in reversed(self.clearing.items()):
                if was.lane == place.lane and any(self.blocks(was, back) for back in needed):
                    needed.append(was)
                else:
                    yield "restricted", f"pallet {other} was lifted, but was not in the way"
        self.aisle |= dict.fromkeys(self.clearing)
        self.clearing = {}
        self.joined = False
        self.just_retrieved = True

    def _load(self, pallet: Hashable) -> _Faults:
        if pallet in self.to_retrieve:
            yield from self._in_turn(self.to_retrieve.pop(pallet), arrives=False)
        elif (when := self.orders.next_for(pallet)) is not None:
            yield from self._in_turn(when, arrives=False)
            yield from self.orders.serve(pallet)
        else:
            yield "stays", "it has no departure, and no order is open for it"

    def _reach(self, place: Place) -> _Faults:
        if taken := self._around(place)[0] & self.full[place.lane]:
            front = self._places(place.lane, taken)[0]
            yield "blocked", f"pallet {self.at[front]}, at {front}, is in the way"

    def _around(self, place: Place) -> tuple[int, int]:
        """The bits of the places that block this one, and of those that it blocks."""
        if place not in self.around:
            lane = enumerate(self.lanes[place.lane])
            others = [(1 << i, other) for i, other in lane if other != place]
            self.around[place] = (
                sum(bit for bit, other in others if self.blocks(other, place)),
                sum(bit for bit, other in others if self.blocks(place, other)),
            )
        return self.around[place]

    def _places(self, lane: Hashable, bits: int) -> list[Place]:
        return [place for place in self.lanes[lane] if self.bit[place] & bits]

    def _in_turn(self, when: Time, arrives: bool) -> _Faults:
        if self.now is not None and when < self.now[0]:
            yield "order", f"it is due at {moment(when)}, and it is already {moment(self.now[0])}"
        elif self.now is not None and (when, arrives) < self.now:
            yield "order", f"at {moment(when)} pallets must leave before others come in"
        self.now = (when, arrives)

    def _stop_lifting(self) -> _Faults:
        """The lifting is over, and the latest lifts have cleared the way for nothing."""
        for pallet in self.clearing:
            if not self.just_retrieved:
                yield "lift", f"pallet {pallet} was lifted, but not during a retrieval"
            elif self.restricted:
                yield "restricted", f"pallet {pallet} was lifted, but was not in the way"
        self.aisle |= dict.fromkeys(self.clearing)
        self.clearing = {}
        self.just_retrieved = False

    def _left_in_aisle(self, when: str) -> _Faults:
        if self.aisle:
            yield "aisle", f"{', '.join(map(str, self.aisle))} must be put back {when}"

    def _set(self, pallet: Hashable, place: Place) -> None:
        self.at[place] = pallet
        self.place_of[pallet] = place
        self.full[place.lane] |= self.bit[place]


@dataclass(slots=True)
class _Order:
    time: Time
    short: int  # pallets still to load


class _Orders:
    """The open orders. A pallet with no departure of its own serves the next for its product."""

    def __init__(self, problem: Problem, pallets: pd.DataFrame) -> None:
        self.open: dict[Hashable, deque[_Order]] = defaultdict(deque)
        totals = problem.orders.groupby(["time", "product"], sort=False).quantity.sum()
        for (when, product), quantity in sorted(totals.items(), key=lambda line: line[0][0]):
            if quantity:
                self.open[product].append(_Order(when, quantity))
        free = pallets.assign(turn=turns(problem))[pallets.leaves.isna()]
        self.product = free["product"].to_dict()
        self.turn = free.turn.to_dict()
        self.lots: dict[Hashable, Counter[int]] = defaultdict(Counter)  # in the rack, by turn

    def receive(self, pallet: Hashable) -> None:
        if pallet in self.product:
            self.lots[self.product[pallet]][self.turn[pallet]] += 1

    def next_for(self, pallet: Hashable) -> Time | None:
        queue = self.open.get(self.product.get(pallet))
        return queue[0].time if queue else None

    def serve(self, pallet: Hashable) -> _Faults:
        product = self.product[pallet]
        turn = self.turn[pallet]
        order = self.open[product][0]
        lots = self.lots[product]
        order.short -= 1
        lots[turn] -= 1
        if not lots[turn]:
            del lots[turn]
        older = sum(count for other, count in lots.items() if other < turn)
        if (left := older - order.short) > 0:
            yield "rotation", f"the truck would leave {left:,} of an older lot of {product} behind"
        if not order.short:
            self.open[product].popleft()

    def unserved(self) -> _Faults:
        for product, queue in self.open.items():
            for order in queue:
                when = moment(order.time)
                yield "missing", f"the order for {product} at {when} is {order.short:,} short"
