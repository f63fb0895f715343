"""The exercises of notebooks 1 and 2."""

from collections.abc import Callable, Iterator
from itertools import accumulate, combinations, count, product
from math import ceil, isclose
from typing import Any

import pandas as pd

from estiba import Infeasible, crossdock
from estiba.exercise import Trial, Unanswered, Wrong, exercise, judge_model, number

LOAD = ["period", "door", "product", "quantity"]
MOVE = ["period", "door", "location", "product", "quantity"]
Stays = dict[str, tuple[int, int]]  # for each product, the period it comes and the period it goes


@exercise(
    "Beat the rule by hand",
    hints=[
        "Holding costs the same in every plan. Count only the metres of the routes that you use.",
        "Which product makes more trips to and from its location? Give it the better one.",
        "Pallets can enter and leave a storage location in one period. Do you need the bay at all?",
    ],
)
def by_hand(problem: crossdock.Problem, putaway: Any, picks: Any) -> str:
    tables = {"putaway": putaway, "picks": picks}
    report = crossdock.check(problem, {n: pd.DataFrame(t, columns=MOVE) for n, t in tables.items()})
    if not report.ok:
        raise Wrong(f"The plan breaks a rule. {report.violations[0]}.")
    cost = report.objective
    if cost > crossdock.solve(problem, gap=0).objective + 0.01:
        raise Wrong(f"That plan keeps the rules and costs {cost:,.0f}, but a cheaper one exists.")
    return f"No plan costs less than {cost:,.0f}. Read on to see a solver find the same."


@exercise(
    "Leave a rule out",
    hints=[
        "Which location would each product choose if it were alone in the terminal?",
        "Look at the inequality for w. Does it limit each product, or all of them together?",
    ],
)
def without_a_rule(answer: Any) -> str:
    cost, travel, holding = number(answer), 10 * (6 + 10 + 6 + 10 + 10), 2 * (10 + 10 + 15)
    if cost == travel:
        raise Wrong("That is the travel. Holding is paid too.")
    if cost == 570:
        raise Wrong("That is the cost with the rule. What else would keep both out of location A?")
    if cost != travel + holding:
        raise Wrong("Give each product its own best location, and add up travel and holding.")
    return (
        "Both use A, which then keeps 25 pallets in room for 20. The inequality for w limits each "
        "product, so the capacity held only because a location had one product."
    )


@exercise(
    "Read a plan",
    hints=["Keep the rows whose location is 4 or 5.", "Then add up their quantity column."],
)
def door_to_door(answer: Any) -> str:
    putaway, pallets = crossdock.published("putaway"), number(answer)
    crossing = putaway.query("location in (4, 5)").quantity
    if pallets == len(crossing):
        raise Wrong("That is the number of routes. Each carries several pallets.")
    if pallets == 2 * crossing.sum():
        raise Wrong("You counted each pallet twice: once put away, and once picked.")
    if pallets != crossing.sum():
        raise Wrong("Add up the quantities that are put away in locations 4 and 5.")
    total = putaway.quantity.sum()
    return f"That is {pallets / total:.0%} of the {total} pallets that arrive."


@exercise(
    "The smallest terminal",
    hints=[
        "Look at the closing stock in the figure of section 1. When is it highest?",
        "That stock is all one product. Share it among three locations, in whole pallets.",
    ],
)
def smallest_capacity(answer: Any) -> str:
    size, paper = number(answer), crossdock.example()
    best = crossdock.solve(paper)
    peak = best.inventory.groupby("period").quantity.sum().max()
    if size != int(size):
        raise Wrong("A location holds a whole number of pallets.")
    if size == peak:
        raise Wrong("That is the highest stock. Three locations share it.")
    if size != ceil(peak / 3):
        raise Wrong("Find the highest closing stock, share it among three locations, and round up.")
    places = paper.locations
    places.loc[places.kind == "storage", "capacity"] = int(size)
    extra = crossdock.solve(paper.replace(locations=places)).objective - best.objective
    return f"With one pallet less there is no plan. The smaller floor adds {extra:,.2f} in travel."


@exercise(
    "Change the model",
    hints=[
        "Loop over model.putaway.items(). Each key is (period, door, location, product).",
        "For each key with the right period and location: model.lp += pallets == 0",
    ],
)
def repair(add_rule: Any) -> str:
    stays: Stays = {"rice": (1, 3), "oil": (2, 2), "salt": (2, 3)}
    for place, closed in (("A", 2), ("C", 1), ("B", 3)):

        def fault(came: set[Any], _: set[Any], at: Any = (closed, place)) -> str | None:
            hit = [p for t, a, p in came if (t, a) == at]
            return f"location {at[1]} receive {hit[0]} in period {at[0]}" if hit else None

        about = f"a small terminal with location {place} closed in period {closed}"
        _judge_rule(add_rule, (place, closed), stays, fault, about)
    return f"On the paper's terminal, the repair costs {_price(add_rule, 4, 3):,.2f} in travel."


