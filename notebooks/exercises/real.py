"""The exercises of notebook 13. Each tries the reader's function on small unseen tables."""

import math
from typing import Any

import numpy as np
import pandas as pd

from estiba.exercise import Wrong, exercise, number
from exercises._functions import require_function

CELL = 1.1


def _returned(answer: Any, *data: Any) -> float:
    require_function(answer)
    return number(answer(*data))


def _terminal(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A few pallets, two of them alike, and doors that are not listed in order."""
    draw = np.random.default_rng(seed)
    doors = pd.DataFrame(
        {
            "door": [7, 3, 12, 5, 9],
            "side": ["in", "in", "out", "out", "out"],
            "x": draw.permutation(40)[:5],
            "y": [20, 20, 0, 0, 6],
        }
    )
    trips = [(7, 12), (7, 12), (3, 9), *zip([3, 7, 3], draw.choice([12, 5, 9], 3), strict=True)]
    pallets = pd.DataFrame(trips, columns=["door_in", "door_out"])
    return pallets.assign(pallet=range(1, 7), arrives=0, leaves=3600), doors


@exercise(
    "The least possible travel",
    hints=[
        "Wherever a pallet waits, it must get from its inbound door to its outbound door.",
        'With at = doors.set_index("door"), pallets["door_in"].map(at["x"]) is where each starts.',
        "Add the absolute differences in x and in y, sum over the pallets, and change to metres.",
    ],
)
def least_travel(answer: Any) -> str:
    for seed in range(3):
        pallets, doors = _terminal(seed)
        at = doors.set_index("door")[["x", "y"]]
        across, along = (at.loc[pallets.door_out].to_numpy() - at.loc[pallets.door_in].to_numpy()).T
        cells = np.abs(across) + np.abs(along)
        given = _returned(answer, pallets.copy(), doors.copy())
        mistakes = {
            "That is in grid cells. A cell is 1.1 m.": cells.sum(),
            "That is the straight line, but forklifts follow the aisles.": (
                CELL * np.hypot(across, along).sum()
            ),
            "A drive to the left has cancelled one to the right. Take absolute values first.": (
                CELL * (abs(across.sum()) + abs(along.sum()))
            ),
            "Two pallets that use the same doors are two drives.": (
                CELL * cells[~pallets.duplicated(["door_in", "door_out"])].sum()
            ),
        }
        if not math.isclose(given, CELL * cells.sum(), abs_tol=0.51):
            likely = (why for why, value in mistakes.items() if abs(given - value) <= 0.51)
            general = "Work out one pallet's drive by hand, and compare it with your function's."
            raise Wrong(
                f"On a terminal with six pallets, your function gives {given:,.1f}, which is not "
                f"the least travel. {next(likely, general)}"
            )
    return (
        "On the real log it gives the bound above. One subtraction, before any solver, tells you "
        "the most that a better plan could save."
    )


@exercise(
    "Lanes for lots",
    hints=[
        "A lane that holds one pallet of a lot is lost to every other lot.",
        "Two products may use the same lot number, so group by both columns and count.",
        "Divide each count by the places in a lane, round each up, and then add.",
    ],
)
def lanes_for_lots(answer: Any) -> str:
    for places, counts in ((6, [7, 2, 6, 1]), (4, [8, 5, 1, 2]), (9, [1, 10, 4, 3])):
        kinds = pd.DataFrame({"product": ["towels", "towels", "napkins", "napkins"]})
        kinds["lot"] = [1, 2, 1, 3]
        stock = kinds.loc[kinds.index.repeat(counts)].sample(frac=1, random_state=0)
        stock = stock.assign(pallet=range(len(stock))).reset_index(drop=True)

        def lanes(*by: str, stock: pd.DataFrame = stock, places: int = places) -> int:
            return int(np.ceil(stock.groupby(list(by)).size() / places).sum())

        given = _returned(answer, stock.copy(), places)
        mistakes = {
            "A lot can't rent part of a lane: round up, lot by lot.": given != int(given),
            "Two lots of one product would then share a lane.": given == lanes("product"),
            "Lot 1 of towels and lot 1 of napkins are different lots.": given == lanes("lot"),
            "That fills every lane, whatever it mixes.": given == math.ceil(len(stock) / places),
            "A lot that exactly fills a lane needs no second one.": (
                given == sum(count // places + 1 for count in counts)
            ),
        }
        if given != lanes("product", "lot"):
            general = "Each lot needs enough whole lanes for all its pallets."
            why = next((why for why, made in mistakes.items() if made), general)
            raise Wrong(
                f"For four lots of {', '.join(map(str, counts))} pallets, in lanes of {places}, "
                f"your function gives {given:g}. {why}"
            )
    return (
        "The places left empty in those lanes are called honeycombing. While that many lanes are "
        "free, the rule needs no reshuffle, and no planner can beat it."
    )
