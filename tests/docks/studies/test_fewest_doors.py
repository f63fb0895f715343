import numpy as np
import pytest

from estiba import Infeasible, docks
from tests.docks.weeks import every_plan, random_week


@pytest.mark.parametrize("seed", range(10))
def test_fewest_doors_and_savings_are_those_of_brute_force(seed):
    problem = random_week(seed, all_day=seed > 6)
    if not (plans := list(every_plan(problem))):
        with pytest.raises(Infeasible):
            docks.fewest_doors(problem)
        return
    fewest = docks.fewest_doors(problem)
    assert fewest.proven
    assert fewest.count == min(used for _, used in plans) == fewest.result.assignment.door.nunique()
    table = docks.door_savings(problem, gap=0)
    best = [min(travel for travel, used in plans if used <= count) for count in table.doors]
    assert table.doors.tolist() == list(range(fewest.count, (~problem.doors.closed).sum() + 1))
    assert table.travel.tolist() == pytest.approx(best)
    assert table.saving[1:].tolist() == pytest.approx(-np.diff(best))
    assert (table.used.map(len) <= table.doors).all()