SHUTTLE_DAYS = {
    "a day with cheap holding and little floor": {
        "arrivals": {(1, "North"): 2, (2, "North"): 1, (2, "South"): 2, (3, "South"): 1},
        "fare": {"North": 30, "South": 20}, "truck": 4, "doors": 2, "floor": 3, "holding": 1,
    },
    "a day with dear holding and one door": {
        "arrivals": {(1, "North"): 2, (1, "South"): 3, (3, "North"): 1},
        "fare": {"North": 5, "South": 4}, "truck": 3, "doors": 1, "floor": 9, "holding": 10,
    },
    "a day with small trucks": {
        "arrivals": {(1, "East"): 4, (2, "West"): 1, (3, "East"): 1, (3, "West"): 1},
        "fare": {"East": 12, "West": 50}, "truck": 2, "doors": 2, "floor": 8, "holding": 7,
    },
}  # fmt: skip


@exercise(
    "The shuttles",
    hints=[
        "You need three families of variables: pallets shipped, pallets kept, and whether a "
        "shuttle leaves. Each has a period and a shop.",
        "Write one balance for each period and shop. Shipping before arrival is then impossible, "
        "as long as the stock is 0 or more.",
        "ship <= truck * leaves is the fixed charge. The doors and the floor are sums over shops.",
    ],
)
def shuttles(write: Any) -> str:
    days = SHUTTLE_DAYS.items()
    judge_model(write, (_shuttle_trial(about, day) for about, day in days))
    return f"Your model keeps every rule, and prices plans correctly, on {len(days)} unseen days."


def _shuttle_trial(about: str, day: dict[str, Any]) -> Trial:
    periods, shops = [1, 2, 3], list(day["fare"])
    keys = list(product(periods, shops))

    def stock(plan: Any) -> dict[str, list[int]]:
        came = day["arrivals"]
        return {
            s: list(accumulate(came.get((t, s), 0) - plan.get((t, s), 0) for t in periods))
            for s in shops
        }

    def faults(plan: Any) -> list[str]:
        kept = stock(plan)
        closing = [sum(levels) for levels in zip(*kept.values(), strict=True)]
        leaving = [sum(plan.get((t, s), 0) > 0 for s in shops) for t in periods]
        broken = {
            "a shuttle carry fewer than 0 pallets": min(plan.values(), default=0) < 0,
            "pallets leave before they arrive": min(map(min, kept.values())) < 0,
            "pallets stay after the last period": any(level[-1] for level in kept.values()),
            "a shuttle carry more than it can": max(plan.values(), default=0) > day["truck"],
            "more shuttles leave in a period than there are doors": max(leaving) > day["doors"],
            "the floor keep more pallets than it has room for": max(closing) > day["floor"],
        }
        return [words for words, found in broken.items() if found]

    def cost(plan: Any) -> float:
        fares = sum(day["fare"][s] for (_, s), pallets in plan.items() if pallets)
        return fares + day["holding"] * sum(map(sum, stock(plan).values()))

    def show(plan: Any) -> str:
        return ", ".join(f"{n} to {s} in period {t}" for (t, s), n in plan.items() if n) or "none"

    every = (dict(zip(keys, sizes, strict=True)) for sizes in product(range(5), repeat=len(keys)))
    return Trial(
        data={**day, "periods": periods, "shops": shops},
        plans=[plan for plan in every if len(faults(plan)) <= 1],  # so each rule is tried alone
        fault=lambda plan: next(iter(faults(plan)), None),
        cost=cost,
        about=about,
        show=show,
    )


@exercise(
    "Stop early",
    hints=[
        "The best plan is either the one that you have, or somewhere below a waiting node.",
        "No plan below a node costs less than that node's bound. Which node could hide the least?",
    ],
)
def stop_early(gap: Any) -> str:
    for best, bounds in ((50, [45]), (80, [72, 60, 78]), (40, [44, 47]), (25, [])):
        proven, said = min([best, *bounds]), _answer(gap, best, list(bounds))
        if isclose(said, 1 - proven / best, abs_tol=1e-9):
            continue
        case = f"With best={best} and bounds={bounds}, your function gives {said:.3g}."
        if said < 0:
            raise Wrong(f"{case} No waiting node can beat that plan, so what is proven?")
        if isclose(said, 100 * (1 - proven / best)):
            raise Wrong(f"{case} Give a share, such as 0.05 for 5%.")
        if isclose(said, best / proven - 1):
            raise Wrong(f"{case} Divide by the plan's cost, not by the bound.")
        raise Wrong(f"{case} Ask which waiting node could hide the cheapest plan.")
    return "That is the gap which solve reports when its time runs out."


