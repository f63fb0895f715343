"""Checks and hints for the exercises of the two slotting notebooks."""

import math
from typing import Any

import pandas as pd

from estiba import slotting
from estiba.exercise import Wrong, exercise, number

HEAVY = ("drinks", "tins")
CHRISTMAS = (905_500, 560_200, 187_100)
FLOOR_LEFT = 340
BUDGET = 100


def _judged(answer: Any) -> tuple[slotting.Report, pd.DataFrame]:
    """The score of a valid plan for the twelve slots, and where each of its pallets stands."""
    plan = answer.plan(0) if isinstance(answer, slotting.Result) else answer
    if not isinstance(plan, pd.DataFrame):
        raise Wrong("The answer is a plan: a table with the columns slot and product.")
    small = slotting.example("small")
    report = slotting.check(small, plan)
    if not report.ok:
        raise Wrong(repr(report))
    plan = plan[["slot", "product"]].dropna()
    spelt = {"slot": plan["slot"].str.upper(), "product": plan["product"].str.lower()}
    return report, plan.assign(**spelt).merge(small.slots, on="slot")


def _quickest_model() -> slotting.Model:
    model = slotting.build(slotting.example("small"))
    model.lp.setObjective(model.time)
    return model


@exercise(
    "The shift leader's plan",
    hints=[
        "List the six quickest slots. Some of them are on level 2.",
        "Hand them out in order of trips per slot: drinks, then biscuits, then tins.",
    ],
)
def quickest_plan(answer: Any) -> str:
    report, placed = _judged(answer)
    small = slotting.example("small")
    least = slotting.solve(small).front["time"].min()
    if report.time <= least + 1e-6:
        return (
            f"It takes {report.time:g} minutes, and nothing is quicker. But it costs "
            f"{report.cost:g}, so the accountant will want a word."
        )
    if placed["time"].sum() > small.slots["time"].nsmallest(len(placed)).sum():
        why = "You leave a quick slot empty while you use a slower one. Look at level 2 as well."
    else:
        why = "These are the right slots. Give the quickest to the most trips per slot."
    raise Wrong(f"Your plan takes {report.time:g} minutes, and {least:g} is possible. {why}")


@exercise(
    "The rent for a corner",
    hints=[
        "Compare two plans: the cheapest of all, and the cheapest that fits.",
        f'result.front.query("area <= {FLOOR_LEFT}") has the plans that fit.',
    ],
)
def least_rent(answer: Any) -> str:
    rent = number(answer)
    front = slotting.solve(slotting.example(), max_points=1).front
    before, after = front["cost"].min(), front.loc[front["area"] <= FLOOR_LEFT, "cost"].min()
    if abs(rent - after) < 1:
        raise Wrong("That is the whole cost of handling. The rent need only cover the increase.")
    if abs(rent - (after - before)) >= 1:
        raise Wrong(
            f"A rent of {rent:,.2f} is too {'high' if rent > after - before else 'low'}. Compare "
            f"the cheapest plan within {FLOOR_LEFT} cells with the cheapest plan of all."
        )
    freed = front["area"].iloc[0] - FLOOR_LEFT
    return (
        f"Handling goes from {before:,.0f} to {after:,.0f} dollars a month, which is "
        f"{(after - before) / freed:.2f} for each of the {freed} cells given up."
    )


@exercise(
    "The smallest box",
    hints=[
        "Round each product up to whole slots before you add them. A cell holds five.",
        "The area is racks × bays, with at most 25 racks and 20 bays. Not every number is one.",
    ],
)
def smallest_area(answer: Any) -> str:
    area = number(answer)
    company = slotting.example()
    problem = company.replace(products=company.products.assign(quantity=CHRISTMAS))
    result = slotting.solve(problem, max_points=1)
    used = result.plan(result.choose(area=1)).merge(problem.slots)
    x, y, levels = used[["x", "y", "level"]].max()
    cells = math.ceil(len(used) / levels)
    if area < cells:
        raise Wrong(f"{area:g} cells can't hold the {len(used):,} pallets, at {levels} to a cell.")
    if area < x * y:
        raise Wrong(f"{area:g} cells are enough, but no box in this rack has that area.")
    if area > x * y:
        raise Wrong(f"A box smaller than {area:g} will do. It need not use all 20 bays.")
    return f"{len(used):,} pallets fill {cells} cells, and the first box that large is {x} × {y}."


@exercise(
    "Heavy goods stay low",
    hints=[
        "A product is kept out of a slot when its variable for that slot is 0.",
        'For each slot in upstairs: model.lp += model.x["drinks", slot] == 0. Likewise for tins.',
    ],
)
def heavy_goods(answer: Any) -> str:
    report, placed = _judged(answer)
    high = placed[placed["product"].isin(HEAVY) & (placed["level"] > 1)]
    if len(high):
        slot, product = high.iloc[0][["slot", "product"]]
        raise Wrong(f"There are still {product} on level 2, in slot {slot}.")
    model = _quickest_model()
    for slot in model.problem.slots.query("level > 1")["slot"]:
        model.lp += sum(model.x[product, slot] for product in HEAVY) == 0
    least = model.solve().objective
    if report.time > least + 1e-6:
        raise Wrong(
            f"It keeps the rule, but takes {report.time:g} minutes where {least:g} is possible. "
            "Biscuits may still go upstairs, and the objective is time."
        )
    price = least - _quickest_model().solve().objective
    return f"It takes {report.time:g} minutes, so the rule costs {price:g} minutes a month."


@exercise(
    "The other missing plan",
    hints=[
        "model.cost and model.time are PuLP expressions. One is the objective, and one is limited.",
        f"model.lp.setObjective(model.time), then model.lp += model.cost <= {BUDGET}.",
    ],
)
def within_budget(answer: Any) -> str:
    report, _ = _judged(answer)
    if report.cost > BUDGET + 1e-6:
        raise Wrong(f"It costs {report.cost:g}, which is over the budget of {BUDGET}.")
    model = _quickest_model()
    model.lp += model.cost <= BUDGET
    least = model.solve().objective
    if report.time > least + 1e-6:
        raise Wrong(
            f"It takes {report.time:g} minutes, and the budget can buy a quicker plan. "
            "You won't find it among the eight: limit the cost, and minimise the time."
        )
    return (
        f"Cost {report.cost:g} and time {report.time:g}. The sort doesn't list it, because it lies "
        "on the straight line between two corners, and at best ties with them."
    )


@exercise(
    "Products kept apart",
    hints=[
        "Give each row a binary variable that is 1 if the row is for drinks.",
        "In each slot of the row, drinks <= that variable, and biscuits <= 1 - that variable.",
    ],
)
def kept_apart(answer: Any) -> str:
    report, placed = _judged(answer)
    for y, products in placed.groupby("y")["product"]:
        if {"drinks", "biscuits"} <= set(products):
            raise Wrong(f"The row y = {y} holds both drinks and biscuits.")
    small = slotting.example("small")
    costs = []
    for wet in small.slots["y"].unique():  # with two rows, one is for drinks and one for biscuits
        model = slotting.build(small)
        for slot, y in zip(small.slots["slot"], small.slots["y"], strict=True):
            model.lp += model.x["biscuits" if y == wet else "drinks", slot] == 0
        costs.append(model.solve().objective)
    if report.cost > min(costs) + 1e-6:
        raise Wrong(
            f"They are apart, but it costs {report.cost:g} where {min(costs):g} is possible. "
            "Let the model decide which row is for drinks."
        )
    return f"It costs {report.cost:g}, against {slotting.solve(small).objective:g} with no rule."
