"""Checks and hints for the drive-in notebooks."""

from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import Any

import pandas as pd
from pulp import lpSum

from estiba import drivein
from estiba.drivein import Place
from estiba.exercise import Wrong, exercise, number


def six_pallets(leaves: Sequence[float]) -> drivein.Problem:
    """One lane of 2 levels × 3 deep, and pallets A to F that arrive at times 1 to 6."""
    return drivein.Problem(
        rack=pd.DataFrame({"lane": [1], "levels": 2, "depth": 3}),
        pallets=pd.DataFrame({"pallet": list("ABCDEF"), "arrives": range(1, 7), "leaves": leaves}),
    )


def drive(problem: drivein.Problem, rule: Callable[..., Any]) -> pd.DataFrame:
    """The moves of a driver who takes the place that the rule scores lowest, as in the class."""
    due = dict(zip(problem.pallets.pallet, problem.pallets.leaves, strict=True))
    forklift = drivein.Forklift(problem)

    def score(place: Place) -> Any:
        return rule(place, due[pallet], [due[other] for other in forklift.behind(place)])

    while forklift.waiting:
        pallet = max(forklift.waiting, key=due.__getitem__)
        forklift.put(pallet, min(forklift.places, key=score))
    return forklift.moves


def fewest_blocked(place: Place, leaves: float, behind: list[float]) -> tuple[int, int, int]:
    return sum(other < leaves for other in behind), place.position, -place.level


def _reshuffles(problem: drivein.Problem, plan: Any) -> int:
    report = drivein.check(problem, plan, restricted=True)
    if not report.ok:
        raise Wrong(f"That plan breaks a rule. {report.violations[0]}.")
    return int(report.objective)


@exercise(
    "Read a rack",
    hints=[
        "A blocker is nearer the aisle, and at the same level or lower.",
        "D is on the top level, so every level counts. Which positions are nearer the aisle?",
    ],
)
def read_rack(answer: Any) -> str:
    spots = product((1, 2, 3, 4), (3, 2, 1))
    lane = {
        name: Place(1, level, k) for name, (k, level) in zip("ABCDEFGHIJKL", spots, strict=True)
    }
    given = {letter for letter in "".join(answer).upper() if letter.isalnum()}
    wanted = lane["D"]
    truth = {
        p for p, at in lane.items() if at.position > wanted.position and at.level <= wanted.level
    }
    if unknown := sorted(given - set(lane)):
        raise Wrong(f"The lane has no pallet {unknown[0]}. Give letters from A to L.")
    if "D" in given:
        raise Wrong("D itself goes on the truck. That is a retrieval, and no reshuffle.")
    if extra := sorted(given - truth):
        raise Wrong(f"{extra[0]} is no nearer the aisle than D, so the forklift never reaches it.")
    if truth - given:
        raise Wrong(
            f"{len(truth - given)} more are in the way. The forklift drives along the floor, so "
            "look at the lower levels too."
        )
    return f"All {len(truth)} of them. The top level is the dearest to reach."


@exercise(
    "A better rule",
    hints=[
        "Only the first departure behind a place matters: min(behind, default=float('inf')).",
        "A place is good if that deadline is no earlier than the pallet's own departure. Of two "
        "good places, which is better saved for a pallet that stays longer?",
        "Return (0, deadline) for a good place and (1, -deadline) for a bad one. Break ties in "
        "favour of the higher level.",
    ],
)
def better_rule(plans: Any) -> str:
    racks = [drivein.generate("random", lanes=4, levels=3, depth=4, seed=seed) for seed in range(5)]
    if not isinstance(plans, list | tuple) or len(plans) != len(racks):
        raise Wrong("Give a list of five plans: [drive(rack, my_rule) for rack in racks].")
    yours = sum(_reshuffles(rack, plan) for rack, plan in zip(racks, plans, strict=True))
    theirs = sum(_reshuffles(rack, drive(rack, fewest_blocked)) for rack in racks)
    if 2 * yours >= theirs:
        raise Wrong(
            f"Your plans make {yours} reshuffles, and fewest_blocked makes {theirs}. When several "
            "places are free of charge, which one will later pallets miss least?"
        )
    best = sum(drivein.solve(rack).objective for rack in racks)
    return (
        f"{yours} reshuffles against {theirs}. The search, which also sees arrivals, makes {best}."
    )


