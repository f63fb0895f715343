"""The judges of notebook 14, and the figures that its prose quotes."""

import re
from itertools import combinations
from math import inf

import nbformat
import pandas as pd
import pytest

from estiba import solver
from exercises import picking
from tests.shared import NOTEBOOKS, ROOT


def solution(name, old="", new=""):
    """A worked solution, with one piece of its text changed to make a mistake."""
    cells = nbformat.read(NOTEBOOKS / "solutions" / "picking.ipynb", 4).cells
    (source,) = (cell.source for cell in cells if f"def {name}(" in cell.source)
    assert old in source
    names = {"inf": inf, "combinations": combinations, "solver": solver}
    exec("import pulp\n" + source.split("\n\n\n")[0].replace(old, new), names)
    return names[name]


WRONG = {
    "s_shape": (lambda: solution("s_shape", "return 2 * last", "return last"), "walk home"),
    "each_aisle_once": (lambda: solution("s_shape"), "That is the S-shape rule"),
    "hold_out": (lambda: lambda lines, count: (lines[:-count], lines[-count:]), "both tables"),
    "best_batches": (lambda: solution("best_batches", "len(units) + 1", "3"), "every size"),
}


@pytest.mark.parametrize(
    ("exercise", "name", "old", "new", "words"),
    [
        ("s_shape", "s_shape", "2 * picks[last][-1]", "length", "at the back"),
        ("s_shape", "s_shape", "picks[last][-1]", "length", "turn round"),
        ("each_aisle_once", "each_once", "return front", "return min(front, back)", "must end"),
        ("each_aisle_once", "each_once", " + 2 * max(picks)", "", "cross-aisles count"),
        ("hold_out", "hold_out", ".sort_values()", "", "not the latest"),
        ("hold_out", "hold_out", "[~late], lines[late]", "[late], lines[~late]", "wrong way"),
        ("best_batches", "best_batches", "<= capacity", "<= 99", "the trolley holds"),
        ("best_batches", "best_batches", "== 1", "<= 1", "on 0 tours"),
    ],
)
def test_the_solution_passes_and_a_mistake_in_it_is_named(exercise, name, old, new, words):
    check = getattr(picking, exercise).check
    assert check(solution(name)).kind == "right"
    verdict = check(solution(name, old, new))
    assert (verdict.kind, words in verdict.message) == ("wrong", True), verdict


@pytest.mark.parametrize("name", WRONG)
def test_the_placeholder_is_unanswered_and_a_number_is_no_answer(name):
    assert getattr(picking, name).check(lambda *_: ...).kind == "unanswered"
    assert "function itself" in getattr(picking, name).check(62).message


def test_the_extract_holds_what_its_readme_says():
    log = pd.read_csv(ROOT / "data" / "real" / "retail" / "lines.csv.gz", dtype={"InvoiceNo": str})
    assert (len(log), (log["Quantity"] < 0).sum()) == (66_664, 1578)


@pytest.fixture(scope="module")
def lesson():
    """What the cells with the recursion and the panels define."""
    names = {}
    wanted = r"^(from itertools|LENGTH|AFTER|def (floor|routed|ways|cross|pick|rec|short|promised))"
    for cell in nbformat.read(NOTEBOOKS / "14_order_picking.ipynb", 4).cells:
        if cell.cell_type == "code" and re.search(wanted, cell.source, re.MULTILINE):
            exec(cell.source.split("\nexplore(")[0], names)
    return names


@pytest.mark.slow
def test_the_recursion_of_the_class_agrees_with_the_library(lesson):
    assert all(lesson["agree"])
    assert len(lesson["agree"]) == 20


@pytest.mark.slow
@pytest.mark.parametrize(("lines", "winner"), [(5, "largest_gap"), (25, "s_shape")])
def test_which_rule_wins(lesson, lines, winner):
    orders = [lesson["random_order"](lines, seed) for seed in range(1, 11)]
    total = {
        rule: sum(lesson["walk"](picks, rule).metres for picks in orders)
        for rule in lesson["RULES"].values()
    }
    assert min(total, key=total.get) == winner


@pytest.mark.slow
def test_how_much_of_the_promise_a_picker_gets(lesson):
    def kept(size, sharing):
        before, after = (bars.y for bars in lesson["promised"](size, sharing)[0].data)
        promised, walked = before - after
        return walked / promised

    assert kept(1, 1) == 1
    assert kept(2, 1) > 0.5 > kept(3, 1)
    assert kept(1, 8) == pytest.approx(kept(8, 1), abs=0.05)
    assert kept(30, 8) > 0
