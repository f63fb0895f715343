"""The exercises of notebook 14. Each tries the reader's function on small unseen data."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd

from estiba.exercise import Unanswered, Wrong, exercise, number
from exercises._functions import require_function

Picks = dict[int, list[int]]  # for the x of each aisle with picks, their y in ascending order


def _orders() -> Iterator[tuple[Picks, int]]:
    """Orders in one to five aisles, each with the length of its aisles."""
    draw = np.random.default_rng(14)
    for aisles in [2, 3, 1, 4, 5] * 6:
        length = int(draw.integers(10, 30))
        xs = sorted(draw.choice(range(0, 24, 3), aisles, replace=False).tolist())
        depths = (draw.choice(range(1, length), draw.integers(1, 4), replace=False) for _ in xs)
        yield {x: sorted(ys.tolist()) for x, ys in zip(xs, depths, strict=True)}, length


def _judge_route(answer: Callable, right: Callable, mistakes: dict[str, Callable]) -> None:
    """Compare the reader's metres with the right ones, and name a mistake that gives them all."""
    require_function(answer)
    orders = list(_orders())
    answers = [number(answer(*order)) for order in _orders()]
    for (picks, length), given in zip(orders, answers, strict=True):
        if not math.isclose(given, right(picks, length)):
            made = (
                why
                for why, route in mistakes.items()
                if np.allclose(answers, [route(*order) for order in orders])
            )
            raise Wrong(
                f"For the picks {picks}, in aisles of {length} m, your function gives {given:g} m "
                f"and the route is {right(picks, length):g} m. "
                + next(made, "Draw the route on paper, and add up its parts.")
            )


def _across(picks: Picks) -> int:
    return 2 * max(picks)


def _s_shape(picks: Picks, length: int) -> int:
    pairs, left_over = divmod(len(picks), 2)
    return _across(picks) + 2 * pairs * length + left_over * 2 * picks[max(picks)][-1]


@exercise(
    "The S-shape rule",
    hints=[
        "Add the metres along the cross-aisles and the metres inside the aisles separately.",
        "Along the cross-aisles, the picker goes out to the last aisle and comes back.",
        "With an odd number of aisles, the last one takes twice the y of its deepest pick.",
    ],
)
def s_shape(answer: Callable[[Picks, int], float]) -> str:
    mistakes = {
        "The picker must also walk home along the front.": (
            lambda picks, length: _s_shape(picks, length) - max(picks)
        ),
        "The cross-aisles count too.": lambda picks, length: (
            _s_shape(picks, length) - _across(picks)
        ),
        "The tour starts at the dock, at x = 0, and not at the first aisle with a pick.": (
            lambda picks, length: _s_shape(picks, length) - 2 * min(picks)
        ),
        "With an odd number of aisles, that leaves the picker at the back.": (
            lambda picks, length: _across(picks) + len(picks) * length
        ),
        "In the aisle that is left over, turn round at the deepest pick.": (
            lambda picks, length: _across(picks) + (len(picks) + len(picks) % 2) * length
        ),
    }
    _judge_route(answer, _s_shape, mistakes)
    return (
        "The length hardly depends on where the picks are inside an aisle. Under this rule, a "
        "good layout is one that puts an order's products in few aisles."
    )


def _each_once(picks: Picks, length: int, last: tuple[int, ...] = (0,)) -> int:
    """The best of all choices of the end, 0 or ``length``, at which to leave each aisle."""
    totals = []
    for ends in product(*[(0, length)] * (len(picks) - 1), last):
        total = 0
        for before, after, ys in zip((0, *ends), ends, picks.values(), strict=False):
            total += length if before != after else 2 * max(abs(y - before) for y in ys)
        totals.append(total)
    return _across(picks) + min(totals)


def _greedy(picks: Picks, length: int) -> int:
    total = _across(picks)
    end = 0
    for x, ys in picks.items():
        back_out = 2 * max(abs(y - end) for y in ys)
        through = end != 0 if x == max(picks) else length < back_out
        total += length if through else back_out
        end = length - end if through else end
    return total


@exercise(
    "Each aisle once",
    hints=[
        "Between two aisles the picker is at the front or at the back. Those are the two states.",
        "Start with front = 0 and back = infinity. You reach the front after an aisle either from "
        "the front, in and out, or from the back, walking through.",
        "Work out both new values from the old ones. End at the front, and add the cross-aisles.",
    ],
)
def each_aisle_once(answer: Callable[[Picks, int], float]) -> str:
    mistakes = {
        "The cross-aisles count too.": (
            lambda picks, length: _each_once(picks, length) - _across(picks)
        ),
        "The picker must end at the front, where the dock is.": (
            lambda picks, length: _each_once(picks, length, (0, length))
        ),
        "The cheapest way through one aisle can leave you at the wrong end for the next. Keep the "
        "best total for both ends.": _greedy,
        "That is the S-shape rule. Here the picker may also turn round in any aisle.": _s_shape,
    }
    _judge_route(answer, _each_once, mistakes)
    return (
        "This is known as aisle-by-aisle routing. It is never longer than the S-shape or the "
        "return rule, since both are among the routes that it compares."
    )


