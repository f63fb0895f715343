"""The judges of the docks exercises, and the claims that the notebooks make."""

from functools import cache

import nbformat
import numpy as np
import pandas as pd
import pytest

from estiba import Infeasible, docks, solver
from exercises import docks as exercises
from tests.shared import NOTEBOOKS


@cache
def plan():
    return docks.solve(docks.example(), gap=0.001)


def cells(name):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def solution(function, *changes):
    """A function of the worked solutions, with some of its text replaced."""
    (source,) = (c.source for c in cells("solutions/docks") if f"def {function}(" in c.source)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    names = {}
    exec("import numpy as np, pandas as pd, pulp, simpy\n" + source.split("exercises.")[0], names)
    return names[function]


MISTAKES = [
    ("count_doors", "least_doors", ".sum().max()", ".sum().mean()", "busiest day"),
    ("count_doors", "least_doors", "lines.supplier.nunique()", "len(lines)", "supplier once"),
    ("count_doors", "least_doors", "np.ceil((visits", "((visits", "round each visit up"),
    ("count_doors", "least_doors", "door.max_volume", "1440", "from problem.doors"),
    ("count_doors", "least_doors", "np.ceil(lines.volume", "(lines.volume", "Round the doors up"),
    ("rivals", "keep_apart", "<= 1", "<= 2", "lets the rivals"),
    ("rivals", "keep_apart", "<= 1", "== 1", "forbids this valid plan"),
    ("rivals", "keep_apart", "in rivals", "in rivals[:2]", "water"),
    ("rivals", "keep_apart", "doors.door", "doors.door[:3]", "share door D"),
    ("changing_doors", "changing_model", " - len(suppliers)", "", "scores this plan"),
    ("changing_doors", "changing_model", 'week["slots_per_day"]', "99", "slots of 5"),
    ("changing_doors", "changing_model", "== 1", "<= 1", "have 0 doors"),
    ("changing_doors", "changing_model", 'week["opening"]', "0", "cost a lot to open"),
    ("changing_doors", "changing_model", 'week["extra_door"]', "0", "changing door has a price"),
    ("changing_doors", "changing_model", '{t}_{d}", cat="Binary"', '{t}_{d}", 0', "whole number"),
    ("changing_doors", "changing_model", 'y_{d}_{t}", cat="Binary"', 'y_{d}_{t}", 0, 1', "scores"),
    ("same_jam", "copies", "(1, -1)", "(1,)", "in a mirror"),
    ("same_jam", "copies", "(1, -1)", "(1, -1, 2)", "could remove the best plan"),
    ("same_jam", "copies", "door in doors for", "door > 0 for", "doesn't exist"),
    ("few_forklifts", "finishing_times", "capacity=forklifts", "99", "never wait for a forklift"),
    ("few_forklifts", "finishing_times", "capacity=forklifts", "1", "always has one forklift"),
    ("few_forklifts", "finishing_times", "Resource(env)", "Resource(env, 9)", "wait for a door"),
    ("few_forklifts", "finishing_times", "= env.now", "= env.now - takes", "unloading starts"),
]
WRONG = {
    "idle_slots": (
        lambda: (180 - (plan().timetable.door == "p20").sum(), plan()),
        "take many slots",
    ),
    "broken_door": (lambda: {"cola": "A", "rice": "A", "soap": "C", "tea": "A"}, "slot 9 of 8"),
    "count_doors": (lambda: {"volume": 5, "suppliers": 14, "slots": 7}, "function itself"),
    "rivals": (plan, "not a plan"),
    "changing_doors": (lambda: lambda week: plan(), "Return two things"),
    "by_hand": (
        lambda: {"bread": 1, "towels": 5, "bleach": 6, "rice": 1, "milk": 5},
        "conflict: bleach",
    ),
    "same_jam": (lambda: lambda jam, doors: [jam], "another place along the wall"),
    "few_forklifts": (lambda: lambda trucks, _: {n: a + t for n, _, a, t in trucks}, "finishes at"),
    "drive_back": (lambda: 5.5, "both ways at 12 km/h"),
}


