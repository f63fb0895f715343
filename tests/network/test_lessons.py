"""What the two notebooks say in prose about settings that no cell of theirs prints."""

import pytest

from estiba import network
from tests.network.instances import example, optimum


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
