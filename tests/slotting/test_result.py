import numpy as np
import pandas as pd
import pytest

from estiba import DataError, Infeasible, slotting


@pytest.fixture(scope="module")
def result(small):
    return slotting.solve(small)


def point(result, row):
    return tuple(result.front.loc[row].round())


@pytest.mark.parametrize(
    ("wish", "expected"),
    [
        ({"cost": 1}, (69, 131, 6)),
        ({"time": 1}, (104, 86, 4)),
        ({"area": 1}, (105, 121, 3)),
        ({"cost": 1, "max_area": 5}, (83, 96, 4)),
        ({"cost": 5, "time": 5}, (77, 102, 6)),
    ],
)
def test_weights_and_a_limit_choose_a_row(result, wish, expected):
    assert point(result, result.choose(**wish)) == expected


def test_the_knee_is_nearest_the_ideal_and_keeps_the_limit(result):
    assert point(result, result.knee()) == (83, 96, 4)
    assert point(result, result.knee(max_area=3))[2] == 3


def test_a_limit_that_nothing_meets_names_the_smallest_area(result):
    with pytest.raises(Infeasible, match=r"fits in 2 rack cells\. The smallest takes 3"):
        result.choose(cost=1, max_area=2)


@pytest.mark.parametrize("wish", [{}, {"cost": -1, "time": 2}, {"cost": np.nan}, {"cost": "1"}])
def test_weights_that_mean_nothing_are_refused(result, wish):
    with pytest.raises(DataError, match="weight"):
        result.choose(**wish)


@pytest.mark.parametrize("row", [8, -9, 1.5, "best"])
def test_a_row_that_is_not_there_is_refused(result, row):
    with pytest.raises(DataError, match="rows 0 to 7"):
        result.plan(row)


def test_every_plan_scores_what_its_row_says(small, result):
    for row, claimed in result.front.iterrows():
        report = slotting.check(small, result.plan(row))
        assert report.ok and [report.cost, report.time, report.area] == pytest.approx(list(claimed))


@pytest.mark.parametrize("row", [None, 0])
def test_the_workbook_holds_the_front_and_the_chosen_plan(small, tmp_path, row):
    problem = small.replace(products=small.products.assign(product=["=1+1", "<b>x</b>", "007"]))
    result = slotting.solve(problem)
    result.to_excel(tmp_path / "plan.xlsx", row)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, engine="calamine")
    chosen = result.knee() if row is None else row
    assert sheets["front"].query("exported")["row"].tolist() == [chosen]
    assert sheets["plan"][["slot", "product"]].equals(result.plan(chosen))


def test_hypervolume_as_worked_by_hand(small):
    reference = 1.1 * np.array([31 * 4.5, 31 * 5.5, 6])  # 31 trips at the mean slot, whole floor
    halfway = pd.DataFrame([reference / 2, reference * 2], columns=["cost", "time", "area"])
    assert slotting.hypervolume(small, halfway) == pytest.approx(1 / 8)


def test_a_written_plan_can_be_checked_and_moved_to(small, result, tmp_path):
    result.to_excel(tmp_path / "plan.xlsx", 2)
    assert slotting.check(small, tmp_path / "plan.xlsx").cost == 77
    assert slotting.moves(small, result, tmp_path / "plan.xlsx")["cost_saved"].sum() == 69 - 77
