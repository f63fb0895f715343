import numpy as np
import pytest

from estiba import DataError, crossdock
from estiba.crossdock import plots

PAPER = crossdock.example()
LARGE = crossdock.solve(crossdock.generate(12, 23, 20, doors=3), "nearest")


def heatmap(fig):
    return next(trace for trace in fig.data if trace.type == "heatmap")


def test_the_floor_draws_each_route_of_its_period():
    result = crossdock.solve(PAPER, "nearest")
    routes = sum((table.period == 2).sum() for table in (result.putaway, result.picks))
    assert len(plots.floor(result, 2).layout.annotations) == routes
    with pytest.raises(DataError, match="no period 9"):
        plots.floor(result, 9)


def test_a_large_floor_recovers_the_grid_shades_the_stock_and_gives_routes_on_hover():
    fig = plots.floor(LARGE, 5)
    grid = heatmap(fig)
    stock, putaway = (table[table.period == 5] for table in (LARGE.inventory, LARGE.putaway))
    names = [[int(words[3:].split("<")[0]) for words in row] for row in grid.hovertext]
    assert names == np.arange(1, 21).reshape(4, 5).T.tolist()
    assert np.sum(grid.z) == pytest.approx(100 * stock.quantity.sum() / 20)
    said = " ".join([*np.ravel(grid.hovertext), *fig.data[-1].hovertext])
    assert all(f"{r.quantity} {r.product} from {r.door}" in said for r in putaway.itertuples())
    assert [trace.name for trace in fig.data if trace.showlegend] == ["Receives", "Gives"]


def test_a_large_plan_and_its_trucks_show_totals():
    assert heatmap(plots.plan(LARGE)).z.sum(dtype=int) == 5 * LARGE.inventory.quantity.sum()
    came, _, stock = plots.trucks(LARGE.problem).data
    assert sum(came.y) == LARGE.putaway.quantity.sum()
    assert stock.y[-1] == LARGE.inventory.query("period == 20").quantity.sum()


def test_products_that_share_a_location_stand_side_by_side():
    shared = PAPER.replace(locations=PAPER.locations.assign(max_products=2))
    result = crossdock.solve(shared, "nearest")
    assert "11 P1 + 6 P2" in " ".join(plots.floor(result, 1).data[-1].text)
    first = [(bar.base[0], bar.x[0]) for bar in plots.plan(result).data[:2]]
    assert np.ravel(first) == pytest.approx([-0.47, 0.47, 0, 0.47])


@pytest.mark.parametrize("result", [crossdock.solve(PAPER, "nearest"), LARGE])
def test_figures_fit_beside_a_panels_controls(result):
    figures = plots.floor(result), plots.plan(result), plots.terminal(result.problem)
    assert max(fig.layout.height for fig in figures) <= 430


def test_names_stay_text_on_a_large_floor():
    problem = LARGE.problem
    tables = {
        name: getattr(problem, name).replace({"door": {"In 1": "<i>"}, "product": {"P1": "<i>"}})
        for name in ("products", "distances", "arrivals", "departures")
    }
    drawn = plots.floor(crossdock.solve(problem.replace(**tables), "nearest"), 3).to_dict()
    assert "&lt;i&gt;" in str(drawn["data"])
    assert "<i>" not in str(drawn["data"])
