"""Everything that a door can run out of, in one form.

Limit r holds at door d when

    sum over s of  own[s, r] x[s, d] + beside[s, r] x[s, d + 1]  <=  capacity[d, r]

Volume and suppliers are the thesis's limits. The others are what every timetable implies, so a
model that knows only these limits gives a lower bound on travel: the assignment bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from estiba.docks.methods.arrays import DUST, Week

VOLUME, SUPPLIERS, SLOTS = range(3)  # the first limits; day t's slots are limit SLOTS + t
MOST_SPELLS = 60  # a day's limits from time windows; leaving some out only weakens the bound
MOST_NIGHTS = 6  # in one spell, at a site that never closes
MOST_PAIRS = 24  # a day's limits from conflicting cargoes

Limit = tuple[str, np.ndarray | float, np.ndarray, np.ndarray | None]


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits' weights, [s, r], their capacities, [d, r], and what each one counts.

    Volume is counted in ``unit``, about an average supplier's, whatever the reader counts it in.
    """

    own: np.ndarray
    beside: np.ndarray
    capacity: np.ndarray
    unit: float
    labels: tuple[str, ...]

    def amount(self, r: int, counted: float) -> float:
        """An amount of limit r in the reader's own units."""
        return float(f"{counted * self.unit if r == VOLUME else counted:.8g}")

    def columns(self, s: np.ndarray, d: np.ndarray) -> sparse.csc_array:
        """What supplier s[i] uses at door d[i], as column i, with rows as in ``capacity.flat``."""
        width = len(self.labels)
        i, r = np.nonzero(self.own[s])
        j, q = np.nonzero(self.beside[s] * (d > 0)[:, None])
        weights = np.concatenate([self.own[s[i], r], self.beside[s[j], q]])
        rows = np.concatenate([d[i] * width + r, (d[j] - 1) * width + q])
        shape = self.capacity.size, len(s)
        return sparse.csc_array((weights, (rows, np.concatenate([i, j]))), shape)

    def charges(self, tolls: np.ndarray) -> np.ndarray:
        """[s, d] what supplier s pays at door d, with a toll [d, r] on each unit of each limit."""
        charges = self.own @ tolls.T
        charges[:, 1:] += self.beside @ tolls[:-1].T
        return charges

    def empty(self) -> np.ndarray:
        """[d, r] the room at doors that have nobody yet."""
        return self.capacity * (1 + DUST)

    def take(self, room: np.ndarray, s: int, d: int, times: int = 1) -> None:
        """Take from ``room`` what supplier s uses at door d."""
        room[d] -= times * self.own[s]
        if d > 0:
            room[d - 1] -= times * self.beside[s]

    def open_to(self, room: np.ndarray, s: int) -> np.ndarray:
        """[d] whether there is room for supplier s."""
        fits = (self.own[s] <= room).all(axis=1)
        fits[1:] &= (self.beside[s] <= room[:-1]).all(axis=1)
        return fits


def all_limits(week: Week) -> Limits:
    """Volume (the thesis's equation 2.3), suppliers (its Table 3.5), and each day's limits."""
    unit = 2.0 ** np.floor(np.log2(week.volume.mean()))
    days = range(len(week.days))
    limits: list[Limit] = [
        ("m³ in the week", week.max_volume / unit, week.volume / unit, None),
        ("suppliers", week.max_suppliers, np.ones_like(week.volume), None),
        *((f"slots on {week.day_name(t)}", week.hours[t], week.slots[:, t], None) for t in days),
    ]
    for t in days:
        limits += [*_spells(week, t), *_neighbours(week, t)]
    labels, capacities, weights, next_door = zip(*limits, strict=True)
    own = np.column_stack(weights)
    nothing = np.zeros_like(week.volume)
    beside = np.column_stack([nothing if given is None else given for given in next_door])
    capacity = np.column_stack([np.broadcast_to(c, len(week.doors)) for c in capacities])
    capacity = np.minimum(capacity, (own + beside).sum(axis=0))  # room for all is room enough
    return Limits(own, beside, capacity, unit, labels)


def _spells(week: Week, t: int) -> Iterator[Limit]:
    """A spell that begins on day t must hold the part of each visit that can't slide out of it."""
    last = t
    while week.runs_on(last) and last < t + MOST_NIGHTS:
        last += 1
    days = slice(t - week.runs_on(t - 1), last + 1)
    shift = week.opens[days] - week.opens[t]
    slots = week.slots[:, days]
    earliest = week.earliest[:, days] + shift
    latest = week.latest[:, days] + shift
    ends = np.where(slots > 0, latest + slots, 0)

    today = (slots > 0) & (shift == 0)
    booked = today & ((earliest > 0) | (ends < week.hours[t]))
    pinned = booked & (latest < earliest + slots)
    spells = {*zip(earliest[booked].tolist(), ends[booked].tolist(), strict=True)}
    spells |= {(slot, slot + 1) for slot in latest[pinned].tolist()}
    spells |= {(0, end) for end in ends[:, shift > 0].max(axis=0).tolist() if end}
    found = []
    for first, end in sorted(spells):
        early, late = (
            np.minimum(start + slots, end) - np.maximum(start, first)
            for start in (earliest, latest)
        )
        inside = np.minimum(early, late).clip(min=0).sum(axis=1)
        if inside.sum() > end - first:
            label = f"slots from {first + 1} to {end} on {week.day_name(t)}"
            found.append((label, end - first, inside, None))
    yield from sorted(found, key=lambda limit: -limit[2].sum() / limit[1])[:MOST_SPELLS]


def _neighbours(week: Week, t: int) -> Iterator[Limit]:
    """Cargoes that conflict across two neighbouring doors must share one day between them."""
    slots = week.slots[:, t]
    cargo = week.cargo[:, t]
    found = []
    for foes in np.unique(week.clash[week.clash.any(axis=1)], axis=0):
        friends = np.asarray(week.clash[:, foes].all(axis=1))
        here = slots * friends[cargo]
        there = slots * foes[cargo]
        if here.any() and there.any():
            label = f"slots for goods that conflict with the next door's on {week.day_name(t)}"
            found.append((label, week.hours[t], here, there))
    yield from sorted(found, key=lambda limit: -limit[2].sum() * limit[3].sum())[:MOST_PAIRS]
