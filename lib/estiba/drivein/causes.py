"""Why a problem has no plan, or nothing to plan.

A rack that is not full always has a legal place, and lifted pallets can always go back where they
were. So once the tables are valid, the only causes are a shortage and an overflow.
"""

import warnings

import numpy as np
import pandas as pd

from estiba.drivein.problem import Problem, event_times, moment, on_call
from estiba.errors import DataNotice, Infeasible


def require_plan(problem: Problem) -> None:
    """Raise Infeasible if an order cannot be served, or the rack has more pallets than places."""
    arrives, leaves, ordered = event_times(problem)
    pallets = problem.pallets
    orders = problem.orders
    if len(orders):
        free = on_call(problem)
        supply = pd.DataFrame({"at": arrives, "product": pallets["product"], "change": 1})[free]
        lines = orders[["product", "time"]].assign(at=ordered, change=-orders.quantity)
        log = pd.concat([lines, supply]).sort_values("at", kind="stable")  # orders go first
        left = log.groupby(pd.factorize(log["product"])[0]).change.cumsum().to_numpy()
        if (left < 0).any():
            first = int((left < 0).argmax())
            product, time = orders[["product", "time"]].astype(object).loc[log.index[first]]
            asked = orders.quantity[(orders["product"] == product) & (orders.time == time)].sum()
            before = (log["product"] == product) & (log["at"] < log["at"].iloc[first])
            raise Infeasible(
                f"Orders for {product} at {moment(time)} ask for {asked:,} pallets, and the rack "
                f"then holds {log.change[before.to_numpy()].sum():,}. Only pallets that arrived "
                "earlier, and whose leaves is blank, can serve an order."
            )

    times = np.unique(arrives[np.isfinite(arrives)])
    gone = np.sort(np.concatenate([leaves, np.repeat(ordered, orders.quantity.astype(int))]))
    in_store = np.searchsorted(np.sort(arrives), times, "right")
    in_store -= np.searchsorted(gone, times, "right")
    places = int(problem.rack.levels @ problem.rack.depth)
    if (in_store > places).any():
        first = int((in_store > places).argmax())
        worst = int(in_store.argmax())
        when = [moment(pallets.arrives[(arrives == times[i]).argmax()]) for i in (first, worst)]
        later = f" The peak is {in_store[worst]:,} pallets, at {when[1]}." * (worst != first)
        raise Infeasible(
            f"The rack overflows at {when[0]}: {in_store[first]:,} pallets for {places:,} "
            f"places.{later} It needs {in_store[worst] - places:,} more."
        )


def notice_idle(problem: Problem) -> None:
    """Say once if there is nothing to plan, or nothing to rotate."""
    if problem.orders.quantity.any():
        return
    if problem.pallets.leaves.isna().all():
        message = (
            "Nothing leaves this rack, so every plan has 0 reshuffles. "
            "Give pallets a time in leaves, or add a table of orders."
        )
    elif problem.rotation != "any":
        message = f"rotation={problem.rotation!r} has no effect, because there are no orders."
    else:
        return
    warnings.warn_explicit(message, DataNotice, "estiba", 0)
