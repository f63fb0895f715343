"""Generated problems: the publication's FIFO and RANDOM families, and weeks in a cold store."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from estiba.core.memory import check_rows
from estiba.drivein.methods.arrays import Schedule
from estiba.drivein.methods.baselines import dedicated
from estiba.drivein.options import share, whole
from estiba.drivein.problem import Problem
from estiba.drivein.result import layout, moves_table
from estiba.errors import DataError

_FRUITS = (
    "blueberries",
    "raspberries",
    "strawberries",
    "blackberries",
    "cherries",
    "kiwis",
    "apples",
    "grapes",
    "asparagus",
    "peas",
    "sweetcorn",
    "broad beans",
)
_MONDAY = pd.Timestamp("2017-01-16")  # the first day of the published week
_LOT = (4, 14)  # the fewest and most pallets in a lot
_ORDER = (2, 10)  # and in an order

# For each kind, the options that it takes and their defaults.
_KINDS: dict[str, dict[str, Any]] = {
    "frunar": {},
    "store": {"lanes": 24, "levels": 4, "depth": 4, "occupancy": 0.7, "days": 6},
    "fifo": {"lanes": 2, "levels": 3, "depth": 4, "occupancy": 1},
    "random": {"lanes": 2, "levels": 3, "depth": 4, "occupancy": 1},
}


def generate(
    kind: str = "frunar",
    *,
    lanes: int | None = None,
    levels: int | None = None,
    depth: int | None = None,
    occupancy: float | None = None,
    days: int | None = None,
    seed: int = 0,
) -> Problem:
    """Generate a problem. The same arguments always give the same one.

    Args:
        kind: One of:

            - "frunar": the published chamber and totals. 12 lanes of 4 × 6 and 12 of 4 × 2, with
              216 pallets in stock, and 153 in and 110 out over six days. It takes only a seed.
            - "store": the same trade in any rack, which starts and ends at ``occupancy``. A tenth
              of the stock comes and goes each day. Defaults: 24 lanes of 4 × 4, 0.7, 6 days.
            - "fifo": the rack fills, and then empties in the same order.
            - "random": one event at each stage, in random order. These two are the publication's,
              and so have ``put_back_with_arrival``. They have ``occupancy`` pallets for each
              place. Defaults: 2 lanes of 3 × 4, and 1.
        lanes: The number of lanes.
        levels: The height of each lane, in pallets.
        depth: The depth of each lane, in pallets.
        occupancy: The share of the places that are full, from 0 to 1.
        days: For "store", the days of trade.
        seed: Another seed gives other pallets.

    Returns:
        The generated problem.

    Raises:
        DataError: An option is wrong for the kind, or the problem would be too large.
    """
    if not isinstance(kind, str) or kind not in _KINDS:
        raise DataError(f"There is no kind {kind!r}. Choose from {', '.join(map(repr, _KINDS))}.")
    asked = {"lanes": lanes, "levels": levels, "depth": depth, "occupancy": occupancy, "days": days}
    options = dict(_KINDS[kind])
    for name, value in asked.items():
        if value is not None:
            if name not in options:
                raise DataError(f"The kind {kind!r} takes no {name}. The kind 'store' does.")
            options[name] = share(name, value) if name == "occupancy" else whole(name, value)
    rng = np.random.default_rng(whole("seed", seed, least=0))

    if kind == "frunar":
        names = [f"{side}{n}" for side in "AB" for n in range(1, 13)]
        rack = pd.DataFrame({"lane": names, "levels": 4, "depth": [6] * 12 + [2] * 12})
        return _cold_store(rack, 216, _spread(153, 6), _spread(110, 6), rng)

    places = options["lanes"] * options["levels"] * options["depth"]
    check_rows(places * options.get("days", 1), "lanes × levels × depth × days")
    rack = pd.DataFrame({"lane": np.arange(options["lanes"]) + 1})
    rack = rack.assign(levels=options["levels"], depth=options["depth"])
    count = max(1, round(options["occupancy"] * places))
    if kind == "store":
        daily = [max(1, round(count / 10))] * options["days"]
        return _cold_store(rack, count, daily, daily, rng)
    stages = np.arange(2 * count).reshape(2, count).T + 1
    if kind == "random":
        stages = _random_stages(count, rng)
    pallets = pd.DataFrame(stages, columns=["arrives", "leaves"])
    pallets.insert(0, "pallet", np.arange(count) + 1)
    return Problem(rack=rack, pallets=pallets, put_back_with_arrival=True)


def _random_stages(count: int, rng: np.random.Generator) -> np.ndarray:
    """A uniform arrival, then a uniform departure after it, among the stages still free."""
    free, stages = list(range(1, 2 * count + 1)), []
    for _ in range(count):
        first = int(rng.integers(len(free) - 1))
        leaves = free.pop(int(rng.integers(first + 1, len(free))))
        stages.append((free.pop(first), leaves))
    return np.array(sorted(stages))


def _spread(total: int, days: int) -> list[int]:
    return [len(part) for part in np.array_split(np.arange(total), days)]


def _cut(total: int, sizes: tuple[int, int], rng: np.random.Generator) -> list[int]:
    """Random sizes that add up to a total. The last may be short."""
    parts = []
    while total > 0:
        parts.append(min(total, int(rng.integers(sizes[0], sizes[1] + 1))))
        total -= parts[-1]
    return parts


def _cold_store(
    rack: pd.DataFrame,
    stock: int,
    incoming: Sequence[int],
    outgoing: Sequence[int],
    rng: np.random.Generator,
) -> Problem:
    """Lots of one product arrive whole, and customers call them off a few pallets at a time.

    There is a product for every two lanes; the nth is 1/n as common as the first, and each has a
    speed of its own. An order draws a lot, in proportion to its pallets and speed, and takes the
    pallets that went in last. The opening stock was put away by one product per lane.
    """
    count, places = max(2, len(rack) // 2), int(rack.levels @ rack.depth)
    products = [_FRUITS[n % 12] + f" {n // 12 + 1}" * (n >= 12) for n in range(count)]
    popularity = 1 / np.arange(1, count + 1)
    speed = rng.lognormal(0, 0.75, count)
    rows: list[dict[str, Any]] = []
    lots: list[list[dict[str, Any]]] = []
    speeds: list[float] = []
    in_store = 0

    def bring(size: int, when: pd.Timestamp | None) -> None:
        product = rng.choice(count, p=popularity / popularity.sum())
        lots.append([{"arrives": when, "product": products[product]} for _ in range(size)])
        speeds.append(speed[product])
        rows.extend(lots[-1])

    def send(size: int, when: pd.Timestamp) -> None:
        while size:
            weights = np.array([len(lot) for lot in lots]) * speeds
            lot = lots[rng.choice(len(lots), p=weights / weights.sum())]
            while size and lot:
                lot.pop()["leaves"] = when
                size -= 1

    for size in _cut(stock, _LOT, rng):
        bring(size, None)
        in_store += size
    for day, (coming, going) in enumerate(zip(incoming, outgoing, strict=True)):
        trucks = _cut(coming, _LOT, rng) + [-size for size in _cut(going, _ORDER, rng)]
        trucks = rng.permutation(trucks).tolist()
        slots = max(600, 2 * len(trucks))  # from 08:00 to 18:00, by the minute if that is enough
        for slot in np.sort(rng.choice(slots, len(trucks), replace=False)):
            when = _MONDAY + pd.Timedelta(days=day, hours=8, seconds=int(slot * 36_000 / slots))
            # A truck for which there is no room, or no stock, lets the next one go first.
            size = next(size for size in trucks if 0 <= in_store + size <= places)
            trucks.remove(size)
            bring(size, when) if size > 0 else send(-size, when)
            in_store += size

    pallets = pd.DataFrame(rows, columns=["arrives", "leaves", "product"])
    pallets = pallets.astype({"arrives": "datetime64[s]", "leaves": "datetime64[s]"})
    pallets.insert(0, "pallet", [f"P{n + 1:0{len(str(len(rows)))}}" for n in range(len(rows))])
    filling = Problem(rack=rack, pallets=pallets[:stock].assign(arrives=0, leaves=np.nan))
    schedule = Schedule.of(filling)
    opening = layout(filling, moves_table(filling, schedule, dedicated(filling, schedule)))
    return Problem(rack=rack, pallets=pallets.merge(opening, on="pallet", how="left"))
