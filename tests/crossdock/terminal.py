"""Two weeks of a real food cross-dock (SLAPStack's CrossStacks), as a problem.

The assumptions are ours: a grid cell is 1.1 m and distances are Manhattan, a period is an hour, a
pallet's product is its outbound door, and only travel costs anything, for each pallet carried.
"""

from pathlib import Path

import pandas as pd

from estiba import crossdock

CELL, HOUR, DOOR_CAPACITY = 1.1, 3600, 200


def terminal(folder, rows, **settings):
    """A storage location is ``rows`` rows of one bay: 9 gives 84 zones, and 1 gives 714 lanes."""
    pallets, doors, places = (
        pd.read_csv(Path(folder) / f"{name}.csv") for name in ("pallets", "doors", "places")
    )
    zones = places.groupby(["bay", places.row // rows])
    storage = zones.agg(x=("x", "mean"), y=("y", "mean"), capacity=("x", "size"))
    storage["location"] = [f"{bay}-{part}" for bay, part in storage.index]
    outbound = doors[doors.side == "out"]
    at_doors = outbound.assign(location="at " + outbound.door.astype(str), capacity=DOOR_CAPACITY)
    locations = pd.concat([storage.assign(kind="storage"), at_doors.assign(kind="door")])

    pairs = doors.merge(locations[["location", "x", "y"]], how="cross")
    pairs["metres"] = CELL * ((pairs.x_x - pairs.x_y).abs() + (pairs.y_x - pairs.y_y).abs())

    def trucks(time, door):
        lines = {"period": time // HOUR, "door": door, "product": pallets.door_out}
        return pd.DataFrame(lines).value_counts(sort=False).reset_index(name="quantity")

    return crossdock.Problem(
        locations=locations[["location", "kind", "capacity"]].reset_index(drop=True),
        products=pd.DataFrame({"product": outbound.door, "move_cost": 1, "holding_cost": 0}),
        distances=pairs[["door", "location", "metres"]],
        arrivals=trucks(pallets.arrives, pallets.door_in),
        departures=trucks(pallets.leaves, pallets.door_out),
        **{"charge": "per_unit"} | settings,
    )
