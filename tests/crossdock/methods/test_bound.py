import pandas as pd
import pytest

from estiba import crossdock
from estiba.core.run import Run
from estiba.crossdock.methods.arrays import Numbering
from estiba.crossdock.methods.bound.door_to_door import door_to_door
from estiba.crossdock.methods.bound.lagrangian import lagrangian
from estiba.crossdock.methods.terminal import Terminal
from tests.crossdock.small import TRUCKS, scaled


def bounds(problem, cost):
    loads = Numbering(Terminal.of(problem)).loads
    with Run.start(600) as run:
        start = door_to_door(loads, run)
        return start.bound, lagrangian(loads, start, cost, run)


def corridor(departures):
    """Locations lie along 100 m from "in" to "far". The door "near" is 40 m along."""
    spots = range(1, 100, 7)
    return crossdock.Problem(
        locations=pd.DataFrame({"location": spots, "kind": "storage", "capacity": 3}),
        products=pd.DataFrame({"product": ["P"], "move_cost": 1, "holding_cost": 0}),
        distances=pd.DataFrame(
            [(d, a, abs(a - x)) for d, x in (("in", 0), ("near", 40), ("far", 100)) for a in spots],
            columns=["door", "location", "metres"],
        ),
        arrivals=pd.DataFrame([(1, "in", "P", 9)], columns=TRUCKS),
        departures=pd.DataFrame(departures, columns=TRUCKS),
        charge="per_unit",
    )


@pytest.mark.parametrize("method", ["tight", "search"])
def test_the_bound_is_the_door_to_door_distance_even_with_no_time(method):
    result = crossdock.solve(corridor([(3, "far", "P", 9)]), method, time_limit=1e-6)
    assert (result.status, result.bound) == ("optimal", 900)


def test_each_door_counts_for_its_pallets_and_what_stays_goes_to_the_nearest_storage():
    problem = corridor([(2, "near", "P", 2), (3, "far", "P", 3)])
    best = crossdock.solve(problem, gap=0).objective
    assert best == 2 * 40 + 3 * 100 + 3 * 1 + 8
    door, priced = bounds(problem, 2 * best)
    assert door == pytest.approx(2 * 40 + 3 * 100 + 4 * 1)
    assert door < priced <= best + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("times", [1, 10])
def test_prices_close_most_of_the_gap_on_the_papers_terminal(times):
    best = 27140 * times + 20235.5
    door, priced = bounds(scaled(crossdock.example(), times), best)
    assert 27140 * times < door < priced <= best
    assert best - priced < 0.5 * (best - door)
