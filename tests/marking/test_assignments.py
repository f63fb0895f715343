"""The five assignments: their variants, their worked answers and their hidden tests."""

import functools
import runpy
import tomllib
from contextlib import suppress

import pytest

from estiba import Infeasible
from estiba.marking.assignment import NOT_RUN, Assignment
from tests.marking.students import ASSIGNMENTS, cell, changed
from tests.shared import CASES, ROOT

pytestmark = pytest.mark.slow


@functools.cache
def loaded(case):
    assignment = Assignment(ASSIGNMENTS / case)
    names = assignment.worked(assignment.variant("secret", "ana"))
    return assignment, runpy.run_path(str(assignment.files[1])), names


def lost(capsys):
    lines = capsys.readouterr().out.splitlines()
    return [line.split(". ")[1] for line in lines if line.startswith("✗")]


def fails_its_self_check(case, name, names, capsys):
    with suppress(Infeasible, KeyError):
        exec(cell(loaded(case)[0].notebook, name).source, names)
    return "✗" in capsys.readouterr().out


def edited(case, name, old, new):
    assignment, _, worked = loaded(case)
    names = dict(worked)
    exec(cell(assignment.notebook, "tools").source, names)
    exec(changed(cell(assignment.notebook, name).source, old, new), names)
    return names


@pytest.mark.parametrize("case", CASES)
def test_the_worked_answers_earn_every_point_and_a_blank_earns_none(case):
    assignment, hidden, names = loaded(case)
    for part, function in (("cost", "plan_cost"), ("model", "build_model")):
        points = cell(assignment.notebook, part).metadata.nbgrader.points
        assert hidden[f"mark_{part}"](names[function]) == points
        assert hidden[f"mark_{part}"](lambda *_: None) == 0


@pytest.mark.parametrize("case", CASES)
def test_a_variant_follows_from_the_secret_and_the_student(case):
    assignment, _, names = loaded(case)
    again, other_secret, other_student = (
        assignment.worked(assignment.variant(*who))["answers"]
        for who in (("secret", "ana"), ("another", "ana"), ("secret", "beto"))
    )
    assert again == names["answers"]
    for other in (other_secret, other_student):
        assert all(abs(other[name] - again[name]) > 1 for name in again)


@pytest.mark.parametrize("case", CASES)
def test_todays_plan_and_the_best_follow_the_rules_and_cost_what_the_answers_say(case):
    _, hidden, names = loaded(case)
    data = names["data"]
    best = names["optimise"](data, names["build_model"]).plan
    for name, plan in (("today", data["today"]), ("best", best)):
        assert hidden["fault"](data, plan) is None
        assert hidden["cost"](data, plan) == pytest.approx(names["answers"][name], abs=0.01)


@pytest.mark.parametrize("case", CASES)
def test_the_pictures_draw_and_the_self_checks_agree_with_brute_force(case, capsys):
    assignment, hidden, names = loaded(case)
    for given in assignment.notebook.cells:
        if NOT_RUN in given.metadata.get("tags", []):
            exec(given.source, dict(names))
    said = capsys.readouterr().out
    assert said.count("✓") > 12
    assert "✗" not in said

    def must_allow(what, data, plan, cost=None):
        assert hidden["fault"](data, plan) is None, what
        assert cost in (None, pytest.approx(hidden["cost"](data, plan)))

    def must_forbid(what, data, plan):
        assert hidden["fault"](data, plan), what

    rules = {"must_allow": must_allow, "must_forbid": must_forbid}
    exec(cell(assignment.notebook, "check-model").source, names | rules)
    example = names["example"]
    valid = [plan for plan in hidden["plans"](example) if not hidden["fault"](example, plan)]
    least = min(hidden["cost"](example, plan) for plan in valid)
    assert names["optimise"](example, names["build_model"]).cost == pytest.approx(least)


def test_no_assignment_is_in_a_folder_that_the_wheel_holds():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shipped = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    assert not any(ASSIGNMENTS.is_relative_to(ROOT / folder) for folder in shipped)


