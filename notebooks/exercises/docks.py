"""Checks and hints for the docks notebooks."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations, product
from typing import Any

import pandas as pd
import simpy

from estiba import docks
from estiba.exercise import Trial, Unanswered, Wrong, exercise, judge_model, names, number


def _small_dock() -> docks.Problem:
    doors = pd.DataFrame({"door": ["A", "B", "C"]})
    metres = {"drinks": [120, 100, 200], "grocery": [200, 140, 240], "cleaning": [300, 200, 100]}
    deliveries = {
        "supplier": ["cola", "rice", "rice", "soap", "tea"],
        "day": ["Monday", "Monday", "Tuesday", "Monday", "Tuesday"],
        "zone": ["drinks", "grocery", "grocery", "cleaning", "grocery"],
        "volume": [60, 30, 20, 20, 30],
    }
    return docks.Problem(
        doors=doors.assign(max_volume=140, max_suppliers=3),
        distances=doors.assign(**metres),
        deliveries=pd.DataFrame(deliveries),
        slots_per_day=8,
    )


def _by_key(answer: Any, keys: list[str]) -> dict[str, Any]:
    """A dict or a Series with these keys, or a list of its values in their order."""
    if hasattr(answer, "items"):
        given = {names(key, keys)[0]: value for key, value in answer.items()}
    else:
        values = list(answer) if hasattr(answer, "__len__") else []
        given = dict(zip(keys, values, strict=True)) if len(values) == len(keys) else {}
    if len(given) != len(keys):
        raise Wrong(f"Give a dict with these keys: {', '.join(keys)}.")
    return given


def _function(answer: Any) -> Callable[..., Any]:
    """The student's function, which counts as unanswered while it returns nothing."""
    if not callable(answer):
        raise Wrong("Give the function itself, without brackets, so that it can meet other data.")

    def call(*data: Any) -> Any:
        if (returned := answer(*data)) is None or returned is ...:
            raise Unanswered
        return returned

    return call


def _travel(problem: docks.Problem, plan: Any) -> float:
    report = docks.check(problem, plan)
    if not report.ok:
        raise Wrong(f"That breaks a rule. {report.violations[0]}.")
    return report.objective


@exercise(
    "Read the plan",
    hints=[
        "Keep the rows of result.timetable whose door is p20.",
        "The door has 30 slots on each of 6 days. Subtract the sum of the slots column.",
    ],
)
def idle_slots(answer: Any, result: docks.Result) -> str:
    visits = result.timetable[result.timetable.door == "p20"]
    offered = result.problem.slots_per_day * len(result.workload)
    busy, given = visits.slots.sum(), number(answer)
    if given == offered - busy:
        return f"Even the best door is idle for {given:.0f} of its {offered} slots."
    if given == busy:
        raise Wrong("Those are the slots in which it works. How many are left?")
    if given == offered - len(visits):
        raise Wrong("You subtracted the visits, but a visit can take many slots.")
    raise Wrong(f"The door has {offered} slots in the week. Take away those of its visits.")


@exercise(
    "A broken door",
    hints=[
        "Give everyone the better of A and C, and then add up Monday's slots at A.",
        "Cola or rice must move to C. Which of them loses less by it?",
    ],
)
def broken_door(answer: Any) -> str:
    problem = _small_dock()
    given = _by_key(answer, problem.deliveries.supplier.unique().tolist())
    door_of = {supplier: names(door, "ABC")[0] for supplier, door in given.items()}
    broken = problem.replace(doors=problem.doors.assign(closed=problem.doors.door == "B"))
    assignment = pd.DataFrame(door_of.items(), columns=["supplier", "door"])
    timetable = docks.priority_timetable(broken, assignment)
    travel = _travel(broken, {"assignment": assignment, "timetable": timetable})
    if travel > docks.solve(broken).objective + 1e-6:
        raise Wrong(f"That works, in {travel:g} minutes, but there is a plan with less travel.")
    return f"{travel:g} minutes, against {docks.solve(problem).objective:g} with all three doors."


