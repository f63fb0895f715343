import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from estiba import slotting
from estiba.slotting import plots


def stocked(figure):
    return [trace for trace in figure.data if trace.type == "heatmap" and trace.coloraxis]


def test_the_maps_show_each_pallet_in_its_place(small):
    result = slotting.solve(small)
    figure = plots.plan(result, 0)
    drawn = {
        (x + 1, y + 1, level, name)
        for level, trace in enumerate(stocked(figure), 1)
        for (y, x), name in np.ndenumerate(trace.text)
        if name
    }
    placed = result.plan(0).merge(small.slots)[["x", "y", "level", "product"]]
    assert drawn == set(placed.itertuples(index=False, name=None))
    assert "cost 69, time 131 min, area 6" in figure.layout.title.text


def test_many_products_are_coloured_by_traffic():
    problem = slotting.generate(6, 5, 7, products=20)
    figure = plots.plan(slotting.solve(problem, "coi"))
    assert sum(np.isfinite(trace.z).sum() for trace in stocked(figure)) == 147
    assert "trips" in figure.layout.coloraxis.colorbar.title.text


def test_names_stay_text(small):
    products = small.products.assign(product=["<b>x</b>", "$a$", 7])
    slots = small.slots.assign(slot="<i>" + small.slots["slot"])
    drawn = str(plots.plan(slotting.solve(small.replace(products=products, slots=slots))).to_dict())
    assert "&lt;b&gt;x" in drawn
    assert not any(raw in drawn for raw in ("<b>x", "<i>", "$a$"))


@pytest.mark.filterwarnings("ignore:slots. these look like coordinates")
def test_a_sparse_floor_is_drawn_as_dots(small):
    slots = pd.DataFrame({"slot": range(8), "x": np.arange(1, 9) ** 6, "y": 5000, "level": 1})
    figure = plots.plan(slotting.solve(small.replace(slots=slots)))
    assert [len(trace.x) for trace in figure.data[:2]] == [2, 6] and len(figure.to_json()) < 20_000


def test_a_broken_plan_is_drawn_and_called_broken(small):
    plan = pd.DataFrame({"slot": ["A1-1", "nowhere"], "product": ["tins", "tea"]})
    assert "breaks the rules" in plots.layout(small, plan).layout.title.text


def test_the_slot_map_states_its_range(small):
    assert (
        "1 min to the quickest slot and 10 to the" in plots.slots(small, "time").layout.title.text
    )


def test_the_front_figures_hold_every_row(company_front):
    for figure in (plots.front(company_front), plots.front_3d(company_front)):
        assert list(figure.data[0].x) == company_front.front["time"].tolist()
        assert "Going from 500 rack cells to 306" in figure.layout.title.text


@pytest.mark.parametrize("view", ["pairs", "3d"])
def test_a_click_draws_that_rows_rack(small, view):
    result = slotting.solve(small)
    panel = plots.browse(result, view)
    assert panel.row == result.knee()
    panel.front._clicked.value = '["plans", 0]'
    assert panel.row == 0
    assert "Row 0 of the front: cost 69" in panel.rack._shown["layout"]["title"]["text"]


def test_every_figure_takes_a_title_and_a_note(small):
    result, words = slotting.solve(small), {"title": "Mine", "note": "Made-up data."}
    for figure in (
        *(draw(result, **words) for draw in (plots.plan, plots.front, plots.front_3d)),
        plots.layout(small, result.plan(0), **words),
        plots.slots(small, **words),
        go.Figure(plots.browse(result, **words).front._shown),
    ):
        assert figure.layout.title.text.startswith("Mine<br>")
        assert "Made-up data." in figure.layout.title.text
