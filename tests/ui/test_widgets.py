import numpy as np
import pytest

from estiba import DataError, Infeasible, theme
from estiba.widgets import STILL, choice, explore, player, slider


def title(panel):
    return panel.view._shown["layout"]["title"]["text"]


def test_a_panel_redraws_on_release_and_remembers():
    calls = []

    def draw(size, rack):
        calls.append(size)
        return theme.figure(f"{size} {rack}"), "<b>caption</b>"

    size = slider("Size", 0, 1, 0.1, 0.2)
    panel = explore(draw, size=size, rack=choice("Rack", {"Deep": ["unhashable"]}))
    size.value = 0.1 + 0.2
    assert title(panel) == "0.3 ['unhashable']"
    size.value = 0.2
    assert calls == [0.2, 0.3]
    assert not size.continuous_update
    assert "&lt;b&gt;caption" in panel.message.value
    assert panel._repr_mimebundle_()[STILL]["caption"].startswith("Size: 0.2 · Rack: Deep")


def test_the_old_figure_fades_while_the_new_one_is_made():
    seen = []

    def draw(n):
        if n:
            seen.append("estiba-stale" in panel.view._dom_classes)
        return theme.figure("t")

    panel = explore(draw, n=player("Step", 3))
    panel.controls["n"].value = 1
    assert seen == [True]
    assert "estiba-stale" not in panel.view._dom_classes


@pytest.mark.parametrize("error", [Infeasible, DataError, TimeoutError])
def test_a_setting_with_no_plan_becomes_a_sentence(error):
    def draw(n):
        if n > 1:
            raise error("30 pallets, 20 places.")
        return theme.figure("fine")

    n = slider("N", 1, 2, 1, 1)
    panel = explore(draw, n=n)
    n.value = 2
    assert "30 pallets, 20 places." in panel.message.value
    assert panel.view._shown is None
    n.value = 1
    assert title(panel) == "fine"


def test_a_bug_in_the_function_never_leaves_the_old_figure():
    n = slider("N", 0, 1, 1, 1)
    panel = explore(lambda n: theme.figure(f"{1 / n}"), n=n)
    with pytest.raises(ZeroDivisionError):
        n.value = 0
    assert panel.view._shown is None
    assert "ZeroDivisionError" in panel.message.value


def test_numpy_whole_numbers_make_a_slider_of_whole_numbers():
    assert type(slider("Sites", 1, np.int64(7), 1, 2).value) is int


def test_what_is_no_plotly_figure_is_refused_in_a_sentence():
    with pytest.raises(TypeError, match="takes plotly figures"):
        explore(lambda n: np.zeros(n), n=slider("N", 1, 5, 1, 2))


@pytest.mark.parametrize(
    ("limits", "typed", "nearest"),
    [
        ((-500, 500, 10, 100), 104, 100),
        ((-500, 500, 10, 100), 107, 110),
        ((0, 10, 3, 3), 10, 10),
        ((1, 3, 0.1, 1.6), 2.04, 2.0),
    ],
)
def test_a_typed_number_moves_to_the_nearest_step(limits, typed, nearest):
    n = slider("N", *limits)
    panel = explore(lambda n: theme.figure(f"{n}"), n=n)
    n.set_state({"value": typed})  # as the browser does
    assert title(panel) == f"{nearest}"
