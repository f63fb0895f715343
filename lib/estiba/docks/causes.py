"""Why a week has no plan, in the warehouse's own terms."""

from collections.abc import Iterable, Iterator

import numpy as np

from estiba.core.elastic import must_give
from estiba.core.run import Run
from estiba.core.status import number_text
from estiba.docks.methods.arrays import Jam, Week
from estiba.docks.methods.insertion import Board
from estiba.docks.methods.limits import Limits
from estiba.docks.methods.master import Master
from estiba.errors import Infeasible

MOST_SHOWN = 6


def require_room(week: Week, limits: Limits) -> None:
    """Raise Infeasible for whatever the data shows without any solving."""
    if not week.is_open.any():
        raise Infeasible(f"None of the {len(week.doors)} doors is open to suppliers.")
    if found := [*_routes(week), *_visits(week)] or [*_totals(week, limits)]:
        raise Infeasible(_listed(found, "\n"))


def require_visits_to_fit(week: Week) -> None:
    """Raise Infeasible if a visit has no time at any door, which no change of model can mend."""
    if found := list(_visits(week)):
        raise Infeasible(_listed(found, "\n"))


def _routes(week: Week) -> Iterator[str]:
    routes = np.isfinite(week.minutes) & week.is_open[:, None]
    for z in np.flatnonzero(~routes.any(axis=0)):
        yield (
            f"Zone {week.zones[z]} has no distance from any open door, yet it needs "
            f"{number_text(week.trips[:, z].sum())} forklift trips. Add it to the distances table."
        )
    for s in np.flatnonzero(np.isinf(week.travel).all(axis=1)):
        zones = np.flatnonzero(week.trips[s])
        reaching = routes[:, zones].all(axis=1)
        if reaching.any():
            yield (
                f"Supplier {week.suppliers[s]} is larger than any door: it brings "
                f"{number_text(week.volume[s])} m³ in the week, and the largest door "
                f"that it can use takes {number_text(week.max_volume[reaching].max())} m³."
            )
        elif routes[:, zones].any(axis=0).all():
            yield (
                f"Supplier {week.suppliers[s]} keeps one door all week, but no open door has a "
                f"distance to all {len(zones)} of its zones: "
                f"{_listed(week.zones[z] for z in zones)}."
            )


def _visits(week: Week) -> Iterator[str]:
    for s, t in np.argwhere((week.slots > 0) & (week.latest < week.earliest)):
        slots = week.slots[s, t]
        first = week.earliest[s, t] + 1
        visit = f"Supplier {week.suppliers[s]}'s visit on {week.day_name(t)}"
        if slots > week.closing:
            yield (
                f"{visit} is longer than the day: it needs {slots:,} slots, and there are "
                f"{week.closing}. Spread it over more days. If it comes in several trucks, name "
                "them in the column truck of deliveries."
            )
        elif first > week.closing:
            yield f"{visit} may not start before slot {first}, and the day has {week.closing}."
        else:
            yield (
                f"{visit} may not start before slot {first}, so it would end in slot "
                f"{first + slots - 1}, and the day has {week.closing}."
            )


def _totals(week: Week, limits: Limits) -> Iterator[str]:
    needed = limits.own.sum(axis=0)
    offered = limits.empty()[week.is_open].sum(axis=0)
    doors = week.is_open.sum()
    give = "the one open door can give" if doors == 1 else f"the {doors} open doors can give"
    for r in np.flatnonzero(needed > offered).tolist():
        yield (
            f"There must be room for {number_text(limits.amount(r, needed[r]))} "
            f"{limits.labels[r]}, and {give} {number_text(limits.amount(r, offered[r]))}."
        )


def explain(model: Master, empty: Board, run: Run) -> str:
    """Why the model has no plan: who is in whose way, or else which limits must give."""
    if model.jams:
        return _jammed(empty.week, model.jams)
    lead = _unshareable(empty.week)
    seconds = min(run.left, 10)
    needs = [
        f"{number_text(amount)} more {empty.limits.labels[r]} at door {empty.week.doors[d]}"
        for (d, r), amount in must_give(model.lp, model.limit_rows, time_limit=seconds).items()
    ]
    return f"{lead} It would take room for {_listed(needs, '; ')}." if needs else lead


def crowded(empty: Board, tolls: np.ndarray) -> str:
    """The limits that weigh most in the relaxation's proof, for a week too large to stretch."""
    limits = empty.limits
    weight = tolls * limits.capacity
    tight = [
        f"{number_text(limits.amount(r, limits.capacity[d, r]))} {limits.labels[r]} "
        f"at door {empty.week.doors[d]}"
        for d, r in sorted(np.argwhere(tolls > 0).tolist(), key=lambda at: -weight[*at])
    ]
    return f"{_unshareable(empty.week)} These limits can't all hold: {_listed(tight, '; ')}."


def _unshareable(week: Week) -> str:
    return (
        f"The {len(week.suppliers):,} suppliers can't be shared among the {week.is_open.sum()} "
        "open doors, at one door each."
    )


def _jammed(week: Week, jams: list[Jam]) -> str:
    """Who is in whose way, where doors can be found but times can't."""
    examples = dict.fromkeys(
        f"on {' and '.join(map(week.day_name, sorted({t for _, t in jam.visits})))}, "
        + _listed(
            f"{week.suppliers[s]} ({week.slots[s, t]} slots, starting from "
            f"{week.earliest[s, t] + 1} to {week.latest[s, t] + 1})"
            for s, t in sorted(jam.visits)
        )
        for jam in jams
    )
    return (
        "However the doors are given out, the windows or conflicts leave no timetable. "
        f"These visits get in each other's way: {_listed(examples, '; ')}."
    )


def _listed(items: Iterable[object], between: str = ", ") -> str:
    words = [str(item) for item in items]
    more = [f"and {len(words) - MOST_SHOWN:,} more"] if len(words) > MOST_SHOWN else []
    return between.join(words[:MOST_SHOWN] + more)
