"""The five assignments: their variants, their worked answers and their hidden tests."""

import functools
import runpy
import tomllib

import pytest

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


def edited(case, name, old, new):
    assignment, _, worked = loaded(case)
    names = dict(worked)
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
    assert capsys.readouterr().out.count("✓ Right") == 2
    example = names["example"]
    valid = [plan for plan in hidden["plans"](example) if not hidden["fault"](example, plan)]
    least = min(hidden["cost"](example, plan) for plan in valid)
    assert names["optimise"](example, names["build_model"]).cost == pytest.approx(least)


def test_no_assignment_is_in_a_folder_that_the_wheel_holds():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    shipped = settings["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    assert not any(ASSIGNMENTS.is_relative_to(ROOT / folder) for folder in shipped)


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
def test_a_mistake_in_the_model_costs_its_own_check_and_no_other_rule(
    case, old, new, check, capsys
):
    loaded(case)[1]["mark_model"](edited(case, "build-model", old, new)["build_model"])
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
def test_a_mistake_in_the_cost_earns_part_of_the_points(case, old, new, points):
    assert loaded(case)[1]["mark_cost"](edited(case, "plan-cost", old, new)["plan_cost"]) == points