@exercise(
    "Change the model",
    hints=[
        "Loop with: for (pallet, step, place), x in model.x.items(). A place has a .level.",
        "Every x that puts A above level 1 must be 0, so their sum must be 0.",
    ],
)
def heavy_pallet(plan: Any) -> str:
    problem = six_pallets([11, 9, 12, 8, 7, 10])
    yours, moves = _reshuffles(problem, plan), getattr(plan, "moves", plan)
    high = moves[(moves.pallet == "A") & (moves.level > 1)]
    if len(high):
        raise Wrong(f"Pallet A still goes up to level {high.level.iloc[0]}.")
    model = drivein.build(problem)
    heavy = (x for (p, _, place), x in model.x.items() if p == "A" and place.level > 1)
    model.lp.addConstraint(lpSum(heavy) == 0)
    best = model.solve().objective
    if yours > best:
        raise Wrong(f"A is on the floor, but {best} reshuffles would do, and you make {yours}.")
    return f"The rule takes the reshuffles from {drivein.solve(problem).objective} to {best}."


@exercise(
    "Worse than the worst case",
    hints=[
        "In FIFO the lifted pallets go back in perfect order. Can you have one lifted twice?",
        "exercises.six_pallets(order) makes the problem, and itertools.permutations lists the "
        "orders. Start with those where the second pallet leaves first.",
    ],
)
def worse_than_fifo(leaves: Any) -> str:
    if sorted(leaves) != list(range(7, 13)):
        raise Wrong("Use each of the times 7, 8, 9, 10, 11 and 12 once.")
    yours, fifo = (
        drivein.solve(six_pallets(list(order))).objective for order in (leaves, sorted(leaves))
    )
    if yours <= fifo:
        raise Wrong(
            f"The best plan for that order makes {yours} reshuffles, and FIFO makes {fifo}."
        )
    return f"No plan for that order makes fewer than {yours} reshuffles, where FIFO needs {fifo}."


@exercise(
    "A shuttle rack",
    hints=[
        "A place has a .level and a .position, and higher positions are nearer the aisle.",
        "Start from the drive-in rule. Which of its two conditions was about the forklift's body?",
    ],
)
def shuttle_rack(blocks: Callable[[Place, Place], Any]) -> str:
    lane = [Place(1, level, position) for level in (1, 2, 3) for position in (1, 2, 3)]
    for front, back in permutations(lane, 2):
        same_level = front.level == back.level
        if bool(blocks(front, back)) != (same_level and front.position > back.position):
            if not same_level:
                raise Wrong(f"You say that {front} blocks {back}. But each level has its own cart.")
            raise Wrong(f"Look again at {front} and {back}. Position 1 is the back of the lane.")
    problem = six_pallets([8, 7, 12, 10, 9, 11])
    carts = drivein.build(problem, blocks=blocks).solve().objective
    return (
        f"On an awkward order of six pallets, carts cut the reshuffles from "
        f"{drivein.solve(problem).objective} to {carts}."
    )


@exercise(
    "How much notice?",
    hints=[
        "drivein.rolling(week, look_ahead=days).objective gives the reshuffles for one look-ahead.",
        "Find the first that is at most 1.25 times drivein.solve(week).objective.",
    ],
)
def notice(answer: Any) -> str:
    days, week = number(answer), drivein.example()
    if days != int(days) or not 1 <= days <= 6:
        raise Wrong("Give a whole number of days from 1 to 6.")
    best = drivein.solve(week).objective
    made = {d: drivein.rolling(week, look_ahead=d).objective for d in range(1, int(days) + 1)}
    facts = f"{made[int(days)]} reshuffles, against {best} with perfect foresight"
    if made[int(days)] > 1.25 * best:
        raise Wrong(f"That is too short: it gives {facts}.")
    if any(made[d] <= 1.25 * best for d in range(1, int(days))):
        raise Wrong(f"That gives {facts}, but less notice would do.")
    return f"That gives {facts}. Today counts as the first of those days."
