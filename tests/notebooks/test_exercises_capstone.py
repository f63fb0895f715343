import pytest

from estiba import network

COLOMBIA = network.example()

WRONG = {
    "whole_pallets": (lambda: 2688, "Round each one up"),
    "fourth_centre": (lambda: 30, "already was"),
    "pay_for_slack": (
        lambda: network.solve(COLOMBIA.replace(picking_share=0.1)),
        "more than 90% full",
    ),
}


def test_growth_opens_a_fourth_centre_and_shrinks_medellin():
    today, grown = (
        network.solve(COLOMBIA.scaled(demand=times)).sites.set_index("site").area
        for times in (1, 1.3)
    )
    assert (len(today), len(grown), today.idxmax()) == (3, 4, "Ibagué")
    assert grown["Medellín"] < today["Medellín"]
    assert grown["Ibagué"] / today["Ibagué"] == pytest.approx(1.3)
