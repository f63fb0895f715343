"""Replay a plan against the rules, with no solver and none of the model's code."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from estiba import tables
from estiba.core.plans import plan_tables
from estiba.core.result import Report
from estiba.crossdock.problem import Problem
from estiba.tables import Column, Table

_COLUMNS = (
    Column("period", "period", "When."),
    Column("door", "id", "The door at one end of the route."),
    Column("location", "id", "The location at the other."),
    Column("product", "id", "What is moved."),
    Column("quantity", "integer", "How much.", unit="pallets"),
)
PUTAWAY = Table("putaway", "Moves from inbound doors.", _COLUMNS, may_be_empty=True)
PICKS = Table("picks", "Moves to outbound doors.", _COLUMNS, may_be_empty=True)


def check(problem: Problem, plan: Any = None, **own: pd.DataFrame) -> Report:
    """Cost a plan, and list the rules that it breaks.

    Give a result, or your own ``putaway=`` and ``picks=``, each with the columns period, door,
    location, product and quantity. Rows for the same route add up.

    >>> from estiba.crossdock import example, published
    >>> check(example(), putaway=published("putaway"), picks=published("picks"))
    The plan keeps every rule. Objective: 47,375.50.
    """
    putaway, picks = (
        _sums(table, _ROUTE) for table in plan_tables(problem, plan, own, PUTAWAY, PICKS)
    )
    metres = _lookup(problem.distances, ("door", "location"), "metres")
    move_cost = _lookup(problem.products, ("product",), "move_cost")
    capacity = _lookup(problem.locations, ("location",), "capacity")
    periods = set(problem.periods)

    violations, travel = [], 0.0
    for moves in (putaway, picks):
        for (t, d, a, p), quantity in list(moves.items()):
            what = f"{quantity} of {p} between door {d} and location {a} in period {t}"
            known = {
                "period": t in periods,
                "product": (p,) in move_cost,
                "route": (d, a) in metres,
            }
            if missing := [name for name, found in known.items() if not found]:
                violations.append(
                    f"unknown: the plan moves {what}, but there is no such {missing[0]}"
                )
                del moves[t, d, a, p]
                continue
            if quantity > capacity[a,]:
                violations.append(f"route: the plan moves {what}, and the limit is {capacity[a,]}")
            trips = quantity if problem.charge == "per_unit" else 1
            travel += move_cost[p,] * metres[d, a] * trips

    violations += _trucks("unloading", problem.arrivals, putaway)
    violations += _trucks("loading", problem.departures, picks)
    holding = _replay(problem, putaway, picks, violations)
    return Report(tidy(travel + holding), violations)


def tidy(total: float) -> float:
    """A sum without the noise in its last digits, whatever its size."""
    return float(f"{total:.12g}")


_ROUTE = ("period", "door", "location", "product")


def _trucks(rule: str, trucks: pd.DataFrame, moves: Counter[Any]) -> Iterator[str]:
    due = _sums(trucks, ("period", "door", "product"))
    done: Counter[Any] = Counter()
    for (t, d, _, p), quantity in moves.items():
        done[t, d, p] += quantity
    for t, d, p in due | done:
        if due[t, d, p] != done[t, d, p]:
            yield (
                f"{rule}: door {d} has {due[t, d, p]} of {p} to move in period {t}, "
                f"and the plan moves {done[t, d, p]}"
            )


def _replay(
    problem: Problem, putaway: Counter[Any], picks: Counter[Any], violations: list[str]
) -> float:
    """Follow each location from move to move. Add what it breaks, and return the holding cost."""
    usual = _lookup(problem.products, ("product",), "holding_cost")
    special = _lookup(problem.holding_costs, ("product", "location"), "cost")
    periods = problem.periods
    position = {t: i for i, t in enumerate(periods)}
    events: dict[Any, Any] = defaultdict(lambda: defaultdict(lambda: (Counter(), Counter())))
    for side, moves in enumerate((putaway, picks)):
        for (t, _, a, p), quantity in moves.items():
            events[a][position[t]][side][p] += quantity
    opening: dict[Any, Counter[Any]] = defaultdict(Counter)
    for (a, p), quantity in _sums(problem.stock, ("location", "product")).items():
        opening[a][p] = quantity

    cost, rest = 0.0, problem.changeover == "next_period"
    for place in tables.filled(problem, "locations").itertuples():
        a, stock = place.location, opening[place.location]
        rate = {p: special.get((p, a), price) for (p,), price in usual.items()}
        last, present = -1, list(stock)
        for i, (arrived, taken) in sorted(events[a].items()):
            here = f"location {a} in period {periods[i]}"
            previous = present if i == last + 1 else list(stock)
            cost += (i - max(last, 0)) * sum(rate[p] * kept for p, kept in stock.items())
            stock += arrived
            for p, quantity in taken.items():
                if quantity > stock[p]:
                    violations.append(f"stock: {here} gives {quantity} of {p}, but has {stock[p]}")
            stock -= taken
            last, present = i, list(arrived | stock)
            if len(present) > place.max_products:
                rule = "one product" if place.max_products == 1 else "max products"
                violations.append(f"{rule}: {here} has {' and '.join(map(str, present))}")
            if rest and len({*previous, *present}) > place.max_products:
                violations += [
                    f"changeover: {here} takes {new}, straight after {old}"
                    for new in present
                    for old in previous
                    if new not in previous and old not in present
                ]
            if place.kind == "door" and stock:
                violations.append(f"door: {here} keeps {stock.total()}, and must end up empty")
            elif stock.total() > place.capacity:
                violations.append(
                    f"capacity: {here} keeps {stock.total()}, with room for {place.capacity}"
                )
        cost += (len(periods) - max(last, 0)) * sum(rate[p] * kept for p, kept in stock.items())
    return cost


def _rows(table: pd.DataFrame, key: tuple[str, ...], value: str) -> Iterator[tuple[Any, Any]]:
    names = zip(*(table[column].tolist() for column in key), strict=True)
    return zip(names, table[value].tolist(), strict=True)


def _lookup(table: pd.DataFrame, key: tuple[str, ...], value: str) -> dict[Any, Any]:
    return dict(_rows(table, key, value))


def _sums(table: pd.DataFrame, key: tuple[str, ...]) -> Counter[Any]:
    total: Counter[Any] = Counter()
    for name, quantity in _rows(table, key, "quantity"):
        total[name] += quantity
    return +total
