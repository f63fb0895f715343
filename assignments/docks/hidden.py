"""Detention fees: each student's data, and the tests that students don't see."""

from itertools import product
from random import Random
from typing import Any

from estiba.exercise import Trial
from estiba.marking import credit
from estiba.marking.credit import Plan

Data = dict[str, Any]
_CREW = [4] * 4 + [6] * 6 + [3] * 2 + [6] * 4 + [4] * 6  # from 7:00 to 18:00, with lunch at noon


def generate(rng: Random) -> Data:
    """Nine trucks at two doors. Today each truck, in order of arrival, starts when it first can."""
    trucks = {}
    for n, arrives in enumerate(sorted(rng.randint(0, 10) for _ in range(9)), 1):
        slots = rng.randint(2, 4)
        trucks[f"T{n}"] = {
            "arrives": arrives,
            "slots": slots,
            "workers": rng.randint(2, 3),
            "due": arrives + slots + rng.randint(0, 2),
            "fee": rng.randint(15, 70),
            "penalty": rng.randint(30, 120),
        }
    feeds = [tuple(f"T{n}" for n in sorted(rng.sample(range(1, 10), 2))) for _ in range(2)]
    data = {"trucks": trucks, "doors": 2, "crew": list(_CREW), "feeds": sorted(set(feeds))}
    today: Plan = []
    for truck in trucks:
        starts = ([*today, (truck, start)] for start in range(len(_CREW)))
        if not (today := next((plan for plan in starts if not _broken(data, plan)), [])):
            return generate(rng)
    return data | {"today": today}


def fair(answers: dict[str, float]) -> bool:
    """Everyone can save about as much, and finds that both offers help."""
    helps = max(answers["extra_door"], answers["extra_worker"]) < answers["best"]
    return helps and 0.55 * answers["today"] < answers["best"] < 0.8 * answers["today"]


def cost(data: Data, plan: Plan) -> float:
    total = 0
    for name, start in plan:
        truck = data["trucks"][name]
        if (late := start + truck["slots"] - truck["due"]) > 0:
            total += truck["penalty"] + truck["fee"] * late
    return total


def fault(data: Data, plan: Plan) -> str | None:
    for truck in data["trucks"]:
        if (count := sum(name == truck for name, _ in plan)) != 1:
            return f"truck {truck} start {count} times"
    return _broken(data, plan)


def plans(data: Data) -> list[Plan]:
    choices = [
        [(name, start) for start in range(len(data["crew"]) - truck["slots"] + 1)]
        for name, truck in data["trucks"].items()
    ]
    return [list(plan) for plan in product(*choices)]


def _broken(data: Data, plan: Plan) -> str | None:
    """The first rule that these starts break, whether or not every truck has one."""
    trucks, starts = data["trucks"], dict(plan)
    ends = {name: start + trucks[name]["slots"] for name, start in plan}
    for name, start in plan:
        if start < trucks[name]["arrives"]:
            return f"truck {name} start at {start}, before it arrives"
        if ends[name] > len(data["crew"]):
            return f"truck {name} end at {ends[name]}, after the dock closes"
    for slot, crew in enumerate(data["crew"]):
        here = [name for name, start in plan if start <= slot < ends[name]]
        if len(here) > data["doors"]:
            return f"{len(here)} trucks be served in slot {slot}, which is more than the doors"
        if (workers := sum(trucks[name]["workers"] for name in here)) > crew:
            return f"{workers} people work in slot {slot}, when the crew is {crew}"
    for a, b in data["feeds"]:
        if a in starts and b in starts and starts[b] < ends[a]:
            return f"truck {b} start at {starts[b]}, though {a} feeds it and ends at {ends[a]}"
    return None


def _unseen(arrives: Any = (0, 0, 0), **changes: Any) -> Data:
    rows = {"a": (2, 2, 2, 30, 50), "b": (3, 3, 4, 45, 20), "c": (1, 1, 3, 10, 80)}
    columns = ("slots", "workers", "due", "fee", "penalty")
    trucks = {
        name: {"arrives": time, **dict(zip(columns, row, strict=True))}
        for time, (name, row) in zip(arrives, rows.items(), strict=True)
    }
    return {"trucks": trucks, "doors": 9, "crew": [99] * 6, "feeds": [], "today": []} | changes


def _without(charge: str) -> Data:
    data = _unseen()
    return data | {"trucks": {name: truck | {charge: 0} for name, truck in data["trucks"].items()}}


def mark_cost(plan_cost: Any) -> float:
    some = plans(_unseen())[::7]
    checks = [
        ("The fee for each late slot", 5, _without("penalty"), some),
        ("The penalty for being late", 5, _without("fee"), some),
        ("Both charges together", 5, _unseen(), some),
    ]
    return credit.prices(plan_cost, cost, checks)


def mark_model(build_model: Any) -> float:
    def rule(data: Data) -> Trial:
        return credit.rule(data, _unseen(), plans(data), fault)

    def objective(data: Data) -> Trial:
        return credit.objective(data, plans(data), fault, cost)

    free = _unseen()
    too_late = [[("a", 5), ("b", 0), ("c", 0)], [("a", 0), ("b", 4), ("c", 0)]]
    one_start = credit.trial(free, credit.near(plans(free)) + too_late, fault)
    everything = _unseen((1, 0, 1), doors=2, crew=[3, 5, 4, 2, 5, 5, 6], feeds=[("c", "a")])
    checks = [
        ("Each truck starts once, and ends by closing time", 5, [one_start]),
        ("No truck starts before it arrives", 4, [rule(_unseen((2, 1, 4)))]),
        ("The charges", 9, [objective(free)]),
        ("The doors", 7, [rule(_unseen(doors=count)) for count in (1, 2)]),
        ("The crew", 7, [rule(_unseen(crew=[5, 3, 4, 2, 6, 3]))]),
        ("Trucks that feed others", 8, [rule(_unseen(feeds=[("b", "a")]))]),
        ("All the rules together", 5, [credit.trial(everything, plans(everything), fault, cost)]),
    ]
    return credit.model(build_model, checks)
