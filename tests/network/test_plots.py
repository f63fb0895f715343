import pytest

from estiba import DataError, network
from estiba.network import plots
from tests.network.instances import example, optimum, tiny


def test_the_map_names_each_centre_with_its_area_and_needs_no_tiles():
    fig = plots.plan(optimum())
    assert {trace.type for trace in fig.data} == {"scatter"}
    assert "<b>Ibagué</b> 1,178 m²" in [note.text for note in fig.layout.annotations]
    assert "4,693 tonnes" in plots.candidates(example()).layout.title.text


def test_bars_add_up_to_the_result():
    millions = sum(bar.x.sum() for bar in plots.costs(optimum()).data)
    assert millions * 1e6 == pytest.approx(optimum().objective)
    floor = sum(bar.y.sum() for bar in plots.usage(optimum()).data)
    assert floor == pytest.approx(8 * optimum().sites["area"].sum())


@pytest.mark.parametrize("placed", [False, True])
def test_odd_names_stay_text(placed):
    names = {"North": "<b>x</b>", "Ana": "<i>7</i>", "Mill": "<u>$1$</u>"}
    given = ("sites", "supply", "inbound_rates", "outbound_rates", "demand")
    problem = tiny(**{name: getattr(tiny(), name).replace(names) for name in given})
    if placed:
        customers = problem.demand[["customer"]].drop_duplicates().assign(lat=40, lon=[-3, -4])
        problem = problem.replace(sites=problem.sites.assign(lat=41, lon=2), customers=customers)
    result = network.solve(problem)
    figures = [draw(result) for draw in (plots.plan, plots.costs, plots.usage)]
    figures.append(plots.flips(problem, network.flips(problem)))
    assert figures[0].data[0].type == ("scatter" if placed else "sankey")
    for fig in figures:
        drawn = str(fig.to_dict())
        assert "&lt;b&gt;x" in drawn and not any(name in drawn for name in names.values())


def test_a_large_network_is_grouped_and_marked_as_generated():
    problem = network.generate(sites=4, customers=50, products=2, periods=2)
    result = network.solve(problem.replace(customers=None))
    fig = plots.plan(result)
    assert "34 other customers" in fig.data[0].node.label and "Generated" in fig.layout.title.text
    assert sum(fig.data[0].link.value) * 1000 == pytest.approx(result.flows["weight"].sum())
    with pytest.raises(DataError, match="lat and lon"):
        plots.candidates(result.problem)


def test_every_figure_takes_a_title_and_a_note():
    words = {"title": "Mine", "note": "Quoted."}
    for fig in (
        *(draw(optimum(), **words) for draw in (plots.plan, plots.costs, plots.usage)),
        plots.plan(network.solve(tiny()), **words),
        plots.candidates(example(), **words),
        plots.flips(tiny(), network.flips(tiny()), **words),
    ):
        assert fig.layout.title.text.startswith("Mine<br>")
        assert "Quoted." in fig.layout.title.text