def _week(lines: list[tuple[Any, ...]], doors: int, **more: Any) -> docks.Problem:
    """Doors A, B, C ..., each further than the last from the one zone."""
    limits = {name: more.pop(name, None) for name in ("max_volume", "max_suppliers")}
    wall = pd.DataFrame({"door": list("ABCDEFGHIJKL"[:doors])})
    return docks.Problem(
        doors=wall.assign(**limits),
        distances=wall.assign(zone="store", metres=50 + 10 * wall.index),
        deliveries=pd.DataFrame(lines, columns=["supplier", "day", "volume"]).assign(zone="store"),
        **more,
    )


def _door_counts(problem: docks.Problem) -> dict[str, tuple[float, dict[str, float]]]:
    """For each limit, the doors that it needs, and the doors that common mistakes would give."""
    lines, door = problem.deliveries, problem.doors.iloc[0]
    visits = lines.groupby(["day", "supplier"]).volume.sum() / problem.slot_volume
    daily = visits.map(math.ceil).groupby("day").sum() / problem.slots_per_day
    by_line = (lines.volume / problem.slot_volume).map(math.ceil).groupby(lines.day).sum()
    return {
        "volume": (
            lines.volume.sum() / door.max_volume,
            {"Take the limit from problem.doors.": lines.volume.sum() / 1440},
        ),
        "suppliers": (
            lines.supplier.nunique() / door.max_suppliers,
            {
                "Count each supplier once, however often it comes.": len(lines)
                / door.max_suppliers,
                "Count suppliers, not visits.": len(visits) / door.max_suppliers,
                "Take the limit from problem.doors.": lines.supplier.nunique() / 20,
            },
        ),
        "slots": (
            daily.max(),
            {
                "The doors must be enough for the busiest day, not the average.": daily.mean(),
                "A truck takes whole slots, so round each visit up.": (
                    visits.groupby("day").sum().max() / problem.slots_per_day
                ),
                "Add up a supplier's lines for the day before you round.": (
                    by_line.max() / problem.slots_per_day
                ),
                "Take the slots in a day from problem.": daily.max() * problem.slots_per_day / 30,
            },
        ),
    }


@exercise(
    "Count before you solve",
    hints=[
        "Divide what the week needs by what one door gives, and round up with math.ceil.",
        "For slots: sum the volume by day and supplier, divide by problem.slot_volume, round each "
        "visit up, and take the busiest day.",
    ],
)
def count_doors(answer: Any) -> str:
    least_doors = _function(answer)
    small = [(f"s{n}", "Monday", volume) for n in range(13) for volume in (5 + n % 2, 6, 3 + n % 2)]
    large = [(f"s{n}", day, 21 + n) for n in range(5) for day in ("Tuesday", "Friday")]
    mixed = [(s, day, volume + n / 64) for n, (s, day, volume) in enumerate(small + large)]
    for problem in (
        _week(mixed, 12, max_volume=100, max_suppliers=4, slots_per_day=4),
        _week(large, 12, max_volume=115, max_suppliers=2, slots_per_day=5, slot_volume=5),
    ):
        needs = _door_counts(problem)
        given = _by_key(least_doors(problem), list(needs))
        for limit, (need, mistakes) in needs.items():
            if (count := number(given[limit])) != math.ceil(need):
                advice = [why for why, doors in mistakes.items() if math.ceil(doors) == count]
                rounding = ["Round the doors up to a whole number."] * int(abs(count - need) < 1)
                raise Wrong(
                    f"On another week, your function gives {count:g} doors for {limit}. "
                    + [*advice, *rounding, "Divide the week's need by what one door gives."][0]
                )
    counts = {k: math.ceil(need) for k, (need, _) in _door_counts(docks.example()).items()}
    return f"For Guayaquil it gives {counts}. No plan has fewer doors than the largest of them."


