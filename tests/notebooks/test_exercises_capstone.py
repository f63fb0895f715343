"""Answers to the capstone's exercises, and the claims that its prose makes."""

import numpy as np
import pandas as pd
import pytest

from estiba import docks, network
from exercises import capstone as exercises
from tests.notebooks.cells import run_until

COLOMBIA = network.example()


def solved(**settings):
    return network.solve(COLOMBIA.replace(**settings))


WRONG = {
    "whole_pallets": (lambda: 2688, "Round each one up"),
    "pay_for_slack": (lambda: solved(picking_share=0.1), "is 90.9% full"),
    "fourth_centre": (lambda: 1, "no managers"),
}


def test_whole_pallets_pass_in_any_form():
    slots = np.ceil(solved().peak_pallets("Medellín").pallets).sum()
    for answer in (int(slots), f"{slots:,.0f} slots", pd.Series([slots])):
        assert exercises.whole_pallets.check(answer).kind == "right"
    assert exercises.whole_pallets.check(slots + 1).kind == "wrong"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"picking_share": 0.111}, "Right"),
        ({"aisle_factor": 1.6 / 0.9}, "Right"),
        ({"pallet_area": 1.2 / 0.9}, "Right"),
        ({}, "is 100.0% full"),
        ({"picking_share": 0.25}, "is 80.0% full"),
        ({"picking_share": 1 / 9, "max_sites": 2}, "something else has changed"),
    ],
)
def test_slack_is_judged_by_how_full_the_centres_are(settings, words):
    assert words in repr(exercises.pay_for_slack.check(solved(**settings)))


@pytest.mark.slow
def test_the_fourth_centre_is_not_given_away_by_a_direction():
    assert exercises.fourth_centre.check("74%").kind == "right"
    low, high = (exercises.fourth_centre.check(n).message.replace(str(n), "") for n in (73, 75))
    assert low == high


@pytest.mark.slow
def test_the_second_door_is_a_threshold_and_the_fourth_centre_a_near_tie():
    capstone = run_until("12_capstone", "losses")
    threshold, busiest = capstone["threshold"], capstone["busiest"]
    assert all((hours > capstone["OPEN"]) == (g >= threshold) for g, hours in busiest.items())
    assert capstone["by_day"][threshold + 3].mean() > capstone["OPEN"]
    for growth, doors in ((threshold - 1, 1), (threshold, 2)):
        trucks = capstone["week_of_trucks"](capstone["today"], 1 + growth / 100)
        fewest = docks.fewest_doors(capstone["receiving"](capstone["racks"], trucks))
        assert (fewest.count, fewest.proven) == (doors, True)

    losses = capstone["losses"].set_index("growth")
    assert losses.centres.tolist() == [3] + [4] * (len(losses) - 1)
    assert losses.index[1] == 1
    assert 0.3 < losses.loc[100, "loss (%)"] <= losses["loss (%)"].max() < 1 / 3


def test_ibague_keeps_its_customers_as_demand_grows():
    today, grown = (
        network.solve(COLOMBIA.scaled(demand=times)).sites.set_index("site").area
        for times in (1, 2)
    )
    assert today.idxmax() == "Ibagué"
    assert grown["Ibagué"] / today["Ibagué"] == pytest.approx(2)
