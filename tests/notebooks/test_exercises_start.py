import numpy as np
import pytest

from exercises import start as exercises

WRONG = {"read_a_gap": (lambda: 100 * 100 / 1900, "divided by the bound")}


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (5, "Right"),
        ("5.0%", "Right"),
        (np.array([5.0]), "Right"),
        (0.05, "in per cent"),
        (5.3, "divided by the bound"),
        (100, "distance itself"),
        (95, "percentage of the cost"),
    ],
)
def test_a_gap_is_read_in_any_form_and_a_slip_is_named(answer, words):
    assert words in repr(exercises.read_a_gap.check(answer))
