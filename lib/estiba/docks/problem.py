"""The tables and settings of a week at the receiving doors."""

import math
from collections.abc import Hashable, Iterator
from datetime import date, datetime
from difflib import get_close_matches

import pandas as pd

from estiba import tables
from estiba.docks.times import DAY_MINUTES, time_of_day, window_keys, windows_of
from estiba.docks.trucks import labelled
from estiba.tables import Column, Schema, Table
from estiba.tables.read.names import suggestion

DOOR = ("puerta", "puertas", "andén", "andenes", "muelle", "dock", "doors")
SUPPLIER = ("proveedor", "vendor")
TRUCK = ("camión",)
DAY = ("día", "weekday")
ZONE = ("zona",)
GOODS = ("mercancía", "mercadería", "tipo de producto")
PALLETISED = ("paletizado", "paletizada", "palletized")
LOOSE_FACTOR = 2

DOORS = Table(
    "doors",
    "The receiving doors, in their order along the wall: consecutive rows are neighbours.",
    (
        Column("door", "id", "The door's name.", aliases=DOOR),
        Column(
            "max_volume",
            "number",
            "The most that the door takes in the week. Blank for no limit.",
            "m³",
            ("volumen máximo", "capacidad", "capacity"),
            optional=True,
        ),
        Column(
            "max_suppliers",
            "integer",
            "The most suppliers that may share the door. A named truck counts as one. Blank for no "
            "limit.",
            aliases=("proveedores máximos", "máximo de proveedores", "citas"),
            optional=True,
        ),
        Column(
            "closed",
            "flag",
            "A closed door takes nobody, but still stands between its neighbours.",
            aliases=("cerrada", "cerrado"),
            optional=True,
            default=False,
        ),
    ),
    key=("door",),
    aliases=("puertas", "andenes", "muelles"),
)
DISTANCES = Table(
    "distances",
    "The drive from each door to each storage zone. A missing row means that there is no route.",
    (
        Column("door", "id", "Where the drive starts.", aliases=DOOR, refers="doors.door"),
        Column("zone", "id", "Where it ends.", aliases=ZONE, domain="zone"),
        Column("metres", "number", "Its length, one way.", "m", ("metros", "distancia", "meters")),
    ),
    key=("door", "zone"),
    aliases=("distancias",),
    matrix=("zone", "metres"),
)
DELIVERIES = Table(
    "deliveries",
    "What each supplier brings. The rows of one supplier, day and truck add up to one visit.",
    (
        Column("supplier", "id", "Who brings it.", aliases=SUPPLIER),
        Column("day", "period", "The weekday or date.", aliases=(*DAY, "fecha")),
        Column("zone", "id", "Where it is stored.", aliases=ZONE, domain="zone"),
        Column("volume", "number", "How much.", "m³", ("volumen", "vol. recibido")),
        Column(
            "goods",
            "id",
            "The kind of goods, for the rule against cross-contamination.",
            aliases=GOODS,
            optional=True,
            domain="goods",
        ),
        Column(
            "palletised",
            "flag",
            "False for loose cargo, which is slower to unload.",
            aliases=PALLETISED,
            optional=True,
            default=True,
        ),
        Column(
            "truck",
            "id",
            "Which of the supplier's trucks brings it. Each has its own door and its own visits.",
            aliases=TRUCK,
            optional=True,
            domain="truck",
            added=True,
        ),
    ),
    aliases=("entregas", "recepciones"),
)
CONFLICTS = Table(
    "conflicts",
    "Pairs of goods that may not be unloaded at neighbouring doors at the same time.",
    (
        Column("goods_a", "id", "One kind of goods.", aliases=("mercancía a",), domain="goods"),
        Column("goods_b", "id", "The other.", aliases=("mercancía b",), domain="goods"),
    ),
    key=("goods_a", "goods_b"),
    aliases=("conflictos", "incompatibilidades"),
    optional=True,
)
WINDOWS = Table(
    "windows",
    "When a supplier's visits may start. For a fixed slot, give it as both earliest and latest.",
    (
        Column("supplier", "id", "Whose visits.", aliases=SUPPLIER, refers="deliveries.supplier"),
        Column(
            "day",
            "period",
            "The day. Blank for every day that has no row of its own.",
            aliases=(*DAY, "fecha"),
            optional=True,
            refers="deliveries.day",
        ),
        Column(
            "earliest_start",
            "integer",
            "The first slot in which the visit may start. Blank for opening time.",
            "slot",
            ("inicio más temprano", "desde", "earliest"),
            blank=True,
            minimum=1,
            clock=True,
        ),
        Column(
            "latest_start",
            "integer",
            "The last slot in which it may start. Blank for as late as the day allows.",
            "slot",
            ("inicio más tardío", "último inicio", "latest"),
            blank=True,
            minimum=1,
            clock=True,
        ),
        Column(
            "truck",
            "id",
            "One of the supplier's trucks. Blank for every truck that has no row of its own.",
            aliases=TRUCK,
            optional=True,
            domain="truck",
            added=True,
        ),
    ),
    key=("supplier", "day", "truck"),
    aliases=("ventanas", "turnos fijos"),
    optional=True,
)
SETTINGS = (
    Column(
        "speed",
        "number",
        "The forklifts' speed.",
        "km/h",
        ("velocidad",),
        default=12,
        positive=True,
    ),
    Column(
        "slot_minutes",
        "number",
        "The length of a slot. If the day's slots add up to 24 hours, the site never closes.",
        "min",
        ("minutos por turno",),
        default=20,
        positive=True,
        maximum=1440,
    ),
    Column(
        "slot_volume",
        "number",
        "The palletised cargo that a door unloads in one slot.",
        "m³",
        ("volumen por turno",),
        default=10,
        positive=True,
    ),
    Column(
        "slots_per_day",
        "integer",
        "The slots from opening to closing.",
        aliases=("turnos por día",),
        default=30,
        minimum=1,
        maximum=1440,
    ),
    Column(
        "opening_hour",
        "number",
        "When the first slot starts: 8.5 is half past eight.",
        "h",
        ("hora de apertura",),
        default=8,
        maximum=24,
    ),
    Column(
        "loose_factor",
        "number",
        "How many times longer loose cargo takes to unload than palletised.",
        aliases=("factor granel",),
        default=LOOSE_FACTOR,
        positive=True,
    ),
    Column(
        "trip_volume",
        "number",
        "What a forklift carries in one trip.",
        "m³",
        ("volumen por viaje",),
        default=1,
        positive=True,
    ),
)


