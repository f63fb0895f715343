"""A terminal as numbered arrays, for the search and the bound."""

from typing import Any, NamedTuple

import numpy as np

from estiba.crossdock.methods.terminal import Plan, Terminal

Array = Any


class Loads(NamedTuple):
    """What each truck brings or takes of one product, by product and period, arrivals first.

    The periods count from 1. Opening stock is an arrival in period 0 that can reach only its own
    location, and closing stock is a departure after the last period. Neither pays a fare.
    """

    period: Array
    product: Array
    door: Array  # a number for each door, and one more for each stock
    quantity: Array
    inbound: Array
    first: Array  # by product and period: where its arrivals start, its departures start, and end
    fare: Array  # by load and location, for a route or a pallet; infinite where there is no route
    on_hand: Array  # closing stock, by product and period
    holding: Array  # by product and location: what it costs above the product's cheapest
    least_holding: float  # what every plan pays, since the trucks fix the stock
    capacity: Array  # by location, as are the next two
    room: Array  # 0 at a door location
    max_products: Array
    per_route: bool
    rest: int  # periods between two products


class Numbering:
    """A terminal's ``loads``, and the way between its plans and rows of load, location, pallets."""

    def __init__(self, terminal: Terminal) -> None:
        self.terminal, self.places = terminal, list(terminal.capacity)
        self.column = column = {a: i for i, a in enumerate(self.places)}
        products, storage = terminal.products, set(terminal.storage)
        when = {t: i for i, t in enumerate(terminal.periods, 1)}
        what, end = {p: i for i, p in enumerate(products)}, len(when) + 1
        door = {d: i for i, d in enumerate(terminal.reach)}
        keeps = np.array([a in storage for a in self.places])
        metres = [*terminal.reach.values(), np.where(keeps, 0, np.inf)]

        # Product, period, side, door and quantity, and last the name that a plan knows it by.
        rows: list[Any] = [
            (what[p], when[t], side, door[d], quantity, (side, t, d, p))
            for side, trucks in enumerate((terminal.arrivals, terminal.departures))
            for (t, d, p), quantity in trucks.items()
        ]
        for p in products:
            if left := terminal.on_hand[terminal.periods[-1], p]:
                rows.append((what[p], end, 1, len(door), left, None))
        for (a, p), quantity in terminal.opening.items():
            rows.append((what[p], 0, 0, len(metres), quantity, (a, p)))
            metres.append(np.where(np.arange(len(column)) == column[a], 0, np.inf))
        rows.sort(key=lambda row: row[:3])
        self.names = [row[5] for row in rows]
        product, period, side, doors, quantity = np.array([row[:5] for row in rows]).T.copy()

        capacity = np.array(list(terminal.capacity.values()))
        fare = np.where(capacity, metres, np.inf)[doors]
        move_cost = np.array([terminal.move_cost[p] for p in products])[product, None]
        np.multiply(fare, move_cost, out=fare, where=fare < np.inf)
        change = np.zeros((len(products), end + 1), np.int64)
        np.add.at(change, (product, period), np.where(side, -quantity, quantity))
        on_hand = change.cumsum(axis=1)
        slots = 2 * np.arange(on_hand.size).reshape(*on_hand.shape, 1) + np.arange(3)
        holding = np.array([[terminal.holding_cost.get((a, p), 0.0) for a in column] for p in what])
        least = holding[:, keeps].min(axis=1) if storage else np.zeros(len(products))
        self.loads = Loads(
            period=period,
            product=product,
            door=doors,
            quantity=quantity,
            inbound=side == 0,
            first=np.searchsorted(2 * (product * (end + 1) + period) + side, slots),
            fare=fare,
            on_hand=on_hand,
            holding=(holding - least[:, None]) * keeps,
            least_holding=float(least @ on_hand[:, 1:].sum(axis=1)),
            capacity=capacity,
            room=capacity * keeps,
            max_products=np.array(list(terminal.max_products.values())),
            per_route=terminal.per_route,
            rest=int(terminal.rest),
        )

    def flows(self, plan: Plan) -> Array:
        """The rows of a plan and of the opening stock."""
        load, column = {name: k for k, name in enumerate(self.names)}, self.column
        rows = [(load[a, p], column[a], q) for (a, p), q in self.terminal.opening.items()]
        for side, moves in enumerate(plan.sides):
            rows += [(load[side, t, d, p], column[a], q) for (t, d, a, p), q in moves.items()]
        return np.array(rows)

    def plan(self, flows: Array) -> Plan:
        """The plan in these rows."""
        plan = Plan({}, {})
        for k, a, pallets in flows.tolist():
            if 0 < self.loads.period[k] <= len(self.terminal.periods):
                side, t, d, p = self.names[k]
                plan.sides[side][t, d, self.places[a], p] = pallets
        return plan
