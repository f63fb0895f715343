import pytest

from exercises import network as exercises
from tests.network.instances import example, optimum

TWO_POOR_CENTRES = {
    customer: "Cali" if customer == "Cali" else "Bogotá"
    for customer in example().customers["customer"]
}

WRONG = {
    "idle_rent": (lambda: optimum().costs["rent"].sum(), "whole rent"),
    "size_a_centre": (lambda: 638.668 * 6, "six levels"),
    "two_centres": (lambda: TWO_POOR_CENTRES, "Another costs"),
    "spread_the_risk": (optimum, "still serves 4"),
    "cover_everyone": (lambda: list(optimum().sites["site"]), "Santa Marta"),
    "dearer_fuel": (lambda: 0.926, "invert"),
    "losing_a_site": (lambda: optimum().costs["total"].iloc[-1], "adapt"),
}


@pytest.mark.parametrize(
    "name, answer, phrase",
    [
        ("two_centres", optimum, "max_sites"),
        ("cover_everyone", lambda: list(example().sites["site"]), "fewer than 7"),
        ("dearer_fuel", lambda: 1.02, "still best"),
    ],
)
def test_other_slips_get_their_own_answer(name, answer, phrase):
    verdict = getattr(exercises, name).check(answer())
    assert verdict.kind == "wrong" and phrase in verdict.message
