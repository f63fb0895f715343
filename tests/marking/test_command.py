"""A small class whose notebooks nbgrader runs in real kernels."""

import shutil
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_output

from estiba.marking.assignment import Assignment, cell_name, is_test
from estiba.marking.work import Handout
from tests.marking.students import ASSIGNMENTS, cell, changed, solved
from tests.marking.toy import Course
from tests.shared import CASES

pytest.importorskip("nbgrader")
CASE = "slotting"
ROSTER = "Código;Nombre\n007;Ana Pérez\npartly;<script>\ncheat;Dora\ncrash;Eva\nabsent;Gabi"
# Each of these once lost points, though the notebook works under Run All.
HABITS = """%cd ..
%precision 0
import warnings
warnings.warn('old')
print('x' * 10**6)
get_ipython().ast_node_interactivity = 'none'"""


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    course = Course(tmp_path_factory.mktemp("marking"), ASSIGNMENTS / CASE)
    # On a busy machine a right answer may be slow, and must not be stopped.
    assert "self-check" not in course.hand_out(ROSTER.encode("cp1252"), "--seconds=600")
    work = {name: solved(course.class_folder, name, CASE) for name in ("007", "partly", "crash")}
    work["007"].cells.insert(3, new_code_cell(HABITS))
    cell(work["007"], "best").source = "best = optimise(data, build_model)"
    answers = cell(work["007"], "answers")
    answers.source = changed(answers.source, "optimise(data, build_model).cost", "best.cost")
    model = cell(work["partly"], "build-model")
    model.source = changed(model.source, 'in data["kits"]', "in []")
    cell(work["partly"], "answers").source = 'answers = {"today": plan_cost(data, data["today"])}'
    work["cheat"] = course.blank("cheat")
    for test in filter(is_test, work["cheat"].cells):
        test.source = "100"
        test.metadata.nbgrader.points = 100
    cell(work["crash"], "build-model").source = "def build_model(data)"
    cell(work["crash"], "answers").source = "import os; os._exit(1)"
    for student, notebook in work.items():
        course.put(f"handed in/{student}.ipynb", notebook)
    course.mark("handed in")
    return course


@pytest.mark.slow
def test_each_submission_earns_what_its_own_work_deserves(marked):
    parts = ("cost", "model", "numbers", "total")
    assert {
        row["student"]: [row[part] for part in parts] for row in marked.table("grades.csv")
    } == {
        "007": ["15", "45", "20", "80"],
        "partly": ["15", "32", "5", "52"],
        "cheat": ["0", "0", "0", "0"],
        "crash": ["15", "0", "0", "15"],
        "absent": ["", "", "", ""],
    }
    notes = marked.grades("note")
    assert "test cell was changed" in notes["cheat"]
    assert "ended Python" in notes["crash"]
    assert "Nothing was handed in" in notes["absent"]


@pytest.mark.slow
def test_feedback_says_why_and_gives_away_no_tests(marked):
    page = marked.page("partly")
    assert "0 of 8. Kits. On an unseen instance, your model lets a kit be split" in page
    assert "The data of that test" in page
    assert "hidden" not in page
    assert "<script" not in page
    assert "SyntaxError" in marked.page("crash")


@pytest.mark.slow
def test_a_score_in_nbgraders_gradebook_counts_unless_the_workbook_has_one(marked, tmp_path):
    from nbgrader.api import Gradebook

    folder = shutil.copytree(marked.class_folder, tmp_path / "class")
    course = Course(tmp_path, marked.assignment, folder)
    with Gradebook(f"sqlite:///{course.folder}/nbgrader/gradebook.db") as gradebook:
        for student in ("007", "partly"):
            gradebook.find_grade("advice", CASE, CASE, student).manual_score = 11
        gradebook.db.commit()
    course.enter("007", "advice", mark=17.5)
    course.mark()
    assert list(course.grades().values())[:2] == ["97.5", "63"]


@pytest.mark.slow
def test_a_loop_an_exit_and_a_huge_array_cost_only_their_own_cells():
    from traitlets.config import Config

    from estiba.marking.execution import ExecuteOrSkip

    loop = "while True:\n  try:\n    while True: print('on')\n  except BaseException: pass"
    limit = "import resource; resource.getrlimit(resource.RLIMIT_DATA)[0]"
    cells = ["n = 6", loop, "exit()", limit, "import time; time.sleep(0.3); n + 1"]
    work = nbformat.v4.new_notebook(cells=list(map(new_code_cell, cells)))
    step = ExecuteOrSkip(config=Config({"Execute": {"kernel_name": "python3"}}))
    step.timeout_func = lambda cell: 1 if cell.source == loop else 600
    step.preprocess(work, {})
    assert [output.ename for output in work.cells[1].outputs] == ["Stopped"]
    if sys.platform == "linux":
        assert work.cells[3].outputs[0].data["text/plain"] == str(2**31)
    assert work.cells[4].outputs[0].data["text/plain"] == "7"


@pytest.mark.parametrize(
    ("shown", "points"),
    [
        ("np.float64(0.0)", 0),
        ("np.int64(12)", 12),
        ("array(7.5)", 7.5),
        ("np.False_", 0),
        ("True", 45),
        ("45.00000000000001", 45),
        *((shown, None) for shown in ("46", "-1", "nan", "'good'", "(0, 'why')")),
    ],
)
def test_nbgrader_is_given_a_plain_number_or_an_error(shown, points):
    from estiba.marking.execution import as_points

    output = as_points(new_output("execute_result", {"text/plain": shown}), 45)
    assert (float(output.data["text/plain"]) if "data" in output else None) == points


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_handout_has_no_answers_or_tests_and_runs_as_it_is(case, tmp_path, capsys):
    from estiba.marking.grader import Grader

    assignment = Assignment(ASSIGNMENTS / case)
    handout = Handout(Grader(assignment, tmp_path).release())
    notebook = handout.with_data(assignment.variant("secret", "ana"))
    text = "\n".join(cell.source for cell in notebook.cells)
    for secret in ("SOLUTION", "import hidden", "Notes for the marker", "return lp, x\n"):
        assert secret not in text
    names = {}
    for given in notebook.cells:
        if given.cell_type == "code":
            exec(compile(given.source, cell_name(given), "exec"), names)
    said = capsys.readouterr().out
    assert "Not answered" in said
    assert not {"✓", "✗"} & set(said)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[1, 2]}) == 3", "[1, 2]}) == 4", "The worked answers earn 30 of 60 for model"),
        ("[1, 2]}) == 3", "[1, 2]}) != 0", "A blank handout earns 30 of 60 for model"),
    ],
)
def test_an_assignment_whose_tests_are_wrong_is_not_handed_out(course, old, new, words):
    source = course.assignment / "yard.ipynb"
    source.write_text(changed(source.read_text(), old, new))
    assert words in course.hand_out(status=1)
    assert not course.class_folder.exists()


def test_a_self_check_that_the_worked_answers_fail_is_reported(course):
    source = course.assignment / "yard.ipynb"
    source.write_text(changed(source.read_text(), "print(total(data))", "print('\\u2717 Not 7.')"))
    assert "The worked answers fail a self-check: Not 7." in course.hand_out()


def test_marking_needs_a_class_an_assignment_and_a_folder_of_its_own(course):
    assert "has not been handed out" in course.mark(status=1)
    course.hand_out()
    assert "There is no folder or zip" in course.mark("missing", status=1)
    assert "holds the class's own files" in course.mark(".", status=1)
    assert "is not an assignment" in Course(course.top, course.top).mark(status=1)
