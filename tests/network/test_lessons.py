"""The notebooks' own models, and what their prose says of settings that no cell prints."""

from itertools import combinations

import nbformat
import numpy as np
import pulp
import pytest

from estiba import network, solver
from tests.network.instances import example, optimum
from tests.shared import ROOT


def areas(problem):
    return network.solve(problem).sites.set_index("site")["area"]


def test_dearer_rent_first_opens_a_centre_and_then_shuts_two():
    assert set(areas(example().scaled(rent=4)).index) == {*optimum().sites["site"], "Cúcuta"}
    assert len(areas(example().scaled(rent=16))) == 2
    doubled = network.solve(example().scaled(rent=2, freight=2))
    assert doubled.assignment.equals(optimum().assignment)


def test_what_opens_barranquilla():
    assert areas(example().replace(min_area=0))["Barranquilla"] == pytest.approx(100, abs=5)
    assert len(areas(example().replace(min_area=1500))) == 2
    for roomy in ({"levels": 4}, {"aisle_factor": 2.5}):
        assert "Barranquilla" in areas(example().replace(**roomy))
    for dense in ({"levels": 12}, {"aisle_factor": 1}):
        assert "Barranquilla" not in areas(example().replace(**dense))


def test_two_fifths_less_floor_saves_three_per_cent():
    tall = network.solve(example().replace(levels=9, aisle_factor=1.43))
    assert round(tall.sites["area"].sum() / optimum().sites["area"].sum(), 2) == 0.6
    assert round(tall.objective / optimum().objective, 2) == 0.97


def test_only_bogota_makes_p3():
    assert example().supply.query("product == 'P3'")["plant"].tolist() == ["Bogotá"]


@pytest.fixture(scope="module")
def classics():
    """What the cell of notebook 4 with the median, centre and covering models defines."""
    cells = nbformat.read(ROOT / "notebooks" / "04_network_further.ipynb", 4).cells
    (source,) = (cell.source for cell in cells if "def locate(" in cell.source)
    names = {"network": network, "pulp": pulp, "solver": solver}
    names |= {"problem": example(), "today": optimum(), "sites": example().sites["site"].tolist()}
    exec(source, names)
    return names


@pytest.mark.parametrize("aim", ["p-median", "p-centre", "covering"])
@pytest.mark.parametrize(("n", "reach"), [(1, 200), (2, 50), (3, 150), (4, 100), (7, 500)])
def test_the_classical_models_match_brute_force(classics, aim, n, reach):
    d, w = classics["d"], classics["w"]

    def score(opened):
        km, tonnes = np.array([min(d[s, c] for s in opened) for c in w]), list(w.values())
        scores = {"p-median": km @ tonnes, "p-centre": km.max(), "covering": (km > reach) @ tonnes}
        return scores[aim]

    chosen = classics["locate"](aim, n, reach)
    assert len(chosen) == n
    assert score(chosen) == pytest.approx(min(map(score, combinations(classics["sites"], n))))


def test_where_a_single_centre_goes(classics):
    locate = classics["locate"]
    assert locate("p-median", 1, 200) == ["Medellín"]
    assert locate("p-centre", 1, 200) == ["Bucaramanga"]
    assert locate("covering", 1, 200)[0] in ("Bogotá", "Cali", "Ibagué")
