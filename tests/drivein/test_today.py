"""The saving against today's plan, and the plans that a proof covers."""

import pandas as pd
import pytest

from estiba import DataError, drivein
from tests.drivein import small
from tests.drivein.small import fifo

WEEK = drivein.example()


def summary(result, path):
    result.to_excel(path)
    return pd.read_excel(path, "summary", engine="calamine").set_index("item").value


@pytest.mark.parametrize("problem", [WEEK, fifo(1, 3, 4)])
@pytest.mark.parametrize("restricted", [True, False])
def test_a_plan_saves_nothing_against_itself(problem, restricted, tmp_path):
    plan = drivein.solve(problem, restricted=restricted, effort=0.1)
    plan.to_excel(tmp_path / "plan.xlsx")
    no_lifts = plan.moves.query("action != 'lift'")
    for today in (plan, plan.moves, tmp_path / "plan.xlsx", no_lifts):
        compared = plan.against(today)
        assert (compared.saving, compared.today.ok) == (0, True)


def test_today_is_priced_in_the_same_kind_of_rack():
    def shuttle(front, back):
        return front.level == back.level and front.position > back.position

    problem = small.problem([(2, 2)], [(1, 8), (2, 7), (3, 6), (4, 5)])
    built = drivein.build(problem, blocks=shuttle)
    built.lp += built.x[1, 1, ("A", 1, 1)] == 1
    built.lp += built.x[2, 2, ("A", 1, 2)] == 1
    plan = built.solve()
    assert not drivein.check(problem, plan).ok
    assert plan.against(plan).today.ok


def test_the_saving_adds_up_on_screen_and_in_the_workbook(tmp_path):
    today = drivein.solve(WEEK, "dedicated")
    compared = drivein.solve(WEEK).against(today)
    saving = today.objective - compared.objective
    facts = summary(compared, tmp_path / "plan.xlsx")
    assert facts["today's cost"] - facts["plan's cost"] == facts["saving"] == saving > 0
    assert f"saves {saving} " in repr(compared)


def test_a_plan_with_work_undone_or_an_unknown_name_gives_no_saving():
    plan = drivein.solve(WEEK)
    moves = plan.moves
    for today, words in (
        (moves.head(50), "never stored"),
        (moves.query("action in ('store', 'retrieve')"), "is in the way"),
        (moves.assign(lane=moves.lane.mask(moves.index == 3, "A88")), "row 3.*no lane 'A88'"),
        (moves.assign(level=moves.level.mask(moves.index == 3, 9)), "row 3.*has no lane"),
    ):
        with pytest.raises(DataError, match=words):
            plan.against(today)


def test_the_proof_says_that_it_leaves_out_lifting_during_an_arrival(tmp_path):
    problem = small.problem([(1, 4)], [(1, 3), (2, 4), (2, 4), (2, 4)])
    free = drivein.solve(problem, restricted=False)
    assert (free.status, free.objective) == ("optimal", 3)
    assert "plans that lift only during a retrieval" in repr(free)
    assert (
        "only the blockers" in summary(drivein.solve(problem), tmp_path / "p.xlsx")["bound covers"]
    )

    rows = [(1, "store", 1), (1, "lift", 1), (2, "store", 1), (3, "store", 2), (4, "store", 3)]
    rows += [(1, "put_back", 4), *zip((1, 4, 3, 2), ["retrieve"] * 4, (4, 3, 2, 1), strict=True)]
    driver = pd.DataFrame(rows, columns=["pallet", "action", "position"]).assign(lane="A", level=1)
    compared = free.against(driver)
    assert (compared.saving, compared.today.broken) == (-2, ["lift", "aisle"])
