"""Generated weeks of deliveries, shaped by what the thesis does publish about its suppliers."""

from numbers import Integral, Real

import numpy as np
import pandas as pd

from estiba.core.memory import check_rows
from estiba.docks.examples import food_and_chemicals, published
from estiba.docks.geometry import distances
from estiba.docks.problem import Problem
from estiba.errors import DataError

DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"]
DOOR_PITCH = 5.3  # metres, the step between doors in Annex III's columns for z7 and z8
LONGEST_VISIT = 220  # m³: the 22 slots of Figure 3.4

# The thesis names six kinds of goods, but not their shares.
GOODS = {
    "food": 0.45,
    "cleaning": 0.17,
    "perfumery": 0.13,
    "household": 0.12,
    "pets": 0.07,
    "textiles": 0.06,
}


def generate(
    suppliers: int = 271,
    doors: int = 18,
    *,
    seed: int = 0,
    contamination: bool = False,
    loose: float = 0,
    booked: float = 0,
) -> Problem:
    """A generated week, with the thesis's mean volume per supplier. The defaults give the example.

    With 18 doors the building is the published one. With any other number it is generated too,
    and has eight zones for every 18 doors. The thesis's nine large suppliers come only in a week
    of its own size.

    Args:
        suppliers: How many suppliers come in the week.
        doors: How many doors the building has.
        seed: The same seed gives the same week.
        contamination: Whether to fill the ``conflicts`` table.
        loose: The share of suppliers that send loose cargo. The largest never do.
        booked: The share of suppliers that have a fixed slot or a time window.

    Returns:
        The problem. Nothing ensures that it has a plan: a door takes at most 20 suppliers.

    Raises:
        DataError: An argument is out of range, or the week would be too large for the memory.
    """
    for name, count, least in (("suppliers", suppliers, 1), ("doors", doors, 1), ("seed", seed, 0)):
        if not isinstance(count, Integral) or count < least:
            raise DataError(f"{name} must be a whole number from {least} up, not {count!r}.")
    for name, share in (("loose", loose), ("booked", booked)):
        if not isinstance(share, Real) or not 0 <= share <= 1:
            raise DataError(f"{name} must be a share from 0 to 1, not {share!r}.")

    halls = max(1, round(doors / 18))
    check_rows(max(len(DAYS) * suppliers, doors * 8 * halls), "suppliers × days, or doors × zones")

    rng = np.random.default_rng(seed)
    routes = _building(doors, halls, rng)
    deliveries = _deliveries(suppliers, halls, (suppliers, doors) == (271, 18), rng)
    daily = deliveries.groupby(["supplier", "day"]).volume.sum().groupby("supplier").max()
    if loose:
        may_be_loose = daily[(rng.random(len(daily)) < loose) & (daily <= LONGEST_VISIT / 2)]
        deliveries["palletised"] = ~deliveries.supplier.isin(may_be_loose.index)
    tables: dict[str, pd.DataFrame] = {
        "doors": pd.DataFrame(
            {"door": routes.door.unique(), "max_volume": 1440, "max_suppliers": 20}
        ),
        "distances": routes,
        "deliveries": deliveries,
    }
    if contamination:
        tables["conflicts"] = food_and_chemicals()
    if booked:
        tables["windows"] = _windows(daily[rng.random(len(daily)) < booked], bool(loose), rng)
    return Problem(**tables)


def _building(doors: int, halls: int, rng: np.random.Generator) -> pd.DataFrame:
    if doors == 18:
        routes = published("metres").set_index("door").rename_axis(columns="zone")
        return routes.stack().rename("metres").reset_index()
    wall = pd.DataFrame({"door": [f"p{d + 1}" for d in range(doors)], "y": 0.0})
    wall["x"] = DOOR_PITCH * np.arange(doors)
    depth = published("metres").set_index("door").min().to_numpy()
    zones = pd.DataFrame({"zone": [f"z{z + 1}" for z in range(8 * halls)]})
    zones["x"] = rng.uniform(0, DOOR_PITCH * doors, len(zones)).round(1)
    zones["y"] = np.tile(depth, halls)
    return distances(wall, zones)


def _deliveries(count: int, halls: int, nine: bool, rng: np.random.Generator) -> pd.DataFrame:
    """Suppliers are numbered zone by zone, and their size follows their zone's space for each."""
    zones = published("zones")
    known = published("large_suppliers").iloc[: 9 * nine]
    roster = np.repeat(np.arange(len(zones)), zones.suppliers)
    listed = max(halls, -(-count // len(roster))) * len(roster)
    numbers = np.array([int(name.removeprefix("cp")) - 1 for name in known.supplier], int)
    drawn = rng.choice(np.setdiff1d(np.arange(listed), numbers), count - len(known), replace=False)

    thesis = published("door_use")
    total = thesis.volume.sum() * count / thesis.suppliers.sum() - known.volume.sum()
    space = (zones.pallet_positions / zones.suppliers).to_numpy()[roster[drawn % len(roster)]]
    volumes = _share_out(total, space * rng.lognormal(0, 1.2, len(drawn)))
    week = {n: (volume, _days(volume, rng)) for n, volume in zip(drawn, volumes, strict=True)}
    for n, row in zip(numbers, known.to_dict("records"), strict=True):
        week[n] = round(100 * row["volume"]), [day for day in DAYS if row[day]]

    rows = []
    for n, (hundredths, days) in sorted(week.items()):
        hall = n // len(roster) % halls
        zone = roster[n % len(roster)]
        goods = rng.choice(list(GOODS), p=list(GOODS.values())).item()
        second = n not in numbers and rng.random() < 0.1  # a tenth also stock the next zone
        for day, amount in zip(days, _split(hundredths, np.ones(len(days))), strict=True):
            parts = _split(amount, np.array([3, 1] if second else [1]))
            for z, part in zip((zone, (zone + 1) % 8), parts, strict=False):
                if part:
                    rows.append((f"cp{n + 1}", day, f"z{8 * hall + z + 1}", part / 100, goods))
    return pd.DataFrame(rows, columns=["supplier", "day", "zone", "volume", "goods"])


def _share_out(total: float, weights: np.ndarray) -> np.ndarray:
    """Hundredths of a m³, from the thesis's smallest supplier, 0.1 m³, to its largest."""
    least = 10
    most = 100 * published("large_suppliers").volume.max()
    spare = round(100 * total) - least * len(weights)
    for _ in range(50):
        weights = np.minimum(weights * spare / weights.sum(), most - least - 1)
    return least + _split(spare, weights)


def _split(amount: int, weights: np.ndarray) -> np.ndarray:
    return np.diff(np.round(amount * np.cumsum(weights) / weights.sum()), prepend=0).astype(int)


def _days(hundredths: int, rng: np.random.Generator) -> list[str]:
    volume = hundredths / 100
    visits = max(1 + rng.binomial(5, 0.8 * volume / (volume + 30)), np.ceil(volume / LONGEST_VISIT))
    return [DAYS[t] for t in sorted(rng.choice(6, int(visits), replace=False))]


def _windows(daily: pd.Series, loose: bool, rng: np.random.Generator) -> pd.DataFrame:
    """Half get a fixed slot, and half may start at any time in two hours."""
    slots = np.ceil(daily.to_numpy() * (2 if loose else 1) / 10).clip(max=30).astype(int)
    earliest = rng.integers(1, 32 - slots)
    latest = earliest + rng.choice([0, 6], len(daily))
    return pd.DataFrame(
        {"supplier": daily.index, "earliest_start": earliest, "latest_start": latest}
    )
