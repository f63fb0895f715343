"""The forward pick area: each student's data, and the tests that students don't see."""

from itertools import combinations, product
from random import Random
from typing import Any

from estiba.exercise import Trial
from estiba.marking import credit
from estiba.marking.credit import Plan

Data = dict[str, Any]
_GOODS = ("beans", "coffee", "flour", "jam", "oil", "pasta", "rice", "salt", "soap", "tea")


def generate(rng: Random) -> Data:
    """Ten products and three shelves. Today the most picked get two slots each, while they fit."""
    products = {}
    for name in _GOODS:
        picks = rng.randint(30, 260)
        products[name] = {
            "picks": picks,
            "cases": round(picks * rng.uniform(0.3, 1.5)),
            "per_slot": rng.choice((4, 6, 8, 12)),
            "kg": rng.randint(30, 95),
        }
    shelves = {
        "waist": {"slots": 5, "kg": rng.randint(260, 320), "minutes": 0.5},
        "floor": {"slots": 5, "kg": rng.randint(400, 460), "minutes": 0.8},
        "high": {"slots": 5, "kg": rng.randint(200, 260), "minutes": 1.0},
    }
    data = {"products": products, "shelves": shelves, "reserve": 3, "restock": 9, "most_slots": 3}
    today: Plan = []
    for name, shelf in product(sorted(products, key=lambda p: -products[p]["picks"]), shelves):
        if not fault(data | {"kits": []}, [*today, (name, shelf, 2)]):
            today.append((name, shelf, 2))
    where = {name: shelf for name, shelf, _ in today}
    alike = [(a, b) for a, b in combinations(products, 2) if where.get(a) == where.get(b)]
    return data | {"kits": rng.sample(alike, 2), "today": today}


def fair(answers: dict[str, float]) -> bool:
    """Everyone can save about as much, and finds that both offers help."""
    saving = 1 - answers["best"] / answers["today"]
    helps = max(answers["longer"], answers["stronger"]) < answers["best"] - 1
    return helps and 0.08 < saving < 0.18


def cost(data: Data, plan: Plan) -> float:
    faces, minutes = {name: (shelf, slots) for name, shelf, slots in plan}, 0
    for name, about in data["products"].items():
        if name in faces:
            shelf, slots = faces[name]
            minutes += about["picks"] * data["shelves"][shelf]["minutes"]
            minutes += data["restock"] * about["cases"] / (slots * about["per_slot"])
        else:
            minutes += about["picks"] * data["reserve"]
    return minutes


def fault(data: Data, plan: Plan) -> str | None:
    for name, _, slots in plan:
        if (count := sum(other == name for other, _, _ in plan)) > 1:
            return f"product {name} have {count} pick faces"
        if not 1 <= slots <= data["most_slots"]:
            return f"product {name} have a face of {slots} slots"
    for shelf, about in data["shelves"].items():
        here = [(name, slots) for name, at, slots in plan if at == shelf]
        if (used := sum(slots for _, slots in here)) > about["slots"]:
            return f"shelf {shelf} give out {used} slots, when it has {about['slots']}"
        if (kg := sum(slots * data["products"][name]["kg"] for name, slots in here)) > about["kg"]:
            return f"shelf {shelf} carry {kg} kg, with a limit of {about['kg']}"
    where = dict.fromkeys(data["products"], "the reserve") | {p: f"shelf {s}" for p, s, _ in plan}
    for a, b in data["kits"]:
        if where[a] != where[b]:
            return f"a kit be split, with {a} picked from {where[a]} and {b} from {where[b]}"
    return None


def plans(data: Data) -> list[Plan]:
    faces = list(product(data["shelves"], range(1, data["most_slots"] + 1)))
    choices = [[*((name, *face) for face in faces), None] for name in data["products"]]
    return [[face for face in plan if face] for plan in product(*choices)]


def _unseen(slots: Any = (99, 99), kg: Any = (9999, 9999), **changes: Any) -> Data:
    rows = {"figs": (120, 90, 6, 40), "nuts": (45, 130, 4, 25), "honey": (200, 60, 10, 55)}
    columns = ("picks", "cases", "per_slot", "kg")
    products = {name: dict(zip(columns, row, strict=True)) for name, row in rows.items()}
    shelves = {
        shelf: {"slots": count, "kg": most, "minutes": minutes}
        for shelf, count, most, minutes in zip("PQ", slots, kg, (0.4, 1.1), strict=True)
    }
    settings = {"reserve": 4, "restock": 7, "most_slots": 2, "kits": [], "today": []}
    return {"products": products, "shelves": shelves} | settings | changes


def mark_cost(plan_cost: Any) -> float:
    free = _unseen()
    all_forward = [plan for plan in plans(free) if len(plan) == 3][::7]
    checks = [
        ("Picks from the shelves", 5, _unseen(restock=0), all_forward),
        ("Picks from the reserve", 5, _unseen(restock=0), plans(free)[4::10]),
        ("Restocking", 5, free, all_forward),
    ]
    return credit.prices(plan_cost, cost, checks)


def mark_model(build_model: Any) -> float:
    def rule(data: Data) -> Trial:
        return credit.rule(data, _unseen(), plans(data), fault)

    def objective(data: Data) -> Trial:
        return credit.objective(data, plans(data), fault, cost)

    free = _unseen()
    everything = _unseen((3, 4), (135, 130), kits=[("honey", "nuts")], most_slots=4)
    checks = [
        (
            "At most one face for a product",
            6,
            [credit.trial(free, credit.near(plans(free)), fault)],
        ),
        ("The minutes of work", 13, [objective(free)]),
        ("The slots of a shelf", 6, [rule(_unseen(slots=(3, 2)))]),
        ("The weight on a shelf", 7, [rule(_unseen(kg=(105, 80)))]),
        ("Kits", 8, [rule(_unseen(kits=[("figs", "nuts")]))]),
        ("All the rules together", 5, [credit.trial(everything, plans(everything), fault, cost)]),
    ]
    return credit.model(build_model, checks)
