"""From a warehouse system's export of order lines, like the thesis's Table 2.2, to deliveries."""

import datetime as dt
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from estiba.docks.problem import DELIVERIES
from estiba.errors import DataError, DataNotice
from estiba.tables import Column, Schema, Table
from estiba.tables.exports.importer import Importer
from estiba.tables.exports.mapping import as_list
from estiba.tables.exports.report import notice_losses
from estiba.tables.exports.sums import summed
from estiba.tables.read.periods import period_key
from estiba.tables.read.sheet import PRESUMED, Findings

_SUPPLIER, _ZONE, _VOLUME, _GOODS, _PALLETISED = (
    replace(column, refers="")
    for column in DELIVERIES.columns
    if column.name in ("supplier", "zone", "volume", "goods", "palletised")
)
ORDERS = Table(
    "orders",
    "One row for each order line. Other columns count only in telling repeated lines apart.",
    (
        Column("order", "id", "Its number.", aliases=("no. pedido", "pedido"), optional=True),
        Column(
            "date", "time", "When it comes.", aliases=("fecha entrega", "fecha de entrega", "fecha")
        ),
        Column("day", "text", "The weekday, to verify the date.", aliases=("día",), optional=True),
        _SUPPLIER,
        _ZONE,
        replace(_VOLUME, aliases=(*_VOLUME.aliases, "volumen recibido")),
        _GOODS,
        _PALLETISED,
        *(column for column in DELIVERIES.columns if column.name == "truck"),
    ),
    aliases=("órdenes", "pedidos"),
)
MOST_SHOWN = 8


def read_orders(
    path: str | PathLike[str],
    *,
    week: str | dt.date | None = None,
    repeated: str = "drop",
    decimal: str | None = None,
    dayfirst: bool | None = True,
    encoding: str | None = None,
    columns: Mapping[str, Any] | None = None,
    leave_out: Sequence[str] = (),
) -> pd.DataFrame:
    """The ``deliveries`` table for one week of an order export, in CSV or a workbook.

    The export needs a date, supplier, zone and volume, under English headers or the thesis's
    (Fecha entrega, Proveedor, Zona, Vol. Recibido). Goods, palletised and truck are kept if it
    has them.

    Args:
        path: The export: a file, or a folder of them.
        week: Any date in the week wanted, as "2021-06-14". Needed if the file spans several.
        repeated: A line that repeats an earlier one in every column is reported in a DataNotice,
            and either counted once ("drop") or counted again ("keep").
        decimal: The decimal mark, "." or ",", if the file does not show it.
        dayfirst: Whether 03/04/2021 is 3 April. A notice says if no date shows that it is.
        encoding: That of a CSV file, such as "cp850", if the file does not show it.
        columns: The header of each column that has another, as in ``exports.Importer``.
        leave_out: The kinds of line to leave out, as in ``exports.Importer``.

    Returns:
        A row for each supplier, weekday and zone, with the volume in m³.

    Raises:
        DataError: The export has faults, or spans several weeks and none is chosen.
    """
    if repeated not in ("drop", "keep"):
        raise DataError(f"repeated must be 'drop' or 'keep', not {repeated!r}.")
    importer = Importer(
        Schema("docks", (ORDERS,)),
        orders=columns or {},
        leave_out=["repeats", *as_list(leave_out)],
        decimal=decimal,
        dayfirst=PRESUMED if dayfirst is True else dayfirst,
        encoding=encoding,
    )
    imported = importer.read(path)
    lines = imported.lines("orders").query("fate in ('used', 'repeats')")
    if lines.empty:
        raise DataError(f"No order line is left.\n{imported!r}")
    if not pd.api.types.is_datetime64_any_dtype(lines["date"]):
        raise DataError(f"orders, column date: {lines['date'].iloc[0]:g} is a number, not a date.")
    _verify_weekdays(lines)
    lines = _one_week(lines, week)
    notice_losses(imported, quiet=["repeats"])

    again = lines["fate"] == "repeats"
    if again.any():
        fate = "left out; repeated='keep' counts them" if repeated == "drop" else "counted again"
        warnings.warn(
            f"{again.sum():,} repeated line(s), with {lines.volume[again].sum():,.2f} m³, were "
            f"{fate}: {_described(lines[again])}.",
            DataNotice,
            stacklevel=2,
        )
    lines = (lines[~again] if repeated == "drop" else lines).sort_values("date", kind="stable")
    lines = lines.assign(day=lines["date"].dt.day_name())
    lines = lines.filter([column.name for column in DELIVERIES.columns])
    total = summed([lines], DELIVERIES, "orders", Findings()).reset_index(drop=True)
    return total.assign(volume=[float(f"{volume:.12g}") for volume in total["volume"]])


def _verify_weekdays(lines: pd.DataFrame) -> None:
    """A weekday that disagrees with its date is the sign of day and month having been swapped."""
    if "day" not in lines:
        return
    named = {name: period_key(name) for name in lines.day.dropna().unique()}
    weekdays = {name: key[0] for name, key in named.items() if isinstance(key, tuple) and key[0]}
    said = lines.day.map(weekdays).astype(float)
    if (wrong := said.notna() & (said != lines["date"].dt.day_of_week + 1)).any():
        raise DataError(
            f"orders: on {wrong.sum():,} line(s) the weekday is not that of the date. Mend them, "
            f"or see whether dayfirst= is right: {_described(lines[wrong])}."
        )


def _one_week(lines: pd.DataFrame, week: str | dt.date | None) -> pd.DataFrame:
    dates = lines["date"].dt.normalize()
    mondays = (dates - pd.to_timedelta(dates.dt.day_of_week, "D")).dt.date
    busiest = lines.volume.groupby(mondays).sum().nlargest(MOST_SHOWN)
    choices = ", ".join(f"'{monday}' ({volume:,.1f} m³)" for monday, volume in busiest.items())
    if week is None:
        if len(busiest) > 1:
            raise DataError(
                f"The orders span {mondays.nunique()} weeks, and a plan is for one. Choose with "
                f"week=. The busiest start on {choices}."
            )
        return lines
    try:
        day = dt.date.fromisoformat(str(week)[:10])
    except ValueError:
        raise DataError(f"week must be a date such as '2021-06-14', not {week!r}.") from None
    chosen = lines[mondays == day - dt.timedelta(day.weekday())]
    if chosen.empty:
        raise DataError(f"No order falls in the week of {day}. The busiest start on {choices}.")
    return chosen


def _described(lines: pd.DataFrame) -> str:
    shown = [
        (f"order {line['order']}, " if pd.notna(line.get("order")) else "")
        + f"{line['supplier']} on {line['date']:%Y-%m-%d}, {line['volume']:g} m³ to {line['zone']}"
        for line in lines.head(MOST_SHOWN).to_dict("records")
    ]
    return "; ".join(shown + ["and more"] * (len(lines) > MOST_SHOWN))
