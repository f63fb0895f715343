"""Checks and hints for the drive-in notebooks."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, permutations, product
from typing import Any

import pandas as pd

from estiba import drivein
from estiba.drivein import Place
from estiba.exercise import Trial, Unanswered, Wrong, exercise, judge_model, number, numbers
from exercises._functions import calling, require_function, with_rule

Plan = Mapping[Any, float]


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
        given = rule(place, due[pallet], [due[other] for other in forklift.behind(place)])
        if given is ...:
            raise Unanswered("Your rule gives no score yet.")
        if given is None:
            raise Wrong("Your rule returns nothing for some places. Give every place a score.")
        return given

    while forklift.waiting:
        pallet = max(forklift.waiting, key=due.__getitem__)
        forklift.put(pallet, min(forklift.places, key=score))
    return forklift.moves


def fewest_blocked(place: Place, leaves: float, behind: list[float]) -> tuple[int, int, int]:
    return sum(other < leaves for other in behind), place.position, -place.level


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
    if not all(isinstance(part, str) for part in (answer if hasattr(answer, "__len__") else [0])):
        raise Wrong('Answer with the pallets\' letters, such as "XYZ".')
    given = {letter for letter in "".join(answer).upper().replace(" AND ", "") if letter.isalnum()}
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
    return f"All {len(truth)} of them. The top level is the hardest to reach."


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
def better_rule(rule: Callable[..., Any]) -> str:
    require_function(rule)
    racks = [drivein.generate("random", lanes=4, levels=3, depth=4, seed=s) for s in range(50, 70)]
    yours, theirs = (
        sum(int((drive(rack, driver).action == "lift").sum()) for rack in racks)
        for driver in (rule, fewest_blocked)
    )
    score = f"On {len(racks)} unseen racks your rule makes {yours} reshuffles"
    if yours > theirs:
        raise Wrong(f"{score}, and fewest_blocked only {theirs}. The lowest score wins the pallet.")
    if 2 * yours >= theirs:
        raise Wrong(
            f"{score}, and fewest_blocked makes {theirs}. When several places are free of charge, "
            "which one will later pallets miss least?"
        )
    return f"{score}, against {theirs}, though it never sees the pallets that are still to come."


def _endings(forklift: drivein.Forklift) -> Iterator[pd.DataFrame]:
    """Every way to finish the work from here, as tables of moves."""
    if not forklift.waiting:
        yield forklift.moves
    for pallet, place in product(forklift.waiting, forklift.places):
        twin = forklift.copy()
        twin.put(pallet, place)
        yield from _endings(twin)


def _pictures(moves: pd.DataFrame) -> Plan:
    """The model's x for some moves, where each truck brings or takes one pallet."""
    step, standing, after = 0, {}, {}
    for pallet, action, *place in moves[["pallet", "action", *Place._fields]].to_numpy().tolist():
        step += action in ("store", "retrieve")
        if action in ("store", "put_back"):
            standing[pallet] = Place(*place)
        else:
            del standing[pallet]
        if action != "lift":
            after[step] = standing.copy()
    return {(p, t, place): 1 for t, picture in after.items() for p, place in picture.items()}


def _heavy_trial(levels: int, leaves: dict[str, int], heavy: list[str]) -> Trial:
    arrives = {pallet: time for time, pallet in enumerate(leaves, 1)}
    problem = drivein.Problem(
        rack=pd.DataFrame({"lane": [1], "levels": levels, "depth": 2}),
        pallets=pd.DataFrame({"arrives": arrives, "leaves": leaves}).reset_index(names="pallet"),
    )

    def fault(plan: Plan) -> str | None:
        for pallet, step, place in sorted(plan):
            if pallet in heavy and place.level > 1:
                verb = "arrive" if step == arrives[pallet] else "go back, after a lift,"
                return f"the heavy pallet {pallet} {verb} on level {place.level}"
        return None

    def show(plan: Plan) -> str:
        stays = {p: dict.fromkeys(at.level for q, _, at in sorted(plan) if q == p) for p in leaves}
        return ", ".join(f"{p} on level {' then '.join(map(str, stays[p]))}" for p in leaves)

    return Trial(
        data=(problem, heavy),
        plans=[_pictures(moves) for moves in _endings(drivein.Forklift(problem))],
        fault=fault,
        about=f"a lane of {levels} levels, with heavy={heavy}",
        show=show,
    )