@exercise(
    "A stronger cut",
    hints=[
        "Only one location may be as large as the largest. Which would you fill first?",
        "Sort the capacities, largest first, and count until the load fits.",
    ],
)
def stronger_cut(fewest: Any) -> str:
    cases = ((25, [20, 20, 30]), (50, [10, 30, 10, 15]), (40, [20, 5, 20]), (21, [4, 9, 4, 4, 4]))
    for load, sizes in cases:
        said = _answer(fewest, load, list(sizes))
        fits = (c for n in count(1) for c in combinations(sizes, n) if sum(c) >= load)
        used, case = next(fits), f"For {load} pallets and capacities {sizes} you ask for {said:g}."
        if said > len(used):
            raise Wrong(f"{case} That cuts off a real plan, which uses {list(used)}.")
        if said < len(used):
            raise Wrong(f"{case} That is valid, but no plan has so few routes: ask for more.")
    return "Your cut is valid, and no cut of this form is stronger."


@exercise(
    "A shared location bids",
    hints=[
        "Try every choice of no load, one load or two loads, and keep the least value.",
        "With two loads, fill the location first with the one whose price is higher.",
    ],
)
def shared_bid(value: Any) -> str:
    cases = (
        (20, {"rice": 25, "oil": 6}, {"rice": 9, "oil": 16}, {"rice": 0.2, "oil": 1}),
        (20, {"rice": 25, "oil": 6}, {"rice": 9, "oil": 16}, {"rice": 1, "oil": 2}),
        (20, {"rice": 25, "oil": 6}, {"rice": 9, "oil": 4}, {"rice": 1, "oil": 3}),
        (30, {"a": 5, "b": 8, "c": 9}, {"a": 2, "b": 3, "c": 4}, {"a": 2, "b": 1, "c": 1.5}),
    )
    for capacity, loads, fares, prices in cases:
        said = _answer(value, capacity, dict(loads), dict(fares), dict(prices))
        least = min(
            sum(fares[p] - prices[p] * n for p, n in zip(loads, taken, strict=True) if n)
            for taken in product(*(range(q + 1) for q in loads.values()))
            if sum(taken) <= capacity and sum(map(bool, taken)) <= 2
        )
        case = f"With capacity {capacity}, loads {loads}, fares {fares} and prices {prices}"
        if said > least + 1e-9:
            raise Wrong(
                f"{case}, the location can do better than {said:g}. It may also stay empty."
            )
        if said < least - 1e-9:
            raise Wrong(f"{case}, no choice reaches {said:g}. Keep to two loads, and the capacity.")
    return "Only the small problem had to change. The loop that sets the prices stays as it is."


@exercise(
    "Make the paper's rule work",
    hints=[
        "In period 2, P1 may use only the storage locations that held nothing else in period 1.",
        "To confirm, add rows to locations and distances with pd.concat and strict.replace(...).",
    ],
)
def room_to_rest(answer: Any) -> str:
    extra = number(answer)
    if extra != int(extra) or extra < 0:
        raise Wrong("Give a whole number of locations.")
    least = next(n for n in count() if _has_plan(_with_small_locations(n)))
    if extra == ceil((49 - 20) / 8):
        raise Wrong("That leaves P2 and P3 in large locations in period 1. Must they be there?")
    if extra != least:
        raise Wrong(
            "Decide where P2 and P3 wait in period 1. Then count the room for P1 in period 2, "
            "when those locations must rest."
        )
    return f"With {least} more there is a plan, and with {least - 1} there is none."


