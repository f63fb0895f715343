"""Checks and hints for the docks notebooks."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import pulp

from estiba import docks
from estiba.exercise import Wrong, exercise, number

RIVALS = ["cp1", "cp2", "cp4"]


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


def _require_keys(answer: Any, keys: list[str]) -> None:
    if not isinstance(answer, Mapping) or set(answer) != set(keys):
        raise Wrong(f"Give a dict with these keys: {', '.join(keys)}.")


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
    _require_keys(answer, problem.deliveries.supplier.unique().tolist())
    broken = problem.replace(doors=problem.doors.assign(closed=problem.doors.door == "B"))
    assignment = pd.DataFrame(answer.items(), columns=["supplier", "door"])
    timetable = docks.priority_timetable(broken, assignment)
    travel = _travel(broken, {"assignment": assignment, "timetable": timetable})
    if travel > docks.solve(broken).objective + 1e-6:
        raise Wrong(f"That works, in {travel:g} minutes, but there is a plan with less travel.")
    return f"{travel:g} minutes, against {docks.solve(problem).objective:g} with all three doors."


@exercise(
    "Count before you solve",
    hints=[
        "A door gives 1,440 m³ and 20 suppliers a week, and 30 slots a day. Round doors up.",
        "For slots: sum the volume by day and supplier, divide by 10, round each visit up, and "
        "take the busiest day.",
    ],
)
def count_doors(answer: Any) -> str:
    problem = docks.example()
    lines, door = problem.deliveries, problem.doors.iloc[0]
    busiest = docks.solve(problem, "nearest").workload.slots.max()
    needs = {
        "volume": (lines.volume.sum() / door.max_volume, "Divide the week's m³ by a door's."),
        "suppliers": (
            lines.supplier.nunique() / door.max_suppliers,
            "Count each supplier once, however often it comes.",
        ),
        "slots": (
            busiest / problem.slots_per_day,
            "Round each visit up to whole slots, and take the busiest day.",
        ),
    }
    _require_keys(answer, list(needs))
    for limit, (need, advice) in needs.items():
        if number(answer[limit]) != math.ceil(need):
            close = abs(answer[limit] - need) < 1
            raise Wrong(f"Look again at {limit}. {advice}" + " Round the doors up." * int(close))
    return f"The largest, {max(answer.values()):g}, is the one that counts: no plan has fewer."


@exercise(
    "Change the model",
    hints=[
        "Write one constraint for each door in problem.doors.door.",
        "At each door, the three rivals' variables add up to at most 1.",
    ],
)
def rivals(answer: Any) -> str:
    problem = docks.example()
    travel = _travel(problem, answer)
    assignment = answer["assignment"] if isinstance(answer, Mapping) else answer.assignment
    doors = assignment.set_index("supplier").door[RIVALS]
    if len(shared := doors[doors.duplicated(keep=False)]):
        raise Wrong(f"{' and '.join(shared.index)} still share door {shared.iloc[0]}.")
    model = docks.build(problem)
    for door in problem.doors.door:
        model.lp += pulp.lpSum(model.x[rival, door] for rival in RIVALS) <= 1
    best = model.solve(gap=0.002).objective
    if travel > best * 1.0025:
        raise Wrong(
            f"The rivals are apart, but at {travel:,.0f} minutes, and {best:,.0f} is possible. "
            "Let the model choose their doors."
        )
    return f"They have doors {', '.join(doors)}, and the week takes {travel:,.0f} minutes."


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
    _require_keys(answer, trucks.supplier.tolist())
    doors = pd.DataFrame({"door": ["A", "B", "C"]})
    problem = docks.Problem(
        doors=doors.assign(max_volume=None, max_suppliers=None),
        distances=doors.assign(zone="store", metres=50),
        deliveries=trucks[["supplier", "day", "goods"]].assign(
            zone="store", volume=10 * trucks.slots
        ),
        conflicts=pd.DataFrame({"goods_a": ["food"], "goods_b": "cleaning"}),
        windows=pd.DataFrame({"supplier": ["milk"], "earliest_start": 5, "latest_start": 5}),
        slots_per_day=8,
    )
    timetable = trucks.assign(start=trucks.supplier.map(answer))
    _travel(problem, {"assignment": trucks, "timetable": timetable})
    return (
        "The milk's appointment fixes the bleach, and the bleach fixes the bread, two doors away."
    )


@exercise(
    "The drive back",
    hints=["docks.costs takes legs=2.", "Compare the sums of the two total columns."],
)
def drive_back(answer: Any) -> str:
    problem = docks.example()
    plans = docks.solve(problem, "first_free"), docks.solve(problem, gap=0.001)

    def saving(legs: int, column: str = "total") -> float:
        before, after = (docks.costs(plan, legs=legs)[column].sum() for plan in plans)
        return 100 * (1 - after / before)

    given, truth = number(answer), saving(2)
    if abs(given - truth) < 0.1:
        return f"{truth:.1f}%: more than one way's {saving(1):.1f}%, and still far from 16.4%."
    mistakes = {
        truth / 100: "Give a percentage, such as 12.5, not a share.",
        saving(1): "That counts only the loaded way.",
        2 * saving(1): "The dollars saved double, but the bill that they are a share of grows too.",
        saving(2, "transport"): "That is the saving on transport alone. Use the whole cost.",
    }
    for value, why in mistakes.items():
        if math.isclose(given, value, rel_tol=0.03):
            raise Wrong(why)
    raise Wrong(
        "Cost both plans with the travel counted twice, and divide the saving by the larger."
    )