class Problem(tables.Problem):
    """Suppliers who need a door for the week, and slots at it on each day that they come.

    Give the tables as DataFrames and the settings as keywords. docs/formats.md lists the columns.

    Attributes:
        doors: The doors in their order along the wall, with any limits on each.
        distances: The metres from each door to each storage zone.
        deliveries: The m³ that each supplier brings, by day and zone, and by truck if you like.
        conflicts: Optional. Pairs of goods that may not be unloaded side by side.
        windows: Optional. When a supplier's visits may start.
        speed: The forklifts' speed, in km/h.
        slot_minutes: The length of a slot, in minutes.
        slot_volume: The m³ of palletised cargo that a door unloads in one slot.
        slots_per_day: The slots from opening to closing.
        opening_hour: When the first slot starts, in hours after midnight.
        loose_factor: How many times longer loose cargo takes to unload.
        trip_volume: The m³ that a forklift carries in one trip.

    Raises:
        DataError: A table or a setting is missing or wrong. The message lists each fault.
    """

    schema = Schema("docks", (DOORS, DISTANCES, DELIVERIES, CONFLICTS, WINDOWS), SETTINGS)

    doors: pd.DataFrame
    distances: pd.DataFrame
    deliveries: pd.DataFrame
    conflicts: pd.DataFrame
    windows: pd.DataFrame
    speed: float
    slot_minutes: float
    slot_volume: float
    slots_per_day: int
    opening_hour: float
    loose_factor: float
    trip_volume: float

    @property
    def never_closes(self) -> bool:
        """Whether the slots fill all 24 hours, so that a visit may run into the next day."""
        return math.isclose(self.slots_per_day * self.slot_minutes, DAY_MINUTES)

    def _faults(self) -> Iterator[str]:
        if not (self.deliveries.volume > 0).any():
            yield "deliveries: every volume is 0, so there is nothing to plan."
        yield from _unknown_zones(self)
        yield from _days_with_times(self)
        yield from _empty_windows(self)

    def _notices(self) -> Iterator[str]:
        given = self.deliveries
        again = given[given.astype(str).duplicated() & (given.volume > 0)]
        if len(again):
            yield (
                f"deliveries: {len(again):,} line(s) repeat an earlier one in every column, "
                f"starting with one of {again.supplier.iloc[0]}'s. They are all counted."
            )
        lines = loaded_lines(self)
        if self.loose_factor != LOOSE_FACTOR and lines.palletised.all():
            yield "loose_factor changes nothing, since no delivery has palletised=False."
        if lines.truck.notna().any() and tables.filled(self, "doors").max_suppliers.notna().any():
            yield "deliveries names trucks, and each counts as one towards a door's max_suppliers."
        if idle := _idle_windows(self, lines):
            yield f"windows: {len(idle):,} row(s) match no visit, starting with one of {idle[0]}'s."
        if slips := list(_idle_conflicts(self.conflicts, set(lines.goods.dropna()))):
            yield f"Some conflicts keep nothing apart: {'; '.join(slips)}."


