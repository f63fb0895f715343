"""The judges of notebook 13, and the figures that its prose quotes."""

import numpy as np
import pandas as pd
import pytest

from estiba import crossdock
from exercises import real
from tests.notebooks.cells import run_until
from tests.shared import ROOT

DATA = ROOT / "data" / "real"


def travel(measure=lambda dx, dy: abs(dx) + abs(dy), cell=1.1, form=float):
    def least(pallets, doors):
        at = doors.set_index("door")
        dx, dy = (pallets.door_out.map(at[k]) - pallets.door_in.map(at[k]) for k in "xy")
        return form(cell * measure(dx, dy).sum())

    return least


def lanes(*by, rounding=np.ceil):
    return lambda stock, places: rounding(stock.groupby(list(by)).size() / places).sum()


WRONG = {
    "least_travel": (lambda: travel(cell=1), "grid cells"),
    "lanes_for_lots": (lambda: lanes("product"), "Two lots of one product"),
}


@pytest.mark.parametrize("form", [float, round, lambda m: f"{m:,.1f} m", lambda m: pd.Series([m])])
def test_right_answers_pass_in_any_form(form):
    assert real.least_travel.check(travel(form=form)).kind == "right"
    assert real.lanes_for_lots.check(lanes("product", "lot")).kind == "right"


@pytest.mark.parametrize(
    ("exercise", "answer", "words"),
    [
        (real.least_travel, travel(np.hypot), "straight line"),
        (real.least_travel, lambda pallets, doors: 800_357, "by hand"),
        (real.least_travel, 800_357, "function itself"),
        (real.lanes_for_lots, lanes("lot"), "different lots"),
        (real.lanes_for_lots, lanes("product", "lot", rounding=abs), "round up"),
        (real.lanes_for_lots, lanes("product", "lot", rounding=lambda n: n // 1 + 1), "exactly"),
    ],
)
def test_mistakes_and_shortcuts_are_named(exercise, answer, words):
    verdict = exercise.check(answer)
    assert (verdict.kind, words in verdict.message) == ("wrong", True), verdict


def test_the_extract_is_small_and_holds_what_the_notebook_says():
    assert sum(file.stat().st_size for file in DATA.rglob("*.*")) < 1e6
    pallets, doors, places = (
        pd.read_csv(DATA / "terminal" / f"{name}.csv") for name in ("pallets", "doors", "places")
    )
    assert (len(pallets), len(places), places.bay.nunique()) == (8401, 2142, 28)
    assert travel(form=round)(pallets, doors) == 800_357
    rack = pd.read_csv(DATA / "mill" / "lanes.csv")
    assert (len(rack), rack.levels @ rack.depth) == (412, 19_512)
    assert pd.read_csv(DATA / "mill" / "stock.csv").pallets.sum() == 13_942


@pytest.mark.slow
def test_on_zones_of_one_row_the_best_rule_is_within_half_a_per_cent_of_the_bound(monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks")
    names = run_until("13_real_warehouses", "terminal")
    simple, best = (crossdock.solve(names["terminal"], rule) for rule in ("open_first", "best_fit"))
    assert 0.08 < 1 - best.cost / simple.cost < 0.12
    assert crossdock.solve(names["terminal_with"](1), "best_fit").cost < 1.005 * 800_357
