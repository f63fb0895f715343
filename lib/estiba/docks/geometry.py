"""Distances from a floor plan, as the thesis recommends."""

import numpy as np
import pandas as pd

from estiba import tables
from estiba.docks.problem import DOOR, ZONE
from estiba.errors import DataError
from estiba.tables import Column, Table

METRICS = {"manhattan": 1, "euclidean": 2}
POSITION = (
    Column("x", "number", "Metres along the wall.", "m", minimum=None),
    Column("y", "number", "Metres into the building.", "m", minimum=None),
)
DOORS = Table("doors", "", (Column("door", "id", "", aliases=DOOR), *POSITION), key=("door",))
ZONES = Table("zones", "", (Column("zone", "id", "", aliases=ZONE), *POSITION), key=("zone",))


def distances(doors: pd.DataFrame, zones: pd.DataFrame, metric: str = "manhattan") -> pd.DataFrame:
    """The ``distances`` table, from coordinates in metres.

    Args:
        doors: door, x, y.
        zones: zone, x, y, at the middle of each zone.
        metric: "manhattan", along the aisles, or "euclidean", across an open floor.

    Returns:
        door, zone and metres, for every door and every zone.

    Raises:
        DataError: A table lacks a column or repeats a name, or the metric is unknown.

    >>> doors = pd.DataFrame({"door": ["A", "B"], "x": [0, 30], "y": 0})
    >>> distances(doors, pd.DataFrame({"zone": ["dry"], "x": [30], "y": [40]}))
      door zone  metres
    0    A  dry    70.0
    1    B  dry    40.0
    """
    if not isinstance(metric, str) or metric not in METRICS:
        raise DataError(f"metric must be {' or '.join(map(repr, METRICS))}, not {metric!r}.")
    starts = tables.clean(doors, DOORS)[["door", "x", "y"]]
    ends = tables.clean(zones, ZONES)[["zone", "x", "y"]]
    routes = starts.merge(ends, how="cross", suffixes=("", "_zone"))
    legs = routes[["x", "y"]].to_numpy() - routes[["x_zone", "y_zone"]].to_numpy()
    lengths = np.linalg.norm(legs, METRICS[metric], axis=1)
    metres = [float(f"{length:.12g}") for length in lengths]  # 0.1 + 0.2 is 0.3
    return routes[["door", "zone"]].assign(metres=metres)