def _rival_trial(rivals: list[str], others: list[str], doors: int) -> Trial:
    suppliers, wall = others[:1] + rivals + others[1:], "ABCD"[:doors]

    def fault(plan: Mapping[Any, float]) -> str | None:
        for (one, door), (other, there) in combinations(plan, 2):
            if door == there and one in rivals and other in rivals:
                return f"the rivals {one} and {other} share door {door}"
        return None

    return Trial(
        data=([(supplier, "Monday", 10) for supplier in suppliers], doors, rivals),
        plans=[
            dict.fromkeys(zip(suppliers, choice, strict=True), 1)
            for choice in product(wall, repeat=len(suppliers))
        ],
        fault=fault,
        about=f"a dock of {doors} doors, where the rivals are {', '.join(rivals)}",
        show=lambda plan: ", ".join(f"{supplier} at {door}" for supplier, door in plan),
    )


@exercise(
    "Change the model",
    hints=[
        "Write one constraint for each door in model.problem.doors.door.",
        "At each door, the rivals' variables add up to at most 1.",
    ],
)
def rivals(answer: Any) -> str:
    if not callable(answer):
        raise Wrong("Give your function itself, not a plan, so that it can meet other docks.")

    def with_rule(data: Any) -> Any:
        lines, doors, enemies = data
        model = docks.build(_week(lines, doors))
        before = model.lp.numConstraints()
        answer(model, enemies)
        if model.lp.numConstraints() == before:
            raise Unanswered
        return model.lp, model.x

    trials = [
        _rival_trial(["cola", "lemonade"], ["rice", "tea"], 3),
        _rival_trial(["cola", "lemonade", "water"], ["rice"], 4),
    ]
    judge_model(with_rule, trials)
    return "The rivals stay apart at every door, and everyone else may still share."


def _changing_trial(
    about: str, visits: dict[Any, int], nearness: dict[str, Any], **data: int
) -> Trial:
    """``nearness`` gives each supplier's minutes for a slot's cargo, at doors A, B and C."""
    doors = ["A", "B", "C"]
    travel = {
        (s, t, d): slots * nearness[s][k]
        for (s, t), slots in visits.items()
        for k, d in enumerate(doors)
    }

    def plans() -> Iterator[dict[Any, int]]:
        for choice in product([*doors, None], repeat=len(visits)):
            if choice.count(None) <= 1:
                yield {(*visit, d): 1 for visit, d in zip(visits, choice, strict=True) if d}

    def fault(plan: Mapping[Any, float]) -> str | None:
        count, load = Counter((s, t) for s, t, _ in plan), Counter[Any]()
        for s, t in visits:
            if count[s, t] != 1:
                return f"{s} have {count[s, t]} doors on {t}"
        for s, t, d in plan:
            load[d, t] += visits[s, t]
        (d, t), most = load.most_common(1)[0]
        closing = data["slots_per_day"]
        return f"door {d} work {most} slots of {closing} on {t}" if most > closing else None

    def cost(plan: Mapping[Any, float]) -> float:
        staffed, used = {(d, t) for _, t, d in plan}, {(s, d) for s, _, d in plan}
        return (
            sum(travel[key] for key in plan)
            + data["opening"] * len(staffed)
            + data["extra_door"] * (len(used) - len(nearness))
        )

    return Trial(
        data={"doors": doors, "slots": visits, "travel": travel, **data},
        plans=plans(),
        fault=fault,
        cost=cost,
        about=about,
        show=lambda plan: ", ".join(f"{s} at {d} on {t}" for s, t, d in plan),
    )


@exercise(
    "A different door each day",
    hints=[
        "Beside x, make one binary variable for each door and day that is 1 if the door is open, "
        "and one for each supplier and door that is 1 if the supplier ever goes there.",
        "A door's slots on a day are at most slots_per_day times its 'open' variable. Each x is at "
        "most the 'ever goes there' variable of its supplier and door.",
        "A supplier's first door is free, so pay extra_door times (its doors minus 1).",
    ],
)
def changing_doors(answer: Any) -> str:
    visits = {("oil", "Wed"): 4, ("oil", "Thu"): 3, ("salt", "Wed"): 3, ("jam", "Thu"): 2}
    nearness = {"oil": (5, 6, 9), "salt": (4, 9, 8), "jam": (9, 8, 4)}
    trial = partial(_changing_trial, visits=visits, nearness=nearness)
    judge_model(
        answer,
        [
            trial("a week with short days", slots_per_day=5, opening=0, extra_door=0),
            trial(
                "a week in which doors cost a lot to open",
                slots_per_day=9,
                opening=25,
                extra_door=0,
            ),
            trial(
                "a week in which changing door has a price",
                slots_per_day=5,
                opening=0,
                extra_door=7,
            ),
            trial(
                "a week of three days, with both prices",
                visits=visits | {("oil", "Fri"): 1},
                slots_per_day=6,
                opening=11,
                extra_door=2,
            ),
        ],
    )
    return "Your model allows every valid plan that we tried, at its true cost, and no other."


