"""A real paper mill's warehouse as a drive-in problem, from SLAPStack's WEPAStacks log."""

import pandas as pd

from estiba import drivein
from tests.shared import SHARED

FOLDER = SHARED / "real" / "mill"
DAY = 86_400


def problem(rotation="any", days=89):
    """Times are in days, and a production batch is a lot.

    The places of the first stock are not recorded. So it arrives at time 0, as one lot of each
    product, and each method lays it out in its own way.
    """
    log = pd.read_csv(FOLDER / "movements.csv.gz")
    log = log.assign(time=log.time / DAY).query("time <= @days")
    stock = pd.read_csv(FOLDER / "stock.csv")
    first = stock.loc[stock.index.repeat(stock.pallets), ["product"]].assign(arrives=0.0, lot=0)
    made = log[log.type == "delivery"].rename(columns={"time": "arrives", "batch": "lot"})
    pallets = pd.concat([first, made[list(first)]], ignore_index=True)
    calls = log[log.type == "retrieval"].groupby(["time", "product"])
    return drivein.Problem(
        rack=pd.read_csv(FOLDER / "lanes.csv"),
        pallets=pallets.assign(pallet=pallets.index + 1, leaves=float("nan")),
        orders=calls.size().reset_index(name="quantity"),
        rotation=rotation,
    )
