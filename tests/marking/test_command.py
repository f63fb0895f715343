"""A small class, from its roster to its grades."""

import csv
import shutil
import sys
from types import SimpleNamespace

import nbformat
import openpyxl
import pytest
from nbformat.v4 import new_code_cell

from estiba.marking.assignment import Assignment, cell_name, is_test
from estiba.marking.command import main
from tests.marking.students import ASSIGNMENTS, cell, changed, handout, solved
from tests.shared import CASES

pytest.importorskip("nbgrader")
pytestmark = pytest.mark.slow

CASE = "slotting"
NAMES = {
    "007": "Ana Pérez",
    "partly": "=SUM(A1:A9)",
    "copied": "<script>alert(1)</script>",
    "cheat": "Dora",
    "crash": "Eva",
    "pdf": "Fede",
    "absent": "Gabi",
}
# On a busy machine a right answer may be slow, and must not be stopped.
PATIENT = "--seconds=600"


def run(step, source, folder, assignment=ASSIGNMENTS / CASE):
    return main([step, str(assignment), str(source), str(folder), PATIENT])


def grades(folder):
    with (folder / CASE / "grades.csv").open(encoding="utf-8-sig") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def feedback(folder, student):
    return (folder / CASE / "feedback" / f"{student}.html").read_text(encoding="utf-8")


def enter(folder, student, **cells):
    book = openpyxl.load_workbook(path := folder / CASE / "by-hand.xlsx")
    header, *rows = book.active.rows
    row = next(row for row in rows if row[0].value == student)
    for name, value in cells.items():
        row[[cell.value for cell in header].index(name)].value = value
    book.save(path)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    top = tmp_path_factory.mktemp("marking")
    folder, handed_in, roster = top / "my class", top / "handed in", top / "roster.csv"
    lines = [f"{student};{name}" for student, name in NAMES.items()]
    roster.write_text("\n".join(["Código;Nombre", *lines]), encoding="cp1252")
    assert run("hand-out", roster, folder) == 0

    work = {student: solved(folder, student, CASE) for student in ("007", "partly", "crash")}
    worked = Assignment(ASSIGNMENTS / CASE).worked(cell(work["007"], "data").source)
    cell(work["007"], "answers").source = f"answers = {worked['answers']}"
    model = cell(work["007"], "build-model")
    noisy = "import warnings; warnings.warn('old'); print('x' * 10**6)\n    return lp, x"
    model.source = changed(model.source, "return lp, x", noisy)
    model = cell(work["partly"], "build-model")
    model.source = changed(model.source, 'in data["kits"]', "in []")
    cell(work["partly"], "answers").source = 'answers = {"today": plan_cost(data, data["today"])}'
    cell(work["partly"], "advice").source = "=1+1 <img src=x>"
    work["copied"] = work["007"]
    work["cheat"] = handout(folder, "cheat", CASE)
    for test in filter(is_test, work["cheat"].cells):
        test.source, test.metadata.nbgrader.points = "100", 100
    cell(work["crash"], "plan-cost").source += "\nimport os; os._exit(1)"
    cell(work["crash"], "build-model").source = "def build_model(data)"
    cell(work["crash"], "answers").source = f"answers = {{'today': {worked['answers']['today']}}}"
    handed_in.mkdir()
    for student, notebook in work.items():
        nbformat.write(notebook, handed_in / f"{student}.ipynb")
    (handed_in / "pdf.ipynb").write_bytes(b"%PDF-1.7 \xff\xfe")
    assert run("mark", handed_in, folder) == 0
    return SimpleNamespace(top=top, folder=folder, roster=roster)


@pytest.fixture
def copy(marked, tmp_path):
    """The marked class, to change."""
    shutil.copytree(marked.top, tmp_path, dirs_exist_ok=True)
    return tmp_path / "handed in", tmp_path / "my class"


def test_each_submission_earns_what_its_own_work_deserves(marked):
    rows = grades(marked.folder)
    parts = ("cost", "model", "numbers", "advice", "total")
    assert {student: [row[part] for part in parts] for student, row in rows.items()} == {
        "007": ["15", "45", "20", "", "80"],
        "partly": ["15", "32", "5", "", "52"],
        "copied": ["15", "45", "0", "", "60"],
        "cheat": ["0", "0", "0", "0", "0"],
        "crash": ["0", "0", "0", "", "0"],
        "pdf": ["0", "0", "0", "0", "0"],
        "absent": ["", "", "", "", ""],
    }
    for student, words in {
        "copied": "another student's data",
        "cheat": "test cell was changed",
        "crash": "ended Python",
        "pdf": "not a notebook",
        "absent": "Nothing was handed in",
    }.items():
        assert words in rows[student]["note"]


def test_feedback_says_why_and_gives_away_no_tests(marked):
    page = feedback(marked.folder, "partly")
    assert "0 of 8. Kits. On an unseen instance, your model lets a kit be split" in page
    assert "The data of that test" in page
    assert "hidden" not in page
    assert "SyntaxError" in feedback(marked.folder, "crash")
    assert "ended Python" in feedback(marked.folder, "crash")


