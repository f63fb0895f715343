import pandas as pd
import pytest

from estiba import DataError, DataNotice, drivein
from estiba.drivein import plots
from tests.drivein import small


def traces(fig):
    return {trace.name: trace for trace in fig.data}


def test_blockers_are_marked_until_they_are_lifted():
    problem = small.problem([(1, 3)], [(1, 4), (2, 6), (3, 5)])
    result = drivein.solve(problem)
    for step, blockers in ((3, 2), (4, 1)):
        found = traces(plots.rack(problem, result, step))
        assert (
            found["in the way"].x.count(None) == len(found["will have to be lifted"].x) == blockers
        )
    fig = plots.rack(problem, result.moves, 5)
    assert "in the way" not in traces(fig)
    assert "In the aisle: 3, 2" in fig.layout.title.text


@pytest.mark.slow
def test_every_step_of_a_plan_draws_at_one_height():
    result = drivein.solve(small.fifo(1, 2, 2))
    steps = range(len(result.moves) + 2)
    assert len({plots.rack(result.problem, result, step).layout.height for step in steps}) == 1


def test_names_stay_text():
    rack = pd.DataFrame({"lane": ["<b>x</b>"], "levels": 1, "depth": 2})
    pallets = pd.DataFrame({"pallet": ["<i>", 2], "arrives": [1, 2], "leaves": [3, None]})
    result = drivein.solve(drivein.Problem(rack=rack, pallets=pallets))
    for fig in (
        plots.plan(result),
        plots.rack(result.problem, result, 1),
        plots.timeline({"<i>": result}),
    ):
        assert "<i>" not in str(fig.to_dict())
        assert "<b>x" not in str(fig.to_dict())


def test_plan_copes_with_a_week_an_idle_rack_and_a_huge_one():
    assert "110 retrievals" in plots.plan(drivein.solve(drivein.example())).layout.title.text
    idle = small.problem([(1, 1)], [(None, None)], [("A", 1, 1)])
    with pytest.warns(DataNotice):
        assert "at the start" in plots.plan(drivein.solve(idle)).layout.title.text
    huge = drivein.generate("fifo", lanes=1500, levels=4, depth=4, occupancy=0.001)
    fig = plots.plan(drivein.solve(huge))
    assert "of 1,500" in fig.layout.title.text
    assert fig.layout.height <= 430


def test_a_large_rack_shows_the_lanes_where_something_happens():
    store = drivein.generate("store", lanes=100, depth=6, days=1)
    result = drivein.solve(store, "dedicated")

    def lanes(fig):
        return {int(name) for t in fig.data if t.name == "lanes" for name in t.text}

    worst = result.moves.query("action == 'lift'").lane.mode()[0]
    assert worst in lanes(plots.plan(result))
    step = int(result.moves.lane.idxmax())
    assert result.moves.lane[step] in lanes(plots.rack(store, result, step + 1))


def test_pallets_that_serve_orders_take_the_departures_of_the_plan():
    problem = small.ordered([(1, 3)], "x1 y1 x1", [(4, "x", 2)])
    found = traces(plots.plan(drivein.solve(problem)))
    assert len(found["will have to be lifted"].x) == 1
    forklift = drivein.Forklift(problem)
    forklift.put(1, forklift.places[0])
    assert "stays, or may serve an order" in traces(plots.rack(problem, forklift.moves))


def test_moves_that_cannot_be_made_are_not_drawn():
    problem = small.fifo(1, 1, 2)
    with pytest.raises(DataError, match="has no lane 1, level 9"):
        plots.rack(problem, drivein.solve(problem).moves.assign(level=9))


def test_titles_follow_the_data():
    ours = pd.DataFrame(
        {"lanes": 1, "levels": 3, "depth": [4, 6], "objective": [12, 19], "bound": 9}
    )
    title = plots.against_published(ours).layout.title.text
    assert "31 reshuffles against the published greedy's 33: fewer on 1 racks, more on 1" in title
    runs = pd.DataFrame({"alpha": [0, 0, 0.5, 0.5], "reshuffles": [5, 7, 3, 4]})
    assert "α at 0.5" in plots.calibration({"rack": runs}).layout.title.text
    assert len(plots.spread(runs, by="alpha").data) == 2


@pytest.mark.parametrize("draw", [plots.timeline, plots.calibration])
def test_nothing_to_compare(draw):
    with pytest.raises(DataError, match="at least one"):
        draw({})