@exercise(
    "Change the model",
    hints=[
        "Loop with: for (pallet, step, place), x in model.x.items(). A place has a .level.",
        "Every x that puts a heavy pallet above level 1 must be 0, at every step.",
    ],
)
def heavy_pallet(rule: Callable[..., Any]) -> str:
    written = with_rule(rule, drivein.build, "x")
    racks = (
        (2, {"P": 4, "Q": 6, "R": 5}, ["R"]),
        (2, {"P": 6, "Q": 5, "R": 4}, ["P", "R"]),
        (3, {"P": 4, "Q": 3}, ["Q"]),
    )
    judge_model(written, (_heavy_trial(*rack) for rack in racks))
    model = drivein.build(six_pallets([11, 9, 12, 8, 7, 10]))
    before = model.solve().objective
    rule(model, ["A"])
    return (
        f"With A heavy, the six-pallet rack goes from {before} to {model.solve().objective} lifts."
    )


def _rails(size: tuple[int, int, int], pallets: dict[str, tuple[int, int]], limit: int) -> Trial:
    """An empty rack of lanes × levels × depth, and pallets with their departures and weights."""
    places = [Place(*at) for at in product(*(range(1, n + 1) for n in size))]
    leaves, weight = ({p: facts[i] for p, facts in pallets.items()} for i in (0, 1))
    behind = {
        at: [
            m
            for m in places
            if m.lane == at.lane and m.position < at.position and m.level >= at.level
        ]
        for at in places
    }

    def faults(plan: Plan) -> Iterator[str]:
        count, full = Counter(p for p, _ in plan), Counter(at for _, at in plan)
        load: Counter[Any] = Counter()
        for p in pallets:
            if count[p] != 1:
                yield "a pallet take two places" if count[p] else "a pallet stay on the truck"
        for at in full:
            if full[at] > 1:
                yield "two pallets share a place"
            if empty := [m for m in behind[at] if not full[m]]:
                where = (
                    "its own level" if any(m.level == at.level for m in empty) else "a higher one"
                )
                yield f"a pallet on level {at.level} block an empty place on {where}"
        for p, at in plan:
            load[at.lane, at.level] += weight[p]
        for (lane, level), kg in load.items():
            if level > 1 and kg > limit:
                yield f"level {level} of lane {lane} carry {kg:,} kg"

    def cost(plan: Plan) -> int:
        return sum(
            any(m in behind[at] and leaves[q] < leaves[p] for q, m in plan) for p, at in plan
        )

    plans = [
        {(p, at): 1 for p, at in zip(pallets, choice, strict=True) if at}
        for choice in product([*places, None], repeat=len(pallets))
    ]
    valid = [plan for plan in plans if not any(faults(plan))]
    plans += [plan | {key: 1} for plan in valid[:3] for key in product(pallets, places)]
    return Trial(
        data=(places, leaves, weight, limit),
        # A plan that breaks two rules is forbidden even by a model that lacks one of them.
        plans=[plan for plan in plans if len(list(faults(plan))) <= 1],
        fault=lambda plan: next(faults(plan), None),
        cost=cost,
        about=f"a rack of {' × '.join(map(str, size))} (lanes, levels, depth) with limit={limit}",
        show=lambda plan: "; ".join(
            f"{p} ({weight[p]} kg, leaves at {leaves[p]}) in {at}" for p, at in plan
        ),
    )


@exercise(
    "Weak rails",
    hints=[
        "You need one picture of the rack, so x has no t. The rules on places are those of section "
        "3, and a place is behind another only in the same lane.",
        "For each lane and each level above 1, add up weight[p] * x[p, place].",
        "Give each pallet a binary bad[p], and minimise their sum. For each place, each m behind "
        "it and each q that leaves before p: bad[p] >= x[p, place] + x[q, m] - 1.",
    ],
)
def weak_rails(write: Callable[..., Any]) -> str:
    written = calling(write)
    racks = (
        ((1, 2, 2), {"P": (1, 900), "Q": (2, 400), "R": (3, 600), "S": (4, 800)}, 1200),
        ((1, 2, 3), {"P": (2, 500), "Q": (2, 500), "R": (5, 700), "S": (1, 300)}, 1200),
        ((2, 2, 2), {"P": (3, 700), "Q": (1, 800), "R": (2, 500)}, 1000),
        ((1, 3, 2), {"P": (4, 600), "Q": (1, 700), "R": (3, 1100), "S": (2, 300)}, 1000),
    )
    judge_model(written, (_rails(*rack) for rack in racks))
    return "Your model allows the valid layouts of four unseen racks, and counts their crosses."