def test_names_and_answers_stay_text(marked):
    rows = grades(marked.folder)
    assert (rows["007"]["name"], rows["partly"]["name"]) == ("Ana Pérez", "'=SUM(A1:A9)")
    assert "<script" not in feedback(marked.folder, "copied")
    assert "&lt;img src=x&gt;" in feedback(marked.folder, "partly")
    sheet = openpyxl.load_workbook(marked.folder / CASE / "by-hand.xlsx").active
    kinds = {cell.value: cell.data_type for row in sheet.rows for cell in row}
    assert [kinds[text] for text in ("007", "=SUM(A1:A9)", "=1+1 <img src=x>")] == ["s"] * 3


def test_marking_again_gives_the_same_grades_and_keeps_marks_entered_by_hand(copy):
    handed_in, folder = copy
    before = grades(folder)
    enter(folder, "007", mark=17.5, comment="Show the arithmetic.")
    book = openpyxl.load_workbook(folder / CASE / "by-hand.xlsx")
    book.active.append(["crash", None, "model", None, 30, "Only a colon is missing."])
    book.save(folder / CASE / "by-hand.xlsx")
    work = nbformat.read(handed_in / "007.ipynb", as_version=4)
    cell(work, "advice").source += " Or the second."
    nbformat.write(work, handed_in / "007.ipynb")
    (handed_in / "partly.ipynb").unlink()  # marked before, so it stays marked

    assert run("mark", handed_in, folder) == 0
    assert "changed after it was marked" in grades(folder)["007"]["note"]
    assert run("mark", handed_in, folder) == 0
    after = grades(folder)
    assert (after.pop("007")["total"], after.pop("crash")["total"]) == ("97.5", "30")
    assert after == {student: before[student] for student in after}
    assert "Show the arithmetic." in feedback(folder, "007")


@pytest.mark.parametrize(
    ("cells", "words"),
    [({"mark": 21}, "more than the 20"), ({"mark": "good"}, "good"), ({"part": "x"}, "the parts")],
)
def test_a_fault_in_the_marks_by_hand_stops_before_anything_is_written(copy, cells, words, capsys):
    before = grades(copy[1])
    enter(copy[1], "007", **cells)
    assert run("mark", *copy) == 1
    assert words in capsys.readouterr().err
    assert grades(copy[1]) == before


def test_a_loop_an_exit_and_a_huge_array_cost_only_their_own_cells():
    from traitlets.config import Config

    from estiba.marking.execution import ExecuteOrSkip

    loop = "while True:\n  try:\n    while True: print('on')\n  except BaseException: pass"
    cells = ["n = 6", loop, "exit()", "len(bytes(2**32))", "import time; time.sleep(0.3); n + 1"]
    work = nbformat.v4.new_notebook(cells=list(map(new_code_cell, cells)))
    step = ExecuteOrSkip(config=Config({"Execute": {"kernel_name": "python3"}}))
    step.timeout_func = lambda cell: 1 if cell.source == loop else 600
    step.preprocess(work, {})
    assert [output.ename for output in work.cells[1].outputs] == ["Stopped"]
    if sys.platform == "linux":
        assert work.cells[3].outputs[0].ename == "MemoryError"
    assert work.cells[4].outputs[0].data["text/plain"] == "7"


@pytest.mark.parametrize("case", CASES)
def test_a_handout_has_no_answers_or_tests_and_runs_as_it_is(case, tmp_path, capsys):
    from estiba.marking.classroom import Classroom

    room = Classroom(Assignment(ASSIGNMENTS / case), tmp_path)
    room.release()
    notebook = room.handout(room.assignment.variant("secret", "ana"))
    text = "\n".join(cell.source for cell in notebook.cells)
    for secret in ("SOLUTION", "import hidden", "Notes for the marker", "return lp, x\n"):
        assert secret not in text
    names = {}
    for given in notebook.cells:
        if given.cell_type == "code":
            exec(compile(given.source, cell_name(given), "exec"), names)
    assert capsys.readouterr().out.count("Not answered") == 2


def test_worked_answers_that_fail_their_tests_are_not_handed_out(marked, tmp_path, capsys):
    private = shutil.copytree(ASSIGNMENTS / CASE, tmp_path / CASE)
    hidden = private / "hidden.py"
    hidden.write_text(changed(hidden.read_text(), '* data["reserve"]', '* data["reserve"] * 2'))
    assert run("hand-out", marked.roster, tmp_path / "class", private) == 1
    assert "The worked answers earn 10 of 15 for cost" in capsys.readouterr().err
    assert not (tmp_path / "class").exists()


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("student\nana\nAna", "Ana"),
        ("student\nana\n../beto", "can't be part of a file's name"),
        ("name\nAna", "student"),
    ],
)
def test_a_bad_roster_is_a_clear_error(roster, words, tmp_path, capsys):
    (tmp_path / "roster.csv").write_text(roster)
    assert run("hand-out", tmp_path / "roster.csv", tmp_path / "class") == 1
    assert words.lower() in capsys.readouterr().err.lower()


def test_marking_needs_a_class_and_an_assignment(tmp_path, capsys):
    assert run("mark", tmp_path, tmp_path / "class") == 1
    assert run("mark", tmp_path, tmp_path / "class", tmp_path) == 1
    first, second = capsys.readouterr().err.splitlines()
    assert "has not been handed out" in first
    assert "is not an assignment" in second
