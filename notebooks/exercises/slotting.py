"""Checks and hints for the exercises of the two slotting notebooks."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd

from estiba import slotting
from estiba.exercise import Trial, Unanswered, Wrong, exercise, judge_model, number, numbers

CHRISTMAS = (905_500, 560_200, 187_100)
FLOOR_LEFT = 340


def _function(answer: Any) -> Callable[..., Any]:
    if not callable(answer):
        raise Wrong(
            "Give a function, by its name and without brackets, not one plan or one number. "
            "It is tried on racks that you haven't seen."
        )
    return answer


def _returned(value: Any) -> Any:
    if value is ...:
        raise Unanswered
    if value is None:
        raise Wrong("Your function returns nothing. End it with a return statement.")
    return value


def _problem(slots: pd.DataFrame, **stock: tuple[int, int]) -> slotting.Problem:
    """A problem in which each product has (slots needed, trips in all)."""
    rows = [(name, need, trips) for name, (need, trips) in stock.items()]
    products = pd.DataFrame(rows, columns=["product", "quantity", "trips"])
    return slotting.Problem(slots=slots, products=products, slot_capacity=1)


def _layouts(problem: slotting.Problem) -> Iterator[dict[tuple[str, str], int]]:
    """Every plan for a tiny problem, as the (product, slot) pairs that are 1."""
    needs = slotting.slot_needs(problem)
    pallets = needs["product"].repeat(needs["slots"]).tolist()
    places = permutations(problem.slots["slot"].tolist(), len(pallets))
    for pairs in sorted({tuple(sorted(zip(pallets, slots, strict=True))) for slots in places}):
        yield dict.fromkeys(pairs, 1)


def _in_words(plan: Mapping[Any, float]) -> str:
    return ", ".join(f"{name} in {slot}" for name, slot in plan)


def _judge_rule(
    add: Any, problem: slotting.Problem, given: tuple, fault: Callable[..., Any], about: str
) -> None:
    """Try a function that adds a rule to our model, against every plan for one problem."""

    def write(problem: slotting.Problem) -> tuple:
        model = slotting.build(problem)

        def shape() -> tuple:
            return model.lp.numConstraints(), [x.upBound for x in model.x.values()]

        before = shape()
        if _function(add)(model, *given) is ... and shape() == before:
            raise Unanswered
        return model.lp, model.x

    trial = Trial(data=problem, plans=_layouts(problem), fault=fault, about=about, show=_in_words)
    judge_model(write, [trial])


# For each rack: slots needed, trips per slot, and minutes a trip. In the first, the product with
# the most trips in all is not the one with the most per slot.
_RACKS = (
    ({"rice": 3, "oil": 1}, {"rice": 4, "oil": 9}, {"K": 5, "L": 2, "M": 8, "N": 1, "O": 3}),
    (
        {"tea": 1, "salt": 2, "soap": 2},
        {"tea": 3, "salt": 1, "soap": 6},
        {"D": 4, "E": 10, "F": 1.5, "G": 7, "H": 2, "I": 3, "J": 12},
    ),
    ({"jam": 2, "tuna": 2}, {"jam": 5, "tuna": 2}, {"P": 6, "Q": 2, "R": 6, "S": 1}),
)


def _as_dict(plan: Any) -> dict[str, str]:
    if isinstance(plan, pd.DataFrame) and {"slot", "product"} <= set(plan):
        plan = list(zip(plan["slot"], plan["product"], strict=True))
    try:
        pairs = list(plan.items() if hasattr(plan, "items") else plan)
        found = dict(pairs)
    except (TypeError, ValueError):
        raise Wrong('Return a dict from slot to product, such as {"A1-1": "tins"}.') from None
    if len(found) < len(pairs):
        raise Wrong("Your plan puts two pallets in one slot.")
    return {slot: name for slot, name in found.items() if name is not None}


@exercise(
    "The shift leader's plan",
    hints=[
        "sorted(t, key=t.get) lists the slots from the quickest to the slowest.",
        "List the pallets too, the busiest first, with each product n[p] times. Then zip the two.",
    ],
)
def quickest_plan(answer: Any) -> str:
    for n, f, t in _RACKS:
        plan = _as_dict(_returned(_function(answer)(dict(n), dict(f), dict(t))))
        where = f"With n = {n}, f = {f} and t = {t}, "
        if unknown := [slot for slot in plan if slot not in t]:
            raise Wrong(f"{where}your plan has the key {unknown[0]!r}. Each key must be a slot.")
        if (held := Counter(map(str, plan.values()))) != n:
            raise Wrong(
                f"{where}your plan gives the products these numbers of slots: {dict(held)}."
            )
        for (a, p), (b, q) in permutations(plan.items(), 2):
            if f[p] > f[q] and t[a] > t[b]:
                raise Wrong(
                    f"{where}your plan has {p} in {a} and {q} in the quicker slot {b}. "
                    f"But {p} makes more trips per slot, so a swap would save time."
                )
        for a, b in product(plan, t):
            if b not in plan and t[b] < t[a]:
                raise Wrong(f"{where}your plan uses {a}, and leaves the quicker slot {b} empty.")
    return f"On {len(_RACKS)} unseen racks, no swap and no move to an empty slot saves any time."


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
    freed = front["area"].iloc[0] - FLOOR_LEFT
    if abs(rent - (after - before)) < 1:
        return (
            f"Handling goes from {before:,.0f} to {after:,.0f} dollars a month, which is "
            f"{(after - before) / freed:.2f} for each of the {freed} cells given up."
        )
    mistakes = {
        after: "That is the whole cost of handling. The rent need only cover the increase.",
        before - after: "You subtracted the wrong way round. A rent is a positive amount.",
        front.loc[front["area"] < FLOOR_LEFT, "cost"].min() - before: (
            f"You left out the plans that take exactly {FLOOR_LEFT} cells. They fit too."
        ),
    }
    for value, why in mistakes.items():
        if abs(rent - value) < 1:
            raise Wrong(why)
    raise Wrong(
        f"That is not the rise in cost from the cheapest plan of all to the cheapest within "
        f"{FLOOR_LEFT} cells. Give it for the whole corner, to the nearest dollar a month."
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
    racks, bays, levels = slotting.example().slots[["x", "y", "level"]].max()
    pallets = sum(math.ceil(kg / 1000) for kg in CHRISTMAS)
    cells = math.ceil(pallets / levels)
    boxes = {x * y: f"{x} × {y}" for x in range(1, racks + 1) for y in range(1, bays + 1)}
    if area == min(size for size in boxes if size >= cells):
        return f"{pallets:,} pallets fill {cells} cells. The first box that large is {boxes[area]}."
    if area == pallets:
        raise Wrong(f"That is the number of pallets. A cell of floor holds {levels} of them.")
    if area == cells:
        raise Wrong(f"{area:g} cells are enough, but no box in this rack has that area.")
    if area == bays * math.ceil(cells / bays):
        raise Wrong(f"That is the area of whole racks. A box need not use all {bays} bays.")
    raise Wrong(
        "That is not the smallest box. Count the pallets and then the cells, and look for a "
        "number of racks × a number of bays that gives enough cells."
    )


@exercise(
    "Heavy goods stay low",
    hints=[
        "A product is kept out of a slot when its variable for that slot is 0.",
        'Take the slots from model.problem.slots, and keep those whose "level" is above top.',
    ],
)
def heavy_goods(answer: Any) -> str:
    for levels, heavy, top in [(2, ["oil"], 1), (3, ["salt", "tea"], 2), (3, ["tea"], 1)]:
        problem = _problem(slotting.rack(2, 1, levels), oil=(1, 9), salt=(1, 2), tea=(1, 5))
        level = problem.slots.set_index("slot")["level"].to_dict()

        def fault(plan: Mapping, heavy: list = heavy, top: int = top, level: dict = level) -> Any:
            high = [(p, s) for p, s in plan if p in heavy and level[s] > top]
            return high and f"{high[0][0]} stand on level {level[high[0][1]]}"

        about = f"a rack of {levels} levels with heavy={heavy} and top={top}"
        _judge_rule(answer, problem, (list(heavy), top), fault, about)
    return "On three unseen racks, your rule keeps the heavy goods low and forbids nothing else."


def _store(about: str, trips: dict, max_trips: tuple, rent: tuple) -> Trial:
    cost = {"N1": 1, "N2": 2, "N3": 4, "S1": 3, "S2": 5, "S3": 6}
    aisle = {slot: {"N": "north", "S": "south"}[slot[0]] for slot in cost}
    limit, price = (dict(zip(("north", "south"), v, strict=True)) for v in (max_trips, rent))

    def fault(plan: Mapping) -> str | None:
        for p in trips:
            if (count := sum(q == p for q, _ in plan)) != 1:
                return f"{p} have {count} slots"
        for slot, count in Counter(s for _, s in plan).items():
            if count > 1:
                return f"{count} products share slot {slot}"
        for a, most in limit.items():
            if (load := sum(trips[p] for p, s in plan if aisle[s] == a)) > most:
                return f"{load} trips into the {a} aisle, which takes {most}"
        return None

    def total(plan: Mapping) -> float:
        used = {aisle[s] for _, s in plan}
        return sum(trips[p] * cost[s] for p, s in plan) + sum(price[a] for a in used)

    places = product([*cost, None], repeat=len(trips))
    return Trial(
        data={"trips": trips, "cost": cost, "aisle": aisle, "max_trips": limit, "rent": price},
        plans=[{(p, s): 1 for p, s in zip(trips, row, strict=True) if s} for row in places],
        fault=fault,
        cost=total,
        about=about,
        show=_in_words,
    )


@exercise(
    "Aisles for rent",
    hints=[
        "Start from the assignment model, in which every product now needs one slot.",
        "The trips into an aisle are a sum of trips[p] * x[p, s] over its slots.",
        "Give each aisle a binary variable, which is 1 if you rent it, and put it in the "
        "objective. No slot of the aisle may be used unless it is 1.",
    ],
)
def rented_aisles(answer: Any) -> str:
    moving, still = {"rice": 9, "oil": 6, "tea": 2}, {"rice": 7, "oil": 4, "candles": 0}
    judge_model(
        _function(answer),
        [
            _store("a store with no rent and wide aisles", moving, (99, 99), (0, 0)),
            _store("a store with narrow aisles", moving, (8, 11), (0, 0)),
            _store("a store where the north aisle is dear", moving, (17, 17), (60, 5)),
            _store("a store with a product that makes no trips", still, (11, 7), (10, 25)),
        ],
    )
    return (
        "On four unseen stores, your model allows the valid plans, forbids the others, and gets "
        "their cost right. No sort can do this: the limits and the rents tie the slots together."
    )


@exercise(
    "The best plan for a budget",
    hints=[
        "model.lp.setObjective(model.time) changes the objective. The budget is a constraint.",
        "Solve twice. The second time, allow only the least time, and minimise the cost.",
    ],
)
def within_budget(answer: Any) -> str:
    # The first two racks differ only in which of the equally quick slots are the cheap ones.
    for cost, time, budget in [
        ([9, 7, 5, 4, 1], [2, 2, 2, 2, 8], 60),
        ([4, 5, 7, 9, 1], [2, 2, 2, 2, 8], 60),
        ([1, 3, 6, 7, 10], [9, 8, 7, 3, 1], 27),
        ([8, 2, 6, 1, 5], [1, 7, 4, 9, 6], 22),
    ]:
        slots = slotting.rack(5, 1, 1).assign(cost=cost, time=time)
        problem = _problem(slots, oil=(1, 4), tea=(1, 1))
        plan = _returned(_function(answer)(problem, budget))
        if not isinstance(plan, slotting.Result | pd.DataFrame):
            raise Wrong("Return a plan: a table of slot and product, or the result of a solve.")
        report = slotting.check(problem, plan)
        if not report.ok:
            raise Wrong(f"Build the model from the problem that you are given. {report!r}")
        scores = [
            (4 * time[a] + time[b], 4 * cost[a] + cost[b]) for a, b in permutations(range(5), 2)
        ]
        quickest, cheapest = min(score for score in scores if score[1] <= budget)
        yours = f"On an unseen rack with a budget of {budget}, your plan"
        if report.cost > budget:
            raise Wrong(f"{yours} costs {report.cost:g}, which is over the budget.")
        if report.time > quickest:
            raise Wrong(f"{yours} takes {report.time:g} minutes, and a quicker plan is affordable.")
        if report.cost > cheapest:
            raise Wrong(
                f"{yours} is as quick as any, but it is dominated: another is as quick, and costs "
                f"{report.cost - cheapest:g} less. Your objective doesn't tell them apart."
            )
    return (
        "On four unseen racks, your plan is the quickest within the budget, and nothing dominates "
        "it. One objective after another is called lexicographic optimisation."
    )


@exercise(
    "Room on the front",
    hints=[
        "The points are in order of cost, so the neighbours of point i are i - 1 and i + 1.",
        "Time falls as cost rises, so take absolute differences. The two ends get math.inf.",
    ],
)
def crowding(answer: Any) -> str:
    for layer in [
        [(10, 900), (12, 700), (13, 650), (19, 200), (30, 100)],
        [(200, 9), (260, 8), (600, 4), (700, 1)],
        [(1, 5), (2, 3)],
    ]:
        found = np.array(numbers(_returned(_function(answer)(list(layer))), len(layer)))
        points = np.array(layer, dtype=float)
        gaps = abs(points[2:] - points[:-2])
        shares = gaps / np.ptp(points, axis=0)
        if not np.isposinf(found[[0, -1]]).all():
            raise Wrong(f"For {layer}, the first and the last point must get math.inf.")
        if np.allclose(found[1:-1], shares.sum(axis=1), atol=0.006):
            continue
        why = "Use the gap between a point's two neighbours, not its distance from one of them."
        if np.allclose(found[1:-1], gaps.sum(axis=1)):
            why = "You add dollars to minutes. Divide each gap by that objective's range first."
        elif np.allclose(abs(found[1:-1]), abs(shares @ [1, -1])):
            why = "One gap has the wrong sign: time falls as cost rises."
        raise Wrong(f"For {layer}, your function gives {found.round(2).tolist()}. {why}")
    return "When a layer doesn't fit whole, NSGA-II keeps the points with the most room."


@exercise(
    "Products kept apart",
    hints=[
        "Give each row a binary variable that is 1 if the row is for the wet product.",
        "In each slot of the row, wet is at most that variable, and dry at most 1 minus it.",
    ],
)
def kept_apart(answer: Any) -> str:
    for racks, bays, wet, dry in [(3, 2, "oil", "salt"), (2, 3, "salt", "tea")]:
        problem = _problem(slotting.rack(racks, bays, 1), oil=(2, 9), salt=(1, 2), tea=(1, 5))
        row = problem.slots.set_index("slot")["y"].to_dict()

        def fault(plan: Mapping, wet: str = wet, dry: str = dry, row: dict = row) -> Any:
            both = {row[s] for p, s in plan if p == wet} & {row[s] for p, s in plan if p == dry}
            return both and f"{wet} and {dry} share the row y = {min(both)}"

        about = f"a rack of {bays} rows with wet={wet!r} and dry={dry!r}"
        _judge_rule(answer, problem, (wet, dry), fault, about)
    return "On two unseen racks, your rule keeps them apart, and leaves the model to choose rows."