def _left_out(leaves: Sequence[int], rows: int) -> int:
    """By brute force: pallets fit in k chains unless k + 1 of them are first in, first out."""
    for lifted in range(len(leaves)):
        for kept in combinations(leaves, len(leaves) - lifted):
            if not any(list(some) == sorted(some) for some in combinations(kept, rows + 1)):
                return lifted
    return len(leaves)


@exercise(
    "Count the lifts",
    hints=[
        "Start with lists = [[] for _ in range(rows)]. For each departure, loop over the lists.",
        "In a list, find the first entry smaller than the one offered. If there is none, append "
        "and stop. Otherwise exchange the two, and offer the old entry to the next list.",
        "At the end, return len(leaves) minus the total length of the lists.",
    ],
)
def count_lifts(must_lift: Callable[[list[int], int], Any]) -> str:
    require_function(must_lift)
    orders = [
        ([3, 2, 1], 1, "These already leave last in, first out."),
        ([1, 2, 3, 4], 3, "This is FIFO, so each row spares one pallet."),
        ([2, 1], 4, "There are more rows than pallets."),
        ([2, 5, 4, 3, 1], 1, "A pallet that joins a list may have to give way to a later one."),
        ([3, 6, 5, 1, 4, 2], 2, "What a list pushes out must be offered to the next list."),
        ([8, 6, 3, 1, 5, 9, 7, 4, 2], 2, "Taking the longest chain first can leave too many out."),
        ([4, 1, 7, 2, 9, 5, 3, 8, 6, 10], 3, "Follow the four steps by hand for this order."),
        ([6, 2, 3, 9, 1, 7, 10, 4, 8, 5], 2, "Follow the four steps by hand for this order."),
    ]
    for leaves, rows, why in orders:
        if (given := must_lift(list(leaves), rows)) is ...:
            raise Unanswered("Your function gives no number yet.")
        if given is None:
            raise Wrong("Your function returns nothing. End it with a return line.")
        if number(given) != (truth := _left_out(leaves, rows)):
            raise Wrong(f"For leaves={leaves} and rows={rows} you give {given}, not {truth}. {why}")
    return f"Your function agrees with trying every choice of chains, on {len(orders)} orders."


@exercise(
    "Harder than FIFO",
    hints=[
        "In FIFO the lifted pallets go back in perfect order. Can you have one lifted twice?",
        "exercises.six_pallets(order) makes the problem, and itertools.permutations lists the "
        "orders. Start with those where the second pallet leaves first.",
    ],
)
def worse_than_fifo(leaves: Any) -> str:
    leaves = numbers(leaves)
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
    require_function(blocks)

    def carts_rule(front: Place, back: Place) -> bool:
        return front.level == back.level and front.position > back.position

    lane = [Place(1, level, position) for level in (1, 2, 3, 4) for position in (1, 2, 3, 4)]
    for front, back in permutations(lane, 2):
        if (given := blocks(front, back)) is ...:
            raise Unanswered("Your function gives no answer yet.")
        if given is None:
            raise Wrong("Your function returns nothing for some places. Return True or False.")
        if given and front.level != back.level:
            raise Wrong(f"You say that {front} blocks {back}. But each level has its own cart.")
        if bool(given) != carts_rule(front, back):
            raise Wrong(
                f"You say that {front} {'blocks' if given else 'does not block'} {back}. Look "
                "again: position 1 is the back, and the cart comes from the aisle."
            )
    problem = six_pallets([8, 7, 12, 10, 9, 11])
    carts = drivein.build(problem, blocks=carts_rule).solve().objective
    return (
        f"On a hard order of six pallets, carts cut the reshuffles from "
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
    (days, *count), week = numbers(answer) or [0], drivein.example()
    if days != int(days) or not 1 <= days <= 6 or len(count) > 1:
        raise Wrong("Give a whole number of days from 1 to 6, and then their reshuffles.")
    best = drivein.solve(week).objective
    made = {d: drivein.rolling(week, look_ahead=d).objective for d in range(1, int(days) + 1)}
    if count and count[0] != made[int(days)]:
        raise Wrong(
            f"A look-ahead of {days:g} does not give {count[0]:g} reshuffles. Leave the other "
            "options of rolling as they are."
        )
    facts = f"{made[int(days)]} reshuffles, against {best} with perfect foresight"
    if made[int(days)] > 1.25 * best:
        raise Wrong(f"That is too short: it gives {facts}.")
    if any(made[d] <= 1.25 * best for d in range(1, int(days))):
        raise Wrong(f"That gives {facts}, but less notice would do.")
    return f"That gives {facts}. Today counts as the first of those days."