@exercise(
    "Keep the latest orders for the test",
    hints=[
        'lines.groupby("order")["time"].min() gives the time of each order.',
        "Sort those times, and take the names of the last few orders from the index.",
        'lines["order"].isin(names) marks their lines, and ~ in front of it marks the others.',
    ],
)
def hold_out(answer: Callable[[pd.DataFrame, int], tuple[pd.DataFrame, pd.DataFrame]]) -> str:
    require_function(answer)
    for seed, count in enumerate((2, 3, 1)):
        draw = np.random.default_rng(seed)
        names = draw.permutation(list("ABCDEFGH"))
        days = np.repeat(np.arange(8), draw.integers(2, 5, 8))
        lines = pd.DataFrame({"order": names[days], "product": np.arange(len(days))})
        lines["time"] = pd.Timestamp("2011-03-01") + pd.to_timedelta(days, unit="D")
        lines = lines.sample(frac=1, random_state=seed).reset_index(drop=True)

        given = answer(lines.copy(), count)
        if given is ...:
            raise Unanswered("Your function returns nothing yet.")
        if not (isinstance(given, tuple | list) and [*map(type, given)] == [pd.DataFrame] * 2):
            raise Wrong("Return two tables of lines: those to fit to, and those to test on.")
        fit, test = (set(part["order"]) for part in given)
        if fit & test:
            raise Wrong(
                f"Order {min(fit & test)} has lines in both tables, so the fit has seen part of "
                "the test. Split the orders, and not the lines."
            )
        if sorted(pd.concat(given)["product"]) != sorted(lines["product"]):
            raise Wrong("Every line must be in exactly one of the two tables.")
        if fit == set(names[-count:]):
            raise Wrong("The tables are the wrong way round: the lines to fit to come first.")
        if len(test) != count:
            raise Wrong(f"The test should have {count} of the orders, and yours has {len(test)}.")
        if test != set(names[-count:]):
            raise Wrong(
                "Those are not the latest orders. Neither the rows nor the orders' names are in "
                "order of time."
            )
    return (
        "A random sample of orders would be too kind a test. It shares its weeks with the fit, so "
        "it can't show that demand changes."
    )


def _trolley_case(seed: int) -> tuple[dict[str, int], int, Callable[..., int]]:
    """Eight orders, a capacity, and the metres of any batch under the S-shape rule."""
    draw = np.random.default_rng(seed)
    units = dict(zip("ABCDEFGH", draw.integers(2, 6, 8).tolist(), strict=True))
    places = {name: draw.integers((0, 1), (8, 20), (2, 2)).tolist() for name in units}

    def metres(batch: list[str]) -> int:
        picks: Picks = {}
        for aisle, y in sorted(place for name in batch for place in places[name]):
            picks.setdefault(3 * aisle, []).append(y)
        return _s_shape(picks, 20) if picks else 0

    return units, 10, metres


def _least(units: dict[str, int], capacity: int, metres: Callable[..., int]) -> int:
    @cache
    def least(left: tuple[str, ...]) -> int:
        batches = [(left[0], *rest) for n in range(len(left)) for rest in combinations(left[1:], n)]
        return min(
            (
                metres(batch) + least(tuple(name for name in left if name not in batch))
                for batch in batches
                if sum(units[name] for name in batch) <= capacity
            ),
            default=0,
        )

    return least(tuple(units))


@exercise(
    "The best batches",
    hints=[
        "List every set of orders that fits on the trolley. itertools.combinations helps.",
        "Give each set a binary variable, which is 1 if the set is walked as a tour.",
        "For each order, the variables of the sets that hold it add up to 1. Minimise the metres.",
    ],
)
def best_batches(answer: Callable[..., list[list[str]]]) -> str:
    require_function(answer)
    for seed in range(4):
        units, capacity, metres = _trolley_case(seed)
        given = answer(dict(units), capacity, metres)
        if given is ...:
            raise Unanswered("Your function returns nothing yet.")
        if not isinstance(given, list | tuple | set) or not all(map(np.iterable, given)):
            raise Wrong('Return a list of batches, such as [["A", "C"], ["B"]].')
        carried = [name for batch in given for name in batch]
        if unknown := [name for name in carried if name not in units]:
            raise Wrong(f"{unknown[0]!r} is not one of the orders that your function was given.")
        for name in units:
            if (times := carried.count(name)) != 1:
                raise Wrong(f"Order {name} is on {times} tours. Each must be on exactly one.")
        for batch in given:
            if (load := sum(units[name] for name in batch)) > capacity:
                raise Wrong(f"{sorted(batch)} has {load} units, and the trolley holds {capacity}.")
        total = sum(map(metres, given))
        if total > (least := _least(units, capacity, metres)):
            raise Wrong(
                f"On eight orders, your batches take {total} m and the best take {least} m. "
                "Does your function consider every set of orders that fits, of every size?"
            )
    return (
        "This is a set partitioning model. With a hundred orders there are too many sets to list, "
        "so slotting.tours offers the same model only the good sets that its search came across."
    )
