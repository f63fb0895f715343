"""The exercise of notebook 0."""

from math import isclose

from estiba.exercise import Wrong, exercise, number
from estiba.solver import relative_gap

COST, BOUND = 2000, 1900


@exercise(
    "Read a gap",
    hints=["How much could a better plan save, at most?", "Divide that by the plan's own cost."],
)
def read_a_gap(answer: object) -> str:
    given, share = number(answer), relative_gap(COST, BOUND)
    if isclose(given, share):
        raise Wrong("That is the gap as a share. Give it in per cent.")
    if isclose(given, 100 * (COST - BOUND) / BOUND, abs_tol=0.05):
        raise Wrong("You divided by the bound. The gap is a share of the objective.")
    if given == COST - BOUND:
        raise Wrong("That is the distance itself. What share of the cost is it?")
    if not isclose(given, 100 * share, abs_tol=0.01):
        raise Wrong("Take the distance from cost to bound, as a percentage of the cost.")
    return f"A better plan could save {share:.0%} at most. It may also be that none exists."
