"""What today's plan costs, with every freedom that our own plans have."""

from collections.abc import Hashable, Mapping

import pandas as pd

from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.drivein.check import MOVES, check
from estiba.drivein.problem import Blocks, Place, Problem, opening_stock

_Row = tuple[Hashable, Hashable, str, Place]  # a row's label, its pallet, action and place


def price(
    problem: Problem, today: object, own: Mapping[str, object], blocks: Blocks | None
) -> Report:
    """The checker's verdict on today's moves, in our kind of rack, with any pallet free to lift.

    A driver may write down only where pallets went. The lifts then follow from the put-backs.
    """
    (moves,) = plan_tables(problem, today, own, MOVES)
    actions = set(moves.action)
    if "put_back" in actions and "lift" not in actions:
        moves = _with_lifts(problem, moves)
    return check(problem, moves, blocks=blocks)


def _with_lifts(problem: Problem, moves: pd.DataFrame) -> pd.DataFrame:
    """The moves, with each pallet that is put back lifted at the retrieval before that."""
    where = opening_stock(problem)
    groups: list[list[_Row]] = []  # a single move, or a retrieval with its lifts
    taking: list[_Row] = []
    for row, pallet, action, *address in moves[["pallet", "action", *Place._fields]].itertuples():
        place = Place(*address)
        groups.append([(row, pallet, action, place)])
        if action == "retrieve":
            taking = groups[-1]
            where.pop(pallet, None)
            continue
        if action == "put_back" and pallet in where:
            taking.append((f"{row} (its lift)", pallet, "lift", where[pallet]))
        where[pallet] = place

    rows = [
        (row, pallet, action, *place)
        for group in groups
        for row, pallet, action, place in sorted(group, key=lambda move: -move[3].position)
    ]
    return pd.DataFrame(rows, columns=["row", "pallet", "action", *Place._fields]).set_index("row")
