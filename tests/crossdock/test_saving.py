"""The saving against today is one figure, of plans that do all the work."""

import pandas as pd
import pytest

from estiba import DataError, crossdock
from tests.crossdock.test_check import FIRST, edited

PAPER = crossdock.example()


@pytest.fixture(scope="module")
def best():
    return crossdock.solve(PAPER)


def summary(result, path):
    result.to_excel(path)
    return pd.read_excel(path, index_col="item", engine="openpyxl").value


def test_a_plan_saves_nothing_against_itself_in_any_form(best, tmp_path):
    best.to_excel(workbook := tmp_path / "plan.xlsx")
    by_hand = {"putaway": best.putaway[::-1].astype(str), "picks": best.picks[::-1].astype(str)}
    for today in (best, workbook, by_hand):
        compared = best.against(today)
        assert (compared.saving, compared.today.violations) == (0, [])
    assert best.against(putaway=best.putaway, picks=best.picks).saving == 0


def test_the_screen_and_the_workbook_give_todays_cost_less_the_plans(best, tmp_path):
    result = best.against(crossdock.solve(PAPER, "nearest"))
    assert result.saving == pytest.approx(51359.7 - 47375.5)
    for shown in (repr(result), result._repr_html_()):
        assert "51,359.70, this plan saves 3,984.20 (7.8%)" in shown
    rows = summary(result, tmp_path / "plan.xlsx")
    assert rows["today's cost"] - rows["plan's cost"] == pytest.approx(rows["saving"])
    assert rows["saving"] == pytest.approx(result.saving)
    assert rows["plan's cost"] == pytest.approx(result.costs[["travel", "holding"]].sum().sum())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"product": "P11"}, "row 0: the problem has no product 'P11'. Did you mean 'P1'"),
        ({"quantity": 10}, "unloading: door In 1 has 11 of P1"),
        ({"location": 3}, "stock: location 1"),
    ],
)
def test_a_plan_with_no_true_cost_gives_no_saving(best, change, words):
    with pytest.raises(DataError, match=words):
        best.against(edited("putaway", FIRST, **change))


def test_a_plan_that_only_breaks_a_limit_is_priced_and_listed(best, tmp_path):
    shared = PAPER.replace(locations=PAPER.locations.assign(max_products=3))
    today = crossdock.solve(shared, "best_fit")
    result = best.against(today)
    assert result.saving == pytest.approx(today.cost - best.cost)
    assert "breaks the rule 'one product'" in repr(result)
    rows = summary(result, tmp_path / "plan.xlsx")
    assert rows["rules that today's plan breaks"] == "one product"