ONE_START = "Each truck starts once, and ends by closing time"
MISTAKES = [
    ("crossdock", 'doors[d]["capacity"]', 'doors[d]["capacity"] - 1', "The capacity of a door"),
    ("crossdock", "if t in pair", "if t == pair[0]", "The capacity of a door"),
    ("crossdock", 'and not doors[d]["cold"]', '!= doors[d]["cold"]', "Chilled trucks"),
    ("crossdock", "x[t, d] <= 1", "x[t, d] <= 2", "Trucks that clash"),
    ("crossdock", "pallets[i, j] * ", "", "The metres driven"),
    ("network", "(m == failed and b == s)", "b == s", "Room when any one centre fails"),
    ("network", " or (m == failed and b == s)", "", "Room when any one centre fails"),
    ("network", '<= data["reach"]', '< data["reach"]', "The reach of a centre"),
    ("network", "(1 - down) * ", "", "The freight"),
    ("network", '["fixed"] * ', '["fixed"] * 2 * ', "The fixed costs"),
    ("drivein", "if day in days[k]", "if day in days[k][:-1]", "One lot at a time in a lane"),
    ("drivein", ' and not later["allergen"]', "", "The day for cleaning"),
    (
        "drivein",
        'lot["allergen"] and not later',
        'lot["allergen"] != later',
        "The day for cleaning",
    ),
    ("drivein", "len(days[k])", "(len(days[k]) - 1)", "The cost of a plan"),
    ("drivein", 'data["most_lanes"]', "3", "The most lanes for a lot"),
    ("drivein", "out[k] == 0", "out[k] <= 1", "Bonded lots"),
    ("slotting", "lp += start + ", "lp += ", "The minutes of work"),
    ("slotting", '<= shelf["slots"]', '<= shelf["slots"] + 1', "The slots of a shelf"),
    ("slotting", '<= shelf["kg"]', '<= shelf["kg"] - 1', "The weight on a shelf"),
    ("slotting", "x[p, s, n] - x[q, s, n]", "n * (x[p, s, n] - x[q, s, n])", "Kits"),
    ("slotting", "for n in sizes) == 0", "for n in sizes) <= 0", "Kits"),
    ("docks", 'range(t["arrives"], ', "range(", "No truck starts before it arrives"),
    ("docks", '["slots"] + 1) for', '["slots"]) for', ONE_START),
    ("docks", '["slots"] + 1) for', '["slots"] + 2) for', ONE_START),
    ("docks", "in times[k]) == 1", "in times[k]) <= 1", ONE_START),
    ("slotting", "for n in sizes) <= 1", "for n in sizes) <= 9", "At most one face for a product"),
    ("network", "in own) == 1", "in own) <= 1", "Each customer has two different centres"),
    ("crossdock", "own[t]) == 1", "own[t]) <= 1", "Each truck has one door, on its own side"),
    ("docks", '<= data["doors"]', '<= data["doors"] + 1', "The doors"),
    ("docks", "<= on_duty", "<= max(crew)", "The crew"),
    (
        "docks",
        '>= trucks[first]["slots"]',
        '>= trucks[first]["slots"] + 1',
        "Trucks that feed others",
    ),
    (
        "docks",
        '>= trucks[first]["slots"]',
        '>= trucks[first]["slots"] - 1',
        "Trucks that feed others",
    ),
]


@pytest.mark.parametrize(("case", "old", "new", "check"), MISTAKES)
def test_a_mistake_in_the_model_fails_the_self_check_and_costs_no_other_rule(
    case, old, new, check, capsys
):
    names = edited(case, "build-model", old, new)
    assert fails_its_self_check(case, "check-model", names, capsys)
    loaded(case)[1]["mark_model"](names["build_model"])
    assert [title for title in lost(capsys) if title != "All the rules together"] == [check]


def test_the_other_linearisation_of_the_doors_earns_every_point():
    source = cell(loaded("crossdock")[0].notebook, "build-model").source
    tight = source[source.index("    for i, j in pallets:") : source.index("    for t in trucks:")]
    weak = "    for i, j, a, b in z:\n        lp += z[i, j, a, b] >= x[i, a] + x[j, b] - 1\n"
    names = edited("crossdock", "build-model", tight, weak)
    assert loaded("crossdock")[1]["mark_model"](names["build_model"]) == 45


@pytest.mark.parametrize("case", CASES)
def test_a_model_with_no_plans_or_no_rules_earns_nothing(case):
    _, hidden, names = loaded(case)

    def impossible(data):
        lp, x = names["build_model"](data)
        lp += next(iter(x.values())) >= 2
        return lp, x

    def empty(data):
        lp = names["pulp"].LpProblem()
        keys = {key for plan in hidden["plans"](data) for key in plan}
        return lp, {key: lp.add_variable(f"x{n}", cat="Binary") for n, key in enumerate(keys)}

    assert hidden["mark_model"](impossible) == hidden["mark_model"](empty) == 0


@pytest.mark.parametrize(
    ("case", "old", "new", "points"),
    [
        ("crossdock", "door[i], door[j]", "plan[0][1], door[j]", 5),
        ("network", "in (main, backup)", "in (main,)", 10),
        ("drivein", 'max(0, about["pallets"] - room)', '(about["pallets"] - room)', 10),
        ("slotting", 'about["cases"] / ', 'about["cases"] // ', 10),
        ("docks", "late > 0", "late >= 0", 5),
    ],
)
def test_a_mistake_in_the_cost_fails_the_self_check_and_earns_part_of_the_points(
    case, old, new, points, capsys
):
    names = edited(case, "plan-cost", old, new)
    assert fails_its_self_check(case, "check-cost", names, capsys)
    assert loaded(case)[1]["mark_cost"](names["plan_cost"]) == points


def test_a_wrong_rule_is_not_excused_by_another_mistake(capsys):
    names = edited("docks", "build-model", '["slots"] + 1) for', '["slots"]) for')
    source = cell(loaded("docks")[0].notebook, "build-model").source
    source = changed(source, '["slots"] + 1) for', '["slots"]) for')
    source = changed(source, "<= on_duty", "<= on_duty + 1")
    exec(changed(source, '<= data["doors"]', '<= data["doors"] - 1'), names)
    loaded("docks")[1]["mark_model"](names["build_model"])
    assert lost(capsys) == [ONE_START, "The doors", "The crew", "All the rules together"]


def test_the_tests_of_the_last_release_still_give_their_points():
    source = ROOT / "tests/fixtures/class-1/docks/nbgrader/source/docks/hidden.py"
    hidden = runpy.run_path(str(source))
    names = edited("docks", "build-model", 'in data["feeds"]', "in []")
    assert hidden["mark_cost"](names["plan_cost"]) == 15
    assert hidden["mark_model"](names["build_model"]) == 32