@pytest.mark.parametrize(("name", "function", "old", "new", "phrase"), MISTAKES)
def test_a_mistake_in_a_function_is_named(name, function, old, new, phrase):
    verdict = getattr(exercises, name).check(solution(function, old, new))
    assert verdict.kind == "wrong"
    assert phrase in verdict.message


@pytest.mark.parametrize("name", sorted({name for name, *_ in MISTAKES}))
def test_an_empty_function_is_not_answered(name):
    assert getattr(exercises, name).check(lambda *_: ...).kind == "unanswered"


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("broken_door", lambda: pd.Series({"Cola": "a", "rice": "C", "soap": "C", "tea": "A"})),
        ("broken_door", lambda: ("A", "C", "C", "A")),
        ("by_hand", lambda: np.array([5, 1, 1, 4, 5])),
        ("drive_back", lambda: "8.3%"),
        ("drive_back", lambda: pd.Series([8.31])),
        ("count_doors", lambda: lambda problem: pd.Series(solution("least_doors")(problem))),
        ("same_jam", lambda: lambda *data: iter(solution("copies")(*data))),
        (
            "changing_doors",
            lambda: solution("changing_model", "x[s, t, d] - z", "x[s, t, d] - 9 * z"),
        ),
    ],
)
def test_a_right_answer_passes_in_any_form(name, make):
    assert getattr(exercises, name).check(make()).kind == "right"


def test_the_blank_page_problems_own_example():
    (source,) = (c.source for c in cells("09_docks") if c.source.startswith("week = "))
    exec(source, names := {})
    assert solver.solve(solution("changing_model")(names["week"])[0]).objective == 122


@cache
def second_notebook():
    """What notebook 10 defines, up to its exercise on forklifts, without its figures."""
    names = {}
    for cell in cells("10_docks_further"):
        if "few_forklifts" in cell.source:
            return names
        if "jupyter" not in cell.metadata:
            exec(cell.source, names)


@pytest.mark.slow
def test_the_readers_loop_agrees_with_the_library_and_better_cuts_shorten_it():
    book, copies = second_notebook(), solution("copies")
    best = book["solve_by_cuts"](lambda doors: copies(book["jam_in"](doors), book["DOORS"]))
    loops = book["slow"], book["quick"], best
    assert {rounds[-1]["bound"] for rounds in loops} == {
        round(docks.solve(book["seven"]).objective)
    }
    assert len(book["slow"]) > len(book["quick"]) > len(best)
    jams = [book["jam_in"](step["door_of"]) for step in book["quick"][:-1]]
    assert len(jams[0]) == 2
    assert any(a != b and a in copies(b, book["DOORS"]) for a in jams for b in jams)


@pytest.mark.slow
def test_what_the_simulation_says():
    book = second_notebook()

    def means(*design, **chance):
        return (
            pd.DataFrame(map(book["measures"], book["replicate"](*design, **chance))).mean().values
        )

    none, buffer, spare, both = means(0, 0), means(20, 0), means(0, 4), means(20, 4)
    assert means(0, 0, late=0, spread=0, weeks=1).tolist() == [0, 0]
    assert 0.5 < buffer[0] / none[0] < 0.6 and buffer[1] > none[1]
    assert spare[0] > 0.9 * none[0] and spare[1] / none[1] == pytest.approx(0.25, abs=0.08)
    assert (both < 0.7 * none).all()
    assert book["plan_with"](4).objective - plan().objective < 10
    only_late, only_uneven = means(0, 0, spread=0), means(0, 0, late=0)
    assert min(only_late[0], only_uneven[0]) > 5
    assert only_uneven[1] > max(only_late[1], none[1] / 2)


def test_a_workable_but_longer_plan_is_not_enough():
    verdict = exercises.broken_door.check({"cola": "C", "rice": "A", "soap": "C", "tea": "A"})
    assert "less travel" in verdict.message