@exercise(
    "Bad neighbours",
    hints=[
        "Two yes-or-no variables can't both be 1 if their sum is at most 1.",
        "Either product could be on either side, so each pair needs two constraints in a period.",
    ],
)
def neighbours(add_rule: Any) -> str:
    terminals: list[tuple[Stays, list[tuple[str, str]]]] = [
        ({"flour": (1, 3), "bleach": (2, 3), "rice": (1, 2)}, [("A", "B"), ("B", "C")]),
        ({"flour": (3, 3), "bleach": (1, 2), "rice": (1, 3)}, [("A", "B"), ("A", "C")]),
        ({"flour": (2, 2), "bleach": (1, 3), "rice": (3, 3)}, [("C", "A")]),
    ]
    for stays, pairs in terminals:

        def fault(_: set[Any], given: set[Any], pairs: Any = pairs) -> str | None:
            for t, (a, b) in product((1, 2, 3), [*pairs, *(pair[::-1] for pair in pairs)]):
                if {(t, a, "flour"), (t, b, "bleach")} <= given:
                    return f"flour be in {a} and bleach in {b} in period {t}"
            return None

        about = f"a small terminal with the neighbours {pairs}"
        _judge_rule(add_rule, ("flour", "bleach", pairs), stays, fault, about)
    cost = _price(add_rule, "P1", "P3", [(1, 2), (2, 3)])
    return f"On the paper's terminal, keeping P3 away from P1 costs {cost:,.2f}."


def _answer(function: Any, *arguments: Any) -> float:
    if not callable(function):
        raise Wrong("Give the function itself, without brackets, so that it can meet other data.")
    try:
        said = function(*arguments)
    except Exception as error:
        given = ", ".join(map(repr, arguments))
        raise Wrong(f"Your function fails on ({given}). {type(error).__name__}: {error}") from None
    if said is ...:
        raise Unanswered
    return number(said)


def _judge_rule(
    add_rule: Any, arguments: tuple[Any, ...], stays: Stays, fault: Callable[..., Any], about: str
) -> None:
    """Hold a rule to every plan of a terminal in which each product has one load of two pallets.

    ``fault`` takes the (period, location, product) that receive, and those that receive or keep.
    """
    if not callable(add_rule):
        raise Wrong("Hand in the function that adds the rule, so that it can meet other terminals.")

    def write(problem: crossdock.Problem) -> Any:
        model = crossdock.build(problem)
        rows = model.lp.numConstraints()
        if add_rule(model, *arguments) is ... and model.lp.numConstraints() == rows:
            raise Unanswered
        return model.lp, model.putaway

    def cells(plan: Any) -> tuple[set[Any], set[Any]]:
        came = {(t, a, p) for t, _, a, p in plan}
        return came, came | {(t, a, p) for _, a, p in came for t in range(*stays[p])}

    def plans() -> Iterator[dict[Any, int]]:
        for places in product("ABC", repeat=len(stays)):
            plan = {(stays[p][0], "In", a, p): 2 for p, a in zip(stays, places, strict=True)}
            given = cells(plan)[1]
            if len({(t, a) for t, a, _ in given}) == len(given):
                yield plan

    trial = Trial(
        data=_terminal(stays),
        plans=plans(),
        fault=lambda plan: fault(*cells(plan)),
        about=about,
        show=lambda plan: ", ".join(
            f"{p} in {a} from period {t} to {stays[p][1]}" for t, _, a, p in plan
        ),
    )
    judge_model(write, [trial])


def _terminal(stays: Stays) -> crossdock.Problem:
    return crossdock.Problem(
        locations=pd.DataFrame({"location": [*"ABC"], "kind": "storage", "capacity": 4}),
        products=pd.DataFrame({"product": list(stays), "move_cost": 1, "holding_cost": 1}),
        distances=pd.DataFrame({"door": ["In", "Out"], "A": [2, 3], "B": [4, 3], "C": [5, 6]}),
        arrivals=pd.DataFrame([(t, "In", p, 2) for p, (t, _) in stays.items()], columns=LOAD),
        departures=pd.DataFrame([(t, "Out", p, 2) for p, (_, t) in stays.items()], columns=LOAD),
    )


def _price(add_rule: Any, *arguments: Any) -> float:
    """What a rule adds to the paper's optimum."""
    model = crossdock.build(crossdock.example())
    add_rule(model, *arguments)
    return model.solve(gap=0).cost - crossdock.solve(model.problem, gap=0).cost


def _has_plan(problem: crossdock.Problem) -> bool:
    try:
        crossdock.solve(problem, gap=0.5)
    except Infeasible:
        return False
    return True


def _with_small_locations(extra: int) -> crossdock.Problem:
    paper = crossdock.example()
    places, routes = paper.locations, paper.distances
    model, its_routes = places.query("location == 2"), routes.query("location == 2")
    names = range(6, 6 + extra)
    return paper.replace(
        locations=pd.concat([places, *(model.assign(location=a, capacity=8) for a in names)]),
        distances=pd.concat([routes, *(its_routes.assign(location=a) for a in names)]),
        changeover="next_period",
    )
