"""The thesis's cost model: minutes of work at an hourly wage, activity by activity."""

import math
from numbers import Real

import pandas as pd

from estiba import tables
from estiba.docks.examples import published
from estiba.docks.problem import DAY
from estiba.docks.result import Result
from estiba.errors import DataError
from estiba.tables import Column, Table

WORKLOAD = Table(
    "workload",
    "Each day's work.",
    (
        Column("day", "period", "The day.", aliases=DAY),
        Column("slots", "number", "Slots booked.", aliases=("turnos",)),
        Column("pallets", "number", "Pallets received."),
        Column("travel", "number", "Forklift travel, one way.", "min", optional=True),
    ),
    key=("day",),
)
RATES = Table(
    "rates",
    "What each activity takes.",
    (
        Column("activity", "id", "Its name.", aliases=("actividad",)),
        Column("per", "choice", "What it is counted by.", choices={"slot": (), "pallet": ()}),
        Column("minutes", "number", "The time for each.", "min", ("minutos",)),
        Column("wage", "number", "The cost of an hour.", aliases=("salario",)),
    ),
    key=("activity",),
)


def costs(
    workload: Result | pd.DataFrame, rates: pd.DataFrame | None = None, *, legs: float = 1
) -> pd.DataFrame:
    """The cost of receiving: a row for each day, a column for each activity, and their total.

    Args:
        workload: A result, or a table of day, slots, pallets and, if known, minutes of travel.
        rates: activity, per (slot or pallet), minutes, wage (per hour). The default is
            ``published("rates")``, in US dollars. The activity "transport" takes the workload's
            travel, and falls back on its own minutes on a day without any.
        legs: How often the travel counts. The thesis counts 1; 2 includes the drive back.

    Returns:
        day, a column for each activity, and total, in the currency of the wages.

    Raises:
        DataError: A table can't be read, or ``legs`` is not positive.

    >>> day = pd.DataFrame({"day": ["Monday"], "slots": [391], "pallets": [3282]})
    >>> round(float(costs(day).transport.sum()), 2)
    257.97
    """
    if not isinstance(legs, Real) or not 0 < legs < math.inf:
        raise DataError(f"legs must be a positive number, not {legs!r}.")
    work = tables.clean(workload.workload if isinstance(workload, Result) else workload, WORKLOAD)
    rates = tables.clean(published("rates") if rates is None else rates, RATES)
    if rates.activity.isin(["day", "total"]).any():
        raise DataError("rates: an activity can't be called 'day' or 'total'.")
    money = {}
    for rate in rates.itertuples():
        minutes = rate.minutes * work[f"{rate.per}s"]
        if rate.activity == "transport" and "travel" in work:
            minutes = (legs * work.travel).fillna(minutes)
        money[rate.activity] = minutes / 60 * rate.wage
    return pd.DataFrame({"day": work.day, **money, "total": sum(money.values())})
