"""One lot to a lane: each student's data, and the tests that students don't see."""

from itertools import compress, permutations, product
from random import Random
from typing import Any

from estiba.exercise import Trial
from estiba.marking import credit
from estiba.marking.credit import Plan

Data = dict[str, Any]


def generate(rng: Random) -> Data:
    """Nine lots and five lanes. Today each lot in turn takes the largest lanes that are free."""
    sizes = zip("ABCDE", (32, 20, 16, 12, 8), strict=True)
    lanes = {
        lane: {"places": places, "fee": places + rng.randint(10, 25)} for lane, places in sizes
    }
    allergens, lots = rng.sample(range(9), 3), {}
    for n, day in enumerate(sorted(rng.randint(1, 12) for _ in range(9))):
        lots[f"L{n + 1}"] = {
            "pallets": rng.randint(7, 36),
            "first": day,
            "last": day + rng.randint(2, 5),
            "allergen": n in allergens,
            "bonded": False,
        }
    data = {"lanes": lanes, "lots": lots, "outside": 3, "most_lanes": 2}
    today: Plan = []
    for lot, lane in product(lots, lanes):
        if _outside(data, today, lot) and not fault(data, [*today, (lot, lane)]):
            today.append((lot, lane))
    inside = [lot for lot in lots if not _outside(data, today, lot)]
    lots[min(inside, key=lambda lot: lots[lot]["pallets"])]["bonded"] = True
    return data | {"today": today}


def fair(answers: dict[str, float]) -> bool:
    """Everyone can save about as much, and finds that both offers help."""
    saving = 1 - answers["best"] / answers["today"]
    helps = max(answers["no_cleaning"], answers["extra_lane"]) < answers["best"]
    return helps and 0.2 < saving < 0.4


def cost(data: Data, plan: Plan) -> float:
    stays = {lot: about["last"] - about["first"] + 1 for lot, about in data["lots"].items()}
    pallet_days = sum(days * _outside(data, plan, lot) for lot, days in stays.items())
    return data["outside"] * pallet_days + sum(data["lanes"][lane]["fee"] for _, lane in plan)


def fault(data: Data, plan: Plan) -> str | None:
    lots = data["lots"]
    for (a, lane), (b, other) in permutations(plan, 2):
        if lane == other and lots[a]["first"] <= lots[b]["first"] <= lots[a]["last"]:
            return f"lots {a} and {b} share lane {lane} on day {lots[b]['first']}"
        follows = lane == other and lots[b]["first"] == lots[a]["last"] + 1
        if follows and lots[a]["allergen"] and not lots[b]["allergen"]:
            return f"lot {b} enter lane {lane} on the day after the allergen lot {a} leaves"
    for lot, about in lots.items():
        if (count := sum(name == lot for name, _ in plan)) > data["most_lanes"]:
            return f"lot {lot} take {count} lanes, with a limit of {data['most_lanes']}"
        if about["bonded"] and (pallets := _outside(data, plan, lot)):
            return f"the bonded lot {lot} send {pallets} of its pallets outside"
    return None


def plans(data: Data) -> list[Plan]:
    keys = list(product(data["lots"], data["lanes"]))
    return [list(compress(keys, chosen)) for chosen in product((0, 1), repeat=len(keys))]


def _outside(data: Data, plan: Plan, lot: str) -> int:
    room = sum(data["lanes"][lane]["places"] for name, lane in plan if name == lot)
    return max(0, data["lots"][lot]["pallets"] - room)


def _unseen(
    *stays: tuple[int, int], lanes: str = "PQR", allergen: str = "", bonded: str = "", **rest: Any
) -> Data:
    sizes = {"P": (10, 21), "Q": (6, 13), "R": (15, 30)}
    lots = {
        lot: {"pallets": pallets, "first": first, "last": last}
        | {"allergen": lot in allergen, "bonded": lot in bonded}
        for lot, pallets, (first, last) in zip("abcde", (16, 5, 22, 11, 9), stays, strict=False)
    }
    rack = {lane: {"places": sizes[lane][0], "fee": sizes[lane][1]} for lane in lanes}
    return {"lanes": rack, "lots": lots, "outside": 4, "most_lanes": 3, "today": []} | rest


_APART = ((1, 3), (6, 6), (20, 24))


def mark_cost(plan_cost: Any) -> float:
    free = _unseen(*_APART)
    too_small = [[], [("a", "P"), ("c", "R")], [("c", "P"), ("a", "Q"), ("c", "Q")]]
    checks = [
        ("The fees for lanes", 5, _unseen(*_APART, outside=0), plans(free)[::37]),
        ("Pallets that go outside", 5, free, too_small),
        ("Lanes with places to spare", 5, free, plans(free)[5::23]),
    ]
    return credit.prices(plan_cost, cost, checks)


def mark_model(build_model: Any) -> float:
    def rule(data: Data, without: Data) -> Trial:
        return credit.rule(data, without, plans(data), fault)

    def objective(data: Data) -> Trial:
        return credit.objective(data, plans(data), fault, cost)

    two = _unseen(*_APART[:2])
    # Stays that share one day, that follow at once, that lie inside another, and that start alike.
    crowded = [
        rule(
            _unseen((1, 4), (4, 6), (7, 15), (9, 10), lanes="P"),
            _unseen(*_APART, (30, 31), lanes="P"),
        ),
        rule(_unseen((2, 3), (2, 5)), two),
    ]
    # After an allergen: another allergen, a plain lot at once, and a plain lot a day later.
    stays = [(1, 2), (3, 4), (5, 6), (7, 8), (10, 11)]
    cleaning = rule(_unseen(*stays, lanes="R", allergen="abd"), _unseen(*stays, lanes="R"))
    everything = _unseen((1, 3), (3, 5), (4, 8), allergen="a", bonded="b", most_lanes=2)
    checks = [
        ("The cost of a plan", 12, [objective(_unseen(*_APART))]),
        ("One lot at a time in a lane", 10, crowded),
        ("The day for cleaning", 8, [cleaning]),
        ("The most lanes for a lot", 5, [rule(two | {"most_lanes": n}, two) for n in (1, 2)]),
        ("Bonded lots", 5, [rule(_unseen(*_APART[:2], bonded="a"), two)]),
        ("All the rules together", 5, [credit.trial(everything, plans(everything), fault, cost)]),
    ]
    return credit.model(build_model, checks)
