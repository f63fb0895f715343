"""Holding is paid for every period, whether or not a truck comes in it."""

import pandas as pd
import pytest

from estiba import DataNotice, crossdock
from tests.crossdock.small import with_periods

PAPER = crossdock.example()
ONE_IDLE = 47375.5 + 49 * 190  # period 3 closes with 49 pallets of P1


def named(*names):
    return with_periods(PAPER, dict(enumerate(names, 1)))


def dated(*texts):
    return named(*map(pd.Timestamp, texts))


def test_stock_is_paid_for_in_a_numbered_period_with_no_trucks():
    assert crossdock.solve(named(1, 2, 3, 5)).objective == ONE_IDLE


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "dates",
    [
        ("2024-02-26", "2024-02-27", "2024-02-28", "2024-03-01"),
        ("2024-01-01", "2024-01-08", "2024-01-15", "2024-01-29"),
        ("2023-11-01", "2023-12-01", "2024-01-01", "2024-03-01"),
        ("2024-01-31", "2024-02-29", "2024-03-31", "2024-05-31"),
        ("2024-01-01 06:00", "2024-01-01 14:00", "2024-01-01 22:00", "2024-01-02 14:00"),
    ],
    ids=["days", "weeks", "months", "month ends", "shifts"],
)
def test_and_in_a_dated_one(dates):
    result = crossdock.solve(dated(*dates))
    assert (result.objective, len(result.costs)) == (ONE_IDLE, 5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", ["D", "14D", "MS", "QS", "YE", "5min"])
def test_evenly_spaced_dates_are_the_periods(step):
    dates = list(pd.date_range("2024-01-01", periods=4, freq=step))
    assert crossdock.solve(named(*dates), "nearest").costs.period.tolist() == dates


def test_two_dates_nine_days_apart_are_ten_days():
    first, last = PAPER.arrivals[:1], PAPER.departures[:1]
    problem = PAPER.replace(
        arrivals=first.assign(period="2023-01-01"), departures=last.assign(period="2023-01-10")
    )
    assert len(problem.periods) == 10


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (("Mon", "Tue", "Wed", "Fri"), "Wed to Fri"),
        (("ene", "feb", "mar", "may"), "mar to may"),
        (("T1", "T2", "T3", "T7"), "T3 to T7"),
        (pd.to_datetime([f"2024-01-01 08:{m:02}" for m in (0, 7, 15, 59)]), "08:15:00 to"),
    ],
)
def test_a_gap_that_cannot_be_filled_gives_a_notice(names, words):
    with pytest.warns(DataNotice, match=words):
        assert crossdock.solve(named(*names), "nearest").objective == 51359.7


@pytest.mark.filterwarnings("error")
def test_named_periods_are_worked_in_their_natural_order():
    problem = named("T8", "T9", "T10", "T11")
    result = crossdock.solve(problem.replace(arrivals=problem.arrivals[::-1]))
    assert (result.objective, list(result.costs.period)) == (47375.5, ["T8", "T9", "T10", "T11"])


def test_ordered_categories_keep_their_order():
    shifts = pd.CategoricalDtype(["night", "early", "late", "evening"], ordered=True)
    problem = named(*shifts.categories)
    sides = {"arrivals": problem.arrivals, "departures": problem.departures}
    with pytest.warns(DataNotice, match="keep their order"):
        ordered = PAPER.replace(**{n: t.astype({"period": shifts}) for n, t in sides.items()})
    assert crossdock.solve(ordered).objective == 47375.5
