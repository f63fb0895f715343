"""Main and backup centres: each student's data, and the tests that students don't see."""

from itertools import permutations, product
from math import dist
from random import Random
from typing import Any

from estiba.exercise import Trial
from estiba.marking import credit
from estiba.marking.credit import Plan

Data = dict[str, Any]
_SITES = {"North": (150, 250), "East": (260, 150), "South": (150, 50), "West": (40, 150)}


def generate(rng: Random) -> Data:
    """Five sites and seven customers. Today each customer has its two nearest sites."""
    sites = {
        site: {"x": x + rng.randint(-30, 30), "y": y + rng.randint(-30, 30)}
        for site, (x, y) in (_SITES | {"Middle": (150, 150)}).items()
    }
    customers: Data = {}
    while len(customers) < 7:
        x, y = rng.randint(0, 300), rng.randint(0, 300)
        if all(dist((x, y), (at["x"], at["y"])) > 45 for at in (sites | customers).values()):
            customers[f"C{len(customers) + 1}"] = {"x": x, "y": y, "tonnes": rng.randint(20, 60)}
    km = {
        (s, c): 10 + round(dist((at["x"], at["y"]), (to["x"], to["y"])))
        for (s, at), (c, to) in product(sites.items(), customers.items())
    }
    today = [(c, *sorted(sites, key=lambda s: km[s, c])[:2]) for c in customers]
    data = {"sites": sites, "customers": customers, "km": km}
    total = sum(customer["tonnes"] for customer in customers.values())
    for site, about in sites.items():
        needed = max(_load(data, today, site, failed) for failed in sites if failed != site)
        about["capacity"] = max(needed, round(total * rng.uniform(0.5, 0.7)))
        about["fixed"] = rng.randint(3000, 5000)
    reach = max(220, *(km[backup, c] for c, _, backup in today))
    return data | {"rate": 0.4, "down": 0.05, "reach": reach, "today": today}


def fair(answers: dict[str, float]) -> bool:
    """Everyone can save about as much, and finds that both room and protection cost money."""
    saving = 1 - answers["best"] / answers["today"]
    return 0.15 < saving < 0.3 and max(answers["unlimited"], answers["alone"]) < answers["best"]


def cost(data: Data, plan: Plan) -> float:
    total = sum(data["sites"][site]["fixed"] for site in {s for _, *pair in plan for s in pair})
    for c, main, backup in plan:
        km = (1 - data["down"]) * data["km"][main, c] + data["down"] * data["km"][backup, c]
        total += data["rate"] * data["customers"][c]["tonnes"] * km
    return total


def fault(data: Data, plan: Plan) -> str | None:
    for customer in data["customers"]:
        if (count := sum(c == customer for c, _, _ in plan)) != 1:
            return f"customer {customer} have {count} pairs of centres"
    for c, main, backup in plan:
        if main == backup:
            return f"{main} be both the main centre and the backup of customer {c}"
        for role, site in (("main centre", main), ("backup", backup)):
            if data["km"][site, c] > data["reach"]:
                return f"{site} be the {role} of customer {c}, which is out of its reach"
    for site, failed in permutations(data["sites"], 2):
        if (load := _load(data, plan, site, failed)) > (most := data["sites"][site]["capacity"]):
            return f"{site} ship {load} tonnes when {failed} fails, with a capacity of {most}"
    return None


def plans(data: Data) -> list[Plan]:
    choices = [[(c, *pair) for pair in permutations(data["sites"], 2)] for c in data["customers"]]
    return [list(plan) for plan in product(*choices)]


def _load(data: Data, plan: Plan, site: str, failed: str) -> int:
    served = [c for c, main, backup in plan if site == (backup if main == failed else main)]
    return sum(data["customers"][c]["tonnes"] for c in served)


def _unseen(capacity: Any = (999,) * 3, fixed: Any = (900, 1400, 650), **changes: Any) -> Data:
    sites = {
        site: {"x": 0, "y": 0, "capacity": most, "fixed": price}
        for site, most, price in zip("PQR", capacity, fixed, strict=True)
    }
    customers = {c: {"x": 0, "y": 0, "tonnes": t} for c, t in (("a", 30), ("b", 20), ("c", 45))}
    far = (40, 130, 90, 120, 35, 70, 150, 80, 25)
    km = dict(zip(product(sites, customers), far, strict=True))
    settings = {"rate": 0.7, "down": 0.2, "reach": 999, "today": []}
    return {"sites": sites, "customers": customers, "km": km} | settings | changes


def mark_cost(plan_cost: Any) -> float:
    some = plans(_unseen())[::9]
    checks = [
        ("Freight from the main centre", 5, _unseen(fixed=(0, 0, 0), down=0), some),
        ("Freight from the backup", 5, _unseen(fixed=(0, 0, 0)), some),
        ("Fixed costs", 5, _unseen(rate=0), some),
    ]
    return credit.prices(plan_cost, cost, checks)


def mark_model(build_model: Any) -> float:
    def rule(data: Data) -> Trial:
        return credit.rule(data, _unseen(), plans(data), fault)

    def objective(data: Data) -> Trial:
        return credit.objective(data, plans(data), fault, cost)

    free = _unseen()
    own_backup = [[("a", site, site), *plans(free)[0][1:]] for site in "PQR"]
    one_pair = credit.trial(free, credit.near(plans(free)) + own_backup, fault)
    narrow = [_unseen((75, 65, 50)), _unseen((94, 94, 94))]
    everything = _unseen((75, 95, 65), reach=130)
    checks = [
        ("Each customer has two different centres", 6, [one_pair]),
        ("The freight", 7, [objective(_unseen(fixed=(0, 0, 0)))]),
        ("The fixed costs", 8, [objective(_unseen(rate=0))]),
        ("The reach of a centre", 6, [rule(_unseen(reach=120))]),
        ("Room when any one centre fails", 13, [rule(data) for data in narrow]),
        ("All the rules together", 5, [credit.trial(everything, plans(everything), fault, cost)]),
    ]
    return credit.model(build_model, checks)