@exercise(
    "A timetable by hand",
    hints=[
        "Place the milk first. Where does that leave three slots in a row for the bleach?",
        "The bleach must come early, so the bread must come late.",
    ],
)
def by_hand(answer: Any) -> str:
    trucks = pd.DataFrame(
        {
            "supplier": ["bread", "towels", "bleach", "rice", "milk"],
            "goods": ["food", "textiles", "cleaning", "food", "food"],
            "door": ["A", "A", "B", "B", "C"],
            "slots": [4, 4, 3, 4, 2],
            "day": "Monday",
        }
    )
    start = {s: number(slot) for s, slot in _by_key(answer, trucks.supplier.tolist()).items()}
    doors = pd.DataFrame({"door": ["A", "B", "C"]})
    problem = docks.Problem(
        doors=doors,
        distances=doors.assign(zone="store", metres=50),
        deliveries=trucks[["supplier", "day", "goods"]].assign(
            zone="store", volume=10 * trucks.slots
        ),
        conflicts=pd.DataFrame({"goods_a": ["food"], "goods_b": "cleaning"}),
        windows=pd.DataFrame({"supplier": ["milk"], "earliest_start": 5, "latest_start": 5}),
        slots_per_day=8,
    )
    timetable = trucks.assign(start=trucks.supplier.map(start))
    _travel(problem, {"assignment": trucks, "timetable": timetable})
    return (
        "The milk's appointment fixes the bleach, and the bleach fixes the bread, two doors away."
    )


@exercise(
    "One jam, many cuts",
    hints=[
        "Only the distances between the trucks' doors matter. Add the same number to each door.",
        "The wall also looks the same from its other end: put a minus in front of each door, and "
        "shift again. Keep an arrangement only if all its doors exist.",
    ],
)
def same_jam(answer: Any) -> str:
    copies = _function(answer)
    for jam, count in (
        ({"oil": 3, "salt": 3}, 4),
        ({"jam": 2, "glue": 3}, 5),
        ({"oil": 5, "glue": 4, "tea": 4, "jam": 3}, 7),
    ):
        doors = list(range(1, count + 1))
        given = [dict(arrangement) for arrangement in copies(dict(jam), list(doors))]
        case = f"For the jam {jam} and doors 1 to {count},"
        for copy in given:
            if copy.keys() != jam.keys():
                raise Wrong(f"{case} you return {copy}, which doesn't have the same trucks.")
            if not set(copy.values()) <= set(doors):
                raise Wrong(f"{case} you return {copy}, which has a door that doesn't exist.")
            for a, b in combinations(jam, 2):
                if abs(jam[a] - jam[b]) < min(abs(copy[a] - copy[b]), 2):
                    raise Wrong(
                        f"{case} you forbid {copy}. There {a} and {b} are further apart, so it may "
                        "have a timetable, and your cut could remove the best plan."
                    )
        for sign, shift in product((1, -1), range(-count, 2 * count + 1)):
            copy = {truck: sign * door + shift for truck, door in jam.items()}
            if set(copy.values()) <= set(doors) and copy not in given:
                how = "at another place along the wall" if sign > 0 else "seen in a mirror"
                raise Wrong(f"{case} you still allow {copy}, which is the same jam {how}.")
    return "Each failed test now teaches the model about the whole wall."


