"""The exercises of notebooks 1 and 2."""

from itertools import count, permutations, product
from typing import Any

import pandas as pd
import pulp

from estiba import Infeasible, crossdock
from estiba.exercise import Wrong, exercise, number

MOVE = ["period", "door", "location", "product", "quantity"]
NEIGHBOURS = [pair for side in ((1, 2), (2, 3)) for pair in permutations(side)]


@exercise(
    "Beat the rule by hand",
    hints=[
        "Holding costs the same in every plan. Count only the metres of the routes that you use.",
        "Which product makes more trips to and from its location? Give it the better one.",
        "Pallets can enter and leave a storage location in one period. Do you need the bay at all?",
    ],
)
def by_hand(problem: crossdock.Problem, putaway: list[Any], picks: list[Any]) -> str:
    tables = {"putaway": putaway, "picks": picks}
    plan = {name: pd.DataFrame(rows, columns=MOVE) for name, rows in tables.items()}
    cost, best = _cost(problem, plan), crossdock.solve(problem, gap=0).objective
    if cost > best + 0.01:
        raise Wrong(f"That plan keeps the rules and costs {cost:,.0f}, but a cheaper one exists.")
    return f"{cost:,.0f} can't be beaten. Read on to see a solver find the same."


@exercise(
    "Read a plan",
    hints=["Keep the rows whose location is 4 or 5.", "Then add up their quantity column."],
)
def door_to_door(answer: float) -> str:
    putaway = crossdock.published("putaway")
    crossing = putaway.query("location in (4, 5)").quantity
    if number(answer) == len(crossing):
        raise Wrong("That is the number of routes. Each carries several pallets.")
    if answer == 2 * crossing.sum():
        raise Wrong("You counted each pallet twice: once put away, and once picked.")
    if answer != crossing.sum():
        raise Wrong("Add up the quantities that are put away in locations 4 and 5.")
    total = putaway.quantity.sum()
    return f"That is {answer / total:.0%} of the {total} pallets that arrive."


@exercise(
    "The smallest terminal",
    hints=[
        "Look at the closing stock in the figure of section 1. When is it highest?",
        "That stock is all one product. Share it among three locations, in whole pallets.",
    ],
)
def smallest_capacity(answer: float) -> str:
    size = number(answer)
    if size != int(size):
        raise Wrong("A location holds a whole number of pallets.")
    if cause := _why_not(_with_capacity(int(size))):
        raise Wrong(f"At {size:.0f} there is no plan. {cause}")
    if not _why_not(_with_capacity(int(size) - 1)):
        raise Wrong(f"{size:.0f} works, but so does {size - 1:.0f}.")
    extra = (
        crossdock.solve(_with_capacity(int(size))).objective
        - crossdock.solve(crossdock.example()).objective
    )
    return f"One pallet less and there is no plan. The squeeze costs only {extra:,.2f} in travel."


@exercise(
    "Change the model",
    hints=[
        "Loop over model.putaway.items(). Each key is (period, door, location, product).",
        "For each key with period 3 and location 4: model.lp += pallets == 0",
    ],
)
def repair(result: crossdock.Result) -> str:
    _require_result(result)
    if len(used := result.putaway.query("period == 3 and location == 4")):
        raise Wrong(f"Location 4 still receives {used.quantity.sum()} pallets in period 3.")
    model = crossdock.build(crossdock.example())
    model.lp += pulp.lpSum(x for (t, _, a, _), x in model.putaway.items() if (t, a) == (3, 4)) == 0
    return f"The repair costs {_price_of_rule(result, model):,.2f} in extra travel."


@exercise(
    "Make the paper's rule work",
    hints=[
        "Add rows to both locations and distances, with pd.concat and strict.replace(...).",
        "In period 2, P1 needs three storage locations that held nothing else in period 1.",
    ],
)
def room_to_rest(answer: float) -> str:
    extra = number(answer)
    if extra != int(extra) or extra < 0:
        raise Wrong("Give a whole number of locations.")
    least = next(n for n in count() if not _why_not(_with_copies(n)))
    if extra < least:
        raise Wrong(f"With {extra:.0f} more there is no plan. {_why_not(_with_copies(int(extra)))}")
    if extra > least:
        raise Wrong(f"{extra:.0f} more would do, but so would fewer. Count only the new ones.")
    return f"The rule that the paper prints needs {3 + least} storage locations, and it has 3."


@exercise(
    "Bad neighbours",
    hints=[
        "Two yes-or-no variables can't both be 1 if their sum is at most 1.",
        "There are four ordered pairs of neighbours: (1, 2), (2, 1), (2, 3) and (3, 2).",
    ],
)
def neighbours(result: crossdock.Result) -> str:
    _require_result(result)
    rows = pd.concat([result.putaway, result.inventory])
    given = set(zip(rows.period, rows.location, rows["product"], strict=True))
    model = crossdock.build(crossdock.example())
    for t, (a, b) in product(model.problem.periods, NEIGHBOURS):
        clash = [(t, a, "P1"), (t, b, "P3")]
        if given.issuperset(clash):
            raise Wrong(f"In period {t}, location {a} has P1 and location {b} has P3.")
        model.lp += pulp.lpSum(model.assigned.get(cell, 0) for cell in clash) <= 1
    return f"Keeping the bleach away from the flour costs {_price_of_rule(result, model):,.2f}."


def _require_result(result: Any) -> None:
    if not isinstance(result, crossdock.Result):
        raise Wrong("Hand in what model.solve() returns.")


def _cost(problem: crossdock.Problem, plan: Any) -> float:
    report = crossdock.check(problem, plan)
    if not report.ok:
        raise Wrong(f"The plan breaks a rule. {report.violations[0]}.")
    return report.objective


def _price_of_rule(result: crossdock.Result, ruled: crossdock.Model) -> float:
    """What the rule adds to the paper's optimum, if ``result`` is the best plan that keeps it."""
    cost, best = _cost(ruled.problem, result), ruled.solve(gap=0).objective
    if cost > best * (1 + 1e-4):
        raise Wrong(
            f"Your plan keeps the rule, but costs {cost - best:,.2f} more than it has to. "
            "Did you forbid more than was asked?"
        )
    return cost - crossdock.solve(ruled.problem).objective


def _why_not(problem: crossdock.Problem) -> str:
    try:
        crossdock.solve(problem, gap=0.5)
    except Infeasible as cause:
        return str(cause)
    return ""


def _with_capacity(pallets: int) -> crossdock.Problem:
    paper = crossdock.example()
    places = paper.locations
    places.loc[places.kind == "storage", "capacity"] = pallets
    return paper.replace(locations=places)


def _with_copies(extra: int) -> crossdock.Problem:
    paper = crossdock.example()
    grown = {
        name: pd.concat(
            [table, *(table.query("location == 2").assign(location=6 + i) for i in range(extra))]
        )
        for name, table in (("locations", paper.locations), ("distances", paper.distances))
    }
    return paper.replace(**grown, changeover="next_period")