def saved(**limits):
    problem = docks.example()
    changed = problem.replace(doors=problem.doors.assign(**limits))
    return plan().objective - docks.solve(changed, gap=0.005).objective


@pytest.mark.slow
def test_what_the_first_panel_says():
    assert abs(saved(max_volume=2400)) < 2
    assert saved(max_suppliers=60) == pytest.approx(55, abs=2)
    assert abs(saved(closed=[True] * 4 + [False] * 14)) < 1
    assert saved(max_suppliers=60, closed=[True] * 11 + [False] * 7) < 0
    with pytest.raises(Infeasible, match="slots on Monday"):
        saved(max_suppliers=60, closed=[True] * 12 + [False] * 6)


def test_growth_stops_at_one_suppliers_visit():
    problem = docks.example()
    lines = problem.deliveries
    assert docks.solve(
        problem.replace(deliveries=lines.assign(volume=1.4 * lines.volume)), "nearest"
    )
    with pytest.raises(Infeasible, match="cp257"):
        docks.solve(problem.replace(deliveries=lines.assign(volume=1.45 * lines.volume)))


@pytest.mark.parametrize("awkward", [{"loose": 0.5}, {"booked": 0.3}])
def test_awkward_suppliers_add_under_one_per_cent(awkward):
    assert docks.solve(docks.generate(**awkward), gap=0.01).objective < 1.01 * plan().objective


@pytest.mark.parametrize(
    ("most", "doors", "travel", "one_way", "both_ways"),
    [
        (20, [14, 14, 14], [22.7, 9.6, 0.3], [3.1, 1.2, 0], [5.5, 2.1, 0.1]),
        (None, [7, 7, 8], [26.1, 7.8, 0.3], [3.7, 0.9, 0], [6.5, 1.6, 0.1]),
    ],
)
def test_the_like_for_like_savings(most, doors, travel, one_way, both_ways):
    problem = docks.example()
    problem = problem.replace(doors=problem.doors.assign(max_suppliers=most))
    best = docks.solve(problem, gap=0.001)
    rules = [
        docks.solve(problem, "first_free"),
        docks.solve(problem.replace(doors=problem.doors[::-1]), "first_free"),
        docks.solve(problem, "nearest"),
    ]
    assert [rule.assignment.door.nunique() for rule in rules] == doors
    saved = [100 * (1 - best.objective / rule.objective) for rule in rules]
    assert saved == pytest.approx(travel, abs=0.06)
    for legs, shares in ((1, one_way), (2, both_ways)):
        ours, *theirs = (docks.costs(p, legs=legs).total.sum() for p in (best, *rules))
        assert [100 * (1 - ours / cost) for cost in theirs] == pytest.approx(shares, abs=0.06)


def run_cells(notebook, *marks):
    """The names that a notebook's imports, and the cells that hold these marks, leave behind."""
    first, *others = cells(notebook)
    names = {}
    for cell in [first, *(cell for cell in others if any(mark in cell.source for mark in marks))]:
        exec(cell.source, names)
    return names


def test_the_model_of_the_class_agrees_with_the_librarys():
    data = ["zones = pd", "deliveries = pd", "three = ", "trips = ", "slots = np"]
    names = run_cells(
        "09_docks", *data, "def score", "def best_doors", "_model(travel", "def daily"
    )
    for model, method in (("weekly_model", "two_phase"), ("daily_model", "exact")):
        lp, _ = names[model]()
        ours = docks.solve(names["four"], method, gap=0)
        assert solver.solve(lp).objective == pytest.approx(ours.objective)


@pytest.mark.slow
def test_a_daily_limit_on_trucks_saves_about_one_per_cent_and_frees_doors():
    formulate = run_cells("10_docks_further", "def formulate")["formulate"]
    daily = docks.build(docks.example(), formulate=formulate).solve(gap=0.002, waive=["suppliers"])
    assert daily.timetable.groupby(["day", "door"]).size().max() == 12
    assert daily.objective / plan().objective == pytest.approx(0.99, abs=0.003)
    assert daily.assignment.door.nunique() <= 11
