"""Trucks to doors: each student's data, and the tests that students don't see."""

from itertools import combinations, product
from random import Random
from typing import Any

from estiba.exercise import Trial
from estiba.marking import credit
from estiba.marking.credit import Plan

Data = dict[str, Any]


def generate(rng: Random) -> Data:
    """Five trucks in and six out. Today's doors come first, and the rules are made to fit them."""
    names = {"in": [f"In{n}" for n in range(1, 6)], "out": [f"Out{n}" for n in range(1, 7)]}
    wall = {"in": ["A", "B", "C"], "out": ["W", "X", "Y", "Z"]}
    pairs = {(i, o) for i in names["in"] for o in rng.sample(names["out"], 2)}
    pairs |= {(rng.choice(names["in"]), o) for o in names["out"]}
    pallets = {pair: rng.randint(4, 16) for pair in sorted(pairs)}
    today = {
        truck: wall[side][n % len(wall[side])]
        for side in names
        for n, truck in enumerate(rng.sample(names[side], len(names[side])))
    }
    chilled = {truck for pair in rng.sample(list(pallets), 2) for truck in pair}
    doors, clashes = {}, []
    for side, step in (("in", 36), ("out", 24)):
        for n, door in enumerate(wall[side]):
            here = [truck for truck in today if today[truck] == door]
            doors[door] = {
                "side": side,
                "position": n * step + rng.randint(0, 9),
                "capacity": max(_load(pallets, here), 30) + rng.randint(4, 14),
                "cold": bool(chilled.intersection(here)),
            }
        apart = [(a, b) for a, b in combinations(names[side], 2) if today[a] != today[b]]
        clashes += rng.sample(apart, 2)
    trucks = {t: {"side": side, "chilled": t in chilled} for side in names for t in names[side]}
    return _terminal(doors, trucks, pallets) | {"clashes": clashes, "today": sorted(today.items())}


def fair(answers: dict[str, float]) -> bool:
    """Everyone can save about as much, and finds that both offers help."""
    saving = 1 - answers["best"] / answers["today"]
    return 0.1 < saving < 0.25 and max(answers["all_cold"], answers["larger"]) < answers["best"]


def cost(data: Data, plan: Plan) -> float:
    door = dict(plan)
    return sum(n * data["metres"][door[i], door[o]] for (i, o), n in data["pallets"].items())


def fault(data: Data, plan: Plan) -> str | None:
    for truck, about in data["trucks"].items():
        own = [door for t, door in plan if t == truck]
        if len(own) != 1:
            return f"truck {truck} have {len(own)} doors"
        if data["doors"][own[0]]["side"] != about["side"]:
            return f"truck {truck} use door {own[0]}, on the wrong side"
        if about["chilled"] and not data["doors"][own[0]]["cold"]:
            return f"the chilled truck {truck} use door {own[0]}, which is not cold"
    for door, about in data["doors"].items():
        load = _load(data["pallets"], [truck for truck, d in plan if d == door])
        if load > about["capacity"]:
            return f"door {door} handle {load} pallets, with a capacity of {about['capacity']}"
    for a, b in data["clashes"]:
        if dict(plan)[a] == dict(plan)[b]:
            return f"trucks {a} and {b} share a door, though they clash"
    return None


def plans(data: Data) -> list[Plan]:
    choices = [
        [(truck, door) for door, at in data["doors"].items() if at["side"] == about["side"]]
        for truck, about in data["trucks"].items()
    ]
    return [list(plan) for plan in product(*choices)]


def _load(pallets: dict[Any, int], trucks: list[str]) -> int:
    return sum(n for pair, n in pallets.items() for truck in pair if truck in trucks)


def _terminal(doors: Data, trucks: Data, pallets: dict[Any, int]) -> Data:
    metres = {
        (a, b): 24 + abs(doors[a]["position"] - doors[b]["position"])
        for a, b in product(doors, doors)
        if (doors[a]["side"], doors[b]["side"]) == ("in", "out")
    }
    return {"doors": doors, "trucks": trucks, "pallets": pallets, "metres": metres}


def _unseen(capacity: Any = (99,) * 5, chilled: Any = (), clashes: Any = ()) -> Data:
    cold = "EFG" if chilled else ""
    places = zip("DEFGH", ["in"] * 2 + ["out"] * 3, (0, 31, 4, 17, 45), capacity, strict=True)
    doors = {
        door: {"side": side, "position": at, "capacity": most, "cold": door in cold}
        for door, side, at, most in places
    }
    sides = {"p": "in", "q": "in", "r": "in", "s": "out", "t": "out"}
    trucks = {truck: {"side": side, "chilled": truck in chilled} for truck, side in sides.items()}
    pallets = {("p", "s"): 7, ("p", "t"): 2, ("q", "t"): 5, ("r", "s"): 3, ("r", "t"): 8}
    return _terminal(doors, trucks, pallets) | {"clashes": list(clashes), "today": []}


def mark_cost(plan_cost: Any) -> float:
    free, shuffled = _unseen(), [plan[::-1] for plan in plans(_unseen())[7::5]]
    together = [[("p", "D"), ("q", "D"), ("r", "D"), ("s", door), ("t", door)] for door in "FGH"]
    checks = [
        ("Plans that use one door on each side", 5, free, together),
        ("Plans that use several doors", 5, free, plans(free)[13::4]),
        ("Plans listed in any order", 5, free, shuffled),
    ]
    return credit.prices(plan_cost, cost, checks)


def mark_model(build_model: Any) -> float:
    def rule(data: Data) -> Trial:
        return credit.rule(data, _unseen(), plans(data), fault)

    def objective(data: Data) -> Trial:
        return credit.objective(data, plans(data), fault, cost)

    free = _unseen()
    wrong_side = [[("p", "F"), *plans(free)[0][1:]], [*plans(free)[0][:-1], ("t", "D")]]
    one_door = credit.trial(free, credit.near(plans(free)) + wrong_side, fault)
    narrow = [_unseen((14, 19, 99, 99, 99)), _unseen((99, 99, 15, 24, 14))]
    everything = _unseen((16, 20, 15, 24, 25), chilled="qt", clashes=[("q", "p")])
    checks = [
        ("Each truck has one door, on its own side", 6, [one_door]),
        ("The metres driven", 14, [objective(free)]),
        ("The capacity of a door", 8, [rule(data) for data in narrow]),
        ("Chilled trucks", 6, [rule(_unseen(chilled="qs"))]),
        ("Trucks that clash", 6, [rule(_unseen(clashes=[("r", "p"), ("s", "t")]))]),
        ("All the rules together", 5, [credit.trial(everything, plans(everything), fault, cost)]),
    ]
    return credit.model(build_model, checks)