def _finishes(trucks: list[tuple[Any, ...]], forklifts: int, mistake: str = "") -> dict[str, float]:
    env, ends = simpy.Environment(), {}
    fleet = simpy.Resource(env, forklifts)
    doors = {door: simpy.Resource(env, 99 if mistake == "doors" else 1) for _, door, *_ in trucks}

    def truck(name: str, door: str, arrives: float, takes: float) -> Iterator[Any]:
        first, second = (fleet, doors[door]) if mistake == "order" else (doors[door], fleet)
        yield env.timeout(arrives)
        with first.request() as one:
            yield one
            with second.request() as other:
                yield other
                yield env.timeout(takes)
        ends[name] = env.now

    for row in trucks:
        env.process(truck(*row))
    env.run()
    return ends


@exercise(
    "Too few forklifts",
    hints=[
        "The forklifts are one simpy.Resource(env, capacity=forklifts), which all doors share.",
        "Put a second 'with ... request()' inside the first, and unload inside both. Then note "
        "env.now.",
    ],
)
def few_forklifts(answer: Any) -> str:
    finishing_times = _function(answer)
    day = [
        ("oil", "A", 0, 50),
        ("salt", "A", 7, 21),
        ("jam", "B", 12, 33),
        ("tea", "C", 18, 44),
        ("glue", "B", 31, 16),
        ("rice", "C", 130, 25),
    ]
    for trucks, forklifts in ((day, 2), (day[::-1], 1), (day, 3)):
        truth = _finishes(trucks, forklifts)
        returned = _by_key(finishing_times(list(trucks), forklifts), [name for name, *_ in trucks])
        given = {name: round(number(minute), 6) for name, minute in returned.items()}
        if given == truth:
            continue
        mistakes = {
            "Your trucks never wait for a forklift.": _finishes(trucks, 99),
            "Your trucks never wait for a door.": _finishes(trucks, forklifts, "doors"),
            "Your trucks take a forklift first, and it stands idle while they wait for a door.": (
                _finishes(trucks, forklifts, "order")
            ),
            "Your dock always has one forklift: give the resource a capacity.": _finishes(
                trucks, 1
            ),
            "You give the minute at which unloading starts.": {
                name: truth[name] - takes for name, *_, takes in trucks
            },
        }
        name = next(name for name in truth if given[name] != truth[name])
        why = [why for why, ends in mistakes.items() if ends == given]
        raise Wrong(
            f"With {forklifts} forklift(s) and the trucks {trucks}, you have {name} finishing at "
            f"minute {given[name]:g}, and it finishes at {truth[name]:g}."
            + "".join(f" {reason}" for reason in why[:1])
        )
    return "A truck that waits for a forklift also blocks its door, so one queue feeds the other."


@exercise(
    "The drive back",
    hints=[
        "The travel is in minutes at 12 km/h. How many times longer does each way take?",
        "docks.costs takes legs=, which multiplies the travel. Compare the sums of the two total "
        "columns.",
    ],
)
def drive_back(answer: Any) -> str:
    problem = docks.example()
    plans = docks.solve(problem, "first_free"), docks.solve(problem, gap=0.001)

    def saving(legs: float, column: str = "total") -> float:
        before, after = (docks.costs(plan, legs=legs)[column].sum() for plan in plans)
        return 100 * (1 - after / before)

    legs = 12 / 5 + 12 / 10
    given, truth = number(answer), saving(legs)
    if abs(given - truth) < 0.1:
        return f"{truth:.1f}%. The slower the real forklifts, the more a good plan is worth."
    mistakes = {
        truth / 100: "Give a percentage, such as 12.5, not a share.",
        saving(2): "That counts both ways at 12 km/h.",
        saving(12 / 5): "That counts only the loaded way.",
        saving(
            2 * 12 / 7.5
        ): "Add the times of the two ways. Averaging their speeds is not the same.",
        legs * saving(1): "The dollars saved grow, but so does the bill that they are a share of.",
        100 * truth / (100 - truth): "Divide by the cost of first_free, which is the larger.",
        saving(legs, "transport"): "That is the saving on transport alone. Use the whole cost.",
    }
    for value, why in mistakes.items():
        if math.isclose(given, value, rel_tol=0.02):
            raise Wrong(why)
    raise Wrong("Cost both plans with the longer travel, and give the saving to one decimal.")