read = Problem.read


def loaded_lines(problem: Problem) -> pd.DataFrame:
    """The deliveries that bring something, with every column, and with labels as suppliers."""
    lines = tables.filled(problem, "deliveries")
    return labelled(lines[lines.volume > 0])


def _unknown_zones(problem: Problem) -> Iterator[str]:
    lines = problem.deliveries
    zones = problem.distances.zone.unique().tolist()
    for row, zone in lines.zone[(lines.volume > 0) & ~lines.zone.isin(zones)].items():
        why = f"is not in the table distances.{suggestion(zone, zones)}"
        yield tables.fault(problem, "deliveries", row, "zone", why)


def _days_with_times(problem: Problem) -> Iterator[str]:
    """Two times on one date would be planned as two days."""
    first_on: dict[date, datetime] = {}
    for row, day in problem.deliveries.day.drop_duplicates().items():
        if isinstance(day, datetime) and first_on.setdefault(day.date(), day) != day:
            why = f"falls on the same date as {first_on[day.date()]}: leave out the time of day"
            yield tables.fault(problem, "deliveries", row, "day", why)


def _empty_windows(problem: Problem) -> Iterator[str]:
    for row, window in enumerate(windows_of(problem).values()):
        if window.latest is None or window.latest >= (window.earliest or 1):
            continue
        earliest, latest = problem.windows[["earliest_start", "latest_start"]].iloc[row]
        if ":" in f"{earliest}{latest}":
            why = (
                f"leaves no slot in which to start. Slots start at {time_of_day(problem, 0)} and "
                f"every {problem.slot_minutes:g} minutes, and the first that earliest_start "
                f"allows is at {time_of_day(problem, (window.earliest or 1) - 1)}"
            )
        else:
            why = f"is before earliest_start, {earliest}"
        yield tables.fault(problem, "windows", row, "latest_start", why)


def _idle_windows(problem: Problem, lines: pd.DataFrame) -> list[Hashable]:
    """The label of each row of windows that speaks of no visit."""
    windows = windows_of(problem)
    if not windows:
        return []
    visits = set(zip(lines.supplier, lines.day, strict=True))
    matched = {key for label, day in visits for key in window_keys(label, day)}
    return [label for label, day in windows if (label, day) not in matched]


def _idle_conflicts(conflicts: pd.DataFrame, carried: set[Hashable]) -> Iterator[str]:
    """``conflicts`` may name goods that don't come this week. These look like slips."""
    named = dict.fromkeys([*conflicts.goods_a, *conflicts.goods_b])
    if named and not carried:
        yield "no delivery says what goods it carries"
    unnamed = sorted(str(name) for name in carried.difference(named))
    for name in named:
        if name not in carried and (close := get_close_matches(str(name), unnamed, 1, 0.8)):
            yield f"no delivery carries {name!r} (did you mean {close[0]!r}?)"
